//! Writes stationing as referents.

use ifc4x3::prelude::*;
use ifc4x3::psets::pset_stationing;
use step_io::Result;

use super::fresh;
use crate::stations::Mark;
use crate::{ReadOptions, read};

/// Adds a referent for each mark, on the alignment's curve in plan. The marks are in the order of distance.
pub(crate) fn add_marks(model: &mut Model, alignment: Id<IfcAlignment>, marks: &[Mark]) -> Result<()> {
    let view = model.get(alignment)?;
    let placement_rel_to = view.object_placement().map(|placement| placement.id());
    let Some(curve) = read::curves(view).pop().filter(|_| !marks.is_empty()) else { return Ok(()) };
    let plan = read::curve(curve, None, &ReadOptions::new())?;
    let frames = marks.iter().map(|mark| plan.frame_at(mark.distance)).collect::<Result<Vec<_>>>()?;
    let curve = curve.id();

    let mut referents = Vec::new();
    for (position, (mark, frame)) in marks.iter().zip(frames).enumerate() {
        let point = model.add(IfcPointByDistanceExpression::new(IfcLengthMeasure(mark.distance), curve))?;
        let along = model.add(IfcAxis2PlacementLinear::new(point.upcast()))?;
        let cartesian_position = frame.write(model)?;
        let cartesian_position = Some(model.id_of(cartesian_position)?);
        let placement = IfcLinearPlacement { placement_rel_to, cartesian_position, ..IfcLinearPlacement::new(along) };
        let object_placement = Some(model.add(placement)?.upcast());
        let predefined_type = Some(IfcReferentTypeEnum::STATION);
        let referent = model.add(IfcReferent { object_placement, predefined_type, ..IfcReferent::new(fresh()) })?;
        model.put(referent, pset_stationing::STATION, mark.station)?;
        if let Some(before) = position.checked_sub(1) {
            model.put(referent, pset_stationing::INCOMING_STATION, marks[before].station_at(mark.distance))?;
        }
        if mark.sense < 0.0 {
            model.put(referent, pset_stationing::HAS_INCREASING_STATION, false)?;
        }
        referents.push(referent.upcast());
    }
    model.add(IfcRelNests::new(fresh(), alignment.upcast(), referents)).map(drop)
}
