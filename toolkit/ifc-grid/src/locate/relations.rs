//! What the relationships say about elements. One pass over them is quicker than the model's inverse index.

use ifc_any::all;
use ifc_any::prelude::*;
use rustc_hash::FxHashMap;
use step_io::{Model, View};

use crate::views::{field, is_a, members};

/// Parts of parts that are followed to find a storey.
const DEEPEST: usize = 32;

pub(crate) struct Relations<'m> {
    model: &'m Model,
    /// By slot, one more than the slot of what contains it or what it is a part of.
    holders: Vec<u32>,
    /// By slot, what its own properties or else its type's say about bearing load.
    bearing: Vec<Option<bool>>,
}

fn states_bearing(set: IfcPropertySetDefinitionRef) -> Option<bool> {
    let mut properties = members(set.downcast::<IfcPropertySet>()?.has_properties());
    let property = properties.find(|property| property.name().is_ok_and(|name| name == "LoadBearing"))?;
    match property.downcast::<IfcPropertySingleValue>()?.nominal_value()? {
        IfcValueRef::IfcBoolean(bears) => Some(bears.0),
        IfcValueRef::IfcLogical(bears) => bears.0.to_bool(),
        _ => None,
    }
}

/// What property sets and types say about bearing load. Each is read once, since any number of walls may share it.
#[derive(Default)]
struct Statements<'m>(FxHashMap<Instance<'m>, Option<bool>>);

impl<'m> Statements<'m> {
    fn remembered(&mut self, definition: Instance<'m>, read: impl FnOnce(&mut Self) -> Option<bool>) -> Option<bool> {
        if let Some(&known) = self.0.get(&definition) {
            return known;
        }
        let bears = read(self);
        self.0.insert(definition, bears);
        bears
    }

    fn of_set(&mut self, set: IfcPropertySetDefinitionRef<'m>) -> Option<bool> {
        self.remembered(set.instance(), |_| states_bearing(set))
    }

    fn of_sets(&mut self, sets: IfcPropertySetDefinitionSelectRef<'m>) -> Option<bool> {
        match sets {
            IfcPropertySetDefinitionSelectRef::IfcPropertySetDefinition(set) => self.of_set(set),
            IfcPropertySetDefinitionSelectRef::IfcPropertySetDefinitionSet(sets) => {
                sets.iter().find_map(|set| self.of_set(set))
            }
        }
    }

    fn of_type(&mut self, wall_type: IfcTypeObjectRef<'m>) -> Option<bool> {
        self.remembered(wall_type.instance(), |statements| {
            wall_type.has_property_sets()?.iter().find_map(|set| statements.of_set(set))
        })
    }
}

impl<'m> Relations<'m> {
    pub fn of(model: &'m Model) -> Self {
        let count = model.slot_count() as usize;
        let mut relations = Self { model, holders: vec![0; count], bearing: vec![None; count] };
        for aggregation in all::<IfcRelAggregates>(model) {
            relations.note_holder(aggregation.relating_object().ok(), members(aggregation.related_objects()));
        }
        for containment in all::<IfcRelContainedInSpatialStructure>(model) {
            relations.note_holder(containment.relating_structure().ok(), members(containment.related_elements()));
        }
        let mut statements = Statements::default();
        for typing in all::<IfcRelDefinesByType>(model) {
            relations
                .note_bearing(members(typing.related_objects()), || statements.of_type(typing.relating_type().ok()?));
        }
        // The occurrence's own sets come last, so they win.
        for definition in all::<IfcRelDefinesByProperties>(model) {
            let bears = || statements.of_sets(definition.relating_property_definition().ok()?);
            relations.note_bearing(members(definition.related_objects()), bears);
        }
        relations
    }

    fn note_holder(&mut self, whole: Option<impl View<'m>>, parts: impl Iterator<Item = impl View<'m>>) {
        let holder = whole.map_or(0, |whole| whole.instance().slot() + 1);
        parts.for_each(|part| self.holders[part.instance().slot() as usize] = holder);
    }

    /// `bears` is asked only if there is a wall among the objects.
    fn note_bearing(&mut self, objects: impl Iterator<Item = impl View<'m>>, bears: impl FnOnce() -> Option<bool>) {
        let mut walls = objects.map(View::instance).filter(|&object| is_a::<IfcWall>(object)).peekable();
        if let Some(bears) = walls.peek().and_then(|_| bears()) {
            walls.for_each(|wall| self.bearing[wall.slot() as usize] = Some(bears));
        }
    }

    pub fn is_load_bearing(&self, wall: Instance) -> bool {
        self.bearing[wall.slot() as usize] == Some(true)
    }

    /// Its storey, or else the nearest spatial element that it is in.
    pub fn storey(&self, element: Instance<'m>) -> Option<InstanceId> {
        let holder = |part: &Instance| self.model.by_slot(self.holders[part.slot() as usize].checked_sub(1)?);
        let holders = || std::iter::successors(holder(&element), holder).take(DEEPEST);
        let storey = holders().find(|&holder| is_a::<IfcBuildingStorey>(holder));
        storey.or_else(|| holders().find(|&holder| is_a::<IfcSpatialStructureElement>(holder))).map(Instance::id)
    }

    /// Doors, windows and spaces, each with an element that the model says it depends on.
    pub fn dependencies(&self) -> Vec<(InstanceId, InstanceId)> {
        let hosts: FxHashMap<InstanceId, InstanceId> = all::<IfcRelVoidsElement>(self.model)
            .filter_map(|voiding| {
                let opening = voiding.related_opening_element().ok()?;
                Some((opening.id().into(), voiding.relating_building_element().ok()?.id().into()))
            })
            .collect();
        let fillings = all::<IfcRelFillsElement>(self.model).filter_map(|filling| {
            let host = hosts.get(&filling.relating_opening_element().ok()?.id().into())?;
            Some((filling.related_building_element().ok()?.id().into(), *host))
        });
        let spaces = all::<IfcRelSpaceBoundary>(self.model).filter_map(|boundary| {
            let space = field!(boundary.relating_space).link().ok()?;
            Some((space.id(), boundary.related_building_element()?.id().into()))
        });
        fillings.chain(spaces).collect()
    }
}
