//! An object's type, material and place in the structure.

use std::collections::HashSet;

use super::ties::{Bond, Composition, Ties};
use crate::{Instance, Model};

/// The attributes that lead from a material usage, set or list down to materials.
const MATERIAL_PARTS: [&str; 8] = [
    "ForLayerSet",
    "ForProfileSet",
    "ForProfileEndSet",
    "MaterialLayers",
    "MaterialProfiles",
    "MaterialConstituents",
    "Materials",
    "Material",
];

impl<'m> Instance<'m> {
    /// The type of an occurrence, such as a wall's `IfcWallType`.
    pub fn type_object(self) -> Option<Instance<'m>> {
        self.related("IfcRelDefinesByType", "RelatingType")
    }

    /// What the object is made of, as the file says it: a material, a list, a set or a usage. An occurrence
    /// without one has its type's.
    pub fn material(self) -> Option<Instance<'m>> {
        let own = |object: Self| object.related("IfcRelAssociatesMaterial", "RelatingMaterial");
        own(self).or_else(|| own(self.type_object()?))
    }

    /// Each `IfcMaterial` in its [`material`](Self::material), once, in the order of the layers.
    pub fn materials(self) -> Vec<Instance<'m>> {
        let (mut found, mut seen, mut pending) = (Vec::new(), HashSet::new(), Vec::from_iter(self.material()));
        while let Some(next) = pending.pop() {
            if seen.insert(next.slot) {
                found.extend(next.is_a("IfcMaterial").then_some(next));
                let parts: Vec<_> = MATERIAL_PARTS.iter().flat_map(|name| next.attribute(name).instances()).collect();
                pending.extend(parts.into_iter().rev());
            }
        }
        found
    }

    /// What it is directly in or part of: its spatial container, its whole, the opening it fills, or the element
    /// that it is an opening or port of.
    pub fn parent(self) -> Option<Instance<'m>> {
        self.hierarchy().find_map(|composition| composition.whole_of(self))
    }

    /// The objects whose [`parent`](Self::parent) it is: first its parts, then what it contains.
    pub fn children(self) -> Vec<Instance<'m>> {
        let mut seen = HashSet::new();
        let of_parts = self.hierarchy().filter(|composition| composition.bond != Bond::Contents);
        let all = of_parts.chain(self.containment()).flat_map(|composition| composition.parts_of(self));
        all.filter(|child| seen.insert(child.slot) && child.parent() == Some(self)).collect()
    }

    /// The spatial element, such as a storey, that contains it or the nearest of its parents.
    pub fn container(self) -> Option<Instance<'m>> {
        let containment = self.containment()?;
        let mut seen = HashSet::new();
        let ancestors = std::iter::successors(Some(self), |object| object.parent());
        ancestors.take_while(|object| seen.insert(object.slot)).find_map(|object| containment.whole_of(object))
    }

    /// The compositions that make one object the parent of another.
    fn hierarchy(self) -> impl Iterator<Item = &'static Composition> {
        Ties::of(self.model.schema()).compositions().iter().filter(|composition| composition.bond != Bond::Members)
    }

    fn containment(self) -> Option<&'static Composition> {
        self.hierarchy().find(|composition| composition.bond == Bond::Contents)
    }

    fn related(self, relationship: &str, attribute: &str) -> Option<Instance<'m>> {
        self.referrers(relationship, "RelatedObjects")
            .find_map(|relationship| relationship.attribute(attribute).as_instance())
    }
}

impl Model {
    /// The `IfcProject`, or the first if there are several.
    pub fn project(&self) -> Option<Instance<'_>> {
        self.each_of("IfcProject").next()
    }

    /// The hierarchy in reading order, each object with its depth: each project with all its
    /// [`children`](Instance::children), then the products that no project reaches.
    pub fn spatial_tree(&self) -> Vec<(usize, Instance<'_>)> {
        let (mut tree, mut seen) = (Vec::new(), HashSet::new());
        let unparented = self.each_of("IfcProduct").filter(|product| product.parent().is_none());
        // What is left after those is in or below a cycle.
        for root in self.each_of("IfcProject").chain(unparented).chain(self.each_of("IfcProduct")) {
            let mut pending = vec![(0, root)];
            while let Some((depth, object)) = pending.pop() {
                if seen.insert(object.slot) {
                    tree.push((depth, object));
                    pending.extend(object.children().into_iter().rev().map(|child| (depth + 1, child)));
                }
            }
        }
        tree
    }

    /// Whether there is an instance of an entity, subtypes aside, that the schema may lack.
    pub(super) fn has_exactly(&self, entity: &str) -> bool {
        self.schema().entity(entity).is_some_and(|entity| self.exactly(entity).next().is_some())
    }

    /// The instances of an entity that the schema may lack.
    pub(super) fn each_of(&self, entity: &str) -> impl Iterator<Item = Instance<'_>> + use<'_> {
        self.schema().entity(entity).map(|entity| self.extent(entity)).into_iter().flatten()
    }
}
