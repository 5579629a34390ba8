//! The routes. The OpenAPI document is made from this table, so the two agree.

mod check_in;
mod openapi;
mod projects;
mod revisions;
mod users;

use std::collections::HashMap;

use axum::Json;
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use postgres::Client;
use postgres::types::ToSql;
use serde_json::{Value, json};

use crate::access::Need;
use crate::error::{Error, OrFail, Result};

const LONGEST_NAME: usize = 200;
const READER: Need = Need::Role("reader");
const WRITER: Need = Need::Role("writer");
const MANAGER: Need = Need::Role("admin");
pub(crate) const CHECK_IN: (&str, &str) = ("POST", "/api/projects/{project}/revisions");

pub(crate) struct Route {
    pub method: &'static str,
    pub path: &'static str,
    pub need: Need,
    pub parameters: &'static [&'static str],
    pub run: fn(Call) -> Result<Response>,
    /// Its operation's id, under which `openapi.json` has its description.
    pub name: &'static str,
}

macro_rules! routes {
    ($($method:literal $path:literal [$($parameter:literal),*] $need:expr => $module:ident::$run:ident;)*) => {
        &[$(Route { method: $method, path: $path, need: $need, parameters: &[$($parameter),*], run: $module::$run, name: stringify!($run) }),*]
    };
}

pub(crate) static ROUTES: &[Route] = routes! {
    "GET" "/api/health" [] Need::Nothing => self::health;
    "GET" "/api/openapi.json" [] Need::Nothing => openapi::describe;
    "GET" "/api/projects" [] Need::Token => projects::list_projects;
    "PUT" "/api/projects/{project}" [] Need::Administrator => projects::create_project;
    "PATCH" "/api/projects/{project}" ["name"] Need::Administrator => projects::rename_project;
    "DELETE" "/api/projects/{project}" [] Need::Administrator => projects::delete_project;
    "GET" "/api/projects/{project}/revisions" [] READER => revisions::list_revisions;
    "POST" "/api/projects/{project}/revisions" ["message", "base", "view", "global_ids", "listed", "whole", "prefer"] WRITER => check_in::check_in;
    "GET" "/api/projects/{project}/revisions/{revision}/file" ["view", "global_ids"] READER => revisions::check_out;
    "POST" "/api/projects/{project}/revisions/{revision}/file" [] READER => revisions::check_out_listed;
    "GET" "/api/projects/{project}/diff" ["from", "to"] READER => revisions::diff;
    "GET" "/api/projects/{project}/views" [] READER => projects::list_views;
    "PUT" "/api/projects/{project}/views/{view}" [] WRITER => projects::add_view;
    "GET" "/api/projects/{project}/members" [] MANAGER => users::list_members;
    "PUT" "/api/projects/{project}/members/{user}" ["role"] MANAGER => users::set_role;
    "DELETE" "/api/projects/{project}/members/{user}" [] MANAGER => users::remove_member;
    "GET" "/api/users" [] Need::Administrator => users::list_users;
    "PUT" "/api/users/{user}" [] Need::Administrator => users::create_user;
    "POST" "/api/users/{user}/tokens" [] Need::Administrator => users::issue_token;
    "DELETE" "/api/users/{user}/tokens/{token}" [] Need::Administrator => users::revoke_token;
};

/// A request whose caller may make it.
pub(crate) struct Call<'c> {
    pub client: &'c mut Client,
    pub user: String,
    /// The key of the project, on routes that need a role.
    pub project: i32,
    pub path: HashMap<String, String>,
    pub query: HashMap<String, String>,
    pub body: Vec<u8>,
    pub size_limit: usize,
}

impl Call<'_> {
    /// A name from the path.
    fn name(&self, key: &str) -> Result<String> {
        checked_name(key, self.path.get(key))
    }
}

/// Clients and proxies take `.` and `..` out of an address, and people cannot see a blank.
fn checked_name(what: &str, name: Option<&String>) -> Result<String> {
    let is_fit = |name: &&String| {
        let is_printable = name.chars().count() <= LONGEST_NAME && !name.contains(char::is_control);
        is_printable && !["", ".", ".."].contains(&name.trim())
    };
    let remedy =
        format!("name the {what} with 1 to {LONGEST_NAME} printable characters, and not `.`, `..` or blanks alone");
    name.filter(is_fit).cloned().ok_or_else(|| Error::request(remedy))
}

fn reply(is_created: bool, body: Value) -> Result<Response> {
    Ok((if is_created { StatusCode::CREATED } else { StatusCode::OK }, Json(body)).into_response())
}

/// Answers with the rows of a query, as objects in a list under `key`.
fn list(client: &mut Client, key: &str, query: &str, values: &[&(dyn ToSql + Sync)]) -> Result<Response> {
    let rows = client.query(&format!("SELECT row_to_json(found)::text FROM ({query}) found"), values).or_fail()?;
    let rows = rows.iter().map(|row| serde_json::from_str(row.get(0)).or_fail()).collect::<Result<Vec<Value>>>()?;
    reply(false, json!({ key: rows }))
}

fn health(call: Call) -> Result<Response> {
    let layout: i32 = call.client.query_one("SELECT max(version) FROM ifc.layout", &[]).or_fail()?.get(0);
    reply(false, json!({ "status": "ok", "layout": layout }))
}
