//! Why a deletion cannot be made.

use crate::ifc::anchors::carried_by;
use crate::model::Deletion;
use crate::{Error, ErrorKind, Instance, Model, Result};

/// An instance that may neither lose a deleted one nor go with it.
pub(super) struct Obstacle {
    pub holder: u32,
    pub deleted: u32,
    /// The attribute that refers to the deleted instance. There is none if a rule wants it to refer to the holder.
    attribute: Option<&'static str>,
}

impl Obstacle {
    pub fn in_attribute(holder: u32, attribute: &'static str, deleted: u32) -> Self {
        Self { holder, deleted, attribute: Some(attribute) }
    }

    pub fn in_rule(holder: u32, deleted: u32) -> Self {
        Self { holder, deleted, attribute: None }
    }

    /// `cause` is the instance whose deletion led here.
    pub fn error(&self, model: &Model, cause: u32) -> Error {
        let holder = model.at(self.holder).label();
        let lost = match cause == self.deleted {
            true => "it".to_owned(),
            false => format!("{}, which would go with it", model.at(self.deleted).label()),
        };
        let problem = match self.attribute {
            Some(attribute) => format!("{holder}.{attribute} cannot do without {lost}"),
            None => format!("{holder} is not valid without {lost}"),
        };
        model.at(cause).error(ErrorKind::StillReferenced, format!("{problem}; delete that too, or change it first"))
    }
}

/// Fails if something that stays has lost what it is measured in or placed by without referring to it.
pub(super) fn check_frames(deletion: &Deletion) -> Result<()> {
    let model = &*deletion.model;
    let Some(rooted) = model.schema().entity("IfcRoot") else { return Ok(()) };
    let has_linear_placements = model.has_exactly("IfcLinearPlacement");
    for deleted in deletion.deleted.iter().map(|&slot| model.at(slot)).filter(|deleted| deleted.entity().is_a(rooted)) {
        if let Some(Measured { context, stays }) = measured_through(deleted) {
            let problem = format!("{0} would lose the units that it has from here; delete {0} too", stays.label());
            return Err(context.error(ErrorKind::StillReferenced, problem));
        }
        if let Some(placement) = has_linear_placements.then(|| carried_by(deleted)).flatten() {
            let problem =
                format!("{} lies along it and would move; set that one's PlacementRelTo first", placement.label());
            return Err(deleted.error(ErrorKind::StillReferenced, problem));
        }
    }
    Ok(())
}

/// An instance that stays, and the project or library whose units it is in.
struct Measured<'m> {
    context: Instance<'m>,
    stays: Instance<'m>,
}

/// What would have other units without `deleted`.
fn measured_through(deleted: Instance<'_>) -> Option<Measured<'_>> {
    let model = deleted.model;
    let measured = if deleted.is_a("IfcRelDeclares") {
        let mut declared = deleted.attribute("RelatedDefinitions").instances();
        let stays = declared.find(|&definition| model.is_alive(definition.slot) && !is_bare_type(definition))?;
        Measured { context: deleted.attribute("RelatingContext").as_instance()?, stays }
    } else if deleted.is_a("IfcProject") && model.project().is_none() {
        Measured { context: deleted, stays: model.each_of("IfcProduct").next()? }
    } else {
        return None;
    };
    let units_of = |context: Instance| context.attribute("UnitsInContext").as_instance().map(Instance::slot);
    let units = units_of(measured.context)?;
    (model.project().and_then(units_of) != Some(units)).then_some(measured)
}

/// Whether a type has no number, set, shape, material or part, and so nothing that is measured.
fn is_bare_type(definition: Instance) -> bool {
    let mut values = definition.attributes().filter(|(attribute, _)| attribute.name() != "OwnerHistory");
    definition.is_a("IfcTypeObject")
        && values.all(|(_, value)| value.as_real().is_none() && value.instances().next().is_none())
        && definition.material().is_none()
        && definition.children().is_empty()
}
