//! What an edit may never do, as `docs/editing.md` states it, tried with seeded random choices.
//!
//! To hold a new operation to the promises, add a line to `operations::ALL`. `IFC_TEST_SEED` picks other choices.

mod authoring;
mod changes;
mod choices;
mod facts;
mod keys;
mod merging;
mod operations;
mod sample;
mod trial;

use std::path::Path;

use ifc_rules::Rules;
use step_io::ifc::Release;
use step_io::schema::Schema;
use step_io::{Binding, Model, ReadOptions};
use workspace_tests::{buildings, data, data_files};

use self::choices::Choices;
use self::trial::Trial;

/// Instances that one operation may go through in all its rounds on one model. Small models get more rounds.
const EFFORT: usize = 3_000;
const MOST_ROUNDS: usize = 12;

fn schema_of(release: Release) -> &'static Schema {
    match release {
        Release::Ifc2x3 => ifc2x3::Schema::schema(),
        Release::Ifc4 => ifc4::Schema::schema(),
        _ => ifc4x3::Schema::schema(),
    }
}

/// Gives a line for each broken promise.
fn try_all(name: &str, model: &Model, rules: &Rules) -> Vec<String> {
    let trial = Trial::new(model, rules);
    let rounds = (EFFORT / model.len().max(1)).clamp(1, MOST_ROUNDS);
    let mut broken = Vec::new();
    for (title, operation) in operations::ALL {
        for round in 0..rounds {
            let faults = trial.run(*operation, &mut Choices::new((name, title, round)));
            broken.extend(faults.into_iter().map(|fault| format!("{name}, {title}, round {round}: {fault}")));
        }
    }
    let faults = changes::try_changes(model, 6 * rounds, &mut Choices::new(name));
    broken.extend(faults.into_iter().map(|fault| format!("{name}: {fault}")));
    broken
}

/// Promise 5.
fn try_merges(name: &str, model: &Model, _: &Rules) -> Vec<String> {
    let rounds = (EFFORT / model.len().max(1)).clamp(2, MOST_ROUNDS / 2);
    let faults = |round: usize| merging::try_merges(model, &mut Choices::new((name, "merging", round)));
    (0..rounds)
        .flat_map(|round| faults(round).into_iter().map(move |fault| format!("{name}, round {round}: {fault}")))
        .collect()
}

fn try_files(folders: &[&str], try_one: fn(&str, &Model, &Rules) -> Vec<String>) {
    let official = |name: &str| Rules::open(data(&format!("schemas/{name}.exp"))).unwrap();
    let rules = ["IFC2X3_TC1", "IFC4", "IFC4X3_ADD2"].map(official);
    let is_model = |path: &Path| path.extension().is_some_and(|ending| ending == "ifc" || ending == "ifczip");
    let mut broken = Vec::new();
    for path in data_files(folders).into_iter().filter(|path| is_model(path)) {
        let release = Release::of_file(&path).unwrap();
        let model = ReadOptions::new().open(&path, |_| Ok(schema_of(release))).unwrap();
        broken.extend(try_one(&path.file_name().unwrap().to_string_lossy(), &model, &rules[release as usize]));
    }
    assert!(broken.is_empty(), "{}", broken.join("\n"));
}

#[test]
fn hold_for_our_own_models() {
    let offices = [Release::Ifc2x3, Release::Ifc4x3].map(|release| buildings::office(schema_of(release), 0.001));
    let models = offices.into_iter().chain([sample::hall()]);
    let broken: Vec<_> = models
        .flat_map(|model| try_all(model.schema().name(), &model, &Rules::structure_only(model.schema())))
        .collect();
    assert!(broken.is_empty(), "{}", broken.join("\n"));
}

#[test]
#[ignore = "needs the reference data"]
fn hold_for_our_own_model_under_the_official_rules() {
    let rules = Rules::open(data("schemas/IFC4.exp")).unwrap();
    let hall = sample::hall();
    assert_eq!(rules.validate(&hall).unwrap(), []);
    let broken: Vec<_> = (0..5).flat_map(|pass| try_all(&format!("hall {pass}"), &hall, &rules)).collect();
    assert!(broken.is_empty(), "{}", broken.join("\n"));
}

#[test]
#[ignore = "needs the reference data"]
fn hold_for_real_buildings() {
    try_files(&["models/buildings"], try_all);
}

#[test]
#[ignore = "needs the reference data"]
fn hold_for_small_and_irregular_models() {
    try_files(&["models/ifc4x3", "models/irregular", "cases"], try_all);
}

#[test]
fn a_merge_is_both_edits_of_our_own_models() {
    let models = [buildings::office(schema_of(Release::Ifc2x3), 0.001), sample::hall()];
    let mut broken = Vec::new();
    for (model, pass) in models.iter().flat_map(|model| (0..3).map(move |pass| (model, pass))) {
        let name = format!("{} {pass}", model.schema().name());
        broken.extend(try_merges(&name, model, &Rules::structure_only(model.schema())));
    }
    assert!(broken.is_empty(), "{}", broken.join("\n"));
}

#[test]
#[ignore = "needs the reference data"]
fn a_merge_is_both_edits_of_real_buildings() {
    try_files(&["models/buildings"], try_merges);
}

#[test]
#[ignore = "needs the reference data"]
fn a_merge_is_both_edits_of_small_and_irregular_models() {
    try_files(&["models/ifc4x3", "models/irregular", "cases"], try_merges);
}
