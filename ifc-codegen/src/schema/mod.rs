//! From syntax trees to one resolved schema.

mod constants;
mod entities;
mod model;
mod numbering;
mod scopes;
mod spelling;
mod types;

use std::collections::HashMap;
use std::path::Path;

pub use model::*;
pub use scopes::{Origin, Scopes};

use crate::syntax::Declaration;
use crate::{Error, Source};

/// An EXPRESS schema, parsed and checked.
///
/// Several schemas that refer to each other make one `Schema`, which holds the declarations of them all and has the
/// name of the last one that no other imports.
#[derive(Clone, Debug, Default)]
pub struct Schema {
    pub(crate) name: String,
    #[doc(hidden)]
    pub entities: Vec<Entity>,
    #[doc(hidden)]
    pub types: Vec<NamedType>,
    #[doc(hidden)]
    pub scopes: Scopes,
    /// The entity or type that each declaration became.
    #[doc(hidden)]
    pub resolved: HashMap<Origin, Type>,
    pub(crate) constants: Vec<Constant>,
    pub(crate) base: Option<Box<Schema>>,
}

/// How many declarations of each kind a schema has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs)]
pub struct Counts {
    pub entities: usize,
    pub defined_types: usize,
    pub enumerations: usize,
    pub selects: usize,
    pub functions: usize,
    pub rules: usize,
}

impl Schema {
    /// Reads the schema in one file.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::parse([Source::read(path)?])
    }

    /// Reads schemas that may refer to each other with `USE FROM` and `REFERENCE FROM`.
    pub fn parse(sources: impl IntoIterator<Item = Source>) -> Result<Self, Error> {
        Self::resolve(None, sources.into_iter().collect())
    }

    /// Reads an extension of this schema. Its bindings hold only the new types and reuse those of the base.
    pub fn extend(self, sources: impl IntoIterator<Item = Source>) -> Result<Self, Error> {
        Self::resolve(Some(Box::new(self)), sources.into_iter().collect())
    }

    fn resolve(base: Option<Box<Self>>, sources: Vec<Source>) -> Result<Self, Error> {
        let scopes = base.as_ref().map(|base| base.scopes.clone()).unwrap_or_default();
        let mut schema = Self { scopes, base, ..Self::default() };
        schema.scopes.add(sources)?;
        numbering::number(&mut schema)?;
        let mut folder = constants::Folder::default();
        schema.constants = folder.constants(&schema);
        types::resolve(&mut schema, &folder)?;
        entities::resolve(&mut schema, &folder)?;
        Ok(schema)
    }

    /// The name after `SCHEMA`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Counts the declarations.
    pub fn counts(&self) -> Counts {
        let types = |is: fn(&TypeBody) -> bool| self.types.iter().filter(|ty| is(&ty.body)).count();
        let declared = |is: fn(&Declaration) -> bool| self.scopes.declarations().filter(|(_, found)| is(found)).count();
        Counts {
            entities: self.entities.len(),
            defined_types: types(|body| matches!(body, TypeBody::Defined(_))),
            enumerations: types(|body| matches!(body, TypeBody::Enumeration(_))),
            selects: types(|body| matches!(body, TypeBody::Select(_))),
            functions: declared(|found| matches!(found, Declaration::Function(_))),
            rules: declared(|found| matches!(found, Declaration::Rule(_))),
        }
    }

    /// The type behind any chain of defined types.
    #[doc(hidden)]
    pub fn underlying<'a>(&'a self, mut ty: &'a Type) -> &'a Type {
        while let Some(next) = self.definition(ty) {
            ty = next;
        }
        ty
    }

    /// What a defined type is defined as.
    pub(crate) fn definition(&self, ty: &Type) -> Option<&Type> {
        let &Type::Named(index) = ty else { return None };
        if let TypeBody::Defined(next) = &self.types[index].body { Some(next) } else { None }
    }

    /// This schema or the base that declares a type, where no extension has added to it.
    pub(crate) fn layer_of(&self, ty: TypeIndex) -> &Self {
        self.base.as_deref().filter(|base| ty < base.types.len()).map_or(self, |base| base.layer_of(ty))
    }

    /// The members of a select with nested selects opened, and those nested selects.
    pub(crate) fn leaves(&self, select: TypeIndex) -> (Vec<Type>, Vec<TypeIndex>) {
        let (mut leaves, mut nested) = (Vec::new(), Vec::new());
        let (mut seen_entities, mut seen_types) = (vec![false; self.entities.len()], vec![false; self.types.len()]);
        let mut pending = vec![Type::Named(select)];
        while let Some(member) = pending.pop() {
            match *self.underlying(&member) {
                Type::Entity(index) => {
                    if !std::mem::replace(&mut seen_entities[index], true) {
                        leaves.push(Type::Entity(index));
                    }
                }
                Type::Named(index) if matches!(self.types[index].body, TypeBody::Select(_)) => {
                    if let TypeBody::Select(members) = &self.types[index].body
                        && !std::mem::replace(&mut seen_types[index], true)
                    {
                        nested.extend((index != select).then_some(index));
                        pending.extend(members.iter().rev().cloned());
                    }
                }
                _ => {
                    if let Type::Named(index) = member
                        && !std::mem::replace(&mut seen_types[index], true)
                    {
                        leaves.push(member);
                    }
                }
            }
        }
        (leaves, nested)
    }

    /// An attribute as first declared.
    pub(crate) fn attribute(&self, key: AttributeKey) -> &Attribute {
        &self.entities[key.entity].own[key.position]
    }

    /// How many entities and types belong to the base schema.
    pub(crate) fn inherited(&self) -> (usize, usize) {
        self.base.as_ref().map_or((0, 0), |base| (base.entities.len(), base.types.len()))
    }

    /// The first unit that is not the base schema's.
    pub(crate) fn first_own_unit(&self) -> usize {
        self.base.as_ref().map_or(0, |base| base.scopes.units.len())
    }
}
