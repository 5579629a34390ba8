//! Opening a model: options, the choice of schema, and the steps of a load.

use std::path::Path;
use std::sync::{Arc, Mutex};

use encoding_rs::Encoding;

use super::faults::Tally;
use super::frame::{FILE_END, SECTION_END, UNNAMED_SECTION};
use super::markers::{Event, signatures_after};
use super::tolerant::{number_of_record, starts_record};
use super::{Writer, chunks, header, link};
use crate::error::excerpt;
use crate::model::{Entities, Header, Layout, Record, Source};
use crate::schema::Schema;
use crate::schema::release::{self, Likeness, Release};
use crate::{Diagnostic, DiagnosticKind, Error, ErrorKind, Model, Result, limits, parallel};

/// How to read a file. By default reading is tolerant: faults become [diagnostics](Model::diagnostics).
#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    strict: bool,
    any_schema_name: bool,
    threads: Option<usize>,
    size_limit: Option<u64>,
    legacy: Option<&'static Encoding>,
}

impl ReadOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Turns the first diagnostic into an error.
    pub fn strict(self, strict: bool) -> Self {
        Self { strict, ..self }
    }

    /// Reads the file even if its header names another schema, with a diagnostic.
    pub fn any_schema_name(self, any_schema_name: bool) -> Self {
        Self { any_schema_name, ..self }
    }

    /// The most threads to read, index and write the model with. The default is one for each core.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: Some(threads), ..self }
    }

    /// The largest file, and the largest unzipped model, in bytes. See [`limits`] for the default and the maximum.
    pub fn size_limit(self, bytes: u64) -> Self {
        Self { size_limit: Some(bytes), ..self }
    }

    /// The encoding of strings that hold raw bytes which are not UTF-8, by its WHATWG label, such as
    /// `windows-1251` or `shift_jis`. Without this they are read as Windows-1252, with a diagnostic.
    pub fn legacy_encoding(self, label: &str) -> Result<Self> {
        let legacy = Encoding::for_label(label.as_bytes()).filter(|encoding| encoding.is_ascii_compatible());
        let unknown = || format!("`{}` is no known legacy encoding; use a name such as windows-1251", excerpt(label));
        Ok(Self { legacy: Some(legacy.ok_or_else(|| Error::new(ErrorKind::UnknownName, unknown()))?), ..self })
    }

    /// Opens a file, plain or zipped, with the schema that `choose` gives for its header.
    pub fn open(
        &self,
        path: impl AsRef<Path>,
        choose: impl FnOnce(&Header) -> Result<&'static Schema>,
    ) -> Result<Model> {
        let source = Source::read(path.as_ref(), self.limit(), parallel::threads(self.threads));
        source.and_then(|source| self.load(source, choose)).map_err(|error| error.in_file(Some(path.as_ref())))
    }

    /// Like [`open`](Self::open), for the bytes of a file.
    pub fn read(
        &self,
        bytes: impl Into<Vec<u8>>,
        choose: impl FnOnce(&Header) -> Result<&'static Schema>,
    ) -> Result<Model> {
        self.load(Source::from_bytes(bytes.into(), self.limit())?, choose)
    }

    fn limit(&self) -> u64 {
        self.size_limit.unwrap_or(limits::DEFAULT_SIZE).min(limits::LARGEST_SIZE)
    }

    pub(super) fn load(
        &self,
        mut source: Source,
        choose: impl FnOnce(&Header) -> Result<&'static Schema>,
    ) -> Result<Model> {
        source.threads = parallel::threads(self.threads);
        let mut tally = Tally::default();
        let mut header = header::read(&source.text, self.legacy)?;
        let schema = choose(&header.header)?;
        let schema_line = || header.records[2].as_ref().map(|record| source.line(record.start));
        if let Some(message) = self.compare(&header.header, schema).map_err(|error| error.on_line(schema_line()))? {
            tally.add(DiagnosticKind::Schema, || Diagnostic::new(DiagnosticKind::Schema, schema_line(), message));
        }
        for (at, message) in std::mem::take(&mut header.faults) {
            tally.add(DiagnosticKind::Header, || {
                Diagnostic::new(DiagnosticKind::Header, Some(source.line(at)), message)
            });
        }
        #[cfg(feature = "zip")]
        if let Some(archive) = source.archive.as_ref().filter(|archive| archive.other_models > 0) {
            let (name, others) = (excerpt(&archive.name), archive.other_models);
            let message =
                format!("the archive holds {others} more models besides {name}, which was read; unzip it to read them");
            tally.add(DiagnosticKind::Archive, || Diagnostic::new(DiagnosticKind::Archive, None, message));
        }

        let (threads, entities) = (source.threads, Mutex::new(Entities::new(schema)));
        let data = chunks::read(&source.text, header.data_start, &entities, self.legacy, threads);
        let data = data.map_err(|(error, at)| error.on_line(Some(source.line(at))))?;
        let (record_count, block_count) = (data.records.len(), data.blocks.len());
        let mut model =
            Model::unlinked(parallel::into_inner(entities), source, header.header.clone(), data.records, data.blocks);
        let mut duplicates = link::link(&mut model, &data.stretches, threads);
        report_duplicates(&model, &duplicates, &mut tally);
        duplicates.sort_unstable();
        let mut layout = Layout { record_count, block_count, header, duplicates, ..Layout::default() };
        report_events(&model, data.events, &mut layout, &mut tally);
        model.numbers.largest = model.numbers.largest.max(largest_unread_number(&layout, &model.source.text));
        model.layout = Arc::new(layout);
        let suspects = model
            .records
            .iter()
            .zip(0..)
            .filter(|(record, _)| record.has(Record::SUSPECT) && !record.has(Record::DEAD));
        suspects.for_each(|(_, slot)| tally.add_instance(model.at(slot)));
        (model.diagnostics, model.diagnostic_count) = tally.finish();
        match model.diagnostics.first().filter(|_| self.strict) {
            Some(first) => {
                Err(Error::new(ErrorKind::Strict, format!("{} (refused, as reading is strict)", first.message))
                    .on_line(first.line))
            }
            None => Ok(model),
        }
    }

    /// Fails if the header names another schema, and words a diagnostic if it names a near one.
    fn compare(&self, header: &Header, schema: &Schema) -> Result<Option<String>> {
        let Some(named) = header.schema_name() else {
            return Ok(Some(format!("the header names no schema; the file was read as {}", schema.name())));
        };
        let likeness = schema.names().map(|own| release::likeness(named, own)).max();
        let (shown, own) = (excerpt(named), schema.name());
        match likeness {
            Some(Likeness::Same) => Ok(None),
            Some(Likeness::Other) | None if !self.any_schema_name => {
                let remedy = match Release::nearest(named) {
                    Some(release) => format!("open it with the `{}` crate", release.crate_name()),
                    None => "generate bindings for it with ifc-codegen".to_owned(),
                };
                Err(Error::new(ErrorKind::WrongSchema, format!("the file's schema is {shown}, not {own}; {remedy}")))
            }
            _ => Ok(Some(format!(
                "the file's schema is {shown}, but it was read as {own}; use its own schema for an exact reading"
            ))),
        }
    }
}

