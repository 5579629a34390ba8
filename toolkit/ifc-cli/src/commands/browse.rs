//! `browse`.

use std::io::Write;
use std::path::PathBuf;

use ifc_web::{Browser, Document};

use crate::{Reading, Result, Status, schemas, terminal};

/// The hidden subcommand that runs this program as the browser's mesher.
#[cfg(feature = "meshes")]
pub const MESHER: &str = "mesher";

#[derive(clap::Args)]
pub struct Args {
    /// The model; saving on the page writes this file
    file: PathBuf,
    /// The port on 127.0.0.1 [default: any free one]
    #[arg(long, value_name = "N", default_value_t = 0, hide_default_value = true)]
    port: u16,
    /// Only print the address, and open no browser
    #[arg(long)]
    no_open: bool,
}

pub fn run(args: &Args, reading: &Reading, out: &mut dyn Write) -> Result<Status> {
    let document = Document::open(&args.file, |path| reading.read(path, |schema| schema))?;
    let rules = schemas::rules(reading.schema_files(), document.model().schema())?;
    let busy = |cause| format!("cannot listen on port {}: {cause}; choose another with --port", args.port);
    let browser = Browser::bind(document, args.port).map_err(busy)?.rules(rules);
    #[cfg(feature = "meshes")]
    let browser = {
        let program = std::env::current_exe().unwrap_or("ifc".into());
        browser.mesher(move || {
            let mut command = std::process::Command::new(&program);
            // Colour would filter the bytes on their way out.
            command.arg(MESHER).env("NO_COLOR", "1");
            command
        })
    };
    let url = browser.url();
    let ready = || {
        let _ = writeln!(out, "{url}").and_then(|()| out.flush());
        terminal::note(&format!("Browsing {}; Ctrl+C stops", args.file.display()));
        if !args.no_open && open::that_detached(&url).is_err() {
            terminal::warn("no browser could be opened; open the address yourself");
        }
    };
    if let Some(rescue) = browser.serve(ready).map_err(|cause| format!("{}: {cause}", args.file.display()))? {
        terminal::warn(&format!("there were unsaved changes; they are in {}", rescue.display()));
    }
    Ok(Status::Done)
}
