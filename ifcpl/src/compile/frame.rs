//! The registers and the instructions of one function.

use std::collections::{BTreeSet, HashMap, HashSet};

use super::Unit;
use crate::code::{Function, Initial, Op, Rare, Register, WINDOW};
use crate::source::At;
use crate::syntax::{Literal, Name, Statement};
use crate::{Result, limits};

/// Constants beyond these are loaded where they are used, which keeps calls cheap.
const CONSTANTS_IN_FRAME: usize = 48;

const _: () = assert!(limits::VARIABLES + CONSTANTS_IN_FRAME < WINDOW);

/// What the first pass over a function found.
#[derive(Clone, Default)]
pub(super) struct Layout {
    names: Vec<String>,
    registers: HashMap<String, Register>,
    parameter_count: usize,
    constants: Vec<Literal>,
    pub assigned: HashSet<String>,
    /// The type words that variables were declared with.
    pub declared: HashMap<String, String>,
}

impl Layout {
    pub fn variables(&self) -> &[String] {
        &self.names
    }

    pub fn register(&self, name: &str) -> Option<Register> {
        self.registers.get(name).copied()
    }

    pub fn is_parameter(&self, name: &str) -> bool {
        self.register(name).is_some_and(|register| usize::from(register) < self.parameter_count)
    }
}

#[derive(Default)]
pub(super) struct Exits {
    pub breaks: Vec<usize>,
    pub continues: Vec<usize>,
}

pub(super) struct Frame<'u, 'a> {
    pub unit: &'u mut Unit<'a>,
    pub file: usize,
    pub layout: Layout,
    pub is_survey: bool,
    pub loops: Vec<Exits>,
    /// The first free temporary.
    pub free: usize,
    /// Variables that surely have a value here, in the order in which they got it.
    sure: Vec<Register>,
    is_sure: HashSet<Register>,
    /// Variables that may be read before they are assigned.
    inherited: BTreeSet<Register>,
}

