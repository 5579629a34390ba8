//! The entry point for the build script of a crate with property sets of its own.

use std::env;
use std::path::{Path, PathBuf};

use super::Sets;
use super::rust::{Home, generate};
use crate::builder::{schema_files_of, write_output};
use crate::{Error, Schema, Source, union};

/// Generates typed keys for your own property and quantity sets, from an outline of them.
///
/// ```no_run
/// // build.rs
/// fn main() -> Result<(), ifc_codegen::Error> {
///     ifc_codegen::KeyBuilder::new("acme.sets", "ifc4").generate()
/// }
/// ```
///
/// ```text
/// properties Acme_Logistics
///   applies to IfcWall, IfcSlab
///   Supplier: IfcLabel
///   Stage: one of Acme_Stage
///
/// enumeration Acme_Stage
///   Ordered, Delivered, Built in
/// ```
///
/// Then `include!(concat!(env!("OUT_DIR"), "/acme.rs"));` gives a module that is named after the file, with
/// `acme::acme_logistics::SUPPLIER` and `acme::AcmeStage::BUILT_IN`.
#[derive(Clone, Debug)]
pub struct KeyBuilder {
    outline: PathBuf,
    bindings: String,
}

impl KeyBuilder {
    /// Takes the outline's path, and the name of the dependency whose types and entities it names.
    pub fn new(outline: impl AsRef<Path>, bindings: &str) -> Self {
        Self { outline: outline.as_ref().to_owned(), bindings: bindings.replace('-', "_") }
    }

    /// Writes the module into `OUT_DIR`, and tells cargo when to run the build script again.
    pub fn generate(self) -> Result<(), Error> {
        if env::var_os("OUT_DIR").is_none() {
            return Err(Error::new("OUT_DIR is not set; call `generate` from a build script"));
        }
        let files = schema_files_of(&self.bindings)?.concat();
        for file in files.iter().chain([&self.outline]) {
            println!("cargo::rerun-if-changed={}", file.display());
        }
        let schemas = read_schemas(&files)?;
        let all: Vec<&Schema> = schemas.iter().collect();
        let sets = Sets::parse_for(&Sets::source(&self.outline)?, &all)?;
        let module = self.outline.file_stem().unwrap_or_default().to_string_lossy();
        let home = Home::User { module: &module, bindings: &self.bindings };
        let text = match union::renames_of(&self.bindings) {
            // Two names of one entity must count once, and in the hierarchy that its type has.
            Some(renames) => {
                let merged = union::merge(&self.bindings, &schemas, &renames)?.schema;
                generate(&Sets::merge(&[sets], &renames), &[&merged], &home)?
            }
            None => generate(&sets, &all, &home)?,
        };
        write_output(&format!("{module}.rs"), &text)
    }
}

/// A dependency names the files of a schema and its extensions, or those of several releases.
fn read_schemas(files: &[PathBuf]) -> Result<Vec<Schema>, Error> {
    let mut schemas: Vec<Schema> = Vec::new();
    for file in files {
        let schema = match Schema::read(file) {
            Ok(alone) => alone,
            Err(fault) => schemas.pop().ok_or(fault)?.extend([Source::read(file)?])?,
        };
        schemas.push(schema);
    }
    Ok(schemas)
}
