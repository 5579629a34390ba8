//! The table of ties, for all releases at once. A row holds for an entity's subtypes too, unless one has its own.
//!
//! An attribute that is not named here has the first of these defaults that fits:
//!
//! 1. [`Tie::End`], from a relationship to something with a GlobalId;
//! 2. [`Tie::RestsOn`], to one of the [`FRAMES`];
//! 3. [`Tie::Needs`], from or to [`GEOMETRY`];
//! 4. [`Tie::Has`].
//!
//! The defaults are trusted only where the reference plainly leads from a thing to a piece of it. So an attribute
//! must be named if it is a relationship's, if the schema declares an inverse for it, or if it can refer to something
//! with a GlobalId; and an entity that nothing can refer to must have a named attribute. A test holds each release
//! to that. The first default is for schemas that the table was not written for.

use super::{Bond, Tie};

/// What values are measured in, and what places them.
pub(super) const FRAMES: [&str; 5] =
    ["IfcNamedUnit", "IfcDerivedUnit", "IfcMonetaryUnit", "IfcUnitAssignment", "IfcObjectPlacement"];

pub(super) const GEOMETRY: [&str; 2] = ["IfcRepresentationItem", "IfcProfileDef"];

/// What is worth keeping even if nothing refers to it.
pub(super) const LASTING: [&str; 4] = ["IfcObject", "IfcContext", "IfcRelationship", "IfcRepresentationContext"];

pub(super) struct CompositionRow {
    pub entity: &'static str,
    pub whole: &'static str,
    pub parts: &'static str,
    pub bond: Bond,
}

const fn composition(entity: &'static str, whole: &'static str, parts: &'static str, bond: Bond) -> CompositionRow {
    CompositionRow { entity, whole, parts, bond }
}

/// In the order in which they decide an object's parent.
pub(super) const COMPOSITIONS: &[CompositionRow] = &[
    composition("IfcRelContainedInSpatialStructure", "RelatingStructure", "RelatedElements", Bond::Contents),
    composition("IfcRelAggregates", "RelatingObject", "RelatedObjects", Bond::Parts),
    composition("IfcRelNests", "RelatingObject", "RelatedObjects", Bond::Parts),
    composition("IfcRelFillsElement", "RelatingOpeningElement", "RelatedBuildingElement", Bond::Filling),
    composition("IfcRelVoidsElement", "RelatingBuildingElement", "RelatedOpeningElement", Bond::Features),
    composition("IfcRelProjectsElement", "RelatingElement", "RelatedFeatureElement", Bond::Features),
    composition("IfcRelAdheresToElement", "RelatingElement", "RelatedSurfaceFeatures", Bond::Parts),
    composition("IfcRelConnectsPortToElement", "RelatedElement", "RelatingPort", Bond::Parts),
    composition("IfcRelAssignsToGroup", "RelatingGroup", "RelatedObjects", Bond::Members),
    composition("IfcRelDeclares", "RelatingContext", "RelatedDefinitions", Bond::Members),
];

/// Entities, each with those of its attributes that have one tie.
type Attributes = &'static [(&'static str, &'static [&'static str])];

