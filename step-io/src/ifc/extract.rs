//! Cutting a sub-model that stands alone.

use super::selection::{Hosts, Selection};
use crate::{Binding, Instance, InstanceId, Model, Result, TypedModel};

impl Model {
    /// A new model with these instances and all that they need, under the same numbers.
    ///
    /// The instances bring their parts, spatial elements their contents, and groups their members. The project, units,
    /// contexts, georeference, spatial path, types, properties, materials, styles, layers, groups and openings come
    /// along, as does the grid that something is placed on. Other relationships are kept where both ends are, and every
    /// relationship lists only what is kept.
    pub fn extract(&self, ids: impl IntoIterator<Item = impl Into<InstanceId>>) -> Result<Model> {
        let chosen = ids.into_iter().map(|id| self.instance(id)).collect::<Result<Vec<_>>>()?;
        let is_complete = |part: &Model| chosen.iter().all(|instance| part.by_number(instance.number()).is_some());
        // Bypassing fails for a placement that cannot be evaluated, and would drop one that was chosen itself.
        match Selection::of(self, chosen.clone(), Hosts::Bypass).to_model() {
            Ok(part) if is_complete(&part) => Ok(part),
            _ => Selection::of(self, chosen, Hosts::Keep).to_model(),
        }
    }

    /// [`extract`](Self::extract) of the instances that `choose` accepts.
    pub fn extract_where(&self, mut choose: impl FnMut(Instance<'_>) -> bool) -> Result<Model> {
        self.extract(self.instances().filter(|&instance| choose(instance)))
    }
}

impl<S: Binding> TypedModel<S> {
    /// A new model with these instances and all that they need; see [`Model::extract`].
    pub fn extract(&self, ids: impl IntoIterator<Item = impl Into<InstanceId>>) -> Result<Self> {
        self.as_ref().extract(ids)?.try_into()
    }

    /// [`extract`](Self::extract) of the instances that `choose` accepts.
    pub fn extract_where(&self, choose: impl FnMut(Instance<'_>) -> bool) -> Result<Self> {
        self.as_ref().extract_where(choose)?.try_into()
    }
}
