//! Values and instances as JSON, for the page and for the `ifc` command. `docs/cli.md` has the mapping.

use std::borrow::Cow;

use serde::Serialize;
use serde::ser::{SerializeMap, Serializer};
use step_io::schema::{Attribute, Entity};
use step_io::{Instance, Logical, ValueRef};

#[derive(Clone, Copy)]
pub struct Value<'m>(pub ValueRef<'m>);

impl Serialize for Value<'_> {
    fn serialize<S: Serializer>(&self, to: S) -> std::result::Result<S::Ok, S::Error> {
        match self.0 {
            ValueRef::Integer(value) => to.serialize_i64(value),
            ValueRef::Real(value) => to.serialize_f64(value),
            ValueRef::Logical(Logical::Unknown) => to.serialize_str("UNKNOWN"),
            ValueRef::Logical(value) => to.serialize_bool(value == Logical::True),
            ValueRef::String(text) | ValueRef::Enumerator(text) => to.serialize_str(text),
            ValueRef::Binary(bits) => to.serialize_str(&bits.to_string()),
            ValueRef::Instance(instance) => to.collect_map([("ref", instance.number())]),
            ValueRef::List(members) => to.collect_seq(members.iter().map(Value)),
            ValueRef::Typed(typed) => {
                let mut map = to.serialize_map(None)?;
                map.serialize_entry("type", typed.type_name())?;
                map.serialize_entry("value", &Value(typed.value()))?;
                map.end()
            }
            _ => to.serialize_none(),
        }
    }
}

/// What tells an object from others, for lists of objects.
pub fn identity(object: Instance) -> serde_json::Value {
    let text = |name| object.attribute(name).as_str();
    serde_json::json!({ "id": object.number(), "global_id": text("GlobalId"), "type": object.entity().name(), "name": text("Name") })
}

/// An object whose entries an iterator gives, without collecting them.
struct Object<F>(F);

impl<F: Fn() -> I, I: Iterator<Item = (K, V)>, K: Serialize, V: Serialize> Serialize for Object<F> {
    fn serialize<S: Serializer>(&self, to: S) -> std::result::Result<S::Ok, S::Error> {
        to.collect_map(self.0())
    }
}

/// An attribute's name, qualified where an earlier attribute of the entity has the same.
pub fn key(entity: &Entity, attribute: &Attribute) -> Cow<'static, str> {
    match entity.attribute(attribute.name()).is_some_and(|first| std::ptr::eq(first, attribute)) {
        true => attribute.name().into(),
        false => format!("{}.{}", attribute.declared_by().name(), attribute.name()).into(),
    }
}

pub struct Record<'m> {
    pub instance: Instance<'m>,
    pub with_inverses: bool,
}

impl Serialize for Record<'_> {
    fn serialize<S: Serializer>(&self, to: S) -> std::result::Result<S::Ok, S::Error> {
        let (instance, entity) = (self.instance, self.instance.entity());
        let mut map = to.serialize_map(None)?;
        map.serialize_entry("id", &instance.number())?;
        map.serialize_entry("type", entity.name())?;
        let explicit = || instance.attributes().filter(|(attribute, _)| !attribute.is_derived());
        map.serialize_entry(
            "attributes",
            &Object(|| explicit().map(|(attribute, value)| (key(entity, attribute), Value(value)))),
        )?;
        let invalid = || explicit().filter(|(_, value)| matches!(value, ValueRef::Invalid(_)));
        if invalid().next().is_some() {
            map.serialize_entry(
                "invalid",
                &Object(|| invalid().map(|(attribute, value)| (key(entity, attribute), value.to_string()))),
            )?;
        }
        if instance.surplus().next().is_some() {
            map.serialize_entry("surplus", &instance.surplus().map(|value| value.to_string()).collect::<Vec<_>>())?;
        }
        if self.with_inverses {
            let inverses = || {
                instance
                    .inverses()
                    .map(|(inverse, all)| (inverse.name(), all.map(Instance::number).collect::<Vec<_>>()))
            };
            map.serialize_entry("inverses", &Object(|| inverses().filter(|(_, numbers)| !numbers.is_empty())))?;
        }
        map.end()
    }
}
