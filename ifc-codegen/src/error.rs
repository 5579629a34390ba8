use std::fmt;
use std::path::{Path, PathBuf};

/// Why a schema could not be read or bindings could not be written.
///
/// A mistake in a schema is displayed with its file, line, column and an excerpt. `Debug` prints the same text, so
/// a build script can return the error from `main`.
pub struct Error {
    message: String,
    path: Option<PathBuf>,
    place: Option<Box<Place>>,
    missing_schema: Option<String>,
}

struct Place {
    line: usize,
    column: usize,
    excerpt: String,
    /// Characters of `excerpt` before the mistake.
    indent: usize,
}

/// Characters shown on each side of a mistake.
const EXCERPT_REACH: usize = 70;

impl Error {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), path: None, place: None, missing_schema: None }
    }

    pub(crate) fn in_file(path: &Path, message: impl Into<String>) -> Self {
        Self { path: Some(path.to_owned()), ..Self::new(message) }
    }

    pub(crate) fn at(path: &Path, text: &str, offset: usize, message: impl Into<String>) -> Self {
        let (before, after) = text.split_at_checked(offset).unwrap_or((text, ""));
        let line = 1 + before.matches('\n').count() + before.matches('\r').count() - before.matches("\r\n").count();
        let left = before.rsplit(['\n', '\r']).next().unwrap_or("");
        let right = after.split(['\n', '\r']).next().unwrap_or("");
        let column = left.chars().count() + 1;
        let indent = (column - 1).min(EXCERPT_REACH);
        let shown = left.chars().skip(column - 1 - indent).chain(right.chars().take(EXCERPT_REACH));
        let excerpt = shown.map(|c| if c.is_control() { ' ' } else { c }).collect();
        Self { place: Some(Box::new(Place { line, column, excerpt, indent })), ..Self::in_file(path, message) }
    }

    pub(crate) fn for_want_of(self, schema: &str) -> Self {
        Self { missing_schema: Some(schema.to_owned()), ..self }
    }

    /// Views are read like schemas, and this words the failure for them.
    #[cfg(feature = "views")]
    pub(crate) fn of_view(self) -> Self {
        Self { message: self.message.replace("the schema", "the view").replace("an EXPRESS schema", "a view"), ..self }
    }

    /// Outlines of sets are read like schemas, and this words the failure for them.
    pub(crate) fn of_sets(self) -> Self {
        let message = self.message.replace("the schema", "the sets").replace("an EXPRESS schema", "an outline of sets");
        Self { message, ..self }
    }

    /// The name of a schema that is imported but was not given, if that is the fault.
    pub fn missing_schema(&self) -> Option<&str> {
        self.missing_schema.as_deref()
    }

    /// The file at fault.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// The line and column of the mistake, counted from 1.
    pub fn position(&self) -> Option<(usize, usize)> {
        self.place.as_ref().map(|place| (place.line, place.column))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(path) = &self.path else { return f.write_str(&self.message) };
        let Some(Place { line, column, excerpt, indent }) = self.place.as_deref() else {
            return write!(f, "{}: {}", path.display(), self.message);
        };
        let gutter = " ".repeat(line.to_string().len());
        writeln!(f, "{}:{line}:{column}: {}", path.display(), self.message)?;
        write!(f, " {line} | {excerpt}\n {gutter} | {}^", " ".repeat(*indent))
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}
