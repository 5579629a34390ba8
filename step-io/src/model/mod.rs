//! The store: instances, their values, indexes and edits. `docs/architecture.md` states its invariants.

mod borrowed;
mod cell;
mod copy;
mod delete;
mod diagnostic;
mod edit;
mod edited;
mod encode;
mod entities;
mod global_ids;
mod graft;
mod header;
mod history;
mod instance;
mod inverse;
mod layout;
mod lines;
mod node;
mod numbers;
mod record;
mod source;
mod succession;

use std::fmt;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, OnceLock};

pub use borrowed::{InvalidValue, Members, MembersIter, TypedValue, ValueRef};
pub(crate) use cell::{ANY_DOMAIN, Block, Cell, rare};
pub use copy::CopyOptions;
pub(crate) use delete::{Deletion, Outcome};
pub use diagnostic::{Diagnostic, DiagnosticKind};
pub use edit::InstanceMut;
pub use encode::Held;
pub(crate) use entities::Entities;
pub use header::Header;
pub(crate) use history::atomically;
pub use instance::Instance;
pub(crate) use inverse::Role;
pub use inverse::{Referrers, Use};
pub(crate) use layout::{DataSection, Entry, HeaderText, Layout, OuterSection};
pub(crate) use node::{At, Node, Run};
pub(crate) use numbers::Numbers;
pub(crate) use record::{Record, Trailer, note};
#[cfg(feature = "zip")]
pub(crate) use source::Archive;
pub(crate) use source::{LeftOut, Source, Wide};

use crate::schema::{Entity, Schema};
use crate::value::InstanceId;
use crate::{Error, ErrorKind, Result};

/// The instances of one file, of any schema, read and written by name.
///
/// The `Model` of a generated crate is a [`TypedModel`](crate::TypedModel) and derefs to this one, so code written
/// here serves every schema. A clone is another model: the original's ids do not work in it, though numbers do.
#[derive(Clone)]
pub struct Model {
    pub(crate) token: Token,
    pub(crate) entities: Entities,
    pub(crate) source: Arc<Source>,
    pub(crate) layout: Arc<Layout>,
    pub(crate) header: Header,
    /// By slot. Those of the file come first, in its order. A slot is never used twice.
    pub(crate) records: Vec<Record>,
    pub(crate) blocks: Vec<Block>,
    pub(crate) numbers: Numbers,
    pub(crate) live: usize,
    pub(crate) diagnostics: Vec<Diagnostic>,
    pub(crate) diagnostic_count: usize,
    pub(crate) history: history::History,
    edited: edited::EditedValues,
    /// By entity, the slots of its instances, deleted ones included.
    by_entity: OnceLock<Vec<Vec<u32>>>,
    inverses: OnceLock<inverse::InverseIndex>,
    global_ids: OnceLock<global_ids::GlobalIds>,
}

/// Tells the ids of one model from those of all others.
pub(crate) struct Token(pub u32);

impl Token {
    fn new() -> Self {
        static NEXT: AtomicU32 = AtomicU32::new(0);
        Self(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}

impl Clone for Token {
    fn clone(&self) -> Self {
        Self::new()
    }
}

impl Model {
    /// A model whose references are still to be linked.
    pub(crate) fn unlinked(
        entities: Entities,
        source: Source,
        header: Header,
        records: Vec<Record>,
        blocks: Vec<Block>,
    ) -> Self {
        Self {
            token: Token::new(),
            entities,
            source: Arc::new(source),
            layout: Arc::default(),
            header,
            live: records.len(),
            records,
            blocks,
            numbers: Numbers::default(),
            diagnostics: Vec::new(),
            diagnostic_count: 0,
            history: history::History::default(),
            edited: edited::EditedValues::default(),
            by_entity: OnceLock::new(),
            inverses: OnceLock::new(),
            global_ids: OnceLock::new(),
        }
    }

    /// The schema that the model is read with.
    #[inline]
    pub fn schema(&self) -> &'static Schema {
        self.entities.schema
    }

    /// The file's header.
    pub fn header(&self) -> &Header {
        &self.header
    }

    /// The number of instances.
    pub fn len(&self) -> usize {
        self.live
    }

    /// Whether there are no instances.
    pub fn is_empty(&self) -> bool {
        self.live == 0
    }

    /// What did not fit the schema or the format when the file was read, in the order of its lines.
    ///
    /// The list is [bounded](crate::limits::DIAGNOSTICS): a last entry counts what it leaves out, and
    /// [`Instance::diagnostics`] gives all that concern one instance.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// How many faults the file had, those left out of [`diagnostics`](Self::diagnostics) included.
    pub fn diagnostic_count(&self) -> usize {
        self.diagnostic_count
    }

    /// The instance with this id. Fails if it was deleted or belongs to another model.
    pub fn instance(&self, id: impl Into<InstanceId>) -> Result<Instance<'_>> {
        self.instance_by_id(id.into())
    }

