//! The helpers as methods of a typed model. Each only states its types and calls the untyped code.

use super::change_entity::{change_entity, entity_in};
use super::duplicate::duplicate;
use super::materials::Layer;
use super::remove_property::remove_property;
use super::{IfcBinding, IsOpening, IsSpatial, Solid};
use super::{body, classification, colour, groups, materials, openings, placing, structure, types};
use crate::ifc::Transform;
use crate::{Concrete, Id, IsA, Result, TypedModel};

/// # Authoring
///
/// Each helper is one step to undo, and one that fails changes nothing. Lengths are in the model's unit, as those of
/// a [`Transform`] are: nothing is converted.
///
/// ```
/// use step_io::ifc::{IfcBinding, Solid};
/// use step_io::{Id, Result, TypedModel};
///
/// // With one crate's types, `wall` is an `Id<IfcWall>` and the bounds fall away.
/// fn two_walls<S: IfcBinding, W>(model: &mut TypedModel<S>, wall: Id<W>) -> Result<()>
/// where
///     W: step_io::IsA<S::Product> + step_io::IsA<S::Element>,
/// {
///     model.set_body(wall, &Solid::cuboid([5.0, 0.3, 3.0]))?;
///     model.add_opening(wall, &Solid::cuboid([0.9, 0.3, 2.1]).at([1.0, 0.0, 0.0]))?;
///     let twin = model.duplicate(wall)?;
///     model.move_by(twin, [0.0, 4.0, 0.0])
/// }
/// ```
impl<S: IfcBinding> TypedModel<S> {
    /// The model's first owner history, or a new one. In IFC2X3 the `new` of every rooted entity takes one.
    pub fn owner_history(&mut self) -> Result<Id<S::OwnerHistory>> {
        super::owner_history(self.as_mut()).map(Id::new)
    }

    /// Adds a storey whose origin is `elevation` above the building's.
    pub fn add_storey(
        &mut self,
        building: Id<impl IsA<S::Building>>,
        name: &str,
        elevation: f64,
    ) -> Result<Id<S::Storey>> {
        structure::add_storey(self.as_mut(), building.0, name, elevation).map(Id::new)
    }

    /// Puts a product into a storey or another spatial element, and takes it out of any other.
    ///
    /// It stays where it is in the world, and moves with the container from now on. Doors and windows that were in
    /// the same container go along. Fails for a spatial element, an opening, a port, or a part of a whole.
    pub fn set_container(&mut self, product: Id<impl IsA<S::Product>>, container: Id<impl IsSpatial<S>>) -> Result<()> {
        structure::set_container(self.as_mut(), product.0, container.0)
    }

    /// Makes an element a part of another, or a spatial element a part of another or of the project.
    ///
    /// It stays where it is in the world. It leaves its container and any other whole, and moves with this one.
    pub fn add_part(&mut self, whole: Id<impl IsA<S::Definition>>, part: Id<impl IsA<S::Product>>) -> Result<()> {
        structure::add_part(self.as_mut(), whole.0, part.0)
    }

    /// Takes a part out of its whole, and puts it into the container that it was in through that. It does not move.
    pub fn remove_part(&mut self, part: Id<impl IsA<S::Element>>) -> Result<()> {
        structure::remove_part(self.as_mut(), part.0)
    }

    /// Puts a product at this place in the world, as [`world_placement`](crate::Instance::world_placement) reads it.
    /// What follows is as for [`move_by`](Self::move_by).
    pub fn set_world_placement(&mut self, product: Id<impl IsA<S::Product>>, world: &Transform) -> Result<()> {
        placing::set_world_placement(self.as_mut(), product.0, world)
    }

    /// Moves a product along the world's axes.
    ///
    /// What is placed relative to it follows. Nothing else moves, even if it has the same placement or points. A
    /// storey's `Elevation` follows, and a product on a grid leaves the grid. Fails for one on an alignment.
    pub fn move_by(&mut self, product: Id<impl IsA<S::Product>>, offset: [f64; 3]) -> Result<()> {
        placing::move_by(self.as_mut(), product.0, offset)
    }

    /// Gives a product this body in the place of any other. One without a placement gets one at its parent's origin.
    ///
    /// The new body has the layer of the old, and its style if that had only one. Other representations stay.
    pub fn set_body(&mut self, product: Id<impl IsA<S::Product>>, solid: &Solid) -> Result<()> {
        body::set_body(self.as_mut(), product.0, solid)
    }

    /// Replaces the styles of a product's body by one colour: red, green and blue from 0 to 1.
    ///
    /// Fails if it has no body, or if the colours of mapped geometry or of single faces would hide this one.
    pub fn set_colour(&mut self, product: Id<impl IsA<S::Product>>, colour: [f64; 3]) -> Result<()> {
        colour::set_colour(self.as_mut(), product.0, colour)
    }

    /// Cuts a solid, in the element's coordinates, out of an element. The opening's origin is the solid's.
    pub fn add_opening(&mut self, element: Id<impl IsA<S::Element>>, solid: &Solid) -> Result<Id<S::Opening>> {
        openings::add_opening(self.as_mut(), element.0, solid).map(Id::new)
    }

