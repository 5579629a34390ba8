//! Requests to a model server.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::Value;
use ureq::http::{Request, Response, StatusCode};
use ureq::tls::{RootCerts, TlsConfig};
use ureq::{Agent, Body, SendBody};

use crate::Result;

pub struct Client {
    url: String,
    token: String,
}

/// What a request carries and where it goes: the steps of its path below `/api`, and the parameters that are set.
pub struct Order<'a> {
    pub method: &'a str,
    pub path: &'a [&'a str],
    pub query: &'a [(&'a str, Option<String>)],
    /// What the body starts with.
    pub text: &'a str,
    pub file: Option<&'a Path>,
}

impl<'a> Order<'a> {
    pub fn new(method: &'a str, path: &'a [&'a str], query: &'a [(&'a str, Option<String>)]) -> Self {
        Self { method, path, query, text: "", file: None }
    }
}

/// How long a request is tried again while the server has no room for it.
const PATIENCE: Duration = Duration::from_secs(30 * 60);
const LONGEST_PAUSE: u64 = 60;

/// It is drawn only on a terminal.
fn progress(message: &'static str, len: Option<u64>) -> ProgressBar {
    let style = ProgressStyle::with_template("{msg} [{bar:30}] {bytes}/{total_bytes} {elapsed}");
    let bar = len.map_or_else(ProgressBar::no_length, ProgressBar::new).with_message(message);
    let bar = bar.with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()).progress_chars("=> "));
    bar.enable_steady_tick(Duration::from_millis(200));
    bar
}

impl Client {
    pub fn new(url: Option<&str>) -> Result<Self> {
        let url = url.map(str::to_owned).or(std::env::var("IFC_SERVER").ok()).unwrap_or("http://127.0.0.1:8080".into());
        let token = std::env::var("IFC_TOKEN").or(std::env::var("IFC_ADMIN_TOKEN"));
        let token = token.map_err(|_| "there is no token; set IFC_TOKEN to yours".to_owned())?;
        Ok(Self { url: url.trim_end_matches('/').to_owned(), token })
    }

    /// The answer, if it is a success or a conflict.
    fn send(&self, order: &Order) -> Result<Response<Body>> {
        let started = Instant::now();
        let mut response = self.send_once(order)?;
        if response.status() == StatusCode::TOO_MANY_REQUESTS {
            crate::terminal::note("The server is busy with other check-ins; waiting for a turn");
        }
        while response.status() == StatusCode::TOO_MANY_REQUESTS && started.elapsed() < PATIENCE {
            let asked = response.headers().get("retry-after").and_then(|seconds| seconds.to_str().ok()?.parse().ok());
            drop(response);
            std::thread::sleep(Duration::from_secs(asked.unwrap_or(1u64).clamp(1, LONGEST_PAUSE)));
            response = self.send_once(order)?;
        }
        match response.status() {
            status if status.is_success() || status == StatusCode::CONFLICT => Ok(response),
            status => {
                let body = self.read(response).unwrap_or_default();
                Err(self
                    .fault(body["error"].as_str().unwrap_or(&format!("it answered {status}; check the address")))
                    .into())
            }
        }
    }

    fn send_once(&self, order: &Order) -> Result<Response<Body>> {
        let encode = |text: &str| utf8_percent_encode(text, NON_ALPHANUMERIC).to_string();
        let path: Vec<_> = order.path.iter().map(|it| encode(it)).collect();
        let query: Vec<_> =
            order.query.iter().filter_map(|(key, it)| Some(format!("{key}={}", encode(it.as_ref()?)))).collect();
        let request =
            Request::builder().method(order.method).header("Authorization", format!("Bearer {}", self.token.trim()));
        let request = request.uri(format!("{}/api/{}?{}", self.url, path.join("/"), query.join("&")));
        let config = Agent::config_builder().http_status_as_error(false).max_redirects(0);
        let config = config.tls_config(TlsConfig::builder().root_certs(RootCerts::PlatformVerifier).build());
        let agent = config.timeout_connect(Some(Duration::from_secs(30))).build().new_agent();
        let sent = match order.file {
            None if !order.text.is_empty() => {
                request.body(order.text).map_err(Into::into).and_then(|request| agent.run(request))
            }
            None => request.body(()).map_err(Into::into).and_then(|request| agent.run(request)),
            Some(path) => {
                let unreadable = |cause| format!("{}: cannot read the file: {cause}; check the path", path.display());
                let (len, file) = File::open(path).and_then(|it| Ok((it.metadata()?.len(), it))).map_err(unreadable)?;
                let len = len + order.text.len() as u64;
                let mut upload = progress("Sending", Some(len)).wrap_read(order.text.as_bytes().chain(file));
                let request = request.header("Content-Length", len).header("Expect", "100-continue");
                request.body(SendBody::from_reader(&mut upload)).map_err(Into::into).and_then(|it| agent.run(it))
            }
        };
        Ok(sent.map_err(|cause| self.fault(format!("{cause}; check that it runs, or name it with --server")))?)
    }

    fn fault(&self, message: impl std::fmt::Display) -> String {
        format!("{}: {message}", self.url)
    }

    fn read(&self, response: Response<Body>) -> Result<Value> {
        let json = serde_json::from_reader(io::BufReader::new(response.into_body().into_reader()));
        Ok(json
            .map_err(|cause| self.fault(format!("the answer is not a model server's: {cause}; check the address")))?)
    }

    pub fn json(&self, order: &Order) -> Result<Value> {
        let answer = self.read(self.send(order)?)?;
        match answer["error"].as_str().filter(|_| answer["conflicts"].is_null()) {
            Some(message) => Err(self.fault(message).into()),
            None => Ok(answer),
        }
    }

    /// Saves a check-out, and gives the number of its revision.
    pub fn download(&self, order: &Order, output: &Path) -> Result<Option<u32>> {
        let response = crate::terminal::with_progress("Checking out".to_owned(), || self.send(order))?;
        let revision = response.headers().get("ifc-revision").and_then(|it| it.to_str().ok()?.parse().ok());
        let bar = progress("Receiving", response.body().content_length());
        let mut body = bar.wrap_read(response.into_body().into_reader());
        let saved = step_io::replace_file(output, |mut file| io::copy(body.by_ref(), &mut file).map(drop));
        saved.map_err(|cause| format!("{}: cannot save the check-out: {cause}; check the path", output.display()))?;
        Ok(revision)
    }
}
