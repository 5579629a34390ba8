//! Resolves defined types, enumerations, selects and the types of attributes.

use std::collections::HashSet;

use super::constants::Folder;
use super::{Aggregate, AggregateKind, EntityIndex, Schema, Simple, Type, TypeBody, TypeIndex};
use crate::syntax::{self, Choices, Declaration, Name};
use crate::{Error, limits};

/// Resolves names as one schema sees them.
#[derive(Clone, Copy)]
pub(super) struct Scope<'a> {
    pub schema: &'a Schema,
    pub folder: &'a Folder,
    pub unit: usize,
}

impl Scope<'_> {
    pub fn error(&self, name: &Name, message: impl Into<String>) -> Error {
        self.schema.scopes.error(self.unit, name.at, message)
    }

    pub fn named(&self, name: &Name) -> Result<Type, Error> {
        let found = self.schema.scopes.find(self.unit, &name.text).and_then(|origin| self.schema.resolved.get(&origin));
        let unknown = || format!("unknown entity or type `{}`; declare it, import it or check the spelling", name.text);
        found.cloned().ok_or_else(|| self.error(name, unknown()))
    }

    pub fn entity(&self, name: &Name) -> Result<EntityIndex, Error> {
        match self.named(name)? {
            Type::Entity(index) => Ok(index),
            _ => Err(self.error(name, format!("`{}` is a type; name an entity here", name.text))),
        }
    }

    pub fn ty(&self, ty: &syntax::Type) -> Result<Type, Error> {
        let integer = |expression| self.folder.integer(self.schema, self.unit, expression);
        match ty {
            syntax::Type::Named(name) => self.named(name),
            syntax::Type::Generic(at) => {
                Err(self.schema.scopes.error(self.unit, *at, "generic types are for parameters; name a type here"))
            }
            syntax::Type::Simple { kind, width, fixed } => {
                // The precision of a REAL is advice to implementations, not part of the data model.
                let width = width.as_deref().filter(|_| *kind != Simple::Real).and_then(integer);
                let width = width.and_then(|width| u64::try_from(width).ok());
                Ok(Type::Simple { kind: *kind, width, fixed: *fixed && width.is_some() })
            }
            syntax::Type::Aggregate(aggregate) => {
                let is_array = aggregate.kind == AggregateKind::Array;
                let (lower, upper) = match aggregate.bounds.as_ref().map(|(low, high)| (integer(low), integer(high))) {
                    Some((Some(lower), upper)) => (lower, upper),
                    Some((None, upper)) if !is_array => (0, upper),
                    _ => (i64::from(is_array), None),
                };
                if let Some((bound, _)) = &aggregate.bounds
                    && (upper.is_some_and(|upper| upper < lower) || (lower < 0 && !is_array))
                {
                    let message = "no aggregate fits these bounds; check their order and sign";
                    return Err(self.schema.scopes.error(self.unit, bound.at, message));
                }
                let (kind, optional, unique) = (aggregate.kind, aggregate.optional, aggregate.unique);
                let element = self.ty(&aggregate.element)?;
                Ok(Type::Aggregate(Box::new(Aggregate { kind, lower, upper, optional, unique, element })))
            }
        }
    }
}

pub(super) fn resolve(schema: &mut Schema, folder: &Folder) -> Result<(), Error> {
    let families = families(schema, folder)?;
    let bodies = families.iter().enumerate().map(|(index, family)| body(schema, folder, index, family));
    for (index, body) in bodies.collect::<Result<Vec<_>, _>>()?.into_iter().enumerate() {
        schema.types[index].body = body;
    }
    (0..schema.types.len()).try_for_each(|index| check_finite(schema, index))
}

fn declared<'a>(schema: &'a Schema, folder: &'a Folder, index: TypeIndex) -> (Scope<'a>, &'a syntax::TypeBody) {
    let origin = schema.types[index].origin;
    let Declaration::Type(declaration) = schema.scopes.declaration(origin) else { unreachable!("numbered as a type") };
    (Scope { schema, folder, unit: origin.unit }, &declaration.body)
}

