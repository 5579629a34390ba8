//! Resolves entities: inheritance, redeclarations, inverses and keys.

use super::constants::Folder;
use super::types::Scope;
use super::{AggregateKind, Attribute, AttributeKey, EntityIndex, Role, Schema, Type, UniqueKey};
use crate::syntax::{self, AttributeName, Declaration, Name, SupertypeExpression};
use crate::{Error, limits};

pub(super) fn resolve(schema: &mut Schema, folder: &Folder) -> Result<(), Error> {
    link_supertypes(schema, folder)?;
    let order = order_by_lineage(schema)?;
    // An inverse names an explicit attribute of any entity, so those come first.
    for declare in [explicit_and_derived, inverses] {
        for &index in &order {
            let added = declare(schema, folder, index)?;
            schema.entities[index].own.extend(added);
            schema.entities[index].attributes = flatten(schema, index)?;
        }
    }
    for index in order {
        schema.entities[index].unique = unique_keys(schema, folder, index)?;
    }
    Ok(())
}

fn declared<'a>(schema: &'a Schema, folder: &'a Folder, index: EntityIndex) -> (Scope<'a>, &'a syntax::Entity) {
    let origin = schema.entities[index].origin;
    let Declaration::Entity(entity) = schema.scopes.declaration(origin) else { unreachable!("numbered as an entity") };
    (Scope { schema, folder, unit: origin.unit }, entity)
}

fn link_supertypes(schema: &mut Schema, folder: &Folder) -> Result<(), Error> {
    for index in 0..schema.entities.len() {
        let (scope, entity) = declared(schema, folder, index);
        entity.subtypes.iter().try_for_each(|subtypes| check_names(scope, subtypes))?;
        let mut supertypes = Vec::new();
        for name in &entity.supertypes {
            let supertype = scope.entity(name)?;
            if supertypes.contains(&supertype) {
                return Err(scope.error(name, format!("the supertype `{}` is listed twice; remove one", name.text)));
            }
            supertypes.push(supertype);
        }
        supertypes.iter().for_each(|&supertype| schema.entities[supertype].subtypes.push(index));
        schema.entities[index].supertypes = supertypes;
    }
    let mut made_abstract = Vec::new();
    for (origin, declaration) in schema.scopes.declarations() {
        if let Declaration::SubtypeConstraint(constraint) = declaration {
            let scope = Scope { schema, folder, unit: origin.unit };
            constraint.subtypes.iter().try_for_each(|subtypes| check_names(scope, subtypes))?;
            constraint.total_over.iter().try_for_each(|name| scope.entity(name).map(drop))?;
            made_abstract.extend(constraint.is_abstract.then_some(scope.entity(&constraint.entity)?));
        }
    }
    made_abstract.into_iter().for_each(|index| schema.entities[index].is_abstract = true);
    Ok(())
}

fn check_names(scope: Scope, subtypes: &SupertypeExpression) -> Result<(), Error> {
    match subtypes {
        SupertypeExpression::Entity(name) => scope.entity(name).map(drop),
        SupertypeExpression::OneOf(terms) | SupertypeExpression::And(terms) | SupertypeExpression::AndOr(terms) => {
            terms.iter().try_for_each(|term| check_names(scope, term))
        }
    }
}

