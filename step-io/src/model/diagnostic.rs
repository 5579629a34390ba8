//! The report of one fault in a file.

use std::fmt;

/// Something in a file that does not fit the format or the schema, and what was done about it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// The kind of fault.
    pub kind: DiagnosticKind,
    /// The line on which the record or text starts, counted from 1.
    pub line: Option<u64>,
    /// The number of the instance.
    pub id: Option<u64>,
    /// The attribute's name.
    pub attribute: Option<&'static str>,
    /// The type that the schema asks for.
    pub expected: Option<String>,
    /// The start of what the file holds.
    pub found: Option<String>,
    /// All of that but the line, as a sentence.
    pub message: String,
}

/// The kinds of [`Diagnostic`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DiagnosticKind {
    /// A header record is missing or malformed.
    Header,
    /// The file names another schema than the one it was read with.
    Schema,
    /// Text breaks the syntax of ISO 10303-21.
    Syntax,
    /// A string has a broken escape or an unknown encoding.
    Encoding,
    /// The file stops before its end marker.
    Truncated,
    /// An instance number is defined twice.
    DuplicateId,
    /// The schema has no entity of this name.
    UnknownEntity,
    /// The entity is abstract.
    AbstractEntity,
    /// A record has too few or too many values.
    AttributeCount,
    /// A required attribute is unset.
    MissingValue,
    /// A value does not fit its type.
    WrongType,
    /// A reference names an instance that is not in the file.
    DanglingReference,
    /// The archive holds more than one model.
    Archive,
    /// Counts the diagnostics that are not listed.
    Omitted,
}

impl Diagnostic {
    pub(crate) fn new(kind: DiagnosticKind, line: Option<u64>, message: impl Into<String>) -> Self {
        Self { kind, line, id: None, attribute: None, expected: None, found: None, message: message.into() }
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.line.map_or(Ok(()), |line| write!(f, "line {line}: "))?;
        f.write_str(&self.message)
    }
}
