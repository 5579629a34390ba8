//! Reads the data sections, a chunk at a time on every thread.
//!
//! A chunk starts where a record seems to, which might be inside a string or a comment. So its result counts only
//! if reading the text before it ended exactly there; if not, that stretch is read again in order. Chunks do not
//! depend on the number of threads, so neither does the result.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use encoding_rs::Encoding;

use super::fit::Fitter;
use super::markers::{Event, fragment_end, marker};
use super::quick::Quick;
use super::tolerant::{Reader, Stop, is_space, starts_record};
use crate::model::{Block, Cell, Entities, Record, note};
use crate::parallel::{self, into_inner, lock};
use crate::schema::Schema;
use crate::{Error, ErrorKind, limits, memory};

const CHUNK: usize = 256 << 10;

/// Consecutive records and their cells.
pub(super) struct Stretch {
    pub block: usize,
    pub cells: Range<usize>,
    pub slots: Range<usize>,
}

#[derive(Default)]
pub(super) struct Data {
    pub records: Vec<Record>,
    pub blocks: Vec<Block>,
    pub stretches: Vec<Stretch>,
    pub events: Vec<Event>,
}

/// An error and the offset that it concerns.
pub(super) type Failure = (Error, usize);

/// What one pass over some text gave.
#[derive(Default)]
struct Piece {
    text: Range<usize>,
    block: usize,
    cells: Range<usize>,
    records: Vec<Record>,
    events: Vec<Event>,
    failure: Option<Failure>,
}

struct Shared<'a> {
    text: &'a [u8],
    schema: &'static Schema,
    legacy: Option<&'static Encoding>,
    entities: &'a Mutex<Entities>,
    /// Where each chunk starts, and then the end of the text.
    bounds: Vec<usize>,
    cells_per_thread: usize,
    next_chunk: AtomicUsize,
    next_block: AtomicUsize,
    merger: Mutex<Merger>,
}

/// Joins pieces in the order of the file.
#[derive(Default)]
struct Merger {
    data: Data,
    waiting: BTreeMap<usize, Piece>,
    next_chunk: usize,
    position: usize,
    is_over: bool,
    failure: Option<Failure>,
}

pub(super) fn read(
    text: &[u8],
    start: usize,
    entities: &Mutex<Entities>,
    legacy: Option<&'static Encoding>,
    threads: usize,
) -> Result<Data, Failure> {
    let bounds = bounds(text, start);
    let threads = threads.min(bounds.len() - 1);
    // Generous guesses from real files, where a record takes 40 to 80 bytes and a value 8 to 14.
    let data = Data { records: memory::reserved(text.len() / 32), ..Data::default() };
    let shared = Shared {
        text,
        schema: { lock(entities).schema },
        legacy,
        entities,
        bounds,
        cells_per_thread: (text.len() / 6 / threads).min(1 << 30),
        next_chunk: AtomicUsize::new(0),
        next_block: AtomicUsize::new(0),
        merger: Mutex::new(Merger { data, position: start, ..Merger::default() }),
    };
    let mut blocks: Vec<(usize, Block)> =
        parallel::map(threads, vec![(); threads], |()| Worker::new(&shared).run()).into_iter().flatten().collect();
    blocks.sort_by_key(|(index, _)| *index);
    let merger = into_inner(shared.merger);
    merger.failure.map_or(Ok(Data { blocks: blocks.into_iter().map(|(_, block)| block).collect(), ..merger.data }), Err)
}

fn bounds(text: &[u8], start: usize) -> Vec<usize> {
    let record_after = |from: usize| {
        let window = &text[from..text.len().min(from + CHUNK)];
        let candidates = memchr::memchr_iter(b';', window).map(|at| window[at + 1..].trim_ascii_start());
        candidates.into_iter().find(|rest| starts_record(rest)).map(|rest| from + window.len() - rest.len())
    };
    [start]
        .into_iter()
        .chain((start + CHUNK..text.len()).step_by(CHUNK).filter_map(record_after))
        .chain([text.len()])
        .collect()
}

struct Worker<'a> {
    shared: &'a Shared<'a>,
    fitter: Fitter<'a>,
    block: Block,
    block_index: usize,
    full_blocks: Vec<(usize, Block)>,
    stack: Vec<Cell>,
    /// An emptied list of records, to use again.
    spare: Vec<Record>,
}

impl<'a> Worker<'a> {
    fn new(shared: &'a Shared<'a>) -> Self {
        Self {
            shared,
            fitter: Fitter::new(shared.schema, shared.entities),
            block: Block { cells: memory::reserved(shared.cells_per_thread), text: String::new() },
            block_index: shared.next_block.fetch_add(1, Ordering::Relaxed),
            full_blocks: Vec::new(),
            stack: Vec::new(),
            spare: Vec::new(),
        }
    }

    fn run(mut self) -> Vec<(usize, Block)> {
        let shared = self.shared;
        loop {
            let chunk = shared.next_chunk.fetch_add(1, Ordering::Relaxed);
            let Some(&[start, end]) = shared.bounds.get(chunk..chunk + 2) else { break };
            let piece = self.piece(&shared.text[..end], start..end);
            let mut merger = lock(&shared.merger);
            merger.waiting.insert(chunk, piece);
            self.merge(&mut merger);
            if merger.is_over {
                break;
            }
        }
        self.full_blocks.push((self.block_index, self.block));
        self.full_blocks
    }

