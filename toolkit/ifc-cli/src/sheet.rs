//! CSV for spreadsheets.

use std::borrow::Cow;
use std::io::{self, Write};

use crate::failure::{Failure, Result};
use crate::terminal;

/// Keeps a spreadsheet from taking text for a formula. [`Rows`] guards what follows within a cell.
pub fn text(text: &str) -> String {
    if is_formula(text) || text.starts_with(['\t', '\r', '\n']) { format!("'{text}") } else { text.to_owned() }
}

/// A spreadsheet may drop white space and quotation marks at the start of a cell.
fn is_formula(text: &str) -> bool {
    text.trim_start_matches(|first: char| first.is_whitespace() || first == '"').starts_with(['=', '+', '-', '@'])
}

/// Spells out control characters other than line breaks, tabs among them, and guards every part of a cell that a
/// spreadsheet which splits at `;` would take for a cell. It heeds no quotation mark in the middle of a line.
fn guarded(cell: &str) -> Cow<'_, str> {
    if !cell.contains(|character: char| character == ';' || character.is_control()) {
        return cell.into();
    }
    let mut guarded = String::new();
    for part in cell.split_inclusive([';', '\n']) {
        let content = part.strip_suffix("\r\n").or_else(|| part.strip_suffix([';', '\n'])).unwrap_or(part);
        // Lists are joined by `; `, and their negative numbers are no formulas.
        let is_listed_number = content.strip_prefix(' ').is_some_and(|member| member.parse::<f64>().is_ok());
        if !guarded.is_empty() && is_formula(content) && !is_listed_number {
            guarded.push('\'');
        }
        guarded += &terminal::harmless(content);
        guarded += &part[content.len()..];
    }
    guarded.into()
}

pub struct Rows<'a>(csv::Writer<&'a mut dyn Write>);

impl<'a> Rows<'a> {
    pub fn new(out: &'a mut dyn Write) -> Self {
        // The writer quotes each cell that holds the comment character.
        Self(csv::WriterBuilder::new().comment(Some(b';')).from_writer(out))
    }

    pub fn write(&mut self, cells: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Result<()> {
        for cell in cells {
            self.0.write_field(guarded(&String::from_utf8_lossy(cell.as_ref())).as_bytes()).map_err(failure)?;
        }
        self.0.write_record(None::<&[u8]>).map_err(failure)
    }

    pub fn finish(mut self) -> Result<()> {
        Ok(self.0.flush()?)
    }
}

fn failure(error: csv::Error) -> Failure {
    match error.into_kind() {
        csv::ErrorKind::Io(cause) => cause.into(),
        other => io::Error::other(format!("{other:?}")).into(),
    }
}
