//! One set of bindings for several releases of a schema.
//!
//! The releases are merged by name into one schema that no file has. `step-io` finds its entities and attributes in a
//! model's own schema by the same names, so the two must agree on [`VARIANT_MARK`] and on what a rename means.

mod attributes;
mod builder;
mod inverses;
mod types;

use std::collections::{BTreeMap, HashMap};

pub use builder::UnionBuilder;
pub(crate) use builder::renames_of;

use crate::schema::{AttributeKey, Entity, EntityIndex, NamedType, Type, TypeIndex};
use crate::{Error, Schema};

/// Stands between an attribute's name and the last release in which it has a type that fits no later one.
const VARIANT_MARK: &str = "__";

/// An old name, `Entity` or `Entity.Attribute`, and the name that takes its place.
pub(crate) type Renames = [(String, String)];

/// The merged schema, and where its parts come from.
pub(crate) struct Union {
    pub schema: Schema,
    /// By entity, the releases that have it, each with its name there if that is another.
    pub entity_origins: Vec<String>,
    /// The same for the attributes that not all those releases have under this name.
    pub attribute_origins: HashMap<(EntityIndex, AttributeKey), String>,
}

/// A declaration of one release.
#[derive(Clone, Copy)]
struct Member {
    release: usize,
    index: usize,
}

struct Merger<'a> {
    releases: &'a [Schema],
    renames: &'a Renames,
    union: Union,
    /// By entity of the union, what it stands for, the newest first.
    members: Vec<Vec<Member>>,
    /// By release and its entity, that of the union.
    entity_of: Vec<Vec<EntityIndex>>,
    /// By release and its type, that of the union.
    type_of: Vec<Vec<TypeIndex>>,
}

/// Merges releases, of which the oldest comes first. Where they disagree on the hierarchy, the newest decides.
pub(crate) fn merge(name: &str, releases: &[Schema], renames: &Renames) -> Result<Union, Error> {
    let entity_name = |name: &str| renames.iter().find(|(old, _)| old == name).map_or(name, |(_, new)| new).to_owned();
    let entities = Grouped::new(releases, |release| release.entities.iter().map(|entity| &entity.name), entity_name);
    let types = Grouped::new(releases, |release| release.types.iter().map(|ty| &ty.name), str::to_owned);
    let schema = Schema { name: name.to_owned(), ..Schema::default() };
    let mut merger = Merger {
        releases,
        renames,
        union: Union { schema, entity_origins: Vec::new(), attribute_origins: HashMap::new() },
        members: entities.members,
        entity_of: entities.indexes,
        type_of: types.indexes,
    };
    merger.check_renames()?;
    merger.add_entities(entities.names);
    merger.add_types(&types.members);
    let top_down = merger.add_lineages()?;
    top_down.iter().for_each(|&entity| merger.add_attributes(entity));
    top_down.iter().for_each(|&entity| merger.add_inverses(entity));
    Ok(merger.union)
}

/// The declarations of all releases, by name and in alphabetical order.
struct Grouped {
    names: Vec<String>,
    members: Vec<Vec<Member>>,
    /// By release and declaration, the place of its group.
    indexes: Vec<Vec<usize>>,
}

impl Grouped {
    fn new<'s, N: Iterator<Item = &'s String>>(
        releases: &'s [Schema],
        names_in: impl Fn(&'s Schema) -> N,
        rename: impl Fn(&str) -> String,
    ) -> Self {
        let mut groups: BTreeMap<String, (String, Vec<Member>)> = BTreeMap::new();
        let mut indexes = Vec::new();
        for (release, schema) in releases.iter().enumerate() {
            let mut declarations: Vec<(usize, &String)> = names_in(schema).enumerate().collect();
            indexes.push(vec![0; declarations.len()]);
            // A release may have both names, and then the new one counts as the later.
            declarations.sort_by_key(|(_, name)| rename(name) == **name);
            for (index, name) in declarations {
                let name = rename(name);
                let group = groups.entry(name.to_ascii_lowercase()).or_default();
                group.0 = name;
                group.1.insert(0, Member { release, index });
            }
        }
        let (names, members): (Vec<_>, Vec<_>) = groups.into_values().unzip();
        for (group, members) in members.iter().enumerate() {
            members.iter().for_each(|member| indexes[member.release][member.index] = group);
        }
        Self { names, members, indexes }
    }
}

impl<'a> Merger<'a> {
    fn entity(&self, member: Member) -> &'a Entity {
        &self.releases[member.release].entities[member.index]
    }

