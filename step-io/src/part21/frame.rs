//! The text around the records of a file that is written anew: header, anchors, references and section markers.

use std::ops::Range;

use super::Writer;
use super::header_fields::RECORDS;
use crate::model::{DataSection, Entry, Header, Model};

pub(super) const UNNAMED_SECTION: &str = "DATA;";
pub(super) const SECTION_END: &str = "ENDSEC;\n";
pub(super) const FILE_END: &str = "END-ISO-10303-21;\n";

/// A data section to write.
pub(super) struct Section {
    pub opening: String,
    pub slots: Range<usize>,
}

impl Model {
    /// The text up to the first record, as a normalized file with a single data section has it.
    #[doc(hidden)]
    pub fn file_start(&self) -> Vec<u8> {
        let mut writer = self.head(|number| self.by_number(number).is_some());
        match &self.sections()[..] {
            [only] => writer.line(only.opening.as_bytes()),
            _ => writer.line(UNNAMED_SECTION.as_bytes()),
        }
        writer.bytes
    }

    /// The text after the last record, as a normalized file has it: what could not be read is kept in comments.
    #[doc(hidden)]
    pub fn file_end(&self) -> Vec<u8> {
        let duplicates = self.layout.duplicates.iter().filter(|(first, _)| self.is_alive(*first));
        let duplicates = duplicates.map(|&(_, later)| self.span(later));
        let mut writer = Writer::default();
        for unread in self.layout.fragments.iter().cloned().chain(duplicates) {
            writer.unread(&self.source.text[unread]);
        }
        writer.raw(SECTION_END);
        writer.raw(FILE_END);
        writer.bytes
    }

    /// The text before the data sections of a file with the instances whose numbers `is_saved` accepts.
    pub(super) fn head(&self, is_saved: impl Fn(u64) -> bool) -> Writer {
        let text = &self.source.text;
        let found = &self.layout.header;
        let mut writer = Writer::default();
        writer.header_section(&self.header, found.others.iter().map(|record| &text[record.clone()]));
        let anchors = found.anchors.entries.iter().filter(|anchor| !self.is_dead_anchor(anchor, &is_saved));
        writer.outer_section("ANCHOR;", anchors.collect(), text);
        writer.outer_section("REFERENCE;", found.references.entries.iter().collect(), text);
        writer
    }

    /// The data sections to write, at least one. Only names keep them apart, and new instances go into the last.
    pub(super) fn sections(&self) -> Vec<Section> {
        let found = &self.layout.data_sections;
        if found.iter().all(|section| section.name.is_none()) {
            return vec![Section { opening: UNNAMED_SECTION.to_owned(), slots: 0..self.records.len() }];
        }
        let of_file = &self.records[..self.layout.record_count];
        let first_slot = |next: &DataSection| of_file.partition_point(|record| record.start() < next.opening.start);
        let ends = found[1..].iter().map(first_slot).chain([self.records.len()]);
        let mut sections = Vec::new();
        let mut start = 0;
        for (section, end) in found.iter().zip(ends) {
            sections.push(Section { opening: self.opening_of(section), slots: start..end });
            start = end;
        }
        sections
    }

    /// Whether the header no longer names the schemas that it was read with.
    pub(super) fn has_other_schemas(&self) -> bool {
        self.header.schema_identifiers != self.layout.header.header.schema_identifiers
    }

    /// Such as `DATA('site',('IFC4'));`. A section's schema must be one of the header's, so it follows that.
    pub(super) fn opening_of(&self, section: &DataSection) -> String {
        let Some(name) = &section.name else { return UNNAMED_SECTION.to_owned() };
        let schemas = match self.header.schema_name() {
            Some(schema) if self.has_other_schemas() || section.schemas.is_empty() => &[schema.to_owned()][..],
            _ => &section.schemas,
        };
        Writer::text(|writer| {
            writer.raw("DATA(");
            writer.string(name);
            writer.raw(",");
            writer.bracketed(schemas.iter(), |writer, schema| writer.string(schema));
            writer.raw(");");
        })
    }
}

impl Writer {
    pub(super) fn line(&mut self, text: &[u8]) {
        self.bytes.extend_from_slice(text);
        self.raw("\n");
    }

    /// The start of a file, with further header records as they were.
    pub(super) fn header_section<'a>(&mut self, header: &Header, others: impl IntoIterator<Item = &'a [u8]>) {
        self.raw("ISO-10303-21;\nHEADER;\n");
        for record in 0..RECORDS.len() {
            header.write(record, self);
            self.raw("\n");
        }
        others.into_iter().for_each(|record| self.line(record));
        self.raw(SECTION_END);
    }

    fn outer_section(&mut self, opening: &str, entries: Vec<&Entry>, text: &[u8]) {
        if !entries.is_empty() {
            self.line(opening.as_bytes());
            entries.into_iter().for_each(|entry| self.line(&text[entry.text.clone()]));
            self.raw(SECTION_END);
        }
    }

    /// Keeps text in a comment, in printable ASCII and with nothing that could end the comment early.
    fn unread(&mut self, text: &[u8]) {
        let escaped = text.escape_ascii().to_string().replace("\\'", "'").replace("*/", "*\\x2f");
        ["/* not read: ", &escaped, " */\n"].into_iter().for_each(|part| self.raw(part));
    }
}
