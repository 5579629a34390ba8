//! The OpenAPI document: the table of routes, joined with the descriptions in `openapi.json`.

use axum::response::Response;
use serde_json::{Value, json};

use super::{Call, ROUTES, reply};
use crate::access::Need;
use crate::error::{OrFail, Result};

pub(super) fn describe(_: Call) -> Result<Response> {
    let notes: Value = serde_json::from_str(include_str!("openapi.json")).or_fail()?;
    let mut document = notes["document"].clone();
    document["info"]["version"] = env!("CARGO_PKG_VERSION").into();
    let content = |schema: &Value| json!({ "application/json": { "schema": schema } });
    for route in ROUTES {
        let note = &notes["operations"][route.name];
        let in_path = route.path.split('/').filter_map(|it| Some((it.strip_prefix('{')?.strip_suffix('}')?, "path")));
        let parameters = in_path.chain(route.parameters.iter().map(|&it| (it, "query"))).map(|(name, place)| {
            let is_required = place == "path" || ["from", "to", "role", "name"].contains(&name);
            json!({ "name": name, "in": place, "required": is_required, "schema": notes["parameters"][name] })
        });
        let need = match route.need {
            Need::Nothing => "nothing".to_owned(),
            Need::Token => "a token".to_owned(),
            Need::Role(role) => format!("the role {role}"),
            Need::Administrator => "the administrator".to_owned(),
        };
        let refusal = content(&json!({ "$ref": "#/components/schemas/Error" }));
        let answer =
            if note["answer"].is_null() { json!({ "application/x-step": {} }) } else { content(&note["answer"]) };
        let operation = &mut document["paths"][route.path][route.method.to_ascii_lowercase()];
        *operation = json!({
            "operationId": route.name,
            "summary": note["summary"],
            "description": format!("Needs {need}."),
            "parameters": parameters.collect::<Value>(),
            "security": if route.need == Need::Nothing { json!([]) } else { json!([{ "token": [] }]) },
            "responses": {
                "2XX": { "description": "Done", "content": answer },
                "default": { "description": notes["refusals"], "content": refusal },
            },
        });
        if let Some(media) = note["body"].as_str() {
            operation["requestBody"] = json!({ "required": true, "content": { media: {} } });
        }
    }
    reply(false, document)
}
