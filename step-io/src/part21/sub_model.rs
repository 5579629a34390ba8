//! A model of some of another's records, with what else they need of its file.

use std::collections::HashSet;

use super::frame::{FILE_END, SECTION_END};
use super::tolerant::number_of_record;
use super::{ReadOptions, Writer, source};
use crate::model::{LeftOut, Model, Source};
use crate::{Result, limits};

impl Model {
    /// The model of the records that `write` writes, each under its number in this model and ended by a line break.
    ///
    /// It has this model's header, references and section names, the anchors of its own instances, and the other
    /// files of the archive.
    pub(crate) fn sub_model(&self, write: impl FnOnce(&mut Writer)) -> Result<Model> {
        let mut records = Writer::default();
        write(&mut records);
        let anchors = &self.layout.header.anchors.entries;
        let numbers: HashSet<u64> = match anchors.is_empty() {
            true => HashSet::new(),
            false => lines(&records.bytes).filter_map(number_of_record).collect(),
        };
        let is_saved = |number| numbers.contains(&number);

        let mut left_out = self.source.left_out.clone().unwrap_or_default();
        let dead_anchors = anchors.iter().filter(|anchor| self.is_dead_anchor(anchor, is_saved));
        left_out.anchors.extend(dead_anchors.map(|anchor| self.anchor_name(anchor)));
        left_out.has_signature |= !self.layout.signatures.is_empty();

        let mut file = self.head(is_saved);
        self.write_sections(records.bytes, &mut file);
        source::check_size(file.bytes.len() as u64, limits::LARGEST_SIZE)?;
        let options = ReadOptions::new().any_schema_name(true).threads(self.source.threads);
        let mut part = options.load(self.source_of_part(file.bytes, left_out), |_| Ok(self.schema()))?;
        // Numbers that the whole model uses must not mean something else in the part.
        part.numbers.largest = part.numbers.largest.max(self.numbers.largest);
        Ok(part)
    }

    /// Writes each record into the section that it has in this model, and ends the file.
    fn write_sections(&self, records: Vec<u8>, file: &mut Writer) {
        let sections = self.sections();
        let mut contents = vec![Vec::new(); sections.len()];
        if let [only] = &mut contents[..] {
            *only = records;
        } else {
            for record in lines(&records) {
                let slot = number_of_record(record).and_then(|number| self.numbers.get(number));
                let place = slot.map(|slot| sections.partition_point(|section| section.slots.end <= slot as usize));
                contents[place.unwrap_or(sections.len() - 1)].extend_from_slice(record);
            }
        }
        for (section, content) in sections.iter().zip(contents) {
            file.line(section.opening.as_bytes());
            file.bytes.extend(content);
            file.raw(SECTION_END);
        }
        file.raw(FILE_END);
    }

    fn source_of_part(&self, text: Vec<u8>, left_out: LeftOut) -> Source {
        Source {
            text,
            left_out: Some(left_out),
            #[cfg(feature = "zip")]
            archive: self.source.archive.clone(),
            ..Source::default()
        }
    }
}

fn lines(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split_inclusive(|&byte| byte == b'\n')
}
