//! What stands in the way of a merge whatever the single edits are.

use foldhash::HashSet;
use ifc_any::prelude::*;
use step_io::{DiagnosticKind, Error, ErrorKind, Model, Result};

use crate::conflict::{Conflict, Reason};
use crate::index::{Index, Slot};
use crate::kind::Kind;
use crate::versions::Versions;
use crate::{Extent, Merge};

/// What a damaged file lacks would be merged as deleted.
pub(crate) fn require_sound(merge: Merge) -> Result<()> {
    let Merge { base, ours, theirs, .. } = merge;
    if [ours, theirs].iter().any(|side| side.schema().name() != base.schema().name()) {
        let [base, ours, theirs] = [base, ours, theirs].map(|model| model.schema().name());
        let problem = format!("the base is {base}, ours is {ours} and theirs is {theirs}; merge files of one schema");
        return Err(Error::new(ErrorKind::WrongSchema, problem));
    }
    let given = if let Extent::Part(part) = merge.extent { part } else { base };
    require_no_new_damage(base, ours, "the file to merge into")?;
    require_no_new_damage(given, theirs, "the file to take over")
}

fn require_no_new_damage(old: &Model, new: &Model, name: &str) -> Result<()> {
    for kind in [DiagnosticKind::Truncated, DiagnosticKind::DuplicateId, DiagnosticKind::DanglingReference] {
        let known = old.diagnostics().iter().filter(|fault| fault.kind == kind).count();
        if let Some(fault) = new.diagnostics().iter().filter(|fault| fault.kind == kind).nth(known) {
            let problem =
                format!("{name} is damaged ({fault}); mend it, since what it has lost would count as deleted");
            return Err(Error::new(ErrorKind::InvalidValue, problem));
        }
    }
    Ok(())
}

/// The numbers of one side mean something else under the other's units.
pub(crate) fn conflict_of_units(versions: &Versions) -> Option<Conflict> {
    let Versions { ours, theirs, .. } = versions;
    let [in_base, in_ours, in_given, in_theirs] = [ours.old, ours.new, theirs.old, theirs.new].map(units_of);
    let is_changed_by_ours = !in_base.is_subset(&in_ours);
    let is_changed_by_theirs = !in_given.is_subset(&in_theirs) && (versions.counts_absence || !in_theirs.is_empty());
    let is_conflict = match (is_changed_by_ours, is_changed_by_theirs) {
        (false, false) => false,
        (true, true) => in_ours != in_theirs,
        (true, false) => has_edits(theirs),
        (false, true) => versions.has_part() || has_edits(ours),
    };
    is_conflict.then(|| {
        let [base, ours, theirs] = [ours.old, ours.new, theirs.new].map(|index| Some(described_units(index.model)));
        let project = versions.ours.old.model.project().map(Instance::slot);
        let conflict = Conflict::about(versions.ours.old, project, Reason::Units);
        Conflict { attribute: Some("UnitsInContext".to_owned()), base, ours, theirs, ..conflict }
    })
}

fn unit_instances(model: &Model) -> Vec<Instance<'_>> {
    let assignment = model.project().and_then(|project| project.cast::<IfcContext>()?.units_in_context());
    let units = assignment.and_then(|assignment| assignment.units().ok()).into_iter().flatten();
    units.filter_map(|unit| unit.instance()).collect()
}

fn units_of(index: &Index) -> HashSet<u64> {
    unit_instances(index.model).into_iter().map(|unit| index.hash(unit.slot())).collect()
}

fn described_units(model: &Model) -> String {
    let units = model.units();
    let types = unit_instances(model).into_iter().filter_map(|unit| unit.cast::<IfcNamedUnit>()?.unit_type().ok());
    let symbols = types.filter_map(|ty| Some(units.get(ty.as_str())?.symbol().to_owned()));
    symbols.collect::<Vec<_>>().join(", ")
}

fn has_edits(edit: &crate::edit::Edit) -> bool {
    let counts = |index: &Index, slot: Slot| index.kind(slot) != Kind::History && !index.is_owned(slot);
    let is_changed = |(old, new)| edit.changes(old, new).into_iter().any(|change| !edit.is_slight(change));
    edit.pairs().any(is_changed)
        || edit.new.slots().any(|new| edit.twins.left_of(new).is_none() && counts(edit.new, new))
}