/// Fills in each lineage, and lists the entities with supertypes before their subtypes.
fn order_by_lineage(schema: &mut Schema) -> Result<Vec<EntityIndex>, Error> {
    let entities = &mut schema.entities;
    let mut waiting: Vec<usize> = entities.iter().map(|entity| entity.supertypes.len()).collect();
    let mut ready: Vec<EntityIndex> = (0..entities.len()).filter(|&index| waiting[index] == 0).collect();
    let mut order = Vec::new();
    while let Some(index) = ready.pop() {
        let mut lineage = Vec::new();
        for &ancestor in entities[index].supertypes.iter().flat_map(|&supertype| &entities[supertype].lineage) {
            if !lineage.contains(&ancestor) {
                lineage.push(ancestor);
            }
            if lineage.len() > limits::ANCESTORS {
                let message = format!("more than {} supertypes; flatten the hierarchy", limits::ANCESTORS);
                return Err(schema.scopes.error_in(entities[index].origin, message));
            }
        }
        lineage.push(index);
        entities[index].lineage = lineage;
        order.push(index);
        for &subtype in &entities[index].subtypes {
            waiting[subtype] -= 1;
            ready.extend((waiting[subtype] == 0).then_some(subtype));
        }
    }
    let Some(mut index) = waiting.iter().position(|&count| count > 0) else { return Ok(order) };
    // What is left is in a cycle or below one; climbing for long enough ends inside it.
    for _ in 0..entities.len() {
        index = entities[index].supertypes.iter().copied().find(|&supertype| waiting[supertype] > 0).unwrap_or(index);
    }
    let message = format!("`{}` is its own supertype; remove a SUBTYPE OF from the cycle", entities[index].name);
    Err(schema.scopes.error_in(entities[index].origin, message))
}

fn flatten(schema: &Schema, index: EntityIndex) -> Result<Vec<Attribute>, Error> {
    let mut all: Vec<Attribute> = Vec::new();
    for attribute in schema.entities[index].lineage.iter().flat_map(|&ancestor| &schema.entities[ancestor].own) {
        let is_redeclared = attribute.key.entity != attribute.owner;
        match all.iter_mut().take_while(|_| is_redeclared).find(|earlier| earlier.key == attribute.key) {
            // What one supertype derives stays derived, whatever another says.
            Some(earlier) if earlier.role == Role::Derived && attribute.role != Role::Derived => {}
            Some(earlier) => *earlier = attribute.clone(),
            None => all.push(attribute.clone()),
        }
        check_count(schema, index, all.len())?;
    }
    Ok(all)
}

fn check_count(schema: &Schema, index: EntityIndex, count: usize) -> Result<(), Error> {
    if count <= limits::ATTRIBUTES {
        return Ok(());
    }
    let message = format!("more than {} attributes; split the entity", limits::ATTRIBUTES);
    Err(schema.scopes.error_in(schema.entities[index].origin, message))
}

/// Finds an attribute by the name it has in `entity` or had in a supertype.
fn find<'a>(scope: Scope<'a>, entity: EntityIndex, name: &Name) -> Result<&'a Attribute, Error> {
    let entities = &scope.schema.entities;
    let own = entities[entity].own.iter();
    let mut known = own.chain(entities[entity].lineage.iter().flat_map(|&ancestor| &entities[ancestor].attributes));
    known.find(|attribute| name.is(&attribute.name)).ok_or_else(|| {
        scope.error(name, format!("`{}` has no attribute `{}`; check the spelling", entities[entity].name, name.text))
    })
}

fn find_in_group<'a>(scope: Scope<'a>, entity: EntityIndex, group: &Name, name: &Name) -> Result<&'a Attribute, Error> {
    let (supertype, entity) = (scope.entity(group)?, &scope.schema.entities[entity]);
    if !entity.lineage.contains(&supertype) {
        return Err(
            scope.error(group, format!("`{}` is not a supertype of `{}`; name one that is", group.text, entity.name))
        );
    }
    find(scope, supertype, name)
}

/// The attributes that one entity adds to its `own`.
struct Declaring<'a> {
    scope: Scope<'a>,
    owner: EntityIndex,
    added: Vec<Attribute>,
}

