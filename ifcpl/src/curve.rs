//! Transition curves that programs describe.

use step_io::ifc::Property;
use step_io::{Instance, Value, View};

use crate::extension::IfcArbitraryTransitionCurveSegment2DRef;
use crate::machine::{self, Access};
use crate::{Budget, Error, Output, Program, Result, parameters};

/// A curve is asked for many points, so each gets a hundredth of the usual steps.
const STEPS: u64 = 20_000_000;

/// A transition curve of any type, from [`Embedded::curve`](crate::Embedded::curve).
///
/// Lengths are in the file's unit, also where the programs say `units SI;`. They can read the model but not change
/// it, and have no host.
#[derive(Clone, Debug)]
pub struct TransitionCurve<'m> {
    segment: Instance<'m>,
    set: Instance<'m>,
    /// As each program takes them.
    parameters: [Vec<(String, Value)>; 3],
    /// The file's units of length in each program's.
    scales: [f64; 3],
    /// For the length, the position and the curvature.
    programs: [Program; 3],
    budget: Budget,
}

impl<'m> TransitionCurve<'m> {
    pub(crate) fn new(segment: IfcArbitraryTransitionCurveSegment2DRef<'m>, programs: [Program; 3]) -> Result<Self> {
        let (set, budget) =
            (segment.computation_parameters()?.instance(), Budget { steps: STEPS, ..Budget::default() });
        let units = programs.iter().any(Program::is_si).then(|| set.model().units());
        let units = programs.each_ref().map(|program| units.as_ref().filter(|_| program.is_si()));
        let [length, position, curvature] = units.map(|units| parameters::read(set, units));
        let scales = units.map(|units| units.map_or(1.0, |units| 1.0 / units.metres_per_length()));
        Ok(Self {
            segment: segment.instance(),
            set,
            parameters: [length?, position?, curvature?],
            scales,
            programs,
            budget,
        })
    }

    /// Replaces the budget of each question, which by default has twenty million steps.
    pub fn budget(self, budget: Budget) -> Self {
        Self { budget, ..self }
    }

    /// Its length.
    pub fn length(&self) -> Result<f64> {
        let outputs = self.ask(0, None)?;
        number(&outputs)
            .filter(|&length| length >= 0.0)
            .map(|length| length * self.scales[0])
            .ok_or_else(|| self.wrong("LengthProgram", "a number from 0 up"))
    }

    /// The point at a fraction of its length, from 0 to 1. The curve starts at the origin and heads along +x.
    pub fn position(&self, fraction: f64) -> Result<[f64; 2]> {
        let components = match &self.ask(1, Some(fraction))?[..] {
            [point] => point.as_reals(),
            several => several.iter().map(Output::as_real).collect(),
        };
        match components.as_deref() {
            Some(&[x, y] | &[x, y, 0.0]) => Ok([x, y].map(|part| part * self.scales[1])),
            _ => Err(self.wrong("PositionProgram", "x and y, or a vector of the two")),
        }
    }

    /// The curvature at a fraction of its length, from 0 to 1. It is positive in a left turn.
    pub fn curvature(&self, fraction: f64) -> Result<f64> {
        let curvature = number(&self.ask(2, Some(fraction))?);
        curvature.map(|curvature| curvature / self.scales[2]).ok_or_else(|| self.wrong("CurvatureProgram", "a number"))
    }

    /// One of its computation parameters.
    pub fn parameter(&self, name: &str) -> Option<Property<'m>> {
        self.set.properties().into_iter().rfind(|property| property.name() == name)
    }

    fn ask(&self, program: usize, fraction: Option<f64>) -> Result<Vec<Output>> {
        if let Some(outside) = fraction.filter(|fraction| !(0.0..=1.0).contains(fraction)) {
            return Err(Error::run(format!("{outside} is not on the curve; give a fraction from 0 to 1")));
        }
        let fraction = fraction.map(Value::Real);
        let own = self.parameters[program].iter().map(|(name, value)| (name.as_str(), value));
        let mut all = own.chain(fraction.iter().map(|value| ("lerpParameter", value)));
        machine::run(&self.programs[program], Access::Read(self.segment.model()), None, self.budget, &mut all)
    }

    fn wrong(&self, program: &str, wanted: &str) -> Error {
        self.segment
            .error(step_io::ErrorKind::InvalidValue, format!("its {program} must return {wanted}; mend it"))
            .into()
    }
}

fn number(outputs: &[Output]) -> Option<f64> {
    if let [only] = outputs { only.as_real() } else { None }
}
