//! The entry point for the build script of a crate that serves several releases.

use std::path::{Path, PathBuf};

use crate::builder::{announce, write_output};
use crate::rust::{self, Options, Releases};
use crate::sets::Sets;
use crate::{Error, Schema};

/// Generates one set of bindings for files of several releases of a schema.
///
/// ```no_run
/// // build.rs
/// fn main() -> Result<(), ifc_codegen::Error> {
///     ifc_codegen::UnionBuilder::new("GARDEN")
///         .release("schema/garden-1.exp")
///         .release("schema/garden-2.exp")
///         .rename("Shrub", "Bush")
///         .rename("Plant.Size", "Height")
///         .generate()
/// }
/// ```
///
/// Entities, attributes and types of one name become one. The crate is set up as for [`Builder`](crate::Builder).
#[derive(Clone, Debug)]
pub struct UnionBuilder {
    name: String,
    releases: Vec<Release>,
    renames: Vec<(String, String)>,
    completion: Option<String>,
    options: Options,
}

#[derive(Clone, Debug)]
struct Release {
    schema: PathBuf,
    property_sets: Option<PathBuf>,
}

impl Release {
    fn read(&self) -> Result<(Schema, Sets), Error> {
        let schema = Schema::read(&self.schema)?;
        let Some(outline) = &self.property_sets else { return Ok((schema, Sets::default())) };
        let sets = Sets::parse_for(&Sets::source(outline)?, &[&schema])?;
        Ok((schema, sets))
    }
}

impl UnionBuilder {
    /// Starts without a release. `name` is that of the merged schema in rustdoc and messages.
    pub fn new(name: &str) -> Self {
        Self {
            name: name.to_owned(),
            releases: Vec::new(),
            renames: Vec::new(),
            completion: None,
            options: Options::default(),
        }
    }

    /// Adds a release that is newer than those before it. The newest decides the hierarchy and the names.
    pub fn release(mut self, schema: impl AsRef<Path>) -> Self {
        self.releases.push(Release { schema: schema.as_ref().to_owned(), property_sets: None });
        self
    }

    /// Like [`release`](Self::release), with an outline of its [standard sets](crate::Builder::property_sets). The
    /// module `psets` has the keys of all releases.
    pub fn release_with_sets(mut self, schema: impl AsRef<Path>, outline: impl AsRef<Path>) -> Self {
        let property_sets = Some(outline.as_ref().to_owned());
        self.releases.push(Release { schema: schema.as_ref().to_owned(), property_sets });
        self
    }

    /// Takes an old `Entity`, or an old `Entity.Attribute`, for the one that has the new name.
    pub fn rename(mut self, old: &str, new: &str) -> Self {
        self.renames.push((old.to_owned(), new.to_owned()));
        self
    }

    /// Like [`Builder::prelude`](crate::Builder::prelude).
    pub fn prelude(mut self, module: &str) -> Self {
        self.options.preludes.push(module.to_owned());
        self
    }

    /// The path of a `step_io::support::Completion`, which sees each instance before it is added.
    #[doc(hidden)]
    pub fn completion(mut self, function: &str) -> Self {
        self.completion = Some(function.to_owned());
        self
    }

    /// Writes `bindings.rs` into `OUT_DIR`, and tells cargo when to run the build script again.
    pub fn generate(self) -> Result<(), Error> {
        announce(&self.releases.iter().map(|release| vec![release.schema.clone()]).collect::<Vec<_>>());
        if std::env::var_os("CARGO_MANIFEST_LINKS").is_some() {
            let renames: Vec<String> = self.renames.iter().map(|(old, new)| format!("{old}>{new}")).collect();
            println!("cargo::metadata=renames={}", renames.join(" "));
        }
        for outline in self.releases.iter().filter_map(|release| release.property_sets.as_ref()) {
            println!("cargo::rerun-if-changed={}", outline.display());
        }
        write_output("bindings.rs", &self.to_rust()?)
    }

    /// The bindings as text.
    pub fn to_rust(&self) -> Result<String, Error> {
        if self.name.is_empty() || !self.name.bytes().all(|letter| letter.is_ascii_alphanumeric() || letter == b'_') {
            return Err(Error::new("a schema's name is made of letters, digits and underscores; choose another"));
        }
        let (schemas, sets): (Vec<Schema>, Vec<Sets>) = self.read()?.into_iter().unzip();
        let union = super::merge(&self.name, &schemas, &self.renames)?;
        let completion = self.completion.as_deref();
        let releases = Releases { union: &union, schemas: &schemas, sets: &sets, renames: &self.renames, completion };
        let all_sets = Sets::merge(&sets, &self.renames);
        let options = Options { set_links: all_sets.links(), ..self.options.clone() };
        let mut text = rust::generate_union(&releases, &options)?;
        if !all_sets.sets.is_empty() {
            text += &all_sets.to_rust(&union.schema, "super::generated")?;
        }
        Ok(text)
    }

    /// Build scripts run unoptimised, so the releases are read side by side.
    fn read(&self) -> Result<Vec<(Schema, Sets)>, Error> {
        if self.releases.is_empty() {
            return Err(Error::new("no release was given; name an EXPRESS file"));
        }
        std::thread::scope(|scope| {
            let reading: Vec<_> = self.releases.iter().map(|release| scope.spawn(|| release.read())).collect();
            let read = reading.into_iter().map(|thread| thread.join());
            read.map(|outcome| outcome.unwrap_or_else(|panic| std::panic::resume_unwind(panic))).collect()
        })
    }
}

/// What a dependency that serves several releases has renamed. `None` for one that serves a single schema.
pub(crate) fn renames_of(dependency: &str) -> Option<Vec<(String, String)>> {
    let listed = std::env::var(format!("DEP_{}_RENAMES", dependency.to_uppercase())).ok()?;
    let renames = listed.split(' ').filter_map(|rename| rename.split_once('>'));
    Some(renames.map(|(old, new)| (old.to_owned(), new.to_owned())).collect())
}
