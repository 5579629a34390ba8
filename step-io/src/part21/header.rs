//! The header section.

use std::path::Path;

use encoding_rs::Encoding;

use super::header_fields::{Field, RECORDS};
use super::tolerant::{Call, Raw, Reader, Stop, starts_record};
use super::{Writer, anchors};
use crate::model::{Header, HeaderText, Node, Source};
use crate::{Error, ErrorKind, Result, limits};

impl Header {
    /// Reads only the header of a file, plain or zipped, however large the file is.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let attempt = |len: usize| {
            let (source, is_whole) = Source::read_head(path, len)?;
            // The end of a part of a file can pass for the end of a header.
            let text =
                read(&source.text, None).map(|text| (text.data_start < source.text.len() || is_whole, text.header));
            Ok((text, is_whole))
        };
        let header = attempt(64 << 10).and_then(|first| match first {
            (Ok((true, header)), _) => Ok(header),
            (Err(error), true) => Err(error),
            _ => attempt(limits::HEADER_SIZE + 1)?.0.map(|(_, header)| header),
        });
        header.map_err(|error| error.in_file(Some(path)))
    }

    pub(crate) fn new(schema: &str) -> Self {
        let writer = concat!("step-io ", env!("CARGO_PKG_VERSION"));
        Self {
            description: vec![String::new()],
            implementation_level: "2;1".to_owned(),
            time_stamp: time_stamp(now()),
            author: vec![String::new()],
            organization: vec![String::new()],
            preprocessor_version: writer.to_owned(),
            originating_system: writer.to_owned(),
            schema_identifiers: vec![schema.to_ascii_uppercase()],
            ..Self::default()
        }
    }

    /// Writes one of [`RECORDS`].
    pub(super) fn write(&self, record: usize, writer: &mut Writer) {
        let one = std::slice::from_ref;
        let fields: &[&[String]] = match record {
            0 => &[&self.description, one(&self.implementation_level)],
            1 => &[
                one(&self.name),
                one(&self.time_stamp),
                &self.author,
                &self.organization,
                one(&self.preprocessor_version),
                one(&self.originating_system),
                one(&self.authorization),
            ],
            _ => &[&self.schema_identifiers],
        };
        writer.raw(RECORDS[record].name);
        writer.bracketed(fields.iter().zip(RECORDS[record].fields), |writer, (field, shape)| match (shape, field) {
            (Field::Text(_), [text]) => writer.node(Node::String(text)),
            // The header schema wants at least one member.
            (_, []) => writer.raw("('')"),
            _ => writer.bracketed(field.iter(), |writer, text| writer.node(Node::String(text))),
        });
        writer.raw(";");
    }

    /// Takes the fields of one of [`RECORDS`].
    fn fill(&mut self, record: usize, values: Vec<Raw>) {
        let mut fields = values.into_iter().map(strings_in);
        let [a, b, c, d, e, f, g] = std::array::from_fn(|_| fields.next().unwrap_or_default());
        match record {
            0 => (self.description, self.implementation_level) = (a, b.concat()),
            1 => {
                (self.name, self.time_stamp, self.author, self.organization) = (a.concat(), b.concat(), c, d);
                (self.preprocessor_version, self.originating_system, self.authorization) =
                    (e.concat(), f.concat(), g.concat());
            }
            _ => self.schema_identifiers = a,
        }
    }
}

pub(super) fn strings_in(raw: Raw) -> Vec<String> {
    match raw {
        Raw::String(text) => vec![text],
        Raw::List(members) => members.into_iter().flat_map(strings_in).collect(),
        _ => Vec::new(),
    }
}

/// Seconds since 1970.
#[cfg(not(all(target_family = "wasm", target_os = "unknown")))]
pub(crate) fn now() -> u64 {
    std::time::UNIX_EPOCH.elapsed().map_or(0, |since| since.as_secs())
}

/// Seconds since 1970. The standard library's clock panics where there is no operating system.
#[cfg(all(target_family = "wasm", target_os = "unknown"))]
pub(crate) fn now() -> u64 {
    #[wasm_bindgen::prelude::wasm_bindgen]
    extern "C" {
        #[wasm_bindgen(js_namespace = Date, js_name = now)]
        fn milliseconds() -> f64;
    }
    (milliseconds() / 1000.0) as u64
}

fn time_stamp(seconds: u64) -> String {
    let is_leap = |year: u64| year.is_multiple_of(4) && (!year.is_multiple_of(100) || year.is_multiple_of(400));
    let (mut year, mut month, mut day) = (1970, 0, seconds / 86_400);
    loop {
        let len = [31, 28 + u64::from(is_leap(year)), 31, 30, 31, 30, 31, 31, 30, 31, 30, 31][month];
        if day < len {
            break;
        }
        (year, month, day) = (year + u64::from(month == 11), (month + 1) % 12, day - len);
    }
    format!(
        "{year}-{:02}-{:02}T{:02}:{:02}:{:02}+00:00",
        month + 1,
        day + 1,
        seconds / 3600 % 24,
        seconds / 60 % 60,
        seconds % 60
    )
}