    fn check_renames(&self) -> Result<(), Error> {
        let exists = |old: &str| {
            let (name, attribute) = old.split_once('.').map_or((old, None), |(name, own)| (name, Some(own)));
            let mut named = self.releases.iter().flat_map(|release| &release.entities).filter(|it| it.name == name);
            named.any(|entity| attribute.is_none_or(|name| entity.attributes.iter().any(|own| own.name == name)))
        };
        match self.renames.iter().find(|(old, _)| !exists(old)) {
            Some((old, _)) => {
                Err(Error::new(format!("no release has `{old}`, so it cannot be renamed; check its spelling")))
            }
            None => Ok(()),
        }
    }

    fn add_entities(&mut self, names: Vec<String>) {
        for (index, name) in names.into_iter().enumerate() {
            let members = &self.members[index];
            let newest = self.entity(members[0]);
            let supertypes = newest.supertypes.iter().map(|&supertype| self.entity_of[members[0].release][supertype]);
            let named = members.iter().map(|&member| (member.release, self.entity(member).name.as_str()));
            self.union.entity_origins.push(self.origins(named, &name));
            self.union.schema.entities.push(Entity {
                name,
                origin: newest.origin,
                is_abstract: members.iter().all(|&member| self.entity(member).is_abstract),
                supertypes: supertypes.filter(|&supertype| supertype != index).collect(),
                subtypes: Vec::new(),
                lineage: Vec::new(),
                own: Vec::new(),
                attributes: Vec::new(),
                unique: Vec::new(),
            });
        }
    }

    /// Such as "A (as `Old`), B", from releases with a name in each, the newest first.
    fn origins<'n>(&self, named: impl DoubleEndedIterator<Item = (usize, &'n str)>, name: &str) -> String {
        let origin = |(release, own): (usize, &str)| match own == name {
            true => self.releases[release].name.clone(),
            false => format!("{} (as `{own}`)", self.releases[release].name),
        };
        let mut origins: Vec<String> = named.rev().map(origin).collect();
        origins.dedup();
        origins.join(", ")
    }

    fn add_types(&mut self, groups: &[Vec<Member>]) {
        for members in groups {
            let newest = &self.releases[members[0].release].types[members[0].index];
            let body = self.body(members[0]);
            self.union.schema.types.push(NamedType { name: newest.name.clone(), origin: newest.origin, body });
        }
        for (index, members) in groups.iter().enumerate() {
            members[1..].iter().for_each(|&older| self.widen_body(index, self.body(older)));
        }
    }

    /// Gives the entities so that each comes after its supertypes.
    fn add_lineages(&mut self) -> Result<Vec<EntityIndex>, Error> {
        let entities = &mut self.union.schema.entities;
        for index in 0..entities.len() {
            entities[index].supertypes.clone().into_iter().for_each(|parent| entities[parent].subtypes.push(index));
        }
        let mut order: Vec<EntityIndex> =
            (0..entities.len()).filter(|&it| entities[it].supertypes.is_empty()).collect();
        let mut done = 0;
        while let Some(&index) = order.get(done) {
            done += 1;
            let mut lineage = Vec::new();
            for &ancestor in entities[index].supertypes.iter().flat_map(|&parent| &entities[parent].lineage) {
                lineage.extend((!lineage.contains(&ancestor)).then_some(ancestor));
            }
            lineage.push(index);
            entities[index].lineage = lineage;
            let is_ready = |child: &&EntityIndex| {
                entities[**child].supertypes.iter().all(|&parent| !entities[parent].lineage.is_empty())
            };
            order.extend(entities[index].subtypes.iter().filter(is_ready));
        }
        match entities.iter().find(|entity| entity.lineage.is_empty()) {
            Some(entity) => Err(Error::new(format!("the renames make `{}` its own supertype; drop one", entity.name))),
            None => Ok(order),
        }
    }

    /// A type of a release, in the union's numbers.
    fn translate(&self, release: usize, ty: &Type) -> Type {
        match ty {
            &Type::Entity(index) => Type::Entity(self.entity_of[release][index]),
            &Type::Named(index) => Type::Named(self.type_of[release][index]),
            Type::Aggregate(aggregate) => {
                let mut aggregate = aggregate.clone();
                aggregate.element = self.translate(release, &aggregate.element);
                Type::Aggregate(aggregate)
            }
            Type::Simple { .. } => ty.clone(),
        }
    }
}
