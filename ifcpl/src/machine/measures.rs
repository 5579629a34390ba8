//! Under `units SI;`, converts measures where they pass between the model and the program.

use std::collections::HashMap;

use step_io::ifc::Unit;
use step_io::schema::{Attribute, Type};
use step_io::{Instance, Value as Stored};

use super::Context;
use crate::Result;
use crate::scale::{self, Direction, Scale};

/// The steps of reading all units of a model, and of reading one.
pub(super) const ALL_UNITS: usize = 20_000;
const ONE_UNIT: usize = 1_000;

/// The project's scale for each type that was asked about, by its index.
#[derive(Default)]
pub(super) struct Scales(HashMap<u16, Scale>);

impl Scales {
    pub fn forget(&mut self) {
        self.0.clear();
    }
}

/// Whether a change to this instance may change the project's units.
pub(super) fn defines_units(instance: Instance) -> bool {
    let of_units = ["IfcUnitAssignment", "IfcNamedUnit", "IfcDerivedUnit", "IfcDerivedUnitElement"];
    of_units.into_iter().chain(["IfcMeasureWithUnit", "IfcProject", "IfcContext"]).any(|entity| instance.is_a(entity))
}

/// The unit that a property or quantity names for an attribute's values.
fn own_unit<'m>(instance: Instance<'m>, attribute: &Attribute) -> Option<Instance<'m>> {
    let name = match attribute.name() {
        "DefiningValues" => "DefiningUnit",
        "DefinedValues" => "DefinedUnit",
        _ => "Unit",
    };
    let holder = instance.attribute("EnumerationReference").as_instance().unwrap_or(instance);
    holder.attribute(name).as_instance()
}

/// Whether an instance's parameter values are angles.
fn trims_a_conic(instance: Instance) -> bool {
    instance.is_a("IfcTrimmedCurve")
        && instance.attribute("BasisCurve").as_instance().is_some_and(|basis| basis.is_a("IfcConic"))
}

impl Context<'_> {
    pub(super) fn scale_of(&mut self, measure: Type) -> Result<Scale> {
        let Some(index) = measure.index() else { return Ok(Scale::ONE) };
        if let Some(&known) = self.scales.0.get(&index) {
            return Ok(known);
        }
        self.heap.spend(ALL_UNITS)?;
        let scale = Scale::of(self.access.model().units().of_measure(measure))?;
        self.scales.0.insert(index, scale);
        Ok(scale)
    }

    /// From the model's lengths to the program's.
    pub(super) fn length_scale(&mut self) -> Result<Scale> {
        let length = self.access.model().schema().named_type("IfcLengthMeasure");
        length.filter(|_| self.code.is_si).map_or(Ok(Scale::ONE), |length| self.scale_of(length))
    }

    /// Converts the value of an attribute.
    pub(super) fn convert(
        &mut self,
        slot: u32,
        attribute: &Attribute,
        value: &mut Stored,
        way: Direction,
    ) -> Result<()> {
        if !self.code.is_si || matches!(value, Stored::Unset | Stored::Instance(_) | Stored::String(_)) {
            return Ok(());
        }
        let instance = self.access.instance(slot)?;
        // The first is a number with its unit, and the second is in the map's.
        if instance.is_a("IfcMeasureWithUnit") || instance.is_a("IfcCoordinateOperation") {
            return Ok(());
        }
        let schema = self.access.model().schema();
        let own = own_unit(instance, attribute).map(|unit| Scale::of(Some(&Unit::new(unit)))).transpose()?;
        let angle = schema.named_type("IfcPlaneAngleMeasure").filter(|_| trims_a_conic(instance));
        self.heap.spend(if own.is_some() { ONE_UNIT } else { 30 })?;
        let mut converted = 0;
        scale::each_number(value, Some(attribute.ty()), schema, &mut |number, measure| {
            let scale = own.map_or_else(|| self.scale_of(angle.unwrap_or(measure)), Ok)?;
            converted += usize::from(scale != Scale::ONE);
            Ok(scale.apply(number, way))
        })?;
        self.heap.spend(scale::STEPS * converted)
    }
}