    /// Puts a door, window or other element at the origin of an opening, and into the container of the opening's
    /// element. It leaves any other opening.
    pub fn fill(&mut self, opening: Id<impl IsOpening<S>>, element: Id<impl IsA<S::Element>>) -> Result<()> {
        openings::fill(self.as_mut(), opening.0, element.0)
    }

    /// Gives an object this type in the place of any other. Its shape stays. Fails if the type is for another entity.
    pub fn set_type(
        &mut self,
        object: Id<impl IsA<S::Object>>,
        type_object: Id<impl IsA<S::TypeObject>>,
    ) -> Result<()> {
        types::set_type(self.as_mut(), object.0, Some(type_object.0))
    }

    /// Parts an object from its type, which stays in the model.
    pub fn clear_type(&mut self, object: Id<impl IsA<S::Object>>) -> Result<()> {
        types::set_type(self.as_mut(), object.0, None)
    }

    /// Gives an element or a type a material, list, set or usage in the place of any other.
    ///
    /// A wall, slab or plate gets a layer set through a usage, which keeps the direction and offset of its last.
    pub fn set_material(
        &mut self,
        object: Id<impl IsA<S::Definition>>,
        material: Id<impl IsA<S::AnyMaterial>>,
    ) -> Result<()> {
        materials::set_material(self.as_mut(), object.0, Some(material.0))
    }

    /// Makes a layer set of these materials and thicknesses, and gives it to an element or a type. Pass the result
    /// to [`set_material`](Self::set_material) to share it. The body is not changed.
    pub fn set_material_layers(
        &mut self,
        object: Id<impl IsA<S::Definition>>,
        layers: &[(Id<S::Material>, f64)],
    ) -> Result<Id<S::LayerSet>> {
        let layers: Vec<_> =
            layers.iter().map(|&(material, thickness)| Layer { material: material.0, thickness }).collect();
        materials::set_layers(self.as_mut(), object.0, &layers).map(Id::new)
    }

    /// Parts an element or a type from its own material, which stays in the model.
    pub fn clear_material(&mut self, object: Id<impl IsA<S::Definition>>) -> Result<()> {
        materials::set_material(self.as_mut(), object.0, None)
    }

    /// The reference with this code in the classification system of this name. What the model lacks is added.
    ///
    /// It searches the model's references, so keep the id for many objects.
    pub fn classification_reference(&mut self, system: &str, code: &str) -> Result<Id<S::ClassificationReference>> {
        classification::reference(self.as_mut(), system, code).map(Id::new)
    }

    /// Gives an object or a type a classification reference, beside those that it has.
    pub fn classify(
        &mut self,
        object: Id<impl IsA<S::Definition>>,
        reference: Id<S::ClassificationReference>,
    ) -> Result<()> {
        classification::classify(self.as_mut(), object.0, reference.0)
    }

    /// Takes one of its own classification references from an object or a type.
    pub fn unclassify(
        &mut self,
        object: Id<impl IsA<S::Definition>>,
        reference: Id<S::ClassificationReference>,
    ) -> Result<()> {
        classification::unclassify(self.as_mut(), object.0, reference.0)
    }

    /// Adds a member to a group, system or zone. Fails if a group would be in itself, or a zone hold an element.
    pub fn add_to_group(&mut self, member: Id<impl IsA<S::Definition>>, group: Id<impl IsA<S::Group>>) -> Result<()> {
        groups::add_to_group(self.as_mut(), member.0, group.0)
    }

    /// Takes a member out of a group. Fails for the last one in IFC2X3, which has no empty groups.
    pub fn remove_from_group(
        &mut self,
        member: Id<impl IsA<S::Definition>>,
        group: Id<impl IsA<S::Group>>,
    ) -> Result<()> {
        groups::remove_from_group(self.as_mut(), member.0, group.0)
    }

    /// Takes a property or quantity from an object or a type, and says whether it had one. No other object changes.
    ///
    /// An emptied set goes. If the object overrode its type's value, it has that again. Fails if the property is
    /// only the type's.
    pub fn remove_property(&mut self, object: Id<impl IsA<S::Definition>>, set: &str, name: &str) -> Result<bool> {
        remove_property(self.as_mut(), object.0, set, name)
    }

    /// Adds a twin of a product at the same place, which can be changed and moved alone.
    ///
    /// Its placement, shapes, sets, parts, ports, contents, openings and their fillings are copies, with new
    /// GlobalIds. It shares the original's type, material, styles, layers, container or whole, groups and
    /// classifications. It has no connection to anything that was not copied, and a door's twin fills no opening.
    pub fn duplicate<T: IsA<S::Product>>(&mut self, product: Id<T>) -> Result<Id<T>> {
        duplicate(self.as_mut(), product.0).map(Id::new)
    }

    /// Makes an element, a spatial element or a type one of another entity of its kind, as in
    /// `model.change_entity::<IfcWall>(proxy)`. The old id is stale afterwards.
    ///
    /// It keeps its GlobalId, its values and all that refers to it. Fails, saying what is in the way, if the new
    /// entity cannot hold a value or does not suit the object's type or material.
    pub fn change_entity<T>(&mut self, object: Id<impl IsA<S::Definition>>) -> Result<Id<T>>
    where
        T: Concrete + IsA<S::Definition>,
    {
        let entity = entity_in::<T>(self.as_ref())?;
        change_entity(self.as_mut(), object.0, entity).map(Id::new)
    }
}