const SUBJECTS: Attributes = &[
    // Of objects, types and property sets.
    ("IfcRelAssociates", &["RelatedObjects"]),
    ("IfcRelDefines", &["RelatedObjects"]),
    ("IfcRelDefinesByObject", &["RelatedObjects"]),
    ("IfcRelDefinesByProperties", &["RelatedObjects"]),
    ("IfcRelDefinesByTemplate", &["RelatedPropertySets"]),
    ("IfcRelDefinesByType", &["RelatedObjects"]),
    // Of shapes.
    ("IfcIndexedColourMap", &["MappedTo"]),
    ("IfcIndexedTextureMap", &["MappedTo"]),
    ("IfcPresentationLayerAssignment", &["AssignedItems"]),
    ("IfcShapeAspect", &["PartOfProductDefinitionShape"]),
    ("IfcStyledItem", &["Item"]),
    ("IfcTextureCoordinateGenerator", &["Maps"]),
    ("IfcTextureMap", &["MappedTo"]),
    // Of materials and profiles.
    ("IfcMaterialClassificationRelationship", &["ClassifiedMaterial"]),
    ("IfcMaterialDefinitionRepresentation", &["RepresentedMaterial"]),
    ("IfcMaterialProperties", &["Material"]),
    ("IfcMaterialRelationship", &["RelatingMaterial"]),
    ("IfcProfileProperties", &["ProfileDefinition"]),
    // Of contexts and coordinate systems.
    ("IfcCoordinateOperation", &["SourceCRS"]),
    ("IfcGeometricRepresentationSubContext", &["ParentContext"]),
    ("IfcWellKnownText", &["CoordinateReferenceSystem"]),
    // Of other resources.
    ("IfcAppliedValueRelationship", &["ComponentOfTotal"]),
    ("IfcApprovalActorRelationship", &["Approval"]),
    ("IfcApprovalPropertyRelationship", &["ApprovedProperties"]),
    ("IfcClassificationItem", &["Notation"]),
    ("IfcClassificationItemRelationship", &["RelatedItems"]),
    ("IfcConstraintAggregationRelationship", &["RelatingConstraint"]),
    ("IfcConstraintClassificationRelationship", &["ClassifiedConstraint"]),
    ("IfcDocumentInformation", &["DocumentReferences"]),
    ("IfcExternalReferenceRelationship", &["RelatedResourceObjects"]),
    ("IfcLibraryInformation", &["LibraryReference"]),
    ("IfcPropertyConstraintRelationship", &["RelatedProperties"]),
    ("IfcReferencesValueDocument", &["ReferencingValues"]),
    ("IfcResourceApprovalRelationship", &["RelatedResourceObjects"]),
    ("IfcResourceConstraintRelationship", &["RelatedResourceObjects"]),
    ("IfcTimeSeriesReferenceRelationship", &["ReferencedTimeSeries"]),
];

const ENDS: Attributes = &[
    ("IfcRelAssigns", &["RelatedObjects"]),
    ("IfcRelAssignsToActor", &["RelatingActor"]),
    ("IfcRelAssignsToControl", &["RelatingControl"]),
    ("IfcRelAssignsToProcess", &["RelatingProcess"]),
    ("IfcRelAssignsToProduct", &["RelatingProduct"]),
    ("IfcRelAssignsToResource", &["RelatingResource"]),
    ("IfcRelConnectsElements", &["RelatingElement", "RelatedElement"]),
    ("IfcRelConnectsPorts", &["RelatingPort", "RelatedPort"]),
    ("IfcRelConnectsStructuralActivity", &["RelatingElement", "RelatedStructuralActivity"]),
    ("IfcRelConnectsStructuralElement", &["RelatingElement", "RelatedStructuralMember"]),
    ("IfcRelConnectsStructuralMember", &["RelatingStructuralMember", "RelatedStructuralConnection"]),
    ("IfcRelConnectsWithRealizingElements", &["RealizingElements"]),
    ("IfcRelCoversBldgElements", &["RelatingBuildingElement", "RelatedCoverings"]),
    ("IfcRelCoversSpaces", &["RelatingSpace", "RelatedSpace", "RelatedCoverings"]),
    ("IfcRelDecomposes", &["RelatingObject", "RelatedObjects"]),
    ("IfcRelFlowControlElements", &["RelatingFlowElement", "RelatedControlElements"]),
    ("IfcRelInteractionRequirements", &["RelatingSpaceProgram", "RelatedSpaceProgram"]),
    ("IfcRelInterferesElements", &["RelatingElement", "RelatedElement"]),
    ("IfcRelPositions", &["RelatingPositioningElement", "RelatedProducts"]),
    ("IfcRelReferencedInSpatialStructure", &["RelatingStructure", "RelatedElements"]),
    ("IfcRelSequence", &["RelatingProcess", "RelatedProcess"]),
    ("IfcRelServicesBuildings", &["RelatingSystem", "RelatedBuildings"]),
    ("IfcRelSpaceBoundary", &["RelatingSpace", "RelatedBuildingElement"]),
    // Between resources.
    ("IfcApprovalRelationship", &["RelatingApproval", "RelatedApproval", "RelatedApprovals"]),
    ("IfcConstraintRelationship", &["RelatingConstraint", "RelatedConstraints"]),
    ("IfcCurrencyRelationship", &["RelatingMonetaryUnit", "RelatedMonetaryUnit"]),
    ("IfcDocumentInformationRelationship", &["RelatingDocument", "RelatedDocuments"]),
    ("IfcDraughtingCalloutRelationship", &["RelatingDraughtingCallout", "RelatedDraughtingCallout"]),
    ("IfcOrganizationRelationship", &["RelatingOrganization", "RelatedOrganizations"]),
    ("IfcPropertyDependencyRelationship", &["DependingProperty", "DependantProperty"]),
];

