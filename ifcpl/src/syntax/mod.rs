//! From text to a syntax tree.

mod expressions;
mod nesting;
mod parser;
mod statements;
mod tree;

pub(crate) use parser::parse;
pub(crate) use tree::*;
