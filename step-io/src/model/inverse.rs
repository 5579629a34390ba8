//! Who refers to whom.
//!
//! Each instance has a sorted run of entries, one for each attribute of each instance that refers to it. Entries of
//! one attribute are adjacent, so an inverse costs its answer and not the instance's other referrers.

use std::collections::{BTreeSet, HashMap, btree_set};
use std::ops::RangeInclusive;

use super::{Instance, Model, Record};
use crate::error::excerpt;
use crate::schema::{Attribute, Entity, InverseAttribute};
use crate::{ErrorKind, Result, memory, parallel};

/// The attribute through which a reference is made, and in the lowest bit whether its value misfits its type.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Role(u32);

impl Role {
    const SURPLUS: Self = Self(u32::MAX);

    #[inline(always)]
    pub fn new(attribute: u32, fits: bool) -> Self {
        Self(attribute << 1 | u32::from(!fits))
    }

    pub fn fits(self) -> bool {
        self.0 & 1 == 0
    }

    /// The number of the attribute, unless the reference is in a value that does not fit.
    pub fn attribute(self) -> Option<u32> {
        self.fits().then_some(self.0 >> 1)
    }

    /// Where the reference stands in the record of `source`.
    pub fn place(self, source: Instance) -> Option<usize> {
        if self == Self::SURPLUS { source.surplus_place() } else { source.place_of_number(self.0 >> 1) }
    }

    #[inline(always)]
    fn entry(self, source: u32) -> u64 {
        u64::from(self.0) << 32 | u64::from(source)
    }
}

#[derive(Clone)]
pub(super) struct InverseIndex {
    /// The runs as first built, for consecutive ranges of `1 << shift` slots.
    parts: Vec<Part>,
    shift: u32,
    /// The runs that edits have touched, which replace those in `parts`.
    changed: HashMap<u32, BTreeSet<u64>>,
}

#[derive(Clone)]
struct Part {
    /// Where each slot's run ends.
    ends: Vec<u32>,
    entries: Vec<u64>,
}

/// Small enough that sorting a part's references into runs stays in the processor's cache.
const PART_SHIFT: u32 = 15;

impl InverseIndex {
    fn build(model: &Model) -> Self {
        let (slots, threads) = (model.records.len(), model.source.threads);
        // Each task has a list for each part, so both are kept few enough for their product to stay small.
        let shift = PART_SHIFT.max(slots.next_power_of_two().ilog2().saturating_sub(10));
        let part_count = (slots >> shift) + 1;
        let step = slots.div_ceil(threads * 2).max(1 << shift);
        let found = parallel::map(threads, (0..slots).step_by(step).collect(), |first| {
            let mut found: Vec<Vec<[u32; 3]>> = vec![Vec::new(); part_count];
            for slot in (first as u32..slots.min(first + step) as u32).filter(|&slot| model.is_alive(slot)) {
                model
                    .at(slot)
                    .each_reference(|target, role| found[(target >> shift) as usize].push([target, role.0, slot]));
            }
            found
        });
        let mut lists: Vec<Vec<Vec<[u32; 3]>>> = vec![Vec::new(); part_count];
        found.into_iter().for_each(|found| lists.iter_mut().zip(found).for_each(|(lists, list)| lists.push(list)));
        let parts = parallel::map(threads, lists, |lists| Part::new(&lists, slots.min(1 << shift), (1 << shift) - 1));
        Self { parts, shift, changed: HashMap::new() }
    }

    #[inline]
    fn built_run(parts: &[Part], shift: u32, target: u32) -> &[u64] {
        parts.get((target >> shift) as usize).map_or(&[], |part| part.run((target & ((1 << shift) - 1)) as usize))
    }

