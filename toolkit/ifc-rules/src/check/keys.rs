//! UNIQUE rules (9.2.2.1).

use std::hash::{BuildHasher, RandomState};

use step_io::schema::{Entity, UniqueKey};
use step_io::{Instance, Logical};

use super::Checker;
use crate::program::Key;
use crate::run::compare::{identity, same};
use crate::run::{Access, Outcome, Value};
use crate::{Finding, FindingKind, limits};

impl<'m> Checker<'m> {
    /// Reports each instance that repeats the key of an earlier one. With `only`, one of the two must be in it.
    pub(super) fn key(&mut self, entity: &Entity, key: &UniqueKey, only: Option<&[u32]>) {
        let (model, hasher, rule) =
            (self.machine.model, RandomState::new(), format!("{}.{}", entity.name(), key.label()));
        let counts = |instance: Instance| only.is_none_or(|only| only.binary_search(&instance.slot()).is_ok());
        let (mut hashes, mut found) = (Vec::new(), Vec::new());
        for instance in model.instances_of(entity.name()).into_iter().flatten() {
            match self.key_values(instance, key) {
                // Whether an unset value repeats another is unknown.
                Ok(values) if values.iter().any(Value::is_indeterminate) => {}
                Ok(values) => hashes.push((
                    values.iter().fold(0, |hash, it| hasher.hash_one((hash, identity(&hasher, it)))),
                    instance.slot(),
                )),
                Err(fault) => {
                    let details = format!("the key could not be evaluated: {fault}");
                    found.extend(
                        counts(instance)
                            .then(|| (instance.slot(), Finding::about(instance, FindingKind::Error, &rule, &details))),
                    );
                }
            }
        }
        hashes.sort_unstable();
        for group in hashes.chunk_by(|a, b| a.0 == b.0).filter(|group| group.len() > 1) {
            let mut firsts: Vec<(Instance, Vec<Value>)> = Vec::new();
            for instance in group.iter().filter_map(|&(_, slot)| model.by_slot(slot)) {
                let values = self.key_values(instance, key).unwrap_or_default();
                let mut agree = |others: &[Value<'m>]| {
                    others.iter().zip(&values).all(|(a, b)| matches!(same(&mut self.machine, a, b), Ok(Logical::True)))
                };
                match firsts.iter().find(|(_, others)| agree(others)) {
                    Some(&(first, _)) if counts(first) || counts(instance) => {
                        let shown: Vec<_> = key
                            .attribute_names(entity)
                            .iter()
                            .zip(&values)
                            .map(|(name, value)| format!("{name} = {value}"))
                            .collect();
                        let details = format!("{}, as in {}", shown.join(", "), Value::Instance(first));
                        found.push((instance.slot(), Finding::about(instance, FindingKind::Unique, &rule, &details)));
                    }
                    Some(_) => {}
                    None => firsts.push((instance, values)),
                }
            }
        }
        found.sort_by_key(|(slot, _)| *slot);
        self.findings.extend(found.into_iter().map(|(_, finding)| finding));
    }

    fn key_values(&mut self, instance: Instance<'m>, key: &UniqueKey) -> Outcome<Vec<Value<'m>>> {
        self.machine.allow(limits::STEPS);
        let accesses = key.numbers().iter().map(|&number| Access::find(instance.entity(), &Key::Number(number)));
        let read = |access| match access {
            // Without the schema's expressions, a derived part of a key is not known.
            Access::Derived(_) if self.machine.program.derived.is_empty() => Ok(Value::Indeterminate),
            _ => self.machine.read(&Value::Instance(instance), access),
        };
        accesses.map(read).collect()
    }
}
