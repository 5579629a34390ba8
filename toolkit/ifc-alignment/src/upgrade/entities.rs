//! Entities beside the alignments that the final schema names or orders differently.

use ifc4x3::prelude::*;
use step_io::schema::Entity;
use step_io::{EntityType, Result, Value};

use super::Upgrade;
use super::record::{fields, is};

const STYLE_ASSIGNMENT: &str = "IfcPresentationStyleAssignment";

/// What the final entities replace.
pub(super) const ENTITIES: &[&str] = &[STYLE_ASSIGNMENT];

type FinalEntity = fn() -> &'static Entity;

/// An earlier entity, the final one, and the predefined type that says what it was.
const MERGED: [(&str, FinalEntity, Option<&str>); 15] = [
    ("IfcBeamStandardCase", IfcBeam::entity, None),
    ("IfcColumnStandardCase", IfcColumn::entity, None),
    ("IfcDoorStandardCase", IfcDoor::entity, None),
    ("IfcMemberStandardCase", IfcMember::entity, None),
    ("IfcOpeningStandardCase", IfcOpeningElement::entity, None),
    ("IfcPlateStandardCase", IfcPlate::entity, None),
    ("IfcSlabStandardCase", IfcSlab::entity, None),
    ("IfcSlabElementedCase", IfcSlab::entity, None),
    ("IfcWallElementedCase", IfcWall::entity, None),
    ("IfcWindowStandardCase", IfcWindow::entity, None),
    ("IfcBuildingElement", IfcBuiltElement::entity, None),
    ("IfcPlant", IfcGeographicElement::entity, Some("VEGETATION")),
    ("IfcSolidStratum", IfcGeotechnicalStratum::entity, Some("SOLID")),
    ("IfcVoidStratum", IfcGeotechnicalStratum::entity, Some("VOID")),
    ("IfcWaterStratum", IfcGeotechnicalStratum::entity, Some("WATER")),
];

/// The type that a part of a facility named its kind with, and the entity of such parts.
const PARTS: [(&str, FinalEntity); 4] = [
    ("IfcBridgePartTypeEnum", IfcBridgePart::entity),
    ("IfcMarinePartTypeEnum", IfcMarinePart::entity),
    ("IfcRailwayPartTypeEnum", IfcRailwayPart::entity),
    ("IfcRoadPartTypeEnum", IfcRoadPart::entity),
];

/// The attributes of a spatial element, which come before those of a facility's part.
const SPATIAL_ATTRIBUTES: usize = 9;

