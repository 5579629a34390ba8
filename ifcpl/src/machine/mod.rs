//! Runs bytecode. Calls take no native stack, and every instruction pays for its work in steps.

mod attributes;
mod builtins;
mod collections;
mod completion;
mod derived;
mod entities;
mod heap;
mod inner_loop;
mod maps;
mod measures;
mod operators;
mod properties;
mod session;
mod standard;
mod text;
mod to_program;
mod to_schema;
mod value;

use step_io::{Instance, Model};

use crate::code::Code;
use crate::{Error, Host, Result, Violation, limits};
use attributes::OpenAggregates;
use heap::Heap;
use measures::Scales;
pub(crate) use session::run;
use value::Value;

pub(crate) enum Access<'a> {
    Read(&'a Model),
    Edit(&'a mut Model),
}

impl Access<'_> {
    pub fn model(&self) -> &Model {
        match self {
            Self::Read(model) => model,
            Self::Edit(model) => model,
        }
    }

    fn edit(&mut self) -> Result<&mut Model> {
        match self {
            Self::Read(_) => Err(Error::model("this run may only read the model; compute with plain values")),
            Self::Edit(model) => Ok(model),
        }
    }

    fn instance(&self, slot: u32) -> Result<Instance<'_>> {
        let deleted = || Error::model("a helper has replaced this instance; read it again from what held it");
        self.model().by_slot(slot).ok_or_else(deleted)
    }
}

/// Everything of a run but its stack.
struct Context<'a> {
    code: &'a Code,
    heap: Heap,
    access: Access<'a>,
    host: Option<&'a mut dyn Host>,
    /// The instruction that is being carried out, where the inner loop has handed it on.
    op: usize,
    aggregates: OpenAggregates,
    /// The slots of the instances that the program created, in order, with the instructions that did.
    created: Vec<(u32, usize)>,
    scales: Scales,
    violations: Vec<Violation>,
    /// The injected strings by name, to explain an error that one of them causes.
    injected_strings: Vec<(String, Value)>,
}

/// Counts one more level of collections.
fn deeper(depth: usize) -> Result<usize> {
    let limit = limits::NESTING;
    let too_deep =
        || Error::run(format!("collections are nested more than {limit} deep, or hold themselves; flatten them"));
    if depth < limit { Ok(depth + 1) } else { Err(too_deep()) }
}
