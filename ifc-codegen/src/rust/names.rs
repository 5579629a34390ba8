//! Rust names for EXPRESS ones. A name that is taken gets underscores at its end until it is free.

use std::collections::{HashMap, HashSet};

use heck::{ToShoutySnakeCase, ToSnakeCase, ToUpperCamelCase};
use proc_macro2::{Ident, Span};

use crate::Schema;
use crate::schema::{AttributeKey, Type, TypeBody};

const KEYWORDS: &str = "abstract as async await become box break const continue crate do dyn else enum extern false \
    final fn for gen if impl in let loop macro match mod move mut override priv pub ref return self Self static struct \
    super trait true try type typeof unsafe unsized use virtual where while yield";

/// What generated code and its prelude use.
const TYPES: &str = "Binary BinaryRef Box Clone Copy Debug Default Eq Err Error From GlobalId Hash Id Instance \
    InstanceId Into IntoIterator Inverse Iterator List Logical Model None Ok Option Ord Other PartialEq PartialOrd \
    ProjectOptions PropertyValue Result Schema Self Some String Value ValueRef Vec";

/// Methods of every view. They would hide, or be hidden by, an accessor of the same name.
const METHODS: &str = "cast clone downcast id instance into owned subtype try_into upcast";

pub(super) fn ident(name: &str) -> Ident {
    Ident::new(name, Span::call_site())
}

#[derive(Clone)]
struct Taken(HashSet<String>);

impl Taken {
    fn new(reserved: &[&str]) -> Self {
        Self(reserved.iter().flat_map(|words| words.split_whitespace()).map(str::to_owned).collect())
    }

    fn claim(&mut self, mut name: String) -> String {
        while !self.0.insert(name.clone()) {
            name.push('_');
        }
        name
    }
}

#[derive(Clone, Default)]
pub(super) struct ItemNames {
    pub owned: String,
    pub view: String,
    pub editor: String,
    pub subtype: String,
}

pub(super) struct Names {
    pub entities: Vec<ItemNames>,
    pub types: Vec<ItemNames>,
    pub constants: Vec<String>,
    /// By entity, the field and method name of each attribute.
    pub members: Vec<HashMap<AttributeKey, String>>,
    taken: Taken,
}

impl Names {
    pub fn new(schema: &Schema) -> Self {
        Self { members: members(schema), ..Self::items(schema) }
    }

    /// The base's names come first, so that they are those of its own crate.
    fn items(schema: &Schema) -> Self {
        let empty = || Self {
            entities: Vec::new(),
            types: Vec::new(),
            constants: Vec::new(),
            members: Vec::new(),
            taken: Taken::new(&[TYPES]),
        };
        let mut names = schema.base.as_deref().map_or_else(empty, Self::items);
        let (first_entity, first_type) = schema.inherited();
        let taken = &mut names.taken;
        let mut item = |name: &str| ItemNames { owned: taken.claim(type_name(name)), ..ItemNames::default() };
        names.entities.extend(schema.entities[first_entity..].iter().map(|entity| item(&entity.name)));
        names.types.extend(schema.types[first_type..].iter().map(|ty| item(&ty.name)));
        let mut with =
            |item: &ItemNames, suffix: &str| taken.claim(format!("{}{suffix}", item.owned.trim_end_matches('_')));
        for (item, entity) in names.entities.iter_mut().zip(&schema.entities).skip(first_entity) {
            (item.view, item.editor) = (with(item, "Ref"), with(item, "Mut"));
            item.subtype = if entity.subtypes.is_empty() { String::new() } else { with(item, "Subtype") };
        }
        for (item, ty) in names.types.iter_mut().zip(&schema.types).skip(first_type) {
            item.view = if matches!(ty.body, TypeBody::Select(_)) { with(item, "Ref") } else { String::new() };
        }
        names.constants =
            schema.constants.iter().map(|constant| taken.claim(constant.name.to_shouty_snake_case())).collect();
        names
    }

    /// The owned name of an entity or named type.
    pub fn of(&self, ty: &Type) -> &str {
        match *ty {
            Type::Entity(index) => &self.entities[index].owned,
            Type::Named(index) => &self.types[index].owned,
            _ => "",
        }
    }
}

/// A name in mixed case stays as it is; `snake_case`, lower-case and upper-case ones become `CamelCase`.
pub(crate) fn type_name(name: &str) -> String {
    let is_mixed = name.starts_with(char::is_uppercase) && name.contains(char::is_lowercase) && !name.contains('_');
    if is_mixed { name.to_owned() } else { name.to_upper_camel_case() }
}

/// Items are spelled as files spell them. No Rust keyword is in upper case.
pub(super) fn item_name(item: &str) -> Ident {
    ident(&item.to_ascii_uppercase())
}

fn members(schema: &Schema) -> Vec<HashMap<AttributeKey, String>> {
    let reserved = Taken::new(&[KEYWORDS, METHODS]);
    let mut order: Vec<usize> = (0..schema.entities.len()).collect();
    order.sort_by_key(|&index| schema.entities[index].lineage.len());
    let mut members = vec![HashMap::new(); schema.entities.len()];
    for index in order {
        let entity = &schema.entities[index];
        // A view derefs to its first supertype's, so it keeps that one's names.
        let parent = entity.supertypes.first().copied();
        let mut names: HashMap<AttributeKey, String> = parent.map(|parent| members[parent].clone()).unwrap_or_default();
        let mut taken = Taken(names.values().cloned().collect());
        let inherited = parent.map_or(&[][..], |parent| &schema.entities[parent].attributes);
        for attribute in &entity.attributes {
            if inherited.iter().any(|it| it.key == attribute.key && it.name.eq_ignore_ascii_case(&attribute.name)) {
                continue;
            }
            let mut name = attribute.name.to_snake_case();
            if attribute.owner != index && taken.0.contains(&name) {
                name = format!("{}_{name}", schema.entities[attribute.owner].name.to_snake_case());
            }
            if reserved.0.contains(&name) {
                name.push('_');
            }
            names.insert(attribute.key, taken.claim(name));
        }
        members[index] = names;
    }
    members
}
