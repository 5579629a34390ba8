//! Units, and conversion to SI.

use std::collections::HashMap;

use crate::schema::Type;
use crate::{Instance, Model, limits};

/// Units that one definition may rest on, so that a cycle ends.
const DEFINITION_SIZE: usize = 64;

/// A unit of a model.
#[derive(Clone, Debug)]
pub struct Unit<'m> {
    instance: Instance<'m>,
    symbol: String,
    conversion: Option<Conversion>,
}

#[derive(Clone, Debug)]
struct Conversion {
    scale: f64,
    offset: f64,
    symbol: String,
}

/// The units that a project assigns to each kind of measure.
#[derive(Clone, Debug, Default)]
pub struct Units<'m> {
    by_kind: HashMap<&'m str, Unit<'m>>,
    /// Those of the project's libraries, by the slot of their assignment.
    libraries: HashMap<u32, Units<'m>>,
}

impl<'m> Unit<'m> {
    /// Reads an `IfcNamedUnit`, `IfcDerivedUnit` or `IfcMonetaryUnit`.
    pub fn new(instance: Instance<'m>) -> Self {
        Self::read(instance, &mut { DEFINITION_SIZE })
    }

    /// Its instance.
    pub fn instance(&self) -> Instance<'m> {
        self.instance
    }

    /// Such as `mm`, `m²`, `W/(m²·K)`, `EUR`, or the name that the file gives it.
    pub fn symbol(&self) -> &str {
        &self.symbol
    }

    /// The SI unit that [`to_si`](Self::to_si) converts to. Masses are in kilograms, temperatures in kelvins.
    pub fn si_symbol(&self) -> Option<&str> {
        Some(&self.conversion.as_ref()?.symbol)
    }

    /// A value of this unit in SI. `None` for money, for units that depend on a context, and for broken ones.
    pub fn to_si(&self, value: f64) -> Option<f64> {
        self.conversion.as_ref().map(|it| value * it.scale + it.offset)
    }

    /// The reverse of [`to_si`](Self::to_si).
    pub fn from_si(&self, value: f64) -> Option<f64> {
        self.conversion.as_ref().map(|it| (value - it.offset) / it.scale)
    }

    fn read(instance: Instance<'m>, budget: &mut usize) -> Self {
        let name = ["Name", "Currency", "UserDefinedType"].iter().find_map(|name| instance.attribute(name).as_str());
        let (mut symbol, mut conversion) = (name.unwrap_or_default().to_owned(), None);
        if let Some(left) = budget.checked_sub(1) {
            *budget = left;
            if instance.is_a("IfcSIUnit") {
                (symbol, conversion) = si_unit(instance).map_or((symbol, None), |(symbol, it)| (symbol, Some(it)));
            } else if instance.is_a("IfcConversionBasedUnit") {
                conversion = converted_unit(instance, budget);
            } else if instance.is_a("IfcDerivedUnit") {
                (symbol, conversion) = derived_unit(instance, budget);
            }
        }
        Self { instance, symbol, conversion: conversion.filter(|it| it.scale.is_normal() && it.offset.is_finite()) }
    }
}

fn si_unit(unit: Instance) -> Option<(String, Conversion)> {
    const PREFIXES: [(&str, &str, i32); 16] = [
        ("EXA", "E", 18),
        ("PETA", "P", 15),
        ("TERA", "T", 12),
        ("GIGA", "G", 9),
        ("MEGA", "M", 6),
        ("KILO", "k", 3),
        ("HECTO", "h", 2),
        ("DECA", "da", 1),
        ("DECI", "d", -1),
        ("CENTI", "c", -2),
        ("MILLI", "m", -3),
        ("MICRO", "µ", -6),
        ("NANO", "n", -9),
        ("PICO", "p", -12),
        ("FEMTO", "f", -15),
        ("ATTO", "a", -18),
    ];
    const SYMBOLS: &str = "AMPERE A BECQUEREL Bq CANDELA cd COULOMB C CUBIC_METRE m³ DEGREE_CELSIUS °C FARAD F GRAM g GRAY Gy \
        HENRY H HERTZ Hz JOULE J KELVIN K LUMEN lm LUX lx METRE m MOLE mol NEWTON N OHM Ω PASCAL Pa RADIAN rad SECOND s \
        SIEMENS S SIEVERT Sv SQUARE_METRE m² STERADIAN sr TESLA T VOLT V WATT W WEBER Wb";
    let (name, prefix) = (unit.attribute("Name").as_str()?, unit.attribute("Prefix"));
    let (_, prefix, exponent) = match prefix {
        crate::ValueRef::Unset => ("", "", 0),
        _ => PREFIXES.into_iter().find(|known| Some(known.0) == prefix.as_str())?,
    };
    let symbol = SYMBOLS.split(' ').skip_while(|word| *word != name).nth(1)?;
    let (exponent, offset, si) = match name {
        "SQUARE_METRE" => (exponent * 2, 0.0, symbol),
        "CUBIC_METRE" => (exponent * 3, 0.0, symbol),
        "GRAM" => (exponent - 3, 0.0, "kg"),
        "DEGREE_CELSIUS" => (exponent, 273.15, "K"),
        _ => (exponent, 0.0, symbol),
    };
    let scale = if exponent < 0 { 1.0 / 10f64.powi(-exponent) } else { 10f64.powi(exponent) };
    Some((format!("{prefix}{symbol}"), Conversion { scale, offset, symbol: si.to_owned() }))
}

