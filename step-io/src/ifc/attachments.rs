//! Which instances belong to the ones they point at.
//!
//! In IFC a colour points at its shape and a relationship at its element, so following references forward misses
//! them. Extracting, deleting and comparing all need to know these links. Each release has only some of them.

use crate::schema::{Entity, Schema};
use crate::{Instance, Referrers};

/// An entity, and its attribute that points at what it describes.
const DESCRIPTIONS: [(&str, &str); 23] = [
    ("IfcStyledItem", "Item"),
    ("IfcPresentationLayerAssignment", "AssignedItems"),
    ("IfcIndexedColourMap", "MappedTo"),
    ("IfcIndexedTextureMap", "MappedTo"),
    ("IfcTextureMap", "MappedTo"),
    ("IfcShapeAspect", "PartOfProductDefinitionShape"),
    ("IfcMaterialDefinitionRepresentation", "RepresentedMaterial"),
    ("IfcMaterialProperties", "Material"),
    ("IfcMaterialClassificationRelationship", "ClassifiedMaterial"),
    ("IfcProfileProperties", "ProfileDefinition"),
    ("IfcExternalReferenceRelationship", "RelatedResourceObjects"),
    ("IfcResourceApprovalRelationship", "RelatedResourceObjects"),
    ("IfcResourceConstraintRelationship", "RelatedResourceObjects"),
    ("IfcPropertyConstraintRelationship", "RelatedProperties"),
    ("IfcApprovalPropertyRelationship", "ApprovedProperties"),
    ("IfcTimeSeriesReferenceRelationship", "ReferencedTimeSeries"),
    ("IfcGeometricRepresentationSubContext", "ParentContext"),
    ("IfcCoordinateOperation", "SourceCRS"),
    ("IfcWellKnownText", "CoordinateReferenceSystem"),
    ("IfcRelDefinesByProperties", "RelatedObjects"),
    ("IfcRelDefinesByType", "RelatedObjects"),
    ("IfcRelDefinesByTemplate", "RelatedPropertySets"),
    ("IfcRelAssociates", "RelatedObjects"),
];

/// A relationship between a whole and its parts.
#[derive(Clone, Copy)]
pub(super) struct Composition {
    pub entity: &'static str,
    pub whole: &'static str,
    pub parts: &'static str,
}

const fn composition(entity: &'static str, whole: &'static str, parts: &'static str) -> Composition {
    Composition { entity, whole, parts }
}

pub(super) const CONTAINS: Composition =
    composition("IfcRelContainedInSpatialStructure", "RelatingStructure", "RelatedElements");
pub(super) const FILLS: Composition =
    composition("IfcRelFillsElement", "RelatingOpeningElement", "RelatedBuildingElement");
pub(super) const AGGREGATES: Composition = composition("IfcRelAggregates", "RelatingObject", "RelatedObjects");
pub(super) const NESTS: Composition = composition("IfcRelNests", "RelatingObject", "RelatedObjects");
pub(super) const PORTS: Composition = composition("IfcRelConnectsPortToElement", "RelatedElement", "RelatingPort");
pub(super) const VOIDS: Composition =
    composition("IfcRelVoidsElement", "RelatingBuildingElement", "RelatedOpeningElement");
pub(super) const PROJECTS: Composition =
    composition("IfcRelProjectsElement", "RelatingElement", "RelatedFeatureElement");
pub(super) const ADHERES: Composition =
    composition("IfcRelAdheresToElement", "RelatingElement", "RelatedSurfaceFeatures");

/// Parts that do not exist without their whole.
pub(super) const PARTS: [Composition; 6] = [AGGREGATES, NESTS, PORTS, VOIDS, PROJECTS, ADHERES];

impl Composition {
    pub fn parts_of<'m>(self, whole: Instance<'m>) -> impl Iterator<Item = Instance<'m>> {
        whole
            .referrers(self.entity, self.whole)
            .flat_map(move |relationship| relationship.attribute(self.parts).instances())
    }

    pub fn whole_of(self, part: Instance<'_>) -> Option<Instance<'_>> {
        part.referrers(self.entity, self.parts)
            .find_map(|relationship| relationship.attribute(self.whole).as_instance())
    }
}

/// Attributes of entities, looked up in one schema.
pub(super) struct Links(Vec<(&'static Entity, u32)>);

impl Links {
    /// The links of descriptions to what they describe, and `more`.
    pub fn descriptions(schema: &'static Schema, more: impl IntoIterator<Item = (&'static str, &'static str)>) -> Self {
        let resolve =
            |(entity, attribute)| schema.entity(entity).and_then(|it| Some((it, it.attribute(attribute)?.number)));
        Self(DESCRIPTIONS.into_iter().chain(more).filter_map(resolve).collect())
    }

    pub fn contains(&self, source: Instance, attribute: u32) -> bool {
        self.0.iter().any(|&(entity, number)| number == attribute && source.entity().is_a(entity))
    }

    /// The instances that point at `target` through one of the links.
    pub fn sources<'m>(&self, target: Instance<'m>) -> impl Iterator<Item = Instance<'m>> {
        let of_role = move |number: u32| -> Vec<Referrers<'m>> {
            self.0.iter().filter(|link| link.1 == number).map(|&link| target.referrers_in(Some(link))).collect()
        };
        target.first_of_each_role().filter_map(|(role, _)| role.attribute()).flat_map(of_role).flatten()
    }
}
