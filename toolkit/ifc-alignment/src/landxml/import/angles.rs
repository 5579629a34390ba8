//! Angles and directions. They are needed only where points are missing.

use std::f64::consts::{FRAC_PI_2, PI};

use step_io::Result;

use super::project::units;
use crate::curves::{Vector, angle_between};
use crate::landxml::element::{Element, brief};

#[derive(Clone, Copy)]
enum Unit {
    Radians,
    Grads,
    Degrees,
    /// `45.3025` is 45° 30′ 25″.
    Sexagesimal,
}

/// From where and which way directions are counted. Writers disagree.
#[derive(Clone, Copy)]
struct Bearing {
    /// Anticlockwise from east.
    zero: f64,
    sense: f64,
}

/// Clockwise from north, anticlockwise from north, and anticlockwise from east.
const BEARINGS: [Bearing; 3] = [
    Bearing { zero: FRAC_PI_2, sense: -1.0 },
    Bearing { zero: FRAC_PI_2, sense: 1.0 },
    Bearing { zero: 0.0, sense: 1.0 },
];

pub(super) struct Angles {
    of_angles: Unit,
    of_directions: Unit,
    bearing: Bearing,
}

impl Unit {
    fn of(units: &Element, attribute: &str) -> Result<Self> {
        match units.attribute(attribute).map(str::to_ascii_lowercase).as_deref() {
            None | Some("radians") => Ok(Self::Radians),
            Some("grads" | "gons" | "gon") => Ok(Self::Grads),
            Some("decimal degrees" | "degrees") => Ok(Self::Degrees),
            Some("decimal dd.mm.ss") => Ok(Self::Sexagesimal),
            Some(other) => {
                Err(units
                    .error(format!("has the {attribute} `{}`; use radians, grads or decimal degrees", brief(other))))
            }
        }
    }

    fn radians(self, angle: f64) -> f64 {
        match self {
            Self::Radians => angle,
            Self::Grads => angle * PI / 200.0,
            Self::Degrees => angle.to_radians(),
            Self::Sexagesimal => {
                // Rounding keeps 45.3 from being read as 45° 29′ 99.99″.
                let digits = (angle.abs() * 1e12).round() / 1e8;
                let seconds = (digits / 1e4).floor() * 3600.0 + (digits % 1e4 / 100.0).floor() * 60.0 + digits % 100.0;
                (seconds / 3600.0).to_radians().copysign(angle)
            }
        }
    }
}

impl Bearing {
    fn direction(self, radians: f64) -> f64 {
        self.zero + self.sense * radians
    }
}

impl Angles {
    /// Takes the way of counting directions that the file's complete lines agree with.
    pub fn of(root: &Element) -> Result<Self> {
        let units = units(root)?;
        let of_directions = Unit::of(units, "directionUnit")?;
        let alignments = root.all("Alignments").flat_map(|group| group.all("Alignment"));
        let lines = alignments.flat_map(|alignment| alignment.all("CoordGeom")).flat_map(|plan| plan.all("Line"));
        let mut misses = [0.0; BEARINGS.len()];
        for (stated, found) in lines.filter_map(both_directions) {
            for (miss, bearing) in misses.iter_mut().zip(BEARINGS) {
                *miss += angle_between(bearing.direction(of_directions.radians(stated)), found);
            }
        }
        let best = (0..BEARINGS.len()).min_by(|&a, &b| misses[a].total_cmp(&misses[b])).unwrap_or(0);
        Ok(Self { of_angles: Unit::of(units, "angularUnit")?, of_directions, bearing: BEARINGS[best] })
    }

    pub fn angle(&self, element: &Element, attribute: &str) -> Result<Option<f64>> {
        Ok(element.number(attribute)?.map(|angle| self.of_angles.radians(angle)))
    }

    /// Anticlockwise from east.
    pub fn direction(&self, element: &Element, attribute: &str) -> Result<Option<f64>> {
        Ok(element.number(attribute)?.map(|stated| self.bearing.direction(self.of_directions.radians(stated))))
    }
}

/// A line's `dir`, and its direction by its points.
fn both_directions(line: &Element) -> Option<(f64, f64)> {
    let point = |name| match line.first(name)?.numbers().ok()?[..] {
        [northing, easting, ..] => Some(Vector::new(easting, northing)),
        _ => None,
    };
    Some((line.number("dir").ok()??, (point("End")? - point("Start")?).arg()))
}
