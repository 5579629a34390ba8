//! Saving: the file's own bytes with the edits spliced in, or every record anew.

#[cfg(feature = "zip")]
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::ops::Range;
use std::path::Path;

use super::tolerant::Reader;
use super::{Writer, header};
use crate::{Error, Model, Result, parallel};

/// Records that one thread writes at a time.
const BATCH: usize = 16_384;

/// How to write a model. By default an unedited model gives back its file's bytes, and an edit changes only the
/// records it touched.
#[derive(Clone, Debug, Default)]
pub struct WriteOptions {
    normalize: bool,
}

impl WriteOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Writes every record anew from its values, one to a line. Comments go; text that could not be read as a
    /// record is kept in a comment.
    pub fn normalize(self, normalize: bool) -> Self {
        Self { normalize }
    }
}

impl Model {
    /// Saves to a file, zipped if its name ends in `zip` as `.ifczip` does.
    ///
    /// The text goes to a temporary file that then takes the old one's place, so a failure leaves that whole.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        self.save_with(path, &WriteOptions::new())
    }

    /// Like [`save`](Self::save), with options.
    pub fn save_with(&self, path: impl AsRef<Path>, options: &WriteOptions) -> Result<()> {
        let path = path.as_ref();
        let is_zip =
            path.extension().is_some_and(|ending| ending.to_string_lossy().to_ascii_lowercase().ends_with("zip"));
        #[cfg(not(feature = "zip"))]
        if is_zip {
            return Err(super::source::no_zip().in_file(Some(path)));
        }
        let saved = crate::files::replace_file(path, |file| match is_zip {
            #[cfg(feature = "zip")]
            true => self.write_archive(file, path, options),
            _ => self.write_buffered(file, options),
        });
        saved.map_err(|cause| Error::io("write the file", cause).in_file(Some(path)))
    }

    /// Writes the STEP text, never zipped.
    pub fn write_to(&self, output: impl Write, options: &WriteOptions) -> Result<()> {
        self.write_buffered(output, options).map_err(|cause| Error::io("write the model", cause))
    }

    /// The STEP text that [`save`](Self::save) would write.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        self.write_text(&mut bytes, &WriteOptions::new()).expect("writing to a vector cannot fail");
        bytes
    }

    /// Whether any edit is in force, so that saving would not give back the bytes that were read.
    pub fn is_edited(&self) -> bool {
        !self.history.touched.is_empty()
            || self.live + self.layout.duplicates.len() != self.layout.record_count
            || self.header != self.layout.header.header
    }

    #[cfg(feature = "zip")]
    fn write_archive(&self, mut file: &File, path: &Path, options: &WriteOptions) -> io::Result<()> {
        let original = self.source.archive.as_ref();
        if let Some(original) = original.filter(|_| !options.normalize && !self.is_edited()) {
            return file.write_all(&original.bytes);
        }
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let name = format!("{}.ifc", stem.strip_suffix(".ifc").unwrap_or(&stem));
        let size = self.source.text.len()
            + self.blocks.iter().map(|block| block.cells.len() * 8 + block.text.len()).sum::<usize>();
        super::archive::pack(BufWriter::new(file), original, &name, size, |output| self.write_text(output, options))
    }

    fn write_buffered(&self, output: impl Write, options: &WriteOptions) -> io::Result<()> {
        let mut output = BufWriter::with_capacity(1 << 16, output);
        self.write_text(&mut output, options)?;
        output.flush()
    }

    fn write_text(&self, output: &mut dyn Write, options: &WriteOptions) -> io::Result<()> {
        match &self.source.wide {
            _ if options.normalize => self.write_anew(output),
            None => self.write_spliced(output),
            Some((_, bytes)) if !self.is_edited() => output.write_all(bytes),
            Some((wide, _)) => {
                let mut text = Vec::new();
                self.write_spliced(&mut text)?;
                output.write_all(&wide.encode(&text))
            }
        }
    }

    /// The text up to the first record, as a normalized file has it.
    #[doc(hidden)]
    pub fn file_start(&self) -> Vec<u8> {
        let (text, header) = (&self.source.text, &self.layout.header);
        let [records, sections] = [&header.others, &header.further_sections]
            .map(|all| all.iter().map(|it| &text[it.clone()]).collect::<Vec<_>>());
        let mut writer = Writer::default();
        writer.file_start(&self.header, &records, &sections);
        writer.bytes
    }

    fn write_anew(&self, output: &mut dyn Write) -> io::Result<()> {
        output.write_all(&self.file_start())?;
        self.write_records(output, 0..self.records.len(), "", "\n")?;
        output.write_all(&self.file_end())
    }

    /// The text after the last record, as a normalized file has it: what could not be read is kept in comments.
    #[doc(hidden)]
    pub fn file_end(&self) -> Vec<u8> {
        let (text, layout, mut writer) = (&self.source.text, &self.layout, Writer::default());
        let duplicates =
            layout.duplicates.iter().filter(|(first, _)| self.is_alive(*first)).map(|&(_, later)| self.span(later));
        for unread in layout.fragments.iter().cloned().chain(duplicates) {
            writer.unread(&text[unread]);
        }
        writer.file_end();
        writer.bytes
    }

    fn write_records(&self, output: &mut dyn Write, slots: Range<usize>, before: &str, after: &str) -> io::Result<()> {
        let threads = self.source.threads;
        let mut writers: Vec<Writer> = (0..threads * 2).map(|_| Writer::default()).collect();
        for round in slots.clone().step_by(BATCH * writers.len()) {
            let batches = writers.iter_mut().zip((round..slots.end).step_by(BATCH)).collect();
            let written = parallel::map(threads, batches, |(writer, first): (&mut Writer, usize)| {
                // Writers side by side would share a cache line.
                let mut own = std::mem::take(writer);
                own.bytes.clear();
                for slot in (first as u32..slots.end.min(first + BATCH) as u32).filter(|&slot| self.is_alive(slot)) {
                    own.raw(before);
                    own.record(self.at(slot));
                    own.raw(after);
                }
                *writer = own;
                &writer.bytes
            });
            written.into_iter().try_for_each(|bytes| output.write_all(bytes))?;
        }
        Ok(())
    }

    fn write_spliced(&self, output: &mut dyn Write) -> io::Result<()> {
        let (text, layout, newline) = (&self.source.text, &self.layout, self.source.newline());
        let mut done = 0;
        let mut skip = |output: &mut dyn Write, range: Range<usize>| {
            let kept = done..range.start.max(done);
            done = range.end.max(done);
            output.write_all(&text[kept])
        };
        for (range, replacement) in self.header_splices(newline) {
            skip(output, range)?;
            output.write_all(replacement.as_bytes())?;
        }
        // A repeated record would take the place of a deleted one when the file is next read.
        let duplicates = layout.duplicates.iter().filter(|(first, _)| !self.is_alive(*first)).map(|&(_, later)| later);
        let mut slots: Vec<u32> = self.history.touched.keys().copied().chain(duplicates).collect();
        slots.sort();
        let mut writer = Writer::default();
        for slot in slots {
            let is_alive = self.is_alive(slot);
            skip(output, if is_alive { self.span(slot) } else { with_line(text, self.span(slot)) })?;
            writer.bytes.clear();
            is_alive.then(|| writer.record(self.at(slot)));
            output.write_all(&writer.bytes)?;
        }
        let added = layout.record_count..self.records.len();
        if added.clone().any(|slot| self.is_alive(slot as u32)) {
            let after_last = || layout.record_count.checked_sub(1).map(|last| self.span(last as u32).end);
            let at = layout.section_end.or_else(after_last).unwrap_or(layout.header.data_start);
            skip(output, at..at)?;
            match layout.section_end {
                Some(_) => self.write_records(output, added, "", newline)?,
                None => self.write_records(output, added, newline, "")?,
            }
        }
        skip(output, text.len()..text.len())
    }

    fn header_splices(&self, newline: &str) -> Vec<(Range<usize>, String)> {
        let old = &self.layout.header;
        let splice = |record: usize| {
            let [before, after] =
                [&old.header, &self.header].map(|header| Writer::text(|writer| header.write(record, writer)));
            (before != after).then(|| match &old.records[record] {
                Some(range) => (range.clone(), after),
                None => (old.end..old.end, after + newline),
            })
        };
        let mut splices: Vec<_> = (0..header::RECORDS.len()).filter_map(splice).collect();
        splices.sort_by_key(|(range, _)| range.start);
        splices
    }

    /// Where a record of the file stands in its text.
    fn span(&self, slot: u32) -> Range<usize> {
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

impl Writer {
    /// Keeps text in a comment, in printable ASCII and with nothing that could end the comment early.
    fn unread(&mut self, text: &[u8]) {
        let escaped = text.escape_ascii().to_string().replace("\\'", "'").replace("*/", "*\\x2f");
        ["/* not read: ", &escaped, " */\n"].into_iter().for_each(|part| self.raw(part));
    }
}
