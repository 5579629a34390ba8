//! How a command ends.

use std::io;
use std::path::Path;

pub type Result<T> = std::result::Result<T, Failure>;

/// The exit status.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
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

impl Failure {
    /// Names the file that the message is about, unless it does.
    pub fn in_file(self, path: &Path) -> Self {
        let name = path.display().to_string();
        match self {
            Self::Message(message) if !message.starts_with(&name) => format!("{name}: {message}").into(),
            failure => failure,
        }
    }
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

impl From<ifcpl::Error> for Failure {
    fn from(error: ifcpl::Error) -> Self {
        let flag = match error.kind() {
            ifcpl::ErrorKind::Steps => "--steps",
            ifcpl::ErrorKind::Memory => "--memory",
            ifcpl::ErrorKind::CallDepth => "--call-depth",
            _ => return error.to_string().into(),
        };
        format!("{error}\n`ifc run` and `ifc program run` take {flag} for this budget").into()
    }
}

impl From<ifc_codegen::Error> for Failure {
    fn from(error: ifc_codegen::Error) -> Self {
        error.to_string().into()
    }
}

impl From<ifc_server::Error> for Failure {
    fn from(error: ifc_server::Error) -> Self {
        error.to_string().into()
    }
}
