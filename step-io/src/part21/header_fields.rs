//! The fields of the header's three required records, and what can be wrong with them.

use super::tolerant::Raw;
use crate::model::note;

pub(super) struct HeaderRecord {
    pub name: &'static str,
    pub fields: &'static [Field],
}

/// A field by its name in the standard's header schema.
#[derive(Clone, Copy)]
pub(super) enum Field {
    Text(&'static str),
    /// Of at least one string.
    List(&'static str),
}

pub(super) const RECORDS: [HeaderRecord; 3] = [
    HeaderRecord {
        name: "FILE_DESCRIPTION",
        fields: &[Field::List("description"), Field::Text("implementation_level")],
    },
    HeaderRecord {
        name: "FILE_NAME",
        fields: &[
            Field::Text("name"),
            Field::Text("time_stamp"),
            Field::List("author"),
            Field::List("organization"),
            Field::Text("preprocessor_version"),
            Field::Text("originating_system"),
            Field::Text("authorization"),
        ],
    },
    HeaderRecord { name: "FILE_SCHEMA", fields: &[Field::List("schema_identifiers")] },
];

impl Field {
    fn problem(self, value: Option<&Raw>) -> Option<String> {
        let is_text = |value: &Raw| matches!(value, Raw::String(_));
        let found = match (self, value) {
            (Self::Text(_), Some(Raw::String(_))) => return None,
            (Self::List(_), Some(Raw::List(members))) if members.is_empty() => "is an empty list",
            (Self::List(_), Some(Raw::List(members))) if members.iter().all(is_text) => return None,
            (_, None) => "is missing",
            (_, Some(Raw::Unset)) => "is unset",
            (Self::Text(_), _) => "is no string",
            (Self::List(_), _) => "is no list of strings",
        };
        Some(match self {
            Self::Text(name) => format!("{name} {found} (write '' for none)"),
            Self::List(name) => format!("{name} {found} (write ('') for none)"),
        })
    }
}

impl HeaderRecord {
    /// What is wrong with this record, given its values and the reader's notes on its text.
    pub fn fault(&self, values: &[Raw], notes: u32) -> Option<String> {
        let fields = self.fields.iter().enumerate();
        let mut problems: Vec<String> = fields.filter_map(|(place, field)| field.problem(values.get(place))).collect();
        if values.len() > self.fields.len() {
            problems.push(format!("{} values for {} fields; the surplus is not read", values.len(), self.fields.len()));
        }
        // Single backslashes in the file's own path are too common to be worth a word.
        problems.extend(super::faults::describe_notes(notes & !note::BROKEN_ESCAPE).map(str::to_owned));
        (!problems.is_empty()).then(|| format!("{}: {}", self.name, problems.join("; ")))
    }
}
