//! Writes an ifcZIP: the model, and then the other files of the archive that it came in, byte for byte.
//!
//! The `zip` crate writes a name only as UTF-8, which changes one in any other or an undeclared encoding, and so
//! breaks the model's link to that file. Hence the few records of the format are written here.

use std::collections::BTreeMap;
use std::io::{self, BufWriter, Cursor, Write};

use flate2::write::DeflateEncoder;
use flate2::{Compression, CrcWriter};
use zip::ZipArchive;

use super::zip_records::{self, Member};
use crate::model::Archive;

/// Writes an archive with the model that `write_model` gives, under its name in `original`, or else as `name`.
pub(super) fn pack(
    output: impl Write,
    original: Option<&Archive>,
    name: &str,
    write_model: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let mut packer = Packer { output: BufWriter::new(output), position: 0, members: Vec::new() };
    let Some(original) = original else {
        packer.add_model(Member::named(name), write_model)?;
        return packer.finish(&[]);
    };
    let mut archive = ZipArchive::new(Cursor::new(&original.bytes[..]))?;
    let mut members = Vec::new();
    for index in 0..archive.len() {
        members.push(Member::read(&archive.by_index_raw(index)?, &original.bytes)?);
    }
    let model = members.remove(original.entry);
    let others = stretches(&members, [model.offset, archive.central_directory_start()], &original.bytes);
    packer.add_model(model.namesake(), write_model)?;
    packer.copy(members, others)?;
    packer.finish(archive.comment())
}

/// By offset, the header, data and trailer of each member, which reach to the next member or to one of `stops`.
/// Members that share their data thus share it in the new archive too.
fn stretches<'a>(members: &[Member], stops: [u64; 2], bytes: &'a [u8]) -> BTreeMap<u64, &'a [u8]> {
    let mut bounds: Vec<u64> = members.iter().map(|member| member.offset).chain(stops).collect();
    bounds.sort_unstable();
    let stretch = |start: u64| {
        let next = bounds.get(bounds.partition_point(|&bound| bound <= start));
        let end = next.map_or(bytes.len(), |&end| bytes.len().min(end as usize));
        bytes.get(start as usize..end).unwrap_or_default()
    };
    members.iter().map(|member| (member.offset, stretch(member.offset))).collect()
}

struct Packer<W: Write> {
    output: BufWriter<W>,
    position: u64,
    members: Vec<Member>,
}

impl<W: Write> Packer<W> {
    /// Gives the offset at which the bytes start.
    fn append(&mut self, bytes: &[u8]) -> io::Result<u64> {
        let offset = self.position;
        self.output.write_all(bytes)?;
        self.position += bytes.len() as u64;
        Ok(offset)
    }

    fn add_model(
        &mut self,
        mut member: Member,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> io::Result<()> {
        // The header holds the sizes and comes first, and a pipe cannot be rewound to fill them in.
        let mut text = BufWriter::new(CrcWriter::new(DeflateEncoder::new(Vec::new(), Compression::default())));
        write(&mut text)?;
        let summed = text.into_inner().map_err(io::IntoInnerError::into_error)?;
        member.crc = summed.crc().sum();
        let encoder = summed.into_inner();
        member.size = encoder.total_in();
        let data = encoder.finish()?;
        member.compressed_size = data.len() as u64;
        member.offset = self.append(&member.local_header()?)?;
        self.append(&data)?;
        self.members.push(member);
        Ok(())
    }

    fn copy(&mut self, members: Vec<Member>, stretches: BTreeMap<u64, &[u8]>) -> io::Result<()> {
        let mut new_offsets = BTreeMap::new();
        for (old_offset, stretch) in stretches {
            new_offsets.insert(old_offset, self.append(stretch)?);
        }
        self.members.extend(members.into_iter().map(|member| Member { offset: new_offsets[&member.offset], ..member }));
        Ok(())
    }

    fn finish(mut self, comment: &[u8]) -> io::Result<()> {
        self.output.write_all(&zip_records::directory(&self.members, self.position, comment)?)?;
        self.output.flush()
    }
}
