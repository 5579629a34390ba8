//! The `ifc` command.

mod commands;
mod failure;
mod input;
mod json;
mod terminal;

use std::io::Write;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use commands::*;
use failure::{Failure, Result, Status};
use input::Reading;

/// Reads, checks and edits IFC models (.ifc and .ifczip), and other STEP files.
#[derive(Parser)]
#[command(name = "ifc", version)]
struct Cli {
    #[command(flatten)]
    reading: Reading,
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Load a model and report its schema, contents and faults
    Info(info::Args),
    /// Print every instance as a line of JSON
    Dump(dump::Args),
    /// Show one instance with its attribute types and inverses
    Show(show::Args),
    /// Zip, unzip or normalize a model
    Convert(convert::Args),
}

fn run(Cli { reading, command }: Cli, out: &mut dyn Write) -> Result<Status> {
    match command {
        Command::Info(args) => info::run(&args, &reading, out),
        Command::Dump(args) => dump::run(&args, &reading, out),
        Command::Show(args) => show::run(&args, &reading, out),
        Command::Convert(args) => convert::run(&args, &reading),
    }
}

fn main() -> ExitCode {
    let mut out = terminal::stdout();
    match run(Cli::parse(), &mut out).and_then(|status| Ok(out.flush().map(|()| status)?)) {
        Ok(status) => ExitCode::from(status as u8),
        Err(Failure::ClosedPipe) => ExitCode::SUCCESS,
        Err(Failure::Message(message)) => {
            terminal::error(&message);
            ExitCode::from(Status::Failed as u8)
        }
    }
}
