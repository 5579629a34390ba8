//! The `grid` commands.

use std::io::Write;
use std::path::PathBuf;

use ifc_grid::{Axis, Grid, Moved, Options, Skipped};
use serde_json::{Value, json};
use step_io::{InstanceId, Model, WriteOptions};

use crate::setting::number;
use crate::terminal::{CAUTION, HEADING, NAME, PLAIN, QUIET, paint};
use crate::{Reading, Result, Status, input, json, terminal};

/// Rows of a list that people are shown. JSON has all.
const MOST_ROWS: usize = 40;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Find the grid that a building's columns and walls stand on
    Infer {
        #[command(flatten)]
        common: Common,
        /// Save the model with the grid and the bindings in it
        #[arg(short, long, value_name = "OUT")]
        output: Option<PathBuf>,
    },
    /// Move an axis and what is bound to it; it uses the grid that `infer -o` saved, or else infers one
    Move {
        #[command(flatten)]
        common: Common,
        /// The file to write
        #[arg(short, long, value_name = "OUT")]
        output: PathBuf,
        /// The axis
        #[arg(long, value_name = "TAG")]
        axis: String,
        /// How far, towards later tags
        #[arg(long, value_name = "METRES", allow_hyphen_values = true, value_parser = number)]
        by: f64,
    },
}

#[derive(clap::Args)]
pub struct Common {
    /// The model
    #[arg(value_name = "IN")]
    file: PathBuf,
    /// Draw a plan of each storey
    #[arg(long, value_name = "PLAN.svg")]
    svg: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// How far a column may stand from a line of columns
    #[arg(long, value_name = "METRES", default_value_t = Options::default().column_distance)]
    column_distance: f64,
    /// The least columns that make an axis
    #[arg(long, value_name = "N", default_value_t = Options::default().column_count)]
    column_count: usize,
    /// How far a wall may stand from a line of walls
    #[arg(long, value_name = "METRES", default_value_t = Options::default().wall_distance)]
    wall_distance: f64,
    /// The least walls that make an axis
    #[arg(long, value_name = "N", default_value_t = Options::default().wall_count)]
    wall_count: usize,
    /// Parallel axes of one kind that are this near become one
    #[arg(long, value_name = "METRES", default_value_t = Options::default().align_distance)]
    align_distance: f64,
    /// A non-structural axis this near to a structural one is merged into it
    #[arg(long, value_name = "METRES", default_value_t = Options::default().merge_distance)]
    merge_distance: f64,
    /// The part of the building's extent that the walls of a non-structural axis must cover
    #[arg(long, value_name = "SHARE", default_value_t = Options::default().wall_share)]
    wall_share: f64,
    /// How far a wall may be turned against its direction
    #[arg(long, value_name = "DEGREES", default_value_t = Options::default().angle_tolerance.to_degrees())]
    angle_tolerance: f64,
    /// The part of all walls' length that makes a direction dominant; 0 takes every wall's direction
    #[arg(long, value_name = "SHARE", default_value_t = Options::default().direction_share)]
    direction_share: f64,
    /// A further direction to look for axes in, such as a diagonal (repeatable)
    #[arg(long = "direction", value_name = "DEGREES", allow_hyphen_values = true)]
    directions: Vec<f64>,
}

impl Common {
    fn infer(&self, model: &Model) -> step_io::Result<Grid> {
        let mut options = Options::default();
        (options.column_distance, options.column_count) = (self.column_distance, self.column_count);
        (options.wall_distance, options.wall_count, options.wall_share) =
            (self.wall_distance, self.wall_count, self.wall_share);
        (options.align_distance, options.merge_distance) = (self.align_distance, self.merge_distance);
        (options.angle_tolerance, options.direction_share) = (self.angle_tolerance.to_radians(), self.direction_share);
        options.extra_directions = self.directions.iter().map(|it| it.to_radians()).collect();
        Grid::infer(model, &options)
    }

    fn save(&self, model: &Model, grid: &Grid, output: Option<&PathBuf>) -> Result<()> {
        output.map_or(Ok(()), |path| input::save(model, path, &WriteOptions::new()))?;
        self.svg.as_ref().map_or(Ok(()), |path| input::write_text(path, &grid.to_svg(model)?))
    }
}