/// The position after `ISO-10303-21;`, which may follow other text.
pub(super) fn find_start(text: &[u8]) -> Result<usize> {
    let text = &text[..text.len().min(1 << 20)];
    let mut starts = memchr::memchr2_iter(b'I', b'i', text)
        .filter(|&at| at == 0 || !text[at - 1].is_ascii_alphanumeric() && text[at - 1] != b'-');
    let marker = starts.find_map(|at| {
        let mut reader = Reader::new(&text[..text.len().min(at + 64)], at, None);
        (reader.keyword().eq_ignore_ascii_case("ISO-10303-21") && reader.eat(b';')).then_some(reader.at)
    });
    marker.ok_or_else(|| {
        let message = match text.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(text).trim_ascii_start() {
            [] => "the file is empty; export or download the model again",
            [b'<', ..] => "this is XML or HTML, not STEP text; export the model as .ifc, or check the download",
            [b'{' | b'[', ..] => "this is JSON, not STEP text; export the model as .ifc",
            [0x1F, 0x8B, ..] => "this is a gzip file; unpack it first",
            start if start.starts_with(b"version https://git-lfs") => {
                "this is a Git LFS pointer; fetch the file with `git lfs pull`"
            }
            _ => "this is not a STEP file, as `ISO-10303-21;` is not near its start; export the model as .ifc",
        };
        Error::new(ErrorKind::NotStep, message)
    })
}

pub(super) fn read(text: &[u8], legacy: Option<&'static Encoding>) -> Result<HeaderText> {
    let mut reader = Reader::new(&text[..text.len().min(limits::HEADER_SIZE)], find_start(text)?, legacy);
    let mut found = HeaderText::default();
    found.read(&mut reader).map_err(|stop| match stop {
        Stop::TooDeep => Error::new(
            ErrorKind::Limit,
            "brackets in the header are nested too deep; check that the file is not damaged",
        ),
        _ if text.len() > limits::HEADER_SIZE => {
            Error::new(ErrorKind::Limit, "the header does not end within 16 MiB; check that the file is not damaged")
        }
        _ => Error::new(ErrorKind::NotStep, "the file ends inside its header; export or download the model again"),
    })?;
    for (record, required) in found.records.iter().zip(RECORDS) {
        found.faults.extend(record.is_none().then(|| (found.end, format!("the header has no {}", required.name))));
    }
    Ok(found)
}

impl HeaderText {
    fn read(&mut self, reader: &mut Reader) -> Result<(), Stop> {
        let mut end = None;
        self.data_start = loop {
            if reader.next_token().is_none() {
                break end.map(|_| reader.at).ok_or(Stop::End)?;
            }
            let start = reader.at;
            match reader.keyword().to_ascii_uppercase().as_str() {
                "DATA" | "END-ISO-10303-21" => break start,
                "" if starts_record(&reader.text[start..]) => break start,
                "HEADER" => _ = reader.eat(b';'),
                "ENDSEC" => {
                    end.get_or_insert(start);
                    reader.eat(b';');
                }
                name @ ("ANCHOR" | "REFERENCE") if reader.eat(b';') => {
                    anchors::read(reader, if name == "ANCHOR" { &mut self.anchors } else { &mut self.references })?;
                    self.faults.push((start, format!("the {name} section is kept, but other files are not followed")));
                }
                _ => {
                    (reader.at, reader.notes) = (start, 0);
                    match reader.call() {
                        Ok(call) => self.record(call, start, reader),
                        Err(Stop::NoRecord) => {
                            reader.at = start
                                + memchr::memchr3(b';', b'\n', b'\r', &reader.text[start..]).ok_or(Stop::End)?
                                + 1;
                            self.faults.push((start, "text in the header is no record and was passed over".to_owned()));
                        }
                        Err(stop) => return Err(stop),
                    }
                }
            }
        };
        self.end = end.unwrap_or(self.data_start);
        Ok(())
    }

    fn record(&mut self, call: Call, start: usize, reader: &mut Reader) {
        reader.finish();
        let known = RECORDS.iter().position(|required| required.name.eq_ignore_ascii_case(&call.name));
        let Some(record) = known.filter(|&record| self.records[record].is_none()) else {
            return self.others.push(start..reader.at);
        };
        self.records[record] = Some(start..reader.at);
        self.faults.extend(RECORDS[record].fault(&call.values, reader.notes).map(|fault| (start, fault)));
        self.header.fill(record, call.values);
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn time_stamps_follow_the_calendar() {
        assert_eq!(super::time_stamp(0), "1970-01-01T00:00:00+00:00");
        assert_eq!(super::time_stamp(1_709_251_199), "2024-02-29T23:59:59+00:00");
        assert_eq!(super::time_stamp(4_107_542_400), "2100-03-01T00:00:00+00:00");
    }
}
