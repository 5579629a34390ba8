//! The entry point for build scripts.

use std::path::{Path, PathBuf};
use std::{env, fs};

use crate::rust::{self, Options};
use crate::sets::Sets;
use crate::{Error, Schema, Source};

/// Separate the files of one schema, and the schemas of a chain of extensions, in cargo metadata.
const FILE_SEPARATOR: &str = "\u{1F}";
const LAYER_SEPARATOR: &str = "\u{1E}";

/// Generates bindings, from a build script or as text.
///
/// ```no_run
/// // build.rs
/// fn main() -> Result<(), ifc_codegen::Error> {
///     ifc_codegen::Builder::new("schema/IFC4X4.exp").generate()
/// }
/// ```
///
/// The crate depends on `step-io`, and its `lib.rs` holds `include!(concat!(env!("OUT_DIR"), "/bindings.rs"));`.
#[derive(Clone, Debug)]
pub struct Builder {
    files: Vec<PathBuf>,
    base_file: Option<PathBuf>,
    replace_variable: Option<String>,
    property_sets: Option<PathBuf>,
    options: Options,
}

impl Builder {
    /// Starts with a schema file. In a build script, paths are relative to the package's root.
    pub fn new(schema: impl AsRef<Path>) -> Self {
        Self {
            files: vec![schema.as_ref().to_owned()],
            base_file: None,
            replace_variable: None,
            property_sets: None,
            options: Options::default(),
        }
    }

    /// Adds a file with schemas that the first one imports with `USE FROM` or `REFERENCE FROM`.
    pub fn include(mut self, schema: impl AsRef<Path>) -> Self {
        self.files.insert(0, schema.as_ref().to_owned());
        self
    }

    /// Makes the schema an extension of the one in a dependency such as `ifc4x3`. Only the new types are generated,
    /// and the dependency's are re-exported.
    ///
    /// The dependency says where its schema is, provided its manifest has `links` set to its own name.
    pub fn extends(mut self, crate_name: &str) -> Self {
        self.options.base_crate = Some(crate_name.replace('-', "_"));
        self
    }

    /// Names the schema file of the crate that is [extended](Self::extends), for use outside a build script.
    pub fn base_schema(mut self, schema: impl AsRef<Path>) -> Self {
        self.base_file = Some(schema.as_ref().to_owned());
        self
    }

    /// Lets an environment variable name another file to build from, by its absolute path.
    pub fn replaceable_by(mut self, variable: &str) -> Self {
        self.replace_variable = Some(variable.to_owned());
        self
    }

    /// Links each item's rustdoc to a page. In `url`, `{name}` stands for the item's name in the schema and
    /// `{lower}` for that in lower case.
    pub fn specification(mut self, url: &str) -> Self {
        self.options.specification = Some(url.to_owned());
        self
    }

    /// Adds the items of a module, such as `step_io::ifc::prelude`, to the generated prelude.
    pub fn prelude(mut self, module: &str) -> Self {
        self.options.preludes.push(module.to_owned());
        self
    }

    /// Lets each entity's rustdoc say which of some releases have it, from their outlines. A file that is missing, as
    /// another crate's is from a package, is passed over.
    pub fn releases(mut self, outlines: impl IntoIterator<Item = impl AsRef<Path>>) -> Self {
        let texts = outlines.into_iter().filter_map(|outline| fs::read_to_string(outline).ok());
        self.options.releases.extend(texts.filter_map(|text| crate::outline::listing(&text)));
        self
    }

    /// Names an outline of the schema's standard property and quantity sets. The bindings get a module `psets` of
    /// typed keys, and `set_property` learns their types. For sets of your own, use [`KeyBuilder`](crate::KeyBuilder).
    pub fn property_sets(mut self, outline: impl AsRef<Path>) -> Self {
        self.property_sets = Some(outline.as_ref().to_owned());
        self
    }

    /// Writes `bindings.rs` into `OUT_DIR`, and tells cargo when to run the build script again.
    pub fn generate(self) -> Result<(), Error> {
        output_folder()?;
        self.replace_variable.iter().for_each(|variable| println!("cargo::rerun-if-env-changed={variable}"));
        announce(&self.layers()?);
        self.property_sets.iter().for_each(|path| println!("cargo::rerun-if-changed={}", path.display()));
        write_output("bindings.rs", &self.to_rust()?)
    }

