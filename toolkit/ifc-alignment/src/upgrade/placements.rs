//! What lies along a curve by an `IfcDistanceExpression`: placements, offset curves and cross sections.
//!
//! The earlier frame is upright, and the final one follows the slope. A placement is converted between them.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use ifc4x3::prelude::*;
use step_io::ifc::Transform;
use step_io::{EntityType, ErrorKind, Result};

use super::Upgrade;
use super::curves::Start;
use super::record::{fields, is};
use crate::omissions::Omissions;
use crate::{Alignment, ReadOptions, read};

const DISTANCE: &str = "IfcDistanceExpression";
const WITH_CANT: &str = "IfcLinearPlacementWithInclination";
const WITH_SPAN: &str = "IfcLinearSpanPlacement";

/// What the final entities replace.
pub(super) const ENTITIES: &[&str] = &[DISTANCE, "IfcOrientationExpression"];

#[derive(Clone, Copy)]
struct Distance {
    along: f64,
    /// Ahead, to the left and up.
    offset: [f64; 3],
}

impl Distance {
    fn read(expression: Instance, omissions: &mut Omissions) -> Result<Self> {
        let [along, lateral, vertical, longitudinal, is_horizontal] = fields(expression);
        if is_horizontal.optional_flag() == Some(false) {
            omissions.loss(expression.line(), "a distance along the slope is taken as one in plan");
        }
        let [ahead, left, up] = [longitudinal, lateral, vertical].map(|offset| offset.optional_number());
        Ok(Self { along: along.number()?, offset: [ahead?, left?, up?].map(|offset| offset.unwrap_or(0.0)) })
    }

    fn write(self, model: &mut Model, curve: Id<IfcCurve>) -> Result<Id<IfcPointByDistanceExpression>> {
        let [offset_longitudinal, offset_lateral, offset_vertical] =
            self.offset.map(|offset| (offset.abs() > 1e-12).then_some(offset.into()));
        let plain = IfcPointByDistanceExpression::new(IfcLengthMeasure(self.along), curve);
        model.add(IfcPointByDistanceExpression { offset_longitudinal, offset_lateral, offset_vertical, ..plain })
    }
}

/// A linear placement as it was.
struct Earlier {
    id: InstanceId,
    relative_to: Option<Id<IfcObjectPlacement>>,
    curve: Id<IfcCurve>,
    distance: Distance,
    /// Against the upright frame, or against the track if it follows the cant.
    axes: Transform,
    follows_cant: bool,
    cartesian_position: Option<Id<IfcAxis2Placement3D>>,
}

impl Earlier {
    /// IFC4X2 put `PlacementRelTo` before the values of IFC4X1.
    fn read(placement: Instance, omissions: &mut Omissions) -> Result<Option<Self>> {
        let all = fields::<5>(placement);
        let is_distance = |position: usize| all[position].optional_instance().is_some_and(|it| is(it, DISTANCE));
        let Some(first) = [0, 1].into_iter().find(|&first| is_distance(first + 1)) else { return Ok(None) };
        let [curve, distance, orientation, cartesian_position] = [0, 1, 2, 3].map(|position| &all[first + position]);
        let mut curve = curve.instance()?.cast::<IfcCurve>().ok_or_else(|| curve.wrong("a curve"))?;
        let follows_cant = is(placement, WITH_CANT);
        if follows_cant {
            let canted = read::users::<IfcSegmentedReferenceCurve>(curve.instance()).next();
            curve = canted.map_or(curve, |canted| canted.upcast::<IfcCurve>());
        }
        if is(placement, WITH_SPAN) {
            omissions.loss(placement.line(), "the Span of a placement has no attribute now, and is dropped");
        }
        let own = all[0].optional_instance().and_then(Instance::cast::<IfcObjectPlacement>);
        let holders = || read::holder(curve)?.object_placement().filter(|it| it.instance() != placement);
        Ok(Some(Self {
            id: placement.id(),
            relative_to: own.or_else(holders).map(|it| it.id()),
            curve: curve.id(),
            distance: Distance::read(distance.instance()?, omissions)?,
            axes: orientation.optional_instance().map_or(Ok(Transform::IDENTITY), axes)?,
            follows_cant,
            cartesian_position: cartesian_position
                .optional_instance()
                .and_then(Instance::cast::<IfcAxis2Placement3D>)
                .map(|it| it.id()),
        }))
    }

    /// Its system against the final frame of its curve.
    fn in_frame(&self, curve: &Alignment, along: f64) -> Result<Transform> {
        let own = Transform { origin: self.distance.offset, ..self.axes };
        if self.follows_cant {
            return Ok(own);
        }
        let frame = Transform { origin: [0.0; 3], ..curve.frame_at(along)? };
        let (left, ahead) = curve.plan_at(along)?.direction.sin_cos();
        let upright = Transform { origin: [0.0; 3], axes: [[ahead, left, 0.0], [-left, ahead, 0.0], [0.0, 0.0, 1.0]] };
        Ok(frame.inverse() * upright * own)
    }

    /// Gives its successor.
    fn write(&self, model: &mut Model, along: f64, system: Transform) -> Result<InstanceId> {
        let point = Distance { along, offset: system.origin }.write(model, self.curve)?;
        let mut position = IfcAxis2PlacementLinear::new(point.upcast());
        let turn = system.axes.iter().flatten().zip(Transform::IDENTITY.axes.iter().flatten());
        if turn.map(|(a, b)| (a - b).abs()).sum::<f64>() > 1e-12 {
            position.axis = Some(model.add(IfcDirection::new(system.axes[2]))?);
            position.ref_direction = Some(model.add(IfcDirection::new(system.axes[0]))?);
        }
        let position = model.add(position)?;
        let (placement_rel_to, cartesian_position) = (self.relative_to, self.cartesian_position);
        Ok(model
            .add(IfcLinearPlacement { placement_rel_to, cartesian_position, ..IfcLinearPlacement::new(position) })?
            .into())
    }
}

