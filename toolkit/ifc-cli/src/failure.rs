//! How a command ends.

use std::io;

pub type Result<T> = std::result::Result<T, Failure>;

/// The exit status.
#[derive(Clone, Copy)]
pub enum Status {
    Done = 0,
    Faults = 1,
    Failed = 2,
    RulesNotChecked = 3,
}

pub enum Failure {
    /// The reader of standard output has gone, which is no fault.
    ClosedPipe,
    Message(String),
}

impl From<String> for Failure {
    fn from(message: String) -> Self {
        Self::Message(message)
    }
}

impl From<io::Error> for Failure {
    fn from(cause: io::Error) -> Self {
        match cause.kind() {
            io::ErrorKind::BrokenPipe => Self::ClosedPipe,
            _ => format!("cannot write to standard output: {cause}; check where it leads").into(),
        }
    }
}

impl From<serde_json::Error> for Failure {
    fn from(cause: serde_json::Error) -> Self {
        io::Error::from(cause).into()
    }
}

impl From<step_io::Error> for Failure {
    fn from(error: step_io::Error) -> Self {
        match error.io_error().map(io::Error::kind) {
            Some(io::ErrorKind::BrokenPipe) => Self::ClosedPipe,
            _ => error.to_string().into(),
        }
    }
}

impl From<ifc_codegen::Error> for Failure {
    fn from(error: ifc_codegen::Error) -> Self {
        error.to_string().into()
    }
}
