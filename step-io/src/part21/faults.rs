//! What does not fit. An instance's diagnostics are worked out from what is stored, so they follow its edits.

use std::collections::HashMap;

use super::Writer;
use crate::error::excerpt;
use crate::model::{At, Cell, Diagnostic, DiagnosticKind, Instance, Node, note};
use crate::schema::Attribute;
use crate::{Error, ErrorKind, limits};

const NOTES: [(u32, DiagnosticKind, &str); 8] = [
    (
        note::SYNTAX,
        DiagnosticKind::Syntax,
        "the record is malformed and was read as far as it goes; check its brackets, commas and quotes",
    ),
    (note::NO_SEMICOLON, DiagnosticKind::Syntax, "the record does not end in `;`"),
    (note::LONE_APOSTROPHE, DiagnosticKind::Syntax, "an apostrophe in a string is not doubled; it was read as text"),
    (
        note::BROKEN_ESCAPE,
        DiagnosticKind::Encoding,
        "a backslash in a string starts no valid escape; it was read as text",
    ),
    (
        note::LEGACY_ENCODING,
        DiagnosticKind::Encoding,
        "a string holds raw bytes that are not UTF-8 and were read as Windows-1252; name the encoding if it is another",
    ),
    (note::REAL_FOR_INTEGER, DiagnosticKind::WrongType, "an integer is written as a real; it was read as the integer"),
    (note::NEEDLESS_TYPE, DiagnosticKind::WrongType, "a value outside a select has a type name, which was passed over"),
    (note::STRAY_POINT, DiagnosticKind::Syntax, "a real has a point after its exponent, which was passed over"),
];

pub(super) fn describe_notes(notes: u32) -> impl Iterator<Item = &'static str> {
    NOTES.into_iter().filter(move |(note, ..)| notes & note != 0).map(|(.., text)| text)
}

/// A diagnostic before it is put into words.
#[derive(Clone, Copy)]
enum Fault<'m> {
    Note(usize),
    Unknown,
    Abstract,
    Count(usize),
    Missing(&'m Attribute),
    Misfit(&'m Attribute, At<'m>),
}

impl Fault<'_> {
    fn kind(self) -> DiagnosticKind {
        match self {
            Self::Note(note) => NOTES[note].1,
            Self::Unknown => DiagnosticKind::UnknownEntity,
            Self::Abstract => DiagnosticKind::AbstractEntity,
            Self::Count(_) => DiagnosticKind::AttributeCount,
            Self::Missing(_) => DiagnosticKind::MissingValue,
            Self::Misfit(_, at) if matches!(at.node(), Node::Dangling(_)) => DiagnosticKind::DanglingReference,
            Self::Misfit(..) => DiagnosticKind::WrongType,
        }
    }

    fn describe(self, instance: Instance) -> Diagnostic {
        let mut diagnostic =
            Diagnostic { id: Some(instance.number()), ..Diagnostic::new(self.kind(), instance.line(), "") };
        let expected = instance.entity().attributes().len();
        let problem = match self {
            Self::Note(note) => NOTES[note].2.to_owned(),
            Self::Unknown => {
                format!("{} has no such entity; the record is kept as it is", instance.model.schema().name())
            }
            Self::Abstract => "the entity is abstract; use one of its subtypes".to_owned(),
            Self::Count(found) if found < expected => {
                format!("{found} values for {expected} attributes; the others read as unset")
            }
            Self::Count(found) => format!("{found} values for {expected} attributes; the surplus is kept but not read"),
            Self::Missing(attribute) => diagnostic.about(attribute, "$".to_owned()) + ", but it is required",
            Self::Misfit(attribute, at) => diagnostic.about(attribute, describe_value(at)),
        };
        Diagnostic { message: format!("{}: {problem}", instance.label()), ..diagnostic }
    }
}

impl Diagnostic {
    fn about(&mut self, attribute: &Attribute, found: String) -> String {
        let expected = if attribute.is_derived() { "* (derived)".to_owned() } else { attribute.ty().to_string() };
        let sentence = format!("{} expects {expected}, found {found}", attribute.name());
        (self.attribute, self.expected, self.found) = (Some(attribute.name()), Some(expected), Some(found));
        sentence
    }
}

fn describe_value(at: At) -> String {
    match at.node() {
        Node::Reference(slot) => at.model.at(slot).label(),
        Node::Dangling(number) => format!("#{number}, which is not in the file"),
        _ => excerpt(&Writer::text(|writer| writer.value(at))),
    }
}

/// The first innermost value that does not fit.
fn culprit(at: At) -> Option<At> {
    if !at.cell.is_compound() {
        return None;
    }
    match at.node() {
        Node::Invalid(inner) => Some(culprit(inner).unwrap_or(inner)),
        Node::List(run) => run.iter().find_map(culprit),
        Node::Typed(_, inner) => culprit(inner),
        _ => None,
    }
}

