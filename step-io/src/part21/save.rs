//! Saving: the file's own bytes with the edits spliced in, or every record anew.

#[cfg(feature = "zip")]
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::ops::Range;
use std::path::Path;

use super::Writer;
use super::frame::SECTION_END;
use crate::{Error, ErrorKind, Model, Result, parallel};

/// Records that one thread writes at a time.
const BATCH: usize = 16_384;

/// How to write a model. By default an unedited model gives back its file's bytes, and an edit changes only the
/// records it touched.
#[derive(Clone, Debug, Default)]
pub struct WriteOptions {
    pub(super) normalize: bool,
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

/// Endings that promise another encoding of the model, a drawing, a sheet or another kind of archive.
const OTHER_FORMATS: &str = "ifcxml xml stpx ifcjson json ifcx ifcowl ttl rdf h5 hdf5 sqlite ifcsqlite \
    glb gltf obj stl dae fbx dwg dxf rvt svg png pdf html csv xlsx ods gz gzip tgz bz2 xz zst 7z rar tar";

fn ending(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}

pub(super) fn names_archive(path: &Path) -> bool {
    ending(path).ends_with("zip")
}

fn refuse_other_format(path: &Path) -> Result<()> {
    let own = ending(path);
    let promised = match own.as_str() {
        "zip" => ending(&path.with_extension("")),
        _ => own,
    };
    if !OTHER_FORMATS.split(' ').any(|format| format == promised) {
        return Ok(());
    }
    let message = format!("a model is saved as STEP text, not as .{promised}; name the file .ifc, .ifczip or .stp");
    Err(Error::new(ErrorKind::Unsupported, message).in_file(Some(path)))
}

impl Model {
    /// Saves to a file, zipped if its name ends in `zip` as `.ifczip` does. A name that promises another
    /// format, such as `.ifcxml`, is refused.
    ///
    /// The text goes to a temporary file that then takes the old one's place, so a failure leaves that whole.
    /// [`save_warnings`](Self::save_warnings) tells what the new file cannot keep.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        self.save_with(path, &WriteOptions::new())
    }

    /// Like [`save`](Self::save), with options.
    pub fn save_with(&self, path: impl AsRef<Path>, options: &WriteOptions) -> Result<()> {
        let path = path.as_ref();
        refuse_other_format(path)?;
        let is_zip = names_archive(path);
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
        let original = self.source.archive.as_deref();
        let is_as_read = !options.normalize && !self.is_edited() && self.source.left_out.is_none();
        if let Some(original) = original.filter(|_| is_as_read) {
            return file.write_all(&original.bytes);
        }
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let name = format!("{}.ifc", stem.strip_suffix(".ifc").unwrap_or(&stem));
        super::repack::pack(file, original, &name, |output| self.write_text(output, options))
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

    fn write_anew(&self, output: &mut dyn Write) -> io::Result<()> {
        output.write_all(&self.head(|number| self.by_number(number).is_some()).bytes)?;
        for (place, section) in self.sections().into_iter().enumerate() {
            writeln!(output, "{}{}", if place == 0 { "" } else { SECTION_END }, section.opening)?;
            self.write_records(output, section.slots, "", "\n")?;
        }
        output.write_all(&self.file_end())
    }

    pub(super) fn write_records(
        &self,
        output: &mut dyn Write,
        slots: Range<usize>,
        before: &str,
        after: &str,
    ) -> io::Result<()> {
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
}
