//! The `IfcPropertyEnumeration` that an enumerated property takes its items from.

use super::conform::Misfit;
use crate::error::excerpt;
use crate::ifc::keys::is_same_item;
use crate::{Instance, InstanceId, Model, Result, Value};

/// An enumeration as a definition has it.
#[derive(Clone, Copy)]
pub(super) struct Enumeration {
    pub name: &'static str,
    /// With tabs between them.
    pub items: &'static str,
}

impl Enumeration {
    fn items(self) -> impl Iterator<Item = &'static str> {
        self.items.split('\t')
    }

    /// The item that a value stands for, in the definition's spelling.
    pub fn item(self, value: &Value, model: &Model) -> Result<Value, Misfit> {
        let text = match value {
            Value::Typed(_, inner) => return self.item(inner, model),
            Value::String(text) => Some(text.as_str()),
            Value::Enumerator(text) => Some(text.as_ref()),
            _ => None,
        };
        self.items().find(|item| text.is_some_and(|text| is_same_item(item, text))).map(label).ok_or_else(|| {
            let given = text.map_or("such item".to_owned(), |text| format!("item `{}`", excerpt(text)));
            let items = self.items.replace('\t', ", ");
            Misfit::Wrong(format!("has no {given} in {}; use one of {items}", model.schema().name()))
        })
    }

    /// An instance that has the chosen items: the old property's if it can stay, or else one of this name.
    pub fn find<'m>(self, model: &'m Model, old: Option<Instance<'m>>, chosen: &[Value]) -> Option<Instance<'m>> {
        let has_chosen = |enumeration: &Instance| {
            let items = enumeration.attribute("EnumerationValues");
            chosen.iter().all(|wanted| items.members().any(|item| item.is_same(wanted)))
        };
        let is_named = |enumeration: &Instance| {
            let rest = enumeration.attribute("Name").as_str().and_then(|name| name.strip_prefix(self.name));
            rest.is_some_and(|rest| rest.is_empty() || rest.starts_with(' '))
        };
        old.into_iter().chain(model.each_of("IfcPropertyEnumeration").filter(is_named)).find(has_chosen)
    }

    /// The schema wants the names of enumerations to be unique, so it is numbered if another has its name.
    pub fn create(self, model: &mut Model) -> Result<InstanceId> {
        let is_taken = |name: &str| {
            model.each_of("IfcPropertyEnumeration").any(|other| other.attribute("Name").as_str() == Some(name))
        };
        let mut name = self.name.to_owned();
        let mut number = 1;
        while is_taken(&name) {
            number += 1;
            name = format!("{} {number}", self.name);
        }
        let items = self.items().map(label).collect();
        model.create("IfcPropertyEnumeration", [("Name", name.into()), ("EnumerationValues", items)])
    }
}

fn label(item: &str) -> Value {
    Value::typed("IfcLabel", item)
}