pub fn run(command: &Command, reading: &Reading, out: &mut dyn Write) -> Result<Status> {
    let (Command::Infer { common, .. } | Command::Move { common, .. }) = command;
    let model = reading.open(&common.file)?;
    input::require_ifc(model, &common.file)?;
    let in_file = |error| crate::Failure::from(error).in_file(&common.file);
    match command {
        Command::Infer { output, .. } => {
            let work = || {
                common
                    .infer(model)
                    .and_then(|grid| output.as_ref().map_or(Ok(()), |_| grid.write(model)).map(|()| grid))
            };
            let grid = terminal::with_progress("Inferring the grid".to_owned(), work).map_err(in_file)?;
            common.save(model, &grid, output.as_ref())?;
            if common.json { print_json(&grid, model, out) } else { describe(&grid, model, out) }?;
        }
        Command::Move { output, axis, by, .. } => {
            let work = || {
                let mut grid = Grid::read(model)?.map_or_else(|| common.infer(model), Ok)?;
                grid.move_axis(model, axis, *by).map(|moved| (grid, moved))
            };
            let (grid, Moved { moved, stretched, not_adapted, .. }) =
                terminal::with_progress("Moving".to_owned(), work).map_err(in_file)?;
            common.save(model, &grid, Some(output))?;
            if common.json {
                let left: Vec<_> = not_adapted.iter().map(|it| skipped(it, model)).collect();
                json::line(
                    out,
                    &json!({ "moved": numbers(&moved), "stretched": numbers(&stretched), "not_adapted": left }),
                )?;
            } else {
                writeln!(out, "Elements moved: {}, walls stretched: {}", moved.len(), stretched.len())?;
                list("Not adapted", &not_adapted, model, out)?;
            }
        }
    }
    Ok(Status::Done)
}

fn numbers(ids: &[InstanceId]) -> Vec<u64> {
    ids.iter().map(|id| id.number()).collect()
}

fn entity(id: InstanceId, model: &Model) -> &str {
    model.instance(id).map_or("", |it| it.entity().name())
}

fn skipped(it: &Skipped, model: &Model) -> Value {
    json!({ "id": it.id.number(), "type": entity(it.id, model), "reason": it.reason })
}

fn print_json(grid: &Grid, model: &Model, out: &mut dyn Write) -> Result<()> {
    let axis = |it: &Axis| {
        let elements: Vec<_> =
            it.elements.iter().map(|it| json!({ "id": it.id.number(), "offset": it.offset })).collect();
        json!({ "tag": it.tag, "structural": it.structural, "start": it.start, "end": it.end, "wing": it.wing, "storeys": numbers(&it.storeys), "elements": elements })
    };
    let lists: [(&str, &mut dyn Iterator<Item = Value>); 5] = [
        ("axes", &mut grid.axes.iter().map(axis)),
        ("columns", &mut grid.columns.iter().map(|it| json!({ "id": it.id.number(), "centre": it.centre }))),
        (
            "walls",
            &mut grid.walls.iter().map(
                |it| json!({ "id": it.id.number(), "start": it.start, "end": it.end, "structural": it.structural }),
            ),
        ),
        (
            "dependents",
            &mut grid
                .dependents
                .iter()
                .map(|it| json!({ "id": it.id.number(), "type": entity(it.id, model), "on": numbers(&it.on) })),
        ),
        ("skipped", &mut grid.skipped.iter().map(|it| skipped(it, model))),
    ];
    write!(out, "{{\"directions\":{}", json!(grid.directions))?;
    for (name, members) in lists {
        write!(out, ",\"{name}\":")?;
        json::array(out, members)?;
    }
    Ok(writeln!(out, "}}")?)
}

fn describe(grid: &Grid, model: &Model, out: &mut dyn Write) -> Result<()> {
    let directions: Vec<_> = grid.directions.iter().map(|it| format!("{:.1}°", it.to_degrees())).collect();
    let (axes, columns, walls) = (grid.axes.len(), grid.columns.len(), grid.walls.len());
    writeln!(out, "{} from {columns} columns and {walls} walls", paint(HEADING, format!("{axes} axes")))?;
    if axes > 0 {
        writeln!(out, "Directions: {}", directions.join(", "))?;
    }
    let row = |it: &Axis| {
        let ([x0, y0], [x1, y1]) = (it.start, it.end);
        let (kind, ends) = (
            if it.structural { "structural" } else { "non-structural" },
            format!("({x0:.3}, {y0:.3}) to ({x1:.3}, {y1:.3})"),
        );
        [
            it.tag.clone(),
            kind.to_owned(),
            ends,
            format!("elements: {}, storeys: {}", it.elements.len(), it.storeys.len()),
        ]
    };
    terminal::table(out, [NAME, PLAIN, PLAIN, QUIET], grid.axes.iter().map(row))?;
    list("Skipped", &grid.skipped, model, out)
}

fn list(heading: &str, all: &[Skipped], model: &Model, out: &mut dyn Write) -> Result<()> {
    if !all.is_empty() {
        let rest = if all.len() > MOST_ROWS { " (--json lists them all)" } else { "" };
        writeln!(out, "{}{rest}", paint(CAUTION, format!("{heading}: {}", all.len())))?;
    }
    let rows =
        all.iter().take(MOST_ROWS).map(|it| [it.id.to_string(), entity(it.id, model).to_owned(), it.reason.clone()]);
    Ok(terminal::table(out, [QUIET, NAME, PLAIN], rows)?)
}
