//! Exchange views, and the part of a schema that one needs.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use toml::de::{DeTable, DeValue};

use crate::schema::{Attribute, EntityIndex, Role, Type, TypeBody, TypeIndex};
use crate::{Error, Schema, Source};

const KEYS: &str = "name, description, entities, attachments, property_sets or representations";

/// What an exchange needs, from a TOML file. `docs/views.md` describes the keys.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct View {
    /// Its name, or else that of its file.
    pub name: String,
    /// What it is for.
    pub description: String,
    /// The entities to keep, each with its subtypes.
    pub entities: Vec<String>,
    /// The entities that come along where they refer to something that is kept. `None` means all.
    pub attachments: Option<Vec<String>>,
    /// The names of the property sets to keep, in which `*` stands for any text. `None` means all.
    pub property_sets: Option<Vec<String>>,
    /// The identifiers of the representations to keep. `None` means all.
    pub representations: Option<Vec<String>>,
    path: PathBuf,
}

impl View {
    /// Reads a file.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::parse(&Source::read(path).map_err(Error::of_view)?)
    }

    /// Reads text that has a name for errors. A plain string is read by `text.parse::<View>()`.
    pub fn parse(source: &Source) -> Result<Self, Error> {
        let table = DeTable::parse(&source.text)
            .map_err(|error| source.error(error.span().map_or(0, |it| it.start), error.message()))?;
        let name = source.path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let mut view = Self { name, path: source.path.clone(), ..Self::default() };
        for (key, value) in table.get_ref() {
            let wrong = |wanted: &str| source.error(value.span().start, format!("`{key}` takes {wanted}"));
            let text = |value: &DeValue| value.as_str().map(str::to_owned);
            let one = || text(value.get_ref()).ok_or_else(|| wrong("a string"));
            let members = value
                .get_ref()
                .as_array()
                .and_then(|all| all.iter().map(|it| text(it.get_ref())).collect::<Option<Vec<_>>>());
            let many = members.ok_or_else(|| wrong("a list of strings"));
            match key.get_ref().as_ref() {
                "name" => view.name = one()?,
                "description" => view.description = one()?,
                "entities" => view.entities = many?,
                "attachments" => view.attachments = Some(many?),
                "property_sets" => view.property_sets = Some(many?),
                "representations" => view.representations = Some(many?),
                _ => return Err(source.error(key.span().start, format!("unknown key; use {KEYS}"))),
            }
        }
        if view.entities.is_empty() { Err(view.error("it keeps nothing; list some `entities`")) } else { Ok(view) }
    }

    /// The entities that it names. A schema may lack some, so that one view serves several releases.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.entities.iter().chain(self.attachments.iter().flatten()).map(String::as_str)
    }

    fn error(&self, message: impl Into<String>) -> Error {
        Error::in_file(&self.path, message)
    }

    /// The smallest self-contained schema for the view's instances, as EXPRESS without rules.
    ///
    /// It has the named entities with their subtypes, their supertypes, and what their attributes can refer to.
    /// An attribute whose type is a supertype of a named entity admits only what is named.
    pub fn sub_schema(&self, schema: &Schema) -> Result<String, Error> {
        let named = |name: &str| schema.entities.iter().position(|it| it.name.eq_ignore_ascii_case(name));
        if !self.entities.iter().any(|name| named(name).is_some()) {
            return Err(self.error(format!("{} has none of its entities; check their spelling", schema.name)));
        }
        let listed: Vec<EntityIndex> = self.names().filter_map(named).collect();
        let kept = self.entities.iter().filter_map(|name| named(name));
        let general = kept.flat_map(|it| schema.entities[it].lineage.iter().rev().skip(1)).copied().collect();
        let (entities, opened, types, waiting) = Default::default();
        let mut part = Part { schema, general, entities, opened, types, waiting };
        listed.into_iter().for_each(|entity| part.open(entity));
        while let Some(next) = part.waiting.pop() {
            part.need(&next);
        }
        let types = part.types.iter().map(|&index| schema.outline_type(&schema.types[index]));
        // Derived attributes and inverses stay only where they need nothing further.
        let is_there = |attribute: &Attribute| match attribute.role {
            Role::Inverse { entity, .. } => part.entities.contains(&entity),
            _ => attribute.stored,
        };
        let entities = part.entities.iter().map(|&index| schema.outline_entity(index, &is_there));
        let name: String = self.name.chars().filter(|c| !c.is_control()).collect();
        let head = format!("-- The part of {0} that the view \"{name}\" needs.\n\nSCHEMA {0};\n", schema.name);
        Ok([head]
            .into_iter()
            .chain(types)
            .chain(entities)
            .chain(["\nEND_SCHEMA;\n".to_owned()])
            .collect::<Vec<_>>()
            .join("\n"))
    }
}

impl FromStr for View {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::parse(&Source::from_bytes("view", text.as_bytes())?)
    }
}

struct Part<'a> {
    schema: &'a Schema,
    /// The supertypes of the view's `entities`.
    general: BTreeSet<EntityIndex>,
    entities: BTreeSet<EntityIndex>,
    /// The entities that are there with all their subtypes.
    opened: BTreeSet<EntityIndex>,
    types: BTreeSet<TypeIndex>,
    waiting: Vec<Type>,
}

impl Part<'_> {
    fn add(&mut self, entity: EntityIndex) {
        for &index in &self.schema.entities[entity].lineage {
            let own = self.schema.entities[index].own.iter().filter(|it| it.stored);
            self.waiting
                .extend(self.entities.insert(index).then_some(own).into_iter().flatten().map(|it| it.ty.clone()));
        }
    }

    fn open(&mut self, entity: EntityIndex) {
        let mut waiting = vec![entity];
        while let Some(next) = waiting.pop() {
            if self.opened.insert(next) {
                self.add(next);
                waiting.extend(&self.schema.entities[next].subtypes);
            }
        }
    }

    fn need(&mut self, ty: &Type) {
        match *ty {
            Type::Entity(entity) if self.general.contains(&entity) => self.add(entity),
            Type::Entity(entity) => self.open(entity),
            Type::Aggregate(ref aggregate) => self.waiting.push(aggregate.element.clone()),
            Type::Named(index) if self.types.insert(index) => match &self.schema.types[index].body {
                TypeBody::Defined(underlying) => self.waiting.push(underlying.clone()),
                TypeBody::Select(members) => self.waiting.extend(members.iter().cloned()),
                TypeBody::Enumeration(_) => {}
            },
            _ => {}
        }
    }
}
