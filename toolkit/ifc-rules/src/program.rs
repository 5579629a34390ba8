//! Compiled rules: closures in which every name is resolved.

use std::collections::HashMap;
use std::sync::Arc;

use ifc_codegen::syntax;
use rustc_hash::FxHashMap;
use step_io::schema::{Attribute, Entity, Schema, Type};

use crate::run::{Machine, Outcome, Value};

pub type Code = Box<dyn for<'m> Fn(&mut Machine<'m>) -> Outcome<Value<'m>> + Send + Sync>;
pub type Action = Box<dyn for<'m> Fn(&mut Machine<'m>) -> Outcome<Flow<'m>> + Send + Sync>;

/// How a statement ends.
pub enum Flow<'m> {
    Next,
    Skip,
    Escape,
    Return(Value<'m>),
}

/// Code with its own frame of variables. Arguments, or `SELF`, come first in it.
pub struct Routine {
    pub slots: usize,
    pub code: Code,
}

/// One labelled condition of a WHERE clause.
pub struct Condition {
    /// As findings give it.
    pub rule: String,
    pub text: Arc<str>,
    pub code: Code,
    /// The values to show when it is false.
    pub witnesses: Vec<(String, Code)>,
    /// If it reads `SIZEOF(QUERY(...)) = 0`, that query.
    pub offenders: Option<Code>,
}

/// A WHERE rule of an entity or a type.
pub struct DomainRule {
    pub slots: usize,
    pub condition: Condition,
}

pub struct GlobalRule {
    pub name: String,
    /// Stands for the rule among the routines, for functions that are declared inside it.
    pub routine: usize,
    pub populations: Vec<&'static Entity>,
    pub slots: usize,
    pub body: Action,
    pub conditions: Vec<Condition>,
}

/// Which subtypes may be combined in one instance.
pub enum Subtypes {
    Entity(&'static Entity),
    OneOf(Vec<Self>),
    And(Vec<Self>),
    AndOr(Vec<Self>),
}

/// An attribute as an expression names it. Which one that is may depend on the instance.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Key {
    Number(u32),
    Name(String),
}

#[derive(Clone)]
pub enum Global {
    Type(Type),
    Constant(usize),
    /// A routine, and for each of its parameters whether it is `VAR`.
    Routine(usize, Vec<bool>),
}

/// The types that a function, procedure or constant declares, by which its uses in users' rules are reviewed.
pub struct Signature {
    pub parameters: Vec<syntax::Type>,
    pub result: Option<syntax::Type>,
}

pub type Namespace = HashMap<String, Global>;

pub struct Program {
    pub schema: &'static Schema,
    pub strings: Vec<String>,
    pub keys: Vec<Key>,
    /// Functions, procedures, constants and derived attributes.
    pub routines: Vec<Option<Routine>>,
    pub signatures: FxHashMap<usize, Signature>,
    /// By the entity that declares a derived attribute and that attribute's number, its routine.
    pub derived: FxHashMap<(usize, u32), usize>,
    pub entity_rules: Vec<Vec<DomainRule>>,
    pub type_rules: Vec<Vec<DomainRule>>,
    pub global_rules: Vec<GlobalRule>,
    pub subtypes: Vec<(&'static Entity, Subtypes)>,
    /// The schema that declares each entity and each type, in upper case.
    pub entity_schemas: Vec<Arc<str>>,
    pub type_schemas: Vec<Arc<str>>,
    /// The names that the schema's main unit sees, which users' rules see too.
    pub namespace: Namespace,
}

impl Program {
    pub fn new(schema: &'static Schema) -> Self {
        let (entities, types, own) =
            (schema.entities(), schema.types(), Arc::<str>::from(schema.name().to_uppercase()));
        let all = entities.iter().map(Type::Entity).chain(types.iter().copied());
        Self {
            schema,
            strings: Vec::new(),
            keys: Vec::new(),
            routines: Vec::new(),
            signatures: FxHashMap::default(),
            derived: FxHashMap::default(),
            entity_rules: entities.iter().map(|_| Vec::new()).collect(),
            type_rules: types.iter().map(|_| Vec::new()).collect(),
            global_rules: Vec::new(),
            subtypes: Vec::new(),
            entity_schemas: vec![own.clone(); entities.len()],
            type_schemas: vec![own; types.len()],
            namespace: all.filter_map(|ty| Some((ty.name()?.to_ascii_lowercase(), Global::Type(ty)))).collect(),
        }
    }

    /// The name that `TYPEOF` gives, such as `IFC4.IFCWALL`.
    pub fn qualified_name(&self, ty: Type, model_schema: &Schema) -> String {
        let declared_in = match ty {
            Type::Entity(entity) => self.entity_schemas.get(entity.index()),
            _ => ty.index().and_then(|index| self.type_schemas.get(usize::from(index))),
        };
        format!("{}.{}", declared_in.map_or(model_schema.name(), |name| name), ty.name().unwrap_or_default())
            .to_uppercase()
    }

    /// The name that `ROLESOF` gives, such as `IFC4.IFCRELAGGREGATES.RELATINGOBJECT`.
    pub fn qualified_role(&self, attribute: &Attribute, model_schema: &Schema) -> String {
        let entity = self.qualified_name(Type::Entity(attribute.declared_by()), model_schema);
        format!("{entity}.{}", attribute.name().to_uppercase())
    }
}
