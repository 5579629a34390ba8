//! The dot operator.
//!
//! An aggregate attribute is read once, into a collection that then stands for it. Changes to that collection are
//! checked at once and written when the model is next asked something that may depend on them.

use std::collections::BTreeMap;

use step_io::schema::{Attribute, DerivedAttribute, Entity, Type};
use step_io::{Value as Stored, ValueRef};

use super::Context;
use super::heap::Owner;
use super::measures::defines_units;
use super::to_schema::{check_room, is_short};
use super::value::{Handle, Kind, Value};
use crate::error::brief;
use crate::scale::Direction;
use crate::{Error, Result};

/// The steps of finding an attribute by name and reading it, and of writing one.
const READ: usize = 60;
const WRITE: usize = 250;
/// The bytes that the model keeps for a change, apart from its value.
const CHANGE: usize = 192;

type Key = (u32, &'static str);

#[derive(Default)]
pub(super) struct OpenAggregates {
    values: BTreeMap<Key, Value>,
    /// Those that the model does not have yet, with the instruction that last changed each.
    changed: BTreeMap<Key, usize>,
    /// Those that could not be written, since they need more members.
    pub short: BTreeMap<Key, usize>,
}

impl OpenAggregates {
    pub fn roots(&self) -> impl Iterator<Item = Value> {
        self.values.values().copied()
    }

    pub fn touch(&mut self, owner: Owner, op: usize) {
        self.short.remove(&(owner.slot, owner.attribute));
        self.changed.insert((owner.slot, owner.attribute), op);
    }

    fn is_written(&self, key: Key) -> bool {
        !self.changed.contains_key(&key) && !self.short.contains_key(&key)
    }
}

impl Context<'_> {
    /// Such as `IfcWall.Name`.
    pub(super) fn subject(&self, owner: Owner) -> String {
        let entity = self.access.instance(owner.slot).map_or("", |instance| instance.entity().name());
        format!("{entity}.{}", owner.attribute)
    }

    fn slot_of(&self, holder: Value, name: &str) -> Result<u32> {
        let remedy = match holder.kind() {
            Kind::Entity(slot) => return Ok(slot),
            Kind::Unset => "test it with `exists` first",
            Kind::Collection(_) | Kind::Vector(_) => "take a member with `[i]`",
            _ => "only entities have attributes",
        };
        Err(Error::run(format!("{} has no attribute `{}`; {remedy}", holder.noun(), brief(name))))
    }

    fn explicit(&self, slot: u32, name: &str) -> Result<Attribute> {
        let instance = self.access.instance(slot)?;
        if let Some(&attribute) = instance.entity().attribute(name).filter(|attribute| !attribute.is_derived()) {
            return Ok(attribute);
        }
        if derived_attribute(instance.entity(), name).is_none() {
            instance.get(name).map_err(|error| Error::model(error.message()))?;
        }
        Err(Error::model(format!("{}.{name} is derived; change what it is computed from", instance.entity().name())))
    }

    pub(super) fn attribute(&mut self, holder: Value, name: &str, opens: bool) -> Result<Value> {
        self.heap.spend(READ)?;
        if let Kind::Map(map) = holder.kind() {
            let key = self.heap.new_string(name)?;
            return self.value_in(map, key);
        }
        let slot = self.slot_of(holder, name)?;
        let entity = self.access.instance(slot)?.entity();
        if let Some(&inverse) = entity.inverse(name) {
            if opens {
                return Err(Error::model(format!("{} is an inverse; create a relationship instead", inverse.name())));
            }
            self.write_aggregates()?;
            let mut referrers =
                self.access.instance(slot)?.referrers_of(&inverse).map(|it| Kind::Entity(it.slot()).into());
            return match inverse.ty() {
                Type::Aggregate(_) => {
                    let members = referrers.collect();
                    self.list_of(members)
                }
                _ => Ok(referrers.next().unwrap_or(Value::UNSET)),
            };
        }
        let attribute = match self.explicit(slot, name) {
            Ok(attribute) => attribute,
            Err(error) => {
                let derived = derived_attribute(self.access.instance(slot)?.entity(), name).filter(|_| !opens);
                return self.derived(slot, &derived.ok_or(error)?);
            }
        };
        if let Some(&open) = self.aggregates.values.get(&(slot, attribute.name())) {
            return Ok(open);
        }
        let instance = self.access.instance(slot)?;
        let mut stored = match instance.attribute(name) {
            ValueRef::Invalid(value) if !attribute.is_optional() => {
                let (problem, value) = (step_io::ErrorKind::InvalidValue, brief(&value.to_string()));
                return Err(instance
                    .error(problem, format!("{name} holds {value}, which does not fit; mend the file"))
                    .into());
            }
            ValueRef::Unset if opens && matches!(attribute.ty().base(), Type::Aggregate(_)) => Stored::List(Vec::new()),
            value => value.to_value(),
        };
        self.convert(slot, &attribute, &mut stored, Direction::ToSi)?;
        self.open(slot, &attribute, &stored)
    }

    /// The program's form of an attribute's value. A collection is remembered.
    fn open(&mut self, slot: u32, attribute: &Attribute, stored: &Stored) -> Result<Value> {
        let owner = Owner { slot, attribute: attribute.name(), aggregate: None };
        let value = self.program_value(stored, Some(attribute.ty()), Some(owner), 0)?;
        if let Kind::Collection(_) = value.kind() {
            self.heap.keep(96)?;
            self.aggregates.values.insert((slot, attribute.name()), value);
        }
        Ok(value)
    }

    pub(super) fn set_attribute(&mut self, holder: Value, name: &str, value: Value) -> Result<()> {
        if let Kind::Map(map) = holder.kind() {
            let key = self.heap.new_string(name)?;
            return self.enter(map, key, value);
        }
        let slot = self.slot_of(holder, name)?;
        let attribute = self.explicit(slot, name)?;
        let owner = Owner { slot, attribute: attribute.name(), aggregate: None };
        self.access.edit()?;
        let stored = match value.kind() {
            Kind::Unset => Stored::Unset,
            _ => self.schema_value(value, attribute.ty(), 0).map_err(|error| error.about(self.subject(owner)))?,
        };
        let key = (slot, attribute.name());
        self.aggregates.changed.remove(&key);
        self.aggregates.short.remove(&key);
        if let Some(old) = self.aggregates.values.remove(&key) {
            self.disown(old, false);
        }
        if self.lacks_members(&stored, attribute.ty()) {
            self.aggregates.short.insert(key, self.op);
            return self.open(slot, &attribute, &stored).map(drop);
        }
        self.store(slot, &attribute, stored)
    }

    /// A collection that was an attribute's value is an ordinary one once that is replaced.
    fn disown(&mut self, value: Value, retires: bool) {
        let mut waiting = vec![value];
        while let Some(value) = waiting.pop() {
            if let Kind::Collection(it) = value.kind()
                && self.heap.collection_mut(it).owner.take().is_some()
            {
                self.heap.collection_mut(it).is_retired = retires;
                waiting.extend(&self.heap.collection(it).members);
            }
        }
    }

    /// A helper has changed this instance. Collections that were read from it keep their members, and refuse changes.
    pub(super) fn retire_aggregates(&mut self, slot: u32) {
        let open = self.aggregates.values.range((slot, "")..).take_while(|(key, _)| key.0 == slot);
        let open: Vec<(Key, Value)> = open.map(|(&key, &value)| (key, value)).collect();
        for (key, value) in open {
            if self.aggregates.is_written(key) {
                self.aggregates.values.remove(&key);
                self.disown(value, true);
            }
        }
    }

    fn lacks_members(&self, stored: &Stored, ty: Type) -> bool {
        match (stored, ty.base()) {
            (Stored::List(members), Type::Aggregate(aggregate)) => {
                is_short(aggregate, members.len()) || members.iter().any(|it| self.lacks_members(it, aggregate.element))
            }
            (Stored::Typed(name, inner), _) => {
                self.access.model().schema().named_type(name).is_some_and(|ty| self.lacks_members(inner, ty))
            }
            _ => false,
        }
    }

    fn store(&mut self, slot: u32, attribute: &Attribute, mut stored: Stored) -> Result<()> {
        self.heap.spend(WRITE).and_then(|()| self.heap.keep(CHANGE + bytes(&stored)))?;
        if self.code.is_si && matches!(stored, Stored::Real(_) | Stored::Typed(..)) {
            // Converting there and back may alter the last digit.
            let mut present = self.access.instance(slot)?.attribute(attribute.name()).to_value();
            self.convert(slot, attribute, &mut present, Direction::ToSi)?;
            if present == stored {
                return Ok(());
            }
        }
        self.convert(slot, attribute, &mut stored, Direction::FromSi)?;
        let instance = self.access.instance(slot)?;
        if self.code.is_si && defines_units(instance) {
            self.scales.forget();
        }
        let id = instance.id();
        self.access
            .edit()?
            .instance_mut(id)?
            .set(attribute.name(), stored)
            .map_err(|error| Error::model(error.message()))
    }

    /// Whether measures are converted by this instance, so that a change to it must be written at once.
    fn affects_measures(&self, slot: u32) -> bool {
        self.code.is_si && self.access.instance(slot).is_ok_and(defines_units)
    }

    pub(super) fn changed_aggregate(&mut self, owner: Owner) -> Result<()> {
        self.aggregates.touch(owner, self.op);
        if self.affects_measures(owner.slot) { self.write_aggregates() } else { Ok(()) }
    }

    pub(super) fn added_to_attribute(&mut self, owner: Owner, collection: Handle, member: Value) -> Result<()> {
        let (key, count) = ((owner.slot, owner.attribute), self.heap.collection(collection).members.len());
        let Some(aggregate) = owner.aggregate else { return Ok(()) };
        check_room(aggregate, count).map_err(|error| error.about(self.subject(owner)))?;
        let is_whole_value = self.aggregates.values.get(&key).and_then(|value| value.handle()) == Some(collection);
        let instance = self.access.instance(owner.slot)?;
        match (member.kind(), instance.attribute(owner.attribute)) {
            // This keeps a loop linear that adds to a relationship and reads inverses in turn.
            (Kind::Entity(target), ValueRef::List(_))
                if is_whole_value
                    && self.aggregates.is_written(key)
                    && !self.affects_measures(owner.slot)
                    && aggregate.kind == step_io::schema::AggregateKind::Set =>
            {
                let (id, target) = (instance.id(), self.access.instance(target)?.id());
                self.heap.spend(WRITE).and_then(|()| self.heap.keep(CHANGE))?;
                self.access.edit()?.instance_mut(id)?.add_to(owner.attribute, target)?;
            }
            _ => self.changed_aggregate(owner)?,
        }
        Ok(())
    }

    /// Brings the model up to date with the collections that stand for attributes.
    pub(super) fn write_aggregates(&mut self) -> Result<()> {
        while let Some((key, op)) = self.aggregates.changed.pop_first() {
            let Some(&value) = self.aggregates.values.get(&key) else { continue };
            let attribute = self.explicit(key.0, key.1)?;
            let (ty, owner) = (attribute.ty(), Owner { slot: key.0, attribute: key.1, aggregate: None });
            let stored = self.schema_value(value, ty, 0);
            let stored = stored.map_err(|error| error.about(self.subject(owner)).at(self.code.place_of_op(op)))?;
            if !self.lacks_members(&stored, ty) {
                self.store(key.0, &attribute, stored)?;
            } else if attribute.is_optional() && self.count_of(value) == Some(0) {
                self.store(key.0, &attribute, Stored::Unset)?;
            } else {
                self.aggregates.short.insert(key, op);
            }
        }
        Ok(())
    }
}

fn derived_attribute(entity: &Entity, name: &str) -> Option<DerivedAttribute> {
    entity.derived_attributes().iter().rfind(|attribute| attribute.name().eq_ignore_ascii_case(name)).copied()
}

/// About what the model needs for a value.
pub(super) fn bytes(stored: &Stored) -> usize {
    16 + match stored {
        Stored::String(text) => text.len(),
        Stored::Binary(bits) => bits.view().len(),
        Stored::Typed(_, inner) => bytes(inner),
        Stored::List(members) => members.iter().map(bytes).sum(),
        _ => 0,
    }
}
