//! Turns each `IfcAlignmentCurve` into the layouts and the geometry of an alignment.

use std::collections::HashMap;

use ifc4x3::prelude::*;
use step_io::{Error, ErrorKind, Result};

use super::Upgrade;
use super::record::{Field, fields, is};
use super::segments::{self, Origin};
use crate::design::{CantLayout, PlanSegment, ProfileSegment};
use crate::stations::Mark;
use crate::write::layouts::{self, Written};
use crate::write::referents::add_marks;
use crate::write::{fresh, write_curves};
use crate::{WriteOptions, limits, read};

const CURVE: &str = "IfcAlignmentCurve";
const CURVE_WITH_CANT: &str = "IfcLinearAxisWithInclination";

/// Where a converted curve's distances started, and its length.
#[derive(Clone, Copy)]
pub(super) struct Start {
    pub distance: f64,
    pub length: f64,
}

/// An alignment's `Axis` and `PredefinedType`, which lie where the final schema has only the latter.
pub(super) fn axis_and_type(alignment: Instance<'_>) -> [Field<'_>; 2] {
    let [.., axis, predefined_type] = fields::<9>(alignment);
    [axis, predefined_type]
}

pub(crate) fn has_earlier_form(alignment: IfcAlignmentRef) -> bool {
    axis_and_type(alignment.instance())[0].optional_instance().is_some()
}

/// What an `IfcAlignmentCurve` holds, with the cant that rests on it.
struct Design {
    tag: Option<IfcLabel>,
    start: Start,
    plan: Vec<PlanSegment>,
    profile: Vec<ProfileSegment>,
    cant: Option<CantLayout>,
    /// For the segments of the layouts, in order.
    origins: Vec<Origin>,
}

/// A curve, the one with cant on it, and the alignments whose axis either is.
struct Uses {
    curve: InstanceId,
    canted: Option<InstanceId>,
    alignments: Vec<Id<IfcAlignment>>,
}

impl Uses {
    fn of(curve: Instance) -> Self {
        let canted = curve.uses().map(|usage| usage.instance).find(|&user| is(user, CURVE_WITH_CANT));
        let users = [curve].into_iter().chain(canted).flat_map(read::users::<IfcAlignment>);
        Self { curve: curve.id(), canted: canted.map(Instance::id), alignments: users.map(|it| it.id()).collect() }
    }
}

impl Design {
    fn read(model: &Model, uses: &Uses, radians: f64) -> Result<Self> {
        let [horizontal, vertical, tag] = fields(model.instance(uses.curve)?);
        let [start, plan] = fields(horizontal.instance_of("IfcAlignment2DHorizontal")?);
        let mut originals = plan.instances()?;
        let plan = originals.iter().map(|&segment| segments::plan(segment, radians)).collect::<Result<Vec<_>>>()?;
        let start =
            Start { distance: start.optional_number()?.unwrap_or(0.0), length: plan.iter().map(|it| it.length).sum() };

        let mut profile = Vec::new();
        if let Some(vertical) = vertical.optional_instance() {
            let [members] = fields(vertical);
            profile = members.instances()?.into_iter().map(segments::profile).collect::<Result<_>>()?;
            originals.extend(members.instances()?);
        }
        let shift = start.shift_of(profile.iter().map(|segment| [segment.start, segment.start + segment.length]));
        profile.iter_mut().for_each(|segment| segment.start -= shift);

        let mut cant = None;
        if let Some(canted) = uses.canted {
            let [_, layout] = fields(model.instance(canted)?);
            let [members, rail_head_distance] = fields(layout.instance_of("IfcAlignment2DCant")?);
            let mut segments = members.instances()?.into_iter().map(segments::cant).collect::<Result<Vec<_>>>()?;
            let shift = start.shift_of(segments.iter().map(|segment| [segment.start, segment.start + segment.length]));
            segments.iter_mut().for_each(|segment| segment.start -= shift);
            cant = Some(CantLayout { name: None, rail_head_distance: rail_head_distance.number()?, segments });
            originals.extend(members.instances()?);
        }
        let origins = originals.into_iter().map(segments::origin).collect();
        Ok(Self { tag: tag.text().map(Into::into), start, plan, profile, cant, origins })
    }

    fn write(&self, model: &mut Model, alignment: Id<IfcAlignment>, options: &WriteOptions) -> Result<Vec<Written>> {
        let radians = options.reading.radians(model);
        let mut written = vec![layouts::add_plan(model, &self.plan, radians)?];
        if !self.profile.is_empty() {
            written.push(layouts::add_profile(model, None, &self.profile)?);
        }
        if let Some(cant) = &self.cant {
            written.push(layouts::add_cant(model, cant)?);
        }
        for (&parameters, origin) in written.iter().flat_map(|layout| &layout.parameters).zip(&self.origins) {
            if let Some(tag) = origin.start_tag.clone() {
                model.edit(parameters)?.set_start_tag(tag)?;
            }
            if let Some(tag) = origin.end_tag.clone() {
                model.edit(parameters)?.set_end_tag(tag)?;
            }
        }
        layouts::nest(model, alignment, &written)?;
        layouts::close(model, alignment, options)?;
        write_curves(model, alignment, options)?;
        if self.start.distance != 0.0 {
            add_marks(model, alignment, &[Mark::start(self.start.distance)])?;
        }
        Ok(written)
    }
}

