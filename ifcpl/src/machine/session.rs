//! One run from start to end: injection, the top level, the entry function, outputs.

use std::cell::Cell;
use std::collections::{HashMap, HashSet};

use step_io::Value as Stored;

use super::heap::Heap;
use super::inner_loop::Stack;
use super::value::{Kind, Value};
use super::{Access, Context};
use crate::code::{Initial, WINDOW};
use crate::error::brief;
use crate::syntax::Literal;
use crate::{Budget, Error, Host, Output, Program, Result};

/// Values to inject, by name. A later one replaces an earlier.
pub(crate) type Parameters<'a> = &'a mut dyn Iterator<Item = (&'a str, &'a Stored)>;

/// The calls that a trace shows at each of its ends.
const TRACE_ENDS: usize = 8;

thread_local! {
    /// Filling a new stack would take longer than a short run.
    static SPARE_STACK: Cell<Vec<Value>> = const { Cell::new(Vec::new()) };
}

pub(crate) fn run<'a>(
    program: &'a Program,
    access: Access<'a>,
    host: Option<&'a mut dyn Host>,
    budget: Budget,
    parameters: Parameters,
) -> Result<Vec<Output>> {
    let (code, heap) = (&*program.code, Heap::new(budget));
    let (aggregates, created, scales, violations, injected_strings) = Default::default();
    let mut context =
        Context { code, heap, access, host, op: 0, aggregates, created, scales, violations, injected_strings };
    let mut stack = Stack { values: SPARE_STACK.take(), callers: Vec::new() };
    let room = code.initial.len() + WINDOW + 256;
    stack.values.resize(room, Value::NOTHING);
    let outputs = context.session(&mut stack, program.options.entry.as_deref().unwrap_or("main"), parameters);
    if stack.values.len() == room {
        SPARE_STACK.set(stack.values);
    }
    outputs
}

