//! What a user would say about each object. This is written without the table of ties, so that it can fault it.

use std::collections::{BTreeSet, HashMap};
use std::hash::{DefaultHasher, Hash, Hasher};

use step_io::ifc::{Transform, Units};
use step_io::{Instance, Model, ValueRef};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Aspect {
    Attributes,
    Container,
    Properties,
    Type,
    Material,
    Shape,
    /// The styles and layers of its shapes, and the styles and properties of its materials.
    Looks,
}

pub const ASPECTS: [Aspect; 7] = [
    Aspect::Attributes,
    Aspect::Container,
    Aspect::Properties,
    Aspect::Type,
    Aspect::Material,
    Aspect::Shape,
    Aspect::Looks,
];

/// Entities that describe a shape or material, each with its attribute that points at that.
const LOOKS: [(&str, &str); 6] = [
    ("IfcStyledItem", "Item"),
    ("IfcPresentationLayerAssignment", "AssignedItems"),
    ("IfcIndexedColourMap", "MappedTo"),
    ("IfcIndexedTextureMap", "MappedTo"),
    ("IfcMaterialDefinitionRepresentation", "RepresentedMaterial"),
    ("IfcMaterialProperties", "Material"),
];

/// A hash of each thing that can be said about one aspect.
pub type Statements = BTreeSet<u64>;

fn hash(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

/// Reads facts. A statement comes out differently if it rests on a marked instance.
pub struct Facts<'m> {
    model: &'m Model,
    units: Units<'m>,
    marked: BTreeSet<u64>,
    contents: HashMap<Instance<'m>, u64>,
    looks: HashMap<Instance<'m>, Statements>,
}

impl<'m> Facts<'m> {
    pub fn new(model: &'m Model, marked: BTreeSet<u64>) -> Self {
        Self { model, units: model.units(), marked, contents: HashMap::new(), looks: HashMap::new() }
    }

    pub fn place(object: Instance) -> Option<Transform> {
        object.is_a("IfcProduct").then(|| object.world_placement().ok())?
    }

    /// By the number of each property, the size of its unit in SI.
    pub fn scales(&self, object: Instance<'m>) -> HashMap<(u64, &'m str), Option<f64>> {
        let properties = object.property_sets().into_iter().flat_map(|set| set.properties);
        let scale = |property: step_io::ifc::Property<'m>| property.unit(&self.units).and_then(|unit| unit.to_si(1.0));
        properties.map(|property| ((property.instance().number(), property.name()), scale(property))).collect()
    }

    pub fn georeference(&mut self) -> Statements {
        let all = |entity| self.model.instances_of(entity).into_iter().flatten();
        let is_map = |set: &Instance| set.attribute("Name").as_str().is_some_and(|name| name.starts_with("ePSet_Map"));
        let holders: Vec<_> = all("IfcCoordinateOperation").chain(all("IfcPropertySet").filter(is_map)).collect();
        holders.into_iter().map(|holder| self.values(holder, "")).collect()
    }

    pub fn about(&mut self, object: Instance<'m>, aspect: Aspect) -> Statements {
        let mut statements = match aspect {
            Aspect::Attributes => {
                let plain = object.attributes().filter(|(_, value)| value.is_set() && value.instances().count() == 0);
                [hash(plain.map(|(_, value)| value.to_string()).collect::<Vec<_>>())].into()
            }
            Aspect::Container => object.container().into_iter().map(|container| container.number()).collect(),
            Aspect::Properties => self.properties(object),
            Aspect::Type => object.type_object().into_iter().map(|type_object| type_object.number()).collect(),
            Aspect::Material => object.material().into_iter().map(|material| self.content(material)).collect(),
            Aspect::Shape => self.shape(object),
            Aspect::Looks => {
                let shown = object.attribute("Representation").instances().chain(object.material());
                shown.flat_map(|piece| self.looks(piece)).collect()
            }
        };
        if !self.marked.is_empty() {
            let marked = self.givers(object, aspect).into_iter().filter(|giver| self.marked.contains(&giver.number()));
            statements.extend(marked.map(|giver| hash(giver.number())));
        }
        statements
    }

