//! A server that a test started, and requests to it.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, ExitStatus, Stdio};

/// A process that prints its address on its first line. It is told to stop when this is dropped.
pub struct Service {
    /// Its address.
    pub url: String,
    child: Child,
}

/// An answer.
pub struct Reply {
    /// Its status code.
    pub status: u16,
    /// Its body.
    pub body: Vec<u8>,
}

impl Service {
    /// Starts a command and waits for its address.
    pub fn start(command: &mut Command) -> Self {
        let (mut child, mut url) = (command.stdout(Stdio::piped()).spawn().expect("the command starts"), String::new());
        BufReader::new(child.stdout.take().expect("it is piped")).read_line(&mut url).expect("it prints text");
        assert!(url.starts_with("http://127.0.0.1:"), "{command:?} did not start");
        Self { url: url.trim().to_owned(), child }
    }

    /// The id of its process.
    pub fn id(&self) -> u32 {
        self.child.id()
    }

    /// Sends a request.
    pub fn send(&self, method: &str, path: &str, headers: &[(&str, &str)], body: &[u8]) -> Reply {
        self.try_send(method, path, headers, body).unwrap_or_else(|cause| panic!("{method} {path}: {cause}"))
    }

    /// Sends a request to a server that may be gone.
    pub fn try_send(
        &self,
        method: &str,
        path: &str,
        headers: &[(&str, &str)],
        body: &[u8],
    ) -> Result<Reply, ureq::Error> {
        let agent = ureq::Agent::config_builder().http_status_as_error(false).proxy(None).build().new_agent();
        let request =
            ureq::http::Request::builder().method(method).uri(format!("{}{path}", self.url.trim_end_matches('/')));
        let request = headers.iter().fold(request, |request, (name, value)| request.header(*name, *value));
        let mut response = if body.is_empty() { agent.run(request.body(())?) } else { agent.run(request.body(body)?) }?;
        Ok(Reply { status: response.status().as_u16(), body: response.body_mut().with_config().read_to_vec()? })
    }

    /// Sends it a signal such as `TERM`.
    pub fn signal(&self, name: &str) {
        let _ = Command::new("sh").arg("-c").arg(format!("kill -{name} {}", self.id())).status();
    }

    /// Tells it to stop, and waits until it has.
    pub fn stop(mut self) -> ExitStatus {
        self.end()
    }

    fn end(&mut self) -> ExitStatus {
        if self.child.try_wait().is_ok_and(|status| status.is_none()) {
            if cfg!(unix) { self.signal("TERM") } else { _ = self.child.kill() }
        }
        self.child.wait().expect("it was started")
    }
}

impl Drop for Service {
    fn drop(&mut self) {
        self.end();
    }
}

impl Reply {
    /// The body as text.
    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.body).into_owned()
    }

    /// The body as JSON.
    #[track_caller]
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_slice(&self.body).unwrap_or_else(|_| panic!("{}: {}", self.status, self.text()))
    }
}
