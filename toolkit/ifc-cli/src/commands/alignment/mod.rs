//! The `alignment` commands.

mod reports;
mod tables;

use std::io::Write;
use std::path::{Path, PathBuf};

use ifc_alignment::{Alignment, AngleUnit, ReadOptions, Report, Source};
use ifc4x3::prelude::*;

use crate::setting::{number, positive};
use crate::{Reading, Result, Status, input, terminal};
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
    /// Write geometry from semantics
    Build {
        #[command(flatten)]
        choice: Choice,
        /// The file to write
        #[arg(short, long, value_name = "OUT")]
        output: PathBuf,
        /// Also replace curves that programs describe by clothoids, for software that knows only plain IFC4X3
        #[arg(long)]
        bake: bool,
        /// How far those clothoids may depart from such a curve [default: 0.00001]
        #[arg(long, value_name = "METRES", value_parser = positive)]
        tolerance: Option<f64>,
    },
    /// Draw plan, curvature, profile and cant, with gaps marked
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
        /// A point in the alignment's coordinates (repeatable)
        #[arg(long = "point", value_name = "X,Y", required = true, value_parser = point, allow_hyphen_values = true)]
        points: Vec<[f64; 2]>,
        #[command(flatten)]
        from: From,
    },
    /// List the products that have a linear placement, with their places in the world
    Place {
        /// The model
        file: PathBuf,
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
}

#[derive(clap::Args)]
pub struct Choice {
    /// The model
    file: PathBuf,
    /// Only the alignment with this name, number or GlobalId (repeatable)
    #[arg(long = "alignment", value_name = "NAME")]
    names: Vec<String>,
    /// Read start directions in radian, degree or gon, whatever the file says
    #[arg(long, value_name = "UNIT", value_parser = angle_unit)]
    angle_unit: Option<AngleUnit>,
}

#[derive(clap::Args)]
pub struct From {
    /// The description to read [default: the semantics if there are any]
    #[arg(long = "from", value_name = "SOURCE", value_parser = ["semantics", "geometry"])]
    source: Option<String>,
}

#[derive(clap::Args)]
pub struct Checking {
    /// The largest gap to pass over
    #[arg(long, value_name = "METRES", default_value_t = 0.001)]
    tolerance: f64,
    #[command(flatten)]
    from: From,
}

fn point(text: &str) -> std::result::Result<[f64; 2], &'static str> {
    text.split_once(',').ok_or("give two numbers with a comma between").and_then(|(x, y)| Ok([number(x)?, number(y)?]))
}

fn angle_unit(text: &str) -> std::result::Result<AngleUnit, &'static str> {
    AngleUnit::ALL.iter().copied().find(|unit| unit.as_str() == text).ok_or("give radian, degree or gon")
}

impl Choice {
    fn options(&self, from: &From) -> ReadOptions {
        let source =
            from.source.as_deref().map(|name| if name == "geometry" { Source::Geometry } else { Source::Semantics });
        source
            .into_iter()
            .fold(self.angle_unit.into_iter().fold(ReadOptions::new(), ReadOptions::angle_unit), ReadOptions::source)
    }

    /// The chosen alignments. One that merely lacks the description is passed over, as long as another has it.
    fn read<'m>(&self, model: &'m Model, options: &ReadOptions) -> Result<Vec<(IfcAlignmentRef<'m>, Alignment<'m>)>> {
        let is_called = |view: &IfcAlignmentRef, name: &String| {
            view.name() == Some(name)
                || input::find(model, &self.file, name).is_ok_and(|found| found == view.instance())
        };
        if let Some(name) = self.names.iter().find(|name| !model.all::<IfcAlignment>().any(|it| is_called(&it, name))) {
            return Err(format!("no alignment is called `{name}`; `ifc dump --type IfcAlignment` lists them").into());
        }
        let (mut found, mut lacking) = (Vec::new(), Vec::new());
        for view in model
            .all::<IfcAlignment>()
            .filter(|it| self.names.is_empty() || self.names.iter().any(|name| is_called(it, name)))
        {
            match Alignment::read(view, options) {
                Ok(alignment) => found.push((view, alignment)),
                Err(error) if error.kind() == step_io::ErrorKind::Unset && error.line() == view.line() => {
                    lacking.push(error)
                }
                Err(error) => return Err(error.into()),
            }
        }
        if found.is_empty() {
            return Err(lacking
                .into_iter()
                .next()
                .map_or("it has no IfcAlignment; check the file".to_owned().into(), Into::into));
        }
        lacking.iter().for_each(|error| terminal::warn(&error.to_string()));
        Ok(found)
    }

    fn checked<'m>(&self, model: &'m Model, checking: &Checking) -> Result<Vec<(Alignment<'m>, Report)>> {
        let options = self.options(&checking.from);
        let check = |(view, alignment)| Ok((alignment, ifc_alignment::check(view, &options, checking.tolerance)?));
        self.read(model, &options)?.into_iter().map(check).collect()
    }
}

pub fn run(command: &Command, reading: &Reading, out: &mut dyn Write) -> Result<Status> {
    let file = match command {
        Command::Sample(Sample { choice, .. })
        | Command::Check { choice, .. }
        | Command::Build { choice, .. }
        | Command::Plot { choice, .. }
        | Command::Locate { choice, .. } => &choice.file,
        Command::Place { file, .. } => file,
    };
    let mut model = reading.open_ifc4x3(file)?;
    let status = match command {
        Command::Sample(args) => sample(args, &model, out),
        Command::Check { choice, checking, json } => {
            choice.checked(&model, checking).and_then(|all| report(&all, *json, out))
        }
        Command::Build { choice, output, bake, tolerance } => build(choice, &mut model, *bake, *tolerance, output),
        Command::Plot { choice, checking, output } => choice.checked(&model, checking).and_then(|all| {
            let svg = ifc_alignment::plot(all.iter().map(|(alignment, report)| (alignment, &report.gaps[..])))?;
            input::write_text(output, &svg).map(|()| Status::Done)
        }),
        Command::Locate { choice, points, from } => {
            choice.read(&model, &choice.options(from)).and_then(|all| locate(&all, points, out))
        }
        Command::Place { json, .. } => place(&model, *json, out),
    };
    status.map_err(|failure| failure.in_file(file))
}

fn build(choice: &Choice, model: &mut Model, bakes: bool, tolerance: Option<f64>, output: &Path) -> Result<Status> {
    let options =
        choice.angle_unit.into_iter().fold(ifc_alignment::WriteOptions::new(), ifc_alignment::WriteOptions::angle_unit);
    let options = tolerance.into_iter().fold(options, ifc_alignment::WriteOptions::tolerance);
    let mut all = choice.read(model, &choice.options(&From { source: None }).source(Source::Semantics))?;
    // A part may share the curve of its whole, so that comes first.
    all.sort_by_key(|it| it.0.parent().is_some_and(|parent| parent.cast::<IfcAlignment>().is_some()));
    let (ids, mut baked): (Vec<_>, _) = (all.into_iter().map(|it| it.0.id()).collect(), 0);
    for &id in &ids {
        baked += if bakes { ifc_alignment::bake(model, id, &options)? } else { 0 };
        ifc_alignment::write_geometry(model, id, &options)?;
    }
    input::save(model, output, &step_io::WriteOptions::new())?;
    let baked = if bakes { format!(", segments baked: {baked}") } else { String::new() };
    terminal::note(&format!("Wrote {} (alignments: {}{baked})", output.display(), ids.len()));
    Ok(Status::Done)
}
