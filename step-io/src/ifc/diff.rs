//! Comparing two models by GlobalId.
//!
//! An instance without a GlobalId has no identity across files, so it is compared by a hash of its content.

use std::collections::BTreeMap;
use std::hash::{BuildHasher, Hash, RandomState};

use super::attachments::Links;
use crate::model::{At, Node};
use crate::schema::{Attribute, Type};
use crate::{Instance, Model};

/// How one model differs from another, in the order of the GlobalIds.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Diff<'m> {
    /// Instances of the new model.
    pub added: Vec<Instance<'m>>,
    /// Instances of the old model.
    pub removed: Vec<Instance<'m>>,
    /// Instances that are in both and differ.
    pub changed: Vec<Changed<'m>>,
}

/// One GlobalId whose instance differs between two models.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Changed<'m> {
    /// The instance in the old model.
    pub old: Instance<'m>,
    /// The instance in the new model, which may be of another entity.
    pub new: Instance<'m>,
    /// The attributes that differ, in their own value or in anything without a GlobalId that they lead to.
    pub attributes: Vec<&'static str>,
}

impl Diff<'_> {
    /// Whether the models are alike.
    pub fn is_empty(&self) -> bool {
        self.added.is_empty() && self.removed.is_empty() && self.changed.is_empty()
    }
}

impl Model {
    /// Compares this model with a newer one by GlobalId.
    ///
    /// Instance numbers, the order of records and of members of sets, and owner histories do not count. Geometry,
    /// styles and properties count towards the instances with a GlobalId that lead to them.
    pub fn diff<'m>(&'m self, new: &'m Model) -> Diff<'m> {
        let mut by_global_id: BTreeMap<&str, [Vec<Instance>; 2]> = BTreeMap::new();
        for (side, model) in [self, new].into_iter().enumerate() {
            for (global_id, instance) in model.instances().filter_map(|it| Some((it.global_id_text()?, it))) {
                by_global_id.entry(global_id).or_default()[side].push(instance);
            }
        }
        let hasher = RandomState::new();
        let (mut diff, mut contents) = (Diff::default(), [self, new].map(|model| Contents::new(model, &hasher)));
        for instances in by_global_id.into_values() {
            let [old, new] =
                [0, 1].map(|side| instances[side].iter().map(|&it| (contents[side].summary(it), it)).collect());
            let (old, new) = without_equals(old, new);
            diff.removed.extend(old.iter().skip(new.len()).map(|it| it.1));
            diff.added.extend(new.iter().skip(old.len()).map(|it| it.1));
            for (((_, before), old), ((_, after), new)) in old.into_iter().zip(new) {
                let differs =
                    |name: &&str| before.iter().find(|it| it.0 == *name) != after.iter().find(|it| it.0 == *name);
                let dropped = before.iter().filter(|it| !after.iter().any(|other| other.0 == it.0));
                let attributes = after.iter().chain(dropped).map(|it| it.0).filter(differs).collect();
                diff.changed.push(Changed { old, new, attributes });
            }
        }
        diff
    }
}

/// A hash of an instance's entity and surplus values, and one for each attribute that is set.
type Summary = (u64, Vec<(&'static str, u64)>);
type Summarised<'m> = Vec<(Summary, Instance<'m>)>;

/// A file may repeat a GlobalId, so equal instances are paired off before the others are.
fn without_equals<'m>(mut old: Summarised<'m>, mut new: Summarised<'m>) -> (Summarised<'m>, Summarised<'m>) {
    [&mut old, &mut new].into_iter().for_each(|side| side.sort_by(|a, b| a.0.cmp(&b.0)));
    let (mut only_old, mut only_new, mut new) = (Vec::new(), Vec::new(), new.into_iter().peekable());
    for one in old {
        only_new.extend(std::iter::from_fn(|| new.next_if(|other| other.0 < one.0)));
        only_old.extend(new.next_if(|other| other.0 == one.0).is_none().then_some(one));
    }
    only_new.extend(new);
    (only_old, only_new)
}

/// Hashes of what instances say, with all that they lead to apart from instances with a GlobalId.
#[doc(hidden)]
pub struct Contents<'m, 'h> {
    model: &'m Model,
    hasher: &'h RandomState,
    descriptions: Links,
    /// By slot. An instance that is still being hashed, as in a cycle, has 0.
    hashes: Vec<Option<u64>>,
}

impl<'m, 'h> Contents<'m, 'h> {
    pub fn new(model: &'m Model, hasher: &'h RandomState) -> Self {
        Self {
            model,
            hasher,
            descriptions: Links::descriptions(model.schema(), []),
            hashes: vec![None; model.records.len()],
        }
    }

