//! What a deletion did beyond what was named.

use std::collections::HashSet;

use super::cascade::Loss;
use crate::ifc::ties::{Tie, Ties};
use crate::model::Deletion;
use crate::{Instance, InstanceId, Model};

/// The answer of [`Model::delete_deep_with_report`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Deleted {
    /// All instances that went, those that were named included.
    pub ids: Vec<InstanceId>,
    /// The objects and types that went without being named, and the instances that stay and lost something, in the
    /// order of the file.
    pub effects: Vec<Effect>,
}

/// What a deletion did to an instance that was not named.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Effect {
    /// The instance.
    pub id: InstanceId,
    /// The name of its entity.
    pub entity: String,
    /// What became of it.
    pub kind: EffectKind,
}

/// The kinds of [`Effect`].
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum EffectKind {
    /// It went too: it was a part, or only the deleted used it, or the schema does not allow it alone.
    Deleted,
    /// It stays, without a value of the attribute of this name, or without a relationship or description of the
    /// entity of this name.
    Lost(String),
}

/// A report on a deletion that is under way.
pub(super) struct Draft {
    named: HashSet<InstanceId>,
    /// The slots from here on were filled during the deletion.
    first_new: u32,
    pub losses: Vec<Loss>,
}

impl Draft {
    pub fn new(model: &Model, named: &[InstanceId]) -> Self {
        Self { named: named.iter().copied().collect(), first_new: model.slot_count(), losses: Vec::new() }
    }

    pub fn finish(self, deletion: &Deletion) -> Deleted {
        let model = &*deletion.model;
        let ties = Ties::of(model.schema());
        let objects = model.schema().entity("IfcObjectDefinition");
        let stays = |instance: &Instance| model.is_alive(instance.slot) && instance.slot < self.first_new;
        let mut ids = Vec::new();
        let mut effects = Vec::new();
        for deleted in deletion.deleted.iter().filter(|&&slot| slot < self.first_new).map(|&slot| model.at(slot)) {
            ids.push(deleted.id());
            if objects.is_some_and(|objects| deleted.entity().is_a(objects)) && !self.named.contains(&deleted.id()) {
                effects.push(Effect::on(deleted, EffectKind::Deleted));
            }
            let described = ties.targets(deleted, Tie::is_about);
            effects.extend(described.into_iter().filter(stays).map(|left| Effect::lost(left, deleted.entity().name())));
        }
        let losses = self.losses.iter().map(|&(slot, what)| (model.at(slot), what));
        effects.extend(losses.filter(|(holder, _)| stays(holder)).map(|(holder, what)| Effect::lost(holder, what)));
        effects.sort();
        effects.dedup();
        Deleted { ids, effects }
    }
}

impl Effect {
    fn on(instance: Instance, kind: EffectKind) -> Self {
        Self { id: instance.id(), entity: instance.entity().name().to_owned(), kind }
    }

    fn lost(instance: Instance, what: &str) -> Self {
        Self::on(instance, EffectKind::Lost(what.to_owned()))
    }
}
