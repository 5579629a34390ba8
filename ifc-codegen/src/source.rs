//! The text of a schema file.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use crate::{Error, limits};

/// The decoded text of an EXPRESS file, with the path that errors name.
#[derive(Clone, Debug)]
pub struct Source {
    pub(crate) path: PathBuf,
    pub(crate) text: String,
}

impl Source {
    /// Reads a file in UTF-8, in UTF-16 with a byte order mark, or else in Latin-1.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let mut bytes = Vec::new();
        File::open(path)
            .and_then(|file| file.take(limits::FILE_SIZE + 1).read_to_end(&mut bytes))
            .map_err(|cause| Error::in_file(path, format!("cannot read the schema: {cause}; check the path")))?;
        Self::from_bytes(path, &bytes)
    }

    /// Takes a schema held in memory. `name` stands for the file in errors.
    pub fn from_bytes(name: impl AsRef<Path>, bytes: &[u8]) -> Result<Self, Error> {
        let path = name.as_ref().to_owned();
        if bytes.len() as u64 > limits::FILE_SIZE {
            let limit = limits::FILE_SIZE >> 20;
            return Err(Error::in_file(&path, format!("larger than {limit} MiB; check that it is an EXPRESS schema")));
        }
        let utf16 = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
            String::from_utf16_lossy(&bytes.as_chunks().0.iter().copied().map(unit).collect::<Vec<_>>())
        };
        let text = match bytes {
            [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes),
            [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes),
            [0xEF, 0xBB, 0xBF, rest @ ..] | rest => match std::str::from_utf8(rest) {
                Ok(text) => text.to_owned(),
                Err(_) => rest.iter().copied().map(char::from).collect(),
            },
        };
        Ok(Self { path, text })
    }

    #[doc(hidden)]
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Whether it is an [outline](crate::Schema::outline), which has no rules.
    pub fn is_outline(&self) -> bool {
        self.text.starts_with(crate::outline::FIRST_WORDS)
    }

    #[doc(hidden)]
    pub fn error(&self, offset: usize, message: impl Into<String>) -> Error {
        Error::at(&self.path, &self.text, offset, message)
    }
}