/// New instances must not take the number of an anchor, a reference or a record that could not be read.
fn largest_unread_number(layout: &Layout, text: &[u8]) -> u64 {
    let unread = layout.fragments.iter().filter_map(|fragment| number_of_record(&text[fragment.clone()]));
    let outer = [&layout.header.anchors, &layout.header.references].map(|section| section.largest_number);
    unread.chain(outer).max().unwrap_or(0)
}

fn report_duplicates(model: &Model, duplicates: &[(u32, u32)], tally: &mut Tally) {
    for &(first, later) in duplicates {
        tally.add(DiagnosticKind::DuplicateId, || {
            let [first_line, line] = [first, later].map(|slot| model.source.line(model.at(slot).record().start()));
            let number = model.at(first).number();
            let message = format!(
                "#{number} is defined again; the record on line {first_line} counts, and this one is kept as text"
            );
            Diagnostic { id: Some(number), ..Diagnostic::new(DiagnosticKind::DuplicateId, Some(line), message) }
        });
    }
}

fn report_events(model: &Model, events: Vec<Event>, layout: &mut Layout, tally: &mut Tally) {
    let text = &model.source.text;
    let mut report = |kind, at: usize, problem: &str| {
        tally.add(kind, || {
            let shown =
                excerpt(String::from_utf8_lossy(&text[at..text.len().min(at + 200)]).lines().next().unwrap_or(""));
            let message = if shown.is_empty() { problem.to_owned() } else { format!("{problem}: {shown}") };
            Diagnostic::new(kind, Some(model.source.line(at)), message)
        });
    };
    if !matches!(events.last(), Some(Event::FileEnd(_) | Event::CutOff(_))) {
        report(
            DiagnosticKind::Truncated,
            text.len(),
            "the file has no end marker and may be cut off; export or download it again",
        );
    }
    let last_record = model.records.last().map_or(0, |record| record.start());
    for event in events {
        match event {
            Event::SectionStart(section) => layout.data_sections.push(section),
            Event::Signature(range) => {
                report(DiagnosticKind::Syntax, range.start, "this belongs after the end marker");
                layout.signatures.push(range);
            }
            Event::SectionEnd(at) => layout.section_end = Some(at).filter(|&at| at > last_record),
            Event::Fragment(range) => {
                report(DiagnosticKind::Syntax, range.start, "this text is no record and was passed over");
                layout.fragments.push(range);
            }
            Event::CutOff(range) => {
                report(
                    DiagnosticKind::Truncated,
                    range.start,
                    "the file is cut off, so export or download it again; it ends inside",
                );
                layout.fragments.push(range);
            }
            Event::FileEnd(end) => {
                layout.signatures.extend(signatures_after(text, end));
                if let Some(at) = memchr::memchr_iter(b'#', &text[end..]).find(|at| starts_record(&text[end + at..])) {
                    report(
                        DiagnosticKind::Syntax,
                        end + at,
                        "records after the end marker were passed over, starting with",
                    );
                    layout.fragments.push(end + at..text.len());
                }
            }
        }
    }
}

impl Model {
    /// An empty model with a new header.
    pub fn new(schema: &'static Schema) -> Self {
        let mut file = Writer::default();
        file.header_section(&Header::new(schema.name()), []);
        file.line(UNNAMED_SECTION.as_bytes());
        file.raw(SECTION_END);
        file.raw(FILE_END);
        let options = ReadOptions::new().any_schema_name(true);
        options.read(file.bytes, |_| Ok(schema)).expect("a header of our own making is readable")
    }

    /// Opens a file, plain or zipped, with the default [`ReadOptions`].
    pub fn open(path: impl AsRef<Path>, schema: &'static Schema) -> Result<Self> {
        ReadOptions::new().open(path, |_| Ok(schema))
    }

    /// Reads the bytes of a file, plain or zipped, with the default [`ReadOptions`].
    pub fn from_bytes(bytes: impl Into<Vec<u8>>, schema: &'static Schema) -> Result<Self> {
        ReadOptions::new().read(bytes, |_| Ok(schema))
    }
}
