//! Tests of the language, through its public interface.

mod assertions;
mod authoring;
mod budgets;
mod containers;
mod embedding;
mod entities;
mod examples;
mod expressions;
mod imports;
mod mistakes;
mod parameters;
mod program_sets;
mod prototype;
mod random_programs;
mod statements;
mod strings;
mod units;

use ifcpl::{Error, Program, Run};

/// The lines that a program prints on a model, joined by `|`.
fn printed_on(model: &mut step_io::Model, text: &str) -> Result<String, Error> {
    let mut lines = Vec::new();
    Run::new(&Program::compile("test.ifcpl", text)?).host(&mut lines).on_untyped(model)?;
    Ok(lines.join("|"))
}

#[track_caller]
fn printed(text: &str) -> String {
    printed_on(&mut ifc4x3::Model::new(), text).unwrap()
}

/// Checks what expressions print.
#[track_caller]
fn values(cases: &[(&str, &str)]) {
    for (expression, expected) in cases {
        assert_eq!(printed(&format!("print({expression});")), *expected, "{expression}");
    }
}

/// Checks that programs fail with these words, at some place, and leave the model empty.
#[track_caller]
fn failures(cases: &[(&str, &str)]) {
    for (text, expected) in cases {
        let mut model = ifc4x3::Model::new();
        let error = printed_on(&mut model, text).expect_err(text);
        assert!(error.message().contains(expected), "{text}\n{error}");
        assert!(error.position().is_some() && model.is_empty(), "{text}");
    }
}

/// A new project in millimetres, in each release.
fn projects() -> [step_io::Model; 3] {
    let models =
        [ifc2x3::Model::new().into_untyped(), ifc4::Model::new().into_untyped(), ifc4x3::Model::new().into_untyped()];
    models.map(|mut model| {
        model.start_project(&step_io::ifc::ProjectOptions::new("Test").millimetres()).unwrap();
        model
    })
}

fn only<'m>(model: &'m step_io::Model, entity: &str) -> step_io::Instance<'m> {
    let found: Vec<_> = model.instances_of(entity).unwrap().collect();
    assert_eq!(found.len(), 1, "{entity}");
    found[0]
}

fn example(name: &str) -> String {
    format!("{}/examples/programs/{name}.ifcpl", env!("CARGO_MANIFEST_DIR"))
}
