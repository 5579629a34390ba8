//! What a conversion did not take over.

use std::collections::HashMap;
use std::fmt;

/// Something that a conversion left out or had to assume. `Display` gives its place and its message.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Omission {
    /// The line of the input on which it first occurs.
    pub line: Option<u64>,
    /// What it is, as a sentence.
    pub message: String,
    /// How often it occurs.
    pub count: usize,
    /// Whether the result falls short for it. Otherwise it is about something beside the alignments, or a remark.
    pub is_serious: bool,
}

impl fmt::Display for Omission {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(line) = self.line {
            write!(f, "line {line}: ")?;
        }
        f.write_str(&self.message)?;
        if self.count > 1 { write!(f, " ({} times)", self.count) } else { Ok(()) }
    }
}

/// Collects omissions, and counts those that say the same as one.
#[derive(Default)]
pub(crate) struct Omissions {
    all: Vec<Omission>,
    by_message: HashMap<String, usize>,
}

impl Omissions {
    pub fn remark(&mut self, line: Option<u64>, message: impl Into<String>) {
        self.add(Omission { line, message: message.into(), count: 1, is_serious: false });
    }

    pub fn loss(&mut self, line: Option<u64>, message: impl Into<String>) {
        self.add(Omission { line, message: message.into(), count: 1, is_serious: true });
    }

    /// `consequence` says what is missing for the error, such as `the profile is left out`.
    pub fn failure(&mut self, error: &step_io::Error, consequence: &str) {
        self.loss(error.line(), format!("{consequence}: {}", error.message()));
    }

    fn add(&mut self, omission: Omission) {
        match self.by_message.get(&omission.message) {
            Some(&known) => self.all[known].count += 1,
            None => {
                self.by_message.insert(omission.message.clone(), self.all.len());
                self.all.push(omission);
            }
        }
    }

    /// The serious ones first.
    pub fn finish(mut self) -> Vec<Omission> {
        self.all.sort_by_key(|omission| (!omission.is_serious, omission.line));
        self.all
    }
}
