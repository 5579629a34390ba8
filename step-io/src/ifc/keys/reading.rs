//! The values of a property that a key has found, with their numbers in the unit that was asked for.

use super::Bounds;
use crate::ifc::properties::is_pure_number;
use crate::ifc::units::kind_of_unit;
use crate::ifc::{Property, PropertyValue, Unit, Units};
use crate::schema::Type;
use crate::{Value, ValueRef};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Scale {
    Project,
    Si,
}

pub struct Reading<'m> {
    property: Property<'m>,
    /// `None` where every number is known to be in the right unit, since reading the units takes longer than the rest.
    units: Option<Units<'m>>,
    scale: Scale,
}

/// One value of a property.
#[derive(Clone, Copy)]
pub struct Cell<'r, 'm> {
    pub(super) value: ValueRef<'m>,
    reading: &'r Reading<'m>,
    /// Whether it is one of a table's defining values, which have a unit of their own.
    is_defining: bool,
}

impl<'m> Reading<'m> {
    pub(super) fn new(property: Property<'m>, scale: Scale) -> Self {
        let model = property.instance().model;
        let needs_units = scale == Scale::Si
            || property.own_unit().is_some()
            || property.instance().attribute("DefiningUnit").is_set()
            || model.each_of("IfcProjectLibrary").next().is_some();
        Self { property, units: needs_units.then(|| model.units()), scale }
    }

    fn cell(&self, value: ValueRef<'m>) -> Cell<'_, 'm> {
        Cell { value, reading: self, is_defining: false }
    }

    pub(super) fn one(&self) -> Option<Cell<'_, 'm>> {
        let value = match self.property.value() {
            PropertyValue::Bounded { .. } => self.property.only_point()?,
            _ => self.property.single(),
        };
        value.is_set().then(|| self.cell(value))
    }

    pub(super) fn several(&self) -> Option<Vec<Cell<'_, 'm>>> {
        match self.property.value() {
            PropertyValue::Enumerated(values) | PropertyValue::List(values) => {
                Some(values.into_iter().map(|value| self.cell(value)).collect())
            }
            _ => Some(vec![self.one()?]),
        }
    }

    pub(super) fn bounds(&self) -> Option<Bounds<Cell<'_, 'm>>> {
        let PropertyValue::Bounded { lower, upper, set_point } = self.property.value() else {
            return Some(Bounds { set_point: Some(self.one()?), ..Bounds::default() });
        };
        let part = |value: ValueRef<'m>| value.is_set().then(|| self.cell(value));
        let bounds = Bounds { lower: part(lower), upper: part(upper), set_point: part(set_point) };
        [lower, upper, set_point].iter().any(|value| value.is_set()).then_some(bounds)
    }

    pub(super) fn rows(&self) -> Option<Vec<(Cell<'_, 'm>, Cell<'_, 'm>)>> {
        let PropertyValue::Table(rows) = self.property.value() else { return None };
        let row = |(defining, defined)| (Cell { is_defining: true, ..self.cell(defining) }, self.cell(defined));
        Some(rows.into_iter().map(row).collect())
    }
}

impl<'m> Property<'m> {
    /// The value of a range that says no more than one value does.
    pub(in crate::ifc) fn only_point(self) -> Option<ValueRef<'m>> {
        let PropertyValue::Bounded { lower, upper, set_point } = self.value() else { return None };
        let mut parts = [lower, upper, set_point].into_iter().filter(|part| part.is_set());
        let first = parts.next()?;
        let is_point = lower.is_set() == upper.is_set() && parts.all(|part| part.is_same(&first.to_value()));
        is_point.then_some(first)
    }
}

impl Cell<'_, '_> {
    /// `sample` gives any value of the key's type, which says what a bare number in the file measures.
    pub(super) fn number(self, sample: fn() -> Option<Value>) -> Option<f64> {
        let number = self.value.as_real()?;
        let Reading { property, units, scale } = self.reading;
        let Some(units) = units else { return Some(number) };
        let measure = self.measure(sample)?;
        let own = match self.is_defining {
            true => property.instance().attribute("DefiningUnit").as_instance(),
            false => property.own_unit(),
        };
        let stored = own.map(Unit::new).or_else(|| property.library_unit(measure, units).cloned());
        match (scale, stored) {
            (Scale::Project, None) => Some(number),
            (Scale::Project, Some(stored)) => Rescaling::new(stored, measure, units)?.to_project(number),
            (Scale::Si, stored) => match stored.as_ref().or_else(|| units.of_measure(measure)) {
                Some(unit) => unit.to_si(number),
                None => is_pure_number(measure).then_some(number),
            },
        }
    }

    fn measure(self, sample: fn() -> Option<Value>) -> Option<Type> {
        let property = self.reading.property;
        let stored = if let ValueRef::Typed(typed) = self.value { Some(typed.ty()) } else { property.value_type() };
        let of_key = || match sample()? {
            Value::Typed(name, _) => property.instance().model.schema().named_type(&name),
            _ => None,
        };
        stored.filter(|&stored| !is_pure_number(stored)).or_else(of_key).or(stored)
    }
}

/// Converts between the unit that a number is stored in and the project's, which is SI if the project names none.
pub(in crate::ifc) enum Rescaling<'m> {
    Same,
    Through { stored: Unit<'m>, project: Option<Unit<'m>> },
}

impl<'m> Rescaling<'m> {
    /// `None` for units that do not convert, such as two currencies.
    pub fn new(stored: Unit<'m>, measure: Type, units: &Units<'m>) -> Option<Self> {
        let of_same_kind = || units.get(kind_of_unit(stored.instance()).filter(|kind| *kind != "USERDEFINED")?);
        let project = units.of_measure(measure).or_else(of_same_kind).cloned();
        let scale = |unit: &Unit| unit.to_si(0.0).zip(unit.to_si(1.0));
        match (scale(&stored), project.as_ref().map(scale)) {
            (None, None) => Some(Self::Same),
            (None, Some(None)) => (project?.symbol() == stored.symbol()).then_some(Self::Same),
            (None, Some(Some(_))) | (Some(_), Some(None)) => None,
            (own, Some(projects)) if own == projects => Some(Self::Same),
            _ => Some(Self::Through { stored, project }),
        }
    }

    fn to_project(&self, number: f64) -> Option<f64> {
        let Self::Through { stored, project } = self else { return Some(number) };
        let si = stored.to_si(number)?;
        project.as_ref().map_or(Some(si), |unit| unit.from_si(si))
    }

    pub fn to_stored(&self, number: f64) -> Option<f64> {
        let Self::Through { stored, project } = self else { return Some(number) };
        stored.from_si(project.as_ref().map_or(Some(number), |unit| unit.to_si(number))?)
    }
}