    pub fn of(&mut self, instance: Instance<'m>) -> u64 {
        let summary = self.summary(instance);
        self.hash(summary)
    }

    /// The styles, layers and other descriptions without a GlobalId that point at an instance.
    pub fn descriptions(&self, instance: Instance<'m>) -> Vec<Instance<'m>> {
        self.described_by(instance).collect()
    }

    fn hash(&self, value: impl Hash) -> u64 {
        self.hasher.hash_one(value)
    }

    /// A description counts towards what it describes, so its own link to that is left out.
    fn places(&self, instance: Instance<'m>) -> impl Iterator<Item = (usize, &'m Attribute)> {
        let is_rooted = instance.global_id_text().is_some();
        let counts = move |it: &Attribute| {
            it.name() != "OwnerHistory" && (is_rooted || !self.descriptions.contains(instance, it.number))
        };
        instance.entity().attributes().iter().enumerate().filter(move |(_, attribute)| counts(attribute))
    }

    fn described_by(&self, instance: Instance<'m>) -> impl Iterator<Item = Instance<'m>> {
        self.descriptions.sources(instance).filter(|description| description.global_id_text().is_none())
    }

    fn push_parts(&self, instance: Instance<'m>, pending: &mut Vec<(u32, bool)>) {
        for place in self.places(instance).map(|(place, _)| place).chain(instance.surplus_place()) {
            instance.each_reference_at(place, |slot, _| pending.push((slot, false)));
        }
        pending.extend(self.described_by(instance).map(|description| (description.slot, false)));
    }

    /// Hashes all that an instance leads to, without recursion, since chains can be as long as the file.
    fn summary(&mut self, instance: Instance<'m>) -> Summary {
        let mut pending = Vec::new();
        self.push_parts(instance, &mut pending);
        while let Some((slot, has_parts)) = pending.pop() {
            let part = self.model.at(slot);
            if has_parts {
                self.hashes[slot as usize] = Some(self.hash(self.summary_from_parts(part)));
            } else if self.hashes[slot as usize].is_none() {
                self.hashes[slot as usize] = Some(part.global_id_text().map_or(0, |global_id| self.hash(global_id)));
                if part.global_id_text().is_none() {
                    pending.push((slot, true));
                    self.push_parts(part, &mut pending);
                }
            }
        }
        self.summary_from_parts(instance)
    }

    fn summary_from_parts(&self, instance: Instance<'m>) -> Summary {
        let descriptions =
            self.described_by(instance).filter_map(|it| self.hashes[it.slot as usize]).fold(0, u64::wrapping_add);
        let surplus = instance.surplus_at().and_then(|at| self.value(at, None));
        let attribute =
            |(place, it): (usize, &Attribute)| Some((it.name(), self.value(instance.cell_at(place), Some(it.base))?));
        (
            self.hash((&instance.entity().keyword, surplus, descriptions)),
            self.places(instance).filter_map(attribute).collect(),
        )
    }

    fn value(&self, at: At, ty: Option<Type>) -> Option<u64> {
        Some(match at.node() {
            Node::Unset | Node::Star | Node::Hole => return None,
            Node::Reference(slot) => self.hashes[slot as usize].unwrap_or(0),
            Node::Dangling(_) => 0,
            Node::Logical(value) => self.hash(value),
            Node::Integer(value) if value.unsigned_abs() > 1 << 53 => self.hash((1, value)),
            Node::Integer(value) => self.hash((value as f64).to_bits()),
            // Adding zero makes the two zeros one.
            Node::Real(value) => self.hash((value + 0.0).to_bits()),
            Node::Enumerator(text) | Node::String(text) | Node::Binary(text) | Node::Word(text) => self.hash(text),
            Node::Typed(index, inner) => {
                let ty = self.model.schema().types()[usize::from(index)];
                self.hash((ty.name(), self.value(inner, Some(ty))))
            }
            Node::Call(name, inner) => self.hash((name, self.value(inner, None))),
            Node::Invalid(inner) => self.hash(self.value(inner, None)),
            Node::List(run) => {
                let aggregate =
                    if let Some(Type::Aggregate(aggregate)) = ty.map(Type::base) { Some(aggregate) } else { None };
                let mut members: Vec<_> =
                    run.iter().map(|member| self.value(member, aggregate.map(|it| it.element))).collect();
                if aggregate.is_some_and(|aggregate| !aggregate.is_ordered()) {
                    members.sort_unstable();
                }
                self.hash(members)
            }
        })
    }
}
