//! The `ifc-codegen` command.

mod diff_report;
mod new_crate;

use std::io::{ErrorKind, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Args, Parser, Subcommand};
use ifc_codegen::{Builder, Schema, View};
use serde_json::json;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// Reads EXPRESS schemas and generates typed Rust bindings from them.
#[derive(Parser)]
#[command(version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Check a schema and count its declarations
    Inspect {
        #[command(flatten)]
        input: Input,
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// Print a schema's interface, without remarks, rules or functions
    Outline {
        #[command(flatten)]
        input: Input,
        /// Name the schema's authors in the outline's head
        #[arg(long, value_name = "AUTHORS")]
        credit: Option<String>,
    },
    /// Generate the Rust bindings of a schema
    Generate {
        #[command(flatten)]
        input: Input,
        /// The crate with the bindings of the base schema
        #[arg(long, value_name = "CRATE", requires = "base")]
        extends: Option<String>,
        /// The file to write, instead of standard output
        #[arg(short, long, value_name = "FILE.rs")]
        output: Option<PathBuf>,
    },
    /// Write a complete crate of bindings for a schema
    New(new_crate::Args),
    /// Print the PostgreSQL definitions that hold a schema's instances
    Sql(Input),
    /// Print the smallest self-contained schema that covers an exchange view
    View {
        #[command(flatten)]
        input: Input,
        /// The view
        #[arg(value_name = "VIEW.toml")]
        view: PathBuf,
    },
    /// List what was added, removed or changed between two schemas, and what that breaks
    Diff {
        /// The earlier schema
        #[arg(value_name = "OLD.exp")]
        old: PathBuf,
        /// The later schema, which may be an extension of the earlier
        #[arg(value_name = "NEW.exp")]
        new: PathBuf,
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
}

#[derive(Args)]
struct Input {
    /// The EXPRESS file
    #[arg(value_name = "SCHEMA.exp")]
    schema: PathBuf,
    /// A file with schemas that it imports (repeatable)
    #[arg(long, value_name = "OTHER.exp")]
    include: Vec<PathBuf>,
    /// The schema that it extends
    #[arg(long, value_name = "BASE.exp")]
    base: Option<PathBuf>,
}

impl Input {
    fn builder(&self) -> Builder {
        let builder = self.include.iter().fold(Builder::new(&self.schema), Builder::include);
        self.base.iter().fold(builder, Builder::base_schema)
    }
}

fn main() -> ExitCode {
    let printed = run(Cli::parse().command).and_then(|text| match anstream::stdout().write_all(text.as_bytes()) {
        Err(cause) if cause.kind() != ErrorKind::BrokenPipe => Err(format!("cannot write the result: {cause}").into()),
        _ => Ok(()),
    });
    match printed {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            let _ = writeln!(std::io::stderr(), "error: {error}");
            ExitCode::from(2)
        }
    }
}

/// Gives what goes to standard output.
fn run(command: Command) -> Result<String> {
    match command {
        Command::Inspect { input, json } => Ok(inspect(&input.builder().read()?, json)),
        Command::Outline { input, credit } => Ok(input.builder().read()?.outline(credit.as_deref())),
        Command::Generate { input, extends, output } => {
            let text = extends.iter().fold(input.builder(), |builder, name| builder.extends(name)).to_rust()?;
            let Some(path) = output else { return Ok(text) };
            std::fs::write(&path, text)
                .map_err(|cause| format!("{}: cannot write: {cause}; check the path", path.display()))?;
            Ok(String::new())
        }
        Command::Sql(input) => Ok(input.builder().read()?.sql()),
        Command::View { input, view } => {
            let (schema, view) = (input.builder().read()?, View::read(view)?);
            let unknown: Vec<_> = view
                .names()
                .filter(|name| !schema.entities.iter().any(|it| it.name.eq_ignore_ascii_case(name)))
                .collect();
            let text = view.sub_schema(&schema)?;
            if !unknown.is_empty() {
                let _ = writeln!(std::io::stderr(), "note: {} has no {}", schema.name(), unknown.join(", "));
            }
            Ok(text)
        }
        Command::New(args) => new_crate::run(&args),
        Command::Diff { old, new, json } => {
            let before = Schema::read(&old)?;
            let after = Schema::read(&new).or_else(|error| match error.missing_schema() {
                Some(name) if name.eq_ignore_ascii_case(before.name()) => Builder::new(&new).base_schema(&old).read(),
                _ => Err(error),
            })?;
            let diff = ifc_codegen::diff::diff(&before, &after);
            Ok(if json { diff_report::as_json(&diff) } else { diff_report::for_people(&diff) })
        }
    }
}

fn inspect(schema: &Schema, as_json: bool) -> String {
    let counts = schema.counts();
    let rows = [
        ("entities", counts.entities),
        ("defined_types", counts.defined_types),
        ("enumerations", counts.enumerations),
        ("selects", counts.selects),
        ("functions", counts.functions),
        ("rules", counts.rules),
    ];
    if as_json {
        let mut report = json!({ "schema": schema.name() });
        rows.into_iter().for_each(|(name, count)| report[name] = count.into());
        return format!("{report}\n");
    }
    format!("{}\n", schema.name())
        + &rows.map(|(name, count)| format!("{count:>7}  {}\n", name.replace('_', " "))).concat()
}
