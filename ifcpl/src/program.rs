//! Compiled programs, and the options for compiling.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use step_io::{Model, Value};

use crate::code::Code;
use crate::extension::{IfcGloballyUniqueId, IfcProgram, IfcProgramFeatureLevel};
use crate::{Error, ErrorKind, Result, compile, scale, source};

/// A compiled program. It is cheap to clone, and any number of threads can [run](crate::Run) it at once.
#[derive(Clone)]
pub struct Program {
    pub(crate) code: Arc<Code>,
    pub(crate) options: Compiler,
    /// The first file that was imported from a folder.
    pub(crate) local_import: Option<String>,
}

/// Options for compiling a [`Program`].
#[derive(Clone, Debug, Default)]
pub struct Compiler {
    pub(crate) folder: Option<PathBuf>,
    pub(crate) is_simple: bool,
    pub(crate) entry: Option<String>,
}

impl Compiler {
    /// The whole language, the entry function `main`, and imports from the standard library only.
    pub fn new() -> Self {
        Self::default()
    }

    /// Lets `import` also read `.ifcpl` files in this folder and below it.
    pub fn import_from(self, folder: impl Into<PathBuf>) -> Self {
        Self { folder: Some(folder.into()), ..self }
    }

    /// Refuses programs that exceed this level.
    pub fn feature_level(self, level: IfcProgramFeatureLevel) -> Self {
        Self { is_simple: level == IfcProgramFeatureLevel::SIMPLE_IFCPL_1_0, ..self }
    }

    /// Names the entry function.
    pub fn entry(self, name: &str) -> Self {
        Self { entry: Some(name.to_owned()), ..self }
    }

    /// Compiles text. `name` stands for it in errors.
    pub fn compile(&self, name: &str, text: &str) -> Result<Program> {
        compile::program(self, name, text)
    }

    /// Compiles a file in UTF-8, in UTF-16 with a byte order mark, or else in Latin-1.
    pub fn open(&self, path: impl AsRef<Path>) -> Result<Program> {
        self.compile(&path.as_ref().display().to_string(), &source::read(path.as_ref())?)
    }
}

impl Program {
    /// Compiles text with the options of [`Compiler::new`]. `name` stands for it in errors.
    pub fn compile(name: &str, text: &str) -> Result<Self> {
        Compiler::new().compile(name, text)
    }

    /// Its text.
    pub fn source(&self) -> &str {
        &self.code.sources[0].text
    }

    /// Whether it says `units SI;`, so that its measures are in SI units whatever the model's are.
    pub fn is_si(&self) -> bool {
        self.code.is_si
    }

    /// Whether it has a variable, or its entry a parameter, of this name. Any other input has no effect.
    pub fn takes(&self, name: &str) -> bool {
        let entry = self.code.entries.get(self.options.entry.as_deref().unwrap_or("main"));
        let mut parameters = entry.into_iter().flat_map(|&entry| &self.code.functions[entry as usize].parameters);
        self.code.globals.contains_key(name) || parameters.any(|parameter| parameter == name)
    }

    /// Parameters as a model must hold them for this program: typed measures in the project's units.
    #[doc(hidden)]
    pub fn parameters_for<'a>(
        &self,
        model: &Model,
        values: impl IntoIterator<Item = (&'a str, Value)>,
    ) -> Result<Vec<(&'a str, Value)>> {
        let units = self.is_si().then(|| model.units());
        let convert = |(name, value)| match &units {
            Some(units) => Ok((name, scale::in_project_units(value, units, model.schema())?)),
            None => Ok((name, value)),
        };
        values.into_iter().map(convert).collect()
    }

    /// An instance to add to a model, with the text, the entry's name and the feature level.
    ///
    /// Fails if the program imports from a folder, since that would not travel with the model.
    pub fn to_instance(&self, name: &str) -> Result<IfcProgram> {
        if let Some(import) = &self.local_import {
            let message = format!("{import} would not travel with the model; copy its functions into the program");
            return Err(Error::new(ErrorKind::Import, message).about(&self.code.sources[0].name));
        }
        let level = match self.options.is_simple {
            true => IfcProgramFeatureLevel::SIMPLE_IFCPL_1_0,
            false => IfcProgramFeatureLevel::IFCPL_1_0,
        };
        Ok(IfcProgram {
            name: Some(name.into()),
            main_entry_point_name: self.options.entry.as_deref().map(Into::into),
            ..IfcProgram::new(IfcGloballyUniqueId::random(), self.source(), level)
        })
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Program").field(&self.code.sources[0].name).finish()
    }
}
