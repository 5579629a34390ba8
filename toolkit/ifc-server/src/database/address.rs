//! Reads the address of a database as `psql` takes it.

use std::path::PathBuf;

use postgres::Config;
use postgres::config::{Host, SslMode};

use super::tls::Trust;
use crate::error::{Error, Result};

/// The settings of the client, and what TLS is to trust if it may be used.
pub(super) fn parse(url: &str) -> Result<(Config, Option<Trust>)> {
    // The client knows neither of these in full.
    let mut url = url.to_owned();
    let mode = take_parameter(&mut url, "sslmode");
    let roots = take_parameter(&mut url, "sslrootcert");
    let wrong = |cause| format!("{}; write the URL as postgres://USER:PASSWORD@HOST/DATABASE", Error::of(&cause));
    let mut config: Config = url.parse().map_err(|cause| Error::request(wrong(cause)))?;
    if let (None, Ok(password)) = (config.get_password(), std::env::var("PGPASSWORD")) {
        config.password(password);
    }
    let mode = mode.as_deref().unwrap_or("prefer");
    config.ssl_mode(match mode {
        "disable" => SslMode::Disable,
        "allow" | "prefer" => SslMode::Prefer,
        "require" | "verify-ca" | "verify-full" => SslMode::Require,
        _ => return Err(Error::request("sslmode must be disable, allow, prefer, require, verify-ca or verify-full")),
    });
    let trust = match roots.as_deref() {
        Some("system") => Trust::System,
        Some(file) => Trust::File { path: PathBuf::from(file), checks_name: mode == "verify-full" },
        None if config.get_ssl_mode() == SslMode::Require => Trust::System,
        None => Trust::Anyone,
    };
    let is_remote =
        config.get_hosts().iter().any(|host| matches!(host, Host::Tcp(_))) || !config.get_hostaddrs().is_empty();
    let may_use_tls = is_remote && config.get_ssl_mode() != SslMode::Disable;
    Ok((config, may_use_tls.then_some(trust)))
}

/// Removes a parameter from a URL, or from a list such as `host=db sslmode=require`, and gives its value.
fn take_parameter(address: &mut String, name: &str) -> Option<String> {
    let is_url = address.starts_with("postgres://") || address.starts_with("postgresql://");
    let separators: &[char] = if is_url { &['?', '&'] } else { &[' '] };
    let key = format!("{name}=");
    let is_at_start = |&start: &usize| start == 0 || address[..start].ends_with(separators);
    let start = address.rmatch_indices(&key).map(|(start, _)| start).find(is_at_start)?;
    let rest = &address[start + key.len()..];
    let (value, after) = match rest.strip_prefix('\'').filter(|_| !is_url) {
        Some(quoted) => quoted.split_once('\'')?,
        None => rest.split_once(if is_url { '&' } else { ' ' }).unwrap_or((rest, "")),
    };
    let value =
        if is_url { percent_encoding::percent_decode_str(value).decode_utf8_lossy().into() } else { value.to_owned() };
    *address = format!("{}{after}", &address[..start]).trim_end_matches(separators).to_owned();
    Some(value)
}
