//! The `alignment` commands.

mod authoring;
mod landxml;
mod opening;
mod reports;
mod tables;

use std::io::Write;
use std::path::PathBuf;

use ifc_alignment::{Alignment, GapKind, Report, WriteOptions};
use ifc4x3::prelude::*;

use crate::setting::number;
use crate::{Reading, Result, Status, input, terminal};
use opening::{Choice, From, Map, Opened};
use reports::{place, report};
use tables::{Sample, locate, sample};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Print position, direction, curvature, height, gradient and cant as CSV, in the file's length unit and radians
    Sample(Sample),
    /// Find gaps between segments, and disagreement between semantics and geometry
    Check {
        #[command(flatten)]
        choice: Choice,
        #[command(flatten)]
        checking: Checking,
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// Write geometry from semantics, and a file of IFC4X1 or of a draft as IFC4X3_ADD2
    Build(authoring::Build),
    /// Make a model of the alignments in a LandXML file
    Import(landxml::Import),
    /// Write the alignments as LandXML, in the map's coordinates
    Export(landxml::Export),
    /// Put a transition curve that programs describe into an alignment
    Transition(authoring::Transition),
    /// Draw plan, curvature, profile and cant, with stations, radii and gaps
    Plot {
        #[command(flatten)]
        choice: Choice,
        #[command(flatten)]
        checking: Checking,
        /// The file to write
        #[arg(short, long, value_name = "OUT.svg")]
        output: PathBuf,
    },
    /// Print the distance, station and offset of points as CSV
    Locate {
        #[command(flatten)]
        choice: Choice,
        /// A point in the alignment's coordinates, or with --map in the map's (repeatable)
        #[arg(long = "point", value_name = "X,Y", required = true, value_parser = point, allow_hyphen_values = true)]
        points: Vec<[f64; 2]>,
        #[command(flatten)]
        from: From,
        #[command(flatten)]
        map: Map,
    },
    /// List the products that have a linear placement, with their places in the world
    Place {
        /// The model
        file: PathBuf,
        #[command(flatten)]
        map: Map,
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
}

#[derive(clap::Args)]
pub struct Checking {
    /// The largest gap to pass over
    #[arg(long, value_name = "METRES", default_value_t = 0.001)]
    tolerance: f64,
    /// Only gaps of these kinds: position, direction, curvature, distance, height, gradient, cant, length
    #[arg(long = "kind", value_name = "KIND,...", value_delimiter = ',', value_parser = gap_kind)]
    kinds: Vec<GapKind>,
    /// No gaps of these kinds, such as curvature on a road without transitions
    #[arg(long = "skip", value_name = "KIND,...", value_delimiter = ',', value_parser = gap_kind)]
    skipped: Vec<GapKind>,
    #[command(flatten)]
    from: From,
}

fn point(text: &str) -> std::result::Result<[f64; 2], &'static str> {
    text.split_once(',').ok_or("give two numbers with a comma between").and_then(|(x, y)| Ok([number(x)?, number(y)?]))
}

fn gap_kind(text: &str) -> std::result::Result<GapKind, String> {
    let known = || GapKind::ALL.iter().map(|kind| kind.as_str()).collect::<Vec<_>>().join(", ");
    GapKind::ALL.iter().copied().find(|kind| kind.as_str() == text).ok_or_else(|| format!("give one of {}", known()))
}

impl Checking {
    /// The status is `Faults` if an alignment or a layout was left out.
    fn run<'m>(&self, choice: &Choice, model: &'m Model) -> Result<(Vec<(Alignment<'m>, Report)>, Status)> {
        let options = choice.options(&self.from);
        let found = choice.read(model, &options)?;
        let is_wanted = |kind| (self.kinds.is_empty() || self.kinds.contains(&kind)) && !self.skipped.contains(&kind);
        let mut checked = Vec::new();
        for (view, alignment) in found.all {
            let mut report = ifc_alignment::check(view, &options, self.tolerance)?;
            report.gaps.retain(|gap| is_wanted(gap.kind));
            checked.push((alignment, report));
        }
        Ok((checked, found.status))
    }
}

pub fn run(command: &Command, reading: &Reading, out: &mut dyn Write) -> Result<Status> {
    let (file, options) = match command {
        Command::Import(args) => return landxml::import(args, out),
        Command::Place { file, .. } => (file, WriteOptions::new()),
        Command::Sample(Sample { choice, .. })
        | Command::Check { choice, .. }
        | Command::Build(authoring::Build { choice, .. })
        | Command::Export(landxml::Export { choice, .. })
        | Command::Transition(authoring::Transition { choice, .. })
        | Command::Plot { choice, .. }
        | Command::Locate { choice, .. } => (&choice.file, choice.writing()),
    };
    let status = opening::open(reading, file, &options).and_then(|opened| match command {
        Command::Build(args) => authoring::build(args, opened),
        Command::Transition(args) => authoring::transition(args, opened),
        _ => answer(command, &opened, file, out),
    });
    status.map_err(|failure| failure.in_file(file))
}

/// The commands that write no model.
fn answer(command: &Command, opened: &Opened, file: &std::path::Path, out: &mut dyn Write) -> Result<Status> {
    for omission in &opened.omissions {
        terminal::warn(&format!("{}: {omission}", file.display()));
    }
    let model: &Model = &opened.model;
    match command {
        Command::Sample(args) => sample(args, model, out),
        Command::Check { choice, checking, json } => {
            let (all, status) = checking.run(choice, model)?;
            Ok(status.max(report(&all, *json, out)?))
        }
        Command::Plot { choice, checking, output } => {
            let (all, status) = checking.run(choice, model)?;
            let svg = ifc_alignment::plot(all.iter().map(|(alignment, report)| (alignment, &report.gaps[..])))?;
            input::write_text(output, &svg).map(|()| status)
        }
        Command::Locate { choice, points, from, map } => {
            let found = choice.read(model, &choice.options(from))?;
            locate(&found.all, points, map, model, out).map(|()| found.status)
        }
        Command::Place { json, map, .. } => place(model, map, *json, out),
        Command::Export(args) => landxml::export(args, model, out),
        Command::Import(_) | Command::Build(_) | Command::Transition(_) => Ok(Status::Done),
    }
}
