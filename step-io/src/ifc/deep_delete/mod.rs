//! Deleting objects with all that has no meaning without them.

mod cascade;
mod refusals;
mod report;

use std::collections::BTreeSet;

pub use cascade::Standing;
pub use report::{Deleted, Effect, EffectKind};

use self::cascade::Cascade;
use super::anchors::{placements_on, take_off_grid};
use super::ties::{Bond, Tie, Ties};
use crate::{Instance, InstanceId, Model, Result};

impl Model {
    /// Deletes instances and what depends on them, as one step, and gives the ids of all that went.
    ///
    /// With them go their parts, openings and ports, the relationships that are left empty, and whatever only they
    /// used: geometry, styles, property sets, materials and types. What they merely contain or describe stays, as does
    /// a door in a deleted wall. References from what stays are taken out, and nothing that stays moves.
    ///
    /// Fails, and changes nothing, if an object that stays would lose its place, its units or something that the
    /// schema requires of it. [`delete_deep_with_report`](Self::delete_deep_with_report) also says what else it lost.
    pub fn delete_deep(&mut self, ids: impl IntoIterator<Item = impl Into<InstanceId>>) -> Result<Vec<InstanceId>> {
        Ok(self.delete_deep_with_report(ids)?.ids)
    }

    /// Like [`delete_deep`](Self::delete_deep), and lists what that did beyond the instances that were named.
    ///
    /// ```
    /// use step_io::Model;
    /// use step_io::ifc::EffectKind;
    ///
    /// fn delete_materials(model: &mut Model) -> step_io::Result<()> {
    ///     let materials: Vec<_> = model.instances_of("IfcMaterial")?.map(|material| material.id()).collect();
    ///     for effect in model.delete_deep_with_report(materials)?.effects {
    ///         if let EffectKind::Lost(what) = effect.kind {
    ///             println!("{} {} lost its {what}", effect.id, effect.entity);
    ///         }
    ///     }
    ///     Ok(())
    /// }
    /// ```
    pub fn delete_deep_with_report(&mut self, ids: impl IntoIterator<Item = impl Into<InstanceId>>) -> Result<Deleted> {
        let named = ids.into_iter().map(|id| self.instance(id).map(Instance::id)).collect::<Result<Vec<_>>>()?;
        self.delete_deep_sparing(named, &|_| Standing::Plain)
    }

    /// Like [`delete_deep_with_report`](Self::delete_deep_with_report), with a say on each slot.
    #[doc(hidden)]
    pub fn delete_deep_sparing(&mut self, ids: Vec<InstanceId>, standing: &dyn Fn(u32) -> Standing) -> Result<Deleted> {
        self.transaction(|model| delete(model, ids, standing))
    }

    /// Removes the placements that the schema does not allow without a product of their own.
    pub(super) fn remove_orphan_placements(&mut self) -> Result<()> {
        let ties = Ties::of(self.schema());
        let is_orphan = |placement: &Instance| ties.is_lacking(*placement);
        let orphans: BTreeSet<u32> = self.each_of("IfcObjectPlacement").filter(is_orphan).map(Instance::slot).collect();
        if orphans.is_empty() {
            return Ok(());
        }
        self.deleting(Vec::new(), |deletion| Cascade::new(deletion, orphans, &|_| Standing::Plain).run().map(drop))
    }
}

fn delete(model: &mut Model, named: Vec<InstanceId>, standing: &dyn Fn(u32) -> Standing) -> Result<Deleted> {
    let mut report = report::Draft::new(model, &named);
    let mut doomed = named;
    for placement in placements_on_doomed_grids(model, &doomed) {
        // One that cannot be evaluated stays on its grid, and then what it places makes the deletion fail.
        if let Ok(users) = take_off_grid(model, placement) {
            report.losses.extend(users.into_iter().map(|user| (user.slot, "IfcGridPlacement")));
            doomed.push(placement);
        }
    }
    model.deleting(doomed, |deletion| {
        report.losses.extend(Cascade::new(deletion, BTreeSet::new(), standing).run()?);
        refusals::check_frames(deletion)?;
        Ok(report.finish(deletion))
    })
}

/// The parts that cannot outlast an instance.
fn parts_of(whole: Instance<'_>) -> impl Iterator<Item = Instance<'_>> {
    let ties = Ties::of(whole.model.schema());
    let relationships = ties.holders(whole, |tie| matches!(tie, Tie::Whole(Bond::Parts | Bond::Features)));
    relationships.flat_map(|holding| ties.targets(holding.holder, |tie| matches!(tie, Tie::Part(_))))
}

/// The grid placements that would lose an axis. They must be evaluated while their grid is still there.
fn placements_on_doomed_grids(model: &Model, named: &[InstanceId]) -> BTreeSet<InstanceId> {
    if !model.has_exactly("IfcGridPlacement") {
        return BTreeSet::new();
    }
    let mut pending: Vec<Instance> = named.iter().map(|id| model.at(id.slot)).collect();
    let mut doomed = BTreeSet::new();
    let mut placements = BTreeSet::new();
    while let Some(next) = pending.pop() {
        if !doomed.insert(next.id()) {
            continue;
        }
        pending.extend(parts_of(next));
        if next.is_a("IfcGrid") {
            pending.extend(next.references().into_iter().filter(|used| used.is_a("IfcGridAxis")));
        } else if next.is_a("IfcGridAxis") {
            placements.extend(placements_on(next).map(Instance::id));
        }
    }
    &placements - &doomed
}
