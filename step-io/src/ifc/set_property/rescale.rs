//! Converts numbers that are in the project's units to those that a property is stored in.

use super::content::{Request, Shape, type_of};
use crate::ifc::keys::Rescaling;
use crate::ifc::{Unit, Units};
use crate::schema::Type;
use crate::{Instance, Value};

impl<'m> Request<'_, 'm> {
    /// `set` is the object's own set that the property goes into, if it has one.
    pub fn rescale(&self, shape: &mut Shape, set: Option<Instance<'m>>) {
        let model = self.object.model;
        let names_unit = shape.unit.is_some() || shape.defining_unit.is_some();
        if !names_unit && model.each_of("IfcProjectLibrary").next().is_none() {
            return;
        }
        let units = model.units();
        let library = set.and_then(|set| units.of_library(set)).or_else(|| units.of_library(self.object));
        let further = shape.further.iter_mut().map(|(attribute, value)| (*attribute, value));
        for (attribute, value) in [(shape.kind.attribute, &mut shape.value)].into_iter().chain(further) {
            let Some(measure) = type_of(model, value) else { continue };
            let named = if attribute == "DefiningValues" { &mut shape.defining_unit } else { &mut shape.unit };
            let own = named.and_then(|unit| model.instance(unit).ok()).map(Unit::new);
            let Some(stored) = own.or_else(|| library?.of_measure(measure).cloned()) else { continue };
            if convert(value, stored, measure, &units).is_none() {
                // Such as another currency: the number stays as it was given, and says so.
                *named = units.of_measure(measure).map(|unit| unit.instance().id());
            }
        }
    }
}

fn convert<'m>(value: &mut Value, stored: Unit<'m>, measure: Type, units: &Units<'m>) -> Option<()> {
    fn each_real(value: &mut Value, rescaling: &Rescaling) -> Option<()> {
        match value {
            Value::Real(number) => *number = rescaling.to_stored(*number)?,
            Value::Typed(_, inner) => each_real(inner, rescaling)?,
            Value::List(members) => members.iter_mut().try_for_each(|member| each_real(member, rescaling))?,
            _ => {}
        }
        Some(())
    }
    each_real(value, &Rescaling::new(stored, measure, units)?)
}
