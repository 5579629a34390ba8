//! The instruction loop, with the quick paths for numbers, jumps and calls.

use std::cmp::Ordering;

use super::Context;
use super::value::{Kind, Value};
use crate::code::{Op, Register, WINDOW};
use crate::error::brief;
use crate::syntax::Binary;
use crate::{Error, ErrorKind, Result};

/// The steps of a call of `sin` and its like, and the least of an instruction that is handed on.
const SLOW: usize = 12;

pub(super) struct Registers<'a>(pub &'a mut [Value; WINDOW]);

impl Registers<'_> {
    #[inline(always)]
    pub fn get(&self, register: Register) -> Value {
        self.0[usize::from(register) % WINDOW]
    }

    #[inline(always)]
    pub fn set(&mut self, register: Register, value: impl Into<Value>) {
        self.0[usize::from(register) % WINDOW] = value.into();
    }

    pub fn row(&self, first: Register, count: u16) -> &[Value] {
        &self.0[usize::from(first)..][..usize::from(count)]
    }
}

/// Where to go on after a call.
#[derive(Clone, Copy)]
pub(super) struct Caller {
    pub op: u32,
    /// How far below the callee's frame its own starts.
    below: Register,
    to: Register,
}

pub(super) struct Stack {
    pub values: Vec<Value>,
    pub callers: Vec<Caller>,
}

impl Stack {
    /// The frame of the innermost call, given where the outermost starts.
    pub fn innermost(&self, base: usize) -> &[Value] {
        &self.values[base + self.callers.iter().map(|caller| usize::from(caller.below)).sum::<usize>()..]
    }

    /// Makes room for a frame.
    #[cold]
    pub fn grow(&mut self, base: usize, context: &mut Context) -> Result<()> {
        let more = (base + WINDOW).saturating_sub(self.values.len()).next_multiple_of(256);
        context.heap.keep(more * 2 * size_of::<Value>())?;
        self.values.resize(self.values.len() + more, Value::NOTHING);
        Ok(())
    }
}

#[inline(always)]
fn window(values: &mut [Value], base: usize) -> Registers<'_> {
    Registers(values[base..].first_chunk_mut().expect("a call makes room for its frame"))
}

