//! The resolved schema: every name replaced by an index, inheritance worked out.
//!
//! Entities and types are numbered alphabetically, those of a base schema first, so neither the layout of a file
//! nor an extension changes a number.

use super::scopes::Origin;
pub use crate::syntax::{AggregateKind, Simple};

pub type EntityIndex = usize;
pub type TypeIndex = usize;

#[derive(Clone, Debug, PartialEq)]
pub enum Type {
    Simple { kind: Simple, width: Option<u64>, fixed: bool },
    Entity(EntityIndex),
    Named(TypeIndex),
    Aggregate(Box<Aggregate>),
}

impl Type {
    pub fn as_entity(&self) -> Option<EntityIndex> {
        if let Self::Entity(index) = self { Some(*index) } else { None }
    }
}

/// A bound that depends on the instance is left open here; the syntax tree keeps its expression.
#[derive(Clone, Debug, PartialEq)]
pub struct Aggregate {
    pub kind: AggregateKind,
    pub lower: i64,
    pub upper: Option<i64>,
    pub optional: bool,
    pub unique: bool,
    pub element: Type,
}

#[derive(Clone, Debug)]
pub struct NamedType {
    pub name: String,
    pub origin: Origin,
    pub body: TypeBody,
}

/// Enumerations and selects include what `BASED_ON` adds.
#[derive(Clone, Debug)]
pub enum TypeBody {
    Defined(Type),
    Enumeration(Vec<String>),
    Select(Vec<Type>),
}

#[derive(Clone, Debug)]
pub struct Entity {
    pub name: String,
    pub origin: Origin,
    pub is_abstract: bool,
    pub supertypes: Vec<EntityIndex>,
    pub subtypes: Vec<EntityIndex>,
    /// Every supertype and then the entity itself, in the order their attributes have in a file.
    pub lineage: Vec<EntityIndex>,
    /// What this entity declares or redeclares.
    pub own: Vec<Attribute>,
    /// All attributes as they are in this entity, inherited ones first.
    pub attributes: Vec<Attribute>,
    pub unique: Vec<UniqueKey>,
}

/// Identifies an attribute through all its redeclarations.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct AttributeKey {
    /// The entity that first declares it.
    pub entity: EntityIndex,
    /// Its place in that entity's `own`.
    pub position: usize,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Attribute {
    pub key: AttributeKey,
    /// The entity whose declaration or redeclaration this is.
    pub owner: EntityIndex,
    pub name: String,
    pub ty: Type,
    pub role: Role,
    /// Whether records have a place for it: it is explicit, or was before a subtype derived it.
    pub stored: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    Required,
    Optional,
    Derived,
    Inverse { entity: EntityIndex, attribute: AttributeKey },
}

impl Attribute {
    pub fn is_explicit(&self) -> bool {
        matches!(self.role, Role::Required | Role::Optional)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct UniqueKey {
    pub label: String,
    pub attributes: Vec<AttributeKey>,
}

/// A constant whose value is known without a model.
#[derive(Clone, Debug)]
pub struct Constant {
    pub name: String,
    pub value: Literal,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Literal {
    Integer(i64),
    Real(f64),
    Boolean(bool),
    String(String),
}
