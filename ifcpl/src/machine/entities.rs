//! The built-ins that create and find instances.

use step_io::schema::{AggregateKind, Attribute, Entity, Type, Width};

use super::builtins::misuse;
use super::heap::{Collection, Element};
use super::value::{Kind, Value};
use super::{Context, deeper};
use crate::error::brief;
use crate::{Error, Result};

const COLLECTIONS: [(&str, AggregateKind); 3] =
    [("List", AggregateKind::List), ("Set", AggregateKind::Set), ("Bag", AggregateKind::Bag)];

/// What the model needs for an instance, and the steps of making one.
const INSTANCE_BYTES: usize = 320;
const INSTANCE_STEPS: usize = 600;

impl Context<'_> {
    /// Carries out `createIfcWall()`, `createListIfcWall()` or `createIfcLabel(x)`.
    pub(super) fn create(&mut self, name: &str, arguments: &[Value]) -> Result<Value> {
        self.heap.spend(40)?;
        let (mut rest, mut kinds) = (name, Vec::new());
        while let Some((after, kind)) = COLLECTIONS.iter().find_map(|it| Some((rest.strip_prefix(it.0)?, it.1))) {
            deeper(kinds.len())?;
            kinds.push(kind);
            rest = after;
        }
        let ty = if rest.is_empty() { None } else { Some(self.type_named(rest)?) };
        match (kinds.first(), ty, arguments) {
            (Some(&kind), ..) => {
                let element = Element { ty, depth: kinds.len() - 1 };
                let collection = self.heap.new_collection(Collection::new(kind, element, Vec::new()))?;
                arguments.iter().try_for_each(|&member| self.add(collection, member)).map(|()| collection)
            }
            (None, Some(Type::Entity(entity)), _) => self.construct(entity, arguments),
            (None, Some(ty), &[value]) => self.as_type(value, ty).map_err(|error| error.about(format!("create{name}"))),
            _ => Err(Error::run(format!("`create{name}` needs the value as its argument"))),
        }
    }

    /// Arguments without a name are the required attributes in order, but for those that are filled in.
    fn construct(&mut self, entity: &'static Entity, arguments: &[Value]) -> Result<Value> {
        let instance = self.create_instance(entity)?;
        let Some((&last, others)) = arguments.split_last() else { return Ok(instance) };
        let named = self.named_values(last)?;
        let unnamed = if named.is_some() { others } else { arguments };
        let is_required = |attribute: &&Attribute| {
            !attribute.is_optional() && !attribute.is_derived() && attribute.declared_by().name() != "IfcRoot"
        };
        let required: Vec<&str> = entity.attributes().iter().filter(is_required).map(Attribute::name).collect();
        if unnamed.len() > required.len() {
            let takes =
                if required.is_empty() { "no argument".to_owned() } else { format!("only {}", required.join(", ")) };
            let remedy = "name the others, as in `Name = \"North\"`, and write a point as one vector";
            return Err(Error::run(format!("`create{}` takes {takes} without a name; {remedy}", entity.name())));
        }
        let mut given: Vec<(String, Value)> =
            required.iter().map(|&name| name.to_owned()).zip(unnamed.iter().copied()).collect();
        for (name, value) in named.unwrap_or_default() {
            if required[..unnamed.len()].iter().any(|given| given.eq_ignore_ascii_case(&name)) {
                return Err(Error::run(format!("`create{}` gets {name} twice; leave one out", entity.name())));
            }
            given.push((name, value));
        }
        // A unit or a basis curve says how the numbers are converted, so references come first.
        given.sort_by_key(|(_, value)| value.slot().is_none());
        given.into_iter().try_for_each(|(name, value)| self.set_attribute(instance, &name, value))?;
        Ok(instance)
    }

    fn type_named(&self, name: &str) -> Result<Type> {
        let schema = self.access.model().schema();
        let unknown =
            || Error::model(format!("{} has no `{}`; check the spelling and the release", schema.name(), brief(name)));
        match name {
            "Integer" => Ok(Type::Integer),
            "Real" => Ok(Type::Real),
            "Boolean" => Ok(Type::Boolean),
            "String" => Ok(Type::String(Width::default())),
            _ => schema.entity(name).map(Type::Entity).or_else(|| schema.named_type(name)).ok_or_else(unknown),
        }
    }

    fn create_instance(&mut self, entity: &'static Entity) -> Result<Value> {
        self.heap.spend(INSTANCE_STEPS).and_then(|()| self.heap.keep(INSTANCE_BYTES))?;
        let model = self.access.edit()?;
        let id = model.create_blank(entity)?;
        let slot = model.instance(id)?.slot();
        self.created.push((slot, self.op));
        Ok(Kind::Entity(slot).into())
    }

    pub(super) fn entity_named(&self, function: &str, name: Value) -> Result<&'static Entity> {
        let Kind::String(text) = name.kind() else { return Err(misuse(function, "an entity's name", name)) };
        match self.type_named(self.heap.text(text))? {
            Type::Entity(entity) => Ok(entity),
            other => Err(Error::model(format!("`{function}` takes an entity's name, and {other} is none"))),
        }
    }

    pub(super) fn all(&mut self, name: Value) -> Result<Value> {
        let instances = self.access.model().instances_of(self.entity_named("all", name)?.name())?;
        let members: Vec<Value> = instances.map(|instance| Kind::Entity(instance.slot()).into()).collect();
        self.heap.spend(2_000 + 10 * members.len())?;
        self.list_of(members)
    }

    pub(super) fn is_a(&mut self, value: Value, name: Value) -> Result<bool> {
        self.heap.spend(30)?;
        let entity = self.entity_named("isa", name)?;
        value.slot().map_or(Ok(false), |slot| Ok(self.access.instance(slot)?.entity().is_a(entity)))
    }
}
