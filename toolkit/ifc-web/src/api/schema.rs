//! What the schema declares.

use axum::http::StatusCode;
use serde_json::{Value, json};
use step_io::Model;
use step_io::schema::{Entity, Type};

use super::values::input;
use super::{Answer, Refusal, Request, Shared, brief};
use crate::json::key;

/// The entities that can be created.
pub(super) fn entities(state: &Shared, _: &Request) -> Answer {
    Ok(state.read().model.schema().entities().iter().filter(|it| !it.is_abstract()).map(|it| it.name()).collect())
}

pub(super) fn declaration(state: &Shared, request: &Request) -> Answer {
    let (document, name) = (state.read(), request.subject.as_str());
    let model = &document.model;
    // A complex instance has an entity that only its model knows.
    let in_model = || document.index.instances(model, name).next().map(|it| it.entity());
    if let Some(entity) = model.schema().entity(name).or_else(in_model) {
        return Ok(describe(entity, model));
    }
    let missing =
        || Refusal::new(StatusCode::NOT_FOUND, format!("{} declares no {}", model.schema().name(), brief(name, 60)));
    let ty = model.schema().named_type(name).ok_or_else(missing)?;
    let (kind, members): (_, Vec<String>) = match ty {
        Type::Enumeration(it) => ("enumeration", it.items().iter().map(|&item| item.to_owned()).collect()),
        Type::Select(it) => ("select", it.members().iter().map(Type::to_string).collect()),
        _ => ("defined type", ty.chain().skip(1).map(|it| it.to_string()).collect()),
    };
    Ok(json!({ "name": ty.name(), "kind": kind, "members": members, "input": input(ty, model) }))
}

fn describe(entity: &Entity, model: &Model) -> Value {
    let names = |all: &[&Entity]| all.iter().map(|it| it.name().to_owned()).collect::<Vec<_>>();
    let row =
        |name: &str, ty: Type, by: &Entity| json!({ "name": name, "type": ty.to_string(), "declaredBy": by.name() });
    let attributes = entity.attributes().iter().map(|it| {
        let mut row = row(&key(entity, it), it.ty(), it.declared_by());
        (row["isOptional"], row["isDerived"], row["input"]) =
            (it.is_optional().into(), it.is_derived().into(), input(it.ty(), model));
        row
    });
    json!({
        "name": entity.name(), "kind": if entity.is_abstract() { "abstract entity" } else { "entity" },
        "supertypes": names(entity.ancestors()), "subtypes": names(entity.subtypes()), "attributes": attributes.collect::<Vec<_>>(),
        "inverses": entity.inverses().iter().map(|it| row(it.name(), it.ty(), it.declared_by())).collect::<Vec<_>>(),
        "derived": entity.derived_attributes().iter().map(|it| row(it.name(), it.ty(), it.declared_by())).collect::<Vec<_>>(),
    })
}