fn choices(body: &syntax::TypeBody) -> Option<&Choices> {
    match body {
        syntax::TypeBody::Enumeration(choices) | syntax::TypeBody::Select(choices) => Some(choices),
        syntax::TypeBody::Defined(_) => None,
    }
}

/// For each type, those whose items it has: what it is based on, itself, and what is based on it (clause 8.4).
fn families(schema: &Schema, folder: &Folder) -> Result<Vec<Vec<TypeIndex>>, Error> {
    let mut ancestors = vec![Vec::new(); schema.types.len()];
    let mut descendants = ancestors.clone();
    for (index, chain) in ancestors.iter_mut().enumerate() {
        let (mut scope, mut body) = declared(schema, folder, index);
        while let Some(name) = choices(body).and_then(|choices| choices.based_on.as_ref()) {
            let misfit = || scope.error(name, format!("`{}` is not an EXTENSIBLE type of the same kind", name.text));
            let Type::Named(base) = scope.named(name)? else { return Err(misfit()) };
            let (base_scope, base_body) = declared(schema, folder, base);
            let same_kind = std::mem::discriminant(body) == std::mem::discriminant(base_body);
            if !same_kind || !choices(base_body).is_some_and(|choices| choices.extensible) {
                return Err(misfit());
            }
            if base == index || chain.len() == limits::ANCESTORS {
                return Err(scope.error(name, "this type is based on itself, or on too long a chain; break the cycle"));
            }
            chain.insert(0, base);
            descendants[base].push(index);
            (scope, body) = (base_scope, base_body);
        }
        chain.push(index);
    }
    Ok(ancestors.into_iter().zip(descendants).map(|(up, down)| [up, down].concat()).collect())
}

fn body(schema: &Schema, folder: &Folder, index: TypeIndex, family: &[TypeIndex]) -> Result<TypeBody, Error> {
    let (scope, body) = declared(schema, folder, index);
    let names = family.iter().flat_map(|&relative| {
        let (scope, body) = declared(schema, folder, relative);
        choices(body).into_iter().flat_map(|choices| &choices.names).map(move |name| (scope, name))
    });
    let mut seen = HashSet::new();
    match body {
        syntax::TypeBody::Defined(ty) => Ok(TypeBody::Defined(scope.ty(ty)?)),
        syntax::TypeBody::Select(_) => {
            let names = names.filter(|(scope, name)| seen.insert(schema.scopes.find(scope.unit, &name.text)));
            Ok(TypeBody::Select(names.map(|(scope, name)| scope.named(name)).collect::<Result<_, _>>()?))
        }
        syntax::TypeBody::Enumeration(own) => {
            let mut own_items = HashSet::new();
            if let Some(twice) = own.names.iter().find(|name| !own_items.insert(name.key())) {
                return Err(scope.error(twice, format!("the item `{}` is listed twice; remove one", twice.text)));
            }
            let mut items = HashSet::new();
            let items: Vec<_> = names.filter(|(_, it)| items.insert(it.key())).map(|(_, it)| it.text.clone()).collect();
            if let Some(first) = own.names.first().filter(|_| items.len() > limits::ITEMS) {
                return Err(scope.error(first, format!("more than {} items; split the enumeration", limits::ITEMS)));
            }
            Ok(TypeBody::Enumeration(items))
        }
    }
}

/// A type can hold itself only by way of a select.
fn check_finite(schema: &Schema, index: TypeIndex) -> Result<(), Error> {
    let mut ty = &Type::Named(index);
    for _ in 0..=limits::ANCESTORS {
        ty = match ty {
            Type::Aggregate(aggregate) => &aggregate.element,
            Type::Named(index) => match &schema.types[*index].body {
                TypeBody::Defined(next) => next,
                _ => return Ok(()),
            },
            _ => return Ok(()),
        };
    }
    let (name, origin, limit) = (&schema.types[index].name, schema.types[index].origin, limits::ANCESTORS);
    let message = format!("`{name}` is defined through itself, or through more than {limit} types; break the cycle");
    Err(schema.scopes.error_in(origin, message))
}
