//! A model server with a private cluster, for the tests that need one.

use serde_json::Value;
use step_io::{Binding, Model};
use workspace_tests::service::{Reply, Service};

use crate::Folder;

pub const ADMIN: &str = "the-administrators-token";

pub struct Server(pub Service);

impl Server {
    pub fn start(folder: &Folder, arguments: &str) -> Self {
        let log = std::fs::File::options().create(true).append(true).open(folder.path("log")).unwrap();
        let mut command = folder.command(&format!("serve --port 0 {arguments}"));
        Self(Service::start(command.env("IFC_ADMIN_TOKEN", ADMIN).stderr(log)))
    }

    pub fn ask_as(&self, token: &str, method: &str, path: &str, body: &[u8]) -> Reply {
        self.0.send(method, &format!("/api/{path}"), &[("authorization", &format!("Bearer {token}"))], body)
    }

    /// The answer to a request that must succeed.
    #[track_caller]
    pub fn ask(&self, method: &str, path: &str, body: &[u8]) -> Reply {
        let reply = self.ask_as(ADMIN, method, path, body);
        assert!(reply.status < 300, "{method} {path}: {} {}", reply.status, reply.text());
        reply
    }

    /// Creates a project if need be, and checks a file in.
    pub fn store(&self, project: &str, file: &[u8]) -> Value {
        self.ask("PUT", &format!("projects/{project}"), b"");
        self.ask("POST", &format!("projects/{project}/revisions"), file).json()
    }

    pub fn file(&self, project: &str, revision: &str, query: &str) -> Vec<u8> {
        self.ask("GET", &format!("projects/{project}/revisions/{revision}/file?{query}"), b"").body
    }

    pub fn model(&self, project: &str, revision: &str, query: &str) -> Model {
        Model::from_bytes(self.file(project, revision, query), ifc4::Schema::schema()).unwrap()
    }
}

pub fn database_url(folder: &Folder) -> String {
    format!("postgres:///postgres?user=ifc&host={}", folder.path("data/postgres").display())
}

pub fn sql(folder: &Folder) -> postgres::Client {
    postgres::Client::connect(&database_url(folder), postgres::NoTls).unwrap()
}

/// Each record of a file as it is written anew, in the order of the numbers.
pub fn records(file: &[u8]) -> Vec<String> {
    let schema = |header: &step_io::Header| {
        Ok(match step_io::ifc::Release::of(header)?.crate_name() {
            "ifc2x3" => ifc2x3::Schema::schema(),
            "ifc4" => ifc4::Schema::schema(),
            _ => ifc4x3::Schema::schema(),
        })
    };
    let model = step_io::ReadOptions::new().read(file, schema).unwrap();
    let mut instances: Vec<_> = model.instances().collect();
    instances.sort_by_key(|it| it.number());
    instances.iter().map(ToString::to_string).collect()
}

/// A cluster that is stopped when this is dropped.
pub struct Listening(std::process::Command);

impl Drop for Listening {
    fn drop(&mut self) {
        let _ = self.0.status();
    }
}

/// Stops a server, and starts its cluster as others run theirs: on a TCP port, with TLS.
pub fn tcp_cluster(folder: &Folder, server: Server, port: u16) -> Listening {
    use std::os::unix::fs::{MetadataExt, PermissionsExt};
    use std::os::unix::process::CommandExt;
    server.0.stop();
    let data = folder.path("data/postgres");
    std::fs::set_permissions(folder.path(""), PermissionsExt::from_mode(0o755)).unwrap();
    let started = std::fs::read_to_string(data.join("postmaster.opts")).unwrap();
    let control = |action: &str| {
        let mut command = std::process::Command::new(
            std::path::Path::new(started.split(' ').next().unwrap()).with_file_name("pg_ctl"),
        );
        command.uid(data.metadata().unwrap().uid()).current_dir(&data).args([action, "-s", "-D.", "-l", "log", "-o"]);
        command.arg(format!("-c ssl=on -h 127.0.0.1 -p {port} -k {}", data.display()));
        command
    };
    workspace_tests::run(&mut control("start"));
    Listening(control("stop"))
}