impl Start {
    /// What to take from distances so that they count from the curve's start. Writers disagree on whether they do, so
    /// it is the reading under which more of the stretches lies on the curve.
    pub fn shift_of(self, stretches: impl Iterator<Item = [f64; 2]> + Clone) -> f64 {
        let beyond = |shift: f64| -> f64 {
            let ends = stretches.clone().flatten().map(|distance| distance - shift);
            ends.map(|distance| (-distance).max(distance - self.length).max(0.0)).sum()
        };
        if beyond(self.distance) <= beyond(0.0) { self.distance } else { 0.0 }
    }
}

/// Pairs of an earlier instance and what stands for it.
type Successors = Vec<(InstanceId, InstanceId)>;

impl Upgrade<'_> {
    /// Gives the start of each converted curve, by its number.
    pub(super) fn alignment_curves(&mut self) -> Result<HashMap<u64, Start>> {
        let mut starts = HashMap::new();
        let mut successors = Successors::new();
        let mut shown = Vec::new();
        let mut room = limits::SEGMENTS;
        let options = self.options.clone();
        for curve in self.all_named(CURVE) {
            let uses = Uses::of(self.model.instance(curve)?);
            match self.attempt(curve, |model, _| convert(model, &uses, &options, &mut room)) {
                Some((start, pairs)) => {
                    starts.extend([curve].into_iter().chain(uses.canted).map(|id| (id.number(), start)));
                    successors.extend(pairs);
                    shown.extend(uses.alignments);
                }
                None => self.unconverted.extend(uses.alignments.into_iter().map(InstanceId::from)),
            }
        }
        // A segment that an unconverted curve shares is still needed as it is.
        if !self.unconverted.is_empty() {
            successors.retain(|(old, _)| starts.contains_key(&old.number()));
        }
        self.model.as_mut().succeed(&successors)?;
        shown.into_iter().try_for_each(|alignment| drop_repeated_shapes(self.model, alignment))?;
        Ok(starts)
    }
}

fn convert(model: &mut Model, uses: &Uses, options: &WriteOptions, room: &mut usize) -> Result<(Start, Successors)> {
    let too_many =
        || Error::new(ErrorKind::Limit, format!("the file has more than {} segments; split it", limits::SEGMENTS));
    if *room == 0 {
        return Err(too_many());
    }
    let design = Design::read(model, uses, options.reading.radians(model))?;
    *room = room.saturating_sub(design.origins.len() * uses.alignments.len().max(1));
    if *room == 0 {
        return Err(too_many());
    }
    let mut alignments = uses.alignments.clone();
    if alignments.is_empty() {
        alignments.push(add_alignment(model, design.tag.clone())?);
    }
    let mut successors = Successors::new();
    for (position, &alignment) in alignments.iter().enumerate() {
        drop_axis(model, alignment)?;
        if let Some(tag) = design.tag.clone().filter(|_| model.get(alignment).is_ok_and(|it| it.name().is_none())) {
            model.edit(alignment)?.set_name(tag)?;
        }
        let written = design.write(model, alignment, options)?;
        if position == 0 {
            let parameters = written.iter().flat_map(|layout| &layout.parameters);
            successors.extend(design.origins.iter().zip(parameters).map(|(origin, &new)| (origin.id, new.into())));
        }
    }
    let view = model.get(alignments[0])?;
    let top = read::curves(view).first().copied().ok_or_else(|| view.error(ErrorKind::Unset, "it has no curve"))?;
    let below_cant = read::base_of(top).filter(|_| design.cant.is_some()).unwrap_or(top);
    successors.push((uses.curve, below_cant.instance().id()));
    successors.extend(uses.canted.map(|canted| (canted, top.instance().id())));
    Ok((design.start, successors))
}

/// A curve that is no alignment's axis needs one to hold its segments.
fn add_alignment(model: &mut Model, name: Option<IfcLabel>) -> Result<Id<IfcAlignment>> {
    let alignment = model.add(IfcAlignment { name, ..IfcAlignment::new(fresh()) })?;
    if let Some(project) = model.all::<IfcProject>().next().map(|project| project.id()) {
        model.add(IfcRelAggregates::new(fresh(), project.upcast(), [alignment.upcast()]))?;
    }
    Ok(alignment)
}

pub(super) fn drop_axis(model: &mut Model, alignment: Id<IfcAlignment>) -> Result<()> {
    let [_, stated] = axis_and_type(model.instance(alignment)?);
    match stated.text() {
        Some("USERDEFINED") => model.edit(alignment)?.set_predefined_type(IfcAlignmentTypeEnum::USERDEFINED)?,
        Some(_) => model.edit(alignment)?.set_predefined_type(IfcAlignmentTypeEnum::NOTDEFINED)?,
        None => model.edit(alignment)?.clear_predefined_type()?,
    }
    model.as_mut().trim_record(alignment.into())
}

/// An alignment that showed its earlier curve now shows the new one twice. The earlier shape stays, with its layer.
fn drop_repeated_shapes(model: &mut Model, alignment: Id<IfcAlignment>) -> Result<()> {
    let shapes = model.get(alignment)?.representation().and_then(|shapes| shapes.representations().ok());
    let mut first_with_item = HashMap::new();
    let mut repeated = Vec::new();
    for shape in shapes.into_iter().flatten() {
        let Some(item) = shape.items().ok().filter(|items| items.len() == 1).and_then(|items| items.get(0)) else {
            continue;
        };
        let first = *first_with_item.entry(item.instance().id()).or_insert(shape.id());
        if first != shape.id() {
            repeated.push((first, shape.id(), shape.representation_type().map(IfcLabel::from)));
        }
    }
    for (first, later, kind) in repeated {
        if let Some(kind) = kind {
            model.edit(first)?.set_representation_type(kind)?;
        }
        model.delete_detaching([later])?;
    }
    Ok(())
}
