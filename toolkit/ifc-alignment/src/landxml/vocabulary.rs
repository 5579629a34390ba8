//! LandXML's words for units and for types of transition.

use ifc4x3::IfcSIPrefix;

use crate::design::{CantType, PlanType};

#[derive(Clone, Copy)]
pub(super) struct LinearUnit {
    pub name: &'static str,
    pub metres: f64,
    pub kind: UnitKind,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum UnitKind {
    Metric(Option<IfcSIPrefix>),
    /// With its name in IFC.
    Imperial(&'static str),
}

impl LinearUnit {
    pub const METRE: Self = Self { name: "meter", metres: 1.0, kind: UnitKind::Metric(None) };

    pub const ALL: [Self; 8] = [
        Self::METRE,
        Self { name: "millimeter", metres: 1e-3, kind: UnitKind::Metric(Some(IfcSIPrefix::MILLI)) },
        Self { name: "centimeter", metres: 1e-2, kind: UnitKind::Metric(Some(IfcSIPrefix::CENTI)) },
        Self { name: "kilometer", metres: 1e3, kind: UnitKind::Metric(Some(IfcSIPrefix::KILO)) },
        Self { name: "foot", metres: 0.3048, kind: UnitKind::Imperial("foot") },
        Self { name: "USSurveyFoot", metres: 1200.0 / 3937.0, kind: UnitKind::Imperial("US survey foot") },
        Self { name: "inch", metres: 0.0254, kind: UnitKind::Imperial("inch") },
        Self { name: "mile", metres: 1609.344, kind: UnitKind::Imperial("mile") },
    ];

    pub fn is_metric(self) -> bool {
        matches!(self.kind, UnitKind::Metric(_))
    }

    /// How many of it a unit of cant has. That is a millimetre or an inch.
    pub fn per_cant(self) -> f64 {
        (if self.is_metric() { 1e-3 } else { 0.0254 }) / self.international_metres()
    }

    /// How many of it a unit of gauge has. That is a metre or a foot.
    pub fn per_gauge(self) -> f64 {
        (if self.is_metric() { 1.0 } else { 0.3048 }) / self.international_metres()
    }

    /// Twelve inches make a survey foot too.
    fn international_metres(self) -> f64 {
        if self.name == "USSurveyFoot" { 0.3048 } else { self.metres }
    }
}

/// A value of `spiType` or `transitionType`, with the types that follow its law. The first of a type is written.
pub(super) const TRANSITIONS: [(&str, PlanType, CantType); 15] = [
    ("clothoid", PlanType::CLOTHOID, CantType::LINEARTRANSITION),
    ("bloss", PlanType::BLOSSCURVE, CantType::BLOSSCURVE),
    ("biquadratic", PlanType::HELMERTCURVE, CantType::HELMERTCURVE),
    ("cosine", PlanType::COSINECURVE, CantType::COSINECURVE),
    ("sinusoid", PlanType::SINECURVE, CantType::SINECURVE),
    ("weinerBogen", PlanType::VIENNESEBEND, CantType::VIENNESEBEND),
    ("cubicParabola", PlanType::CUBIC, CantType::LINEARTRANSITION),
    ("cubic", PlanType::CUBIC, CantType::LINEARTRANSITION),
    ("japaneseCubic", PlanType::CUBIC, CantType::LINEARTRANSITION),
    ("biquadraticParabola", PlanType::HELMERTCURVE, CantType::HELMERTCURVE),
    ("sineHalfWave", PlanType::COSINECURVE, CantType::COSINECURVE),
    ("revBloss", PlanType::BLOSSCURVE, CantType::BLOSSCURVE),
    ("revBiquadratic", PlanType::HELMERTCURVE, CantType::HELMERTCURVE),
    ("revCosine", PlanType::COSINECURVE, CantType::COSINECURVE),
    ("revSinusoid", PlanType::SINECURVE, CantType::SINECURVE),
];

pub(super) fn transition(name: &str) -> Option<(PlanType, CantType)> {
    let name = if name.eq_ignore_ascii_case("linear") { "clothoid" } else { name };
    TRANSITIONS.iter().find(|(known, ..)| known.eq_ignore_ascii_case(name)).map(|&(_, plan, cant)| (plan, cant))
}