fn converted_unit(unit: Instance, budget: &mut usize) -> Option<Conversion> {
    let definition = unit.attribute("ConversionFactor").as_instance()?;
    let factor = definition.attribute("ValueComponent").as_real()?;
    let base = Unit::read(definition.attribute("UnitComponent").as_instance()?, budget).conversion?;
    let Some(offset) = unit.attribute("ConversionOffset").as_real().filter(|&offset| offset != 0.0) else {
        return Some(Conversion { scale: factor * base.scale, ..base });
    };
    // With an offset the specification reverses the factor: Fahrenheit = kelvins × 1.8 − 459.67. Writers that keep
    // its usual direction give 5/9, with an offset of either sign and in either unit, and mean the same.
    let is_near = |value: f64, wanted: f64| (value / wanted - 1.0).abs() < 2e-3;
    let base_zero = if base.offset == 0.0 { -459.67 } else { 32.0 };
    let is_fahrenheit = (is_near(factor, 5.0 / 9.0) || is_near(factor, 1.8))
        && [1.0, 5.0 / 9.0].iter().any(|per_degree| is_near(offset.abs(), f64::abs(base_zero) * per_degree));
    let (scale, shift) = if is_fahrenheit { (5.0 / 9.0, -base_zero) } else { (1.0 / factor, -offset) };
    Some(Conversion { scale: scale * base.scale, offset: shift * scale * base.scale + base.offset, ..base })
}

fn derived_unit(unit: Instance, budget: &mut usize) -> (String, Option<Conversion>) {
    let element = |element: Instance| {
        let exponent = i32::try_from(element.attribute("Exponent").as_integer()?).ok()?;
        let Unit { symbol, conversion, .. } = Unit::read(element.attribute("Unit").as_instance()?, budget);
        Some((symbol, conversion, exponent))
    };
    let elements: Option<Vec<_>> = unit.attribute("Elements").instances().take(DEFINITION_SIZE).map(element).collect();
    let Some(elements) = elements.filter(|all| (1..DEFINITION_SIZE).contains(&all.len())) else {
        return (String::new(), None);
    };
    // A temperature inside a derived unit is a difference, so its offset plays no part.
    let factors: Option<Vec<_>> =
        elements.iter().map(|(_, conversion, exponent)| Some((conversion.as_ref()?, *exponent))).collect();
    let conversion = factors.map(|factors| Conversion {
        scale: factors.iter().map(|(it, exponent)| it.scale.powi(*exponent)).product(),
        offset: 0.0,
        symbol: product(factors.iter().map(|(it, exponent)| (it.symbol.as_str(), *exponent))),
    });
    (product(elements.iter().map(|(symbol, _, exponent)| (symbol.as_str(), *exponent))), conversion)
}

