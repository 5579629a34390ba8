//! Puts an alignment's curves into its representation, in place of those it had.

use std::collections::HashMap;

use ifc4x3::prelude::*;
use step_io::{EntityType, Error, ErrorKind, Result};

use super::drafts::{self, Draft};
use super::{WriteOptions, curves, world_axes};
use crate::{Alignment, read};

/// Writes the curves that an alignment's semantics describe, and a representation for each segment, as one step.
///
/// Curves that it has already get new segments and keep their ids, so what is placed along them stays so.
/// An alignment that borrows its horizontal layout shares the curve of its parent, if that has one.
///
/// These curves are those of IFC4X3_ADD2, so a model of an [earlier](crate::is_earlier) schema is upgraded first. If
/// that would lose anything, this fails.
pub fn write_geometry(model: &mut Model, alignment: Id<IfcAlignment>, options: &WriteOptions) -> Result<()> {
    model.transaction(|model| {
        if let Some(loss) = crate::upgrade(model, options)?.into_iter().find(|omission| omission.is_serious) {
            let message = format!("the model is of an earlier schema, so call `upgrade` first, which reports: {loss}");
            return Err(Error::new(ErrorKind::WrongSchema, message));
        }
        write_curves(model, alignment, options)
    })
}

pub(crate) fn write_curves(model: &mut Model, alignment: Id<IfcAlignment>, options: &WriteOptions) -> Result<()> {
    let view = model.get(alignment)?;
    let semantics = Alignment::read(view, &options.reading)?;
    let mut layouts =
        [drafts::plan(&semantics, options.tolerance)?, drafts::profile(&semantics)?, drafts::cant(&semantics)];
    let mut known = known_curves(view);
    if read::segments::<IfcAlignmentHorizontal>(view).is_empty()
        && let Some(borrowed) = read::parent(view).and_then(|parent| known_curves(parent)[0])
    {
        (known[0], layouts[0]) = (Some(borrowed), Vec::new());
    }
    let metres = semantics.metres;
    model.transaction(|model| {
        let (context, placement) = (axis_context(model)?, placement(model, alignment)?);
        let (mut writer, mut base) = (Writer { model, context, placement, outdated: Vec::new() }, None);
        let mut tops = Vec::new();
        for (level, drafts) in layouts.iter().enumerate() {
            if !drafts.is_empty() {
                base = Some(writer.curve(level, known[level], base, drafts, metres)?);
            }
            base = base.or(known[0]);
            tops.extend(base);
        }
        writer.show(alignment, tops[0], tops[tops.len() - 1])?;
        let is_unused = |&id: &InstanceId| {
            writer.model.instance(id).is_ok_and(|it| read::users::<IfcCompositeCurve>(it).next().is_none())
        };
        let outdated: Vec<_> = writer.outdated.iter().copied().filter(is_unused).collect();
        model.delete_deep(outdated).map(drop)
    })
}

/// Makes any curve a shape of an alignment, unless it is one.
pub(crate) fn show_axis(model: &mut Model, alignment: Id<IfcAlignment>, curve: Id<IfcCurve>) -> Result<()> {
    let view = model.get(curve)?;
    if read::curves(model.get(alignment)?).contains(&view) {
        return Ok(());
    }
    let is_flat = read::curve(view, None, &crate::ReadOptions::new()).is_ok_and(|read| read.profile.all.is_empty());
    let (context, placement) = (axis_context(model)?, placement(model, alignment)?);
    let mut writer = Writer { model, context, placement, outdated: Vec::new() };
    writer.add_shape(alignment.upcast(), ["Axis", if is_flat { "Curve2D" } else { "Curve3D" }], vec![curve.upcast()])
}