const MENTIONS: Attributes = &[
    ("IfcRelConnectsPorts", &["RealizingElement"]),
    ("IfcRelInteractionRequirements", &["LocationOfInteraction"]),
    ("IfcRelInterferesElements", &["InterferenceSpace"]),
    ("IfcRelSpaceBoundary1stLevel", &["ParentBoundary"]),
    ("IfcRelSpaceBoundary2ndLevel", &["CorrespondingBoundary"]),
    ("IfcStructuralAction", &["CausedBy"]),
];

const RESTS_ON: Attributes = &[
    ("IfcGeometricRepresentationContext", &["WorldCoordinateSystem", "TrueNorth"]),
    ("IfcLocalPlacement", &["PlacementRelTo"]),
    ("IfcObjectPlacement", &["PlacementRelTo"]),
    ("IfcProduct", &["ObjectPlacement"]),
];

const NEEDED: Attributes = &[
    // An annotation is found among a shape's items, and its item nowhere else.
    ("IfcAnnotationOccurrence", &["Item"]),
    ("IfcAnnotationSurface", &["TextureCoordinates"]),
    ("IfcCompositeCurve", &["Segments"]),
    ("IfcCurveStyle", &["CurveFont", "CurveColour"]),
    ("IfcDerivedUnit", &["Elements"]),
    ("IfcGridPlacement", &["PlacementRefDirection"]),
    ("IfcIndexedPolygonalTextureMap", &["TexCoordIndices"]),
    ("IfcMappedItem", &["MappingSource"]),
    ("IfcPolygonalFaceSet", &["Faces"]),
    ("IfcRepresentationMap", &["MappedRepresentation"]),
    ("IfcTerminatorSymbol", &["AnnotatedCurve"]),
    ("IfcTextureCoordinateIndices", &["TexCoordsOf"]),
    ("IfcVirtualGridIntersection", &["IntersectingAxes"]),
    // Lists whose members count by their position.
    ("IfcRegularTimeSeries", &["Values"]),
    ("IfcStructuralLinearActionVarying", &["SubsequentAppliedLoads"]),
    ("IfcStructuralLoadConfiguration", &["Values"]),
    ("IfcStructuralPlanarActionVarying", &["SubsequentAppliedLoads"]),
    ("IfcTable", &["Columns"]),
    ("IfcTextureMap", &["Vertices"]),
];

