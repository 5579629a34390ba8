//! Programs held in standard entities: a property set of the project.

use step_io::ifc::{Property, PropertyValue};
use step_io::{Enumerated, ErrorKind, Instance, InstanceId, Model, Value};

use crate::error::brief;
use crate::extension::IfcProgramFeatureLevel;
use crate::{Compiler, Error, Program, Result, Run, parameters};

// Users' files depend on these names.
const PREFIX: &str = "IFCPL_Program_";
const VERSION: &str = "FormatVersion";
const SOURCE: &str = "SourceCode";
const ENTRY: &str = "MainEntryPointName";
const LEVEL: &str = "FeatureLevel";
const PARAMETERS: &str = "ComputationParameters";

const CURRENT_VERSION: i64 = 1;
const LONGEST_LABEL: usize = 255;

/// A program that a model of any release holds as a property set, which other software reads as any other.
///
/// ```
/// use ifcpl::{Program, ProgramSet};
///
/// let mut model = ifc4x3::Model::new().into_untyped();
/// let program = Program::compile("scale", "return Factor * x;")?;
/// ProgramSet::add(&mut model, "Scale", &program, [("Factor", 2.into())])?;
///
/// let run = ProgramSet::all(&model)[0].run()?;
/// assert_eq!(run.set("x", 21).reading(&model)?[0].as_real(), Some(42.0));
/// # Ok::<(), ifcpl::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct ProgramSet<'m> {
    set: Instance<'m>,
    name: &'m str,
}

impl<'m> ProgramSet<'m> {
    /// Adds a program with its computation parameters to the project, as one step.
    ///
    /// Fails if a set holds one of this name already, or if the program imports from a folder.
    pub fn add<'a>(
        model: &mut Model,
        name: &str,
        program: &Program,
        parameters: impl IntoIterator<Item = (&'a str, Value)>,
    ) -> Result<InstanceId> {
        let stored = program.to_instance(name)?;
        if let Some(known) = ProgramSet::all(model).into_iter().find(|known| known.name == name) {
            return Err(known
                .set
                .error(ErrorKind::InvalidValue, "it holds a program of this name; choose another")
                .into());
        }
        if name.is_empty() || PREFIX.len() + name.chars().count() > LONGEST_LABEL {
            let most = LONGEST_LABEL - PREFIX.len();
            return Err(Error::model(format!("`{}` cannot name a program; give 1 to {most} characters", brief(name))));
        }
        let mut values = vec![
            (VERSION, CURRENT_VERSION.into()),
            (SOURCE, program.source().into()),
            (LEVEL, Value::typed("IfcLabel", stored.feature_level.as_str())),
        ];
        values.extend(program.options.entry.as_deref().map(|entry| (ENTRY, Value::typed("IfcLabel", entry))));
        let parameters = program.parameters_for(model, parameters)?;
        model.transaction(|model| {
            let mut properties = parameters::add_properties(model, values)?;
            if !parameters.is_empty() {
                let parts = ("HasProperties", parameters::add_properties(model, parameters)?.into());
                let names = ["Name", "UsageName"].map(|attribute| (attribute, PARAMETERS.into()));
                properties.push(model.create("IfcComplexProperty", names.into_iter().chain([parts]))?);
            }
            let values = [("Name", format!("{PREFIX}{name}").into()), ("HasProperties", properties.into())];
            let set = model.create_rooted("IfcPropertySet", values)?;
            if let Some(project) = model.project().map(Instance::id) {
                let ends = [("RelatedObjects", [project].into()), ("RelatingPropertyDefinition", set.into())];
                model.create_rooted("IfcRelDefinesByProperties", ends)?;
            }
            Ok(set)
        })
    }

    /// Those of a model, in its order. It compiles and runs none.
    pub fn all(model: &'m Model) -> Vec<Self> {
        let sets = model.instances_of("IfcPropertySet").into_iter().flatten();
        sets.filter_map(|set| Some(Self { set, name: set.attribute("Name").as_str()?.strip_prefix(PREFIX)? })).collect()
    }

    /// The `IfcPropertySet`.
    pub fn instance(self) -> Instance<'m> {
        self.set
    }

    /// The program's name.
    pub fn name(self) -> &'m str {
        self.name
    }

    /// The program's text.
    pub fn source(self) -> Option<&'m str> {
        self.text(SOURCE)
    }

    /// The name of the entry function, unless that is `main`.
    pub fn entry(self) -> Option<&'m str> {
        self.text(ENTRY)
    }

    /// The feature level.
    pub fn feature_level(self) -> Option<IfcProgramFeatureLevel> {
        let levels = [IfcProgramFeatureLevel::IFCPL_1_0, IfcProgramFeatureLevel::SIMPLE_IFCPL_1_0];
        levels.into_iter().find(|level| Some(level.as_str()) == self.text(LEVEL))
    }

    /// Compiles the program, and sets up a run with its computation parameters.
    pub fn run<'a>(self) -> Result<Run<'a>> {
        let program = self.compile()?;
        let units = program.code.is_si.then(|| self.set.model().units());
        let mut run = Run::new(&program);
        if let Some(PropertyValue::Complex(parts)) = self.property(PARAMETERS).map(Property::value) {
            run.held = parameters::read_all(parts, units.as_ref())?;
        }
        Ok(run)
    }

    fn compile(self) -> Result<Program> {
        let lacks =
            |name: &str| self.set.error(ErrorKind::Unset, format!("it lacks a valid {name}; embed the program again"));
        let version =
            self.property(VERSION).and_then(|version| version.single().as_real()).ok_or_else(|| lacks(VERSION))?;
        if version != CURRENT_VERSION as f64 {
            let problem = format!("it holds a program in the format {version}; use a later version of this software");
            return Err(self.set.error(ErrorKind::Unsupported, problem).into());
        }
        let compiler = Compiler::new().feature_level(self.feature_level().ok_or_else(|| lacks(LEVEL))?);
        let compiler = self.entry().into_iter().fold(compiler, Compiler::entry);
        compiler.compile(&brief(self.name), self.source().ok_or_else(|| lacks(SOURCE))?)
    }

    fn property(self, name: &str) -> Option<Property<'m>> {
        self.set.properties().into_iter().rfind(|property| property.name() == name)
    }

    fn text(self, name: &str) -> Option<&'m str> {
        self.property(name)?.single().as_str()
    }
}