/// The statements of a function or of the top level, with the files they are in.
type Parts<'p> = &'p [(usize, &'p [Statement])];

impl<'u, 'a> Frame<'u, 'a> {
    fn new(unit: &'u mut Unit<'a>, layout: Layout, is_survey: bool) -> Self {
        let free = if is_survey { WINDOW } else { layout.names.len() + layout.constants.len() };
        let is_sure = (0..layout.parameter_count as Register).collect();
        let (loops, sure, inherited) = Default::default();
        Self { unit, file: 0, layout, is_survey, loops, free, sure, is_sure, inherited }
    }

    fn compile(&mut self, parts: Parts) -> Result<()> {
        parts.iter().try_for_each(|&(file, statements)| {
            self.file = file;
            self.statements(statements)
        })
    }

    pub fn survey(unit: &'u mut Unit<'a>, parameters: &[Name], parts: Parts) -> Result<Layout> {
        let (start, names) = (unit.code.ops.len(), unit.code.names.len());
        let mut frame = Self::new(unit, Layout { parameter_count: parameters.len(), ..Layout::default() }, true);
        for (position, Name { text, at }) in parameters.iter().enumerate() {
            if usize::from(frame.variable(text, *at)?) != position {
                return Err(frame.unit.mistake(*at, "a parameter has this name already; rename one"));
            }
            frame.layout.assigned.insert(text.clone());
        }
        frame.compile(parts)?;
        frame.unit.code.ops.truncate(start);
        frame.unit.code.positions.truncate(start);
        frame.unit.code.names.truncate(names);
        Ok(frame.layout)
    }

    pub fn emit(unit: &'u mut Unit<'a>, layout: Layout, parts: Parts, end: Op) -> Result<Function> {
        let start = unit.code.ops.len();
        let mut frame = Self::new(unit, layout, false);
        frame.compile(parts)?;
        frame.push(end, frame.unit.code.positions.last().copied().unwrap_or(0));
        let Self { unit, layout, inherited, file, .. } = frame;
        let variables = inherited.into_iter().filter(|_| !matches!(end, Op::End));
        let mut gather: Vec<_> = variables.map(|it| (it, unit.global(file, &layout.names[usize::from(it)]))).collect();
        let constants = layout.constants.into_iter().map(|literal| unit.constant(Initial::Literal(literal)));
        gather.extend((layout.names.len() as Register..).zip(constants));
        let cost = (unit.code.ops.len() - start + gather.len()) as u32;
        Ok(Function { start: start as u32, cost, gather, ..Function::default() })
    }

    pub fn push(&mut self, op: Op, at: At) -> usize {
        self.unit.code.ops.push(op);
        self.unit.code.positions.push(at);
        self.here() - 1
    }

    pub fn rare(&mut self, op: Rare, at: At) {
        self.push(Op::Rare(op), at);
    }

    pub fn here(&self) -> usize {
        self.unit.code.ops.len()
    }

    pub fn aim(&mut self, jumps: impl IntoIterator<Item = usize>, at: usize) {
        for jump in jumps {
            if let Op::Jump { target }
            | Op::JumpIf { target, .. }
            | Op::JumpLess { target, .. }
            | Op::JumpAtMost { target, .. }
            | Op::JumpEqual { target, .. } = &mut self.unit.code.ops[jump]
            {
                *target = at as u32;
            }
        }
    }

    /// Makes jumps lead to the next instruction.
    pub fn land(&mut self, jumps: impl IntoIterator<Item = usize>) {
        self.aim(jumps, self.here());
    }

    pub fn name(&mut self, name: &str) -> u32 {
        self.unit.code.names.push(name.to_owned());
        self.unit.code.names.len() as u32 - 1
    }

    fn require_room(&self, used: usize, at: At) -> Result<()> {
        let limit = limits::VARIABLES;
        let full = || self.unit.mistake(at, format!("more than {limit} variables and operands; use a collection"));
        if used < limit { Ok(()) } else { Err(full()) }
    }

    pub fn temporary(&mut self, at: At) -> Result<Register> {
        self.require_room(self.free - if self.is_survey { WINDOW } else { self.layout.constants.len() }, at)?;
        self.free += 1;
        Ok(self.free as Register - 1)
    }

    pub fn variable(&mut self, name: &str, at: At) -> Result<Register> {
        if let Some(register) = self.layout.register(name) {
            return Ok(register);
        }
        self.require_room(self.layout.names.len(), at)?;
        self.layout.registers.insert(name.to_owned(), self.layout.names.len() as Register);
        self.layout.names.push(name.to_owned());
        Ok(self.layout.names.len() as Register - 1)
    }

    /// The register of a variable that is about to be read, though it may have no value.
    pub fn unchecked(&mut self, name: &str, at: At) -> Result<Register> {
        let register = self.variable(name, at)?;
        self.inherited.extend((!self.is_sure(register)).then_some(register));
        Ok(register)
    }

    /// The register that holds a constant throughout, if it has one.
    pub fn constant(&mut self, literal: &Literal) -> Option<Register> {
        let constants = &mut self.layout.constants;
        let is_number = matches!(literal, Literal::Integer(_) | Literal::Real(_));
        if self.is_survey && is_number && constants.len() < CONSTANTS_IN_FRAME && !constants.contains(literal) {
            constants.push(literal.clone());
        }
        Some((self.layout.names.len() + constants.iter().position(|known| known == literal)?) as Register)
    }

    pub fn is_sure(&self, variable: Register) -> bool {
        self.is_sure.contains(&variable)
    }

    pub fn make_sure(&mut self, variable: Register) {
        self.sure.extend(self.is_sure.insert(variable).then_some(variable));
    }

    /// Compiles code that may be skipped, so what it assigns is not sure afterwards.
    pub fn perhaps<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let known = self.sure.len();
        let result = work(self);
        self.sure.drain(known..).for_each(|variable| _ = self.is_sure.remove(&variable));
        result
    }

    /// Frees the temporaries of `work` afterwards.
    pub fn briefly<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let free = self.free;
        let result = work(self);
        self.free = free;
        result
    }
}
