//! Strings that name a type, such as `'IFC4.IfcWall'`, or a role, such as `'IFC4.IfcRelAggregates.RelatingObject'`.

mod releases;

use step_io::ifc::Release;
use step_io::schema::{Attribute, Entity, Schema, Type};

use crate::mistakes::{alternatives, respelling};
use crate::program::{Key, Program};
use crate::run::{Access, Value};

/// The names that `TYPEOF` gives without a schema in front.
const SIMPLE_TYPES: [&str; 11] =
    ["ARRAY", "BAG", "BINARY", "BOOLEAN", "INTEGER", "LIST", "LOGICAL", "NUMBER", "REAL", "SET", "STRING"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum NameKind {
    Type,
    Role,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Author {
    Schema,
    /// A user may put any release of IFC in front of a name.
    User,
}

/// An attribute, as held by instances of one entity.
pub struct Role {
    pub entity: &'static Entity,
    pub attribute: &'static Attribute,
}

pub struct SchemaNames<'a> {
    program: &'a Program,
    schema: &'a Schema,
}

fn quoted(text: &str) -> String {
    Value::String(text, None).to_string()
}

impl<'a> SchemaNames<'a> {
    pub fn new(program: &'a Program, schema: &'a Schema) -> Self {
        Self { program, schema }
    }

    pub fn is_ifc(&self) -> bool {
        self.schema.entity("IfcRoot").is_some()
    }

    /// Whether this schema lacks the name, and another release of IFC has it.
    pub fn is_of_another_release(&self, name: &str) -> bool {
        self.is_ifc() && self.named(name).is_none() && !releases::with_name(name).is_empty()
    }

    fn named(&self, name: &str) -> Option<Type> {
        self.schema.entity(name).map(Type::Entity).or_else(|| self.schema.named_type(name))
    }

    pub fn type_of_this_schema(&self, text: &str, author: Author) -> Option<Type> {
        let (prefix, name) = text.split_once('.')?;
        let ty = self.named(name)?;
        let is_release = author == Author::User && Release::nearest(prefix).is_some();
        (is_release || self.program.qualified_name(ty, self.schema).eq_ignore_ascii_case(text)).then_some(ty)
    }

    /// The name as `TYPEOF` or `ROLESOF` gives it, if either does.
    pub fn standard_spelling(&self, text: &str, kind: NameKind, author: Author) -> Option<String> {
        match kind {
            NameKind::Type => match self.type_of_this_schema(text, author) {
                Some(ty) => Some(self.program.qualified_name(ty, self.schema)),
                None => SIMPLE_TYPES.into_iter().find(|simple| simple.eq_ignore_ascii_case(text)).map(str::to_owned),
            },
            NameKind::Role => {
                let (entity, attribute) = text.rsplit_once('.')?;
                let Type::Entity(entity) = self.type_of_this_schema(entity, author)? else { return None };
                let attribute = entity.attribute(attribute)?;
                let is_declarer = attribute.declared_by().index() == entity.index();
                is_declarer.then(|| self.program.qualified_role(attribute, self.schema))
            }
        }
    }

    /// The standard spelling of a name in a user's rule, `None` if it belongs to another release, or else the mistake.
    pub fn check(&self, text: &str, kind: NameKind) -> Result<Option<String>, String> {
        if let Some(name) = self.standard_spelling(text, kind, Author::User) {
            return Ok(Some(name));
        }
        let meant = match kind {
            NameKind::Type => self.declared(text)?.map(|ty| self.program.qualified_name(ty, self.schema)),
            NameKind::Role => self.role(text)?.map(|role| self.program.qualified_role(role.attribute, self.schema)),
        };
        let function = if kind == NameKind::Type { "TYPEOF" } else { "ROLESOF" };
        meant.map_or(Ok(None), |meant| Err(format!("{function} never gives {}; write '{meant}'", quoted(text))))
    }

    /// The type after the last point. `None` if it is not in this schema, but in the release that stands in front.
    fn declared(&self, text: &str) -> Result<Option<Type>, String> {
        let (prefix, name) = text.rsplit_once('.').unwrap_or(("", text));
        if let Some(ty) = self.named(name) {
            return Ok(Some(ty));
        }
        let releases = if self.is_ifc() { releases::with_name(name) } else { &[] };
        if Release::nearest(prefix).is_some_and(|release| releases.contains(&release)) {
            return Ok(None);
        }
        let remedy = match releases.first() {
            Some(release) => format!("if the rule is also for {release}, put that release in front of the name"),
            None if SIMPLE_TYPES.iter().any(|simple| simple.eq_ignore_ascii_case(name)) => {
                "write a simple type without a schema in front".to_owned()
            }
            None => self.respelling(name),
        };
        Err(format!("{} names no entity or type of {}; {remedy}", quoted(text), self.schema.name()))
    }

    /// The remedy for the name of an entity or type that is not there.
    pub fn respelling(&self, name: &str) -> String {
        let entities = self.schema.entities().iter().map(Entity::name);
        let types = self.schema.types().iter().filter_map(|ty| -> Option<&str> { ty.name() });
        respelling(name, entities.chain(types).chain(SIMPLE_TYPES)).unwrap_or_else(|| "check the spelling".to_owned())
    }

    /// The role that a user's rule gives `USEDIN`, `None` if it belongs to another release, or else the mistake.
    pub fn role(&self, text: &str) -> Result<Option<Role>, String> {
        let no_role = || format!("{} is no role; write '{}.ENTITY.ATTRIBUTE'", quoted(text), self.schema.name());
        let (holder, name) = text.rsplit_once('.').ok_or_else(no_role)?;
        if !holder.contains('.') && self.named(holder).is_none() {
            return Err(no_role());
        }
        let entity = match self.declared(holder)? {
            Some(Type::Entity(entity)) => entity,
            Some(_) => return Err(no_role()),
            None => return Ok(None),
        };
        if let Some(attribute) = entity.attribute(name) {
            return Ok(Some(Role { entity, attribute }));
        }
        if Access::find(entity, &Key::Name(name.to_owned())).number().is_some() {
            let remedy = "name the explicit attribute that holds the reference";
            return Err(format!(
                "{} of {} is inverse or derived, so it is no role; {remedy}",
                quoted(name),
                entity.name()
            ));
        }
        let known: Vec<&str> = entity.attributes().iter().rev().map(Attribute::name).collect();
        let remedy = respelling(name, known.iter().copied());
        let remedy = remedy.unwrap_or_else(|| format!("write one of its attributes: {}", alternatives(&known)));
        Err(format!("{} has no attribute {}; {remedy}", entity.name(), quoted(name)))
    }
}