/// Such as `W/(m²·K)`.
fn product<'a>(factors: impl Iterator<Item = (&'a str, i32)> + Clone) -> String {
    let power = |(symbol, exponent): (&str, i32)| {
        let superscript = |digit: char| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(digit.to_digit(10)? as usize);
        let raised: String = exponent.to_string().chars().filter_map(superscript).collect();
        match exponent.unsigned_abs() {
            1 => symbol.to_owned(),
            _ if symbol.ends_with(['²', '³']) || symbol.contains(' ') => format!("({symbol}){raised}"),
            _ => format!("{symbol}{raised}"),
        }
    };
    let [above, below] =
        [1, -1].map(|sign| factors.clone().filter(|it| it.1.signum() == sign).map(power).collect::<Vec<_>>());
    let above = if above.is_empty() { "1".to_owned() } else { above.join("·") };
    match &below[..] {
        [] => above,
        [only] => format!("{above}/{only}"),
        _ => format!("{above}/({})", below.join("·")),
    }
}

impl<'m> Units<'m> {
    /// The unit of a kind such as `LENGTHUNIT`, `THERMALTRANSMITTANCEUNIT` or `MONETARYUNIT`.
    pub fn get(&self, kind: &str) -> Option<&Unit<'m>> {
        self.by_kind.get(kind.to_ascii_uppercase().as_str())
    }

    /// The unit of values of a type such as `IfcPositiveLengthMeasure`.
    pub fn of_measure(&self, measure: Type) -> Option<&Unit<'m>> {
        kinds_of(measure).find_map(|kind| self.by_kind.get(kind.as_str()))
    }

    /// Metres in the unit of length, or 1 if the project has none.
    pub fn metres_per_length(&self) -> f64 {
        self.get("LENGTHUNIT").and_then(|unit| unit.to_si(1.0)).unwrap_or(1.0)
    }

    /// Radians in the unit of plane angles, or 1 if the project has none.
    pub fn radians_per_angle(&self) -> f64 {
        self.get("PLANEANGLEUNIT").and_then(|unit| unit.to_si(1.0)).unwrap_or(1.0)
    }

    /// The units of the nearest library with units of its own that declares an instance, or something it is part of.
    pub(super) fn of_library(&self, instance: Instance<'m>) -> Option<&Self> {
        if self.libraries.is_empty() {
            return None;
        }
        let declaring = |declared: &Instance<'m>| {
            let mut declarations = declared.referrers("IfcRelDeclares", "RelatedDefinitions");
            let context = declarations.find_map(|declaration| declaration.attribute("RelatingContext").as_instance());
            context.or_else(|| declared.parent())
        };
        let mut contexts = std::iter::successors(Some(instance), declaring).take(limits::CHAIN);
        self.libraries.get(&contexts.find_map(assignment_of)?.slot)
    }

    fn read(assignment: Instance<'m>) -> Self {
        let mut units = Self::default();
        for unit in assignment.attribute("Units").instances() {
            if let Some(kind) = kind_of_unit(unit) {
                units.by_kind.entry(kind).or_insert_with(|| Unit::new(unit));
            }
        }
        units
    }
}

/// The kinds of unit, such as `LENGTHUNIT`, that a type and those it is defined through are named after.
pub(super) fn kinds_of(measure: Type) -> impl Iterator<Item = String> {
    measure.chain().filter_map(|ty| {
        Some(match ty.name()?.strip_prefix("Ifc")?.strip_suffix("Measure")? {
            // The two measures whose unit is not named after them.
            "SectionalAreaIntegral" => "SECTIONAREAINTEGRALUNIT".to_owned(),
            "ThermalConductivity" => "THERMALCONDUCTANCEUNIT".to_owned(),
            kind => kind.to_ascii_uppercase() + "UNIT",
        })
    })
}

pub(super) fn kind_of_unit(unit: Instance<'_>) -> Option<&str> {
    if unit.is_a("IfcMonetaryUnit") { Some("MONETARYUNIT") } else { unit.attribute("UnitType").as_str() }
}

fn assignment_of(context: Instance<'_>) -> Option<Instance<'_>> {
    context.attribute("UnitsInContext").as_instance()
}

impl Model {
    /// The units of the project, or of the project library if there is no project.
    ///
    /// A property that a library declares is in that library's units; [`Property::unit`](super::Property::unit) finds
    /// them through these.
    pub fn units(&self) -> Units<'_> {
        let main = self.project().or_else(|| self.each_of("IfcContext").next()).and_then(assignment_of);
        let mut units = main.map(Units::read).unwrap_or_default();
        for assignment in self.each_of("IfcProjectLibrary").filter_map(assignment_of) {
            if Some(assignment) != main {
                units.libraries.entry(assignment.slot).or_insert_with(|| Units::read(assignment));
            }
        }
        units
    }
}