    /// The instances through which an object has an aspect, apart from what the statements are made of.
    fn givers(&self, object: Instance<'m>, aspect: Aspect) -> Vec<Instance<'m>> {
        let objects: Vec<_> = match aspect {
            Aspect::Attributes => return vec![object],
            Aspect::Container => std::iter::successors(Some(object), |below| below.parent()).take(100).collect(),
            _ => [object].into_iter().chain(object.type_object()).collect(),
        };
        let kinds: &[&str] = match aspect {
            Aspect::Container => &["IfcRelDecomposes", "IfcRelConnects"],
            Aspect::Properties | Aspect::Type => &["IfcRelDefines"],
            Aspect::Material | Aspect::Looks => &["IfcRelDefinesByType", "IfcRelAssociatesMaterial"],
            _ => &["IfcRelVoidsElement", "IfcRelProjectsElement"],
        };
        let users = objects.iter().flat_map(|object| object.uses()).map(|used| used.instance);
        let relationships = users.filter(|user| kinds.iter().any(|kind| user.is_a(kind)));
        let with_ends = relationships.flat_map(|relationship| {
            let ends = relationship.attributes().filter_map(|(_, value)| value.as_instance());
            let sets = relationship.attribute("RelatingPropertyDefinition").instances();
            ends.chain(sets).chain([relationship])
        });
        let own = objects.iter().flat_map(|object| object.references());
        with_ends.chain(own).chain(objects.clone()).collect()
    }

    fn properties(&mut self, object: Instance<'m>) -> Statements {
        let mut statements = Statements::new();
        for set in object.property_sets() {
            for property in set.properties {
                let si_value = property.si_value(&self.units).map(f64::to_bits);
                statements.insert(hash((set.name, property.name(), self.values(property.instance(), ""), si_value)));
            }
        }
        statements
    }

    /// Each of its representations, with all the openings and projections that change it.
    fn shape(&mut self, object: Instance<'m>) -> Statements {
        let features = ["HasOpenings", "HasProjections"].into_iter().filter_map(|name| object.inverse(name).ok());
        let features: Vec<u64> = features.flatten().map(Instance::number).collect();
        let shapes = object.attribute("Representation").instances();
        let representations = shapes.flat_map(|shapes| shapes.attribute("Representations").instances());
        representations.map(|representation| hash((self.content(representation), &features))).collect()
    }

    fn looks(&mut self, piece: Instance<'m>) -> Statements {
        let is_bare = |piece: Instance| ["IfcPoint", "IfcDirection", "IfcLoop"].iter().any(|kind| piece.is_a(kind));
        if let Some(known) = self.looks.get(&piece) {
            return known.clone();
        }
        self.looks.insert(piece, Statements::new());
        let mut statements = Statements::new();
        for used in piece.uses() {
            let is_this = |(entity, name): &&(&str, &str)| {
                used.attribute.is_some_and(|attribute| attribute.name() == *name) && used.instance.is_a(entity)
            };
            if let Some((_, pointer)) = LOOKS.iter().find(is_this) {
                statements.insert(hash((piece.number(), self.values(used.instance, pointer))));
            }
        }
        for part in piece.references().into_iter().filter(|&part| !is_bare(part)) {
            statements.extend(self.looks(part));
        }
        self.looks.insert(piece, statements.clone());
        statements
    }

    /// A hash of all that an instance says, down to what has a GlobalId.
    pub fn content(&mut self, instance: Instance<'m>) -> u64 {
        if instance.is_a("IfcRoot") {
            return hash((instance.attribute("GlobalId").as_str(), self.marked.contains(&instance.number())));
        }
        if let Some(&known) = self.contents.get(&instance) {
            return known;
        }
        self.contents.insert(instance, 0);
        let content = self.values(instance, "");
        self.contents.insert(instance, content);
        content
    }

    fn values(&mut self, instance: Instance<'m>, left_out: &str) -> u64 {
        let mut hasher = DefaultHasher::new();
        (instance.entity().name(), self.marked.contains(&instance.number())).hash(&mut hasher);
        for (attribute, value) in instance.attributes() {
            if attribute.name() != left_out && attribute.name() != "OwnerHistory" {
                self.add(value, &mut hasher);
            }
        }
        hasher.finish()
    }

    fn add(&mut self, value: ValueRef<'m>, hasher: &mut DefaultHasher) {
        match value {
            ValueRef::Instance(target) => self.content(target).hash(hasher),
            ValueRef::Real(real) => real.to_bits().hash(hasher),
            ValueRef::Integer(whole) => whole.hash(hasher),
            ValueRef::List(members) => {
                members.len().hash(hasher);
                members.iter().for_each(|member| self.add(member, hasher));
            }
            other => other.to_string().hash(hasher),
        }
    }
}