    #[inline]
    fn entries(&self, target: u32, range: RangeInclusive<u64>) -> Entries<'_> {
        if let Some(run) = self.changed.get(&target) {
            return Entries::Changed(run.range(range));
        }
        let run = Self::built_run(&self.parts, self.shift, target);
        let run = &run[run.partition_point(|entry| entry < range.start())..];
        Entries::Built(run[..run.partition_point(|entry| entry <= range.end())].iter())
    }

    pub fn update(&mut self, target: u32, role: Role, source: u32, is_present: bool) {
        let built = || Self::built_run(&self.parts, self.shift, target).iter().copied().collect();
        let run = self.changed.entry(target).or_insert_with(built);
        match is_present {
            true => run.insert(role.entry(source)),
            false => run.remove(&role.entry(source)),
        };
    }
}

impl Part {
    fn new(lists: &[Vec<[u32; 3]>], slots: usize, mask: u32) -> Self {
        let mut ends = vec![0u32; slots];
        lists.iter().flatten().for_each(|[target, ..]| ends[(target & mask) as usize] += 1);
        let total = ends.iter_mut().fold(0, |start, count| start + std::mem::replace(count, start));
        let mut entries: Vec<u64> = memory::zeroed(total as usize);
        for &[target, role, source] in lists.iter().flatten() {
            let end = &mut ends[(target & mask) as usize];
            entries[*end as usize] = Role(role).entry(source);
            *end += 1;
        }
        // Sort each run, and drop the repeats of a list that names an instance twice.
        let (mut start, mut kept) = (0, 0);
        for end in &mut ends {
            let run = start..*end as usize;
            if run.len() > 1 {
                entries[run.clone()].sort_unstable();
            }
            for at in run.clone() {
                if at == run.start || entries[at] != entries[kept - 1] {
                    entries[kept] = entries[at];
                    kept += 1;
                }
            }
            (start, *end) = (run.end, kept as u32);
        }
        entries.truncate(kept);
        Self { ends, entries }
    }

    #[inline]
    fn run(&self, slot: usize) -> &[u64] {
        let Some(&end) = self.ends.get(slot) else { return &[] };
        &self.entries[slot.checked_sub(1).map_or(0, |before| self.ends[before] as usize)..end as usize]
    }
}

#[derive(Clone)]
enum Entries<'m> {
    Built(std::slice::Iter<'m, u64>),
    Changed(btree_set::Range<'m, u64>),
}

impl Iterator for Entries<'_> {
    type Item = (Role, u32);

    #[inline]
    fn next(&mut self) -> Option<(Role, u32)> {
        let entry = match self {
            Self::Built(entries) => *entries.next()?,
            Self::Changed(entries) => *entries.next()?,
        };
        Some((Role((entry >> 32) as u32), entry as u32))
    }
}

/// The instances that refer to one instance through one attribute, ordered like [`Model::instances`].
#[derive(Clone)]
pub struct Referrers<'m> {
    model: &'m Model,
    entries: Entries<'m>,
    entity: Option<&'m Entity>,
}

impl<'m> Iterator for Referrers<'m> {
    type Item = Instance<'m>;

    #[inline]
    fn next(&mut self) -> Option<Instance<'m>> {
        let mut sources = self.entries.by_ref().map(|(_, slot)| self.model.at(slot));
        sources.find(|source| self.entity.is_none_or(|entity| source.entity().is_a(entity)))
    }
}

/// One attribute of one instance that refers to another.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Use<'m> {
    /// The instance that refers.
    pub instance: Instance<'m>,
    /// Its attribute, or `None` if the reference is among its [surplus](Instance::surplus) values.
    pub attribute: Option<&'m Attribute>,
}

impl Model {
    /// Builds the index now if this is its first use.
    #[inline]
    pub(super) fn inverse_index(&self) -> &InverseIndex {
        self.inverses.get_or_init(|| InverseIndex::build(self))
    }
}

