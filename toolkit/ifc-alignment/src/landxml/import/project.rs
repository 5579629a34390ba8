//! The project, its units and its coordinate system.

use ifc4x3::prelude::*;
use step_io::Result;

use super::label;
use crate::landxml::element::{Element, brief};
use crate::landxml::vocabulary::{LinearUnit, UnitKind};
use crate::omissions::Omissions;
use crate::write::{fresh, world_axes};

/// The `Metric` or `Imperial` element.
pub(super) fn units(root: &Element) -> Result<&Element> {
    let system = root.first("Units").and_then(|units| units.first("Metric").or(units.first("Imperial")));
    system.ok_or_else(|| root.error("has no <Units> with <Metric> or <Imperial>; add them"))
}

pub(super) fn linear_unit(root: &Element) -> Result<LinearUnit> {
    let units = units(root)?;
    let name = units.attribute("linearUnit").unwrap_or_default();
    LinearUnit::ALL.into_iter().find(|unit| unit.name.eq_ignore_ascii_case(name)).ok_or_else(|| {
        let known = LinearUnit::ALL.map(|unit| unit.name).join(", ");
        units.error(format!("has the linearUnit `{}`; use one of {known}", brief(name)))
    })
}

/// Units of length in one of height. Both feet are `feet` here.
pub(super) fn per_height(root: &Element, unit: LinearUnit) -> Result<f64> {
    let units = units(root)?;
    let metres = match units.attribute("elevationUnit").map(str::to_ascii_lowercase).as_deref() {
        None => return Ok(1.0),
        Some("feet") => 0.3048,
        Some("miles") => 1609.344,
        Some(other) => {
            let known = LinearUnit::ALL.into_iter().find(|unit| unit.name.eq_ignore_ascii_case(other));
            known
                .ok_or_else(|| units.error(format!("has the elevationUnit `{}`; use meter or feet", brief(other))))?
                .metres
        }
    };
    Ok(Some(metres / unit.metres).filter(|factor| (factor - 1.0).abs() > 1e-5).unwrap_or(1.0))
}

pub(super) fn add(
    model: &mut Model,
    root: &Element,
    unit: LinearUnit,
    omissions: &mut Omissions,
) -> Result<Id<IfcProject>> {
    let length = length_unit(model, unit)?;
    let angle = model.add(IfcSIUnit::new(IfcUnitEnum::PLANEANGLEUNIT, IfcSIUnitName::RADIAN))?;
    let units_in_context = Some(model.add(IfcUnitAssignment::new([IfcUnit::from(length), IfcUnit::from(angle)]))?);
    let axes = world_axes(model)?;
    let context = model.add(IfcGeometricRepresentationContext {
        context_type: Some("Model".into()),
        precision: Some((1e-5 / unit.metres).into()),
        ..IfcGeometricRepresentationContext::new(3, axes)
    })?;
    if let Some(system) = root.first("CoordinateSystem") {
        add_coordinate_system(model, system, context, length, omissions)?;
    }
    let stated = |name| root.first("Project").and_then(|project| project.attribute(name));
    model.add(IfcProject {
        name: Some(label(stated("name").unwrap_or("Alignments"))),
        description: stated("desc").map(Into::into),
        representation_contexts: Some(vec![context.upcast()]),
        units_in_context,
        ..IfcProject::new(fresh())
    })
}

fn length_unit(model: &mut Model, unit: LinearUnit) -> Result<Id<IfcNamedUnit>> {
    let metre = IfcSIUnit::new(IfcUnitEnum::LENGTHUNIT, IfcSIUnitName::METRE);
    match unit.kind {
        UnitKind::Metric(prefix) => Ok(model.add(IfcSIUnit { prefix, ..metre })?.upcast()),
        UnitKind::Imperial(name) => {
            let metre = model.add(metre)?;
            let size = model.add(IfcMeasureWithUnit::new(IfcLengthMeasure(unit.metres), metre))?;
            let dimensions = model.add(IfcDimensionalExponents::new(1, 0, 0, 0, 0, 0, 0))?;
            Ok(model.add(IfcConversionBasedUnit::new(dimensions, IfcUnitEnum::LENGTHUNIT, name, size))?.upcast())
        }
    }
}

/// The points are the map's already, so the conversion changes nothing.
fn add_coordinate_system(
    model: &mut Model,
    system: &Element,
    context: Id<IfcGeometricRepresentationContext>,
    unit: Id<IfcNamedUnit>,
    omissions: &mut Omissions,
) -> Result<()> {
    let own_name = system.attribute("name").or(system.attribute("horizontalCoordinateSystemName"));
    let code = system.attribute("epsgCode").map(|code| format!("EPSG:{}", code.trim_start_matches("EPSG:")));
    let description = system.attribute("desc").or(own_name.filter(|_| code.is_some()));
    let name = code.as_deref().or(own_name).or(description);
    let text = system.attribute("ogcWktCode");
    if name.is_none() && text.is_none() {
        omissions.remark(system.line, "<CoordinateSystem> names no system, and is not taken over");
        return Ok(());
    }
    if system.number("rotationAngle").ok().flatten().is_some_and(|angle| angle != 0.0) {
        omissions.remark(system.line, "the rotationAngle of <CoordinateSystem> is not applied to the points");
    }
    let identifier = |name| system.attribute(name).map(|text| IfcIdentifier::from(&label(text)[..]));
    let crs = model.add(IfcProjectedCRS {
        name: name.map(label),
        description: description.map(Into::into),
        geodetic_datum: identifier("horizontalDatum").or_else(|| identifier("datum")),
        vertical_datum: identifier("verticalDatum").or_else(|| identifier("verticalCoordinateSystemName")),
        map_unit: Some(unit),
        ..IfcProjectedCRS::new()
    })?;
    if let Some(text) = text {
        model.add(IfcWellKnownText::new(text, crs.upcast()))?;
    }
    model.add(IfcMapConversion::new(context, crs.upcast(), 0.0, 0.0, 0.0)).map(drop)
}
