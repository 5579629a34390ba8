//! Checks against the reference data and IfcOpenShell.

use std::path::PathBuf;
use std::process::Command;

use workspace_tests::{data, data_files, root, run};

use crate::{Folder, IFC};

pub fn accept(check: &str, folders: &[&str]) {
    let mut command = Command::new("python3");
    command.arg(data("tools/accept.py")).args([IFC, check]).args(folders.iter().map(|it| data(it)));
    assert!(run(command.env("IFC_SCHEMA_DIR", data("schemas"))).contains(" 0 failed"));
}

/// Runs a checking script of the reference data on files.
fn script(name: &str, check: Option<&str>, folder: &str) {
    let models =
        data_files(&[folder]).into_iter().filter(|path| path.extension().is_some_and(|ending| ending == "ifc"));
    let mut command = Command::new("python3");
    command.arg(data(&format!("tools/{name}"))).arg(IFC).args(check).args(models);
    assert!(run(command.env("IFC_SCHEMA_DIR", data("schemas"))).contains(" 0 failed"));
}

/// Builds an example of the workspace, and gives its path.
pub fn example(name: &str) -> PathBuf {
    // With the whole workspace selected, cargo reuses the bindings that the tests were built with.
    run(Command::new(env!("CARGO")).current_dir(root()).args(["build", "--quiet", "--workspace", "--example", name]));
    PathBuf::from(IFC).with_file_name("examples").join(name)
}

pub fn peer(script: &str, models: Vec<PathBuf>) {
    run(Command::new("python3")
        .arg(root().join("toolkit/ifc-cli/tests/peer").join(script))
        .arg(IFC)
        .args(models)
        .env("IFC_SCHEMA_DIR", data("schemas")));
}

#[test]
#[ignore = "needs the reference data and IfcOpenShell"]
fn values_equal_ifcopenshells() {
    accept("values", &["models/buildings", "models/ifc4x3"]);
}

#[test]
#[ignore = "needs the reference data and Python"]
fn models_survive_saving() {
    accept("roundtrip", &["models/buildings", "models/ifc4x3", "models/irregular"]);
}

#[test]
#[ignore = "needs the reference data and Python"]
fn quirks_are_read_as_expected() {
    accept("quirks", &["quirks"]);
}

#[test]
#[ignore = "needs the reference data and Python"]
fn small_cases_give_the_expected_answers() {
    script("accept_cases.py", None, "cases");
}

#[test]
#[ignore = "needs the reference data and Python"]
fn broken_rules_are_found() {
    accept("rules", &["rules"]);
}

#[test]
#[ignore = "needs the reference data and IfcOpenShell"]
fn findings_equal_ifcopenshells() {
    peer("validation.py", data_files(&["models/buildings"]));
}

#[test]
#[ignore = "needs the reference data and IfcOpenShell"]
fn everyday_answers_agree_with_ifcopenshell() {
    peer("everyday.py", data_files(&["models/buildings"]));
}

#[test]
#[ignore = "needs the reference data and IfcOpenShell"]
fn cutting_walls_adds_no_finding() {
    peer("cutting.py", data_files(&["models/buildings"]));
}

#[test]
#[ignore = "needs IfcOpenShell"]
fn models_that_we_make_have_no_finding() {
    let folder = Folder::with("");
    run(Command::new(example("house")).arg(folder.path("house.ifc")));
    let mut names = vec!["house.ifc".to_owned()];
    for mut model in
        [ifc2x3::Model::new().into_untyped(), ifc4::Model::new().into_untyped(), ifc4x3::Model::new().into_untyped()]
    {
        let project = model.start_project(&step_io::ifc::ProjectOptions::new("Started")).unwrap();
        model.instance_mut(project.storey).unwrap().set_property("Mine", "Done", true).unwrap();
        names.push(format!("{}.ifc", model.schema().name()));
        model.save(folder.path(names.last().unwrap())).unwrap();
    }
    for name in names {
        let report =
            run(Command::new("python3").args(["-m", "ifcopenshell.validate", "--rules"]).arg(folder.path(&name)));
        assert!(report.contains("No validation issues found"), "{report}");
    }
}

#[test]
#[ignore = "needs the reference data"]
fn another_schema_needs_no_compilation() {
    let (model, schema) = (data("models/step/io1-cm-214.stp"), data("schemas/other/AP214E3.exp"));
    assert!(run(Command::new(IFC).arg("info").arg(model).arg("--schema").arg(schema)).starts_with("AUTOMOTIVE_DESIGN"));
}
