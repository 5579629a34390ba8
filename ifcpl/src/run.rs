//! Running a program: its parameters, its budget and its host.

use std::fmt;

use step_io::{Binding, Derive, EntityType, Id, Includes, InstanceId, Model, TypedModel, Value};

use crate::machine::{self, Access};
use crate::{Output, Program, Result, parameters};

/// What a run may use. Past any of these it fails, and the model is unchanged.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Budget {
    /// Units of work, each about one simple instruction. The default, two thousand million, takes a few seconds.
    pub steps: u64,
    /// Bytes of live values and of additions to the model, 256 MiB by default. Garbage may take as much again.
    pub memory: usize,
    /// Calls inside calls, 10,000 by default.
    pub call_depth: usize,
}

impl Default for Budget {
    fn default() -> Self {
        Self { steps: 2_000_000_000, memory: 256 << 20, call_depth: 10_000 }
    }
}

/// A program's only way out. Without a host, `print` does nothing, and `input` and derived attributes fail.
pub trait Host {
    /// Takes a line from `print`. It is the program's text, and may hold control characters.
    fn print(&mut self, line: &str);

    /// Answers `input` with a line, or with `None` if there is none.
    fn input(&mut self, prompt: &str) -> Option<String> {
        let _ = prompt;
        None
    }

    /// What evaluates derived attributes, such as the `Derivations` of the crate `ifc-rules`.
    fn derivations(&self) -> Option<&dyn Derive> {
        None
    }
}

/// Collects the printed lines.
impl Host for Vec<String> {
    fn print(&mut self, line: &str) {
        self.push(line.to_owned());
    }
}

/// A schema whose models programs run on. It is implemented for the three releases and the extension.
pub trait Release: Binding + Includes<<Self::PropertySet as EntityType>::Schema> {
    /// Its `IfcPropertySet`.
    type PropertySet: EntityType;
}

#[cfg(feature = "ifc2x3")]
impl Release for ifc2x3::Schema {
    type PropertySet = ifc2x3::IfcPropertySet;
}

#[cfg(feature = "ifc4")]
impl Release for ifc4::Schema {
    type PropertySet = ifc4::IfcPropertySet;
}

impl Release for ifc4x3::Schema {
    type PropertySet = ifc4x3::IfcPropertySet;
}

impl Release for crate::extension::Schema {
    type PropertySet = ifc4x3::IfcPropertySet;
}

/// What a run on a typed model gives.
#[non_exhaustive]
pub struct Outcome<R: Release> {
    /// The returned values, in order.
    pub outputs: Vec<Output>,
    /// The same as a new property set in the model, unless nothing was returned.
    pub property_set: Option<Id<R::PropertySet>>,
}

/// One run of a program, to be set up and then started on a model.
///
/// Computation parameters are injected first, then the set of inputs, then the values from [`set`](Self::set).
#[must_use]
pub struct Run<'a> {
    program: Program,
    /// The computation parameters that a [`ProgramSet`](crate::ProgramSet) holds.
    pub(crate) held: Vec<(String, Value)>,
    sets: [Option<InstanceId>; 2],
    values: Vec<(String, Value)>,
    budget: Budget,
    host: Option<&'a mut dyn Host>,
}

impl Run<'_> {
    /// A run without parameters or host, on the default budget.
    pub fn new(program: &Program) -> Self {
        let (held, sets, values, budget, host) = Default::default();
        Self { program: program.clone(), held, sets, values, budget, host }
    }

    /// The program that it runs.
    pub fn program(&self) -> &Program {
        &self.program
    }

    /// Injects the properties of a set, which say how to compute.
    pub fn computation_parameters(mut self, property_set: impl Into<InstanceId>) -> Self {
        self.sets[0] = Some(property_set.into());
        self
    }

    /// Injects the properties of a set as inputs.
    pub fn inputs(mut self, property_set: impl Into<InstanceId>) -> Self {
        self.sets[1] = Some(property_set.into());
        self
    }

    /// Injects one input. [`Value::typed`] gives it an IFC type; a list becomes a collection, unless it
    /// is from [`vector`](crate::vector).
    pub fn set(mut self, name: &str, value: impl Into<Value>) -> Self {
        self.values.push((name.to_owned(), value.into()));
        self
    }

    /// Replaces the default budget.
    pub fn budget(self, budget: Budget) -> Self {
        Self { budget, ..self }
    }

    /// Serves `print` and `input`.
    pub fn host(self, host: &mut dyn Host) -> Run<'_> {
        let Self { program, held, sets, values, budget, .. } = self;
        Run { program, held, sets, values, budget, host: Some(host) }
    }

    /// Runs as one transaction, which also adds the outputs as a property set.
    pub fn on<R: Release>(self, model: &mut TypedModel<R>) -> Result<Outcome<R>> {
        let program = self.program.clone();
        model.transaction(|model| {
            let outputs = self.start(Access::Edit(model.as_mut()))?;
            let values = outputs.iter().map(|output| (output.name(), output.value().clone()));
            let values = program.parameters_for(model.as_ref(), values)?;
            let set = (!outputs.is_empty()).then(|| parameters::add_parameters(model, "OutputParameters", values));
            Ok(Outcome { property_set: set.transpose()?, outputs })
        })
    }

    /// Runs as one transaction on a model of any schema, and adds no property set.
    pub fn on_untyped(self, model: &mut Model) -> Result<Vec<Output>> {
        model.transaction(|model| self.start(Access::Edit(model)))
    }

    /// Runs a program that must not change the model.
    pub fn reading(self, model: &Model) -> Result<Vec<Output>> {
        self.start(Access::Read(model))
    }

    fn start(self, access: Access) -> Result<Vec<Output>> {
        let mut values = self.held;
        for set in self.sets.into_iter().flatten() {
            let units = self.program.is_si().then(|| access.model().units());
            values.extend(parameters::read(access.model().instance(set)?, units.as_ref())?);
        }
        let mut all = values.iter().chain(&self.values).map(|(name, value)| (name.as_str(), value));
        let host = self.host.map(|host| host as &mut dyn Host);
        machine::run(&self.program, access, host, self.budget, &mut all)
    }
}

impl<R: Release> fmt::Debug for Outcome<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Outcome").field("outputs", &self.outputs).field("property_set", &self.property_set).finish()
    }
}

impl fmt::Debug for Run<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Run").field("program", &self.program).field("budget", &self.budget).finish_non_exhaustive()
    }
}
