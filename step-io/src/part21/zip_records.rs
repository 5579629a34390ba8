//! The headers and the central directory of a zip archive. Numbers in brackets are clauses of PKWARE's APPNOTE.

use std::io::{self, Read};

use zip::read::ZipFile;

/// The length of a header in the directory, up to its name.
const FIXED: usize = 46;
const DEFLATED: u16 = 8;
const IS_UTF8: u16 = 1 << 11;
/// 1 January 1980, the earliest date, so that the same model gives the same bytes.
const FIRST_DAY: u32 = 0x0021 << 16;
/// Made on Unix, as a file that all may read.
const ON_UNIX: u16 = 3 << 8;
const READABLE_FILE: u32 = 0o100_644 << 16;

/// The versions of the format that brought deflating and 64-bit sizes.
const VERSION_DEFLATE: u16 = 20;
const VERSION_ZIP64: u16 = 45;

/// The ids of the extra fields with 64-bit sizes [4.5.3] and with the name in UTF-8 [4.6.9].
const ZIP64: u16 = 0x0001;
const UNICODE_PATH: u16 = 0x7075;

/// What the central directory says of one file [4.3.12].
#[derive(Default)]
pub(super) struct Member {
    pub made_by: u16,
    pub version_needed: u16,
    pub flags: u16,
    pub method: u16,
    pub modified: u32,
    pub crc: u32,
    pub compressed_size: u64,
    pub size: u64,
    pub internal_attributes: u16,
    pub external_attributes: u32,
    /// Where its local header stands.
    pub offset: u64,
    pub name: Vec<u8>,
    /// All but [`ZIP64`], which follows from the sizes and the offset.
    pub extra_fields: Vec<u8>,
    pub comment: Vec<u8>,
}

impl Member {
    /// A deflated file that has no content yet.
    pub fn named(name: &str) -> Self {
        Self {
            made_by: ON_UNIX | VERSION_DEFLATE,
            version_needed: VERSION_DEFLATE,
            flags: if name.is_ascii() { 0 } else { IS_UTF8 },
            method: DEFLATED,
            modified: FIRST_DAY,
            external_attributes: READABLE_FILE,
            name: name.into(),
            ..Self::default()
        }
    }

    /// Like [`named`](Self::named), with the name of this one in all its spellings.
    pub fn namesake(self) -> Self {
        let extra_fields = select_fields(&self.extra_fields, |id| id == UNICODE_PATH);
        // The system that made a name tells some readers its encoding, and what the attributes mean.
        let Self { made_by, external_attributes, name, .. } = self;
        Self { made_by, external_attributes, name, extra_fields, flags: self.flags & IS_UTF8, ..Self::named("") }
    }

    /// Reads the header of `file` again from the bytes of its archive, since the `zip` crate decodes it with loss.
    pub fn read(file: &ZipFile<impl Read>, archive: &[u8]) -> io::Result<Self> {
        let mut rest = archive.get(file.central_header_start() as usize..).unwrap_or_default();
        let mut take = |len: usize| rest.split_off(..len).ok_or(io::ErrorKind::UnexpectedEof);
        let fixed = take(FIXED)?;
        let short = |at: usize| u16::from_le_bytes([fixed[at], fixed[at + 1]]);
        let long = |at: usize| u32::from(short(at)) | u32::from(short(at + 2)) << 16;
        Ok(Self {
            made_by: short(4),
            version_needed: short(6),
            flags: short(8),
            method: short(10),
            modified: long(12),
            crc: long(16),
            compressed_size: file.compressed_size(),
            size: file.size(),
            internal_attributes: short(36),
            external_attributes: long(38),
            offset: file.header_start(),
            name: take(short(28).into())?.to_vec(),
            extra_fields: select_fields(take(short(30).into())?, |id| id != ZIP64),
            comment: take(short(32).into())?.to_vec(),
        })
    }

    /// What stands before the file's data [4.3.7].
    pub fn local_header(&self) -> io::Result<Vec<u8>> {
        let wide = zip64_field(&[self.size, self.compressed_size]);
        let mut header = b"PK\x03\x04".to_vec();
        self.write_shared_fields(&wide, &mut header)?;
        header.extend([&self.name[..], &wide, &self.extra_fields].concat());
        Ok(header)
    }

    fn write_central_header(&self, out: &mut Vec<u8>) -> io::Result<()> {
        let wide = zip64_field(&[self.size, self.compressed_size, self.offset]);
        out.extend(b"PK\x01\x02");
        out.extend(self.made_by.to_le_bytes());
        self.write_shared_fields(&wide, out)?;
        out.extend(length(self.comment.len())?);
        out.extend(FIRST_DISK);
        out.extend(self.internal_attributes.to_le_bytes());
        out.extend(self.external_attributes.to_le_bytes());
        out.extend(narrow(self.offset, &wide));
        out.extend([&self.name[..], &wide, &self.extra_fields, &self.comment].concat());
        Ok(())
    }