const HAD: Attributes = &[
    // What relationships give their subjects, and their own details.
    ("IfcRelAssignsTasks", &["TimeForTask"]),
    ("IfcRelAssignsToActor", &["ActingRole"]),
    ("IfcRelAssignsToProcess", &["QuantityInProcess"]),
    ("IfcRelAssociatesAppliedValue", &["RelatingAppliedValue"]),
    ("IfcRelAssociatesApproval", &["RelatingApproval"]),
    ("IfcRelAssociatesClassification", &["RelatingClassification"]),
    ("IfcRelAssociatesConstraint", &["RelatingConstraint"]),
    ("IfcRelAssociatesDocument", &["RelatingDocument"]),
    ("IfcRelAssociatesLibrary", &["RelatingLibrary"]),
    ("IfcRelAssociatesMaterial", &["RelatingMaterial"]),
    ("IfcRelAssociatesProfileDef", &["RelatingProfileDef"]),
    ("IfcRelAssociatesProfileProperties", &["RelatingProfileProperties", "ProfileSectionLocation"]),
    ("IfcRelAssociatesProfileProperties", &["ProfileOrientation"]),
    ("IfcRelConnectsElements", &["ConnectionGeometry"]),
    ("IfcRelConnectsStructuralMember", &["AppliedCondition", "AdditionalConditions", "ConditionCoordinateSystem"]),
    ("IfcRelConnectsWithEccentricity", &["ConnectionConstraint"]),
    ("IfcRelDefinesByObject", &["RelatingObject"]),
    ("IfcRelDefinesByProperties", &["RelatingPropertyDefinition"]),
    ("IfcRelDefinesByTemplate", &["RelatingTemplate"]),
    ("IfcRelDefinesByType", &["RelatingType"]),
    ("IfcRelInterferesElements", &["InterferenceGeometry"]),
    ("IfcRelOverridesProperties", &["OverridingProperties"]),
    ("IfcRelSequence", &["TimeLag"]),
    ("IfcRelSpaceBoundary", &["ConnectionGeometry"]),
    // The same for resources.
    ("IfcAppliedValueRelationship", &["Components"]),
    ("IfcApprovalActorRelationship", &["Actor", "Role"]),
    ("IfcApprovalPropertyRelationship", &["Approval"]),
    ("IfcClassificationItemRelationship", &["RelatingItem"]),
    ("IfcConstraintAggregationRelationship", &["RelatedConstraints"]),
    ("IfcConstraintClassificationRelationship", &["RelatedClassifications"]),
    ("IfcCurrencyRelationship", &["RateDateTime", "RateSource"]),
    ("IfcExternalReferenceRelationship", &["RelatingReference"]),
    ("IfcMaterialClassificationRelationship", &["MaterialClassifications"]),
    ("IfcMaterialRelationship", &["RelatedMaterials"]),
    ("IfcPropertyConstraintRelationship", &["RelatingConstraint"]),
    ("IfcResourceApprovalRelationship", &["RelatingApproval"]),
    ("IfcResourceConstraintRelationship", &["RelatingConstraint"]),
    ("IfcTimeSeriesReferenceRelationship", &["TimeSeriesReferences"]),
    // Shapes and styles, whose members stand each for itself.
    ("IfcGeometricSet", &["Elements"]),
    ("IfcGrid", &["UAxes", "VAxes", "WAxes"]),
    ("IfcProduct", &["Representation"]),
    ("IfcProductRepresentation", &["Representations"]),
    ("IfcRepresentation", &["Items"]),
    ("IfcShapeAspect", &["ShapeRepresentations"]),
    ("IfcStyledItem", &["Styles"]),
    ("IfcSurfaceStyleWithTextures", &["Textures"]),
    ("IfcTextureCoordinate", &["Maps"]),
    // Properties and materials.
    ("IfcComplexProperty", &["HasProperties"]),
    ("IfcComplexPropertyTemplate", &["HasPropertyTemplates"]),
    ("IfcMaterialConstituentSet", &["MaterialConstituents"]),
    ("IfcMaterialLayerSet", &["MaterialLayers"]),
    ("IfcMaterialProfileSet", &["MaterialProfiles"]),
    ("IfcPhysicalComplexQuantity", &["HasQuantities"]),
    ("IfcPropertySet", &["HasProperties"]),
    ("IfcPropertySetTemplate", &["HasPropertyTemplates"]),
    ("IfcSoundProperties", &["SoundValues"]),
    ("IfcTypeObject", &["HasPropertySets"]),
    // Objects that refer to others without a relationship.
    ("IfcMove", &["MoveFrom", "MoveTo"]),
    ("IfcProjectOrderRecord", &["Records"]),
    ("IfcSpaceProgram", &["RequestedLocation"]),
    ("IfcStructuralAnalysisModel", &["LoadedBy", "HasResults"]),
    ("IfcStructuralResultGroup", &["ResultForLoadGroup"]),
    // Other resources.
    ("IfcClassificationItem", &["ItemOf"]),
    ("IfcClassificationReference", &["ReferencedSource"]),
    ("IfcDocumentReference", &["ReferencedDocument"]),
    ("IfcLibraryReference", &["ReferencedLibrary"]),
    ("IfcOrganization", &["Addresses"]),
    ("IfcPerson", &["Addresses"]),
    ("IfcPersonAndOrganization", &["ThePerson", "TheOrganization"]),
    ("IfcTable", &["Rows"]),
];

