//! Changes to the model. Each is one step to undo.

use std::collections::{BTreeMap, HashMap};

use ifc_any::{IfcObjectDefinition, IfcPhysicalQuantity, IfcProduct, IfcProperty, IfcPropertyDefinition};
use ifc_any::{IfcRelationship, IfcRoot, IfcStyledItem};
use ifc_rules::{Finding, FindingKind, Rules};
use serde::Deserialize;
use serde_json::{Value, json};
use step_io::ifc::EffectKind;
use step_io::schema::Type;
use step_io::{Instance, InstanceId, Model};

use super::lists::status;
use super::values::parsed;
use super::{Answer, PAGE, Refusal, find, link};
use crate::server::State;

#[derive(Deserialize)]
pub(super) struct Change {
    id: String,
    attribute: String,
    #[serde(default)]
    how: How,
    value: Value,
}

/// A list that is too long to be shown whole is changed member by member.
#[derive(Clone, Copy, Default, Deserialize, PartialEq)]
#[serde(rename_all = "lowercase")]
enum How {
    #[default]
    Set,
    Add,
    Remove,
}

/// The findings that are about a single value: its width, its uniqueness, or a rule of its type.
///
/// Rules across attributes are only shown, since an edit may need several steps to meet them.
fn faults(rules: &Rules, model: &Model, id: InstanceId) -> Answer<Vec<Finding>> {
    let is_about_a_value = |finding: &Finding| match finding.kind {
        FindingKind::Structure | FindingKind::Unique => true,
        FindingKind::Where => {
            finding.rule.split('.').next().is_some_and(|name| model.schema().named_type(name).is_some())
        }
        _ => false,
    };
    Ok(rules.validate_instances(model, [id])?.into_iter().filter(is_about_a_value).collect())
}

/// Whether a value of this type in this instance has no bearing on what is drawn.
fn is_description(instance: Instance, ty: Type) -> bool {
    instance.cast::<IfcProperty>().is_some()
        || instance.cast::<IfcPhysicalQuantity>().is_some()
        || instance.cast::<IfcPropertyDefinition>().is_some()
        || instance.cast::<IfcRoot>().is_some() && matches!(ty.base(), Type::String(_))
}

/// Whether a new instance may change what is drawn before anything refers to it.
fn is_shown(instance: Instance) -> bool {
    instance.cast::<IfcProduct>().is_some()
        || instance.cast::<IfcRelationship>().is_some()
        || instance.cast::<IfcStyledItem>().is_some()
}

pub(super) fn set(state: &State, change: Change) -> Answer {
    let mut document = state.write();
    let instance = find(&document.model, &change.id)?;
    instance.get(&change.attribute)?;
    let ty = instance.entity().attribute(&change.attribute).map_or(Type::Logical, |it| it.ty());
    let is_description = is_description(instance, ty);
    let (id, slot, before) = (instance.id(), instance.slot(), instance.to_string());
    let edit = |model: &mut Model| {
        let known = faults(&state.rules, model, id)?;
        let member = || find(model, change.value.as_str().unwrap_or_default()).map(Instance::id);
        match change.how {
            How::Set => parsed(&change.value, ty, model)
                .and_then(|value| Ok(model.instance_mut(id)?.set(&change.attribute, value)?))?,
            How::Add => member().and_then(|member| Ok(model.instance_mut(id)?.add_to(&change.attribute, member)?))?,
            How::Remove => member()
                .and_then(|member| Ok(model.instance_mut(id)?.remove_from(&change.attribute, member).map(drop)?))?,
        }
        let is_new = |new: &Finding| known.iter().all(|old| (&old.rule, &old.message) != (&new.rule, &new.message));
        match faults(&state.rules, model, id)?.into_iter().find(is_new) {
            Some(fault) => Err(Refusal::invalid(fault.message)),
            None => Ok(model.instance(id)?.to_string() != before),
        }
    };
    // Rolling back keeps an edit that changed nothing out of the history.
    let edited = document
        .model
        .transaction(|model| edit(model).map_err(Some).and_then(|has_changed| has_changed.then_some(()).ok_or(None)));
    match edited {
        Ok(()) => {
            document.index.note_edit(slot);
            document.record(!is_description);
        }
        Err(Some(refusal)) => return Err(refusal.about(&change.attribute)),
        Err(None) => {}
    }
    Ok(status(&document))
}

