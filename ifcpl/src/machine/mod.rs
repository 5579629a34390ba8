//! Runs bytecode. Calls take no native stack, and every instruction pays for its work in steps.

mod attributes;
mod builtins;
mod collections;
mod completion;
mod entities;
mod heap;
mod inner_loop;
mod operators;
mod session;
mod text;
mod to_program;
mod to_schema;
mod value;

use step_io::{Instance, Model};

use crate::code::Code;
use crate::{Error, Host, Result, limits};
use attributes::OpenAggregates;
use heap::Heap;
pub(crate) use session::run;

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

    fn instance(&self, slot: u32) -> Instance<'_> {
        self.model().by_slot(slot).expect("nothing is deleted before the run ends")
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
}

/// Counts one more level of collections.
fn deeper(depth: usize) -> Result<usize> {
    let limit = limits::NESTING;
    let too_deep =
        || Error::run(format!("collections are nested more than {limit} deep, or hold themselves; flatten them"));
    if depth < limit { Ok(depth + 1) } else { Err(too_deep()) }
}
