//! All about one instance.

use serde_json::{Value, json};
use step_io::ifc::{Property, PropertyValue, Units};
use step_io::{Instance, Model, ValueRef};

use super::values::{LONGEST_TEXT, shown};
use super::{Answer, PAGE, Request, Shared, brief, find, link, page};
use crate::json::key;

/// Parents that are shown, properties in one answer, and levels of complex properties.
const DEEPEST: usize = 32;
const MOST_PROPERTIES: usize = 2_000;

/// Stands for all referrers, with an inverse or without.
const USES: &str = "Referenced by";

pub(super) fn instance(state: &Shared, request: &Request) -> Answer {
    let document = state.read();
    let instance = find(&document.model, &request.subject)?;
    let (entity, units) = (instance.entity(), document.model.units());
    let attributes = instance.attributes().map(|(it, value)| {
        json!({
            "name": key(entity, it), "type": it.ty().to_string(), "isOptional": it.is_optional(), "isDerived": it.is_derived(),
            "declaredBy": it.declared_by().name(), "value": shown(value), "unit": units.of_measure(it.ty()).map(|it| it.symbol()),
        })
    });
    let list = |name: &str, ty: String, count: usize, first: Value| json!({ "name": name, "type": ty, "count": count, "first": first });
    let inverses = instance
        .inverses()
        .map(|(it, all)| list(it.name(), it.ty().to_string(), all.clone().count(), page(all, 0, link)));
    let uses = list(USES, String::new(), instance.uses().count(), page(instance.uses(), 0, |it| link(it.instance)));
    let mut path: Vec<_> = std::iter::successors(instance.parent(), |it| it.parent()).take(DEEPEST).map(link).collect();
    path.reverse();
    let mut room = MOST_PROPERTIES;
    let sets = instance.property_sets().into_iter().take(PAGE).map(|set| {
        json!({ "instance": link(set.instance), "name": set.name, "properties": properties(set.properties, &units, 0, &mut room) })
    });
    Ok(json!({
        "instance": link(instance), "line": instance.line(), "path": path, "attributes": attributes.collect::<Vec<_>>(),
        "surplus": instance.surplus().take(PAGE).map(|it| brief(&it.to_string(), 200)).collect::<Vec<_>>(),
        "inverses": inverses.chain([uses]).collect::<Vec<_>>(), "propertySets": sets.collect::<Vec<_>>(),
        "diagnostics": instance.diagnostics().into_iter().map(|it| it.message).collect::<Vec<_>>(),
        "record": brief(&instance.to_string(), LONGEST_TEXT),
    }))
}

fn properties<'m>(all: Vec<Property<'m>>, units: &Units<'m>, depth: usize, room: &mut usize) -> Vec<Value> {
    let plain = |values: &mut dyn Iterator<Item = ValueRef>| {
        values.take(PAGE).map(|it| shown(it.untyped())).collect::<Vec<_>>()
    };
    let row = |property: Property<'m>| {
        *room = room.checked_sub(1)?;
        let (values, separator, parts) = match property.value() {
            PropertyValue::Enumerated(values) | PropertyValue::List(values) => {
                (plain(&mut values.into_iter()), ", ", Vec::new())
            }
            PropertyValue::Bounded { lower, upper, .. } => (plain(&mut [lower, upper].into_iter()), " … ", Vec::new()),
            PropertyValue::Table(rows) => (plain(&mut rows.into_iter().flat_map(<[_; 2]>::from)), " · ", Vec::new()),
            PropertyValue::Complex(parts) if depth < DEEPEST => {
                (Vec::new(), "", properties(parts, units, depth + 1, room))
            }
            _ => (plain(&mut [property.single()].into_iter()), "", Vec::new()),
        };
        Some(json!({
            "id": property.instance().number(), "name": property.name(), "values": values, "separator": separator, "parts": parts,
            "unit": property.unit(units).as_ref().map(|it| it.symbol()), "isInherited": property.is_inherited(),
        }))
    };
    all.into_iter().map_while(row).collect()
}

/// A further page of an attribute or an inverse.
pub(super) fn members(state: &Shared, request: &Request) -> Answer {
    let document = state.read();
    let (instance, name) = (find(&document.model, &request.subject)?, request.text.as_str());
    Ok(match instance.inverse(name) {
        Ok(referrers) => page(referrers, request.from, link),
        Err(_) if name == USES => page(instance.uses(), request.from, |it| link(it.instance)),
        Err(_) => page(instance.get(name)?.members(), request.from, shown),
    })
}

/// Findings and derived values, which may take longer than the rest.
pub(super) fn rules(state: &Shared, request: &Request) -> Answer {
    let document = state.read();
    let (instance, derivations): (Instance, _) = (find(&document.model, &request.subject)?, state.rules.derivations());
    let derived = instance.entity().derived_attributes().iter().filter(|_| state.rules.is_complete()).map(|it| {
        let value = derivations
            .get(instance, it.name())
            .map_or_else(|error| json!({ "invalid": error.message() }), |it| shown_derived(it, &document.model, 0));
        json!({ "name": it.name(), "type": it.ty().to_string(), "value": value })
    });
    let findings = state
        .rules
        .validate_instances(&document.model, [instance])?
        .into_iter()
        .filter(|it| it.id == Some(instance.number()));
    let findings: Vec<_> = findings.take(PAGE).map(|it| json!({ "rule": it.rule, "message": it.message })).collect();
    let derived: Vec<_> = derived.collect();
    Ok(json!({ "derived": derived, "findings": findings }))
}

/// An instance that an expression made is not in the model, so it is shown by its values and not as a link.
fn shown_derived(value: ValueRef, model: &Model, depth: usize) -> Value {
    let all = |values: &mut dyn Iterator<Item = ValueRef>| {
        let members: Vec<_> =
            values.take(if depth < 4 { 16 } else { 0 }).map(|it| shown_derived(it, model, depth + 1)).collect();
        json!({ "count": members.len() + values.count(), "members": members })
    };
    match value {
        ValueRef::List(members) => all(&mut members.iter()),
        ValueRef::Instance(made) if !std::ptr::eq(made.model(), model) => {
            json!({ "type": made.entity().name(), "value": all(&mut made.attributes().map(|it| it.1)) })
        }
        _ => shown(value),
    }
}
