//! From EXPRESS text to a syntax tree with positions.

mod algorithms;
mod declarations;
mod expressions;
mod nesting;
mod parser;
mod tree;

pub(crate) use parser::parse;
pub use parser::parse_declarations;
pub use tree::*;