impl Context<'_> {
    /// Runs a function whose arguments are at `base`. Gives what it returns, or `None` if the top level ran out.
    ///
    /// Afterwards `self.op` is the last instruction.
    pub(super) fn execute(&mut self, stack: &mut Stack, function: u32, mut base: usize) -> Result<Option<Vec<Value>>> {
        let (ops, functions) = (&self.code.ops[..], &self.code.functions[..]);
        let mut next = functions[function as usize].start as usize;
        for &(register, place) in &functions[function as usize].gather {
            stack.values[base + usize::from(register)] = stack.values[place as usize];
        }
        let mut registers = window(&mut stack.values, base);

        macro_rules! attempt {
            ($result:expr) => {
                match $result {
                    Ok(value) => value,
                    Err(error) => {
                        self.op = next - 1;
                        return Err(error);
                    }
                }
            };
        }
        macro_rules! collect_garbage {
            () => {
                if self.heap.wants_collection() {
                    attempt!(self.collect(&stack.values[..base + WINDOW]));
                    registers = window(&mut stack.values, base);
                }
            };
        }
        macro_rules! arithmetic {
            ($operator:ident, $to:ident, $a:ident, $b:ident, $integers:expr, $reals:expr) => {{
                let (a, b) = (registers.get($a), registers.get($b));
                let quick: Option<Kind> = if let (Some(a), Some(b)) = (a.real(), b.real()) {
                    $reals(a, b).map(Kind::Real)
                } else if let (Some(a), Some(b)) = (a.integer(), b.integer()) {
                    $integers(a, b)
                } else if let (Some(a), Some(b)) = (a.number(), b.number()) {
                    $reals(a, b).map(Kind::Real)
                } else {
                    None
                };
                match quick {
                    Some(value) => registers.set($to, value),
                    None => {
                        registers.set($to, attempt!(self.binary(Binary::$operator, a, b)));
                        collect_garbage!();
                    }
                }
            }};
        }
        // A jump back pays for the instructions that it repeats.
        macro_rules! jump {
            ($target:expr) => {{
                let target = $target as usize;
                if target < next {
                    attempt!(self.heap.spend(next - target + 1));
                }
                next = target;
            }};
        }
        macro_rules! compare {
            ($a:ident, $b:ident, $sign:tt, $otherwise:expr) => {{
                let (a, b) = (registers.get($a), registers.get($b));
                if let (Some(a), Some(b)) = (a.integer(), b.integer()) {
                    a $sign b
                } else if let (Some(a), Some(b)) = (a.number(), b.number()) {
                    a $sign b
                } else {
                    attempt!($otherwise(&mut *self, a, b))
                }
            }};
        }
        macro_rules! call {
            ($function:expr, $first:ident, $to:ident) => {{
                let function = &functions[$function as usize];
                attempt!(self.heap.spend(function.cost as usize + 4));
                if stack.callers.len() >= self.heap.budget.call_depth {
                    attempt!(Err(self.too_deep()));
                }
                base += usize::from($first);
                if base + WINDOW > stack.values.len() {
                    attempt!(stack.grow(base, self));
                }
                stack.callers.push(Caller { op: next as u32, below: $first, $to });
                let (below, frame) = stack.values.split_at_mut(base);
                registers = window(frame, 0);
                for &(register, place) in &function.gather {
                    registers.set(register, below[place as usize]);
                }
                next = function.start as usize;
            }};
        }
        macro_rules! resume {
            ($caller:ident, $value:expr) => {{
                (base, next) = (base - usize::from($caller.below), $caller.op as usize);
                registers = window(&mut stack.values, base);
                registers.set($caller.to, $value);
            }};
        }

        loop {
            let op = &ops[next];
            next += 1;
            match *op {
                Op::Move { to, from } => registers.set(to, registers.get(from)),
                Op::Load { to, place } => {
                    let value = stack.values[place as usize];
                    registers = window(&mut stack.values, base);
                    registers.set(to, value);
                }
                Op::Check { variable, name } => {
                    if registers.get(variable).is_nothing() {
                        attempt!(Err(self.unassigned(name)));
                    }
                }
                Op::Add { to, a, b } => {
                    arithmetic!(Add, to, a, b, |a: i64, b| a.checked_add(b).map(Kind::Integer), |a, b| Some(a + b))
                }
                Op::Subtract { to, a, b } => {
                    arithmetic!(Subtract, to, a, b, |a: i64, b| a.checked_sub(b).map(Kind::Integer), |a, b| Some(a - b))
                }
                Op::Multiply { to, a, b } => {
                    arithmetic!(Multiply, to, a, b, |a: i64, b| a.checked_mul(b).map(Kind::Integer), |a, b| Some(a * b))
                }
                Op::Divide { to, a, b } => {
                    let divide = |a: f64, b: f64| (b != 0.0).then(|| a / b);
                    arithmetic!(Divide, to, a, b, |a, b| divide(a as f64, b as f64).map(Kind::Real), divide)
                }
                Op::Remainder { to, a, b } => {
                    arithmetic!(Remainder, to, a, b, |a: i64, b| a.checked_rem(b).map(Kind::Integer), |_, _| None)
                }
                Op::Math { function, to, a } => {
                    self.heap.steps_left -= SLOW as i64;
                    let a = registers.get(a);
                    match a.number().map(|a| function.of(a)).filter(|result| result.is_finite()) {
                        Some(result) => registers.set(to, Kind::Real(result)),
                        None => attempt!(Err(self.outside_domain(function, a))),
                    }
                }
                Op::Jump { target } => jump!(target),
                Op::JumpIf { expect, a, target } => match registers.get(a).boolean() {
                    Some(value) if value == expect => jump!(target),
                    Some(_) => {}
                    None => attempt!(Err(no_condition(registers.get(a)))),
                },
                Op::JumpLess { expect, a, b, target } => {
                    let slowly = |it: &mut Self, a, b| it.order(a, b).map(|order| order.is_some_and(Ordering::is_lt));
                    if compare!(a, b, <, slowly) == expect {
                        jump!(target);
                    }
                }
                Op::JumpAtMost { expect, a, b, target } => {
                    let slowly = |it: &mut Self, a, b| it.order(a, b).map(|order| order.is_some_and(Ordering::is_le));
                    if compare!(a, b, <=, slowly) == expect {
                        jump!(target);
                    }
                }
                Op::JumpEqual { expect, a, b, target } => {
                    if compare!(a, b, ==, |it: &mut Self, a, b| it.equal(a, b, 0)) == expect {
                        jump!(target);
                    }
                }
                Op::Step { inclusive, counter, by, limit, target } => {
                    let (old, by) = (registers.get(counter), registers.get(by));
                    if let (Some(old), Some(by), Some(limit)) =
                        (old.integer(), by.integer(), registers.get(limit).integer())
                        && let Some(new) = old.checked_add(by)
                    {
                        registers.set(counter, Kind::Integer(new));
                        next += 1;
                        if new < limit || (inclusive && new == limit) {
                            jump!(target);
                        }
                    } else {
                        registers.set(counter, attempt!(self.binary(Binary::Add, old, by)));
                        collect_garbage!();
                    }
                }
                Op::Call { to, first, function } => call!(function, first, to),
                Op::CallValue { has_fallback, to, first, count, callee } => match registers.get(callee).kind() {
                    Kind::Function(function) if functions[function as usize].parameters.len() == usize::from(count) => {
                        next += usize::from(has_fallback);
                        call!(function, first, to);
                    }
                    Kind::Math(function) if count == 1 => {
                        registers.set(to, attempt!(self.math(function, registers.get(first))));
                        next += usize::from(has_fallback);
                    }
                    callee if has_fallback && !matches!(callee, Kind::Function(_) | Kind::Math(_)) => {}
                    callee => attempt!(Err(self.not_callable(callee, count))),
                },
                Op::Return { from } => {
                    let value = registers.get(from);
                    let Some(caller) = stack.callers.pop() else {
                        self.op = next - 1;
                        return Ok(Some(vec![value]));
                    };
                    resume!(caller, value);
                }
                Op::ReturnMany { first, count } => {
                    let Some(&caller) = stack.callers.last() else {
                        self.op = next - 1;
                        return Ok(Some(registers.row(first, count).to_vec()));
                    };
                    let value = attempt!(self.bundle(registers.row(first, count)));
                    stack.callers.pop();
                    resume!(caller, value);
                    collect_garbage!();
                }
                Op::End => return Ok(None),
                Op::Rare(ref rare) => {
                    self.op = next - 1;
                    self.heap.steps_left -= SLOW as i64;
                    self.rare(rare, &mut registers)?;
                    collect_garbage!();
                }
            }
        }
    }

    #[inline(never)]
    fn collect(&mut self, stack: &[Value]) -> Result<()> {
        let injected = self.injected_strings.iter().map(|(_, string)| *string);
        self.heap.collect(stack.iter().copied().chain(self.aggregates.roots()).chain(injected))
    }

    #[cold]
    fn too_deep(&self) -> Error {
        let limit = self.heap.budget.call_depth;
        Error::new(
            ErrorKind::CallDepth,
            format!("calls are nested more than {limit} deep; end the recursion, or raise the budget"),
        )
    }

    #[cold]
    pub(super) fn unassigned(&self, name: u32) -> Error {
        let name = brief(&self.code.names[name as usize]);
        Error::run(format!("`{name}` has no value; assign it first, or give it as a parameter"))
    }

    #[cold]
    fn not_callable(&self, callee: Kind, count: u16) -> Error {
        let (name, wanted) = match callee {
            Kind::Function(index) => {
                let function = &self.code.functions[index as usize];
                (function.name.as_str(), function.parameters.len())
            }
            Kind::Math(function) => (function.name(), 1),
            _ => {
                return Error::run(format!(
                    "{} cannot be called; pass the name of a function",
                    Value::from(callee).noun()
                ));
            }
        };
        Error::run(format!("`{}` gets {count} arguments here, but takes {wanted}", brief(name)))
    }
}

#[cold]
fn no_condition(value: Value) -> Error {
    Error::run(format!("a condition must be a boolean, not {}; compare it with something", value.noun()))
}