const TIES: [(Tie, Attributes); 8] = [
    (Tie::Subject, SUBJECTS),
    (Tie::End, ENDS),
    (Tie::Mentions, MENTIONS),
    (Tie::RestsOn, RESTS_ON),
    (Tie::Needs, NEEDED),
    (Tie::Has, HAD),
    (Tie::Within, &[("IfcRepresentation", &["ContextOfItems"])]),
    (Tie::History, &[("IfcRoot", &["OwnerHistory"])]),
];

pub(super) struct Row {
    pub entity: &'static str,
    pub attribute: &'static str,
    pub tie: Tie,
}

pub(super) fn rows() -> impl Iterator<Item = Row> {
    let of_compositions = COMPOSITIONS.iter().flat_map(|&CompositionRow { entity, whole, parts, bond }| {
        [
            Row { entity, attribute: whole, tie: Tie::Whole(bond) },
            Row { entity, attribute: parts, tie: Tie::Part(bond) },
        ]
    });
    let others = TIES.into_iter().flat_map(|(tie, entities)| {
        entities.iter().flat_map(move |&(entity, all)| all.iter().map(move |attribute| Row { entity, attribute, tie }))
    });
    of_compositions.chain(others)
}

pub(super) struct NeedRow {
    pub entities: &'static [&'static str],
    pub links: &'static [(&'static str, &'static str)],
    pub unless: Option<&'static str>,
}

const fn need(entities: &'static [&'static str], links: &'static [(&'static str, &'static str)]) -> NeedRow {
    NeedRow { entities, links, unless: None }
}

/// The WHERE rules that want something to refer to an instance. The bounds of inverses are read from the schema.
pub(super) const NEEDS: &[NeedRow] = &[
    need(&["IfcSpatialStructureElement"], &[("IfcRelAggregates", "RelatedObjects")]),
    need(&["IfcSlabElementedCase", "IfcWallElementedCase"], &[("IfcRelAggregates", "RelatingObject")]),
    need(
        &[
            "IfcBeamStandardCase",
            "IfcColumnStandardCase",
            "IfcMemberStandardCase",
            "IfcPlateStandardCase",
            "IfcSlabStandardCase",
            "IfcWallStandardCase",
        ],
        &[("IfcRelAssociatesMaterial", "RelatedObjects")],
    ),
    need(&["IfcGridAxis"], &[("IfcGrid", "UAxes"), ("IfcGrid", "VAxes"), ("IfcGrid", "WAxes")]),
    need(
        &["IfcShapeModel"],
        &[
            ("IfcProductRepresentation", "Representations"),
            ("IfcRepresentationMap", "MappedRepresentation"),
            ("IfcShapeAspect", "ShapeRepresentations"),
        ],
    ),
    need(
        &["IfcDoorLiningProperties", "IfcDoorPanelProperties", "IfcWindowLiningProperties", "IfcWindowPanelProperties"],
        &[("IfcTypeObject", "HasPropertySets")],
    ),
    need(&["IfcDimensionCurve"], &[("IfcDraughtingCallout", "Contents")]),
    need(&["IfcMove"], &[("IfcRelAssignsToProcess", "RelatingProcess")]),
    NeedRow {
        unless: Some("Name"),
        ..need(&["IfcDocumentReference"], &[("IfcDocumentInformation", "DocumentReferences")])
    },
    NeedRow {
        unless: Some("Name"),
        ..need(&["IfcCoordinateReferenceSystem"], &[("IfcWellKnownText", "CoordinateReferenceSystem")])
    },
    NeedRow {
        unless: Some("AppliedValue"),
        ..need(&["IfcAppliedValue"], &[("IfcAppliedValueRelationship", "ComponentOfTotal")])
    },
];
