//! Values and types as the page shows them, and values as it sends them.

use serde_json::{Value as Json, json};
use step_io::schema::Type;
use step_io::{Logical, Model, Value, ValueRef};

use super::{Answer, PAGE, Refusal, brief, find, link};

/// Text beyond this is cut for showing, and cannot be edited on the page.
pub(super) const LONGEST_TEXT: usize = 20_000;

/// Like the values of `ifc dump`, with links for references. Numbers are text, since JavaScript would round large
/// ones. `isCut` marks what is not whole.
pub(super) fn shown(value: ValueRef) -> Json {
    match value {
        ValueRef::Instance(instance) => json!({ "ref": link(instance) }),
        ValueRef::Typed(typed) => json!({ "type": typed.type_name(), "value": shown(typed.value()) }),
        ValueRef::List(members) => {
            json!({ "members": members.iter().take(PAGE).map(shown).collect::<Vec<_>>(), "count": members.len() })
        }
        ValueRef::Invalid(found) => json!({ "invalid": brief(&found.to_string(), 200) }),
        ValueRef::String(text) if text.len() > LONGEST_TEXT => {
            json!({ "text": brief(text, LONGEST_TEXT), "isCut": true })
        }
        ValueRef::String(text) | ValueRef::Enumerator(text) => json!({ "text": text }),
        ValueRef::Real(real) => json!({ "text": format!("{real:?}") }),
        ValueRef::Integer(whole) => json!({ "text": whole.to_string() }),
        ValueRef::Logical(logical) => {
            json!({ "text": logical.to_bool().map_or("UNKNOWN", |it| if it { "TRUE" } else { "FALSE" }) })
        }
        ValueRef::Binary(bits) => {
            json!({ "text": brief(&bits.to_string(), LONGEST_TEXT), "isCut": bits.len() > LONGEST_TEXT })
        }
        _ => Json::Null,
    }
}

/// What the page needs to make an input. Named types inside a select are fetched when they are chosen.
pub(super) fn input(ty: Type, model: &Model) -> Json {
    let choice = |items: &[&str]| json!({ "kind": "choice", "items": items });
    let mut input = match ty.base() {
        Type::Integer | Type::Real | Type::Number => json!({ "kind": "number" }),
        Type::Boolean => choice(&["TRUE", "FALSE"]),
        Type::Logical => choice(&["TRUE", "FALSE", "UNKNOWN"]),
        Type::Enumeration(enumeration) => choice(enumeration.items()),
        Type::Entity(_) => json!({ "kind": "reference" }),
        Type::Select(select) => {
            let types =
                model.schema().types().iter().filter(|&&it| !matches!(it, Type::Select(_)) && select.accepts(it));
            let takes_entities = model.schema().entities().iter().any(|it| select.accepts(Type::Entity(it)));
            json!({ "kind": "select", "types": types.filter_map(|it| it.name()).collect::<Vec<_>>(), "takesEntities": takes_entities })
        }
        Type::Aggregate(aggregate) => {
            json!({ "kind": "list", "member": input(aggregate.element, model), "least": aggregate.lower })
        }
        Type::String(width) => json!({ "kind": "text", "isLong": width.limit.is_none() }),
        _ => json!({ "kind": "text" }),
    };
    input["label"] = ty.to_string().into();
    input
}

/// Takes `null`, text for any simple value or reference, a list, or `{type, value}` in a select.
pub(super) fn parsed(sent: &Json, ty: Type, model: &Model) -> Answer<Value> {
    let wrong = |wanted: &str| Refusal::invalid(format!("Enter {wanted}"));
    Ok(match (sent, ty.base()) {
        (Json::Null, _) => Value::Unset,
        (Json::String(text), Type::String(_)) => text.as_str().into(),
        (Json::String(text), Type::Integer) => text.trim().parse::<i64>().map_err(|_| wrong("a whole number"))?.into(),
        (Json::String(text), Type::Real | Type::Number) => text
            .trim()
            .parse()
            .ok()
            .filter(|it: &f64| it.is_finite())
            .ok_or_else(|| wrong("a number, such as 2.5"))?
            .into(),
        (Json::String(text), Type::Boolean | Type::Logical) => match text.as_str() {
            "TRUE" => true.into(),
            "FALSE" => false.into(),
            "UNKNOWN" => Logical::Unknown.into(),
            _ => return Err(wrong("TRUE or FALSE")),
        },
        (Json::String(text), Type::Binary(_)) if text.chars().all(|bit| "01".contains(bit)) => {
            Value::Binary(text.chars().map(|bit| bit == '1').collect())
        }
        (Json::String(text), Type::Enumeration(_)) => Value::enumerator(text.clone()),
        (Json::String(text), Type::Entity(_) | Type::Select(_)) => {
            find(model, text).map_err(|it| Refusal::invalid(it.message))?.id().into()
        }
        (Json::Array(members), Type::Aggregate(aggregate)) => {
            members.iter().map(|it| parsed(it, aggregate.element, model)).collect::<Answer<_>>()?
        }
        (Json::Object(typed), Type::Select(_)) => {
            let ty = typed
                .get("type")
                .and_then(|name| model.schema().named_type(name.as_str()?))
                .ok_or_else(|| wrong("a type"))?;
            Value::typed(ty.name().unwrap_or_default(), parsed(typed.get("value").unwrap_or(&Json::Null), ty, model)?)
        }
        _ => return Err(wrong(&format!("a value of the type {ty}"))),
    })
}
