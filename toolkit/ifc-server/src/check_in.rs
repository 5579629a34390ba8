//! Stores a model as a revision. A row holds from one revision until another, so only what changed is written.

use std::collections::BTreeMap;

use ifc_views::{Filter, SHIPPED};
use postgres::Transaction;
use rustc_hash::FxHashMap;
use step_io::schema::Schema;
use step_io::{Instance, Model, Writer};
use twox_hash::XxHash3_128;

use crate::check_out::{Revision, TRIMMED};
use crate::error::{OrFail, Result};
use crate::rows::{Stamp, Table, copy_in, copy_out};
use crate::{numbering, releases};

/// How many rows one statement ends.
const BATCH: usize = 20_000;

/// What is said about a revision.
pub(crate) struct Entry<'a> {
    pub project: i32,
    pub author: &'a str,
    pub message: &'a str,
    pub base: Option<i32>,
}

/// The shipped views are cut at check-in, so that a check-out reads only their rows.
struct Cuts {
    /// By slot, a bit for each view that has the record unchanged.
    whole: Vec<u8>,
    /// The slot, the view's bit and the record, where a view has less of it.
    trimmed: Vec<(u32, i32, Vec<u8>)>,
}

fn cut(model: &Model) -> Result<Cuts> {
    let mut cuts = Cuts { whole: vec![0; model.slot_count() as usize], trimmed: Vec::new() };
    for (place, view) in SHIPPED.iter().filter_map(|it| ifc_views::shipped(it.0)).enumerate() {
        let filter = Filter::new(model.schema(), &view)?;
        let selection = filter.select(model);
        for instance in model.instances().filter(|&it| selection.has(it)) {
            if selection.has_whole(instance) {
                cuts.whole[instance.slot() as usize] |= 1 << place;
            } else {
                let mut writer = Writer::default();
                selection.write(instance, &mut writer);
                cuts.trimmed.push((instance.slot(), 1 << place, writer.bytes));
            }
        }
    }
    Ok(cuts)
}

/// The slots of the instances of each table.
pub(crate) fn by_table(model: &Model) -> BTreeMap<String, Vec<u32>> {
    let mut by_entity: FxHashMap<_, Vec<u32>> = FxHashMap::default();
    for instance in model.instances() {
        let entity = Some(instance.entity()).filter(|it| !it.is_unknown() && !it.is_complex());
        by_entity.entry(entity.map(|it| it.index())).or_default().push(instance.slot());
    }
    let name =
        |index: Option<usize>| releases::table(model.schema(), index.and_then(|it| model.schema().entities().get(it)));
    by_entity.into_iter().map(|(index, slots)| (name(index), slots)).collect()
}

/// The caller holds the project's lock, and `previous` is its newest revision.
pub(crate) fn store(
    transaction: &mut Transaction,
    entry: &Entry,
    previous: Option<&Revision>,
    file: &Model,
) -> Result<i32> {
    let number = previous.map_or(1, |it| it.number + 1);
    let chosen = previous.map(|previous| numbering::choose(transaction, previous, file)).transpose()?;
    let (numbering, renumbered) = chosen.unwrap_or_default();
    numbering.store(transaction, entry.project, number)?;
    let model = renumbered.as_ref().unwrap_or(file);
    let (cuts, mut tables) = (cut(model)?, by_table(model));
    let names: Vec<String> = tables.keys().cloned().collect();
    let earlier = previous.map_or(&[][..], |it| &it.tables);
    earlier.iter().for_each(|name| _ = tables.entry(name.clone()).or_default());
    // Rows are ended by their address, and a table without statistics would be scanned for each batch of them.
    transaction.batch_execute("SET LOCAL enable_seqscan = off; SET LOCAL jit = off").or_fail()?;
    let mut update = Update { transaction, schema: model.schema(), project: entry.project, number };
    for (name, slots) in &tables {
        update.table(
            name,
            earlier.contains(name),
            slots.iter().filter_map(|&it| model.by_slot(it)),
            |instance, text| {
                text.record(instance);
                (instance, cuts.whole[instance.slot() as usize].into())
            },
        )?;
    }
    let trimmed = cuts.trimmed.iter().filter_map(|(slot, view, record)| Some((model.by_slot(*slot)?, *view, record)));
    update.table(TRIMMED, previous.is_some(), trimmed, |(instance, view, record), text| {
        text.bytes.extend_from_slice(record);
        (instance, view)
    })?;
    let views: Vec<_> = SHIPPED.iter().map(|it| it.0).collect();
    let insert = "INSERT INTO ifc.revision (project, number, author, message, base, schema, instances, tables, views, \
        file_start, file_end) VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11)";
    let Entry { project, author, message, base } = entry;
    let (schema, count, start, end) = (model.schema().name(), model.len() as i64, file.file_start(), file.file_end());
    transaction
        .execute(insert, &[project, &number, author, message, base, &schema, &count, &names, &views, &start, &end])
        .or_fail()?;
    Ok(number)
}

struct Update<'a, 't> {
    transaction: &'a mut Transaction<'t>,
    schema: &'static Schema,
    project: i32,
    number: i32,
}

impl Update<'_, '_> {
    /// Makes a table's current rows those of `items`. `write` gives each one's record, instance and views.
    fn table<'m, T>(
        &mut self,
        name: &str,
        has_rows: bool,
        items: impl Iterator<Item = T>,
        write: impl Fn(T, &mut Writer) -> (Instance<'m>, i32),
    ) -> Result<()> {
        let (project, since) = (self.project, self.number);
        let mut current: FxHashMap<(i64, i64), [u8; 6]> = FxHashMap::default();
        if has_rows {
            let query =
                format!("SELECT _id, _hash, ctid FROM ONLY {name} WHERE _project = {project} AND _until IS NULL");
            copy_out(self.transaction, &query, |mut row| {
                current.insert((row.bigint()?, row.bigint()?), row.field()?.try_into().ok()?);
                Some(())
            })?;
        }
        let mut items = items.peekable();
        if items.peek().is_some() {
            let table = Table::describe(self.transaction, self.schema, name)?;
            let (mut text, mut scratch) = (Writer::default(), Default::default());
            copy_in(self.transaction, name, items, |item, out| {
                text.bytes.clear();
                let (instance, views) = write(item, &mut text);
                let hash = XxHash3_128::oneshot_with_seed(views as u64, &text.bytes) as i64;
                if current.remove(&(instance.number() as i64, hash)).is_none() {
                    table.encode(instance, &text.bytes, &Stamp { project, since, views, hash }, &mut scratch, out);
                }
            })?;
        }
        let mut ended: Vec<_> = current.into_values().collect();
        ended.sort_unstable();
        for batch in ended.chunks(BATCH) {
            let address = |&[a, b, c, d, e, f]: &[u8; 6]| {
                format!("\"({},{})\"", u32::from_be_bytes([a, b, c, d]), u16::from_be_bytes([e, f]))
            };
            let addresses = batch.iter().map(address).collect::<Vec<_>>().join(",");
            let end = format!("UPDATE ONLY {name} SET _until = {since} WHERE ctid = ANY ('{{{addresses}}}'::tid[])");
            self.transaction.batch_execute(&end).or_fail()?;
        }
        Ok(())
    }
}
