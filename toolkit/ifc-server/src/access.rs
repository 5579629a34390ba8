//! Who is asking, and what they may do.

use axum::http::StatusCode;
use postgres::GenericClient;
use sha2::{Digest, Sha256};

use crate::error::{Error, OrFail, Result};

/// The user who may do everything.
pub(crate) const ADMIN: &str = "admin";
/// Each may do what those before it may.
pub(crate) const ROLES: [&str; 3] = ["reader", "writer", "admin"];

/// What a route asks of its caller.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Need {
    Nothing,
    Token,
    /// One of [`ROLES`] or a higher one, in the project that the path names.
    Role(&'static str),
    Administrator,
}

/// Tokens are 256 random bits, so a plain hash cannot be searched.
pub(crate) fn hash(token: &str) -> Vec<u8> {
    Sha256::digest(token).to_vec()
}

/// A new token and its number.
pub(crate) fn issue(client: &mut impl GenericClient, user: &str) -> Result<(i32, String)> {
    let mut bytes = [0; 32];
    getrandom::fill(&mut bytes).map_err(|cause| Error::internal(format!("there are no random numbers: {cause}")))?;
    let token = bytes.iter().fold("ifc_".to_owned(), |text, byte| format!("{text}{byte:02x}"));
    let insert =
        "INSERT INTO ifc.token (account, sha256) SELECT name, $2 FROM ifc.account WHERE name = $1 RETURNING id";
    let row = client.query_opt(insert, &[&user, &hash(&token)]).or_fail()?;
    Ok((row.ok_or_else(|| no_user(user))?.get(0), token))
}

pub(crate) fn no_user(user: &str) -> Error {
    Error::missing(format!("there is no user `{user}`; the administrator can add one"))
}

/// The user whose token this is.
pub(crate) fn identify(client: &mut impl GenericClient, token: Option<&str>, admin: Option<&[u8]>) -> Result<String> {
    let refuse = |message| Error::new(StatusCode::UNAUTHORIZED, message);
    let hash = hash(token.ok_or_else(|| refuse("there is no token; send `Authorization: Bearer TOKEN`"))?);
    if admin == Some(&hash) {
        return Ok(ADMIN.to_owned());
    }
    let row = client.query_opt("SELECT account FROM ifc.token WHERE sha256 = $1 AND revoked IS NULL", &[&hash]);
    Ok(row.or_fail()?.ok_or_else(|| refuse("the token is unknown or revoked; ask the administrator for one"))?.get(0))
}

/// The project's key, if the user has the role in it. Others do not learn whether it exists.
pub(crate) fn enter(client: &mut impl GenericClient, user: &str, project: &str, role: &str) -> Result<i32> {
    let query =
        "SELECT id, role FROM ifc.project LEFT JOIN ifc.member ON project = id AND account = $2 WHERE name = $1";
    let rank = |role: Option<&str>| ROLES.iter().position(|&it| Some(it) == role);
    match client.query_opt(query, &[&project, &user]).or_fail()? {
        Some(row) if user == ADMIN || rank(row.get(1)) >= rank(Some(role)) => Ok(row.get(0)),
        None if user == ADMIN => Err(Error::missing(format!("there is no project `{project}`; create it first"))),
        _ => {
            Err(Error::new(StatusCode::FORBIDDEN, format!("this needs the role {role} in `{project}`; ask its admin")))
        }
    }
}
