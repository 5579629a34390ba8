//! What happens at the end of a run to instances that the program left unfinished.

use std::collections::{BTreeMap, HashSet};

use step_io::{Instance, Value as Stored};

use super::Context;
use crate::{Error, Output, Result};

impl Context<'_> {
    /// Fails if an unfinished instance is returned or attached. Deletes the others, with what they alone use and
    /// whatever new refers to them.
    pub(super) fn complete(&mut self, outputs: &[Output]) -> Result<()> {
        self.write_aggregates()?;
        let is_new = |slot: u32| self.created.binary_search_by_key(&slot, |made| made.0).is_ok();
        // For each instance that cannot stay, the one that is to blame.
        let mut doomed: BTreeMap<u32, u32> = self.aggregates.short.keys().map(|key| (key.0, key.0)).collect();
        doomed.retain(|&slot, _| self.access.instance(slot).is_ok());
        let unfinished = self.created.iter().map(|made| made.0).filter(|&slot| self.unset_attribute(slot).is_some());
        doomed.extend(unfinished.map(|slot| (slot, slot)));
        if doomed.is_empty() {
            return Ok(());
        }
        let mut returned = HashSet::new();
        outputs.iter().for_each(|output| self.slots_in(output.value(), &mut returned));
        let mut waiting: Vec<(u32, u32)> = doomed.iter().rev().map(|(&slot, &cause)| (slot, cause)).collect();
        while let Some((slot, cause)) = waiting.pop() {
            if !is_new(slot) || returned.contains(&slot) {
                return Err(self.unfinished(cause));
            }
            for user in self.access.instance(slot)?.uses().map(|it| it.instance.slot()) {
                doomed.entry(user).or_insert_with(|| {
                    waiting.push((user, cause));
                    cause
                });
            }
        }
        for (&slot, &cause) in &doomed {
            let instance = self.access.instance(slot)?;
            if instance.references().into_iter().any(|it| !doomed.contains_key(&it.slot()) && attaches(instance, it)) {
                return Err(self.unfinished(cause));
            }
        }
        let mut dropped: Vec<_> =
            doomed.keys().flat_map(|&slot| self.access.instance(slot)).map(Instance::id).collect();
        let mut kept = returned;
        kept.extend(
            self.created
                .iter()
                .map(|made| made.0)
                .filter(|&slot| self.access.instance(slot).is_ok_and(|it| it.is_a("IfcRoot"))),
        );
        while !dropped.is_empty() {
            let model = self.access.model();
            let parts = dropped.iter().filter_map(|&id| model.instance(id).ok()).flat_map(Instance::references);
            let mut parts: Vec<_> =
                parts.filter(|it| is_new(it.slot()) && !kept.contains(&it.slot())).map(Instance::id).collect();
            parts.sort_unstable();
            parts.dedup();
            let model = self.access.edit()?;
            model.delete(dropped)?;
            parts.retain(|&id| model.instance(id).is_ok_and(|part| part.uses().next().is_none()));
            dropped = parts;
        }
        Ok(())
    }

    /// A copy of an unfinished instance would escape the check at the end.
    pub(super) fn require_finished(&self, slot: u32) -> Result<()> {
        let is_new = self.created.binary_search_by_key(&slot, |made| made.0).is_ok();
        if is_new && self.unset_attribute(slot).is_some() { Err(self.unfinished(slot)) } else { Ok(()) }
    }

    fn unset_attribute(&self, slot: u32) -> Option<&'static str> {
        let mut attributes = self.access.instance(slot).ok()?.attributes();
        attributes.find(|(it, value)| !it.is_optional() && !it.is_derived() && !value.is_set()).map(|(it, _)| it.name())
    }

    fn slots_in(&self, value: &Stored, slots: &mut HashSet<u32>) {
        match value {
            &Stored::Instance(id) => slots.extend(self.access.model().instance(id).map(Instance::slot)),
            Stored::Typed(_, inner) => self.slots_in(inner, slots),
            Stored::List(members) => members.iter().for_each(|member| self.slots_in(member, slots)),
            _ => {}
        }
    }

    fn unfinished(&self, slot: u32) -> Error {
        let entity = match self.access.instance(slot) {
            Ok(instance) => instance.entity(),
            Err(error) => return error,
        };
        let (message, op) = match self.aggregates.short.iter().find(|(key, _)| key.0 == slot) {
            Some((&(_, name), &op)) => {
                let ty = entity.attribute(name).map_or(String::new(), |attribute| attribute.ty().to_string());
                (format!("{name} has too few members for {ty}; add to the attribute, since assigning copies"), op)
            }
            None => {
                let op = self.created.iter().find(|made| made.0 == slot).map_or(self.op, |made| made.1);
                (
                    format!(
                        "{} is required but was left unset; assign it",
                        self.unset_attribute(slot).unwrap_or_default()
                    ),
                    op,
                )
            }
        };
        Error::model(format!("{}.{message}", entity.name())).at(self.code.place_of_op(op))
    }
}

/// Whether `source` is a relationship of `target`, or shows in one of its inverses.
fn attaches(source: Instance, target: Instance) -> bool {
    let is_listed = |inverse: &step_io::schema::InverseAttribute| {
        source.entity().is_a(inverse.source())
            && inverse.inverted().is_some_and(|it| source.attribute(it.name()).instances().any(|it| it == target))
    };
    match source.is_a("IfcRelationship") {
        true => !target.is_a("IfcOwnerHistory"),
        false => target.is_a("IfcRoot") && target.entity().inverses().iter().any(is_listed),
    }
}
