//! Reads `ProfAlign`: points where gradients meet, with the curves that round them.

use step_io::Result;

use super::Reader;
use crate::design::{ProfileSegment, ProfileType};
use crate::landxml::element::Element;

/// Metres below which a grade between two curves comes from rounding.
const SHORTEST: f64 = 1e-6;

struct Corner<'a> {
    element: &'a Element,
    distance: f64,
    height: f64,
}

impl Corner<'_> {
    fn gradient_to(&self, next: &Self) -> f64 {
        (next.height - self.height) / (next.distance - self.distance)
    }

    fn height_at(&self, distance: f64, gradient: f64) -> f64 {
        self.height + gradient * (distance - self.distance)
    }

    /// A curve that starts this far before the corner.
    fn curve(&self, kind: ProfileType, before: f64, length: f64, gradients: [f64; 2]) -> ProfileSegment {
        let start = self.distance - before;
        ProfileSegment { kind, start, length, height: self.height_at(start, gradients[0]), gradients }
    }

    /// The curves that round it, between two gradients.
    fn curves(&self, gradients: [f64; 2]) -> Result<Vec<ProfileSegment>> {
        let element = self.element;
        let size = |name| element.required(name).map(f64::abs);
        let curves = match element.name.as_str() {
            "ParaCurve" => {
                let length = size("length")?;
                vec![self.curve(ProfileType::PARABOLICARC, length / 2.0, length, gradients)]
            }
            "UnsymParaCurve" => self.two_parabolas([size("lengthIn")?, size("lengthOut")?], gradients),
            "CircCurve" => {
                let [first, last] = gradients.map(f64::atan);
                let turn = (last - first).abs();
                let tangent = match element.number("radius")?.filter(|&radius| radius != 0.0) {
                    Some(radius) => radius.abs() * (turn / 2.0).tan(),
                    None if turn > 0.0 => size("length")? / turn * (turn / 2.0).tan(),
                    None => 0.0,
                };
                let length = tangent * (first.cos() + last.cos());
                vec![self.curve(ProfileType::CIRCULARARC, tangent * first.cos(), length, gradients)]
            }
            _ => Vec::new(),
        };
        Ok(curves.into_iter().filter(|curve| curve.length > 0.0).collect())
    }

    /// They meet below or above the corner, with one gradient.
    fn two_parabolas(&self, [before, after]: [f64; 2], [first, last]: [f64; 2]) -> Vec<ProfileSegment> {
        if before == 0.0 || after == 0.0 {
            return Vec::new();
        }
        let middle = (first * before + last * after) / (before + after);
        let entering = self.curve(ProfileType::PARABOLICARC, before, before, [first, middle]);
        let height = entering.height + before * (first + middle) / 2.0;
        vec![
            entering,
            ProfileSegment { start: self.distance, length: after, height, gradients: [middle, last], ..entering },
        ]
    }
}

fn end_height(segment: &ProfileSegment) -> f64 {
    let [first, last] = segment.gradients;
    let chord = match segment.kind {
        ProfileType::CIRCULARARC => ((first.atan() + last.atan()) / 2.0).tan(),
        _ => (first + last) / 2.0,
    };
    segment.height + chord * segment.length
}

/// The part of a segment before a distance.
fn cut_off(segment: ProfileSegment, distance: f64) -> ProfileSegment {
    let length = distance - segment.start;
    let [first, last] = segment.gradients;
    let between = |from: f64, to: f64| from + (to - from) * length / segment.length;
    let end = match segment.kind {
        ProfileType::CIRCULARARC => between(first.atan().sin(), last.atan().sin()).asin().tan(),
        _ => between(first, last),
    };
    ProfileSegment { length, gradients: [first, end], ..segment }
}