    /// The fields that both headers have.
    fn write_shared_fields(&self, wide: &[u8], out: &mut Vec<u8>) -> io::Result<()> {
        let version = if wide.is_empty() { self.version_needed } else { self.version_needed.max(VERSION_ZIP64) };
        out.extend([version, self.flags, self.method].map(u16::to_le_bytes).as_flattened());
        out.extend([self.modified, self.crc].map(u32::to_le_bytes).as_flattened());
        out.extend(narrow(self.compressed_size, wide));
        out.extend(narrow(self.size, wide));
        out.extend(length(self.name.len())?);
        out.extend(length(wide.len() + self.extra_fields.len())?);
        Ok(())
    }
}

const FIRST_DISK: [u8; 2] = [0; 2];

/// The extra fields [4.5.1] whose id `is_wanted` accepts.
fn select_fields(mut fields: &[u8], is_wanted: impl Fn(u16) -> bool) -> Vec<u8> {
    let mut selected = Vec::new();
    while let &[id_low, id_high, len_low, len_high, ..] = fields
        && let Some(field) = fields.split_off(..4 + usize::from(u16::from_le_bytes([len_low, len_high])))
    {
        if is_wanted(u16::from_le_bytes([id_low, id_high])) {
            selected.extend_from_slice(field);
        }
    }
    selected
}

/// The extra field with these numbers, or nothing if they fit in 32 bits, since older readers do not know it.
fn zip64_field(numbers: &[u64]) -> Vec<u8> {
    if numbers.iter().all(|&number| number < u32::MAX.into()) {
        return Vec::new();
    }
    let head = [ZIP64, size_of_val(numbers) as u16].into_iter().flat_map(u16::to_le_bytes);
    head.chain(numbers.iter().flat_map(|number| number.to_le_bytes())).collect()
}

/// A number in 32 bits, or the mark that it is in the extra field `wide`.
fn narrow(number: u64, wide: &[u8]) -> [u8; 4] {
    if wide.is_empty() { number as u32 } else { u32::MAX }.to_le_bytes()
}

fn length(len: usize) -> io::Result<[u8; 2]> {
    let len = u16::try_from(len).map_err(|_| io::Error::other("a header in the archive is too long"))?;
    Ok(len.to_le_bytes())
}

/// The central directory and the end of an archive whose files reach to `start`.
pub(super) fn directory(members: &[Member], start: u64, comment: &[u8]) -> io::Result<Vec<u8>> {
    let mut out = Vec::new();
    members.iter().try_for_each(|member| member.write_central_header(&mut out))?;
    let count = members.len() as u64;
    let size = out.len() as u64;
    if count >= u16::MAX.into() || start + size >= u32::MAX.into() {
        // The end record in 64 bits [4.3.14], which states its length after this field, and its locator [4.3.15].
        out.extend(b"PK\x06\x06");
        out.extend(44u64.to_le_bytes());
        out.extend([VERSION_ZIP64; 2].map(u16::to_le_bytes).as_flattened());
        out.extend([FIRST_DISK; 4].as_flattened());
        out.extend([count, count, size, start].map(u64::to_le_bytes).as_flattened());
        out.extend(b"PK\x06\x07");
        out.extend([FIRST_DISK; 2].as_flattened());
        out.extend((start + size).to_le_bytes());
        out.extend(1u32.to_le_bytes());
    }
    // The end record [4.3.16].
    out.extend(b"PK\x05\x06");
    out.extend([FIRST_DISK; 2].as_flattened());
    out.extend([u16::try_from(count).unwrap_or(u16::MAX); 2].map(u16::to_le_bytes).as_flattened());
    out.extend([size, start].into_iter().flat_map(|number| u32::try_from(number).unwrap_or(u32::MAX).to_le_bytes()));
    out.extend(length(comment.len())?);
    out.extend(comment);
    Ok(out)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_and_counts_beyond_the_old_fields_read_back() {
        let large = Member { size: 5 << 30, ..Member::named("large.ifc") };
        let mut bytes = large.local_header().unwrap();
        let mut members = vec![large];
        members.extend((0..70_000).map(|number| Member::named(&number.to_string())));
        bytes.extend(directory(&members, bytes.len() as u64, b"note").unwrap());
        let mut archive = zip::ZipArchive::new(io::Cursor::new(&bytes)).unwrap();
        assert_eq!((archive.len(), archive.comment()), (70_001, &b"note"[..]));
        let read = Member::read(&archive.by_index_raw(0).unwrap(), &bytes).unwrap();
        assert_eq!((read.size, read.offset, read.extra_fields), (5 << 30, 0, vec![]));
    }
}
