//! Reads the start station and the station equations.

use step_io::Result;

use super::Reader;
use crate::landxml::element::Element;
use crate::omissions::Omissions;
use crate::stations::Mark;

/// The internal station of an alignment's start. Profiles, cant and equations count on from it without jumps.
pub(super) fn start(alignment: &Element) -> Result<f64> {
    let first = alignment.first("CoordGeom").and_then(|plan| plan.children.first());
    match (alignment.number("staStart")?, first) {
        (None, Some(first)) => Ok(first.number("staStart")?.unwrap_or(0.0)),
        (stated, _) => Ok(stated.unwrap_or(0.0)),
    }
}

fn equation(element: &Element, start: f64, last: Mark, omissions: &mut Omissions) -> Result<Mark> {
    let by_back = element.number("staBack")?.map(|back| last.distance + last.sense * (back - last.station));
    let distance = match (element.number("staInternal")?.map(|internal| internal - start), by_back) {
        (Some(internal), Some(back)) if (internal - back).abs() > 0.1 => {
            let (distance, taken) =
                if internal < 0.0 && back >= 0.0 { (back, "staBack") } else { (internal, "staInternal") };
            omissions
                .remark(element.line, format!("staInternal and staBack of <StaEquation> disagree; {taken} is taken"));
            distance
        }
        (internal, back) => internal.or(back).ok_or_else(|| element.error("has no staInternal; add it"))?,
    };
    let sense = if element.attribute("staIncrement") == Some("decreasing") { -1.0 } else { 1.0 };
    Ok(Mark { distance, station: element.required("staAhead")?, sense })
}

impl Reader<'_> {
    pub(super) fn marks(&mut self, alignment: &Element, start: f64, length: f64) -> Vec<Mark> {
        let mut marks = vec![Mark::start(start)];
        for element in alignment.all("StaEquation") {
            match equation(element, start, marks[marks.len() - 1], &mut self.omissions) {
                Ok(mark) if mark.distance <= 0.0 => {
                    marks[0] = Mark { distance: 0.0, station: mark.station_at(0.0), ..mark }
                }
                Ok(mark) if mark.distance <= length + self.tolerance => {
                    marks.push(Mark { distance: mark.distance.min(length), ..mark });
                }
                Ok(_) => {
                    self.omissions.remark(element.line, "<StaEquation> lies beyond the end, and is not taken over")
                }
                Err(error) => self.omissions.failure(&error, "a station equation is left out"),
            }
        }
        if marks.len() == 1 {
            self.note_jumps(alignment);
        }
        marks.sort_by(|a, b| a.distance.total_cmp(&b.distance));
        marks
    }

    fn note_jumps(&mut self, alignment: &Element) {
        let mut expected = None;
        for element in alignment.all("CoordGeom").flat_map(|plan| &plan.children) {
            let [station, length] = ["staStart", "length"].map(|name| element.number(name).ok().flatten());
            if station.zip(expected).is_some_and(|(station, expected): (f64, f64)| (station - expected).abs() > 0.1) {
                self.omissions.remark(element.line, "a staStart jumps without a <StaEquation>, and is not taken over");
            }
            expected = station.zip(length).map(|(station, length)| station + length);
        }
    }
}
