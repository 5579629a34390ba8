//! The text of a program and its imports.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::error::Place;
use crate::{Error, ErrorKind, Result, limits};

/// A byte offset into all the sources of a program, laid end to end.
pub(crate) type At = u32;

/// Characters shown on each side of a mistake.
const EXCERPT_REACH: usize = 70;

pub(crate) struct Source {
    pub name: String,
    pub text: String,
    pub start: At,
}

impl Source {
    pub fn place(&self, at: At) -> Place {
        let offset = at.saturating_sub(self.start) as usize;
        let (before, after) = self.text.split_at_checked(offset).unwrap_or((&self.text, ""));
        let line = 1 + before.matches(['\n', '\r']).count() - before.matches("\r\n").count();
        let left = before.rsplit(['\n', '\r']).next().unwrap_or("");
        let right = after.split(['\n', '\r']).next().unwrap_or("");
        let column = left.chars().count() + 1;
        let indent = (column - 1).min(EXCERPT_REACH);
        let shown = left.chars().skip(column - 1 - indent).chain(right.chars().take(EXCERPT_REACH));
        let excerpt = shown.map(|c| if c.is_control() { ' ' } else { c }).collect();
        Place { file: self.name.clone(), line, column, excerpt, indent }
    }

    pub fn mistake(&self, at: At, message: impl Into<String>) -> Error {
        Error::new(ErrorKind::Compile, message).at(self.place(at))
    }

    /// Where the next source starts. The gap keeps the end of this one apart from it.
    pub fn end(&self) -> At {
        self.start + self.text.len() as At + 1
    }
}

/// Reads UTF-8, UTF-16 with a byte order mark, or else Latin-1.
pub(crate) fn read(path: &Path) -> Result<String> {
    let mut bytes = Vec::new();
    File::open(path).and_then(|file| file.take(limits::SOURCE_SIZE as u64 + 1).read_to_end(&mut bytes)).map_err(
        |cause| Error::new(ErrorKind::Import, format!("{}: cannot read it: {cause}; check the path", path.display())),
    )?;
    if bytes.len() > limits::SOURCE_SIZE {
        return Err(too_large().about(path.display()));
    }
    let utf16 = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&bytes.as_chunks().0.iter().copied().map(unit).collect::<Vec<_>>())
    };
    Ok(match &bytes[..] {
        [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes),
        [0xEF, 0xBB, 0xBF, rest @ ..] | rest => match std::str::from_utf8(rest) {
            Ok(text) => text.to_owned(),
            Err(_) => rest.iter().copied().map(char::from).collect(),
        },
    })
}

pub(crate) fn too_large() -> Error {
    let limit = limits::SOURCE_SIZE >> 20;
    Error::new(ErrorKind::Compile, format!("the program is larger than {limit} MiB; pass large data as parameters"))
}