impl Reader<'_> {
    /// `start` is the station of the alignment's start. Two points at one station are a step.
    pub(super) fn profile(&mut self, profile: &Element, start: f64) -> Result<Vec<ProfileSegment>> {
        let corners = self.corners(profile, start)?;
        let mut segments = Vec::new();
        for run in corners.chunk_by(|before, after| after.distance > before.distance) {
            segments.extend(self.run(run)?);
        }
        Ok(segments)
    }

    /// A profile far beyond its plan may be in other stations than internal ones.
    pub(super) fn note_overhang(&mut self, profile: &Element, segments: &[ProfileSegment], length: f64) {
        let beyond = |segment: &ProfileSegment| (-segment.start).max(segment.start + segment.length - length);
        let overhang = segments.iter().map(beyond).fold(0.0, f64::max);
        if overhang * self.unit.metres > 1.0 {
            let message =
                format!("a profile reaches {overhang:.3} beyond its plan; check that its stations are internal ones");
            self.omissions.remark(profile.line, message);
        }
    }

    fn run(&mut self, corners: &[Corner]) -> Result<Vec<ProfileSegment>> {
        let [first, .., last] = corners else { return Ok(Vec::new()) };
        for end in [first, last].into_iter().filter(|end| end.element.name != "PVI") {
            self.omissions
                .remark(end.element.line, "a curve at the end of a profile has one gradient, so it is a point");
        }
        let mut segments = Vec::new();
        let mut reached = first.distance;
        for (position, corner) in corners.iter().enumerate().skip(1) {
            let gradient = corners[position - 1].gradient_to(corner);
            let curves = match corners.get(position + 1) {
                Some(next) => corner.curves([gradient, corner.gradient_to(next)])?,
                None => Vec::new(),
            };
            let grade_end = curves.first().map_or(corner.distance, |curve| curve.start);
            if grade_end - reached > SHORTEST / self.unit.metres {
                let kind = ProfileType::CONSTANTGRADIENT;
                let height = corner.height_at(reached, gradient);
                segments.push(ProfileSegment {
                    kind,
                    start: reached,
                    length: grade_end - reached,
                    height,
                    gradients: [gradient; 2],
                });
            } else if grade_end < reached {
                self.make_way(&mut segments, corner, gradient, grade_end, reached - grade_end);
            }
            reached = curves.last().map_or(corner.distance, |curve| curve.start + curve.length);
            segments.extend(curves);
        }
        Ok(segments)
    }

    /// Ends the segments at a distance, where a curve that overlaps them starts.
    fn make_way(
        &mut self,
        segments: &mut Vec<ProfileSegment>,
        corner: &Corner,
        gradient: f64,
        distance: f64,
        overlap: f64,
    ) {
        while segments.pop_if(|last| last.start >= distance).is_some() {}
        if let Some(last) = segments.pop_if(|last| last.start + last.length > distance) {
            segments.push(cut_off(last, distance));
        }
        let step = segments.last().map_or(0.0, |last| (end_height(last) - corner.height_at(distance, gradient)).abs());
        let message =
            format!("<{}> overlaps what lies before it by {overlap:.3}, which is cut off", corner.element.name);
        if step > self.tolerance {
            self.contradiction(corner.element, step, format!("{message} and leaves a step of {step:.3}"));
        } else if overlap > self.tolerance {
            self.omissions.remark(corner.element.line, message);
        }
    }

    fn corners<'e>(&mut self, profile: &'e Element, start: f64) -> Result<Vec<Corner<'e>>> {
        let is_corner =
            |child: &&Element| ["PVI", "ParaCurve", "UnsymParaCurve", "CircCurve"].contains(&child.name.as_str());
        let mut corners: Vec<Corner> = Vec::new();
        for element in profile.children.iter().filter(is_corner) {
            let [station, height] = element.numbers()?[..] else {
                return Err(element.error("needs a station and a height; write both"));
            };
            let corner = Corner { element, distance: station - start, height: height * self.per_height };
            match corners.last_mut().filter(|last| corner.distance - last.distance <= SHORTEST / self.unit.metres) {
                None => corners.push(corner),
                Some(last) if last.distance - corner.distance > self.tolerance => {
                    return Err(element.error("is not ahead of the point before it; give rising internal stations"));
                }
                Some(&mut Corner { distance, height, .. }) if (corner.height - height).abs() > self.tolerance => {
                    self.omissions.remark(element.line, "a profile has two heights at one station, which is a step");
                    corners.push(Corner { distance, ..corner });
                }
                Some(last) if last.element.name == "PVI" => last.element = element,
                Some(_) => {}
            }
        }
        Ok(corners)
    }
}
