//! What compiled rules do at run time. Clause numbers are those of ISO 10303-11:2004.

pub mod aggregates;
pub mod arithmetic;
mod attributes;
pub mod builtins;
pub mod compare;
pub mod construct;
mod format;
mod index;
mod like;
mod machine;
pub mod operands;
mod type_names;
mod value;

pub use attributes::Access;
pub use like::{has_wildcards, like};
pub use machine::{Fault, Machine, Outcome, grow_stack};
pub use value::{Aggregate, Built, Value};