impl Upgrade<'_> {
    pub(super) fn entities(&mut self) -> Result<()> {
        self.styles()?;
        let mut successors = Vec::new();
        for id in self.all_named(IfcGridPlacement::entity().name()) {
            successors.extend(self.attempt(id, |model, _| grid_placement(model, id)).flatten().map(|new| (id, new)));
        }
        for (earlier, entity, predefined_type) in MERGED {
            for id in self.all_named(earlier) {
                successors.extend(
                    self.attempt(id, |model, _| merged(model, id, entity(), predefined_type)).map(|new| (id, new)),
                );
            }
        }
        for id in self.all_named(IfcFacilityPart::entity().name()) {
            successors.extend(self.attempt(id, |model, _| facility_part(model, id)).flatten().map(|new| (id, new)));
        }
        self.model.as_mut().succeed(&successors)?;
        self.predefined_types()
    }

    /// A styled item has the styles of its assignments.
    fn styles(&mut self) -> Result<()> {
        if self.all_named(STYLE_ASSIGNMENT).is_empty() {
            return Ok(());
        }
        for id in self.all_named(IfcStyledItem::entity().name()) {
            self.attempt(id, |model, _| {
                let [_, stated] = fields(model.instance(id)?);
                let mut styles = Vec::new();
                for member in stated.instances()? {
                    let [inner] = fields(member);
                    styles.extend(if is(member, STYLE_ASSIGNMENT) { inner.instances()? } else { vec![member] });
                }
                let mut styles = styles.into_iter().map(|style| model.id_of(style)).collect::<Result<Vec<_>>>()?;
                styles.sort();
                styles.dedup();
                let item = model.id_of::<IfcStyledItem>(id)?;
                model.edit(item)?.set_styles(styles)
            });
        }
        Ok(())
    }

    /// A predefined type that is gone becomes the object's own.
    fn predefined_types(&mut self) -> Result<()> {
        let mut changes = Vec::new();
        for object in self.model.all::<IfcObject>().filter(|object| object.object_type().is_none()) {
            let instance = object.instance();
            let is_gone =
                instance.diagnostics().iter().any(|diagnostic| diagnostic.attribute == Some("PredefinedType"));
            let position =
                instance.entity().attributes().iter().position(|attribute| attribute.name() == "PredefinedType");
            if let Some(position) = position.filter(|_| is_gone)
                && let Value::Enumerator(name) = &instance.values_as_written()[position]
                && name.len() > 1
            {
                changes.push((object.id(), name.to_string()));
            }
        }
        for (object, name) in changes {
            self.attempt(object.into(), |model, _| {
                model.instance_mut(object)?.set("PredefinedType", Value::enumerator("USERDEFINED"))?;
                model.edit(object)?.set_object_type(name.as_str())
            });
        }
        Ok(())
    }
}

/// An instance of an entity with values in the order of its attributes.
fn create(model: &mut Model, entity: &'static Entity, values: Vec<Value>) -> Result<InstanceId> {
    model.as_mut().create(entity.name(), entity.attributes().iter().map(|attribute| attribute.name()).zip(values))
}

fn merged(
    model: &mut Model,
    id: InstanceId,
    entity: &'static Entity,
    predefined_type: Option<&'static str>,
) -> Result<InstanceId> {
    let mut values = model.instance(id)?.values_as_written();
    values.resize(entity.attributes().len(), Value::Unset);
    if let Some((last, name)) = values.last_mut().filter(|last| **last == Value::Unset).zip(predefined_type) {
        *last = Value::enumerator(name);
    }
    create(model, entity, values)
}

/// IFC4X1 had no `PlacementRelTo`, which comes first.
fn grid_placement(model: &mut Model, id: InstanceId) -> Result<Option<InstanceId>> {
    let [first, second] = fields(model.instance(id)?);
    if first.optional_instance().and_then(Instance::cast::<IfcVirtualGridIntersection>).is_none() {
        return Ok(None);
    }
    let values = vec![Value::Unset, first.value, second.value];
    create(model, IfcGridPlacement::entity(), values).map(Some)
}

/// It had its kind before its usage, or in IFC4X2 no usage.
fn facility_part(model: &mut Model, id: InstanceId) -> Result<Option<InstanceId>> {
    let instance = model.instance(id)?;
    if instance.diagnostics().is_empty() {
        return Ok(None);
    }
    let mut values = instance.values_as_written();
    values.resize(SPATIAL_ATTRIBUTES + 2, Value::Unset);
    let usage = values.pop().filter(|usage| *usage != Value::Unset).unwrap_or(Value::enumerator("NOTDEFINED"));
    let (entity, kind) = match values.pop().unwrap_or_default() {
        Value::Typed(name, kind) => {
            let known = PARTS.iter().find(|(known, _)| known.eq_ignore_ascii_case(&name));
            (known.map_or(IfcFacilityPartCommon::entity(), |(_, entity)| entity()), *kind)
        }
        kind if instance.cast::<IfcBridgePart>().is_some() => (IfcBridgePart::entity(), kind),
        Value::Unset => (IfcFacilityPartCommon::entity(), Value::Unset),
        _ => return Ok(None),
    };
    values.extend([usage, kind]);
    create(model, entity, values).map(Some)
}