impl<'m> Instance<'m> {
    /// What is wrong with this instance now: values that do not fit, missing ones, and faults in its text.
    pub fn diagnostics(self) -> Vec<Diagnostic> {
        let mut all = Vec::new();
        self.each_fault(|fault| all.push(fault.describe(self)));
        all
    }

    fn each_fault(self, mut found: impl FnMut(Fault<'m>)) {
        if !self.is_suspect() {
            return;
        }
        let (entity, trailer) = (self.entity(), self.trailer());
        // Saving writes an edited record anew, which mends its text.
        let is_as_read = !self.model.history.touched.contains_key(&self.slot);
        let notes = trailer.as_ref().filter(|_| is_as_read).map_or(0, |trailer| trailer.notes);
        (0..NOTES.len()).filter(|&note| notes & NOTES[note].0 != 0).for_each(|note| found(Fault::Note(note)));
        if entity.is_unknown() {
            return found(Fault::Unknown);
        }
        if entity.is_abstract() || (entity.is_complex() && entity.supertypes().iter().any(|leaf| leaf.is_abstract())) {
            found(Fault::Abstract);
        }
        let mut given = entity.attributes().len();
        if let Some(trailer) = trailer.filter(|_| notes & note::TOO_FEW != 0) {
            given = trailer.found as usize;
            found(Fault::Count(given));
        } else if let surplus @ 1.. = self.surplus().count() {
            found(Fault::Count(given + surplus));
        }
        for (place, attribute) in entity.attributes().iter().enumerate() {
            let at = self.cell_at(place);
            match (at.cell, attribute.is_derived()) {
                (Cell::UNSET, true) if is_as_read && place < given => found(Fault::Misfit(attribute, at)),
                (Cell::STAR, false) if is_as_read => found(Fault::Misfit(attribute, at)),
                (Cell::UNSET | Cell::STAR, false) if !attribute.is_optional() => found(Fault::Missing(attribute)),
                _ => culprit(at).into_iter().for_each(|culprit| found(Fault::Misfit(attribute, culprit))),
            }
        }
    }

    /// Why the attribute at a place has no usable value.
    pub(crate) fn explain_absence(self, place: usize) -> Error {
        let attribute = &self.entity().attributes()[place];
        let (name, ty) = (attribute.name(), attribute.ty());
        match culprit(self.cell_at(place)) {
            _ if attribute.is_derived() => {
                self.error(ErrorKind::Unset, format!("{name} is derived here; evaluate it with the schema's rules"))
            }
            None if !self.value_at(place).is_set() => {
                self.error(ErrorKind::Unset, format!("{name} is not set; give it a value"))
            }
            culprit => {
                let found = describe_value(culprit.unwrap_or(self.cell_at(place)));
                self.error(
                    ErrorKind::InvalidValue,
                    format!("{name} expects {ty}, found {found}; give it a valid value"),
                )
            }
        }
    }
}

/// Gathers a file's diagnostics within the limits, without wording those that are left out.
#[derive(Default)]
pub(super) struct Tally {
    listed: Vec<Diagnostic>,
    repeats: HashMap<(DiagnosticKind, u16, u32), usize>,
    total: usize,
}

impl Tally {
    /// Adds a fault of the file as a whole. These come first, so that faults of instances cannot crowd them out.
    pub fn add(&mut self, kind: DiagnosticKind, describe: impl FnOnce() -> Diagnostic) {
        self.add_keyed((kind, u16::MAX, 0), describe);
    }

    pub fn add_instance(&mut self, instance: Instance) {
        instance.each_fault(|fault| {
            let detail = match fault {
                Fault::Missing(attribute) | Fault::Misfit(attribute, _) => attribute.number,
                Fault::Note(note) => u32::MAX - note as u32,
                _ => 0,
            };
            self.add_keyed((fault.kind(), instance.record().entity(), detail), || fault.describe(instance));
        });
    }

    fn add_keyed(&mut self, key: (DiagnosticKind, u16, u32), describe: impl FnOnce() -> Diagnostic) {
        self.total += 1;
        if self.listed.len() < limits::DIAGNOSTICS {
            let repeats = self.repeats.entry(key).or_default();
            *repeats += 1;
            self.listed.extend((*repeats <= limits::DIAGNOSTICS_PER_FAULT).then(describe));
        }
    }

    pub fn finish(mut self) -> (Vec<Diagnostic>, usize) {
        self.listed.sort_by_key(|diagnostic| diagnostic.line);
        if let omitted @ 1.. = self.total - self.listed.len() {
            let (line, message) =
                (self.listed.last().and_then(|last| last.line), format!("{omitted} more faults are not listed"));
            self.listed.push(Diagnostic::new(DiagnosticKind::Omitted, line, message));
        }
        (self.listed, self.total)
    }
}
