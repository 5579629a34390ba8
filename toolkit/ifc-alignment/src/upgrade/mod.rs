//! Brings a model of IFC4X1, IFC4X2 or a draft of 4.3 to IFC4X3_ADD2.
//!
//! Such a file is read with the final schema, which lacks its entities. So their records are read by position.

mod curves;
mod drafts;
mod entities;
mod placements;
mod record;
mod segments;

use std::collections::HashSet;

use ifc4x3::prelude::*;
use step_io::ifc::Release;
use step_io::{Binding, DiagnosticKind, Result};

use crate::omissions::Omissions;
use crate::{Omission, WriteOptions};
pub(crate) use curves::has_earlier_form;

/// Whether the header names IFC4X1, IFC4X2 or a version of 4.3 before IFC4X3_ADD2.
pub fn is_earlier(model: &step_io::Model) -> bool {
    model.header().schema_name().is_some_and(|name| {
        let name = name.to_ascii_uppercase();
        let is_later = name.starts_with("IFC4X3_ADD2") || matches!(name.as_bytes(), [_, _, _, _, _, b'4'..=b'9', ..]);
        Release::nearest(&name) == Some(Release::Ifc4x3) && name != "IFC4X3" && !is_later
    })
}

/// Makes a model of an [earlier](is_earlier) schema one of IFC4X3_ADD2, as one step. Any other stays as it is.
///
/// Alignments get layouts and geometry, and what is placed along them stays where it is. An instance that stands for
/// an earlier one has its number. Gives what was dropped, and what still does not fit the schema.
pub fn upgrade(model: &mut Model, options: &WriteOptions) -> Result<Vec<Omission>> {
    if !is_earlier(model) {
        return Ok(Vec::new());
    }
    model.transaction(|model| {
        let mut header = model.header().clone();
        header.schema_identifiers = vec![ifc4x3::Schema::schema().name().to_owned()];
        model.set_header(header);

        let options = options.clone().skipping_faults();
        let mut upgrade = Upgrade { model, options, omissions: Omissions::default(), unconverted: HashSet::new() };
        upgrade.draft_segments()?;
        let starts = upgrade.alignment_curves()?;
        upgrade.draft_layouts()?;
        upgrade.placements(&starts)?;
        upgrade.entities()?;
        upgrade.segment_shapes()?;
        upgrade.drop_what_was_replaced()?;
        upgrade.trim_records()?;
        upgrade.list_misfits();
        Ok(upgrade.omissions.finish())
    })
}

struct Upgrade<'a> {
    model: &'a mut Model,
    options: WriteOptions,
    omissions: Omissions,
    /// Instances that could not be converted, and keep all their values.
    unconverted: HashSet<InstanceId>,
}

impl Upgrade<'_> {
    /// Converts one instance. If that fails, it stays as it is and is listed.
    fn attempt<T>(
        &mut self,
        id: InstanceId,
        convert: impl FnOnce(&mut Model, &mut Omissions) -> Result<T>,
    ) -> Option<T> {
        let omissions = &mut self.omissions;
        match self.model.transaction(|model| convert(model, omissions)) {
            Ok(converted) => Some(converted),
            Err(error) => {
                let line = error.line().or_else(|| self.model.instance(id).ok()?.line());
                self.omissions.failure(&error.on_line(line), &format!("{id} is not converted"));
                self.unconverted.insert(id);
                None
            }
        }
    }

    /// The instances of an entity that the final schema lacks.
    fn all_named(&self, entity: &str) -> Vec<InstanceId> {
        self.model.instances_of(entity).into_iter().flatten().map(Instance::id).collect()
    }

    /// A segment was a curve, and its shape now has a type of its own.
    fn segment_shapes(&mut self) -> Result<()> {
        let is_segment = |item: IfcRepresentationItemRef| item.downcast::<IfcCurveSegment>().is_some();
        let shapes = self.model.all::<IfcShapeRepresentation>().filter(|shape| {
            shape.representation_type().is_some_and(|kind| kind.starts_with("Curve"))
                && shape.items().is_ok_and(|items| items.iter().all(is_segment))
        });
        let shapes: Vec<_> = shapes.map(|shape| shape.id()).collect();
        shapes.into_iter().try_for_each(|shape| self.model.edit(shape)?.set_representation_type("Segment"))
    }

    /// Holders come before what they hold.
    fn drop_what_was_replaced(&mut self) -> Result<()> {
        for entity in [segments::ENTITIES, placements::ENTITIES, entities::ENTITIES].concat() {
            let is_unused = |id: &InstanceId| self.model.instance(*id).is_ok_and(|it| it.uses().next().is_none());
            let unused: Vec<_> = self.all_named(entity).into_iter().filter(is_unused).collect();
            let used = unused.iter().filter_map(|&id| self.model.instance(id).ok()).flat_map(Instance::references);
            let is_plain =
                |it: &Instance| it.cast::<IfcCartesianPoint>().is_some() || it.cast::<IfcDirection>().is_some();
            let points: HashSet<InstanceId> = used.filter(is_plain).map(Instance::id).collect();
            self.model.delete(unused)?;
            let is_unused = |id: &InstanceId| self.model.instance(*id).is_ok_and(|it| it.uses().next().is_none());
            let mut points: Vec<_> = points.into_iter().filter(is_unused).collect();
            points.sort();
            self.model.delete(points)?;
        }
        Ok(())
    }

    /// Gives each record as many values as its entity now has attributes.
    fn trim_records(&mut self) -> Result<()> {
        let mut trimmed = Vec::new();
        for instance in self.model.instances().filter(|instance| !self.unconverted.contains(&instance.id())) {
            let kinds: Vec<_> = instance.diagnostics().into_iter().map(|diagnostic| diagnostic.kind).collect();
            // Where a value has the wrong type, the attributes may have moved, and the last would be lost.
            let may_have_moved = kinds.contains(&DiagnosticKind::WrongType) && instance.surplus().next().is_some();
            if kinds.is_empty() || instance.entity().is_unknown() || may_have_moved {
                continue;
            }
            if instance.surplus().any(|value| !matches!(value, step_io::ValueRef::Unset)) {
                let message =
                    format!("the last value of an {} has no attribute now, and is dropped", instance.entity().name());
                self.omissions.loss(instance.line(), message);
            }
            trimmed.push(instance.id());
        }
        trimmed.into_iter().try_for_each(|id| self.model.as_mut().trim_record(id))
    }

    fn list_misfits(&mut self) {
        for instance in self.model.instances() {
            for diagnostic in instance.diagnostics() {
                let entity = instance.entity().name();
                let what = diagnostic.attribute.map_or_else(|| entity.to_owned(), |name| format!("{entity}.{name}"));
                self.omissions.loss(instance.line(), format!("{what} does not fit IFC4X3_ADD2, and is kept as it is"));
            }
        }
    }
}
