//! Reading a map conversion, or the property sets that stand in for one.

use super::{Georeference, MapConversion};
use crate::ifc::{Property, Transform, Unit};
use crate::{ErrorKind, Instance, Model, Result, ValueRef};

pub(super) const CONVERSION_SET: &str = "ePSet_MapConversion";
pub(super) const CRS_SET: &str = "ePSet_ProjectedCRS";

/// The names that property sets give a map's unit, with the metres in each.
pub(super) const UNIT_NAMES: [(&str, f64); 7] = [
    ("METRE", 1.0),
    ("M", 1.0),
    ("MILLIMETRE", 0.001),
    ("MM", 0.001),
    ("FOOT", 0.3048),
    ("FT", 0.3048),
    ("US SURVEY FOOT", 1200.0 / 3937.0),
];

impl Model {
    /// Where the model is on the map, by its `IfcMapConversion`, or else by the `ePSet_MapConversion` and
    /// `ePSet_ProjectedCRS` of its project or a site. `None` if it has neither.
    ///
    /// Fails if a value cannot be read, or if the model has another kind of coordinate operation.
    pub fn georeference(&self) -> Result<Option<Georeference>> {
        let operation = main_operation(self);
        let Some(source) = operation.or_else(|| stand_ins(self, CONVERSION_SET).first().copied()) else {
            return Ok(None);
        };
        if operation.is_some_and(|operation| !operation.is_a("IfcMapConversion")) {
            return Err(source.error(ErrorKind::Unsupported, "it is no map conversion; read its attributes"));
        }
        let context = match operation {
            Some(operation) => operation.attribute("SourceCRS").as_instance(),
            None => contexts(self).first().copied(),
        };
        let world = context.and_then(|context| context.attribute("WorldCoordinateSystem").as_instance());
        let world = world.map_or(Ok(Transform::IDENTITY), Transform::read)?;
        let metres_per_length = self.units().metres_per_length();
        Ok(Some(Georeference { conversion: conversion(source, metres_per_length)?, metres_per_length, world }))
    }
}

/// The project's geometric contexts, that of the 3D model first.
pub(super) fn contexts(model: &Model) -> Vec<Instance<'_>> {
    let all = model.project().into_iter().flat_map(|project| project.attribute("RepresentationContexts").instances());
    let is_main = |context: &Instance| {
        context.is_a("IfcGeometricRepresentationContext") && !context.is_a("IfcGeometricRepresentationSubContext")
    };
    let is_model = |context: &Instance| context.attribute("ContextType").as_str() == Some("Model");
    let (mut first, rest): (Vec<_>, Vec<_>) = all.filter(is_main).partition(is_model);
    first.extend(rest);
    first
}

/// The coordinate operations that start from a context, and not from another map.
pub(super) fn operations(model: &Model) -> impl Iterator<Item = Instance<'_>> {
    model.each_of("IfcCoordinateOperation").filter(|operation| {
        !operation
            .attribute("SourceCRS")
            .as_instance()
            .is_some_and(|source| source.is_a("IfcCoordinateReferenceSystem"))
    })
}

pub(super) fn main_operation(model: &Model) -> Option<Instance<'_>> {
    let of_context =
        |context: Instance<'_>| context.referrers("IfcCoordinateOperation", "SourceCRS").next().map(Instance::slot);
    let found = contexts(model).into_iter().find_map(of_context).map(|slot| model.at(slot));
    found.or_else(|| operations(model).next())
}

/// The sets of this name, in any case, that the project and then the sites have.
pub(super) fn stand_ins<'m>(model: &'m Model, name: &str) -> Vec<Instance<'m>> {
    let carriers = model.project().into_iter().chain(model.each_of("IfcSite"));
    let sets = carriers.flat_map(Instance::property_sets);
    sets.filter(|set| set.name.eq_ignore_ascii_case(name)).map(|set| set.instance).collect()
}

fn property<'m>(set: Instance<'m>, name: &str) -> Option<Property<'m>> {
    set.properties().into_iter().find(|property| property.name().eq_ignore_ascii_case(name))
}

/// An attribute, or the property that stands in for it.
pub(super) fn field<'m>(source: Instance<'m>, name: &str) -> ValueRef<'m> {
    match source.is_a("IfcPropertySet") {
        true => property(source, name).map_or(ValueRef::Unset, Property::single),
        false => source.attribute(name),
    }
}

fn number(source: Instance, name: &str, default: f64) -> Result<f64> {
    match field(source, name) {
        ValueRef::Unset => Ok(default),
        value => value
            .as_real()
            .ok_or_else(|| source.error(ErrorKind::InvalidValue, format!("its {name} is {value}; make it a number"))),
    }
}

fn conversion(source: Instance, metres_per_length: f64) -> Result<MapConversion> {
    let crs = match source.is_a("IfcPropertySet") {
        true => stand_ins(source.model, CRS_SET).first().copied(),
        false => source.attribute("TargetCRS").as_instance(),
    };
    let metres_per_unit = crs.map(map_unit).transpose()?.flatten().unwrap_or(metres_per_length);
    let scale = number(source, "Scale", 1.0)? * metres_per_unit / metres_per_length;
    let factor = |name| Ok(scale * number(source, name, 1.0)?);
    let coordinate = |name| {
        let value = number(source, name, 0.0)?;
        // A property may have a unit of its own.
        let own_unit = property(source, name).and_then(|property| property.instance().attribute("Unit").as_instance());
        Ok(own_unit.and_then(|unit| Unit::new(unit).to_si(value)).map_or(value, |metres| metres / metres_per_unit))
    };
    let all = |names: [&'static str; 3], read: &dyn Fn(&'static str) -> Result<f64>| -> Result<[f64; 3]> {
        Ok([read(names[0])?, read(names[1])?, read(names[2])?])
    };
    Ok(MapConversion {
        crs: crs.and_then(|crs| field(crs, "Name").as_str()).unwrap_or_default().to_owned(),
        origin: all(["Eastings", "Northings", "OrthogonalHeight"], &coordinate)?,
        rotation: number(source, "XAxisOrdinate", 0.0)?.atan2(number(source, "XAxisAbscissa", 0.0)?),
        scale: all(["FactorX", "FactorY", "FactorZ"], &factor)?,
        metres_per_unit,
    })
}

/// Metres in the unit that a coordinate reference system states.
pub(super) fn map_unit(crs: Instance) -> Result<Option<f64>> {
    let unit = field(crs, "MapUnit");
    if matches!(unit, ValueRef::Unset) {
        return Ok(None);
    }
    let by_name = |name: &str| {
        let name = name.to_ascii_uppercase().replace("METER", "METRE").replace('_', " ");
        UNIT_NAMES.iter().find(|(known, _)| *known == name).map(|&(_, metres)| metres)
    };
    let metres = unit.as_instance().and_then(|unit| Unit::new(unit).to_si(1.0)).or_else(|| by_name(unit.as_str()?));
    let unknown = || crs.error(ErrorKind::InvalidValue, format!("its MapUnit {unit} is no known length; correct it"));
    metres.map(Some).ok_or_else(unknown)
}
