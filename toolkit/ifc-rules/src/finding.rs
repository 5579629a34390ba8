use std::fmt;
use std::sync::Arc;

use step_io::Instance;

/// One way in which a model breaks its schema, or a rule that could not be evaluated.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Finding {
    /// What kind of check it comes from.
    pub kind: FindingKind,
    /// Such as `IfcAddress.WR1` or `IfcSingleProjectInstance`. For structure, the entity or its attribute.
    pub rule: String,
    /// The number of the instance.
    pub id: Option<u64>,
    /// The line of the file.
    pub line: Option<u64>,
    /// What is wrong, with the values involved.
    pub message: String,
    /// The text of a WHERE rule.
    pub condition: Option<Arc<str>>,
}

/// The kinds of [`Finding`]. `Display` prints them in lower case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum FindingKind {
    /// The file's header.
    Header,
    /// Syntax, types, required attributes, abstract entities, bounds, widths, repeated members, GlobalId form.
    Structure,
    /// An inverse attribute has too few or too many members.
    Inverse,
    /// Instances agree in a `UNIQUE` key.
    Unique,
    /// A `WHERE` rule of an entity or a type is false.
    Where,
    /// A global `RULE` is false.
    Global,
    /// A rule could not be evaluated, so it neither holds nor is broken.
    Error,
}

impl Finding {
    pub(crate) fn new(kind: FindingKind, rule: impl Into<String>, message: String) -> Self {
        Self { kind, rule: rule.into(), id: None, line: None, message, condition: None }
    }

    pub(crate) fn about(instance: Instance, kind: FindingKind, rule: impl Into<String>, details: &str) -> Self {
        let separator = if details.is_empty() { "" } else { ": " };
        let message = format!("#{} {}{separator}{details}", instance.number(), instance.entity().name());
        Self { id: Some(instance.number()), line: instance.line(), ..Self::new(kind, rule, message) }
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.line.map_or(Ok(()), |line| write!(f, "line {line}: "))?;
        write!(f, "{}: {}", self.rule, self.message)
    }
}

impl fmt::Display for FindingKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}
