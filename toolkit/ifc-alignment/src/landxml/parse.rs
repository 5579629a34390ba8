//! From bytes to elements. No entity is fetched or expanded, beyond XML's own five and character references.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesRef, BytesStart, Event};
use quick_xml::{Reader, XmlVersion};
use step_io::{Error, ErrorKind, Result};

use super::element::{Element, brief};
use crate::limits;

/// The root element. Of a child of that for which `is_wanted` is false, only the name is kept, since surfaces are
/// far larger than alignments.
pub(super) fn parse(bytes: &[u8], is_wanted: impl Fn(&str) -> bool) -> Result<Element> {
    let text = decode(bytes)?;
    let mut reader = Reader::from_str(&text);
    reader.config_mut().expand_empty_elements = true;
    let mut lines = Lines { text: text.as_bytes(), counted: 0, line: 1 };
    let mut open: Vec<Element> = Vec::new();
    let mut depth = 0;
    loop {
        let line = lines.at(reader.buffer_position());
        let event = reader.read_event().map_err(|cause| malformed(cause, lines.at(reader.error_position())))?;
        let is_kept = depth == open.len() && open.get(1).is_none_or(|section| is_wanted(&section.name));
        match event {
            Event::Start(_) if depth == limits::LANDXML_NESTING => {
                let message = format!("elements are nested more than {depth} deep; check that the file is LandXML");
                return Err(Error::new(ErrorKind::Limit, message).on_line(Some(line)));
            }
            Event::Start(tag) => {
                depth += 1;
                if is_kept {
                    open.push(element(&tag, line)?);
                }
            }
            Event::End(_) => {
                if let Some(closed) = (depth == open.len()).then(|| open.pop()).flatten() {
                    match open.last_mut() {
                        Some(parent) => parent.children.push(closed),
                        None => return Ok(closed),
                    }
                }
                depth = depth.saturating_sub(1);
            }
            Event::Text(text) if is_kept => append(&mut open, &text.into_inner()),
            Event::CData(text) if is_kept => append(&mut open, &text.into_inner()),
            Event::GeneralRef(reference) if is_kept => append(&mut open, &resolve(&reference, line)?),
            Event::Eof if open.is_empty() => return Err(malformed("it has no element", line)),
            Event::Eof => return Err(malformed("it is cut off", line)),
            _ => {}
        }
    }
}

fn malformed(cause: impl std::fmt::Display, line: u64) -> Error {
    let cause: String = cause.to_string().chars().filter(|character| !character.is_control()).take(200).collect();
    let message = format!("this is no well-formed XML ({cause}); export it again");
    Error::new(ErrorKind::InvalidValue, message).on_line(Some(line))
}

fn append(open: &mut [Element], text: &str) {
    if let Some(current) = open.last_mut().filter(|current| !(current.text.is_empty() && text.trim().is_empty())) {
        current.text.push_str(text);
    }
}

fn resolve(reference: &BytesRef, line: u64) -> Result<String> {
    if let Some(character) = reference.resolve_char_ref().map_err(|cause| malformed(cause, line))? {
        return Ok(character.into());
    }
    let name = reference.xml10_content();
    resolve_xml_entity(&name).map(str::to_owned).ok_or_else(|| {
        let message = format!("the entity &{}; is not expanded; write its text in its place", brief(&name));
        Error::new(ErrorKind::Unsupported, message).on_line(Some(line))
    })
}

fn element(tag: &BytesStart, line: u64) -> Result<Element> {
    let mut element = Element { line: Some(line), ..Element::new(tag.local_name().into_inner()) };
    for attribute in tag.attributes().with_checks(false) {
        let attribute = attribute.map_err(|cause| malformed(cause, line))?;
        if attribute.key.prefix().is_none() && attribute.key.as_namespace_binding().is_none() {
            let value = attribute.normalized_value(XmlVersion::Implicit1_0).map_err(|cause| malformed(cause, line))?;
            element.attributes.push((attribute.key.into_inner().to_owned(), value.into_owned()));
        }
    }
    Ok(element)
}

/// A file that claims UTF-8 and is none is read as Windows-1252.
fn decode(bytes: &[u8]) -> Result<Cow<'_, str>> {
    let encoding = match (Encoding::for_bom(bytes), bytes) {
        (Some((marked, _)), _) => marked,
        (None, [b'<', 0, ..]) => UTF_16LE,
        (None, [0, b'<', ..]) => UTF_16BE,
        _ => declared_encoding(bytes)?.filter(|declared| declared.is_ascii_compatible()).unwrap_or(UTF_8),
    };
    let (text, has_faults) = encoding.decode_with_bom_removal(bytes);
    Ok(if has_faults && encoding == UTF_8 { WINDOWS_1252.decode_without_bom_handling(bytes).0 } else { text })
}

fn declared_encoding(bytes: &[u8]) -> Result<Option<&'static Encoding>> {
    let start = String::from_utf8_lossy(&bytes[..bytes.len().min(200)]);
    let Ok(Event::Decl(declaration)) = Reader::from_str(start.trim_start()).read_event() else { return Ok(None) };
    let Some(Ok(label)) = declaration.encoding() else { return Ok(None) };
    let unknown = || format!("the encoding `{}` is unknown; save the file as UTF-8", brief(&label));
    Encoding::for_label(label.as_bytes()).map(Some).ok_or_else(|| Error::new(ErrorKind::Unsupported, unknown()))
}

/// Counts lines as the reader moves on.
struct Lines<'a> {
    text: &'a [u8],
    counted: usize,
    line: u64,
}

impl Lines<'_> {
    fn at(&mut self, position: u64) -> u64 {
        let position = (position as usize).clamp(self.counted, self.text.len());
        self.line += self.text[self.counted..position].iter().filter(|&&byte| byte == b'\n').count() as u64;
        self.counted = position;
        self.line
    }
}
