//! What stands between and after the records: section markers, signatures and stray text.

use std::ops::Range;

use super::header::strings_in;
use super::tolerant::{Raw, Reader, Stop, starts_record};
use crate::model::DataSection;

/// What stands between records.
pub(super) enum Event {
    SectionStart(DataSection),
    SectionEnd(usize),
    /// One before the end marker, where it does not belong.
    Signature(Range<usize>),
    /// Text that is no record.
    Fragment(Range<usize>),
    /// The file ends inside this.
    CutOff(Range<usize>),
    /// The end marker, up to this offset.
    FileEnd(usize),
}

/// Reads `ENDSEC;`, `DATA;` with any parameters, a signature or the end marker.
pub(super) fn marker(reader: &mut Reader) -> Result<Event, Stop> {
    if let Some(signature) = signature(reader) {
        return Ok(Event::Signature(signature));
    }
    let start = reader.at;
    let event = match reader.keyword().to_ascii_uppercase().as_str() {
        "ENDSEC" => Event::SectionEnd(start),
        "END-ISO-10303-21" => Event::FileEnd(reader.at),
        "DATA" => return data_section(reader, start).map(Event::SectionStart),
        _ => return Err(Stop::NoRecord),
    };
    reader.eat(b';');
    Ok(event)
}

/// Reads what follows the `DATA` at `start`.
fn data_section(reader: &mut Reader, start: usize) -> Result<DataSection, Stop> {
    let mut strings = Vec::new();
    if reader.eat(b'(') {
        reader.at = start;
        strings = strings_in(Raw::List(reader.call()?.values));
    }
    reader.eat(b';');
    let mut strings = strings.into_iter();
    Ok(DataSection { opening: start..reader.at, name: strings.next(), schemas: strings.collect() })
}

/// The signature sections (ISO 10303-21:2016, clause 14) after the end marker, which ends at `file_end`.
pub(super) fn signatures_after(text: &[u8], file_end: usize) -> impl Iterator<Item = Range<usize>> {
    let mut reader = Reader::new(text, file_end, None);
    reader.eat(b';');
    std::iter::from_fn(move || reader.next_token().and_then(|_| signature(&mut reader)))
}

/// Reads the signature section that starts here, if one does.
fn signature(reader: &mut Reader) -> Option<Range<usize>> {
    const OPENING: &[u8] = b"SIGNATURE";
    const CLOSING: &[u8] = b"ENDSEC";
    let start = reader.at;
    // Files may have no semicolon between this word and the content, so it cannot be read as a keyword.
    reader.text[start..].get(..OPENING.len()).filter(|word| word.eq_ignore_ascii_case(OPENING))?;
    let rest = reader.text[fragment_end(reader.text, start)..].trim_ascii_start();
    reader.at = reader.text.len() - rest.strip_prefix(CLOSING)?.len();
    reader.eat(b';');
    Some(start..reader.at)
}

/// Stray text reaches to the next record or section end.
pub(super) fn fragment_end(text: &[u8], start: usize) -> usize {
    let mut candidates = memchr::memchr2_iter(b'#', b'E', &text[start + 1..]).map(|at| start + 1 + at);
    let ends =
        |rest: &[u8]| starts_record(rest) || rest.starts_with(b"ENDSEC") || rest.starts_with(b"END-ISO-10303-21");
    let end = candidates.find(|&at| ends(&text[at..])).unwrap_or(text.len());
    start + text[start..end].trim_ascii_end().len()
}
