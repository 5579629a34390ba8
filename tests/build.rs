//! Lists the concrete entities of each release, for the test that takes instances through their structs.

use std::error::Error;
use std::path::Path;
use std::{env, fs};

fn main() -> Result<(), Box<dyn Error>> {
    let folder = env::var("OUT_DIR")?;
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
