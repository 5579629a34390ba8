//! Reads ifcZIP: a zip archive with one model, and perhaps textures or documents beside it.

use std::io::{BufReader, Cursor, Read, Seek};

use zip::ZipArchive;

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

/// A file in an archive.
struct Listed {
    index: usize,
    name: String,
}

impl Listed {
    /// Its folders and then its own name. Some tools for Windows part them with backslashes.
    fn path(&self) -> impl DoubleEndedIterator<Item = &str> {
        self.name.split(['/', '\\']).filter(|part| !matches!(*part, "" | "."))
    }

    /// macOS adds one for every file, in a folder of their own or beside it.
    fn is_shadow(&self) -> bool {
        self.path().any(|part| part == "__MACOSX") || self.path().next_back().is_some_and(|own| own.starts_with("._"))
    }

    fn has_ending(&self, endings: &[&str]) -> bool {
        let name = self.name.to_ascii_lowercase();
        endings.iter().any(|ending| name.ends_with(ending))
    }
}

/// An archive's files, without folders and shadows.
fn list<R: Read + Seek>(archive: &mut ZipArchive<R>) -> Vec<Listed> {
    let files = (0..archive.len()).filter_map(|index| {
        let file = archive.by_index_raw(index).ok().filter(|file| !file.is_dir())?;
        // Some tools write UTF-8 without the flag that says so.
        let name = str::from_utf8(file.name_raw()).unwrap_or(file.name());
        Some(Listed { index, name: name.to_owned() })
    });
    files.filter(|file| !file.is_shadow()).collect()
}

/// The models, at least one. The main one comes first: it is the least deep in folders, which hold linked documents.
fn models_among(files: &[Listed]) -> Result<Vec<&Listed>> {
    for endings in [&[".ifc"][..], &[".stp", ".step", ".p21"]] {
        let mut models: Vec<&Listed> = files.iter().filter(|file| file.has_ending(endings)).collect();
        models.sort_by_cached_key(|model| model.path().count());
        if !models.is_empty() {
            return Ok(models);
        }
    }
    let held = files.iter().take(5).map(|file| excerpt(&file.name)).collect::<Vec<_>>().join(", ");
    Err(Error::new(
        ErrorKind::NotStep,
        format!("the archive has no .ifc file (it holds: {held}); export the model as IFC STEP text"),
    ))
}

pub(super) fn read_head(file: std::fs::File, len: usize) -> Result<Vec<u8>> {
    let mut archive = ZipArchive::new(BufReader::new(file)).map_err(broken)?;
    let entry = models_among(&list(&mut archive))?[0].index;
    let mut bytes = Vec::new();
    archive.by_index(entry).map_err(broken)?.take(len as u64).read_to_end(&mut bytes).map_err(broken)?;
    Ok(bytes)
}

impl Archive {
    pub fn unpack(bytes: Vec<u8>, limit: u64) -> Result<(Self, Vec<u8>)> {
        let mut archive = ZipArchive::new(Cursor::new(&bytes)).map_err(broken)?;
        let files = list(&mut archive);
        let models = models_among(&files)?;
        let entry = models[0].index;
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
        let other_files = files.iter().filter(|file| file.index != entry).map(|file| excerpt(&file.name)).collect();
        Ok((Self { bytes, entry, name: models[0].name.clone(), other_models: models.len() - 1, other_files }, text))
    }
}
