//! ifcZIP: a zip archive with one model, and perhaps textures or documents beside it.

use std::io::{BufReader, BufWriter, Cursor, Read, Seek, Write};

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

use super::source;
use crate::error::excerpt;
use crate::model::Archive;
use crate::{Error, ErrorKind, Result};

fn broken(cause: impl std::fmt::Display) -> Error {
    Error::new(
        ErrorKind::NotStep,
        format!("cannot unzip the archive: {cause}; check that it is complete and not encrypted"),
    )
}

/// The index and name of the model, and how many more there are.
fn find_model<R: Read + Seek>(archive: &mut ZipArchive<R>) -> Result<(usize, String, usize)> {
    let count = archive.len();
    let name = |index| Some((index, archive.by_index_raw(index).ok()?.name().to_owned()));
    let mut names: Vec<(usize, String)> = (0..count).filter_map(name).collect();
    // macOS adds a shadow of every file.
    names.retain(|(_, name)| !name.starts_with("__MACOSX/"));
    for endings in [&[".ifc"][..], &[".stp", ".step", ".p21"]] {
        let mut models =
            names.iter().filter(|(_, name)| endings.iter().any(|end| name.to_ascii_lowercase().ends_with(end)));
        if let Some((index, name)) = models.next() {
            return Ok((*index, name.clone(), models.count()));
        }
    }
    let held = names.iter().take(5).map(|(_, name)| excerpt(name)).collect::<Vec<_>>().join(", ");
    Err(Error::new(
        ErrorKind::NotStep,
        format!("the archive has no .ifc file (it holds: {held}); export the model as IFC STEP text"),
    ))
}

pub(super) fn read_head(file: std::fs::File, len: usize) -> Result<Vec<u8>> {
    let mut archive = ZipArchive::new(BufReader::new(file)).map_err(broken)?;
    let (entry, ..) = find_model(&mut archive)?;
    let mut bytes = Vec::new();
    archive.by_index(entry).map_err(broken)?.take(len as u64).read_to_end(&mut bytes).map_err(broken)?;
    Ok(bytes)
}

impl Archive {
    pub fn unpack(bytes: Vec<u8>, limit: u64) -> Result<(Self, Vec<u8>)> {
        let mut archive = ZipArchive::new(Cursor::new(&bytes)).map_err(broken)?;
        let (entry, name, other_models) = find_model(&mut archive)?;
        let mut model = archive.by_index(entry).map_err(broken)?;
        let size = model.size();
        source::check_size(size, limit)?;
        // An entry that unzips to more than it declares is stopped there.
        let read = |model: &mut _| {
            let mut text = source::read_start(model)?;
            source::read_rest(model, &mut text, size).map(|()| text)
        };
        let text = read(&mut model).map_err(|error| match (error.kind(), error.io_error()) {
            (ErrorKind::Limit, _) => broken("the model is larger than the archive says"),
            (_, Some(cause)) => broken(cause),
            _ => error,
        })?;
        drop(model);
        Ok((Self { bytes, entry, name, other_models }, text))
    }
}

/// Writes an archive with the model that `write_model` gives, among the other files of `original`.
pub(super) fn pack(
    output: impl Write + Seek,
    original: Option<&Archive>,
    name: &str,
    expected_size: usize,
    write_model: impl FnOnce(&mut dyn Write) -> std::io::Result<()>,
) -> std::io::Result<()> {
    let mut writer = ZipWriter::new(output);
    // Older readers do not know the 64-bit form, so use it only where 4 GiB are in reach.
    let options = SimpleFileOptions::default()
        .compression_method(CompressionMethod::Deflated)
        .large_file(expected_size > 1 << 30);
    writer.start_file(original.map_or(name, |original| &original.name), options)?;
    let mut buffered = BufWriter::new(&mut writer);
    write_model(&mut buffered)?;
    buffered.flush()?;
    drop(buffered);
    if let Some(original) = original {
        let mut archive = ZipArchive::new(Cursor::new(&original.bytes))?;
        for index in (0..archive.len()).filter(|&index| index != original.entry) {
            writer.raw_copy_file(archive.by_index_raw(index)?)?;
        }
    }
    writer.finish()?.flush()
}
