//! Users, their tokens, and their roles in projects.

use axum::response::Response;
use serde_json::json;

use super::{Call, list, reply};
use crate::access::{self, ROLES};
use crate::error::{Error, OrFail, Result};

pub(super) fn list_users(call: Call) -> Result<Response> {
    let query = "SELECT name, array(SELECT id FROM ifc.token WHERE account = name AND revoked IS NULL ORDER BY id) \
        AS tokens FROM ifc.account ORDER BY name";
    list(call.client, "users", query, &[])
}

pub(super) fn create_user(call: Call) -> Result<Response> {
    let name = call.name("user")?;
    let added = call.client.execute("INSERT INTO ifc.account VALUES ($1) ON CONFLICT DO NOTHING", &[&name]);
    reply(added.or_fail()? > 0, json!({ "name": name }))
}

pub(super) fn issue_token(call: Call) -> Result<Response> {
    let user = call.name("user")?;
    let (id, token) = access::issue(call.client, &user)?;
    reply(true, json!({ "id": id, "token": token }))
}

pub(super) fn revoke_token(call: Call) -> Result<Response> {
    let (user, id) = (call.name("user")?, call.name("token")?.parse::<i32>().ok());
    let revoke = "UPDATE ifc.token SET revoked = coalesce(revoked, now()) WHERE account = $1 AND id = $2";
    match call.client.execute(revoke, &[&user, &id]).or_fail()? {
        0 => Err(Error::missing(format!("`{user}` has no token of that number; the list of users has the numbers"))),
        _ => reply(false, json!({ "id": id })),
    }
}

pub(super) fn list_members(call: Call) -> Result<Response> {
    let query = "SELECT account AS name, role FROM ifc.member WHERE project = $1 ORDER BY account";
    list(call.client, "members", query, &[&call.project])
}

pub(super) fn set_role(call: Call) -> Result<Response> {
    let (user, role) = (call.name("user")?, call.query.get("role").filter(|it| ROLES.contains(&it.as_str())));
    let role = role.ok_or_else(|| Error::request(format!("set `role` to one of {}", ROLES.join(", "))))?;
    let insert = "INSERT INTO ifc.member SELECT $1, name, $3 FROM ifc.account WHERE name = $2 \
        ON CONFLICT (project, account) DO UPDATE SET role = excluded.role";
    match call.client.execute(insert, &[&call.project, &user, role]).or_fail()? {
        0 => Err(access::no_user(&user)),
        _ => reply(false, json!({ "name": user, "role": role })),
    }
}

pub(super) fn remove_member(call: Call) -> Result<Response> {
    let (user, delete) = (call.name("user")?, "DELETE FROM ifc.member WHERE project = $1 AND account = $2");
    match call.client.execute(delete, &[&call.project, &user]).or_fail()? {
        0 => Err(Error::missing(format!("`{user}` has no role in this project; check the name"))),
        _ => reply(false, json!({ "name": user })),
    }
}