    fn merge(&mut self, merger: &mut Merger) {
        while let Some(piece) = merger.waiting.remove(&merger.next_chunk).filter(|_| !merger.is_over) {
            merger.next_chunk += 1;
            if piece.text.start == merger.position {
                self.spare = merger.accept(piece);
            }
            let end = self.shared.bounds[merger.next_chunk];
            if merger.position < end && !merger.is_over {
                let piece = self.piece(self.shared.text, merger.position..end);
                self.spare = merger.accept(piece);
            }
        }
    }

    /// Reads what starts within `range`. If `text` is cut short, stops before anything that it does not hold whole.
    fn piece(&mut self, text: &[u8], range: Range<usize>) -> Piece {
        if self.block.is_full() {
            let index =
                std::mem::replace(&mut self.block_index, self.shared.next_block.fetch_add(1, Ordering::Relaxed));
            self.full_blocks.push((index, std::mem::take(&mut self.block)));
        }
        let records = std::mem::take(&mut self.spare);
        let mut piece = Piece { block: self.block_index, records, ..Piece::default() };
        let (first_cell, mut at) = (self.block.cells.len(), range.start);
        loop {
            at = self.quick_records(text, at..range.end, &mut piece.records);
            let Some(next) = (at < range.end).then(|| self.other_item(text, at, &mut piece)).flatten() else { break };
            at = next;
        }
        if self.block.has_overflowed() || self.block_index >= Record::MOST_BLOCKS {
            let message = "a record holds more than 4 GiB of values; split it";
            piece.failure.get_or_insert((Error::new(ErrorKind::Limit, message), range.start));
        }
        Piece { text: range.start..at, cells: first_cell..self.block.cells.len(), ..piece }
    }

    /// Reads well-formed records for as long as there are some.
    #[inline(never)]
    fn quick_records(&mut self, text: &[u8], range: Range<usize>, records: &mut Vec<Record>) -> usize {
        let Shared { schema, legacy, .. } = *self.shared;
        // The reader looks up to a word ahead, which must not keep it from a chunk's last record.
        let ahead = &self.shared.text[..self.shared.text.len().min(text.len() + 8)];
        let mut quick = Quick { text: ahead, schema, legacy, block: &mut self.block, stack: &mut self.stack };
        let mut at = range.start;
        while at < range.end {
            if is_space(text[at]) {
                at += 1;
                continue;
            }
            let mark = quick.block.mark();
            let Some((record, end)) = (text[at] == b'#').then(|| quick.record(at, self.block_index)).flatten() else {
                quick.block.truncate(mark);
                quick.stack.clear();
                break;
            };
            records.push(record);
            at = end;
        }
        at
    }

    /// Reads a comment, a section marker, an irregular record or stray text, and gives the position after it.
    fn other_item(&mut self, text: &[u8], start: usize, piece: &mut Piece) -> Option<usize> {
        let mut reader = Reader::new(text, start, self.shared.legacy);
        let is_whole = text.len() == self.shared.text.len();
        let outcome = match reader.next_token() {
            _ if reader.at > start => return Some(reader.at),
            None => Err(Stop::End),
            Some(b'#') => reader.record().map(Some),
            Some(b';') => return Some(start + 1),
            Some(_) => marker(&mut reader).map(|event| piece.events.push(event)).map(|()| None),
        };
        match outcome {
            Ok(Some(_)) if !is_whole && reader.notes & (note::SYNTAX | note::NO_SEMICOLON) != 0 => return None,
            Ok(Some(raw)) => {
                match (raw.number, self.fitter.record(raw, reader.notes, reader.at - start, &mut self.block)) {
                    (number, Ok(fitted)) => piece.records.push(fitted.record(number, self.block_index, start)),
                    (_, Err(error)) => piece.failure = Some((error, start)),
                }
            }
            Ok(None) => {}
            Err(Stop::End) if !is_whole => return None,
            Err(Stop::End) => {
                piece.events.push(Event::CutOff(start..text.len()));
                reader.at = text.len();
            }
            Err(Stop::TooDeep) => {
                let message = format!(
                    "brackets are nested more than {} deep; check that the file is not damaged",
                    limits::NESTING
                );
                piece.failure = Some((Error::new(ErrorKind::Limit, message), start));
            }
            Err(Stop::NoRecord) => {
                reader.at = fragment_end(text, start);
                piece.events.push(Event::Fragment(start..reader.at));
            }
        }
        let is_over = piece.failure.is_some() || matches!(piece.events.last(), Some(Event::FileEnd(_)));
        (!is_over).then_some(reader.at)
    }
}

impl Merger {
    /// Gives back the piece's list of records, emptied.
    fn accept(&mut self, mut piece: Piece) -> Vec<Record> {
        let slots = self.data.records.len()..self.data.records.len() + piece.records.len();
        if slots.end >= u32::MAX as usize {
            piece.failure = Some((
                Error::new(ErrorKind::Limit, "more than 4 billion instances; split the model"),
                piece.text.start,
            ));
        }
        self.is_over = piece.failure.is_some() || matches!(piece.events.last(), Some(Event::FileEnd(_)));
        (self.position, self.failure) = (piece.text.end, piece.failure);
        self.data.records.append(&mut piece.records);
        self.data.stretches.push(Stretch { block: piece.block, cells: piece.cells, slots });
        self.data.events.append(&mut piece.events);
        piece.records
    }
}
