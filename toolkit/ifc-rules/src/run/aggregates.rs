//! The aggregate operators (12.6), and fitting an aggregate to a declared type.

use std::collections::HashMap;
use std::hash::RandomState;
use std::rc::Rc;

use step_io::Logical;
use step_io::schema::AggregateKind::{self, Array, Bag, List, Set};

use super::compare::{contains, identity, same};
use super::index::LONG;
use super::value::deeper;
use super::{Aggregate, Machine, Outcome, Value};

/// Up to this many members, a search is quicker than a hash.
const FEW: usize = 24;

/// Values to find again by instance equality.
#[derive(Default)]
pub struct Pool<'m> {
    few: Vec<Value<'m>>,
    many: Option<HashMap<u64, Vec<Value<'m>>, RandomState>>,
}

impl<'m> Pool<'m> {
    fn of(machine: &mut Machine<'m>, members: &Aggregate<'m>) -> Outcome<Self> {
        machine.spend(members.len())?;
        let mut pool = Self::default();
        members.iter().for_each(|member| pool.add(member));
        Ok(pool)
    }

    fn bucket(&mut self, value: &Value<'m>) -> &mut Vec<Value<'m>> {
        match &mut self.many {
            Some(many) => many.entry(identity(many.hasher(), value)).or_default(),
            None => &mut self.few,
        }
    }

    fn add(&mut self, value: Value<'m>) {
        self.bucket(&value).push(value);
        if self.few.len() > FEW {
            self.many = Some(HashMap::new());
            std::mem::take(&mut self.few).into_iter().for_each(|value| self.add(value));
        }
    }

    fn find(&mut self, machine: &mut Machine<'m>, wanted: &Value<'m>) -> Outcome<Option<usize>> {
        machine.spend(1)?;
        for (position, value) in self.bucket(wanted).iter().enumerate() {
            if same(machine, value, wanted)? == Logical::True {
                return Ok(Some(position));
            }
        }
        Ok(None)
    }

    /// Removes one equal value, if there is one.
    fn take(&mut self, machine: &mut Machine<'m>, wanted: &Value<'m>) -> Outcome<bool> {
        Ok(self.find(machine, wanted)?.map(|position| self.bucket(wanted).swap_remove(position)).is_some())
    }

    /// Adds a value unless an equal one is there, and says whether it did.
    pub fn insert(&mut self, machine: &mut Machine<'m>, value: &Value<'m>) -> Outcome<bool> {
        let is_new = value.is_indeterminate() || self.find(machine, value)?.is_none();
        if is_new && !value.is_indeterminate() {
            self.add(value.clone());
        }
        Ok(is_new)
    }
}

fn filtered<'m>(
    members: impl Iterator<Item = Value<'m>>,
    mut keep: impl FnMut(&Value<'m>) -> Outcome<bool>,
) -> Outcome<Vec<Value<'m>>> {
    members.filter_map(|member| keep(&member).map(|keep| keep.then_some(member)).transpose()).collect()
}

pub fn distinct<'m>(machine: &mut Machine<'m>, members: impl Iterator<Item = Value<'m>>) -> Outcome<Vec<Value<'m>>> {
    let mut seen = Pool::default();
    filtered(members, |member| seen.insert(machine, member))
}

/// `+` with an aggregate on at least one side.
pub fn union<'m>(machine: &mut Machine<'m>, left: Value<'m>, right: Value<'m>) -> Outcome<Value<'m>> {
    match (left, right) {
        // What a loop has gathered grows in place.
        (Value::Aggregate(left), Value::Aggregate(right)) if is_growing(&left) => {
            right.iter().try_fold(left, |all, member| added(machine, all, member, usize::MAX)).map(Value::Aggregate)
        }
        (Value::Aggregate(left), Value::Aggregate(right)) => {
            machine.spend(left.len() + right.len())?;
            let (kind, all) = (left.kind.or(right.kind), left.iter().chain(right.iter()));
            Value::aggregate(kind, if kind == Some(Set) { distinct(machine, all)? } else { all.collect() })
        }
        (Value::Aggregate(members), member) => with_member(machine, members, member, usize::MAX),
        (member, Value::Aggregate(members)) => with_member(machine, members, member, 0),
        (left, _) => Err(left.misfit("an aggregate")),
    }
}

