use std::fmt;

use crate::{Output, Violation};

/// The result of anything that can fail in this crate.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a program did not compile or run.
///
/// `Display` gives the file, line, column, an excerpt and the calls that led there. `Debug` prints the same.
pub struct Error(Box<Details>);

struct Details {
    kind: ErrorKind,
    message: String,
    place: Option<Place>,
    trace: Vec<String>,
    violations: Vec<Violation>,
    outputs: Vec<Output>,
}

/// The kinds of [`Error`] that a host may want to tell apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The text is no valid program, passes a [limit](crate::limits), or exceeds its feature level.
    Compile,
    /// A program or an import could not be read, or lies outside the permitted folder.
    Import,
    /// The program failed as it ran.
    Run,
    /// The model refused a value, or lacks what is needed.
    Model,
    /// The budget of steps is spent.
    Steps,
    /// The budget of memory is spent.
    Memory,
    /// Calls are nested deeper than the budget allows.
    CallDepth,
    /// The program ran to its end, but an `assert` failed. See [`Error::violations`].
    Assertion,
}

pub(crate) struct Place {
    pub file: String,
    pub line: usize,
    pub column: usize,
    pub excerpt: String,
    /// Characters of `excerpt` before the mistake.
    pub indent: usize,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        let (place, trace, violations, outputs) = Default::default();
        Self(Box::new(Details { kind, message: message.into(), place, trace, violations, outputs }))
    }

    pub(crate) fn violated(violations: Vec<Violation>, outputs: Vec<Output>) -> Self {
        let message = match violations.len() {
            1 => "an assertion fails".to_owned(),
            count => format!("{count} assertions fail"),
        };
        let mut error = Self::new(ErrorKind::Assertion, message);
        (error.0.violations, error.0.outputs) = (violations, outputs);
        error
    }

    pub(crate) fn hint(mut self, hint: &str) -> Self {
        self.0.message = format!("{}. {hint}", self.0.message);
        self
    }

    pub(crate) fn run(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Run, message)
    }

    pub(crate) fn model(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Model, message)
    }

    /// Gives it a place, unless it has one.
    pub(crate) fn at(mut self, place: Place) -> Self {
        self.0.place.get_or_insert(place);
        self
    }

    /// Says what the message is about.
    pub(crate) fn about(mut self, subject: impl fmt::Display) -> Self {
        self.0.message = format!("{subject}: {}", self.0.message);
        self
    }

    pub(crate) fn traced(mut self, trace: Vec<String>) -> Self {
        self.0.trace = trace;
        self
    }

    /// The kind of error.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The text without place, excerpt and trace.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The assertions that failed, in order, if the kind is [`ErrorKind::Assertion`].
    pub fn violations(&self) -> &[Violation] {
        &self.0.violations
    }

    /// What the program returned, if the kind is [`ErrorKind::Assertion`].
    pub fn outputs(&self) -> &[Output] {
        &self.0.outputs
    }

    /// The name of the program or import at fault, with line and column counted from 1.
    pub fn position(&self) -> Option<(&str, usize, usize)> {
        self.0.place.as_ref().map(|place| (place.file.as_str(), place.line, place.column))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(Place { file, line, column, excerpt, indent }) = &self.0.place else {
            f.write_str(self.message())?;
            return self.0.violations.iter().try_for_each(|violation| write!(f, "\n{violation}"));
        };
        let gutter = " ".repeat(line.to_string().len());
        writeln!(f, "{file}:{line}:{column}: {}", self.message())?;
        write!(f, " {line} | {excerpt}\n {gutter} | {}^", " ".repeat(*indent))?;
        self.0.trace.iter().try_for_each(|call| write!(f, "\n  {call}"))
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}

impl From<step_io::Error> for Error {
    fn from(error: step_io::Error) -> Self {
        Self::model(error.to_string())
    }
}

/// Shortens a program's or a file's text for a message.
pub(crate) fn brief(text: &str) -> String {
    const LONGEST: usize = 60;
    let shown = text.chars().take(LONGEST).map(|c| if c.is_control() { ' ' } else { c });
    shown.chain(text.chars().nth(LONGEST).map(|_| '…')).collect()
}
