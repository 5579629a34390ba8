//! Hashes of what instances say, with all that they lead to apart from instances with a GlobalId.
//!
//! A description counts towards what it describes, so its own reference to that is left out.

use std::collections::HashMap;
use std::hash::{BuildHasher, Hash, Hasher, RandomState};

use super::Labels;
use super::digest::{Basis, Digest};
use crate::ifc::ties::{Holding, Tie, Ties};
use crate::schema::Entity;
use crate::{Instance, Model};

/// References from a representation to the last number of its context: subcontext, context, axes and point.
const CONTEXT_DEPTH: usize = 4;

const UNSEEN: u32 = 0;
const HASHED: u32 = u32::MAX;

pub(super) struct Contents<'m, 'h> {
    model: &'m Model,
    basis: Basis<'m, 'h>,
    ties: &'static Ties,
    /// By entity.
    plans: Vec<Plan>,
    labels: Labels,
    /// By slot, what a reference to the instance counts as. It is 0 until that is known.
    hashes: Vec<u64>,
    /// By slot, [`UNSEEN`], [`HASHED`], or one more than its position in `open`.
    states: Vec<u32>,
    /// Instances that were entered and are not hashed yet.
    open: Vec<u32>,
    /// The positions in `open` at which a group starts whose members all lead to each other.
    group_starts: Vec<usize>,
    /// By slot and depth, the hashes of contexts and their pieces without what describes them.
    bare: HashMap<(u32, usize), u64>,
}

/// What is looked up once for each entity.
struct Plan {
    entity: u64,
    global_id_place: Option<usize>,
    /// For each attribute, the hash of its name and its tie.
    attributes: Vec<(u64, Tie)>,
}

enum Step {
    Enter(u32),
    Leave(u32),
}

impl<'m, 'h> Contents<'m, 'h> {
    pub(super) fn with_labels(model: &'m Model, hasher: &'h RandomState, labels: Labels) -> Self {
        let ties = Ties::of(model.schema());
        let plan = |entity: &Entity| Plan {
            entity: hasher.hash_one(&entity.keyword),
            global_id_place: entity.attributes().iter().position(|attribute| attribute.name() == "GlobalId"),
            attributes: (entity.attributes().iter())
                .map(|attribute| (hasher.hash_one(attribute.name()), ties.tie(entity, attribute)))
                .collect(),
        };
        Self {
            model,
            basis: Basis::new(model, hasher),
            ties,
            plans: (0..model.entities.len()).map(|index| plan(model.entities.get(index as u16))).collect(),
            labels,
            hashes: vec![0; model.records.len()],
            states: vec![UNSEEN; model.records.len()],
            open: Vec::new(),
            group_starts: Vec::new(),
            bare: HashMap::new(),
        }
    }

    pub fn of(&mut self, instance: Instance<'m>) -> u64 {
        if self.global_id(instance).is_none() {
            self.walk(vec![Step::Enter(instance.slot)]);
            return self.hashes[instance.slot as usize];
        }
        let mut steps = Vec::new();
        self.each_part(instance, |part| steps.push(Step::Enter(part)));
        self.walk(steps);
        self.hash_from_parts(instance)
    }

