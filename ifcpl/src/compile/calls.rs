//! Compiles calls: of the program's functions, then built-ins, then `create…`, then functions held in variables,
//! then the standard functions.

use super::frame::Frame;
use crate::Result;
use crate::builtin::{ANY, Builtin, Math};
use crate::code::{Op, Rare, Register};
use crate::error::brief;
use crate::source::At;
use crate::standard::{OnCollections, Standard};
use crate::syntax::{Expression, Form};

impl Frame<'_, '_> {
    pub fn call(&mut self, name: &str, arguments: &[Expression], to: Register, at: At) -> Result<()> {
        let count = arguments.len() as u16;
        let functions = self.unit.functions_named(self.file, name);
        let check = |frame: &Self, range| frame.require_count(name, range, arguments.len(), at);
        if let [first, second, ..] = functions[..] {
            let [a, b] = [first, second].map(|it| &self.unit.files[self.unit.functions[it as usize].0].source.name);
            return Err(self.unit.mistake(at, format!("both {a} and {b} have this function; rename one")));
        } else if let [function] = functions[..] {
            let wanted = self.unit.functions[function as usize].1.parameters.len();
            let (is_hidden, first) = (self.layout.is_parameter(name), self.in_a_row(arguments)?);
            if is_hidden {
                let (callee, has_fallback) = (self.variable(name, at)?, wanted == arguments.len());
                self.push(Op::CallValue { has_fallback, to, first, count, callee }, at);
            }
            if !is_hidden || wanted == arguments.len() {
                check(self, (wanted, wanted))?;
                self.push(Op::Call { to, first, function }, at);
            }
        } else if let Some(function) = Math::named(name) {
            check(self, (1, 1))?;
            let a = self.operand(&arguments[0])?;
            self.push(Op::Math { function, to, a }, at);
        } else if let Some(builtin) = Builtin::named(name) {
            check(self, builtin.arguments())?;
            self.builtin(builtin, arguments, to, at)?;
        } else if let Some(ty) = name.strip_prefix("create").filter(|ty| ty.starts_with(char::is_uppercase))
            && !self.layout.is_parameter(name)
        {
            self.unit.require_full_level(at, "IFC types")?;
            let (first, name) = (self.in_a_row(arguments)?, self.name(ty));
            self.rare(Rare::Create { to, first, count, name }, at);
        } else if let Some(function) = Standard::named(name).filter(|_| !self.is_survey) {
            self.standard(function, arguments, to, at)?;
        } else if self.is_survey || self.is_assigned(name) {
            let (callee, first) = (self.checked(name, at)?, self.in_a_row(arguments)?);
            self.push(Op::CallValue { has_fallback: false, to, first, count, callee }, at);
        } else {
            let message = format!("there is no function `{}`; check the spelling and the imports", brief(name));
            return Err(self.unit.mistake(at, message));
        }
        Ok(())
    }

    fn require_count(&self, name: &str, (least, most): (usize, usize), count: usize, at: At) -> Result<()> {
        let takes = match most - least {
            _ if (least..=most).contains(&count) => return Ok(()),
            0 => least.to_string(),
            1 => format!("{least} or {most}"),
            _ if most < ANY => format!("{least} to {most}"),
            _ => format!("at least {least}"),
        };
        let noun = if takes == "1" { "argument" } else { "arguments" };
        Err(self.unit.mistake(at, format!("`{}` takes {takes} {noun}, not {count}", brief(name))))
    }

    fn is_assigned(&self, name: &str) -> bool {
        self.layout.assigned.contains(name) || self.unit.top_level.assigned.contains(name)
    }

    /// Refuses a statement such as `sort(walls);`, which looks like a change and is none.
    pub fn require_effect(&self, call: &Expression) -> Result<()> {
        let Form::Call(name, _) = &call.form else { return Ok(()) };
        let is_hidden =
            self.is_survey || self.is_assigned(name) || !self.unit.functions_named(self.file, name).is_empty();
        match Standard::named(name) {
            Some(function) if !is_hidden && !function.has_effect() => {
                Err(self.unit.mistake(call.at, format!("`{name}` gives a new value and changes nothing; assign it")))
            }
            _ => Ok(()),
        }
    }

    /// A variable of the function's name is called instead while it holds a function, so that new standard functions
    /// change no program.
    fn standard(&mut self, function: Standard, arguments: &[Expression], to: Register, at: At) -> Result<()> {
        let name = function.name();
        let count = arguments.len() as u16;
        let is_allowed = self.require_count(name, function.arguments(), arguments.len(), at).and_then(|()| {
            if function.uses_ifc_types() { self.unit.require_full_level(at, "IFC types") } else { Ok(()) }
        });
        let first = self.in_a_row(arguments)?;
        if !self.is_assigned(name) {
            is_allowed?;
            return self.call_standard(function, to, first, count, at);
        }
        let callee = self.unchecked(name, at)?;
        self.push(Op::CallValue { has_fallback: is_allowed.is_ok(), to, first, count, callee }, at);
        if is_allowed.is_ok() {
            let fallback = self.push(Op::Jump { target: 0 }, at);
            let end = self.push(Op::Jump { target: 0 }, at);
            self.land([fallback]);
            self.call_standard(function, to, first, count, at)?;
            self.land([end]);
        }
        Ok(())
    }

    fn call_standard(&mut self, function: Standard, to: Register, first: Register, count: u16, at: At) -> Result<()> {
        if function != Standard::Collections(OnCollections::Sort) || count == 1 {
            self.rare(Rare::Standard { function, to, first, count }, at);
            return Ok(());
        }
        // Only the machine's loop can call a function, so the keys are collected before the sort.
        let members = self.copy_of(OnCollections::Members, first, at)?;
        let keys = self.temporary(at)?;
        self.rare(Rare::List { to: keys }, at);
        self.count_through(members, at, |frame, index| {
            let key = frame.temporary(at)?;
            frame.rare(Rare::Index { to: key, a: members, index }, at);
            frame.push(Op::CallValue { has_fallback: false, to: key, first: key, count: 1, callee: first + 1 }, at);
            frame.rare(Rare::Append { list: keys, from: key }, at);
            Ok(())
        })?;
        self.rare(Rare::Standard { function, to, first: members, count }, at);
        Ok(())
    }

    fn builtin(&mut self, builtin: Builtin, arguments: &[Expression], to: Register, at: At) -> Result<()> {
        if builtin.uses_ifc_types() {
            self.unit.require_full_level(at, "IFC types")?;
        }
        let first = match (builtin, arguments) {
            // This asks whether a parameter was given, so it must not fail without one.
            (Builtin::Exists, [Expression { form: Form::Variable(name), at }]) => self.unchecked(name, *at)?,
            (Builtin::Add, [Expression { form: Form::Path(base, steps), at }, member]) => {
                let first = self.temporary(*at)?;
                self.briefly(|frame| frame.path(base, steps, first, true))?;
                self.in_a_row(std::slice::from_ref(member)).map(|_| first)?
            }
            (_, [only]) => self.operand(only)?,
            _ => self.in_a_row(arguments)?,
        };
        self.rare(Rare::Builtin { builtin, to, first, count: arguments.len() as u16 }, at);
        Ok(())
    }
}