impl Declaring<'_> {
    fn add(&mut self, name: &AttributeName, ty: Type, role: Role) -> Result<(), Error> {
        let (scope, owner) = (self.scope, self.owner);
        let earlier = &scope.schema.entities[owner].own;
        let position = earlier.len() + self.added.len();
        check_count(scope.schema, owner, position + 1)?;
        let key = AttributeKey { entity: owner, position };
        let mut attribute = Attribute { key, owner, name: name.current().text.clone(), ty, role, stored: false };
        attribute.stored = attribute.is_explicit();
        if let Some(group) = &name.group {
            let original = find_in_group(scope, owner, group, &name.name)?;
            let fits = match (original.role, role) {
                (Role::Inverse { .. }, Role::Inverse { .. }) => true,
                (Role::Inverse { .. }, _) | (_, Role::Inverse { .. }) => false,
                _ => original.stored || role == Role::Derived,
            };
            if !fits || original.owner == owner {
                let message = "this cannot be redeclared here; use the section it has in its supertype, or DERIVE";
                return Err(scope.error(&name.name, message));
            }
            (attribute.key, attribute.stored) = (original.key, original.stored);
        }
        let clashes = |other: &Attribute| {
            let both_new = name.group.is_none() && other.key.entity == owner;
            other.key == attribute.key || (both_new && name.current().is(&other.name))
        };
        if earlier.iter().chain(&self.added).any(clashes) {
            let message = format!("the attribute `{}` is declared twice; rename or remove one", attribute.name);
            return Err(scope.error(name.current(), message));
        }
        self.added.push(attribute);
        Ok(())
    }
}

fn explicit_and_derived(schema: &Schema, folder: &Folder, owner: EntityIndex) -> Result<Vec<Attribute>, Error> {
    let (scope, entity) = declared(schema, folder, owner);
    let mut declaring = Declaring { scope, owner, added: Vec::new() };
    for explicit in &entity.explicit {
        let role = if explicit.optional { Role::Optional } else { Role::Required };
        declaring.add(&explicit.name, scope.ty(&explicit.ty)?, role)?;
    }
    for derived in &entity.derived {
        declaring.add(&derived.name, scope.ty(&derived.ty)?, Role::Derived)?;
    }
    Ok(declaring.added)
}

fn inverses(schema: &Schema, folder: &Folder, owner: EntityIndex) -> Result<Vec<Attribute>, Error> {
    let (scope, entity) = declared(schema, folder, owner);
    let mut declaring = Declaring { scope, owner, added: Vec::new() };
    for inverse in &entity.inverses {
        let ty = scope.ty(&inverse.ty)?;
        let member = match &ty {
            Type::Aggregate(it) if matches!(it.kind, AggregateKind::Set | AggregateKind::Bag) => &it.element,
            other => other,
        };
        let Type::Entity(entity) = *member else {
            return Err(
                scope.error(&inverse.name.name, "an inverse is an entity, or a SET or BAG of one; change its type")
            );
        };
        let inverted = match &inverse.group {
            Some(group) => find_in_group(scope, entity, group, &inverse.attribute)?,
            None => find(scope, entity, &inverse.attribute)?,
        };
        if !inverted.stored {
            return Err(scope.error(&inverse.attribute, "only an explicit attribute can be inverted; name one"));
        }
        declaring.add(&inverse.name, ty, Role::Inverse { entity, attribute: inverted.key })?;
    }
    Ok(declaring.added)
}

fn unique_keys(schema: &Schema, folder: &Folder, index: EntityIndex) -> Result<Vec<UniqueKey>, Error> {
    let (scope, entity) = declared(schema, folder, index);
    let key = |name: &AttributeName| match &name.group {
        Some(group) => find_in_group(scope, index, group, &name.name).map(|attribute| attribute.key),
        None => find(scope, index, &name.name).map(|attribute| attribute.key),
    };
    let rule = |(number, rule): (usize, &syntax::UniqueRule)| {
        let label = rule.label.as_ref().map_or_else(|| format!("UR{}", number + 1), |label| label.text.clone());
        Ok(UniqueKey { label, attributes: rule.attributes.iter().map(key).collect::<Result<_, Error>>()? })
    };
    entity.unique.iter().enumerate().map(rule).collect()
}
