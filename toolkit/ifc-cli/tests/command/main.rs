//! Runs the `ifc` command as a user does.

mod alignments;
mod basics;
mod browsing;
mod everyday;
mod fetching;
mod files;
mod grids;
#[cfg(unix)]
mod merging;
mod merging_files;
#[cfg(unix)]
mod operating;
mod programs;
mod reference;
#[cfg(unix)]
mod server;
#[cfg(unix)]
mod serving;
mod validating;
mod views;

use std::path::PathBuf;
use std::process::{Command, Output};

const IFC: &str = env!("CARGO_BIN_EXE_ifc");

/// A folder to run the command in.
struct Folder(tempfile::TempDir);

impl Folder {
    /// Holds `model.ifc` with these records.
    fn with(records: &str) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        folder.write("model.ifc", &workspace_tests::rooted_file("IFC4", records));
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, text: &str) {
        std::fs::write(self.path(name), text).unwrap();
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(IFC);
        command.current_dir(&self.0).args(arguments.split(' '));
        // Keeps the user's own schemas out of reach.
        command.env_remove("IFC_SCHEMA_DIR").env("HOME", self.path("")).env("XDG_CACHE_HOME", self.path("cache"));
        command
    }

    fn text(&self, arguments: &str) -> String {
        workspace_tests::run(&mut self.command(arguments))
    }

    fn json(&self, arguments: &str) -> serde_json::Value {
        serde_json::from_str(&self.text(arguments)).unwrap()
    }

    /// The message of a command that cannot do its job.
    fn refusal(&self, arguments: &str) -> String {
        let Output { status, stdout, stderr } = self.command(arguments).output().unwrap();
        assert_eq!((status.code(), stdout), (Some(2), vec![]), "{arguments}");
        String::from_utf8(stderr).unwrap()
    }
}
