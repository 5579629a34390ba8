//! The `ifc` command.

mod changes;
mod client;
mod commands;
mod derived;
mod failure;
mod input;
mod json;
mod schemas;
mod setting;
mod sheet;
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
    /// Print the spatial hierarchy
    Tree(tree::Args),
    /// List the properties and quantities of each element, with units
    Properties(properties::Args),
    /// Zip, unzip or normalize a model
    Convert(convert::Args),
    /// Cut out a sub-model that stands alone
    Extract(cut::Extraction),
    /// Delete instances, and what only they used
    Delete(cut::Deletion),
    /// Compare two models by GlobalId
    Diff(diff::Args),
    /// Merge two edits of one model
    Merge(merge::Args),
    /// Check a model against its schema: structure, WHERE rules and global rules
    Validate(validate::Args),
    /// Manage the official schema files, which hold the rules
    #[command(subcommand)]
    Schema(schema::Command),
    /// Run an IFCPL program
    Run(run::Args),
    /// Embed, list and run the IFCPL programs inside a model
    #[command(subcommand)]
    Program(program::Command),
    /// Import, evaluate, check, build, draw and export road and rail alignments
    #[command(subcommand)]
    Alignment(alignment::Command),
    /// Recover a building's grid, and move the building by it
    #[command(subcommand)]
    Grid(grid::Command),
    /// Navigate, see and edit a model on a local web page
    Browse(browse::Args),
    /// Run the model server
    Serve(serve::Args),
    /// Check models in and out of a model server, and manage its projects and users
    Remote(remote::Args),
    #[cfg(feature = "meshes")]
    #[command(name = browse::MESHER, hide = true)]
    Mesher,
}

fn run(Cli { reading, command }: Cli, out: &mut dyn Write) -> Result<Status> {
    match command {
        Command::Info(args) => info::run(&args, &reading, out),
        Command::Dump(args) => dump::run(&args, &reading, out),
        Command::Show(args) => show::run(&args, &reading, out),
        Command::Tree(args) => tree::run(&args, &reading, out),
        Command::Properties(args) => properties::run(&args, &reading, out),
        Command::Convert(args) => convert::run(&args, &reading),
        Command::Extract(args) => cut::extract(&args, &reading),
        Command::Delete(args) => cut::delete(&args, &reading, out),
        Command::Validate(args) => validate::run(&args, &reading, out),
        Command::Schema(command) => schema::run(&command, out),
        Command::Run(args) => run::run(&args, &reading, out),
        Command::Program(command) => program::run(&command, &reading, out),
        Command::Alignment(command) => alignment::run(&command, &reading, out),
        Command::Grid(command) => grid::run(&command, &reading, out),
        Command::Serve(args) => serve::run(&args, &reading, out),
        Command::Remote(args) => remote::run(&args, out),
        Command::Browse(args) => browse::run(&args, &reading, out),
        #[cfg(feature = "meshes")]
        Command::Mesher => Ok(ifc_web::tessellate(std::io::stdin().lock(), out).map(|()| Status::Done)?),
        Command::Diff(args) => diff::run(&args, &reading, out),
        Command::Merge(args) => merge::run(&args, &reading, out),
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
