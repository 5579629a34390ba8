//! `sort`

use std::cmp::Ordering;

use super::Call;
use crate::machine::value::{Kind, Value};
use crate::machine::{Context, deeper};
use crate::standard::OnCollections;
use crate::{Error, Result};

/// A value in a form that has a total order.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum SortKey {
    Boolean(bool),
    Number(Number),
    Text(String),
    Several(Vec<SortKey>),
    Unset,
}

/// The integer tells apart those that are the same as reals.
#[derive(PartialEq)]
struct Number(f64, i64);

impl Eq for Number {}

impl Ord for Number {
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.total_cmp(&other.0).then(self.1.cmp(&other.1))
    }
}

impl PartialOrd for Number {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Context<'_> {
    /// A second argument holds the key of each member. The compiler has replaced the program's function by that.
    pub(super) fn sort(&mut self, call: Call) -> Result<Value> {
        let members = self.part_of(OnCollections::Members, call.arguments[0])?;
        let values = self.part_of(OnCollections::Members, call.arguments[call.arguments.len() - 1])?;
        let steps_before = self.heap.steps_left;
        let keys = values.iter().map(|&value| self.sort_key(value, 0)).collect::<Result<Vec<_>>>()?;
        // Each round of merging may read every key once.
        let round = (steps_before - self.heap.steps_left) as usize;
        self.heap.spend(round * (keys.len() + 1).ilog2() as usize)?;

        let mut order: Vec<usize> = (0..members.len()).collect();
        order.sort_by_key(|&position| &keys[position]);
        let set: Vec<usize> = order.iter().copied().filter(|&position| keys[position] != SortKey::Unset).collect();
        if let [first, .., last] = set[..]
            && std::mem::discriminant(&keys[first]) != std::mem::discriminant(&keys[last])
        {
            let (a, b) = (values[first].noun(), values[last].noun());
            return Err(Error::run(format!("{a} and {b} have no order; sort by values of one kind")));
        }
        self.list_of(order.into_iter().map(|position| members[position]).collect())
    }

    fn sort_key(&mut self, value: Value, depth: usize) -> Result<SortKey> {
        self.heap.reserve(64)?;
        Ok(match value.kind() {
            Kind::Unset => SortKey::Unset,
            Kind::Boolean(value) => SortKey::Boolean(value),
            Kind::Integer(whole) => SortKey::Number(Number(whole as f64, whole)),
            Kind::Real(real) => SortKey::Number(Number(real + 0.0, real as i64)),
            Kind::String(text) | Kind::Enumerator(text) => {
                self.heap.reserve(self.heap.text(text).len())?;
                SortKey::Text(self.heap.text(text).to_owned())
            }
            _ => {
                let unordered =
                    || Error::run(format!("{} has no order; give `sort` a function for a key", value.noun()));
                let members = self.members_of(value, None)?.ok_or_else(unordered)?.into_iter();
                SortKey::Several(members.map(|member| self.sort_key(member, deeper(depth)?)).collect::<Result<_>>()?)
            }
        })
    }
}