    #[inline]
    pub(crate) fn instance_by_id(&self, id: InstanceId) -> Result<Instance<'_>> {
        let problem = match self.records.get(id.slot as usize) {
            Some(record) if id.model == self.token.0 && !record.has(Record::DEAD) => return Ok(self.at(id.slot)),
            Some(_) if id.model == self.token.0 => {
                "was deleted, or its creation was undone; look the instance up again"
            }
            _ => "belongs to another model; copy the instance into this one first",
        };
        Err(Error::new(ErrorKind::NoSuchInstance, format!("{id} {problem}")))
    }

    /// The instance that the file calls `#number`.
    pub fn by_number(&self, number: u64) -> Option<Instance<'_>> {
        self.numbers.get(number).filter(|&slot| self.is_alive(slot)).map(|slot| self.at(slot))
    }

    /// All instances: those of the file in its order, then those added.
    pub fn instances(&self) -> impl DoubleEndedIterator<Item = Instance<'_>> + Clone {
        (0..self.records.len() as u32).filter(|&slot| self.is_alive(slot)).map(|slot| self.at(slot))
    }

    /// The instances of an entity and its subtypes, ordered like [`instances`](Self::instances).
    pub fn instances_of(&self, entity: &str) -> Result<Instances<'_>> {
        match self.entities.find(entity) {
            Some(entity) => Ok(self.extent(entity)),
            None => self.schema().require_entity(entity).map(|entity| self.extent(entity)),
        }
    }

    /// Each entity that has instances, with their number. Instances of subtypes count for those alone.
    pub fn entity_counts(&self) -> Vec<(&Entity, usize)> {
        let mut counts = vec![0; self.entities.len()];
        let live = self.records.iter().filter(|record| !record.has(Record::DEAD));
        live.for_each(|record| counts[usize::from(record.entity())] += 1);
        let mut counts: Vec<_> =
            (0..).zip(counts).filter(|it| it.1 > 0).map(|it| (self.entities.get(it.0), it.1)).collect();
        counts.sort_by_key(|(entity, _)| entity.name());
        counts
    }

    /// For each entity, the slots of its own records, dead or alive.
    fn by_entity(&self) -> &[Vec<u32>] {
        self.by_entity.get_or_init(|| {
            let mut by_entity = vec![Vec::new(); self.entities.len()];
            self.records.iter().zip(0..).for_each(|(record, slot)| by_entity[usize::from(record.entity())].push(slot));
            by_entity
        })
    }

    /// The instances of a declared entity without its subtypes, found one by one.
    pub(crate) fn exactly(&self, entity: &Entity) -> impl Iterator<Item = Instance<'_>> + use<'_> {
        self.by_entity().get(entity.index()).into_iter().flatten().filter_map(|&slot| self.by_slot(slot))
    }

    pub(crate) fn extent(&self, entity: &Entity) -> Instances<'_> {
        self.extent_where(&|own| own.is_a(entity))
    }

    /// The instances of the entities that are wanted.
    pub(crate) fn extent_where(&self, is_wanted: &dyn Fn(&Entity) -> bool) -> Instances<'_> {
        let lists = self
            .by_entity()
            .iter()
            .zip(0..)
            .filter(|(slots, index)| !slots.is_empty() && is_wanted(self.entities.get(*index)));
        let mut slots: Vec<u32> =
            lists.flat_map(|(slots, _)| slots).copied().filter(|&slot| self.is_alive(slot)).collect();
        // The stable sort merges the sorted runs.
        slots.sort();
        Instances { model: self, slots: slots.into_iter() }
    }

    #[inline(always)]
    pub(crate) fn at(&self, slot: u32) -> Instance<'_> {
        Instance { model: self, slot }
    }

    #[inline(always)]
    pub(crate) fn is_alive(&self, slot: u32) -> bool {
        !self.records[slot as usize].has(Record::DEAD)
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Model").field("schema", self.schema()).field("instances", &self.live).finish_non_exhaustive()
    }
}

/// The instances of one entity and its subtypes.
#[derive(Clone)]
pub struct Instances<'m> {
    model: &'m Model,
    slots: std::vec::IntoIter<u32>,
}

impl<'m> Instances<'m> {
    pub(crate) fn none(model: &'m Model) -> Self {
        Self { model, slots: Vec::new().into_iter() }
    }
}

impl<'m> Iterator for Instances<'m> {
    type Item = Instance<'m>;

    #[inline]
    fn next(&mut self) -> Option<Instance<'m>> {
        Some(self.model.at(self.slots.next()?))
    }

    fn nth(&mut self, n: usize) -> Option<Instance<'m>> {
        Some(self.model.at(self.slots.nth(n)?))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.slots.size_hint()
    }
}

impl DoubleEndedIterator for Instances<'_> {
    fn next_back(&mut self) -> Option<Self::Item> {
        Some(self.model.at(self.slots.next_back()?))
    }
}

impl ExactSizeIterator for Instances<'_> {}
