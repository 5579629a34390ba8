//! Tests of the evaluator and the validator.

mod checks;
mod derived;
mod growth;
mod language;
mod mistakes;
mod official;

use ifc_codegen::{Schema, Source};
use ifc_rules::Rules;
use step_io::Model;

/// The rules of a schema `S` with these declarations, and a model of it with these records.
fn load(declarations: &str, records: &str) -> (Rules, Model) {
    let text = format!("SCHEMA s; {declarations} END_SCHEMA;");
    let schema = Schema::parse([Source::from_bytes("s.exp", text.as_bytes()).unwrap()]).unwrap();
    let model = Model::from_bytes(workspace_tests::file("S", records), workspace_tests::schema(&text)).unwrap();
    (Rules::compile(&schema).unwrap(), model)
}

/// Each finding as `kind rule message`.
fn findings(rules: &Rules, model: &Model) -> Vec<String> {
    rules.validate(model).unwrap().iter().map(|it| format!("{} {} {}", it.kind, it.rule, it.message)).collect()
}
