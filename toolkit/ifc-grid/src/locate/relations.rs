//! What the relationships say about elements. One pass over them is quicker than the model's inverse index.

use rustc_hash::FxHashMap;
use step_io::{Instance, InstanceId, Model};

/// Parts of parts that are followed to find a storey.
const DEEPEST: usize = 32;

pub(crate) struct Relations<'m> {
    model: &'m Model,
    /// By slot, one more than the slot of what contains it or what it is a part of.
    holders: Vec<u32>,
    /// By slot, what its own properties or else its type's say about bearing load.
    bearing: Vec<Option<bool>>,
}

fn each<'m>(model: &'m Model, entity: &str) -> impl Iterator<Item = Instance<'m>> + use<'m> {
    model.instances_of(entity).into_iter().flatten()
}

fn states_bearing(set: Instance) -> Option<bool> {
    let mut properties = set.attribute("HasProperties").instances();
    properties.find(|it| it.attribute("Name").as_str() == Some("LoadBearing"))?.attribute("NominalValue").as_bool()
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

    /// `definition` is a type or a set.
    fn of(&mut self, definition: Instance<'m>) -> Option<bool> {
        self.remembered(definition, |statements| {
            let mut sets = definition.attribute("HasPropertySets").instances();
            sets.find_map(|set| statements.remembered(set, |_| states_bearing(set)))
                .or_else(|| states_bearing(definition))
        })
    }
}

impl<'m> Relations<'m> {
    pub fn of(model: &'m Model) -> Self {
        let count = model.slot_count() as usize;
        let mut relations = Self { model, holders: vec![0; count], bearing: vec![None; count] };
        for [entity, whole, parts] in [
            ["IfcRelAggregates", "RelatingObject", "RelatedObjects"],
            ["IfcRelContainedInSpatialStructure", "RelatingStructure", "RelatedElements"],
        ] {
            for relationship in each(model, entity) {
                let whole = relationship.attribute(whole).as_instance().map_or(0, |it| it.slot() + 1);
                relationship
                    .attribute(parts)
                    .instances()
                    .for_each(|part| relations.holders[part.slot() as usize] = whole);
            }
        }
        let Some(wall) = model.schema().entity("IfcWall") else { return relations };
        let mut statements = Statements::default();
        // The occurrence's own sets come last, so they win.
        for (entity, attribute) in
            [("IfcRelDefinesByType", "RelatingType"), ("IfcRelDefinesByProperties", "RelatingPropertyDefinition")]
        {
            for relationship in each(model, entity) {
                let mut walls =
                    relationship.attribute("RelatedObjects").instances().filter(|it| it.entity().is_a(wall)).peekable();
                let mut definitions =
                    walls.peek().map(|_| relationship.attribute(attribute).instances()).into_iter().flatten();
                if let Some(bears) = definitions.find_map(|definition| statements.of(definition)) {
                    walls.for_each(|it| relations.bearing[it.slot() as usize] = Some(bears));
                }
            }
        }
        relations
    }

    pub fn is_load_bearing(&self, wall: Instance) -> bool {
        self.bearing[wall.slot() as usize] == Some(true)
    }

    /// Its storey, or else the nearest spatial element that it is in.
    pub fn storey(&self, element: Instance<'m>) -> Option<InstanceId> {
        let holder = |it: &Instance| self.model.by_slot(self.holders[it.slot() as usize].checked_sub(1)?);
        let holders = || std::iter::successors(holder(&element), holder).take(DEEPEST);
        let storey = holders().find(|it| it.entity().name() == "IfcBuildingStorey");
        storey.or_else(|| holders().find(|it| it.is_a("IfcSpatialStructureElement"))).map(Instance::id)
    }

    /// Doors, windows and spaces, each with an element that the model says it depends on.
    pub fn dependencies(&self) -> Vec<(InstanceId, InstanceId)> {
        let ends = |entity, names: [&'static str; 2]| {
            each(self.model, entity)
                .filter_map(move |it| it.attribute(names[0]).as_instance().zip(it.attribute(names[1]).as_instance()))
        };
        let hosts: FxHashMap<_, _> = ends("IfcRelVoidsElement", ["RelatedOpeningElement", "RelatingBuildingElement"])
            .map(|(opening, host)| (opening.id(), host))
            .collect();
        let fillings = ends("IfcRelFillsElement", ["RelatedBuildingElement", "RelatingOpeningElement"]);
        let fillings = fillings.filter_map(|(filling, opening)| Some((filling, *hosts.get(&opening.id())?)));
        let all = fillings.chain(ends("IfcRelSpaceBoundary", ["RelatingSpace", "RelatedBuildingElement"]));
        all.map(|(dependent, on)| (dependent.id(), on.id())).collect()
    }
}
