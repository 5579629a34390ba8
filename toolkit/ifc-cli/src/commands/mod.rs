//! One module for each subcommand: its arguments and its `run`.

pub mod convert;
pub mod dump;
pub mod info;
pub mod show;