/// The alignment's horizontal, gradient and reference curve.
fn known_curves(alignment: IfcAlignmentRef) -> [Option<Id<IfcCompositeCurve>>; 3] {
    let with_bases = |top| std::iter::successors(Some(top), |&curve| read::base_of(curve)).take(3);
    let all: Vec<_> = read::curves(alignment).into_iter().flat_map(with_bases).collect();
    // A curve on a surface, say, is a composite curve too, and is no plan.
    let entities = [IfcCompositeCurve::entity(), IfcGradientCurve::entity(), IfcSegmentedReferenceCurve::entity()];
    entities.map(|entity| {
        let curve = all.iter().find(|curve| curve.entity().name() == entity.name())?;
        Some(curve.downcast::<IfcCompositeCurve>()?.id())
    })
}

fn placement(model: &mut Model, alignment: Id<IfcAlignment>) -> Result<Id<IfcObjectPlacement>> {
    let view = model.get(alignment)?;
    let placement = match view.object_placement().or_else(|| read::parent(view)?.object_placement()).map(|it| it.id()) {
        Some(placement) => placement,
        None => world_axes(model).and_then(|axes| model.add(IfcLocalPlacement::new(axes)))?.upcast(),
    };
    model.edit(alignment)?.set_object_placement(placement).map(|()| placement)
}

fn axis_context(model: &mut Model) -> Result<Id<IfcRepresentationContext>> {
    let is_model = |it: &IfcGeometricRepresentationContextRef| {
        it.context_type().is_some_and(|kind| kind.eq_ignore_ascii_case("Model"))
    };
    let contexts: Vec<_> = model.all::<IfcGeometricRepresentationContext>().filter(is_model).collect();
    if let Some(axis) = contexts.iter().find(|it| it.context_identifier() == Some("Axis")) {
        return Ok(axis.id().upcast());
    }
    let whole = match contexts
        .iter()
        .find(|it| it.downcast::<IfcGeometricRepresentationSubContext>().is_none())
        .map(|it| it.id())
    {
        Some(whole) => whole,
        None => {
            let axes = world_axes(model)?;
            let whole = model.add(IfcGeometricRepresentationContext {
                context_type: Some("Model".into()),
                ..IfcGeometricRepresentationContext::new(3, axes)
            })?;
            if let Some(project) = model.project().and_then(Instance::cast::<IfcContext>).map(|project| project.id()) {
                model.edit(project)?.add_to_representation_contexts(whole.upcast())?;
            }
            whole
        }
    };
    let axis = IfcGeometricRepresentationSubContext::new(whole, IfcGeometricProjectionEnum::MODEL_VIEW);
    let axis = IfcGeometricRepresentationSubContext {
        context_identifier: Some("Axis".into()),
        context_type: Some("Model".into()),
        ..axis
    };
    Ok(model.add(axis)?.upcast())
}

struct Writer<'a> {
    model: &'a mut Model,
    context: Id<IfcRepresentationContext>,
    placement: Id<IfcObjectPlacement>,
    /// What the new geometry replaces.
    outdated: Vec<InstanceId>,
}