#[derive(Deserialize)]
pub(super) struct Creation {
    entity: String,
    values: HashMap<String, Value>,
}

pub(super) fn create(state: &State, Creation { entity, values }: Creation) -> Answer {
    let mut document = state.write();
    let entity =
        document.model.schema().entity(&entity).ok_or_else(|| Refusal::invalid("Choose an entity of the schema"))?;
    let id = document.model.transaction(|model| {
        let id = model.create_blank(entity)?;
        for attribute in entity.attributes().iter().filter(|it| !it.is_derived()) {
            let (name, sent) = (attribute.name(), values.get(attribute.name()).unwrap_or(&Value::Null));
            // A GlobalId and an owner history are filled in unless they are given.
            if !sent.is_null() {
                let value = parsed(sent, attribute.ty(), model);
                value.and_then(|value| Ok(model.instance_mut(id)?.set(name, value)?)).map_err(|it| it.about(name))?;
            }
            if !attribute.is_optional() && !model.instance(id)?.attribute(name).is_set() {
                return Err(Refusal::invalid("This attribute is required: give it a value").about(name));
            }
        }
        let field = |fault: &Finding| {
            entity
                .attributes()
                .iter()
                .map(|it| it.name())
                .filter(|name| fault.message.contains(name))
                .max_by_key(|it| it.len())
        };
        match faults(&state.rules, model, id)?.into_iter().next() {
            Some(fault) => Err(Refusal { field: field(&fault).map(str::to_owned), ..Refusal::invalid(fault.message) }),
            None => Ok(id),
        }
    })?;
    let is_shown = document.model.instance(id).is_ok_and(is_shown);
    document.record(is_shown);
    Ok(json!({ "status": status(&document), "id": id.number() }))
}

#[derive(Deserialize)]
pub(super) struct Deletion {
    ids: Vec<String>,
    preview: bool,
}

pub(super) fn delete(state: &State, Deletion { ids, preview }: Deletion) -> Answer {
    let mut document = state.write();
    let ids = ids.iter().map(|id| find(&document.model, id).map(Instance::id)).collect::<Answer<Vec<_>>>()?;
    if !preview && !ids.is_empty() {
        document.model.delete_deep(ids)?;
        document.record(true);
        return Ok(status(&document));
    }
    // The deletion is made and rolled back, so that what it would take can be looked at.
    let Err(report) =
        document.model.transaction(|model| Err::<std::convert::Infallible, _>(model.delete_deep_with_report(ids)));
    let report = report?;
    let doomed: Vec<Instance> = report.ids.iter().filter_map(|&id| document.model.instance(id).ok()).collect();
    let mut losses = BTreeMap::new();
    for effect in &report.effects {
        if let EffectKind::Lost(what) = &effect.kind {
            *losses.entry(format!("{} loses {what}", effect.entity)).or_insert(0) += 1;
        }
    }
    let mut counts = BTreeMap::new();
    doomed.iter().for_each(|it| *counts.entry(it.entity().name()).or_insert(0) += 1);
    let objects: Vec<_> =
        doomed.iter().filter(|it| it.cast::<IfcObjectDefinition>().is_some()).take(PAGE).map(|&it| link(it)).collect();
    Ok(json!({ "count": doomed.len(), "counts": counts, "objects": objects, "losses": losses }))
}

#[derive(Deserialize)]
pub(super) struct Step {
    back: bool,
}

pub(super) fn history(state: &State, Step { back }: Step) -> Answer {
    let mut document = state.write();
    if back {
        document.undo()
    } else {
        document.redo()
    }
    Ok(status(&document))
}