    /// The bindings as text.
    pub fn to_rust(&self) -> Result<String, Error> {
        let schema = self.read()?;
        let Some(outline) = &self.property_sets else { return rust::generate(&schema, &self.options) };
        let source = Sets::source(outline)?;
        // A draft that replaces the schema may lack what some sets need. It gets the other keys.
        let is_replaced = self.layers()?.last() != Some(&self.files);
        let sets = if is_replaced { Sets::parse(&source)? } else { Sets::parse_for(&source, &[&schema])? };
        let options =
            Options { set_definitions: Some(sets.definitions()), set_links: sets.links(), ..self.options.clone() };
        Ok(rust::generate(&schema, &options)? + &sets.to_rust(&schema, "super::generated")?)
    }

    /// Reads the schema that the bindings are made from.
    pub fn read(&self) -> Result<Schema, Error> {
        let mut schema: Option<Schema> = None;
        for files in self.layers()? {
            let sources = files.iter().map(Source::read).collect::<Result<Vec<_>, _>>()?;
            schema = Some(match schema {
                Some(base) => base.extend(sources)?,
                None => Schema::parse(sources)?,
            });
        }
        schema.ok_or_else(|| Error::new("no schema was given; name an EXPRESS file"))
    }

    /// The files of each schema that is extended, and then its own.
    fn layers(&self) -> Result<Vec<Vec<PathBuf>>, Error> {
        let mut layers: Vec<Vec<PathBuf>> = match (&self.base_file, &self.options.base_crate) {
            (Some(file), _) => vec![vec![file.clone()]],
            (None, Some(name)) => schema_files_of(name)?,
            (None, None) => Vec::new(),
        };
        let replacement = self.replace_variable.as_ref().and_then(|variable| Some((variable, env::var_os(variable)?)));
        layers.push(match replacement.filter(|(_, file)| !file.is_empty()) {
            Some((variable, file)) if Path::new(&file).is_relative() => {
                let remedy = format!(
                    "{variable} must be an absolute path, since cargo runs build scripts in the package's folder"
                );
                return Err(Error::in_file(Path::new(&file), remedy));
            }
            Some((_, file)) => vec![file.into()],
            None => self.files.clone(),
        });
        Ok(layers)
    }
}

/// Tells cargo, and the build scripts of dependent crates, the files of each schema.
pub(crate) fn announce(layers: &[Vec<PathBuf>]) {
    let absolute = |file: &PathBuf| std::path::absolute(file).unwrap_or_else(|_| file.clone()).display().to_string();
    let paths: Vec<Vec<String>> = layers.iter().map(|files| files.iter().map(absolute).collect()).collect();
    paths.iter().flatten().for_each(|path| println!("cargo::rerun-if-changed={path}"));
    if env::var_os("CARGO_MANIFEST_LINKS").is_some() {
        let layers: Vec<String> = paths.iter().map(|files| files.join(FILE_SEPARATOR)).collect();
        println!("cargo::metadata=express={}", layers.join(LAYER_SEPARATOR));
    }
}

/// The files of each schema that a dependency extends, and then its own.
pub(crate) fn schema_files_of(name: &str) -> Result<Vec<Vec<PathBuf>>, Error> {
    let remedy = format!(
        "cannot find the schema of `{name}`; make it a direct dependency, with `links = \"{name}\"` in its manifest"
    );
    let found = env::var(format!("DEP_{}_EXPRESS", name.to_uppercase())).map_err(|_| Error::new(remedy))?;
    Ok(found.split(LAYER_SEPARATOR).map(|files| files.split(FILE_SEPARATOR).map(PathBuf::from).collect()).collect())
}

fn output_folder() -> Result<PathBuf, Error> {
    let folder = env::var_os("OUT_DIR").map(PathBuf::from);
    folder.ok_or_else(|| Error::new("OUT_DIR is not set; outside a build script, call `to_rust`"))
}

/// Leaves a file alone that has the text already, so that nothing is compiled again.
pub(crate) fn write_output(file: &str, text: &str) -> Result<(), Error> {
    let path = output_folder()?.join(file);
    if fs::read_to_string(&path).is_ok_and(|old| old == text) {
        return Ok(());
    }
    fs::write(&path, text)
        .map_err(|cause| Error::in_file(&path, format!("cannot write: {cause}; check space and permissions")))
}
