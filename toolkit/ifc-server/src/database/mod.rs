//! Connections, and the version of the database's layout.

mod address;
mod tls;

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use axum::http::StatusCode;
use postgres::{Client, Config, NoTls, Transaction};
use tokio_postgres_rustls::MakeRustlsConnect;

use crate::error::{Error, OrFail, Result};

/// Each brings the layout to the version that is its place in this list. A released one never changes.
const MIGRATIONS: &[&str] = &[include_str!("../../migrations/1.sql"), include_str!("../../migrations/2.sql")];
/// The key of the advisory lock under which tables are made.
const LAYOUT_LOCK: i64 = 0x1FC_5E4E4;
const PATIENCE: Duration = Duration::from_secs(10);
const LEAST_VERSION: i32 = 13;

/// A check-in that waited for a lock must see what its holder committed. The limits of time yield to any that the URL,
/// the role or the database sets.
const SETTINGS: &str = "SET default_transaction_isolation = 'read committed'; \
    SELECT set_config(name, wanted, false) FROM (VALUES ('statement_timeout', '30min'), ('lock_timeout', '15min')) \
    AS limits (name, wanted) WHERE current_setting(name) = '0'";

pub(crate) struct Database {
    config: Config,
    tls: Option<MakeRustlsConnect>,
    idle: Mutex<Vec<Client>>,
}

impl Database {
    pub fn open(url: &str) -> Result<Self> {
        let (mut config, trust) = address::parse(url)?;
        if config.get_connect_timeout().is_none() {
            config.connect_timeout(PATIENCE);
        }
        let database = Self { config, tls: trust.map(tls::connector).transpose()?, idle: Mutex::default() };
        database.with(migrate)?;
        Ok(database)
    }

    /// Lends a connection. It blocks, so it is not for the threads that run futures.
    pub fn with<T>(&self, work: impl FnOnce(&mut Client) -> Result<T>) -> Result<T> {
        let mut idle = std::iter::from_fn(|| self.idle().pop());
        let alive = idle.find_map(|mut client| client.is_valid(PATIENCE).is_ok().then_some(client));
        let mut client = alive.map_or_else(|| self.connect(), Ok)?;
        let result = work(&mut client);
        // After a fault of ours the connection may be in the middle of a statement.
        if !result.as_ref().is_err_and(|error| error.status.is_server_error()) {
            self.idle().push(client);
        }
        result
    }

    fn idle(&self) -> MutexGuard<'_, Vec<Client>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn connect(&self) -> Result<Client> {
        let client = self.tls.clone().map_or_else(|| self.config.connect(NoTls), |tls| self.config.connect(tls));
        let remedy = "check that it runs and the URL is right; for a private certificate authority, set sslrootcert";
        let message = |cause| format!("cannot reach PostgreSQL: {}; {remedy}", Error::of(&cause));
        let mut client = client.map_err(|cause| Error::new(StatusCode::SERVICE_UNAVAILABLE, message(cause)))?;
        client.batch_execute(SETTINGS).or_fail()?;
        Ok(client)
    }
}

/// A transaction in which no other server changes the layout.
pub(crate) fn lock_layout(client: &mut Client) -> Result<Transaction<'_>> {
    let mut transaction = client.transaction().or_fail()?;
    transaction.execute("SELECT pg_advisory_xact_lock($1)", &[&LAYOUT_LOCK]).or_fail()?;
    Ok(transaction)
}

fn require_version(major: i32) -> Result<()> {
    match major < LEAST_VERSION {
        true => Err(Error::request(format!("the database is PostgreSQL {major}; use {LEAST_VERSION} or later"))),
        false => Ok(()),
    }
}

fn migrate(client: &mut Client) -> Result<()> {
    let mut transaction = lock_layout(client)?;
    let version = "SELECT current_setting('server_version_num')::integer / 10000";
    require_version(transaction.query_one(version, &[]).or_fail()?.get(0))?;
    let encoding: String = transaction.query_one("SHOW server_encoding", &[]).or_fail()?.get(0);
    if encoding != "UTF8" {
        return Err(Error::request(format!(
            "the database has the encoding {encoding}; create one with ENCODING 'UTF8'"
        )));
    }
    let start = "CREATE SCHEMA IF NOT EXISTS ifc; CREATE TABLE IF NOT EXISTS ifc.layout (version integer PRIMARY KEY)";
    transaction.batch_execute(start).or_fail()?;
    let found: i32 = transaction.query_one("SELECT coalesce(max(version), 0) FROM ifc.layout", &[]).or_fail()?.get(0);
    if found as usize > MIGRATIONS.len() {
        let known = MIGRATIONS.len();
        return Err(Error::request(format!(
            "the database has layout {found}, and this program knows {known}; update it"
        )));
    }
    for (version, migration) in (1_i32..).zip(MIGRATIONS).skip(found as usize) {
        transaction.batch_execute(migration).or_fail()?;
        transaction.execute("INSERT INTO ifc.layout VALUES ($1)", &[&version]).or_fail()?;
    }
    transaction.commit().or_fail()
}

#[test]
fn an_old_postgresql_is_refused() {
    assert!(require_version(12).unwrap_err().to_string().contains("use 13 or later"));
    assert!(require_version(13).is_ok());
}