impl Context<'_> {
    fn session(&mut self, stack: &mut Stack, entry: &str, parameters: Parameters) -> Result<Vec<Output>> {
        let code = self.code;
        let injected = self.inject(stack, parameters).map_err(|error| error.about(&code.sources[0].name))?;
        let mut returned = self.traced(stack, code.functions.len() as u32 - 1, code.static_count)?;
        if let (None, Some(&entry)) = (&returned, code.entries.get(entry)) {
            let (function, base) = (&code.functions[entry as usize], code.initial.len());
            for (place, name) in (base..).zip(&function.parameters) {
                let missing = || Error::run(format!("the entry needs `{}`; give an input of this name", brief(name)));
                stack.values[place] = injected
                    .get(name.as_str())
                    .ok_or_else(|| missing().at(code.place(function.at)))
                    .and_then(|it| self.injected(name, it))?;
            }
            returned = self.traced(stack, entry, base)?;
        }
        let outputs = self.outputs(&returned.unwrap_or_default(), &injected);
        let outputs = outputs.map_err(|error| error.at(code.place_of_op(self.op)))?;
        if !self.violations.is_empty() {
            return Err(Error::violated(std::mem::take(&mut self.violations), outputs));
        }
        self.complete(&outputs).map_err(|error| error.at(code.place_of_op(self.op)))?;
        Ok(outputs)
    }

    fn injected(&mut self, name: &str, stored: &Stored) -> Result<Value> {
        let value = self.parameter(stored)?;
        if let Kind::String(_) = value.kind() {
            self.injected_strings.push((name.to_owned(), value));
        }
        Ok(value)
    }

    /// Names the input, if the instruction that failed was given an injected string where it takes none.
    fn blame_input(&self, error: Error, frame: &[Value]) -> Error {
        let operands = self.code.ops[self.op].operands().into_iter();
        let handles: Vec<_> = operands.filter_map(|register| frame.get(usize::from(register))?.handle()).collect();
        let mut strings = self.injected_strings.iter().filter_map(|(name, value)| Some((name, value.handle()?)));
        let Some((name, string)) = strings.find(|(_, string)| handles.contains(string)) else { return error };
        let text = format!("\"{}\"", brief(self.heap.text(string)));
        if !error.message().contains("a string") && !error.message().contains(&format!("not {text}")) {
            return error;
        }
        let remedy = if text.contains(',') { "; write a real as 4.5 and a vector as (4, 5)" } else { "" };
        error.hint(&format!("The input `{}` is the string {text}{remedy}", brief(name)))
    }

    fn inject<'p>(&mut self, stack: &mut Stack, parameters: Parameters<'p>) -> Result<HashMap<&'p str, &'p Stored>> {
        for (place, initial) in stack.values.iter_mut().zip(&self.code.initial) {
            *place = match initial {
                Initial::Nothing => Value::NOTHING,
                Initial::Unset => Value::UNSET,
                &Initial::Function(index) => Kind::Function(index).into(),
                &Initial::Math(function) => Kind::Math(function).into(),
                &Initial::Literal(Literal::Integer(value)) => Kind::Integer(value).into(),
                &Initial::Literal(Literal::Real(bits)) => Kind::Real(f64::from_bits(bits)).into(),
                &Initial::Literal(Literal::Boolean(value)) => Kind::Boolean(value).into(),
                Initial::Literal(Literal::String(text)) => self.heap.new_string(text.as_str())?,
                Initial::Literal(Literal::Enumerator(item)) => self.heap.new_enumerator(item)?,
            };
        }
        let mut injected = HashMap::new();
        for (name, stored) in parameters {
            let value =
                self.injected(name, stored).map_err(|error| error.about(format!("the parameter `{}`", brief(name))))?;
            self.code.globals.get(name).into_iter().for_each(|&place| stack.values[place as usize] = value);
            injected.insert(name, stored);
        }
        Ok(injected)
    }

    fn traced(&mut self, stack: &mut Stack, function: u32, base: usize) -> Result<Option<Vec<Value>>> {
        self.execute(stack, function, base).map_err(|error| {
            let calls = stack.callers.len();
            let line = |depth: usize| {
                let op = if depth == 0 { self.op } else { stack.callers[calls - depth].op as usize - 1 };
                let (name, place) = (&self.code.function_of_op(op).name, self.code.place_of_op(op));
                let name = if name.is_empty() { "at the top level".to_owned() } else { format!("in {}", brief(name)) };
                format!("{name}, {}:{}:{}", place.file, place.line, place.column)
            };
            let left_out = (calls + 1).saturating_sub(2 * TRACE_ENDS);
            let mut trace: Vec<String> = (0..=calls).take(TRACE_ENDS).map(line).collect();
            trace.extend((left_out > 0).then(|| format!("… {left_out} more calls …")));
            trace.extend((TRACE_ENDS + left_out..=calls).map(line));
            self.blame_input(error, stack.innermost(base)).at(self.code.place_of_op(self.op)).traced(trace)
        })
    }

    fn outputs(&mut self, values: &[Value], injected: &HashMap<&str, &Stored>) -> Result<Vec<Output>> {
        if let &[only] = values
            && let Some(named) = self.named_values(only)?
        {
            return named.into_iter().map(|(name, value)| self.output(name, value)).collect();
        }
        let code = self.code;
        let variables = code.returned.get(&(self.op as u32)).map_or(&[][..], Vec::as_slice);
        let mut taken = HashSet::new();
        let own: Vec<_> = variables
            .iter()
            .map(|it| it.as_deref().filter(|it| injected.contains_key(it) && taken.insert(*it)))
            .collect();
        let numbered = |number| if number == 1 { "returnValue".to_owned() } else { format!("returnValue{number}") };
        let mut spare = (1..).map(numbered).filter(|name| !taken.contains(name.as_str()));
        let output = |(&value, own): (&Value, Option<&str>)| {
            // A variable that was injected and then changed keeps its type while its value fits that.
            let value = match own.and_then(|name| injected.get(name)) {
                Some(Stored::Typed(name, _)) if value.ifc_type(self.access.model().schema()).is_none() => {
                    value.with_type(self.access.model().schema().named_type(name))
                }
                _ => value,
            };
            self.output(own.map(str::to_owned).or_else(|| spare.next()).unwrap_or_default(), value)
        };
        values.iter().zip(own).map(output).collect()
    }

    fn output(&mut self, name: String, value: Value) -> Result<Output> {
        let kind = match value.kind() {
            Kind::Entity(slot) => self.access.instance(slot)?.entity().name().to_owned().into(),
            Kind::Vector(_) => "vector".into(),
            Kind::Collection(_) => "collection".into(),
            Kind::Map(_) => "map".into(),
            Kind::Enumerator(_) => "enumerator".into(),
            _ => "unset".into(),
        };
        Ok(Output { name, kind, value: self.output_value(value, 0)? })
    }
}
