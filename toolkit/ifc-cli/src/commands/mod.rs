//! One module for each subcommand: its arguments and its `run`.

pub mod alignment;
pub mod browse;
pub mod convert;
pub mod cut;
pub mod diff;
pub mod dump;
pub mod grid;
pub mod info;
pub mod merge;
pub mod program;
pub mod properties;
pub mod remote;
pub mod run;
pub mod schema;
pub mod serve;
pub mod show;
pub mod tree;
pub mod validate;
