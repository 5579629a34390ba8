//! Gives each entity and type its number and a name that is unique among all the schemas read together.

use std::collections::{HashMap, HashSet};

use super::{Entity, NamedType, Origin, Schema, Type, TypeBody};
use crate::syntax::Declaration;
use crate::{Error, limits};

pub(super) fn number(schema: &mut Schema) -> Result<(), Error> {
    let main = main_unit(schema).ok_or_else(|| Error::new("no schema was given; name an EXPRESS file"))?;
    schema.name = schema.scopes.units[main].tree.name.text.clone();
    let mut named: Vec<(String, Origin)> = Vec::new();
    if let Some(base) = &schema.base {
        named.extend(base.entities.iter().map(|entity| (entity.name.clone(), entity.origin)));
        named.extend(base.types.iter().map(|ty| (ty.name.clone(), ty.origin)));
    }
    let own = own_names(schema, main, named.iter().map(|(name, _)| name.to_ascii_lowercase()).collect())?;
    for (name, origin) in named.into_iter().chain(own) {
        if schema.resolved.len() == limits::DECLARATIONS {
            let message = format!("more than {} entities and types; split the schema", limits::DECLARATIONS);
            return Err(schema.scopes.error_in(origin, message));
        }
        if let Declaration::Entity(entity) = schema.scopes.declaration(origin) {
            schema.resolved.insert(origin, Type::Entity(schema.entities.len()));
            schema.entities.push(Entity {
                name,
                origin,
                is_abstract: entity.is_abstract,
                supertypes: Vec::new(),
                subtypes: Vec::new(),
                lineage: Vec::new(),
                own: Vec::new(),
                attributes: Vec::new(),
                unique: Vec::new(),
            });
        } else {
            schema.resolved.insert(origin, Type::Named(schema.types.len()));
            schema.types.push(NamedType { name, origin, body: TypeBody::Select(Vec::new()) });
        }
    }
    Ok(())
}

fn main_unit(schema: &Schema) -> Option<usize> {
    let units = &schema.scopes.units;
    let imported: HashSet<String> =
        units.iter().flat_map(|unit| &unit.tree.interfaces).map(|interface| interface.schema.key()).collect();
    let mut own = schema.first_own_unit()..units.len();
    own.clone().rfind(|&unit| !imported.contains(&units[unit].tree.name.key())).or(own.next_back())
}

/// A declaration goes by the name it has in the main schema, which is the one that files use (ISO 10303-21, 12.2).
/// One that is hidden there by another of the same name gets its own schema's name in front.
fn own_names(schema: &Schema, main: usize, mut taken: HashSet<String>) -> Result<Vec<(String, Origin)>, Error> {
    let scopes = &schema.scopes;
    let imports = scopes.units[main].tree.interfaces.iter().flat_map(|interface| &interface.imports);
    let aliases: HashMap<Origin, &str> = imports
        .filter_map(|import| import.alias.as_ref())
        .filter_map(|alias| Some((scopes.find(main, &alias.text)?, alias.text.as_str())))
        .collect();
    let mut own: Vec<(String, Origin)> = scopes
        .declarations()
        .filter(|(origin, _)| origin.unit >= schema.first_own_unit())
        .filter(|(_, found)| matches!(found, Declaration::Entity(_) | Declaration::Type(_)))
        .map(|(origin, found)| (aliases.get(&origin).copied().unwrap_or(&found.name().text).to_owned(), origin))
        .collect();
    if let Some((name, origin)) = own.iter().find(|(name, _)| taken.contains(&name.to_ascii_lowercase())) {
        return Err(scopes.error_in(*origin, format!("the base schema already declares `{name}`; choose another name")));
    }
    own.sort_by_cached_key(|(name, origin)| scopes.find(main, name) != Some(*origin));
    for (name, origin) in &mut own {
        while !taken.insert(name.to_ascii_lowercase()) {
            *name = format!("{}_{name}", scopes.units[origin.unit].tree.name.text);
        }
    }
    own.sort_by_cached_key(|(name, _)| name.to_ascii_lowercase());
    Ok(own)
}
