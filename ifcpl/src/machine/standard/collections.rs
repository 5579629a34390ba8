//! Searching, copying and shortening collections and maps.

use super::Call;
use crate::machine::Context;
use crate::machine::value::{Kind, Value};
use crate::standard::OnCollections;
use crate::{Error, Result};

impl Context<'_> {
    pub(super) fn on_collections(&mut self, function: OnCollections, call: Call) -> Result<Value> {
        use OnCollections::*;
        let Some(&first) = call.arguments.first() else { return self.heap.new_map() };
        let kind = match (function, first.kind()) {
            (Keys | Values | Members, _) => return self.part_of(function, first).and_then(|part| self.list_of(part)),
            (Contains, Kind::Map(map)) => Kind::Boolean(self.look_up(map, call.arguments[1])?.is_some()),
            (Contains, Kind::Collection(set)) if self.heap.collection(set).is_set() => {
                Kind::Boolean(self.set_has(set, call.arguments[1])?)
            }
            (Contains, _) => Kind::Boolean(self.position_in(call)?.is_some()),
            (Find, _) => Kind::Integer(self.position_in(call)?.map_or(-1, |position| position as i64)),
            (Remove, Kind::Map(map)) => Kind::Boolean(self.strike(map, call.arguments[1])?),
            (Remove, Kind::Collection(collection)) => match self.position_in(call)? {
                Some(position) => {
                    self.take_out(collection, Kind::Integer(position as i64).into()).map(|_| Kind::Boolean(true))?
                }
                None => Kind::Boolean(false),
            },
            (Remove, _) => return Err(call.misuse(0, "a collection or a map")),
            (RemoveAt, Kind::Collection(collection)) => return self.take_out(collection, call.arguments[1]),
            (RemoveAt | Map, _) => return Err(call.misuse(0, "a collection")),
            (Sort, _) => return self.sort(call),
            (Reverse, _) => {
                let mut members = self.members_argument(call, 0)?;
                members.reverse();
                return self.list_of(members);
            }
            (Transform, _) => return self.transform(call),
        };
        Ok(kind.into())
    }

    /// A collection's keys are its indices, and a map's members are its keys.
    pub(super) fn part_of(&mut self, part: OnCollections, source: Value) -> Result<Vec<Value>> {
        Ok(match (source.kind(), self.members_of(source, None)?) {
            (Kind::Map(map), _) => {
                let entries = self.entries_of(map)?.into_iter();
                entries.map(|entry| if part == OnCollections::Values { entry.value } else { entry.key }).collect()
            }
            (_, Some(members)) if part == OnCollections::Keys => {
                (0..members.len() as i64).map(|index| Kind::Integer(index).into()).collect()
            }
            (_, Some(members)) => members,
            (Kind::Unset, _) => return Err(Error::run("an unset value has no members; test it with `exists` first")),
            _ => return Err(Error::run(format!("{} has no members; give a collection or a map", source.noun()))),
        })
    }

    /// Where the second argument first is in the first: among its members, or as a part of its text.
    fn position_in(&mut self, call: Call) -> Result<Option<usize>> {
        let (whole, wanted) = (call.arguments[0], call.arguments[1]);
        if let Kind::String(text) = whole.kind() {
            let part = call.string(1)?;
            self.heap.spend(8 + self.heap.text(text).len() + self.heap.text(part).len())?;
            let text = self.heap.text(text);
            return Ok(text.find(self.heap.text(part)).map(|start| text[..start].chars().count()));
        }
        let count = self.count_of(whole).filter(|_| !matches!(whole.kind(), Kind::Map(_)));
        for position in 0..count.ok_or_else(|| call.misuse(0, "a collection or a string"))? {
            let member = self.member(whole, Kind::Integer(position as i64).into())?;
            self.heap.spend(4)?;
            if are_comparable(member, wanted) && self.equal(member, wanted, 0)? {
                return Ok(Some(position));
            }
        }
        Ok(None)
    }

    /// A matrix is a collection of rows. One more column moves the point, and one more row is perspective.
    fn transform(&mut self, call: Call) -> Result<Value> {
        let mut point = self.numbers_of(call.arguments[1])?.ok_or_else(|| call.misuse(1, "a vector"))?;
        let size = point.len();
        point.push(1.0);
        let wrong = || Error::run(format!("`transform` takes {size} rows of {size} or {} numbers here", size + 1));
        let mut result = Vec::new();
        for row in self.members_argument(call, 0)? {
            let row = self.numbers_of(row)?.filter(|row| (size..=size + 1).contains(&row.len())).ok_or_else(wrong)?;
            result.push(row.iter().zip(&point).map(|(factor, part)| factor * part).sum::<f64>());
        }
        let weight = if result.len() == size + 1 { result.pop().unwrap_or(1.0) } else { 1.0 };
        if result.len() != size || weight == 0.0 {
            return Err(wrong());
        }
        self.heap.new_vector(result.into_iter().map(|part| part / weight).collect())
    }
}

fn are_comparable(a: Value, b: Value) -> bool {
    match (a.kind(), b.kind()) {
        (Kind::Integer(_) | Kind::Real(_), Kind::Integer(_) | Kind::Real(_)) => true,
        (Kind::String(_) | Kind::Enumerator(_), Kind::String(_) | Kind::Enumerator(_)) => true,
        (a, b) => std::mem::discriminant(&a) == std::mem::discriminant(&b),
    }
}
