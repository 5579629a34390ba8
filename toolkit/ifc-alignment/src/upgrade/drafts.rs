//! The alignments of IFC4X3_RC2 to RC4, which have the final entities with further attributes.

use ifc4x3::prelude::*;
use ifc4x3::psets::pset_stationing;
use step_io::{Result, Value};

use super::Upgrade;
use super::curves::{axis_and_type, drop_axis};
use super::record::fields;
use crate::design::{CantType, PlanType};
use crate::omissions::Omissions;
use crate::stations::Mark;
use crate::write::referents::add_marks;
use crate::write::{fresh, write_curves};
use crate::{WriteOptions, read};

impl Upgrade<'_> {
    fn ids<T: step_io::EntityType>(&self) -> Vec<InstanceId> {
        self.all_named(T::entity().name())
    }

    pub(super) fn draft_segments(&mut self) -> Result<()> {
        for id in self.ids::<IfcAlignmentCantSegment>() {
            self.attempt(id, |model, omissions| cant_segment(model, model.id_of(id)?, omissions));
        }
        for id in self.ids::<IfcAlignmentHorizontalSegment>() {
            let [.., kind] = fields::<9>(self.model.instance(id)?);
            let kind = match kind.text() {
                Some("BIQUADRATICPARABOLA") => PlanType::HELMERTCURVE,
                Some("CUBICSPIRAL") => PlanType::CUBIC,
                _ => continue,
            };
            let segment = self.model.id_of::<IfcAlignmentHorizontalSegment>(id)?;
            self.model.edit(segment)?.set_predefined_type(kind)?;
        }
        for id in [
            self.ids::<IfcCurveSegment>(),
            self.ids::<IfcPointByDistanceExpression>(),
            self.ids::<IfcDirectrixCurveSweptAreaSolid>(),
        ]
        .concat()
        {
            lengths(self.model, id)?;
        }
        Ok(())
    }

    pub(super) fn draft_layouts(&mut self) -> Result<()> {
        let options = self.options.clone();
        for id in self.ids::<IfcAlignment>() {
            if !self.unconverted.contains(&id) && self.model.instance(id)?.surplus().next().is_some() {
                self.attempt(id, |model, _| axis(model, model.id_of(id)?));
            }
        }
        for id in
            [self.ids::<IfcAlignmentVertical>(), self.ids::<IfcAlignmentCant>(), self.ids::<IfcAlignmentHorizontal>()]
                .concat()
        {
            if self.model.instance(id)?.surplus().next().is_some() {
                self.attempt(id, |model, _| layout(model, id, &options));
            }
        }
        for id in self.ids::<IfcReferent>() {
            self.attempt(id, |model, _| restart(model, model.id_of(id)?));
        }
        Ok(())
    }
}

fn cant_segment(model: &mut Model, segment: Id<IfcAlignmentCantSegment>, omissions: &mut Omissions) -> Result<()> {
    let instance = model.instance(segment)?;
    let [.., ninth, tenth] = fields::<10>(instance);
    let has_smoothing = tenth.text().is_some();
    let stated = if has_smoothing { &tenth } else { &ninth };
    let name = stated.text().map(|name| if name == "BIQUADRATICPARABOLA" { "HELMERTCURVE" } else { name });
    let kind = <CantType as step_io::Enumerated>::ITEMS.iter().find(|kind| Some(kind.as_str()) == name);
    let kind = *kind.ok_or_else(|| stated.wrong("a type of cant segment"))?;
    if has_smoothing && ninth.optional_number()?.is_some_and(|length| length != 0.0) {
        omissions.loss(instance.line(), "the SmoothingLength of a cant segment has no attribute now, and is dropped");
    }
    model.edit(segment)?.set_predefined_type(kind)?;
    if has_smoothing { model.as_mut().trim_record(segment.into()) } else { Ok(()) }
}

