//! Generates the bindings of the test schemas, and lists the concrete entities of each release.

use std::error::Error;
use std::path::Path;
use std::{env, fs};

use ifc_codegen::Builder;

fn main() -> Result<(), Box<dyn Error>> {
    let folder = env::var("OUT_DIR")?;
    let (garden, gnomes) = ("../ifc-codegen/tests/garden.exp", "schemas/gnomes.exp");
    println!("cargo::rerun-if-changed={garden}\ncargo::rerun-if-changed={gnomes}");
    fs::write(Path::new(&folder).join("garden.rs"), Builder::new(garden).to_rust()?)?;
    fs::write(Path::new(&folder).join("gnomes.rs"), Builder::new(gnomes).extends("ifc4x3").to_rust()?)?;
    ifc_codegen::KeyBuilder::new("schemas/acme.sets", "ifc4").generate()?;
    ifc_codegen::KeyBuilder::new("schemas/fittings.sets", "ifc-any").generate()?;
    for release in ["ifc2x3", "ifc4", "ifc4x3"] {
        let outline = env::var(format!("DEP_{}_EXPRESS", release.to_uppercase()))?;
        println!("cargo::rerun-if-changed={outline}");
        let schema = ifc_codegen::Schema::read(outline)?;
        let names: Vec<&str> = schema.entities.iter().filter(|it| !it.is_abstract).map(|it| it.name.as_str()).collect();
        fs::write(
            Path::new(&folder).join(format!("{release}_entities.rs")),
            format!("entities!({release}: {})", names.join(" ")),
        )?;
    }
    Ok(())
}