    pub(super) fn global_id(&self, instance: Instance<'m>) -> Option<&'m str> {
        instance.value_at(self.plan(instance).global_id_place?).as_str()
    }

    pub(super) fn is_hashed(&self, instance: Instance) -> bool {
        self.states[instance.slot as usize] == HASHED
    }

    pub(super) fn all_hashes(&self) -> impl Iterator<Item = u64> {
        self.hashes.iter().copied().filter(|&hash| hash != 0)
    }

    /// The name and hash of each attribute that is set, and of each kind of description, of a hashed instance.
    pub(super) fn parts(&self, instance: Instance<'m>) -> Vec<(&'static str, u64)> {
        let mut parts = Vec::new();
        for (place, tie) in self.places(instance) {
            let mut digest = self.basis.hasher.build_hasher();
            if self.hash_value(instance, place, tie, &mut digest) {
                parts.push((instance.entity().attributes()[place].name(), digest.finish()));
            }
        }
        for holding in self.described_by(instance) {
            let name = self.name_of(holding, instance);
            let hash = self.hashes[holding.holder.slot as usize];
            match parts.iter_mut().find(|part| part.0 == name) {
                Some(part) => part.1 = part.1.wrapping_add(hash),
                None => parts.push((name, hash)),
            }
        }
        parts
    }

    /// Calls `found` with the slot of each instance that counts towards this one.
    pub(super) fn each_part(&self, instance: Instance<'m>, mut found: impl FnMut(u32)) {
        let places = self.places(instance).filter(|&(_, tie)| tie != Tie::Within).map(|(place, _)| place);
        for place in places.chain(instance.surplus_place()) {
            instance.each_reference_at(place, |slot, _| found(slot));
        }
        self.described_by(instance).for_each(|holding| found(holding.holder.slot));
    }

    fn plan(&self, instance: Instance) -> &Plan {
        &self.plans[usize::from(instance.record().entity())]
    }

    /// The places of the attributes that count, with their ties.
    fn places(&self, instance: Instance<'m>) -> impl Iterator<Item = (usize, Tie)> {
        let is_rooted = self.global_id(instance).is_some();
        let ties = self.plan(instance).attributes.iter().map(|&(_, tie)| tie);
        ties.enumerate().filter(move |&(_, tie)| tie != Tie::History && (is_rooted || tie != Tie::Subject))
    }

    fn described_by(&self, instance: Instance<'m>) -> impl Iterator<Item = Holding<'m>> {
        let holdings = self.ties.holders(instance, |tie| tie == Tie::Subject);
        holdings.filter(|holding| self.global_id(holding.holder).is_none())
    }

    fn name_of(&self, description: Holding, subject: Instance) -> &'static str {
        let entity = description.holder.entity();
        let mut inverses = subject.entity().inverses().iter();
        let inverse = inverses
            .find(|inverse| description.role.attribute() == Some(inverse.inverted) && entity.is_a(inverse.source()));
        let declared = || self.model.schema().entities().get(entity.index()).map_or("descriptions", Entity::name);
        inverse.map_or_else(declared, |inverse| inverse.name())
    }

    /// Hashes all that the steps lead to, without recursion, since chains can be as long as the file. Instances that
    /// lead to each other are found as in Gabow's path-based search for strong components, and hashed together.
    fn walk(&mut self, mut steps: Vec<Step>) {
        while let Some(step) = steps.pop() {
            match step {
                Step::Enter(slot) => self.enter(self.model.at(slot), &mut steps),
                Step::Leave(slot) => {
                    let position = self.states[slot as usize] as usize - 1;
                    if self.group_starts.pop_if(|start| *start == position).is_some() {
                        self.hash_group(position);
                    }
                }
            }
        }
    }

    fn enter(&mut self, instance: Instance<'m>, steps: &mut Vec<Step>) {
        let slot = instance.slot as usize;
        match (self.states[slot], self.global_id(instance)) {
            (HASHED, _) => {}
            (UNSEEN, Some(global_id)) => {
                self.hashes[slot] = self.basis.hasher.hash_one((global_id, self.labels.get(&instance.slot)));
                self.states[slot] = HASHED;
            }
            (UNSEEN, None) => {
                self.group_starts.push(self.open.len());
                self.open.push(instance.slot);
                self.states[slot] = self.open.len() as u32;
                steps.push(Step::Leave(instance.slot));
                self.each_part(instance, |part| steps.push(Step::Enter(part)));
            }
            (after_position, _) => {
                while self.group_starts.pop_if(|start| *start >= after_position as usize).is_some() {}
            }
        }
    }

    /// Hashes the open instances from a position on. In a cycle each counts towards all the others, whichever of
    /// them was entered first.
    fn hash_group(&mut self, start: usize) {
        if let [only] = self.open[start..] {
            self.hashes[only as usize] = self.hash_from_parts(self.model.at(only));
        } else {
            let mut whole = 0u64;
            for _round in 0..2 {
                let members = self.open[start..].to_vec();
                let alone: Vec<u64> = members.iter().map(|&slot| self.hash_from_parts(self.model.at(slot))).collect();
                whole = alone.iter().copied().fold(whole, u64::wrapping_add);
                for (slot, hash) in members.into_iter().zip(alone) {
                    self.hashes[slot as usize] = self.basis.hasher.hash_one((hash, whole));
                }
            }
        }
        self.open.drain(start..).for_each(|slot| self.states[slot as usize] = HASHED);
    }

    fn hash_from_parts(&mut self, instance: Instance<'m>) -> u64 {
        if let Some((place, _)) = { self.places(instance).find(|&(_, tie)| tie == Tie::Within) } {
            instance.each_reference_at(place, |context, _| self.hash_bare(context, CONTEXT_DEPTH));
        }
        let plan = self.plan(instance);
        let mut digest = self.basis.hasher.build_hasher();
        digest.write_u64(plan.entity);
        for (place, tie) in self.places(instance) {
            if self.hash_value(instance, place, tie, &mut digest) {
                digest.write_u64(plan.attributes[place].0);
            }
        }
        if let Some(surplus) = instance.surplus_at() {
            Digest::new(&self.basis, |slot| self.hashes[slot as usize]).add(surplus, None, &mut digest);
        }
        let descriptions = self.described_by(instance).map(|holding| self.hashes[holding.holder.slot as usize]);
        descriptions.fold(0, u64::wrapping_add).hash(&mut digest);
        digest.finish()
    }

    /// Adds the value at a place to a digest, and says whether there is one.
    fn hash_value(&self, instance: Instance, place: usize, tie: Tie, digest: &mut impl Hasher) -> bool {
        let target = |slot: u32| match tie {
            Tie::Within => self.bare.get(&(slot, CONTEXT_DEPTH)).copied().unwrap_or(0),
            _ => self.hashes[slot as usize],
        };
        let ty = instance.entity().attributes()[place].base;
        Digest::new(&self.basis, target).add(instance.cell_at(place), Some(ty), digest)
    }

    /// Hashes an instance by its own values alone, so that a new subcontext or map conversion changes no shape.
    fn hash_bare(&mut self, slot: u32, depth: usize) {
        if depth == 0 || self.bare.contains_key(&(slot, depth)) {
            return;
        }
        let instance = self.model.at(slot);
        instance.each_reference(|piece, _| self.hash_bare(piece, depth - 1));
        let values = Digest::new(&self.basis, |piece| self.bare.get(&(piece, depth - 1)).copied().unwrap_or(0));
        let mut digest = self.basis.hasher.build_hasher();
        for (place, attribute) in instance.entity().attributes().iter().enumerate() {
            if values.add(instance.cell_at(place), Some(attribute.base), &mut digest) {
                attribute.name().hash(&mut digest);
            }
        }
        self.bare.insert((slot, depth), digest.finish());
    }
}