/// A measure along a curve was an `IfcNonNegativeLengthMeasure`.
fn lengths(model: &mut Model, id: InstanceId) -> Result<()> {
    let instance = model.instance(id)?;
    let mut changes = Vec::new();
    for (attribute, value) in instance.entity().attributes().iter().zip(instance.values_as_written()) {
        if let Value::Typed(name, length) = value
            && name.eq_ignore_ascii_case("IfcNonNegativeLengthMeasure")
        {
            changes.push((attribute.name(), Value::typed("IfcLengthMeasure", *length)));
        }
    }
    for (attribute, value) in changes {
        // In the first drafts the attributes lie elsewhere. Such a record is listed as one that does not fit.
        let _ = model.instance_mut(id)?.set(attribute, value);
    }
    Ok(())
}

/// An axis that is an ordinary curve becomes the alignment's shape.
fn axis(model: &mut Model, alignment: Id<IfcAlignment>) -> Result<()> {
    let [axis, _] = axis_and_type(model.instance(alignment)?);
    let curve = axis.optional_instance().map(|curve| curve.cast::<IfcCurve>().ok_or_else(|| axis.wrong("a curve")));
    let curve = curve.transpose()?.map(|curve| curve.id());
    drop_axis(model, alignment)?;
    curve.map_or(Ok(()), |curve| crate::write::show_axis(model, alignment, curve))
}

/// A layout listed its segments, and a horizontal one had a start distance.
fn layout(model: &mut Model, id: InstanceId, options: &WriteOptions) -> Result<()> {
    let instance = model.instance(id)?;
    let [.., eighth, ninth] = fields::<9>(instance);
    let is_horizontal = instance.cast::<IfcAlignmentHorizontal>().is_some();
    let start = if is_horizontal { eighth.optional_number()?.filter(|&start| start != 0.0) } else { None };
    let list = [eighth, ninth].into_iter().find(|field| matches!(field.value, Value::List(_)));
    let members: Vec<_> =
        list.map(|list| list.instances()).transpose()?.into_iter().flatten().map(Instance::id).collect();
    let layout = model.id_of::<IfcObjectDefinition>(id)?;
    model.as_mut().trim_record(id)?;
    if !members.is_empty() && read::nested::<IfcAlignmentSegment>(model.get(layout)?).next().is_none() {
        let mut segments = Vec::new();
        for member in members {
            let parameters = model.id_of(member)?;
            segments.push(model.add(IfcAlignmentSegment::new(fresh(), parameters))?.upcast());
        }
        model.add(IfcRelNests::new(fresh(), layout, segments))?;
    }
    let holders = model.get(layout)?.nests().filter_map(|nest| nest.relating_object().ok()?.downcast::<IfcAlignment>());
    match (start, holders.map(|alignment| alignment.id()).next()) {
        (Some(start), Some(alignment)) => add_start(model, alignment, start, options),
        _ => Ok(()),
    }
}

fn add_start(model: &mut Model, alignment: Id<IfcAlignment>, start: f64, options: &WriteOptions) -> Result<()> {
    let view = model.get(alignment)?;
    let has_stations = read::nested::<IfcReferent>(view.upcast::<IfcObjectDefinition>())
        .any(|referent| referent.value_of(pset_stationing::STATION).is_some());
    if has_stations {
        return Ok(());
    }
    if read::curves(view).is_empty() {
        write_curves(model, alignment, options)?;
    }
    add_marks(model, alignment, &[Mark::start(start)])
}

/// A referent's `RestartDistance` is the station from there on.
fn restart(model: &mut Model, referent: Id<IfcReferent>) -> Result<()> {
    let view = model.get(referent)?;
    let [.., restart] = fields::<9>(view.instance());
    let Some(station) = restart.optional_number()? else { return Ok(()) };
    if view.value_of(pset_stationing::STATION).is_none() {
        model.put(referent, pset_stationing::STATION, station)?;
    }
    model.as_mut().trim_record(referent.into())
}
