//! Long aggregates: searching them by hash, and not working on those of the model anew for each instance.

use std::collections::HashMap;
use std::hash::RandomState;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use step_io::schema::AggregateKind;
use step_io::{Instance, Logical};

use super::compare::{identity, same};
use super::{Aggregate, Machine, Outcome, Value};

/// Up to this many members, an aggregate is read and searched one by one.
pub const LONG: usize = 64;

/// Names an aggregate of the model.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Origin {
    Attribute {
        slot: u32,
        number: u32,
    },
    /// An inverse attribute, or a role.
    Referrers {
        slot: u32,
        entity: usize,
        attribute: u32,
    },
    /// What refers to an instance in any role.
    Uses {
        slot: u32,
    },
}

impl Origin {
    pub fn attribute(holder: Instance, number: u32) -> Self {
        Self::Attribute { slot: holder.slot(), number }
    }
}

/// What a thread has worked out about the model's long aggregates, which is at most in proportion to the model.
///
/// It outlives a batch. Filling it costs no steps, so findings still do not depend on what a thread did before.
#[derive(Default)]
pub struct LongAggregates<'m> {
    indexes: FxHashMap<Origin, Rc<Index<'m>>>,
    referrers: FxHashMap<Origin, Value<'m>>,
}

/// The members of an aggregate, to be found by instance equality.
#[derive(Default)]
pub struct Index<'m> {
    by_hash: HashMap<u64, Vec<Value<'m>>, RandomState>,
    /// Members that a hash cannot tell from others, since comparing them may give UNKNOWN.
    unsure: Vec<Value<'m>>,
    has_indeterminate: bool,
}

fn is_sure(value: &Value) -> bool {
    match value {
        Value::Aggregate(members) => {
            members.iter().all(|member| !matches!(member, Value::Indeterminate | Value::Aggregate(_)))
        }
        _ => !value.is_indeterminate(),
    }
}

impl<'m> Index<'m> {
    fn of(members: &Aggregate<'m>) -> Rc<Self> {
        let mut index = Self::default();
        members.iter().for_each(|member| index.add(member));
        Rc::new(index)
    }

    pub fn add(&mut self, member: Value<'m>) {
        if member.is_indeterminate() {
            self.has_indeterminate = true;
        } else if is_sure(&member) {
            let hash = identity(self.by_hash.hasher(), &member);
            self.by_hash.entry(hash).or_insert_with(|| Vec::with_capacity(1)).push(member);
        } else {
            self.unsure.push(member);
        }
    }

    fn contains(&self, machine: &mut Machine<'m>, wanted: &Value<'m>) -> Outcome<Logical> {
        let alike = self.by_hash.get(&identity(self.by_hash.hasher(), wanted));
        let mut found = if self.has_indeterminate { Logical::Unknown } else { Logical::False };
        machine.spend(1)?;
        for member in alike.into_iter().flatten().chain(&self.unsure) {
            machine.spend(1)?;
            found = found.max(same(machine, wanted, member)?);
            if found == Logical::True {
                break;
            }
        }
        Ok(found)
    }
}

/// Whether `wanted` is among `members`, or `None` if they have to be searched one by one.
pub fn search<'m>(machine: &mut Machine<'m>, members: &Aggregate<'m>, wanted: &Value<'m>) -> Outcome<Option<Logical>> {
    if members.len() <= LONG || !is_sure(wanted) {
        return Ok(None);
    }
    if members.origin.is_none() && members.index.get().is_none() {
        machine.spend(members.len())?;
    }
    let index = members.index.get_or_init(|| match members.origin {
        Some(origin) => machine.long.indexes.entry(origin).or_insert_with(|| Index::of(members)).clone(),
        None => Index::of(members),
    });
    index.contains(machine, wanted).map(Some)
}

impl<'m> Aggregate<'m> {
    /// Takes the index out of an aggregate that is about to change, unless others use either.
    pub(super) fn take_index(this: &mut Rc<Self>) -> Option<Index<'m>> {
        Rc::into_inner(Rc::get_mut(this)?.index.take()?)
    }
}

impl Value<'_> {
    /// Notes where a long aggregate that was just read comes from.
    pub(super) fn held_at(mut self, origin: Origin) -> Self {
        if let Self::Aggregate(members) = &mut self {
            Rc::make_mut(members).origin = Some(origin);
        }
        self
    }
}

impl<'m> Machine<'m> {
    /// An aggregate of the instances that refer to another.
    pub(super) fn referrers(
        &mut self,
        origin: Origin,
        kind: AggregateKind,
        referrers: impl Iterator<Item = Instance<'m>>,
    ) -> Outcome<Value<'m>> {
        if let Some(known) = self.long.referrers.get(&origin).cloned() {
            return self.spend(LONG).map(|()| known);
        }
        let members: Vec<Value> = referrers.map(Value::Instance).collect();
        if members.len() <= LONG {
            return self.spend(members.len()).map(|()| Value::flat(kind, members));
        }
        let all = Value::flat(kind, members).held_at(origin);
        self.long.referrers.insert(origin, all.clone());
        self.spend(LONG).map(|()| all)
    }
}
