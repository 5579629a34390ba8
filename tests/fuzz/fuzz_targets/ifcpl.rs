//! Compiles any text as IFCPL and runs what compiles. A failed run must leave the model empty.

#![no_main]

use ifcpl::extension::Model;
use ifcpl::{Budget, Program, Run};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let (mut model, mut budget) = (Model::new(), Budget::default());
    (budget.steps, budget.memory) = (200_000, 100_000);
    let program = Program::compile("fuzz", text);
    match program.and_then(|program| Run::new(&program).set("Length", 2.0).budget(budget).on(&mut model)) {
        Ok(_) => assert!(Model::from_bytes(model.to_bytes()).is_ok_and(|model| model.diagnostics().is_empty())),
        Err(error) => assert!(model.is_empty() && !error.to_string().is_empty()),
    }
});
