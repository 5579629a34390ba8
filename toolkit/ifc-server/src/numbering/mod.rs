//! The ids under which instances are stored, where those are not their numbers in the file.
//!
//! Many programs renumber on each export, which would change every row. So such a file is stored under the ids that
//! its instances had in the revision before, and gets its own numbers back at check-out.

mod storage;
mod text;

use postgres::Transaction;
use rustc_hash::{FxHashMap, FxHashSet};
use step_io::{Model, ReadOptions, Writer};

use crate::check_in::by_table;
use crate::check_out::Revision;
use crate::error::Result;
use crate::rows::copy_out;

/// A file that has a larger number is stored under its own, so that steps and fresh ids fit SQL's integers.
const LARGEST: u64 = 1 << 60;

/// An ordinary edit keeps the ids: up to one instance in so many may be found under another number.
const TOLERATED: usize = 100;
const ALWAYS_TOLERATED: usize = 10;

/// By id, the number in the file, where that is another.
#[derive(Default)]
pub(crate) struct Numbering(FxHashMap<u64, u64>);

/// By number in the file, the id, where that is known.
type Ids = FxHashMap<u64, u64>;

impl Numbering {
    pub fn number_of(&self, id: u64) -> u64 {
        self.0.get(&id).copied().unwrap_or(id)
    }

    /// Gives the record that `records` has from `start` on its numbers in the file.
    pub fn restore(&self, records: &mut Vec<u8>, start: usize) {
        if !self.0.is_empty() {
            let stored = records.split_off(start);
            text::renumber(&stored, records, |id| self.number_of(id));
        }
    }

    fn ids(&self) -> Ids {
        self.0.iter().map(|(&id, &number)| (number, id)).collect()
    }
}

/// The numbering to store a model with, and the model under its ids unless those are its numbers.
pub(crate) fn choose(
    transaction: &mut Transaction,
    previous: &Revision,
    model: &Model,
) -> Result<(Numbering, Option<Model>)> {
    let mut ids = previous.numbering(transaction)?.ids();
    let tolerated = ALWAYS_TOLERATED.max(model.len() / TOLERATED);
    if previous.schema.name() == model.schema().name()
        && count_strangers(transaction, previous, model, &ids)? > tolerated
    {
        let matched = matched_ids(&previous.model(transaction)?, model, &ids);
        let moved = matched.iter().filter(|&(number, id)| ids.get(number).unwrap_or(number) != id);
        if moved.count() > tolerated {
            ids = matched;
        }
    }
    if ids.iter().all(|(number, id)| number == id) {
        return Ok((Numbering::default(), None));
    }
    let mut records = Writer::default();
    for instance in model.instances() {
        records.record(instance);
        records.raw("\n");
    }
    let Some(ids) = completed(ids, &records.bytes) else { return Ok((Numbering::default(), None)) };
    let mut file =
        format!("ISO-10303-21;HEADER;FILE_SCHEMA(('{}'));ENDSEC;DATA;\n", model.schema().name()).into_bytes();
    text::renumber(&records.bytes, &mut file, |number| ids.get(&number).copied().unwrap_or(number));
    drop(records);
    file.extend_from_slice(crate::check_out::FILE_END);
    let stored = ReadOptions::new().any_schema_name(true).read(file, |_| Ok(model.schema()))?;
    let moved = ids.into_iter().filter(|(number, id)| number != id).map(|(number, id)| (id, number));
    Ok((Numbering(moved.collect()), Some(stored)))
}

/// How many instances have no row of their entity under the id that their number stood for.
fn count_strangers(transaction: &mut Transaction, previous: &Revision, model: &Model, ids: &Ids) -> Result<usize> {
    let mut strangers = 0;
    for (table, slots) in by_table(model) {
        let mut stored = FxHashSet::default();
        if previous.tables.contains(&table) {
            let query =
                format!("SELECT _id FROM ONLY {table} WHERE _project = {} AND _until IS NULL", previous.project);
            copy_out(transaction, &query, |mut row| row.bigint().map(|id| _ = stored.insert(id as u64)))?;
        }
        let numbers = slots.into_iter().filter_map(|slot| Some(model.by_slot(slot)?.number()));
        strangers += numbers.filter(|number| !stored.contains(ids.get(number).unwrap_or(number))).count();
    }
    Ok(strangers)
}

fn matched_ids(old: &Model, new: &Model, old_ids: &Ids) -> Ids {
    let earlier = ifc_merge::earlier_numbers(old, new);
    let id_of = |instance: step_io::Instance| {
        let before = earlier[instance.slot() as usize]?;
        Some((instance.number(), old_ids.get(&before).copied().unwrap_or(before)))
    };
    new.instances().filter_map(id_of).collect()
}

/// An id for each number in the records, also for those of missing instances. `None` if a number is too large.
fn completed(known: Ids, records: &[u8]) -> Option<Ids> {
    let mut numbers = text::numbers(records);
    numbers.sort_unstable();
    numbers.dedup();
    let mut fresh = known.values().chain(numbers.last()).copied().max().filter(|&largest| largest < LARGEST)?;
    let taken: FxHashSet<u64> = numbers.iter().filter_map(|number| known.get(number)).copied().collect();
    let id_of = |number: u64| match known.get(&number) {
        Some(&id) => (number, id),
        None if taken.contains(&number) => {
            fresh += 1;
            (number, fresh)
        }
        None => (number, number),
    };
    Some(numbers.into_iter().map(id_of).collect())
}
