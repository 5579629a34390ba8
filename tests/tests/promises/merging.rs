//! Promise 5: a merge is both edits, however the sides were renumbered, reordered or exported.

use std::collections::HashMap;

use ifc_merge::{Merge, Outcome, Prefer};
use step_io::ifc::GlobalId;
use step_io::{Instance, InstanceId, Model, Result, Value, ValueRef};

use crate::changes::reordered;
use crate::choices::Choices;
use crate::operations::{ALL, Claim, Operation};

/// Does an operation to a copy, and merges that in under other numbers.
pub fn taken_over(model: &mut Model, choices: &mut Choices, operation: Operation) -> Result<Claim> {
    let mut edited = model.clone();
    let claim = operation(&mut edited, choices)?;
    let Outcome::Merged(merged) = Merge::new(model, model, &reordered(&edited, choices)).run()? else {
        panic!("an unchanged side conflicts");
    };
    *model = merged.model;
    Ok(claim)
}

pub fn try_merges(base: &Model, choices: &mut Choices) -> Vec<String> {
    let (title, edit) = random_edit(base, choices);
    let (disguise, edit) = disguised(&edit, choices);
    let mut faults = Vec::new();
    for [ours, theirs] in [[base, &edit], [&edit, base]] {
        faults.extend(difference(base, ours, theirs, &edit).map(|fault| format!("alone: {fault}")));
    }
    if let Some([other, both]) = with_an_unrelated_edit(base, &edit, choices) {
        for [ours, theirs] in [[&other, &edit], [&edit, &other]] {
            faults
                .extend(difference(base, ours, theirs, &both).map(|fault| format!("with an unrelated edit: {fault}")));
        }
    }
    let (other_title, other) = random_edit(base, choices);
    faults.extend(damage(base, &other, &edit).map(|fault| format!("with `{other_title}`: {fault}")));
    faults.into_iter().map(|fault| format!("`{title}`, {disguise}, {fault}")).collect()
}

/// Cuts are no edits of the whole, and are tried as parts by the tests of `ifc-merge`.
fn random_edit(base: &Model, choices: &mut Choices) -> (&'static str, Model) {
    let edits = ALL.iter().filter(|(title, _)| !title.starts_with("extract") && !title.starts_with("cut"));
    let &(title, operation) = choices.one_of(edits).unwrap();
    let mut edited = base.clone();
    _ = operation(&mut edited, choices);
    (title, saved(&edited))
}

fn saved(model: &Model) -> Model {
    Model::from_bytes(model.to_bytes(), model.schema()).unwrap()
}

fn disguised(model: &Model, choices: &mut Choices) -> (&'static str, Model) {
    match choices.below(3) {
        0 => ("as it is", model.clone()),
        1 => ("reordered", reordered(model, choices)),
        _ => ("exported anew", reordered(&exported(model), choices)),
    }
}

/// With new GlobalIds for relationships and property sets, and one instance for all equal directions.
fn exported(model: &Model) -> Model {
    let mut copy = model.clone();
    let all = |entity: &str| model.instances_of(entity).unwrap();
    let twin = |copy: &Model, instance: Instance| copy.by_number(instance.number()).unwrap().id();
    for instance in all("IfcRelationship").chain(all("IfcPropertySet")) {
        copy.instance_mut(twin(&copy, instance)).unwrap().set("GlobalId", GlobalId::random()).unwrap();
    }
    let mut first: HashMap<String, InstanceId> = HashMap::new();
    for direction in all("IfcDirection").filter(|direction| direction.uses().next().is_some()) {
        let own = twin(&copy, direction);
        let kept = *first.entry(direction.attribute("DirectionRatios").to_string()).or_insert(own);
        for used in direction.uses() {
            let Some(name) = used.attribute.map(|attribute| attribute.name()) else { continue };
            if matches!(used.instance.attribute(name), ValueRef::Instance(_)) {
                copy.instance_mut(twin(&copy, used.instance)).unwrap().set(name, kept).unwrap();
            }
        }
        // It fails for the one that is kept, and for one that is in a list.
        _ = copy.delete([own]);
    }
    copy
}

/// The base with an edit of an object that `edit` leaves alone and a new material, and the model with both.
fn with_an_unrelated_edit(base: &Model, edit: &Model, choices: &mut Choices) -> Option<[Model; 2]> {
    let global_id = |object: Instance<'_>| object.attribute("GlobalId").as_str().map(str::to_owned);
    let is_left_alone = |object: &Instance| {
        let Some(global_id) = global_id(*object) else { return false };
        let twins = [base, edit].map(|model| model.all_by_global_id(&global_id).count());
        twins == [1, 1] && !object.entity().is_unknown()
    };
    let object = global_id(choices.one_of(base.instances_of("IfcObject").unwrap().filter(is_left_alone))?)?;
    Some([base, edit].map(|model| {
        let mut model = model.clone();
        let object = model.by_global_id(&object).unwrap().id();
        model.instance_mut(object).unwrap().set("Description", "Unrelated").unwrap();
        model.create("IfcMaterial", [("Name", Value::from("Unrelated"))]).unwrap();
        saved(&model)
    }))
}

fn difference(base: &Model, ours: &Model, theirs: &Model, expected: &Model) -> Option<String> {
    let order = if std::ptr::eq(theirs, base) { "as ours" } else { "merged" };
    let merged = match Merge::new(base, ours, theirs).run() {
        Ok(Outcome::Merged(merged)) => saved(&merged.model),
        Ok(Outcome::Conflicts(conflicts)) => return Some(format!("{order}: {:?}", conflicts[0])),
        Err(error) => return Some(format!("{order}: {error}")),
    };
    let diff = expected.diff(&merged);
    let changed: Vec<_> =
        diff.changed.iter().take(2).map(|change| format!("{} {:?}", change.new, change.attributes)).collect();
    let first = |all: &[Instance]| all.iter().take(2).map(ToString::to_string).collect::<Vec<_>>();
    (!diff.is_empty()).then(|| {
        format!("{order}: added {:?}, removed {:?}, changed {changed:?}", first(&diff.added), first(&diff.removed))
    })
}

/// Any two edits conflict in both orders or in neither, and settling them breaks no record.
fn damage(base: &Model, one: &Model, other: &Model) -> Option<String> {
    let mut verdicts = Vec::new();
    for (ours, theirs, prefer) in [(one, other, Prefer::Ours), (other, one, Prefer::Theirs)] {
        let merged = match Merge::new(base, ours, theirs).prefer(prefer).run() {
            Ok(Outcome::Merged(merged)) => merged,
            Ok(Outcome::Conflicts(conflicts)) if conflicts[0].reason.contains("units") => return None,
            Ok(Outcome::Conflicts(conflicts)) => return Some(format!("not settled: {:?}", conflicts[0])),
            Err(error) => return Some(error.to_string()),
        };
        let model = saved(&merged.model);
        if model.diagnostic_count() > one.diagnostic_count() + other.diagnostic_count() {
            return Some(format!("preferring {prefer:?} gives {}", model.diagnostics()[0]));
        }
        verdicts.push(merged.settled.into_iter().next());
    }
    (verdicts[0].is_some() != verdicts[1].is_some()).then(|| format!("only one order conflicts: {verdicts:?}"))
}
