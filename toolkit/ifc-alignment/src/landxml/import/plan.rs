//! Reads `CoordGeom`. Points decide, since writers agree on nothing else; a stated length is kept if it fits them.

use std::collections::HashMap;
use std::f64::consts::{FRAC_PI_2, TAU};

use step_io::Result;

use super::Reader;
use crate::curves::{Pose, Vector};
use crate::design::{PlanSegment, PlanType};
use crate::landxml::element::{Element, brief};
use crate::landxml::vocabulary;

/// A radius from this on is infinite.
const STRAIGHT: f64 = 1e9;

/// The `CgPoint`s, which others may name in place of coordinates.
pub(super) struct NamedPoints<'a>(HashMap<&'a str, Result<Vector, &'a Element>>);

impl<'a> NamedPoints<'a> {
    pub fn of(root: &'a Element) -> Self {
        let mut points = HashMap::new();
        let mut groups: Vec<&Element> = root.all("CgPoints").collect();
        while let Some(group) = groups.pop() {
            groups.extend(group.all("CgPoints"));
            for point in group.all("CgPoint") {
                if let Some(name) = point.attribute("name").filter(|_| !point.text.trim().is_empty()) {
                    points.insert(name, coordinates(point).map_err(|_| point));
                }
            }
        }
        Self(points)
    }

    fn get(&self, name: &str, user: &Element) -> Result<Vector> {
        match self.0.get(name) {
            Some(&Ok(point)) => Ok(point),
            Some(Err(faulty)) => Err(faulty.error("has no northing and easting; write both, with decimal points")),
            None => Err(user.error(format!("names the point `{}`; add it as a <CgPoint>", brief(name)))),
        }
    }
}

fn coordinates(point: &Element) -> Result<Vector> {
    match point.numbers()?[..] {
        [northing, easting] | [northing, easting, _] => Ok(Vector::new(easting, northing)),
        _ => Err(point.error("needs a northing and an easting; write both")),
    }
}

/// 1 for a left turn and -1 for a right one.
fn sense(element: &Element) -> Result<f64> {
    match element.attribute("rot").map(str::to_ascii_lowercase).as_deref() {
        Some("ccw") => Ok(1.0),
        Some("cw") => Ok(-1.0),
        _ => Err(element.error("does not say which way it turns; give rot as cw or ccw")),
    }
}

/// 0 for an infinite one.
fn radius(element: &Element, attribute: &str) -> Result<f64> {
    match element.attribute(attribute).map(str::parse::<f64>) {
        Some(Ok(radius)) if radius.abs() >= STRAIGHT => Ok(0.0),
        _ => Ok(element.number(attribute)?.unwrap_or(0.0).abs()),
    }
}

fn line(start: Vector, direction: f64, length: f64) -> PlanSegment {
    PlanSegment { kind: PlanType::LINE, start, direction, radii: [0.0; 2], length }
}

/// An element's ends, and where the one before it ended.
#[derive(Clone, Copy)]
struct Ends {
    start: Vector,
    end: Option<Vector>,
    before: Option<Pose>,
}

