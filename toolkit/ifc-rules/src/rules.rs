//! Loading rules, and the ways to apply them.

use std::path::Path;
use std::sync::Arc;

use ifc_codegen::Source;
use step_io::schema::Schema;
use step_io::{Error, ErrorKind, InstanceId, Model, Result};

use crate::program::Program;
use crate::{Derivations, Finding, check, compile, official_file};

/// A schema's checks, compiled once for any number of models and threads.
pub struct Rules {
    program: Program,
    is_complete: bool,
    counts: RuleCounts,
    threads: Option<usize>,
}

/// What was compiled.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct RuleCounts {
    /// WHERE rules of entities and types.
    pub where_rules: usize,
    /// Global rules.
    pub global_rules: usize,
    /// Functions and procedures.
    pub functions: usize,
    /// Derived attributes.
    pub derived_attributes: usize,
    /// The mistakes in the schema's own expressions. A rule that reaches one is reported as not evaluated.
    pub mistakes: Vec<String>,
}

fn mistake(error: ifc_codegen::Error) -> Error {
    Error::new(ErrorKind::WrongSchema, error.to_string())
}

impl Rules {
    /// The checks that need no schema file: header, types, bounds, widths, inverses, keys and GlobalIds.
    pub fn structure_only(schema: &'static Schema) -> Self {
        Self { program: Program::new(schema), is_complete: false, counts: RuleCounts::default(), threads: None }
    }

    /// All checks of the schema in an EXPRESS file.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::compile(&ifc_codegen::Schema::read(path).map_err(mistake)?)
    }

    /// All checks of a schema from its [official file](official_file), or `None` if that is not there.
    pub fn find(schema: &Schema) -> Result<Option<Self>> {
        let Some(path) = official_file(schema.name()) else { return Ok(None) };
        let rules = Self::open(&path)?;
        let other = || {
            format!("{}: this is another edition of {}; replace it by the official file", path.display(), schema.name())
        };
        schema
            .includes(rules.program.schema)
            .then_some(Some(rules))
            .ok_or_else(|| Error::new(ErrorKind::WrongSchema, other()))
    }

    /// All checks of a schema that is already read, such as an extension or one in several files.
    pub fn compile(schema: &ifc_codegen::Schema) -> Result<Self> {
        let mut rules = Self::structure_only(Schema::from_tables(&schema.tables())?);
        compile::schema(&mut rules.program, &mut rules.counts, schema);
        Ok(Self { is_complete: !schema.scopes.units.iter().any(|unit| unit.source.is_outline()), ..rules })
    }

    /// Adds users' own rules from an EXPRESS file, with or without `SCHEMA` around them.
    ///
    /// The file may hold global rules, functions, procedures and constants, and may give an existing entity or type
    /// further WHERE rules by declaring it again with only those. It sees all names of the model's schema.
    ///
    /// If the file has mistakes, none of it is added, and the error lists them with their places.
    pub fn add_file(&mut self, path: impl AsRef<Path>) -> Result<()> {
        self.add(Source::read(path))
    }

    /// Like [`add_file`](Self::add_file), for text. `name` stands for the file in errors.
    pub fn add_text(&mut self, name: &str, text: &str) -> Result<()> {
        self.add(Source::from_bytes(name, text.as_bytes()))
    }

    fn add(&mut self, source: std::result::Result<Source, ifc_codegen::Error>) -> Result<()> {
        let source = Arc::new(source.map_err(mistake)?);
        let declarations = ifc_codegen::syntax::parse_declarations(&source).map_err(mistake)?;
        compile::own_rules(&mut self.program, &mut self.counts, &source, &declarations)
            .map_err(|mistakes| Error::new(ErrorKind::WrongSchema, mistakes.report(&source)))
    }

    /// The most threads to validate with. The default is one for each core; findings do not depend on it.
    pub fn set_threads(&mut self, threads: usize) {
        self.threads = Some(threads);
    }

    /// Whether the schema's own rules are among these. They are not for [`structure_only`](Self::structure_only),
    /// or where an outline stood in for a schema.
    pub fn is_complete(&self) -> bool {
        self.is_complete
    }

    /// What was compiled.
    pub fn counts(&self) -> &RuleCounts {
        &self.counts
    }

    /// Checks a model. Findings on the file come first, then those on instances in their order, then those of
    /// keys and global rules. Fails only if the model has another schema.
    pub fn validate(&self, model: &Model) -> Result<Vec<Finding>> {
        Ok(check::model(self.program_for(model)?, model, None, self.threads))
    }

    /// Checks some instances, with the keys and global rules that concern their entities.
    ///
    /// With [`Model::touched`] this checks a transaction. Rules of other instances that look at these are not run.
    pub fn validate_instances(
        &self,
        model: &Model,
        ids: impl IntoIterator<Item = impl Into<InstanceId>>,
    ) -> Result<Vec<Finding>> {
        let mut slots = ids.into_iter().map(|id| Ok(model.instance(id)?.slot())).collect::<Result<Vec<_>>>()?;
        slots.sort_unstable();
        slots.dedup();
        Ok(check::model(self.program_for(model)?, model, Some(&slots), self.threads))
    }

    /// What the accessors of derived attributes take, as in `curve.dim(&rules.derivations())`.
    pub fn derivations(&self) -> Derivations<'_> {
        Derivations::new(self)
    }

    pub(crate) fn program_for(&self, model: &Model) -> Result<&Program> {
        let (own, found) = (self.program.schema, model.schema());
        let other = || {
            format!(
                "these are the rules of {}, but the model is of {}; load those of its schema",
                own.name(),
                found.name()
            )
        };
        found.includes(own).then_some(&self.program).ok_or_else(|| Error::new(ErrorKind::WrongSchema, other()))
    }
}

impl std::fmt::Debug for Rules {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Rules")
            .field("schema", self.program.schema)
            .field("counts", &self.counts)
            .finish_non_exhaustive()
    }
}
