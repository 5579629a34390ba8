//! Writing a map conversion, or the property sets that stand in for one.

use super::MapConversion;
use super::read::{
    CONVERSION_SET, CRS_SET, UNIT_NAMES, contexts, field, main_operation, map_unit, operations, stand_ins,
};
use crate::{Error, ErrorKind, Instance, InstanceId, Model, Result, Value};

impl Model {
    /// Puts the model on the map, as one step, in the place of any conversion that it had. Nothing moves in the model.
    ///
    /// Each of the project's contexts gets an `IfcMapConversion`; in IFC2X3 the project gets `ePSet_MapConversion`
    /// and `ePSet_ProjectedCRS`. A reference system of the same name and unit is kept, with all that it says.
    /// Scales that differ by axis need IFC4X3.
    pub fn set_georeference(&mut self, conversion: &MapConversion) -> Result<()> {
        conversion.require_plausible_scale()?;
        if !(conversion.metres_per_unit > 0.0 && conversion.metres_per_unit.is_finite()) {
            return Err(invalid("the map's unit has no size; make `metres_per_unit` finite and above zero"));
        }
        let project = self.project().filter(|_| !contexts(self).is_empty()).map(Instance::id);
        let project =
            project.ok_or_else(|| invalid("the model has no project with a context; call start_project first"))?;
        let numbers = numbers(self, conversion)?;
        self.transaction(|model| {
            let old_sets: Vec<_> = stand_ins(model, CONVERSION_SET).into_iter().map(Instance::id).collect();
            model.delete_deep(old_sets)?;
            match model.schema().entity("IfcMapConversion") {
                Some(_) => write_operations(model, conversion, &numbers),
                None => write_sets(model, project, conversion, &numbers),
            }
        })
    }
}

fn invalid(message: &str) -> Error {
    Error::new(ErrorKind::InvalidValue, message)
}

fn is_near(size: f64, other: f64) -> bool {
    (size / other - 1.0).abs() < 1e-9
}

/// An attribute of a conversion, and the type that it has as a property.
struct Number {
    name: &'static str,
    measure: &'static str,
    value: f64,
}

fn numbers(model: &Model, conversion: &MapConversion) -> Result<Vec<Number>> {
    let length = |name, value| Number { name, measure: "IfcLengthMeasure", value };
    let real = |name, value| Number { name, measure: "IfcReal", value };
    let mut numbers = vec![
        length("Eastings", conversion.origin[0]),
        length("Northings", conversion.origin[1]),
        length("OrthogonalHeight", conversion.origin[2]),
        real("XAxisAbscissa", conversion.rotation.cos()),
        real("XAxisOrdinate", conversion.rotation.sin()),
    ];
    let of_units = model.units().metres_per_length() / conversion.metres_per_unit;
    let [x, y, z] = conversion.scale;
    if is_uniform(conversion) {
        numbers.push(real("Scale", x * of_units));
    } else if model.schema().entity("IfcMapConversionScaled").is_some() {
        numbers.extend([real("Scale", of_units), real("FactorX", x), real("FactorY", y), real("FactorZ", z)]);
    } else {
        return Err(invalid("this release has one scale for all axes; make the three the same"));
    }
    Ok(numbers)
}

fn is_uniform(conversion: &MapConversion) -> bool {
    conversion.scale == [conversion.scale[0]; 3]
}

fn is_system_of(crs: Instance, conversion: &MapConversion) -> bool {
    let unit = map_unit(crs).map(|metres| metres.unwrap_or(crs.model.units().metres_per_length()));
    field(crs, "Name").as_str().unwrap_or_default() == conversion.crs
        && unit.is_ok_and(|metres| is_near(metres, conversion.metres_per_unit))
}

fn write_operations(model: &mut Model, conversion: &MapConversion, numbers: &[Number]) -> Result<()> {
    let old: Vec<_> = operations(model).map(Instance::id).collect();
    let crs = system_for(model, conversion)?;
    let entity = if is_uniform(conversion) { "IfcMapConversion" } else { "IfcMapConversionScaled" };
    for context in contexts(model).into_iter().map(Instance::id).collect::<Vec<_>>() {
        let mut values = vec![("SourceCRS", context.into()), ("TargetCRS", crs.into())];
        values.extend(numbers.iter().map(|number| (number.name, number.value.into())));
        model.create(entity, values)?;
    }
    model.delete_deep(old).map(drop)
}

fn system_for(model: &mut Model, conversion: &MapConversion) -> Result<InstanceId> {
    let old = main_operation(model).and_then(|operation| operation.attribute("TargetCRS").as_instance());
    if let Some(same) = old.filter(|&crs| crs.is_a("IfcProjectedCRS") && is_system_of(crs, conversion)) {
        return Ok(same.id());
    }
    let unit = add_unit(model, conversion.metres_per_unit)?;
    model.create("IfcProjectedCRS", vec![("Name", conversion.crs.as_str().into()), ("MapUnit", unit.into())])
}

fn unit_name(metres: f64) -> Result<&'static str> {
    let known = UNIT_NAMES.iter().find(|&&(_, size)| is_near(size, metres));
    known.map(|&(name, _)| name).ok_or_else(|| invalid("the map's unit has no name; use metres, millimetres or feet"))
}

fn add_unit(model: &mut Model, metres: f64) -> Result<InstanceId> {
    let name = unit_name(metres)?;
    let kind = ("UnitType", Value::enumerator("LENGTHUNIT"));
    let prefix = name.strip_suffix("METRE");
    let stated_prefix = prefix.filter(|prefix| !prefix.is_empty()).map(Value::enumerator);
    let values = vec![kind.clone(), ("Prefix", stated_prefix.into()), ("Name", Value::enumerator("METRE"))];
    let metric = model.create("IfcSIUnit", values)?;
    if prefix.is_some() {
        return Ok(metric);
    }
    let size = vec![("ValueComponent", Value::typed("IfcLengthMeasure", metres)), ("UnitComponent", metric.into())];
    let factor = model.create("IfcMeasureWithUnit", size)?;
    let exponents = model.schema().require_entity("IfcDimensionalExponents")?.attributes().iter();
    let exponents = exponents.map(|exponent| (exponent.name(), i64::from(exponent.name() == "LengthExponent").into()));
    let dimensions = model.create("IfcDimensionalExponents", exponents.collect::<Vec<_>>())?;
    let name = ("Name", name.to_ascii_lowercase().into());
    let values = vec![kind, name, ("Dimensions", dimensions.into()), ("ConversionFactor", factor.into())];
    model.create("IfcConversionBasedUnit", values)
}

fn write_sets(model: &mut Model, project: InstanceId, conversion: &MapConversion, numbers: &[Number]) -> Result<()> {
    let old_systems = stand_ins(model, CRS_SET);
    if !old_systems.first().is_some_and(|&crs| is_system_of(crs, conversion)) {
        model.delete_deep(old_systems.into_iter().map(Instance::id).collect::<Vec<_>>())?;
        let unit = unit_name(conversion.metres_per_unit)?;
        let mut project = model.instance_mut(project)?;
        project.set_property(CRS_SET, "Name", Value::typed("IfcLabel", conversion.crs.as_str()))?;
        project.set_property(CRS_SET, "MapUnit", Value::typed("IfcIdentifier", unit))?;
    }
    let mut project = model.instance_mut(project)?;
    for number in numbers {
        project.set_property(CONVERSION_SET, number.name, Value::typed(number.measure, number.value))?;
    }
    Ok(())
}
