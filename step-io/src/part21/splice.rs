//! Writes the file's own text, with only what the edits touched replaced.

use std::io::{self, Write};
use std::ops::Range;

use super::Writer;
use super::header_fields::RECORDS;
use super::tolerant::Reader;
use crate::model::Model;

/// A stretch of the file's text, and what takes its place.
struct Splice {
    old: Range<usize>,
    new: Replacement,
}

enum Replacement {
    Nothing,
    Text(String),
    Record { slot: u32 },
    AddedRecords,
}

impl Model {
    pub(super) fn write_spliced(&self, output: &mut dyn Write) -> io::Result<()> {
        let text = &self.source.text;
        let mut done = 0;
        let mut writer = Writer::default();
        for Splice { old, new } in self.splices() {
            output.write_all(&text[done..old.start.max(done)])?;
            done = old.end.max(done);
            match new {
                Replacement::Nothing => {}
                Replacement::Text(text) => output.write_all(text.as_bytes())?,
                Replacement::Record { slot } => {
                    writer.bytes.clear();
                    writer.record(self.at(slot));
                    output.write_all(&writer.bytes)?;
                }
                Replacement::AddedRecords => match self.layout.section_end {
                    Some(_) => self.write_records(output, self.added_slots(), "", self.source.newline())?,
                    None => self.write_records(output, self.added_slots(), self.source.newline(), "")?,
                },
            }
        }
        output.write_all(&text[done..])
    }

    /// In the order of the file.
    fn splices(&self) -> Vec<Splice> {
        if !self.is_edited() {
            return Vec::new();
        }
        let mut splices: Vec<Splice> = self.header_splices().collect();
        splices.extend(self.dead_anchors().map(|anchor| self.removal(anchor.text.clone())));
        if self.has_other_schemas() {
            for section in self.layout.data_sections.iter().filter(|section| section.name.is_some()) {
                splices.push(Splice { old: section.opening.clone(), new: Replacement::Text(self.opening_of(section)) });
            }
        }
        splices.extend(self.record_splices());
        splices.extend(self.addition());
        splices.extend(self.layout.signatures.iter().map(|signature| self.removal(signature.clone())));
        splices.sort_by_key(|splice| splice.old.start);
        splices
    }

    fn header_splices(&self) -> impl Iterator<Item = Splice> {
        let found = &self.layout.header;
        (0..RECORDS.len()).filter_map(move |record| {
            let before = Writer::text(|writer| found.header.write(record, writer));
            let after = Writer::text(|writer| self.header.write(record, writer));
            (before != after).then(|| match &found.records[record] {
                Some(old) => Splice { old: old.clone(), new: Replacement::Text(after) },
                None => Splice { old: found.end..found.end, new: Replacement::Text(after + self.source.newline()) },
            })
        })
    }

    fn record_splices(&self) -> impl Iterator<Item = Splice> {
        // A repeated record would take the place of a deleted one when the file is next read.
        let duplicates = self.layout.duplicates.iter().filter(|(first, _)| !self.is_alive(*first));
        let slots = self.history.touched.keys().copied().chain(duplicates.map(|&(_, later)| later));
        slots.map(|slot| match self.is_alive(slot) {
            true => Splice { old: self.span(slot), new: Replacement::Record { slot } },
            false => self.removal(self.span(slot)),
        })
    }

    fn added_slots(&self) -> Range<usize> {
        self.layout.record_count..self.records.len()
    }

    fn addition(&self) -> Option<Splice> {
        self.added_slots().find(|&slot| self.is_alive(slot as u32))?;
        let after_last = || self.layout.record_count.checked_sub(1).map(|last| self.span(last as u32).end);
        let at = self.layout.section_end.or_else(after_last).unwrap_or(self.layout.header.data_start);
        Some(Splice { old: at..at, new: Replacement::AddedRecords })
    }

    fn removal(&self, text: Range<usize>) -> Splice {
        Splice { old: with_line(&self.source.text, text), new: Replacement::Nothing }
    }

    /// Where a record of the file stands in its text.
    pub(super) fn span(&self, slot: u32) -> Range<usize> {
        let start = self.at(slot).record().start();
        if let Some(trailer) = self.at(slot).trailer() {
            return start..start + trailer.len as usize;
        }
        let mut reader = Reader::new(&self.source.text, start, None);
        start..reader.record().map_or(start, |_| reader.at)
    }
}

/// Widens a record's range to its whole line, if nothing else is on that.
fn with_line(text: &[u8], record: Range<usize>) -> Range<usize> {
    let is_blank = |byte: &&u8| matches!(byte, b' ' | b'\t');
    let start = record.start - text[..record.start].iter().rev().take_while(is_blank).count();
    let end = record.end + text[record.end..].iter().take_while(is_blank).count();
    match (text[..start].last(), &text[end..]) {
        (Some(b'\r' | b'\n'), [b'\r', b'\n', ..]) => start..end + 2,
        (Some(b'\r' | b'\n'), [b'\r' | b'\n', ..]) => start..end + 1,
        _ => record,
    }
}
