//! What `app.test.js` calls. It has the libraries with their default features, as a user would.
#![cfg(target_family = "wasm")]

use ifc_rules::Rules;
use ifc4x3::prelude::*;
use ifc4x3::step_io::ReadOptions;
use ifcpl::{Program, Run};
use wasm_bindgen::prelude::{JsError, wasm_bindgen};

/// Asks for threads, though this target has none, so that the fallback runs.
const THREADS: usize = 4;

/// Describes each wall of a file as checked, and adds one.
#[wasm_bindgen]
pub fn edit(file: Vec<u8>) -> Result<Vec<u8>, JsError> {
    let mut model = Model::from_bytes_with(file, &ReadOptions::new().threads(THREADS))?;
    let walls: Vec<Id<IfcWall>> = model.all::<IfcWall>().map(|wall| wall.id()).collect();
    for wall in walls {
        model.edit(wall)?.set_description("Checked")?;
    }
    model.add(IfcWall::new(GlobalId::random()))?;
    Ok(model.to_bytes())
}

/// Runs an IFCPL program on a new model.
#[wasm_bindgen]
pub fn generate(program: &str) -> Result<Vec<u8>, JsError> {
    let mut model = Model::new();
    Run::new(&Program::compile("app.ifcpl", program)?).on(&mut model)?;
    Ok(model.to_bytes())
}

/// The names of the rules that a file breaks.
#[wasm_bindgen]
pub fn validate(file: Vec<u8>, express: &str) -> Result<Vec<String>, JsError> {
    let model = Model::from_bytes(file)?;
    let mut rules = Rules::structure_only(model.schema());
    rules.set_threads(THREADS);
    rules.add_text("app.exp", express)?;
    Ok(rules.validate(&model)?.into_iter().map(|finding| finding.rule).collect())
}

/// Opens a model by its path.
#[wasm_bindgen]
pub fn open(path: &str) -> Result<usize, JsError> {
    Ok(Model::open(path)?.len())
}

/// Saves a new model to a path.
#[wasm_bindgen]
pub fn save(path: &str) -> Result<(), JsError> {
    Ok(Model::new().save(path)?)
}
