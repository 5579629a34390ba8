//! Downloads the official schemas. This is the only code of the command that uses the network.

use std::fs;
use std::io::{self, Write};
use std::net::IpAddr;
use std::path::{Path, PathBuf};
use std::time::Duration;

use sha2::{Digest, Sha256};
use ureq::http::Uri;
use ureq::tls::{RootCerts, TlsConfig};

use crate::{Result, Status, terminal};

/// buildingSMART's repository of releases, at a fixed commit.
const RELEASES: &str = "https://raw.githubusercontent.com/buildingSMART/Standards-builds/dcf43f7f167b2cdf8007c1ea1ceec32de772f44f/IFC/RELEASE/";

/// The path of each file, and its SHA-256 without carriage returns and without white space at its end.
const FILES: [(&str, &str); 3] = [
    ("IFC2x3/TC1/EXPRESS/IFC2X3_TC1.exp", "bf89eda341bccec041df37dffb79f0b8d4e3d5411d07541560d05bf69d53fc3a"),
    ("IFC4/ADD2_TC1/EXPRESS/IFC4.exp", "0d5240f683760c91f4bdd32d52b3b46c44546626dbd706338c1b6a3077b84358"),
    ("IFC4_3/HTML/IFC4X3_ADD2.exp", "356ab5c0a68f978fb3e4394cd14581760b424a9e69bf178017b3607cf6df5f67"),
];

/// Ten times the largest file.
const LARGEST_DOWNLOAD: u64 = 4 << 20;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Download the official schemas of IFC2X3, IFC4 and IFC4X3 into your cache
    Fetch {
        /// A mirror with the same paths (HTTPS, or HTTP on this machine)
        #[arg(long, value_name = "URL", default_value = RELEASES, hide_default_value = true)]
        from: String,
        /// Write to this folder instead, for use as IFC_SCHEMA_DIR
        #[arg(long, value_name = "DIR")]
        to: Option<PathBuf>,
    },
}

pub fn run(Command::Fetch { from, to }: &Command, out: &mut dyn Write) -> Result<Status> {
    let folder = to
        .clone()
        .or_else(ifc_rules::cache_folder)
        .ok_or_else(|| "you have no home folder; name one with --to".to_owned())?;
    let (agent, mut failures) = (agent(from)?, Vec::new());
    for (path, pin) in FILES {
        let (url, file) =
            (format!("{}/{path}", from.trim_end_matches('/')), folder.join(path.rsplit('/').next().unwrap_or(path)));
        if fs::read(&file).is_ok_and(|bytes| digest(&bytes) == pin) {
            writeln!(out, "{} is already there", file.display())?;
            continue;
        }
        match terminal::with_progress(format!("Downloading {path}"), || fetch(&agent, &url, pin, &file)) {
            Ok(()) => writeln!(out, "Fetched {}", file.display())?,
            Err(failure) => failures.push(failure),
        }
    }
    out.flush()?;
    let remedy =
        "Try again, name a mirror with --from, or download the files yourself and set IFC_SCHEMA_DIR to their folder.";
    if failures.is_empty() { Ok(Status::Done) } else { Err(format!("{}\n{remedy}", failures.join("\n")).into()) }
}

fn agent(base: &str) -> Result<ureq::Agent> {
    let address: Uri = base.parse().unwrap_or_default();
    let host = address.host().unwrap_or_default().trim_matches(['[', ']']);
    let is_local = host == "localhost" || host.parse::<IpAddr>().is_ok_and(|address| address.is_loopback());
    let is_secure = address.scheme_str() == Some("https");
    if !(is_secure || is_local && address.scheme_str() == Some("http")) {
        return Err(format!("`{base}` is no HTTPS address; give --from one that starts with https://").into());
    }
    let config = ureq::Agent::config_builder()
        .tls_config(TlsConfig::builder().root_certs(RootCerts::PlatformVerifier).build())
        .https_only(is_secure)
        .timeout_connect(Some(Duration::from_secs(15)))
        .timeout_global(Some(Duration::from_secs(120)));
    Ok(if is_local { config.proxy(None).max_redirects(0) } else { config }.build().into())
}

fn digest(bytes: &[u8]) -> String {
    let text: Vec<u8> = bytes.trim_ascii_end().iter().copied().filter(|&byte| byte != b'\r').collect();
    format!("{:x}", Sha256::digest(text))
}

fn fetch(agent: &ureq::Agent, url: &str, pin: &str, file: &Path) -> std::result::Result<(), String> {
    let response = agent
        .get(url)
        .call()
        .and_then(|mut response| response.body_mut().with_config().limit(LARGEST_DOWNLOAD).read_to_vec());
    let bytes = response.map_err(|cause| format!("{url}: cannot download: {cause}"))?;
    if digest(&bytes) != pin {
        return Err(format!("{url}: this is not the official file (its SHA-256 differs), so it was not kept"));
    }
    store(&bytes, file).map_err(|cause| format!("{}: cannot write: {cause}", file.display()))
}

/// Another process sees the old file or the new one, never a part.
fn store(bytes: &[u8], file: &Path) -> io::Result<()> {
    fs::create_dir_all(file.parent().unwrap_or(Path::new(".")))?;
    step_io::replace_file(file, |mut file| file.write_all(bytes))
}
