//! The programs in a model.

use std::collections::HashMap;

use step_io::{InstanceId, View};

use crate::extension::{IfcArbitraryTransitionCurveSegment2DRef, IfcProgramInstanceRef, IfcProgramRef};
use crate::{Compiler, Program, Result, Run, TransitionCurve};

/// Compiles the programs of a model on demand, each once. They can import only the standard library.
///
/// ```
/// use ifcpl::extension::prelude::*;
/// use ifcpl::{Embedded, Program};
///
/// let mut model = Model::new();
/// let program = model.add(Program::compile("double", "return 2 * x;")?.to_instance("Double")?)?;
/// model.add(IfcProgramInstance::new(IfcGloballyUniqueId::random(), program))?;
///
/// let model = Model::from_bytes(model.to_bytes())?; // runs nothing
/// let instance = model.all::<IfcProgramInstance>().next().expect("one was added");
/// let outputs = Embedded::new().run(instance)?.set("x", 21).reading(&model)?;
/// assert_eq!(outputs[0].as_real(), Some(42.0));
/// # Ok::<(), ifcpl::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Embedded(HashMap<InstanceId, Program>);

impl Embedded {
    /// Has compiled nothing yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Compiles a program under its feature level, or again if it was edited since.
    pub fn program(&mut self, program: IfcProgramRef<'_>) -> Result<Program> {
        let (id, text) = (program.instance().id(), program.source_code()?);
        let options = Compiler::new().feature_level(program.feature_level()?);
        let options = program.main_entry_point_name().into_iter().fold(options, Compiler::entry);
        let is_current = |known: &&Program| {
            known.source() == text
                && (known.options.is_simple, &known.options.entry) == (options.is_simple, &options.entry)
        };
        if let Some(known) = self.0.get(&id).filter(is_current) {
            return Ok(known.clone());
        }
        let compiled = options.compile(&format!("IfcProgram {id}"), text)?;
        self.0.insert(id, compiled.clone());
        Ok(compiled)
    }

    /// A run of an instance's program with its computation parameters.
    pub fn run<'a>(&mut self, instance: IfcProgramInstanceRef<'_>) -> Result<Run<'a>> {
        let run = Run::new(&self.program(instance.program()?)?);
        Ok(instance.computation_parameters().map(View::id).into_iter().fold(run, Run::computation_parameters))
    }

    /// Compiles the three programs of a curve, and runs none.
    pub fn curve<'m>(&mut self, segment: IfcArbitraryTransitionCurveSegment2DRef<'m>) -> Result<TransitionCurve<'m>> {
        let (length, position) = (self.program(segment.length_program()?)?, self.program(segment.position_program()?)?);
        TransitionCurve::new(segment, [length, position, self.program(segment.curvature_program()?)?])
    }
}