impl Reader<'_> {
    pub(super) fn plan(&mut self, alignment: &Element) -> Result<Vec<PlanSegment>> {
        let mut segments: Vec<PlanSegment> = Vec::new();
        let mut before = None;
        for element in alignment.all("CoordGeom").flat_map(|plan| &plan.children) {
            let found = match element.name.as_str() {
                "Line" | "Curve" | "Spiral" => vec![self.segment(element, before)?],
                "IrregularLine" | "Chain" => self.polyline(element)?,
                _ => continue,
            };
            segments.extend(found.into_iter().filter(|segment| segment.length > 0.0));
            self.require_room(element, segments.len())?;
            before = segments.last().map(PlanSegment::end).transpose().map_err(|problem| element.error(problem))?;
        }
        if segments.is_empty() {
            return Err(alignment.error("has no line, curve or spiral with a length; export its <CoordGeom>"));
        }
        Ok(segments)
    }

    fn point(&mut self, holder: &Element, name: &str) -> Result<Option<Vector>> {
        let Some(point) = holder.first(name) else { return Ok(None) };
        if let Some(name) = point.attribute("pntRef").filter(|_| point.text.trim().is_empty()) {
            return self.points.get(name, point).map(Some);
        }
        self.note_heights(point, point.numbers()?.into_iter().skip(2));
        coordinates(point).map(Some)
    }

    fn note_heights(&mut self, element: &Element, mut heights: impl Iterator<Item = f64>) {
        if heights.any(|height| height != 0.0) {
            self.omissions
                .remark(element.line, "the height of a point in plan is not taken over; profiles give heights");
        }
    }

    fn segment(&mut self, element: &Element, before: Option<Pose>) -> Result<PlanSegment> {
        let start = self.point(element, "Start")?.or(before.map(|pose| pose.point));
        let start = start.ok_or_else(|| element.error("has no <Start>; add it"))?;
        let ends = Ends { start, end: self.point(element, "End")?, before };
        let segment = match element.name.as_str() {
            "Line" => self.line(element, ends)?,
            "Curve" => self.curve(element, ends)?,
            _ => self.spiral(element, ends)?,
        };
        if segment.length < 0.0 {
            return Err(element.error("has a negative length; correct it"));
        }
        let reached = segment.end().map_err(|problem| element.error(problem))?.point;
        if let Some(miss) = ends.end.map(|end| (end - reached).norm()).filter(|&miss| miss > self.slack(ends)) {
            let message = format!("<{}> ends {miss:.3} from its <End>, which leaves a gap", element.name);
            self.contradiction(element, miss, message);
        }
        if let Some(gap) = before.map(|pose| (start - pose.point).norm()).filter(|&gap| gap > self.slack(ends)) {
            self.omissions
                .remark(element.line, format!("<{}> starts {gap:.3} from the end of what is before it", element.name));
        }
        Ok(PlanSegment { direction: Vector::cis(segment.direction).arg(), ..segment })
    }

    /// How far numbers may contradict an element's points, which some writers round to hundredths.
    fn slack(&self, ends: Ends) -> f64 {
        let is_rounded = |part: f64| (part * 100.0 - (part * 100.0).round()).abs() < 1e-4;
        let mut points = [ends.start].into_iter().chain(ends.end);
        if points.all(|point| is_rounded(point.re) && is_rounded(point.im)) {
            self.tolerance.max(0.015)
        } else {
            self.tolerance
        }
    }

    /// The stated length, unless the points give another.
    fn length(&mut self, element: &Element, ends: Ends, by_points: Option<f64>) -> Result<f64> {
        match (element.number("length")?, by_points) {
            (Some(stated), Some(found)) if (stated - found).abs() > self.slack(ends) || stated <= 0.0 => {
                let message = format!("the length of <{}> is {stated}, but its points give {found:.3}", element.name);
                self.contradiction(
                    element,
                    (stated - found).abs(),
                    message + ", which is taken and shifts later stations",
                );
                Ok(found)
            }
            (stated, found) => stated.or(found).ok_or_else(|| element.error("has no <End> and no length; add one")),
        }
    }

    /// The direction at the start of an element whose points do not give it.
    fn stated_direction(&self, element: &Element, attribute: &str, ends: Ends) -> Result<f64> {
        let direction = self.angles.direction(element, attribute)?.or(ends.before.map(|pose| pose.direction));
        direction.ok_or_else(|| element.error(format!("has no <End> and no {attribute}; add one")))
    }

    /// Turns a segment so that it heads for its end. Rounded points cannot give the direction of a very short one.
    fn aimed(&self, element: &Element, segment: PlanSegment, ends: Ends, attribute: &str) -> Result<PlanSegment> {
        let chord = ends.end.map(|end| end - ends.start);
        let direction = match chord.filter(|chord| chord.norm() > self.tolerance || ends.before.is_none()) {
            Some(chord) => {
                let unturned = PlanSegment { start: Vector::ZERO, direction: 0.0, ..segment };
                chord.arg() - unturned.end().map_err(|problem| element.error(problem))?.point.arg()
            }
            None => self.stated_direction(element, attribute, ends)?,
        };
        Ok(PlanSegment { direction, ..segment })
    }

    fn line(&mut self, element: &Element, ends: Ends) -> Result<PlanSegment> {
        let length = self.length(element, ends, ends.end.map(|end| (end - ends.start).norm()))?;
        self.aimed(element, line(ends.start, 0.0, length.max(0.0)), ends, "dir")
            .map(|aimed| PlanSegment { length, ..aimed })
    }

    fn curve(&mut self, element: &Element, ends: Ends) -> Result<PlanSegment> {
        let sense = sense(element)?;
        let stated = Some(radius(element, "radius")?).filter(|&radius| radius > 0.0);
        let spoke = self.point(element, "Center")?.map(|centre| ends.start - centre).filter(|spoke| spoke.norm() > 0.0);
        let radius = match (stated, spoke.map(Vector::norm)) {
            (Some(stated), Some(found)) if (stated - found).abs() > self.slack(ends) => {
                let message =
                    format!("the radius of <Curve> is {stated}, but its points give {found:.3}, which is taken");
                self.omissions.remark(element.line, message);
                found
            }
            (stated, found) => {
                stated.or(found).ok_or_else(|| element.error("has no radius and no <Center>; add one"))?
            }
        };
        let by_angle = self.angles.angle(element, "delta")?.map(|delta| delta.abs() * radius);
        let expected = element.number("length")?.or(by_angle);
        let by_points = ends.end.map(|end| arc_length(radius, sense, spoke, end - ends.start, expected));
        let misses =
            |sense| Some((arc_length(radius, sense, spoke, ends.end? - ends.start, expected) - expected?).abs());
        if misses(sense).is_some_and(|miss| miss > 10.0 * self.slack(ends))
            && misses(-sense).is_some_and(|miss| miss <= self.slack(ends))
        {
            return Err(
                element.error("turns the other way than rot says; check that, and that points are northing first")
            );
        }
        let length = self.length(element, ends, by_points.or(expected))?;
        let arc =
            PlanSegment { kind: PlanType::CIRCULARARC, radii: [sense * radius; 2], ..line(ends.start, 0.0, length) };
        match spoke {
            Some(spoke) => Ok(PlanSegment { direction: spoke.arg() + sense * FRAC_PI_2, ..arc }),
            None => self.aimed(element, arc, ends, "dirStart"),
        }
    }

    fn spiral(&mut self, element: &Element, ends: Ends) -> Result<PlanSegment> {
        let sense = sense(element)?;
        let radii = [radius(element, "radiusStart")?, radius(element, "radiusEnd")?];
        let [first, last] = radii.map(|radius| if radius == 0.0 { 0.0 } else { 1.0 / radius });
        let by_constant =
            element.number("constant").ok().flatten().map(|constant| constant * constant * (last - first).abs());
        let length = element.number("length")?.or(by_constant).ok_or_else(|| element.error("has no length; add it"))?;
        let name = element.attribute("spiType").unwrap_or("clothoid");
        let kind = vocabulary::transition(name).map_or(PlanType::CLOTHOID, |(kind, _)| kind);
        if vocabulary::transition(name).is_none() {
            self.omissions.loss(element.line, format!("IFC has no spiral `{}`, so it is a clothoid", brief(name)));
        }
        let spiral =
            PlanSegment { kind, radii: radii.map(|radius| sense * radius + 0.0), ..line(ends.start, 0.0, length) };
        match self.point(element, "PI")?.filter(|_| ends.end.is_none()) {
            Some(corner) => Ok(PlanSegment { direction: (corner - ends.start).arg(), ..spiral }),
            None if length <= 0.0 => Ok(spiral),
            None => self.aimed(element, spiral, ends, "dirStart"),
        }
    }

    fn polyline(&mut self, element: &Element) -> Result<Vec<PlanSegment>> {
        let mut points: Vec<Vector> = self.point(element, "Start")?.into_iter().collect();
        for name in element.text.split_whitespace() {
            points.push(self.points.get(name, element)?);
        }
        for (name, size) in [("PntList2D", 2), ("PntList3D", 3)] {
            let Some(list) = element.first(name) else { continue };
            let numbers = list.numbers()?;
            if numbers.len() % size != 0 {
                return Err(list.error(format!("has {} numbers; give {size} for each point", numbers.len())));
            }
            self.note_heights(list, numbers.chunks(size).filter_map(|point| point.get(2).copied()));
            points.extend(numbers.chunks(size).map(|point| Vector::new(point[1], point[0])));
        }
        points.extend(self.point(element, "End")?);
        Ok(points.windows(2).map(|pair| line(pair[0], (pair[1] - pair[0]).arg(), (pair[1] - pair[0]).norm())).collect())
    }
}

/// The length of an arc over a chord. Where the points allow several, it is the nearest to the expected one.
fn arc_length(radius: f64, sense: f64, spoke: Option<Vector>, chord: Vector, expected: Option<f64>) -> f64 {
    let turns = match spoke {
        Some(spoke) => {
            let turn = (sense * ((spoke + chord) / spoke).arg()).rem_euclid(TAU);
            [turn, turn + TAU, (turn - TAU).max(0.0)]
        }
        None => {
            let turn = 2.0 * (chord.norm() / (2.0 * radius)).min(1.0).asin();
            [turn, TAU - turn, turn]
        }
    };
    let miss = |length: f64| expected.map_or(0.0, |expected| (length - expected).abs());
    turns.map(|turn| turn * radius).into_iter().min_by(|&a, &b| miss(a).total_cmp(&miss(b))).unwrap_or(0.0)
}