impl Writer<'_> {
    fn curve(
        &mut self,
        level: usize,
        known: Option<Id<IfcCompositeCurve>>,
        base: Option<Id<IfcCompositeCurve>>,
        drafts: &[Draft],
        metres: f64,
    ) -> Result<Id<IfcCompositeCurve>> {
        let segments = curves::segments(self.model, drafts, metres)?;
        self.show_segments(drafts, &segments)?;
        let Some(known) = known else {
            return Ok(match (level, base.map(Id::upcast)) {
                (1, Some(base)) => self.model.add(IfcGradientCurve::new(segments, Logical::False, base))?.upcast(),
                (2, Some(base)) => {
                    self.model.add(IfcSegmentedReferenceCurve::new(segments, Logical::False, base))?.upcast()
                }
                _ => self.model.add(IfcCompositeCurve::new(segments, Logical::False))?,
            });
        };
        let segments_before = self.model.get(known)?.segments().into_iter().flatten();
        self.outdated.extend(segments_before.map(|segment| segment.instance().id()));
        self.model.edit(known)?.set_segments(segments)?;
        if let Some(base) = base {
            self.rest_on(known, base.upcast())?;
        }
        Ok(known)
    }

    /// Gives a gradient or reference curve its base, and takes away its end point, which the new segments outdate.
    fn rest_on(&mut self, curve: Id<IfcCompositeCurve>, base: Id<IfcBoundedCurve>) -> Result<()> {
        let end = match self.model.get(curve)?.subtype() {
            IfcCompositeCurveSubtype::IfcGradientCurve(gradient) => gradient.end_point(),
            IfcCompositeCurveSubtype::IfcSegmentedReferenceCurve(reference) => reference.end_point(),
            _ => None,
        };
        self.outdated.extend(end.filter(|end| end.uses().count() == 1).map(|end| end.instance().id()));
        if let Ok(gradient) = self.model.id_of::<IfcGradientCurve>(curve) {
            let mut gradient = self.model.edit(gradient)?;
            gradient.set_base_curve(base)?;
            return gradient.clear_end_point();
        }
        let reference = self.model.id_of::<IfcSegmentedReferenceCurve>(curve)?;
        let mut reference = self.model.edit(reference)?;
        reference.set_base_curve(base)?;
        reference.clear_end_point()
    }

    fn show_segments(&mut self, drafts: &[Draft], segments: &[Id<IfcSegment>]) -> Result<()> {
        let (mut order, mut items) = (Vec::new(), HashMap::<_, Vec<_>>::new());
        for (source, segment) in
            drafts.iter().zip(segments).filter_map(|(draft, segment)| Some((draft.source?, segment)))
        {
            order.extend((!items.contains_key(&source)).then_some(source));
            items.entry(source).or_default().push(segment.upcast());
        }
        for source in order {
            let users = read::users::<IfcAlignmentSegment>(self.model.instance(source)?);
            for product in users.map(|segment| segment.id().upcast()).collect::<Vec<_>>() {
                self.add_shape(product, ["Axis", "Segment"], items[&source].clone())?;
            }
        }
        Ok(())
    }

    /// Shows the curves, unless the alignment does already.
    fn show(
        &mut self,
        alignment: Id<IfcAlignment>,
        plan: Id<IfcCompositeCurve>,
        top: Id<IfcCompositeCurve>,
    ) -> Result<()> {
        let shown: Vec<InstanceId> =
            read::curves(self.model.get(alignment)?).into_iter().map(|it| it.id().into()).collect();
        let shapes = match plan == top {
            true => vec![(plan, ["Axis", "Curve2D"])],
            false => vec![(plan, ["FootPrint", "Curve2D"]), (top, ["Axis", "Curve3D"])],
        };
        let mut missing = shapes.into_iter().filter(|(curve, _)| !shown.contains(&(*curve).into()));
        missing.try_for_each(|(curve, names)| self.add_shape(alignment.upcast(), names, vec![curve.upcast()]))
    }

    fn add_shape(
        &mut self,
        product: Id<IfcProduct>,
        [identifier, kind]: [&str; 2],
        items: Vec<Id<IfcRepresentationItem>>,
    ) -> Result<()> {
        let shape = IfcShapeRepresentation::new(self.context, items);
        let shape = IfcShapeRepresentation {
            representation_identifier: Some(identifier.into()),
            representation_type: Some(kind.into()),
            ..shape
        };
        let shape = self.model.add(shape)?.upcast::<IfcRepresentation>();
        if self.model.get(product)?.object_placement().is_none() {
            self.model.edit(product)?.set_object_placement(self.placement)?;
        }
        if let Some(shapes) = self.model.get(product)?.representation().map(|it| it.id()) {
            return self.model.edit(shapes)?.add_to_representations(shape);
        }
        let shapes = self.model.add(IfcProductDefinitionShape::new([shape]))?;
        self.model.edit(product)?.set_representation(shapes.upcast())
    }
}
