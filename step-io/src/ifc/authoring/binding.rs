//! Which of a crate's generated types play the parts that the helpers speak of.

use crate::{Binding, EntityType, IsA};

/// The schema of a crate of IFC bindings. Its models have the authoring helpers, and its views
/// [`ObjectView`](crate::ifc::ObjectView).
///
/// Only [`ifc_binding!`](crate::ifc_binding) implements it, so it may gain items in later versions.
pub trait IfcBinding: Binding {
    /// `IfcObjectDefinition`
    type Definition: EntityType;
    /// `IfcObject`
    type Object: EntityType;
    /// `IfcTypeObject`
    type TypeObject: EntityType;
    /// `IfcProduct`
    type Product: EntityType;
    /// `IfcElement`
    type Element: EntityType;
    /// `IfcOpeningElement`
    type Opening: EntityType;
    /// What can contain elements: `IfcSpatialElement`, or in IFC2X3 `IfcSpatialStructureElement`.
    type Spatial: EntityType;
    /// `IfcBuilding`
    type Building: EntityType;
    /// `IfcBuildingStorey`
    type Storey: EntityType;
    /// `IfcGroup`
    type Group: EntityType;
    /// `IfcMaterial`
    type Material: EntityType;
    /// `IfcMaterialLayerSet`
    type LayerSet: EntityType;
    /// `IfcMaterialSelect`
    type AnyMaterial;
    /// `IfcClassificationReference`
    type ClassificationReference: EntityType;
    /// `IfcOwnerHistory`
    type OwnerHistory: EntityType;
}

/// Implements [`IfcBinding`](crate::ifc::IfcBinding) for the `Schema` of generated bindings, in the module that
/// includes them. If the schema lacks an entity, the helpers that need it cannot be called, and the others work.
#[macro_export]
macro_rules! ifc_binding {
    () => {
        // The schema's own names hide those of the blocks around them.
        #[allow(unused_imports, dead_code)]
        const _: () = {
            $crate::ifc_binding!(@absent IfcObjectDefinition IfcObject IfcTypeObject IfcProduct IfcElement
                IfcOpeningElement IfcSpatialStructureElement IfcBuilding IfcBuildingStorey IfcGroup IfcMaterial
                IfcMaterialLayerSet IfcMaterialSelect IfcClassificationReference IfcOwnerHistory);
            {
                use self::*;
                type IfcSpatialElement = IfcSpatialStructureElement;
                {
                    use self::*;
                    $crate::ifc_binding!(@implement);
                }
            }
        };
    };
    (@absent $($name:ident)*) => {
        $(type $name = $crate::ifc::Absent<Schema>;)*
    };
    (@implement) => {
        impl $crate::ifc::IfcBinding for Schema {
            type Definition = IfcObjectDefinition;
            type Object = IfcObject;
            type TypeObject = IfcTypeObject;
            type Product = IfcProduct;
            type Element = IfcElement;
            type Opening = IfcOpeningElement;
            type Spatial = IfcSpatialElement;
            type Building = IfcBuilding;
            type Storey = IfcBuildingStorey;
            type Group = IfcGroup;
            type Material = IfcMaterial;
            type LayerSet = IfcMaterialLayerSet;
            type AnyMaterial = IfcMaterialSelect;
            type ClassificationReference = IfcClassificationReference;
            type OwnerHistory = IfcOwnerHistory;
        }
    };
}

/// A spatial element of the schema `S`. It says what [`IsA`] says, with a better message.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot contain anything: it is no spatial element of this model's schema",
    label = "give a storey, space, building or site here",
    note = "the element comes first and its container second; for a part of a whole use `add_part`, and for a \
            material `set_material`"
)]
pub trait IsSpatial<S> {}

#[diagnostic::do_not_recommend]
impl<S: IfcBinding, T: IsA<S::Spatial>> IsSpatial<S> for T {}

/// An opening of the schema `S`. It says what [`IsA`] says, with a better message.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be filled: it is no opening of this model's schema",
    label = "give an `IfcOpeningElement` here",
    note = "`add_opening` cuts one into a wall and gives its id"
)]
pub trait IsOpening<S> {}

#[diagnostic::do_not_recommend]
impl<S: IfcBinding, T: IsA<S::Opening>> IsOpening<S> for T {}
