//! The framing of binary COPY: a signature, then rows of counted fields, each after its length.

use std::io::{BufReader, Read, Write};

use postgres::GenericClient;

use crate::error::{Error, OrFail, Result};

const SIGNATURE: &[u8; 19] = b"PGCOPY\n\xff\r\n\0\0\0\0\0\0\0\0\0";
const BATCH: usize = 1 << 16;

/// The bytes of a row or of an array that are still to be read.
pub(crate) struct Fields<'a>(pub(super) &'a [u8]);

impl<'a> Fields<'a> {
    pub(super) fn number(&mut self) -> Option<i32> {
        let (bytes, rest) = self.0.split_first_chunk()?;
        self.0 = rest;
        Some(i32::from_be_bytes(*bytes))
    }

    /// The next field, unless it is null.
    pub fn field(&mut self) -> Option<&'a [u8]> {
        let len = usize::try_from(self.number()?).ok()?;
        self.0.split_off(..len)
    }

    pub fn bigint(&mut self) -> Option<i64> {
        Some(i64::from_be_bytes(self.field()?.try_into().ok()?))
    }
}

/// Adds a field, which is null if `write` gives up.
pub(super) fn put(out: &mut Vec<u8>, write: impl FnOnce(&mut Vec<u8>) -> Option<()>) {
    let start = out.len();
    out.extend((-1_i32).to_be_bytes());
    match write(out).and_then(|()| i32::try_from(out.len() - start - 4).ok()) {
        Some(len) => out[start..start + 4].copy_from_slice(&len.to_be_bytes()),
        None => out.truncate(start + 4),
    }
}

pub(super) fn append(out: &mut Vec<u8>, bytes: impl AsRef<[u8]>) -> Option<()> {
    out.extend_from_slice(bytes.as_ref());
    Some(())
}

/// Loads into a table what `write` makes of each item.
pub(crate) fn copy_in<T>(
    client: &mut impl GenericClient,
    table: &str,
    items: impl Iterator<Item = T>,
    mut write: impl FnMut(T, &mut Vec<u8>),
) -> Result<()> {
    let mut stream = client.copy_in(&format!("COPY {table} FROM STDIN (FORMAT binary)")).or_fail()?;
    let mut batch = SIGNATURE.to_vec();
    for item in items {
        write(item, &mut batch);
        if batch.len() > BATCH {
            stream.write_all(&batch).or_fail()?;
            batch.clear();
        }
    }
    batch.extend((-1_i16).to_be_bytes());
    stream.write_all(&batch).or_fail()?;
    stream.finish().map(drop).or_fail()
}

/// Hands each row of a query to `read`, which gives up on one that it cannot understand.
pub(crate) fn copy_out(
    client: &mut impl GenericClient,
    query: &str,
    mut read: impl FnMut(Fields) -> Option<()>,
) -> Result<()> {
    let stream = client.copy_out(&format!("COPY ({query}) TO STDOUT (FORMAT binary)")).or_fail()?;
    let (mut stream, mut row) = (BufReader::new(stream), Vec::new());
    let (mut count, mut len) = ([0; 2], [0; 4]);
    stream.read_exact(&mut [0; SIGNATURE.len()]).or_fail()?;
    loop {
        stream.read_exact(&mut count).or_fail()?;
        if i16::from_be_bytes(count) < 0 {
            return stream.read_to_end(&mut row).map(drop).or_fail();
        }
        row.clear();
        for _ in 0..i16::from_be_bytes(count) {
            stream.read_exact(&mut len).or_fail()?;
            row.extend(len);
            let start = row.len();
            row.resize(start + i32::from_be_bytes(len).max(0) as usize, 0);
            stream.read_exact(&mut row[start..]).or_fail()?;
        }
        read(Fields(&row)).ok_or_else(|| Error::internal(format!("a row was changed from outside: {query}")))?;
    }
}
