//! Replaces curves that programs describe by clothoids.

use std::collections::HashMap;

use ifc4x3::prelude::*;
use ifcpl::extension::IfcProgram;
use step_io::{Binding, EntityType, ErrorKind, Result};

use super::{WriteOptions, point, radius, segment};
use crate::curves::{Cut, Law, Pose};
use crate::layouts::{Piece, PlanForm};
use crate::{Alignment, limits, read};

/// Parts of a clothoid at whose ends it is compared with the curve.
const COMPARISONS: usize = 8;

/// Clothoids that keep within a tolerance of a piece, with its poses at their ends. Each starts exactly on it.
pub(crate) fn clothoids(piece: &Piece<PlanForm>, tolerance: f64) -> Result<Vec<([Pose; 2], Cut)>> {
    let (mut done, mut waiting) = (Vec::new(), vec![(piece.start, piece.length)]);
    while let Some((start, length)) = waiting.pop() {
        let ends = [piece.at(start)?, piece.at(start + length)?];
        let [first, last] = ends.map(|pose| if radius(pose.curvature) == 0.0 { 0.0 } else { pose.curvature });
        let cut = Cut::transition(Law::Linear, first, last, 0.0, length).remove(0);
        let part = cut.shape().map(|shape| Piece {
            source: piece.source,
            start,
            length,
            form: PlanForm::new(ends[0].point, ends[0].direction, shape, None),
        });
        // The margin covers the stretches between the comparisons.
        let is_near = |part: &Piece<PlanForm>, at| -> Result<bool> {
            Ok((part.at(at)?.point - piece.at(at)?.point).norm() <= 0.9 * tolerance)
        };
        let fits = |part: Piece<PlanForm>| {
            part.steps(COMPARISONS).map(|at| is_near(&part, at)).find(|it| !matches!(it, Ok(true)))
        };
        if part.map_or(Some(Ok(false)), fits).unwrap_or(Ok(true))? {
            done.push((ends, cut));
        } else if done.len() + waiting.len() < limits::BAKED_SEGMENTS && length > piece.length * 1e-9 {
            waiting.extend([(start + length / 2.0, length / 2.0), (start, length / 2.0)]);
        } else {
            let message =
                "clothoids cannot follow it this closely; raise the tolerance, or check that its programs agree";
            return Err(piece.source.error(ErrorKind::Limit, message));
        }
    }
    Ok(done)
}

/// Replaces each of an alignment's segments that programs describe by plain clothoids, as one step. Gives the number
/// of segments that were replaced.
///
/// Programs and parameters that nothing else uses go too. If no program is left, the header names plain IFC4X3.
/// Geometry is not changed; [`write_geometry`](crate::write_geometry) brings it up to date.
pub fn bake(model: &mut Model, alignment: Id<IfcAlignment>, options: &WriteOptions) -> Result<usize> {
    let view = model.get(alignment)?;
    let semantics = Alignment::read(view, &options.reading)?;
    let radians = options.reading.radians(model);
    let programmed: HashMap<_, _> =
        semantics.plan.all.iter().filter(|it| it.form.cut.is_none()).map(|it| (it.source.id(), it)).collect();
    let mut replacements = Vec::new();
    for segment in read::segments::<IfcAlignmentHorizontal>(view) {
        if let Some(piece) = programmed.get(&segment.design_parameters()?.instance().id()) {
            replacements.push((
                segment.id(),
                piece.source.id(),
                clothoids(piece, options.tolerance / semantics.metres)?,
            ));
        }
    }
    let count = replacements.len();
    model.transaction(|model| {
        let (mut following, mut replaced) = (HashMap::new(), Vec::new());
        for (product, old, parts) in replacements {
            let tagged = model.get(model.id_of::<IfcAlignmentParameterSegment>(old)?)?;
            let mut start_tag = tagged.start_tag().map(IfcLabel::from);
            let end_tag = tagged.end_tag().map(IfcLabel::from);
            let last = parts.len() - 1;
            for (position, ([start, end], cut)) in parts.into_iter().enumerate() {
                let (radii, length) = ([start.curvature, end.curvature].map(radius), cut.length.abs());
                let kind = match radii {
                    [0.0, 0.0] => IfcAlignmentHorizontalSegmentTypeEnum::LINE,
                    [first, last] if first == last => IfcAlignmentHorizontalSegmentTypeEnum::CIRCULARARC,
                    _ => IfcAlignmentHorizontalSegmentTypeEnum::CLOTHOID,
                };
                let plain = IfcAlignmentHorizontalSegment::new(
                    point(model, start.point)?,
                    start.direction / radians,
                    radii[0],
                    radii[1],
                    length,
                    kind,
                );
                let (start_tag, end_tag) = (start_tag.take(), end_tag.clone().filter(|_| position == last));
                let plain = model.add(IfcAlignmentHorizontalSegment { start_tag, end_tag, ..plain })?.upcast();
                match position {
                    // The first keeps the segment's identity, with whatever is attached to that.
                    0 => model.edit(product)?.set_design_parameters(plain)?,
                    _ => following.entry(product.upcast()).or_insert_with(Vec::new).push(segment(model, plain)?),
                }
            }
            replaced.push(old);
        }
        nest(model, alignment, &following)?;
        drop_programs(model, replaced)
    })?;
    Ok(count)
}

fn nest(
    model: &mut Model,
    alignment: Id<IfcAlignment>,
    following: &HashMap<Id<IfcObjectDefinition>, Vec<Id<IfcObjectDefinition>>>,
) -> Result<()> {
    let layout = read::layout::<IfcAlignmentHorizontal>(model.get(alignment)?).filter(|_| !following.is_empty());
    for nest in layout.into_iter().flat_map(|it| it.is_nested_by()).map(|it| it.id()).collect::<Vec<_>>() {
        let members = model.get(nest)?.related_objects()?.iter().map(|it| it.id());
        let members: Vec<_> =
            members.flat_map(|id| [id].into_iter().chain(following.get(&id).into_iter().flatten().copied())).collect();
        model.edit(nest)?.set_related_objects(members)?;
    }
    Ok(())
}

/// Deletes curves that are no longer used, and then what only they used.
pub(super) fn drop_programs(model: &mut Model, mut candidates: Vec<InstanceId>) -> Result<()> {
    let had_any = !candidates.is_empty();
    while let Some(id) = candidates.pop() {
        if let Some(unused) =
            model.instance(id).ok().filter(|it| it.uses().next().is_none() && it.cast::<IfcOwnerHistory>().is_none())
        {
            candidates.extend(unused.references().into_iter().map(Instance::id));
            model.delete([id])?;
        }
    }
    if had_any && model.instances_of(IfcProgram::entity().name())?.next().is_none() {
        let mut header = model.header().clone();
        header.schema_identifiers = vec![ifc4x3::Schema::schema().name().to_owned()];
        model.set_header(header);
    }
    Ok(())
}
