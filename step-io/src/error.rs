use std::fmt;
use std::path::{Path, PathBuf};

/// The result of anything that can fail in this crate.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What went wrong, where, and what to do about it.
///
/// `Debug` prints the same sentence as `Display`, so `main` can return the error.
pub struct Error(Box<Details>);

struct Details {
    kind: ErrorKind,
    message: String,
    path: Option<PathBuf>,
    line: Option<u64>,
    cause: Option<std::io::Error>,
}

/// The kinds of [`Error`] that a program may want to tell apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file could not be read or written.
    Io,
    /// The input is empty or is not STEP text.
    NotStep,
    /// The file or model has another schema.
    WrongSchema,
    /// A stated [limit](crate::limits) was passed.
    Limit,
    /// Strict reading met a fault.
    Strict,
    /// The schema has no such entity, attribute or enumerator.
    UnknownName,
    /// The instance was deleted or belongs to another model.
    NoSuchInstance,
    /// A value that is needed is not set.
    Unset,
    /// A value does not fit its type.
    InvalidValue,
    /// An instance cannot be deleted while others need it.
    StillReferenced,
    /// Something refers to itself, such as a placement that is relative to itself.
    Cycle,
    /// The model uses something that this operation does not handle.
    Unsupported,
}

impl Error {
    /// An error of a crate that builds on this one.
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self(Box::new(Details { kind, message: message.into(), path: None, line: None, cause: None }))
    }

    pub(crate) fn io(action: &str, cause: std::io::Error) -> Self {
        use std::io::ErrorKind::*;
        let remedy = match cause.kind() {
            NotFound | NotADirectory => "check the path",
            IsADirectory => "name a file, not a folder",
            PermissionDenied | ReadOnlyFilesystem => "check the permissions",
            StorageFull | QuotaExceeded | FileTooLarge => "free some space",
            OutOfMemory => "use a machine with more memory",
            _ => "check the file and its device",
        };
        let mut error = Self::new(ErrorKind::Io, format!("cannot {action}: {cause}; {remedy}"));
        error.0.cause = Some(cause);
        error
    }

    #[doc(hidden)]
    pub fn in_file(mut self, path: Option<&Path>) -> Self {
        self.0.path = path.map(Path::to_owned).or(self.0.path);
        self
    }

    #[doc(hidden)]
    pub fn on_line(mut self, line: Option<u64>) -> Self {
        self.0.line = line;
        self
    }

    /// The kind of error.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The file concerned.
    pub fn path(&self) -> Option<&Path> {
        self.0.path.as_deref()
    }

    /// The line concerned, counted from 1.
    pub fn line(&self) -> Option<u64> {
        self.0.line
    }

    /// The text without file and line.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The operating system's error behind an [`ErrorKind::Io`].
    pub fn io_error(&self) -> Option<&std::io::Error> {
        self.0.cause.as_ref()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.path(), self.line()) {
            (Some(path), Some(line)) => write!(f, "{}:{line}: ", path.display())?,
            (Some(path), None) => write!(f, "{}: ", path.display())?,
            (None, Some(line)) => write!(f, "line {line}: ")?,
            (None, None) => {}
        }
        f.write_str(self.message())
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}

/// Shortens text from a file for a message, and keeps its control characters off the terminal.
pub(crate) fn excerpt(text: &str) -> String {
    const LONGEST: usize = 60;
    let mut shown: String = text.chars().take(LONGEST).map(|c| if c.is_control() { ' ' } else { c }).collect();
    if text.chars().nth(LONGEST).is_some() {
        shown += "...";
    }
    shown
}