fn is_growing(members: &Rc<Aggregate>) -> bool {
    let is_own = Rc::strong_count(members) == 1 && members.origin.is_none();
    is_own && members.len() > LONG && matches!(members.kind, Some(Set | Bag | List))
}

/// Adds a member at a position, or at the end if that is beyond it.
pub fn with_member<'m>(
    machine: &mut Machine<'m>,
    members: Rc<Aggregate<'m>>,
    member: Value<'m>,
    at: usize,
) -> Outcome<Value<'m>> {
    added(machine, members, member, at).map(Value::Aggregate)
}

fn added<'m>(
    machine: &mut Machine<'m>,
    mut members: Rc<Aggregate<'m>>,
    member: Value<'m>,
    at: usize,
) -> Outcome<Rc<Aggregate<'m>>> {
    if members.kind == Some(Set) && contains(machine, &members, &member, false)? == Logical::True {
        return Ok(members);
    }
    let index = Aggregate::take_index(&mut members);
    let (all, depth) = Aggregate::members_mut(&mut members, machine)?;
    machine.spend(1 + all.len().saturating_sub(at) / 16)?;
    *depth = deeper(member.depth())?.max(*depth);
    all.insert(at.min(all.len()), member.clone());
    if let Some(mut index) = index {
        index.add(member);
        _ = members.index.set(Rc::new(index));
    }
    Ok(members)
}

pub fn difference<'m>(machine: &mut Machine<'m>, left: &Aggregate<'m>, right: Value<'m>) -> Outcome<Value<'m>> {
    let mut removed = Pool::default();
    match right {
        Value::Aggregate(members) => removed = Pool::of(machine, &members)?,
        member => removed.add(member),
    }
    Value::aggregate(left.kind, filtered(left.iter(), |member| Ok(!removed.take(machine, member)?))?)
}

pub fn intersection<'m>(machine: &mut Machine<'m>, left: &Aggregate<'m>, right: &Aggregate<'m>) -> Outcome<Value<'m>> {
    let kind = if left.kind == Some(Set) || right.kind == Some(Set) { Set } else { Bag };
    let (few, many) = if left.len() <= right.len() { (left, right) } else { (right, left) };
    let mut others = Pool::of(machine, few)?;
    Value::aggregate(Some(kind), filtered(many.iter(), |member| others.take(machine, member))?)
}

pub fn is_subset<'m>(machine: &mut Machine<'m>, part: &Aggregate<'m>, whole: &Aggregate<'m>) -> Outcome<bool> {
    let mut whole = Pool::of(machine, whole)?;
    part.iter().try_fold(true, |all, member| Ok(all && whole.take(machine, &member)?))
}

/// Gives an aggregate the kind of the variable that it is assigned to. An array keeps indices that it already has.
pub fn convert<'m>(
    machine: &mut Machine<'m>,
    mut members: Rc<Aggregate<'m>>,
    kind: AggregateKind,
    bounds: (i64, Option<i64>),
) -> Outcome<Value<'m>> {
    if kind == Set {
        let Value::Aggregate(set) = Value::aggregate(None, distinct(machine, members.iter())?)? else {
            return Ok(Value::Indeterminate);
        };
        members = set;
    } else if Rc::strong_count(&members) > 1 {
        machine.spend(members.len() / 16)?;
    }
    let changed = Rc::make_mut(&mut members);
    (changed.kind, changed.bounds) = (Some(kind), bounds);
    Ok(Value::Aggregate(members))
}

/// What `QUERY` gives for the members that it chose, or for an array `?` in place of the others.
pub fn queried<'m>(source: &Aggregate<'m>, chosen: Vec<Value<'m>>) -> Outcome<Value<'m>> {
    let mut result = Value::aggregate(source.kind.or(Some(List)), chosen)?;
    if let (Value::Aggregate(result), Some(Array)) = (&mut result, source.kind) {
        Rc::make_mut(result).bounds = source.bounds;
    }
    Ok(result)
}