impl<'m> Instance<'m> {
    /// The instances in an inverse attribute, named in any case. Fails only if the entity has no such inverse.
    ///
    /// The first use of any inverse builds an index of the model; edits keep it current.
    pub fn inverse(self, name: &str) -> Result<Referrers<'m>> {
        let Some(inverse) = self.entity().inverse(name) else {
            let known = self.entity().inverses().iter().map(InverseAttribute::name).collect::<Vec<_>>().join(", ");
            return Err(self.error(ErrorKind::UnknownName, format!("no inverse `{}`; it has: {known}", excerpt(name))));
        };
        Ok(self.referrers_of(inverse))
    }

    /// Its inverse attributes with their instances.
    pub fn inverses(self) -> impl Iterator<Item = (&'m InverseAttribute, Referrers<'m>)> {
        self.entity().inverses().iter().map(move |inverse| (inverse, self.referrers_of(inverse)))
    }

    /// The instances of `entity` whose `attribute` refers to this one, whether or not the schema declares an
    /// inverse for it. Empty if the schema has no such entity or attribute.
    pub fn referrers(self, entity: &str, attribute: &str) -> Referrers<'m> {
        let entity = self.model.schema().entity(entity);
        self.referrers_in(entity.and_then(|entity| Some((entity, entity.attribute(attribute)?.number))))
    }

    /// Everything that refers to this instance, grouped by attribute.
    pub fn uses(self) -> impl Iterator<Item = Use<'m>> + Clone {
        self.roles().map(move |(role, source)| {
            let instance = self.model.at(source);
            Use {
                instance,
                attribute: role.place(instance).and_then(|place| instance.entity().attributes().get(place)),
            }
        })
    }

    /// The instances in one of the [inverses](Entity::inverses) of its entity.
    #[inline]
    pub fn referrers_of(self, inverse: &InverseAttribute) -> Referrers<'m> {
        self.referrers_in(Some((inverse.source(), inverse.inverted)))
    }

    /// The instances of an entity that refer to this one through the attribute of this number.
    #[inline]
    pub(crate) fn referrers_in(self, role: Option<(&'m Entity, u32)>) -> Referrers<'m> {
        let Some((entity, attribute)) = role else {
            return Referrers { model: self.model, entries: Entries::Built([].iter()), entity: None };
        };
        let role = Role::new(attribute, true);
        let entries = self.model.inverse_index().entries(self.slot, role.entry(0)..=role.entry(u32::MAX));
        Referrers { model: self.model, entries, entity: Some(entity) }
    }

    /// The instances that refer to this one in one role.
    pub(crate) fn referrers_as(self, role: Role) -> Referrers<'m> {
        let entries = self.model.inverse_index().entries(self.slot, role.entry(0)..=role.entry(u32::MAX));
        Referrers { model: self.model, entries, entity: None }
    }

    pub(crate) fn roles(self) -> impl Iterator<Item = (Role, u32)> + Clone {
        self.model.inverse_index().entries(self.slot, 0..=u64::MAX)
    }

    pub(super) fn has_referrer(self, role: Role, source: u32) -> bool {
        self.model.inverse_index().entries(self.slot, role.entry(source)..=role.entry(source)).next().is_some()
    }

    /// One of the instances that refer to this one for each attribute through which any does.
    pub(crate) fn first_of_each_role(self) -> impl Iterator<Item = (Role, u32)> {
        let first_from = move |start: u64| self.model.inverse_index().entries(self.slot, start..=u64::MAX).next();
        std::iter::successors(first_from(0), move |(role, _)| first_from(role.entry(u32::MAX).checked_add(1)?))
    }

    #[inline]
    pub(crate) fn each_reference(self, mut found: impl FnMut(u32, Role)) {
        let (record, attributes) = (self.record(), self.entity().attributes());
        let block = &self.model.blocks[record.block()];
        for (attribute, &cell) in attributes.iter().zip(&block.cells[record.cell as usize..]) {
            let at = super::At { model: self.model, block, cell };
            at.each_reference(true, &mut |slot, fits| found(slot, Role::new(attribute.number, fits)));
        }
        if record.has(Record::HAS_TRAILER) {
            self.each_reference_at(attributes.len() + super::Trailer::SURPLUS, found);
        }
    }

    pub(crate) fn each_reference_at(self, place: usize, mut found: impl FnMut(u32, Role)) {
        let attribute = self.entity().attributes().get(place);
        let role = |fits| attribute.map_or(Role::SURPLUS, |attribute| Role::new(attribute.number, fits));
        self.cell_at(place).each_reference(true, &mut |slot, fits| found(slot, role(fits)));
    }
}
