//! Reading one instance by name.

use std::fmt;
use std::hash::{Hash, Hasher};

use super::{At, Block, Cell, InstanceId, Model, Record, Trailer};
use crate::error::excerpt;
use crate::schema::{Attribute, Entity};
use crate::{Error, ErrorKind, Result, ValueRef};

/// An instance in a model. Every typed view derefs to it. `Display` prints its STEP record.
#[derive(Clone, Copy)]
pub struct Instance<'m> {
    pub(crate) model: &'m Model,
    pub(crate) slot: u32,
}

impl<'m> Instance<'m> {
    /// The model that holds it.
    pub fn model(self) -> &'m Model {
        self.model
    }

    /// Its id.
    #[inline]
    pub fn id(self) -> InstanceId {
        InstanceId { model: self.model.token.0, slot: self.slot, number: self.number() }
    }

    /// The number after `#` in the file.
    #[inline]
    pub fn number(self) -> u64 {
        match self.record().number {
            Record::WIDE => self.trailer().map_or(0, |trailer| trailer.number),
            number => number.into(),
        }
    }

    /// Its entity, with the names, types and optionality of its attributes.
    #[inline]
    pub fn entity(self) -> &'m Entity {
        self.model.entities.get(self.record().entity())
    }

    /// Whether it is of the entity of this name, or of a subtype. False for a name that the schema does not have.
    pub fn is_a(self, entity: &str) -> bool {
        self.model.schema().entity(entity).is_some_and(|entity| self.entity().is_a(entity))
    }

    /// The line on which its record starts, unless it was added since the file was read.
    pub fn line(self) -> Option<u64> {
        self.is_from_file().then(|| self.model.source.line(self.record().start()))
    }

    /// The value of an explicit attribute, named in any case. Fails only if the entity has no such attribute.
    pub fn get(self, attribute: &str) -> Result<ValueRef<'m>> {
        Ok(self.value_at(self.place_of(attribute)?))
    }

    /// The value of an explicit attribute, or [`ValueRef::Unset`] if the entity has none of this name.
    ///
    /// This suits code for several releases, in which attributes come and go.
    pub fn attribute(self, name: &str) -> ValueRef<'m> {
        self.entity().place_of(name).map_or(ValueRef::Unset, |place| self.value_at(place))
    }

    /// Its explicit attributes with their values, in file order.
    pub fn attributes(self) -> impl ExactSizeIterator<Item = (&'m Attribute, ValueRef<'m>)> + Clone {
        self.entity().attributes().iter().enumerate().map(move |(place, attribute)| (attribute, self.value_at(place)))
    }

    /// The values of its record that belong to no attribute: those beyond the last, or all of an unknown entity.
    pub fn surplus(self) -> impl Iterator<Item = ValueRef<'m>> {
        self.surplus_at().map(At::value).into_iter().flat_map(|surplus| surplus.as_list()).flatten()
    }

    /// The instances that it refers to, once for each reference.
    pub fn references(self) -> Vec<Instance<'m>> {
        let mut found = Vec::new();
        self.each_reference(|slot, _| found.push(self.model.at(slot)));
        found
    }

    /// An error about this instance, with its file and line.
    pub fn error(self, kind: ErrorKind, message: impl fmt::Display) -> Error {
        let error = Error::new(kind, format!("{}: {message}", self.label()));
        if self.is_from_file() { error.in_file(self.model.source.path.as_deref()).on_line(self.line()) } else { error }
    }

    /// The value of the attribute with this [number](Attribute::number), if the entity has it.
    #[doc(hidden)]
    #[inline]
    pub fn numbered(self, number: u32) -> Option<ValueRef<'m>> {
        Some(self.value_at(self.place_of_number(number)?))
    }

    /// A number below [`Model::slot_count`] that no other instance of the model has, for use in side tables.
    #[doc(hidden)]
    #[inline]
    pub fn slot(self) -> u32 {
        self.slot
    }

    /// Such as `#12 IfcWall`.
    pub(crate) fn label(self) -> String {
        format!("#{} {}", self.number(), excerpt(self.entity().name()))
    }

    pub(crate) fn is_suspect(self) -> bool {
        self.record().has(Record::SUSPECT)
    }

    pub(crate) fn is_from_file(self) -> bool {
        (self.slot as usize) < self.model.layout.record_count
    }

    #[inline(always)]
    pub(crate) fn record(self) -> Record {
        self.model.records[self.slot as usize]
    }

    #[inline(always)]
    fn block(self) -> &'m Block {
        &self.model.blocks[self.record().block()]
    }

    pub(crate) fn place_of(self, name: &str) -> Result<usize> {
        let entity = self.entity();
        entity.place_of(name).ok_or_else(|| {
            let remedy = if entity.inverse(name).is_some() {
                "it is an inverse, which follows from other instances".to_owned()
            } else if entity.derived_attributes().iter().any(|derived| derived.name().eq_ignore_ascii_case(name)) {
                "it is derived, which needs the schema's rules".to_owned()
            } else {
                format!("it has: {}", entity.attributes().iter().map(Attribute::name).collect::<Vec<_>>().join(", "))
            };
            self.error(ErrorKind::UnknownName, format!("no explicit attribute `{}`; {remedy}", excerpt(name)))
        })
    }

    #[inline]
    pub(crate) fn place_of_number(self, number: u32) -> Option<usize> {
        let attributes = self.entity().attributes();
        let usual = usize::from(*self.model.schema().usual_places.get(number as usize)?);
        match attributes.get(usual) {
            Some(attribute) if attribute.number == number => Some(usual),
            _ => attributes.iter().position(|attribute| attribute.number == number),
        }
    }

    /// The cell at a place of its record, which may be in the trailer.
    #[inline(always)]
    pub(crate) fn cell_at(self, place: usize) -> At<'m> {
        let block = self.block();
        At { model: self.model, block, cell: block.cells[self.record().cell as usize + place] }
    }

    #[inline]
    pub(crate) fn value_at(self, place: usize) -> ValueRef<'m> {
        match self.entity().attributes()[place].is_derived() {
            true => ValueRef::Derived,
            false => self.cell_at(place).value(),
        }
    }

    pub(crate) fn trailer(self) -> Option<Trailer> {
        let record = self.record();
        record
            .has(Record::HAS_TRAILER)
            .then(|| Trailer::read(self.block(), record.cell as usize + self.entity().attributes().len()))
    }

    #[inline]
    pub(crate) fn surplus_place(self) -> Option<usize> {
        self.record().has(Record::HAS_TRAILER).then(|| self.entity().attributes().len() + Trailer::SURPLUS)
    }

    pub(crate) fn surplus_at(self) -> Option<At<'m>> {
        Some(self.cell_at(self.surplus_place()?)).filter(|surplus| surplus.cell != Cell::UNSET)
    }
}

impl Model {
    /// One more than the largest [`Instance::slot`].
    #[doc(hidden)]
    pub fn slot_count(&self) -> u32 {
        self.records.len() as u32
    }

    /// The instance in this slot, unless it was deleted.
    #[doc(hidden)]
    #[inline]
    pub fn by_slot(&self, slot: u32) -> Option<Instance<'_>> {
        self.records.get(slot as usize).filter(|record| !record.has(Record::DEAD)).map(|_| self.at(slot))
    }
}

impl From<Instance<'_>> for InstanceId {
    fn from(instance: Instance<'_>) -> Self {
        instance.id()
    }
}

impl PartialEq for Instance<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.slot == other.slot && std::ptr::eq(self.model, other.model)
    }
}

impl Eq for Instance<'_> {}

impl Hash for Instance<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.slot.hash(state);
    }
}
