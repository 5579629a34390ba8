//! Reading and changing the members of collections, vectors and maps.

use step_io::schema::AggregateKind;

use super::builtins::misuse;
use super::heap::{Collection, Element, MEMBER, Owner, Vector};
use super::value::{Handle, Kind, Value};
use super::{Context, deeper};
use crate::{Error, Result};

/// What a set's table adds to each key.
const KEY: usize = 64;

fn position(index: Value, count: usize) -> Result<usize> {
    let other = || Error::run(format!("an index must be an integer, not {}; use `floor` on a real", index.noun()));
    let index = index.integer().ok_or_else(other)?;
    let outside = || Error::run(format!("there is no member {index} among {count}; count from 0"));
    usize::try_from(index).ok().filter(|&index| index < count).ok_or_else(outside)
}

fn no_members(value: Value) -> Error {
    Error::run(format!("{} has no members; index a collection, a vector or a map", value.noun()))
}

impl Context<'_> {
    pub(super) fn count_of(&self, holder: Value) -> Option<usize> {
        match holder.kind() {
            Kind::Collection(it) => Some(self.heap.collection(it).members.len()),
            Kind::Vector(it) => Some(self.heap.vector(it).len()),
            Kind::Map(it) => Some(self.heap.map(it).len()),
            _ => None,
        }
    }

    pub(super) fn member_or(&mut self, holder: Value, index: Value, default: Value) -> Result<Value> {
        match (holder.kind(), index.integer(), self.count_of(holder)) {
            (Kind::Map(map), ..) => Ok(self.look_up(map, index)?.unwrap_or(default)),
            (_, Some(index), Some(count)) if !(0..count as i64).contains(&index) => Ok(default),
            _ => self.member(holder, index),
        }
    }

    #[inline]
    pub(super) fn member(&mut self, holder: Value, index: Value) -> Result<Value> {
        match holder.kind() {
            Kind::Map(it) => self.value_in(it, index),
            Kind::Collection(it) => {
                let members = &self.heap.collection(it).members;
                Ok(members[position(index, members.len())?])
            }
            Kind::Vector(it) => {
                let vector = self.heap.vector(it);
                Ok(Kind::Real(vector[position(index, vector.len())?]).into())
            }
            _ => Err(no_members(holder)),
        }
    }

    /// Gives the collection, or a new vector.
    pub(super) fn set_member(&mut self, holder: Value, index: Value, member: Value) -> Result<Value> {
        match holder.kind() {
            Kind::Map(it) => self.enter(it, index, member).map(|()| holder),
            Kind::Collection(it) => {
                let Collection { kind, ref members, owner, .. } = *self.heap.collection(it);
                let at = position(index, members.len())?;
                if kind == AggregateKind::Set {
                    return Err(Error::run("the members of a set cannot be replaced; build a new set"));
                }
                self.heap.collection_mut(it).members[at] = self.admit(it, member)?;
                owner.into_iter().for_each(|owner| self.aggregates.touch(owner, self.op));
                Ok(holder)
            }
            Kind::Vector(it) => {
                let mut vector = Vector::from_slice(self.heap.vector(it));
                let other = || Error::run(format!("a vector holds numbers, not {}", member.noun()));
                let at = position(index, vector.len())?;
                vector[at] = member.number().ok_or_else(other)?;
                self.heap.new_vector(vector)
            }
            _ => Err(no_members(holder)),
        }
    }

    pub(super) fn add(&mut self, collection: Value, member: Value) -> Result<()> {
        let Kind::Collection(it) = collection.kind() else { return Err(misuse("add", "a collection", collection)) };
        let member = self.admit(it, member)?;
        if self.heap.collection(it).kind == AggregateKind::Set && !self.is_new_to_set(it, member)? {
            return Ok(());
        }
        self.heap.reserve(MEMBER)?;
        let collection = self.heap.collection_mut(it);
        collection.members.push(member);
        match collection.owner {
            Some(owner) => self.added_to_attribute(owner, it, member),
            None => Ok(()),
        }
    }

    /// Removes the member at an index, and gives it.
    pub(super) fn take_out(&mut self, handle: Handle, index: Value) -> Result<Value> {
        self.require_current(handle)?;
        let Collection { ref members, ref keys, owner, .. } = *self.heap.collection(handle);
        let (at, has_keys) = (position(index, members.len())?, !keys.is_empty());
        self.heap.spend((members.len() - at) / 2)?;
        let member = self.heap.collection_mut(handle).members.remove(at);
        if has_keys {
            let key = self.key(member)?;
            let set = self.heap.collection_mut(handle);
            set.key_bytes -= if set.keys.remove(&key) { KEY + key.len() } else { 0 };
        }
        if let Some(owner) = owner {
            self.access.edit()?;
            self.changed_aggregate(owner)?;
        }
        Ok(member)
    }

    fn require_current(&self, collection: Handle) -> Result<()> {
        match self.heap.collection(collection).is_retired {
            true => Err(Error::model("a helper has changed the instance that this is from; read the attribute again")),
            false => Ok(()),
        }
    }

    /// The member as the collection keeps it, if it has the right type.
    fn admit(&mut self, collection: Handle, member: Value) -> Result<Value> {
        self.require_current(collection)?;
        let Collection { element, owner, .. } = *self.heap.collection(collection);
        match (element, owner) {
            (Element { ty: None, depth: 0 }, _) => Ok(member),
            (_, None) => self.conform(member, element, None).map_err(|error| error.about("this collection")),
            (_, Some(owner)) => {
                self.access.edit()?;
                self.conform(member, element, Some(owner)).map_err(|error| error.about(self.subject(owner)))
            }
        }
    }

    fn conform(&mut self, member: Value, element: Element, owner: Option<Owner>) -> Result<Value> {
        let Some(depth) = element.depth.checked_sub(1) else {
            let Some(ty) = element.ty else { return Ok(member) };
            let checked = self.schema_value(member, ty, 0)?;
            return self.program_value(&checked, Some(ty), owner, 0);
        };
        let element = Element { depth, ..element };
        let members = self
            .members_of(member, element.ty)?
            .ok_or_else(|| Error::model(format!("it takes collections, not {}", member.noun())))?;
        let members = members.into_iter().map(|inner| self.conform(inner, element, owner)).collect::<Result<_>>()?;
        self.heap.new_collection(Collection::new(AggregateKind::List, element, members))
    }

    pub(super) fn set_has(&mut self, set: Handle, member: Value) -> Result<bool> {
        self.require_keys(set)?;
        let key = self.key(member)?;
        Ok(self.heap.collection(set).keys.contains(&key))
    }

    fn is_new_to_set(&mut self, set: Handle, member: Value) -> Result<bool> {
        self.require_keys(set)?;
        self.enter_key(set, member)
    }

    fn require_keys(&mut self, set: Handle) -> Result<()> {
        let collection = self.heap.collection(set);
        let unknown = if collection.keys.is_empty() { collection.members.clone() } else { Vec::new() };
        unknown.into_iter().try_for_each(|member| self.enter_key(set, member).map(drop))
    }

    /// Says whether the set lacked it.
    fn enter_key(&mut self, set: Handle, member: Value) -> Result<bool> {
        let key = self.key(member)?;
        let (bytes, collection) = (KEY + key.len(), self.heap.collection_mut(set));
        let is_new = collection.keys.insert(key);
        collection.key_bytes += if is_new { bytes } else { 0 };
        Ok(is_new)
    }

    /// Bytes that are the same for equal values.
    pub(super) fn key(&mut self, value: Value) -> Result<Vec<u8>> {
        let mut key = Vec::new();
        self.heap.spend(40).and_then(|()| self.heap.reserve(KEY))?;
        self.write_key(value, &mut key, 0).map(|()| key)
    }

    fn write_key(&mut self, value: Value, key: &mut Vec<u8>, depth: usize) -> Result<()> {
        let members = self.members_of(value, None)?;
        let (kind, bits) = match value.kind() {
            Kind::Integer(whole) => (1, whole as u64),
            Kind::Real(real) if real == real as i64 as f64 => (1, real as i64 as u64),
            Kind::Real(real) => (2, real.to_bits()),
            Kind::Boolean(value) => (3, value.into()),
            Kind::Entity(slot) => (4, slot.into()),
            Kind::Function(index) => (5, index.into()),
            Kind::Math(function) => (6, function as u64),
            Kind::String(it) | Kind::Enumerator(it) => (7, self.heap.text(it).len() as u64),
            Kind::Map(_) | Kind::Solid(_) => {
                return Err(Error::run(format!("{} cannot be a key or in a set; use a list", value.noun())));
            }
            _ => members.as_ref().map_or((0, 0), |members| (8, members.len() as u64)),
        };
        self.heap.reserve(16 + if kind == 7 { bits as usize } else { 0 })?;
        key.push(kind);
        key.extend(bits.to_le_bytes());
        if let Kind::String(it) | Kind::Enumerator(it) = value.kind() {
            key.extend(self.heap.text(it).bytes());
        }
        members.into_iter().flatten().try_for_each(|member| self.write_key(member, key, deeper(depth)?))
    }
}
