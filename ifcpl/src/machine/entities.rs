//! The built-ins that create and find instances.

use step_io::schema::{AggregateKind, Entity, Type, Width};

use super::builtins::misuse;
use super::heap::{Collection, Element};
use super::value::{Kind, Value};
use super::{Context, deeper};
use crate::builtin::Builtin;
use crate::error::brief;
use crate::{Error, Result, parameters};

const COLLECTIONS: [(&str, AggregateKind); 3] =
    [("List", AggregateKind::List), ("Set", AggregateKind::Set), ("Bag", AggregateKind::Bag)];

/// What the model needs for an instance, and the steps of making one or of searching one's property sets.
const INSTANCE_BYTES: usize = 320;
const INSTANCE_STEPS: usize = 600;

impl Context<'_> {
    /// Carries out `createIfcWall()`, `createListIfcWall()` or `createIfcLabel(x)`.
    pub(super) fn create(&mut self, name: &str, argument: Option<Value>) -> Result<Value> {
        self.heap.spend(40)?;
        let (mut rest, mut kinds) = (name, Vec::new());
        while let Some((after, kind)) = COLLECTIONS.iter().find_map(|it| Some((rest.strip_prefix(it.0)?, it.1))) {
            deeper(kinds.len())?;
            kinds.push(kind);
            rest = after;
        }
        let ty = if rest.is_empty() { None } else { Some(self.type_named(rest)?) };
        match (kinds.first(), ty, argument) {
            (Some(&kind), _, None) => {
                self.heap.new_collection(Collection::new(kind, Element { ty, depth: kinds.len() - 1 }, Vec::new()))
            }
            (None, Some(Type::Entity(entity)), None) => self.create_instance(entity),
            (None, Some(Type::Entity(_)), _) | (Some(_), ..) | (_, None, _) => {
                Err(Error::run(format!("`create{}` takes no argument; fill in what it gives afterwards", brief(name))))
            }
            (None, Some(ty), Some(value)) => {
                self.as_type(value, ty).map_err(|error| error.about(format!("create{name}")))
            }
            (None, Some(_), None) => Err(Error::run(format!("`create{name}` needs the value as its argument"))),
        }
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

    fn entity_named(&self, function: &str, name: Value) -> Result<&'static Entity> {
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
        Ok(matches!(value.kind(), Kind::Entity(slot) if self.access.instance(slot).entity().is_a(entity)))
    }

    pub(super) fn property(&mut self, builtin: Builtin, arguments: &[Value]) -> Result<Value> {
        let (Kind::Entity(slot), Kind::String(set), Kind::String(name)) =
            (arguments[0].kind(), arguments[1].kind(), arguments[2].kind())
        else {
            return Err(Error::run(format!(
                "`{}` takes an entity, a set's name and a property's name",
                builtin.name()
            )));
        };
        self.write_aggregates()?;
        let (instance, model) = (self.access.instance(slot), self.access.model());
        // The search passes every member of the sets of this name, and every other set once.
        let holders = [instance].into_iter().chain(instance.type_object());
        let sets = holders.flat_map(|holder| holder.uses().map(|it| it.instance).chain(holder.references()));
        let size =
            |set: step_io::Instance| set.attributes().filter_map(|it| it.1.as_list()).map(|it| it.len()).sum::<usize>();
        let definitions =
            |it: step_io::Instance| it.attribute("RelatingPropertyDefinition").instances().map(size).sum::<usize>();
        let work = sets
            .map(|it| 200 + 30 * (definitions(it) + if it.is_a("IfcRelationship") { 0 } else { size(it) }))
            .sum::<usize>();
        self.heap.spend(INSTANCE_STEPS + work)?;
        let Some(property) = instance.property(self.heap.text(set), self.heap.text(name)) else {
            return Ok(Value::UNSET);
        };
        if builtin == Builtin::PropertySi {
            self.heap.spend(20_000)?;
            return Ok(property.si_value(&model.units()).map_or(Value::UNSET, |value| Kind::Real(value).into()));
        }
        let stored = parameters::value_of(property)?;
        self.program_value(&stored, None, None, 0)
    }
}
