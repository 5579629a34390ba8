//! The standard functions.

mod assertion;
mod collections;
mod format;
mod helpers;
mod models;
mod solids;
mod sorting;
mod strings;

use step_io::Instance;

use super::Context;
use super::builtins::misuse;
use super::value::{Handle, Kind, Value};
use crate::standard::Standard;
use crate::{Error, Result};
pub(super) use solids::Shape;

/// The arguments of a call. The compiler has checked their number.
#[derive(Clone, Copy)]
struct Call<'a> {
    name: &'static str,
    arguments: &'a [Value],
}

impl Call<'_> {
    fn misuse(self, position: usize, wanted: &str) -> Error {
        const ORDINALS: [&str; 4] = ["first", "second", "third", "fourth"];
        let wanted = match ORDINALS.get(position).filter(|_| self.arguments.len() > 1) {
            Some(ordinal) => format!("{wanted} as its {ordinal} argument"),
            None => wanted.to_owned(),
        };
        misuse(self.name, &wanted, self.arguments[position])
    }

    fn number(self, position: usize) -> Result<f64> {
        self.arguments[position].number().ok_or_else(|| self.misuse(position, "a number"))
    }

    fn string(self, position: usize) -> Result<Handle> {
        match self.arguments[position].kind() {
            Kind::String(text) => Ok(text),
            _ => Err(self.misuse(position, "a string")),
        }
    }
}

impl Context<'_> {
    #[inline(never)]
    pub(super) fn standard(&mut self, function: Standard, arguments: &[Value]) -> Result<Value> {
        let call = Call { name: function.name(), arguments };
        match function {
            Standard::Collections(function) => self.on_collections(function, call),
            Standard::Strings(function) => self.on_strings(function, call),
            Standard::Models(function) => self.on_models(function, call),
            Standard::Solids(function) => self.on_solids(function, call),
            Standard::Helper(helper) => self.help(helper, call),
        }
    }

    /// A copy of a string argument.
    fn text_argument(&mut self, call: Call, position: usize) -> Result<String> {
        let text = call.string(position)?;
        self.heap.reserve(8 + self.heap.text(text).len())?;
        Ok(self.heap.text(text).to_owned())
    }

    fn instance_argument(&self, call: Call, position: usize) -> Result<Instance<'_>> {
        match call.arguments[position].kind() {
            Kind::Entity(slot) => self.access.instance(slot),
            _ => Err(call.misuse(position, "an entity")),
        }
    }

    fn members_argument(&mut self, call: Call, position: usize) -> Result<Vec<Value>> {
        self.members_of(call.arguments[position], None)?.ok_or_else(|| call.misuse(position, "a collection"))
    }

    /// The components of a vector, or the members of a collection of numbers.
    pub(super) fn numbers_of(&mut self, value: Value) -> Result<Option<Vec<f64>>> {
        Ok(self.members_of(value, None)?.and_then(|members| members.into_iter().map(Value::number).collect()))
    }

    /// A point or an offset. One in the plane has the height 0.
    fn point_of(&mut self, value: Value) -> Result<Option<[f64; 3]>> {
        Ok(match self.numbers_of(value)?.as_deref() {
            Some(&[x, y]) => Some([x, y, 0.0]),
            Some(&[x, y, z]) => Some([x, y, z]),
            _ => None,
        })
    }

    fn point_argument(&mut self, call: Call, position: usize) -> Result<[f64; 3]> {
        self.point_of(call.arguments[position])?.ok_or_else(|| call.misuse(position, "a vector (x, y, z)"))
    }
}
