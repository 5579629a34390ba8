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
        let problem = if let Some(measured) = measured_through(deleted) {
            format!("it gives {} its units; delete that too, or keep this", measured.label())
        } else if let Some(placement) = has_linear_placements.then(|| carried_by(deleted)).flatten() {
            format!("{} lies along it and would move; set that one's PlacementRelTo first", placement.label())
        } else {
            continue;
        };
        return Err(deleted.error(ErrorKind::StillReferenced, problem));
    }
    Ok(())
}

/// An instance that stays, and that would have other units without `deleted`.
fn measured_through(deleted: Instance<'_>) -> Option<Instance<'_>> {
    let model = deleted.model;
    let units_of = |context: Instance| context.attribute("UnitsInContext").as_instance().map(Instance::slot);
    let (context, measured) = if deleted.is_a("IfcRelDeclares") {
        let mut declared = deleted.attribute("RelatedDefinitions").instances();
        (deleted.attribute("RelatingContext").as_instance()?, declared.find(|stays| model.is_alive(stays.slot))?)
    } else if deleted.is_a("IfcProject") && model.project().is_none() {
        (deleted, model.each_of("IfcProduct").next()?)
    } else {
        return None;
    };
    let units = units_of(context)?;
    (model.project().and_then(units_of) != Some(units)).then_some(measured)
}
