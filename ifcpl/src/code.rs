//! The bytecode: instructions on the registers of a frame.
//!
//! The stack holds the statics (constants, and variables that only injection can set), then the top level's frame,
//! then a frame for each call. A frame holds parameters, variables, constants and temporaries, in this order.
//! A function cannot assign to a variable outside it, so a call copies those that it reads into its frame.

use std::collections::HashMap;

use crate::builtin::{Builtin, Math};
use crate::error::Place;
use crate::source::{At, Source};
use crate::standard::Standard;
use crate::syntax::{Binary, Literal, Unary};

pub(crate) type Register = u16;

/// A frame has at most this many registers. It is a power of two, so masking replaces a bounds check.
pub(crate) const WINDOW: usize = 4096;

/// `name` indexes [`Code::names`], `function` [`Code::functions`] and `target` [`Code::ops`].
#[derive(Clone, Copy)]
pub(crate) enum Op {
    Move {
        to: Register,
        from: Register,
    },
    Load {
        to: Register,
        place: u32,
    },
    /// Fails if a variable has no value. All other instructions can then rely on their operands.
    Check {
        variable: Register,
        name: u32,
    },
    Add {
        to: Register,
        a: Register,
        b: Register,
    },
    Subtract {
        to: Register,
        a: Register,
        b: Register,
    },
    Multiply {
        to: Register,
        a: Register,
        b: Register,
    },
    Divide {
        to: Register,
        a: Register,
        b: Register,
    },
    Remainder {
        to: Register,
        a: Register,
        b: Register,
    },
    Math {
        function: Math,
        to: Register,
        a: Register,
    },
    Jump {
        target: u32,
    },
    JumpIf {
        expect: bool,
        a: Register,
        target: u32,
    },
    JumpLess {
        expect: bool,
        a: Register,
        b: Register,
        target: u32,
    },
    JumpAtMost {
        expect: bool,
        a: Register,
        b: Register,
        target: u32,
    },
    JumpEqual {
        expect: bool,
        a: Register,
        b: Register,
        target: u32,
    },
    /// Adds `by` to `counter`. For integers it also does the work of the jump back that follows it.
    Step {
        inclusive: bool,
        counter: Register,
        by: Register,
        limit: Register,
        target: u32,
    },
    /// The arguments are in the registers from `first` on, where the new frame starts.
    Call {
        to: Register,
        first: Register,
        function: u32,
    },
    /// Calls the function in `callee`. If it holds none and `has_fallback`, the next instruction makes the call.
    CallValue {
        has_fallback: bool,
        to: Register,
        first: Register,
        count: u16,
        callee: Register,
    },
    Return {
        from: Register,
    },
    ReturnMany {
        first: Register,
        count: u16,
    },
    /// The end of the top level.
    End,
    Rare(Rare),
}

/// Instructions that the machine's inner loop hands on.
#[derive(Clone, Copy)]
pub(crate) enum Rare {
    Binary {
        operator: Binary,
        to: Register,
        a: Register,
        b: Register,
    },
    Unary {
        operator: Unary,
        to: Register,
        a: Register,
    },
    Builtin {
        builtin: Builtin,
        to: Register,
        first: Register,
        count: u16,
    },
    Standard {
        function: Standard,
        to: Register,
        first: Register,
        count: u16,
    },
    Create {
        to: Register,
        first: Register,
        count: u16,
        name: u32,
    },
    Vector {
        to: Register,
        first: Register,
        count: u16,
    },
    List {
        to: Register,
    },
    Append {
        list: Register,
        from: Register,
    },
    Index {
        to: Register,
        a: Register,
        index: Register,
    },
    /// A vector is replaced in its register; a collection is changed.
    SetIndex {
        a: Register,
        index: Register,
        from: Register,
    },
    /// Like `SetIndex`, but only if `from` holds a vector, whose component was just set.
    PutBack {
        a: Register,
        index: Register,
        from: Register,
    },
    /// With `opens`, an unset aggregate becomes an empty one to add to.
    Attribute {
        opens: bool,
        to: Register,
        a: Register,
        name: u32,
    },
    SetAttribute {
        a: Register,
        from: Register,
        name: u32,
    },
    /// Reads `v0`: the variable `own` if it has a value, or else a component of `stem`.
    Component {
        to: Register,
        own: Register,
        stem: Register,
        name: u32,
    },
    SetComponent {
        own: Register,
        stem: Register,
        from: Register,
        name: u32,
    },
}

impl Op {
    /// The registers whose values it may refuse.
    pub fn operands(self) -> Vec<Register> {
        match self {
            Self::Add { a, b, .. }
            | Self::Subtract { a, b, .. }
            | Self::Multiply { a, b, .. }
            | Self::Divide { a, b, .. }
            | Self::Remainder { a, b, .. }
            | Self::JumpLess { a, b, .. }
            | Self::JumpAtMost { a, b, .. }
            | Self::JumpEqual { a, b, .. }
            | Self::Step { counter: a, by: b, .. }
            | Self::Rare(Rare::Binary { a, b, .. } | Rare::Index { a, index: b, .. })
            | Self::Rare(Rare::SetAttribute { a, from: b, .. } | Rare::SetIndex { index: a, from: b, .. }) => {
                vec![a, b]
            }
            Self::Math { a, .. }
            | Self::JumpIf { a, .. }
            | Self::Rare(Rare::Unary { a, .. } | Rare::Attribute { a, .. }) => {
                vec![a]
            }
            Self::Rare(
                Rare::Builtin { first, count, .. }
                | Rare::Standard { first, count, .. }
                | Rare::Create { first, count, .. }
                | Rare::Vector { first, count, .. },
            ) => (first..first + count).collect(),
            _ => Vec::new(),
        }
    }
}

/// The first value of a place on the stack.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Initial {
    Nothing,
    Unset,
    Literal(Literal),
    Function(u32),
    Math(Math),
}

#[derive(Default)]
pub(crate) struct Function {
    pub name: String,
    pub at: At,
    pub parameters: Vec<String>,
    pub start: u32,
    /// The steps that a call costs.
    pub cost: u32,
    /// Registers to fill at the start of a call, each from a place on the stack.
    pub gather: Vec<(Register, u32)>,
}

#[derive(Default)]
pub(crate) struct Code {
    /// The program itself comes first.
    pub sources: Vec<Source>,
    /// Whether its measures are in SI units, whatever the model's are.
    pub is_si: bool,
    pub ops: Vec<Op>,
    pub positions: Vec<At>,
    pub names: Vec<String>,
    /// In the order of their code, and then the top level.
    pub functions: Vec<Function>,
    /// The functions of the program's own file.
    pub entries: HashMap<String, u32>,
    /// The statics, and then the variables of the top level.
    pub initial: Vec<Initial>,
    pub static_count: usize,
    /// The place of each variable that can be injected.
    pub globals: HashMap<String, u32>,
    /// For the instructions that return, the variable that each value is, if it is one.
    pub returned: HashMap<u32, Vec<Option<String>>>,
}

impl Code {
    pub fn place(&self, at: At) -> Place {
        self.sources[self.sources.partition_point(|source| source.start <= at) - 1].place(at)
    }

    pub fn place_of_op(&self, op: usize) -> Place {
        self.place(self.positions[op])
    }

    pub fn function_of_op(&self, op: usize) -> &Function {
        &self.functions[self.functions.partition_point(|function| function.start as usize <= op) - 1]
    }
}
