//! The anchor and reference sections (ISO 10303-21:2016, clauses 9 and 10), which tie a file to other files.
//!
//! They are read only as far as saving needs: where each entry stands, and which numbers it names.

use memchr::memmem;

use super::tolerant::{Reader, Stop};
use crate::error::excerpt;
use crate::model::{Entry, Model, OuterSection};

/// Reads the entries of a section whose opening was just read, and its `ENDSEC`.
pub(super) fn read(reader: &mut Reader, section: &mut OuterSection) -> Result<(), Stop> {
    let mut open: Option<Entry> = None;
    loop {
        let first = reader.next_token().ok_or(Stop::End)?;
        let start = reader.at;
        let word = reader.keyword().to_ascii_uppercase();
        if word == "ENDSEC" || word == "DATA" {
            // A section that lacks its end must not swallow the data.
            reader.at = if word == "DATA" { start } else { reader.at };
            reader.eat(b';');
            section.entries.extend(open);
            return Ok(());
        }
        let entry = open.get_or_insert_with(|| Entry { text: start..start, instances: Vec::new() });
        if word.is_empty() {
            reader.at = quoted_end(reader.text, start).unwrap_or(start + 1);
        }
        // The numbers of values, after `@`, may not be those of instances either.
        if matches!(first, b'#' | b'@')
            && let Ok(number) = reader.keyword().parse::<u64>()
        {
            section.largest_number = section.largest_number.max(number);
            entry.instances.extend((first == b'#').then_some(number));
        }
        entry.text.end = reader.at;
        if first == b';' {
            section.entries.extend(open.take());
        }
    }
}

/// The position after the string or the URI in angle brackets that starts here, if one does and is closed.
fn quoted_end(text: &[u8], start: usize) -> Option<usize> {
    let opening = text[start];
    let closing = match opening {
        b'<' => b'>',
        b'\'' => b'\'',
        _ => return None,
    };
    let rest = &text[start + 1..];
    let len = memchr::memchr2(opening, closing, rest)?;
    let is_closed = rest[len] == closing && memmem::find(&rest[..len], b"\nENDSEC;").is_none();
    is_closed.then_some(start + len + 2)
}

impl Model {
    /// Whether an anchor names an instance of this model which `is_saved` says the saved file will not have.
    pub(super) fn is_dead_anchor(&self, anchor: &Entry, is_saved: impl Fn(u64) -> bool) -> bool {
        anchor.instances.iter().any(|&number| self.numbers.get(number).is_some() && !is_saved(number))
    }

    /// The anchors that name a deleted instance.
    pub(super) fn dead_anchors(&self) -> impl Iterator<Item = &Entry> {
        let is_saved = |number| self.by_number(number).is_some();
        self.layout.header.anchors.entries.iter().filter(move |anchor| self.is_dead_anchor(anchor, is_saved))
    }

    /// Such as `<origin>`, for a message.
    pub(super) fn anchor_name(&self, anchor: &Entry) -> String {
        let text = &self.source.text[anchor.text.clone()];
        let len = quoted_end(text, 0).unwrap_or(text.len());
        excerpt(&String::from_utf8_lossy(&text[..len]))
    }
}
