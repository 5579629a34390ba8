//! Gets the text out of a file: plain or zipped, in UTF-8 or a wider encoding.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use super::header;
use crate::model::{Source, Wide};
use crate::{Error, ErrorKind, Result, memory, parallel};

/// Read first, so that a large file of another kind is refused at once.
const PROBE: usize = 1 << 20;

impl Wide {
    fn detect(bytes: &[u8]) -> Option<Self> {
        let (unit, big_endian) = match bytes {
            [0xFF, 0xFE, 0, 0, ..] | [1..=255, 0, 0, 0, ..] => (4, false),
            [0, 0, 0xFE, 0xFF, ..] | [0, 0, 0, 1..=255, ..] => (4, true),
            [0xFF, 0xFE, ..] | [1..=255, 0, 1..=255, 0, ..] => (2, false),
            [0xFE, 0xFF, ..] | [0, 1..=255, 0, 1..=255, ..] => (2, true),
            _ => return None,
        };
        Some(Self { unit, big_endian })
    }

    fn decode(self, bytes: &[u8]) -> Vec<u8> {
        let join = |code: u32, &byte: &u8| code << 8 | u32::from(byte);
        let code =
            |unit: &[u8]| if self.big_endian { unit.iter().fold(0, join) } else { unit.iter().rev().fold(0, join) };
        let codes = bytes.chunks_exact(self.unit).map(code);
        let text: String = match self.unit {
            2 => char::decode_utf16(codes.map(|code| code as u16))
                .map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER))
                .collect(),
            _ => codes.map(|code| char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER)).collect(),
        };
        text.into_bytes()
    }

    pub fn encode(self, text: &[u8]) -> Vec<u8> {
        let mut bytes = Vec::with_capacity(text.len() * self.unit);
        let push = |code: u32| match self.big_endian {
            true => bytes.extend(&code.to_be_bytes()[4 - self.unit..]),
            false => bytes.extend(&code.to_le_bytes()[..self.unit]),
        };
        match (String::from_utf8_lossy(text), self.unit) {
            (text, 2) => text.encode_utf16().map(u32::from).for_each(push),
            (text, _) => text.chars().map(u32::from).for_each(push),
        }
        bytes
    }
}

impl Source {
    pub(super) fn read(path: &Path, limit: u64, threads: usize) -> Result<Self> {
        let mut file = File::open(path).map_err(unreadable)?;
        let size = file.metadata().ok().filter(|about| about.is_file()).map(|about| about.len());
        check_size(size.unwrap_or(0), limit)?;
        let mut bytes = read_start(&mut file)?;
        match size {
            Some(size) if bytes.len() == PROBE && size > PROBE as u64 && cfg!(unix) => {
                bytes = read_in_parallel(&file, size, threads).map_err(unreadable)?;
            }
            _ => read_rest(&mut file, &mut bytes, limit)?,
        }
        Ok(Self { path: Some(path.to_owned()), ..Self::from_bytes(bytes, limit)? })
    }

    pub(super) fn from_bytes(bytes: Vec<u8>, limit: u64) -> Result<Self> {
        check_size(bytes.len() as u64, limit)?;
        if !is_zip(&bytes) {
            return Ok(Self::from_text(bytes));
        }
        #[cfg(feature = "zip")]
        {
            let (archive, text) = crate::model::Archive::unpack(bytes, limit)?;
            Ok(Self { archive: Some(archive.into()), ..Self::from_text(text) })
        }
        #[cfg(not(feature = "zip"))]
        Err(no_zip())
    }

    pub(super) fn from_text(bytes: Vec<u8>) -> Self {
        match Wide::detect(&bytes) {
            Some(wide) => Self { text: wide.decode(&bytes), wide: Some((wide, bytes)), ..Self::default() },
            None => Self { text: bytes, ..Self::default() },
        }
    }

    /// At most `len` bytes of the start of a file, plain or zipped, and whether that is all of it.
    pub(super) fn read_head(path: &Path, len: usize) -> Result<(Self, bool)> {
        let mut bytes = Vec::new();
        let file = File::open(path).map_err(unreadable)?;
        (&file).take(len as u64).read_to_end(&mut bytes).map_err(unreadable)?;
        if is_zip(&bytes) {
            #[cfg(not(feature = "zip"))]
            return Err(no_zip());
            #[cfg(feature = "zip")]
            (bytes = super::archive::read_head(file, len)?);
        }
        let is_whole = bytes.len() < len;
        Ok((Self::from_text(bytes), is_whole))
    }

    /// The line break that the file uses first.
    pub(super) fn newline(&self) -> &'static str {
        match memchr::memchr2(b'\r', b'\n', &self.text).map(|at| &self.text[at..]) {
            Some([b'\r', b'\n', ..]) => "\r\n",
            Some([b'\r', ..]) => "\r",
            _ => "\n",
        }
    }
}

fn is_zip(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"PK\x05\x06")
}

#[cfg(not(feature = "zip"))]
pub(super) fn no_zip() -> Error {
    Error::new(ErrorKind::Unsupported, "this build cannot handle zip archives; turn on the cargo feature `zip`")
}

fn unreadable(cause: io::Error) -> Error {
    Error::io("read the file", cause)
}

pub(super) fn check_size(size: u64, limit: u64) -> Result<()> {
    if size <= limit && isize::try_from(size).is_ok() {
        return Ok(());
    }
    Err(Error::new(
        ErrorKind::Limit,
        format!("the model is larger than the limit of {limit} bytes; split it, or raise the size limit"),
    ))
}

/// Reads the first bytes, and fails if they cannot start a model.
pub(super) fn read_start(input: &mut impl Read) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    input.take(PROBE as u64).read_to_end(&mut bytes).map_err(unreadable)?;
    match Wide::detect(&bytes) {
        _ if is_zip(&bytes) => {}
        Some(wide) => _ = header::find_start(&wide.decode(&bytes))?,
        None => _ = header::find_start(&bytes)?,
    }
    Ok(bytes)
}

pub(super) fn read_rest(input: &mut impl Read, bytes: &mut Vec<u8>, limit: u64) -> Result<()> {
    input.take((limit + 1).saturating_sub(bytes.len() as u64)).read_to_end(bytes).map_err(unreadable)?;
    check_size(bytes.len() as u64, limit)
}

/// Copying from the page cache is bound by page faults, which threads take side by side.
fn read_in_parallel(file: &File, size: u64, threads: usize) -> io::Result<Vec<u8>> {
    const PIECE: usize = 4 << 20;
    // Asking for zeroed memory cannot fail gracefully, so ask for the same amount in a way that can.
    Vec::<u8>::new().try_reserve_exact(size as usize)?;
    let mut bytes = memory::zeroed(size as usize);
    let pieces = bytes.chunks_mut(PIECE).zip((0..).step_by(PIECE)).collect();
    parallel::map(threads, pieces, |(piece, offset)| read_at(file, piece, offset))
        .into_iter()
        .collect::<io::Result<()>>()?;
    Ok(bytes)
}

#[cfg(unix)]
fn read_at(file: &File, piece: &mut [u8], offset: u64) -> io::Result<()> {
    std::os::unix::fs::FileExt::read_exact_at(file, piece, offset)
}

#[cfg(not(unix))]
fn read_at(_: &File, _: &mut [u8], _: u64) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}