fn axes(orientation: Instance) -> Result<Transform> {
    let [lateral, vertical] = fields(orientation).map(|field| {
        read::ratios(field.instance()?.cast::<IfcDirection>().ok_or_else(|| field.wrong("an IfcDirection"))?)
    });
    let ([yx, yy, yz], z @ [zx, zy, zz]) = (lateral?, vertical?);
    let x = [yy * zz - yz * zy, yz * zx - yx * zz, yx * zy - yy * zx];
    let parallel = || orientation.error(ErrorKind::InvalidValue, "its directions are parallel; correct one");
    Transform::from_axes([0.0; 3], z, x).ok_or_else(parallel)
}

/// What to take from the distances along a curve. They count from its start unless only stations fit.
fn shift(model: &Model, starts: &HashMap<u64, Start>, curve: Id<IfcCurve>, distances: &[f64]) -> Result<f64> {
    let Some(&start) = starts.get(&read::basis_of(model.get(curve)?)?.number()) else { return Ok(0.0) };
    let fits = distances.iter().all(|distance| (0.0..=start.length * (1.0 + 1e-6)).contains(distance));
    Ok(if fits { 0.0 } else { start.shift_of(distances.iter().map(|&distance| [distance; 2])) })
}

/// The points that a list of distance expressions names along a curve, unless it is a list of something else.
fn points(
    model: &mut Model,
    holder: InstanceId,
    position: usize,
    starts: &HashMap<u64, Start>,
    omissions: &mut Omissions,
) -> Result<Option<Vec<Id<IfcPointByDistanceExpression>>>> {
    let all = fields::<3>(model.instance(holder)?);
    let members = all[position].instances()?;
    if !members.iter().all(|&member| is(member, DISTANCE)) {
        return Ok(None);
    }
    let curve = all[0].instance()?.cast::<IfcCurve>().ok_or_else(|| all[0].wrong("a curve"))?.id();
    let distances = members.into_iter().map(|member| Distance::read(member, omissions)).collect::<Result<Vec<_>>>()?;
    let shift = shift(model, starts, curve, &distances.iter().map(|distance| distance.along).collect::<Vec<_>>())?;
    distances
        .into_iter()
        .map(|it| Distance { along: it.along - shift, ..it }.write(model, curve))
        .collect::<Result<_>>()
        .map(Some)
}

impl Upgrade<'_> {
    pub(super) fn placements(&mut self, starts: &HashMap<u64, Start>) -> Result<()> {
        for id in self.all_named(IfcOffsetCurveByDistances::entity().name()) {
            self.attempt(id, |model, omissions| {
                let Some(points) = points(model, id, 1, starts, omissions)? else { return Ok(()) };
                let curve = model.id_of::<IfcOffsetCurveByDistances>(id)?;
                model.edit(curve)?.set_offset_values(points)
            });
        }
        for id in self.all_named(IfcSectionedSolidHorizontal::entity().name()) {
            self.attempt(id, |model, omissions| {
                let Some(points) = points(model, id, 2, starts, omissions)? else { return Ok(()) };
                let positions = points.into_iter().map(|point| model.add(IfcAxis2PlacementLinear::new(point.upcast())));
                let positions = positions.collect::<Result<Vec<_>>>()?;
                let solid = model.id_of::<IfcSectionedSolidHorizontal>(id)?;
                model.edit(solid)?.set_cross_section_positions(positions)
            });
        }
        self.linear_placements(starts)
    }

    fn linear_placements(&mut self, starts: &HashMap<u64, Start>) -> Result<()> {
        let mut all = Vec::new();
        for id in
            [IfcLinearPlacement::entity().name(), WITH_CANT, WITH_SPAN].map(|entity| self.all_named(entity)).concat()
        {
            all.extend(self.attempt(id, |model, omissions| Earlier::read(model.instance(id)?, omissions)).flatten());
        }
        let systems = self.systems(&all, starts);
        let mut successors = Vec::new();
        for (earlier, found) in all.iter().zip(systems) {
            let new = self
                .attempt(earlier.id, |model, _| found.and_then(|(along, system)| earlier.write(model, along, system)));
            successors.extend(new.map(|new| (earlier.id, new)));
        }
        self.model.as_mut().succeed(&successors)
    }

    /// For each placement, its distance from the start of its curve, and its system there. Each curve is read once.
    fn systems(&self, all: &[Earlier], starts: &HashMap<u64, Start>) -> Vec<Result<(f64, Transform)>> {
        let mut distances: HashMap<Id<IfcCurve>, Vec<f64>> = HashMap::new();
        for earlier in all {
            distances.entry(earlier.curve).or_default().push(earlier.distance.along);
        }
        let mut curves = HashMap::new();
        let system = |earlier: &Earlier| {
            let (curve, shift) = match curves.entry(earlier.curve) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(place) => {
                    let curve = read::curve(self.model.get(earlier.curve)?, None, &ReadOptions::new())?;
                    place.insert((curve, shift(self.model, starts, earlier.curve, &distances[&earlier.curve])?))
                }
            };
            let along = earlier.distance.along - *shift;
            Ok((along, earlier.in_frame(curve, along)?))
        };
        all.iter().map(system).collect()
    }
}
