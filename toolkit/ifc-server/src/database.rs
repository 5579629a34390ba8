//! Connections, and the version of the database's layout.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use axum::http::StatusCode;
use postgres::config::{Host, SslMode};
use postgres::{Client, Config, NoTls, Transaction};
use rustls_platform_verifier::BuilderVerifierExt;
use tokio_postgres_rustls::MakeRustlsConnect;

use crate::error::{Error, OrFail, Result};

/// Each brings the layout to the version that is its place in this list. A released one never changes.
const MIGRATIONS: &[&str] = &[include_str!("../migrations/1.sql")];
/// The key of the advisory lock under which tables are made.
const LAYOUT_LOCK: i64 = 0x1FC_5E4E4;
const PATIENCE: Duration = Duration::from_secs(10);

pub(crate) struct Database {
    config: Config,
    tls: Option<MakeRustlsConnect>,
    idle: Mutex<Vec<Client>>,
}

impl Database {
    pub fn open(url: &str) -> Result<Self> {
        // Certificate and host name are always verified, so these modes add nothing to `require`.
        let url = url.replace("sslmode=verify-full", "sslmode=require").replace("sslmode=verify-ca", "sslmode=require");
        let wrong = |cause| format!("{}; write the URL as postgres://USER:PASSWORD@HOST/DATABASE", Error::of(&cause));
        let mut config: Config = url.parse().map_err(|cause| Error::request(wrong(cause)))?;
        if config.get_connect_timeout().is_none() {
            config.connect_timeout(PATIENCE);
        }
        let is_remote = config.get_hosts().iter().any(|host| matches!(host, Host::Tcp(_)));
        let tls = (is_remote && config.get_ssl_mode() != SslMode::Disable).then(tls).transpose()?;
        let database = Self { config, tls, idle: Mutex::default() };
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
        let remedy = "check that it runs and the URL is right; for a private certificate authority, set SSL_CERT_FILE";
        let message = |cause| format!("cannot reach PostgreSQL: {}; {remedy}", Error::of(&cause));
        let mut client = client.map_err(|cause| Error::new(StatusCode::SERVICE_UNAVAILABLE, message(cause)))?;
        // A check-in that waited for a lock must see what its holder committed.
        client.batch_execute("SET default_transaction_isolation = 'read committed'").or_fail()?;
        Ok(client)
    }
}

#[allow(deprecated, reason = "the other provider is a large C build, and the command has this one already")]
fn tls() -> Result<MakeRustlsConnect> {
    let builder = rustls::ClientConfig::builder_with_provider(Arc::new(rustls::crypto::ring::default_provider()));
    let builder = builder.with_safe_default_protocol_versions().and_then(|it| it.with_platform_verifier()).or_fail()?;
    Ok(MakeRustlsConnect::new(builder.with_no_client_auth()))
}

/// A transaction in which no other server changes the layout.
pub(crate) fn lock_layout(client: &mut Client) -> Result<Transaction<'_>> {
    let mut transaction = client.transaction().or_fail()?;
    transaction.execute("SELECT pg_advisory_xact_lock($1)", &[&LAYOUT_LOCK]).or_fail()?;
    Ok(transaction)
}

fn migrate(client: &mut Client) -> Result<()> {
    let mut transaction = lock_layout(client)?;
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
