//! The programs inside a model.

use std::io::Write;
use std::path::{Path, PathBuf};

use ifcpl::Embedded;
use ifcpl::extension::prelude::*;
use serde_json::json;
use step_io::{EntityType, Enumerated, View, WriteOptions};

use super::run::{Running, Source};
use crate::terminal::{NAME, PLAIN, QUIET};
use crate::{Reading, Result, Status, input, json, setting, terminal};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Add a program to an IFC4X3 model
    Embed {
        /// The model
        #[arg(value_name = "IN")]
        file: PathBuf,
        #[command(flatten)]
        source: Source,
        /// The file to write
        #[arg(short, long, value_name = "OUT")]
        output: PathBuf,
        /// The program's name in the model [default: that of its file]
        #[arg(long)]
        name: Option<String>,
        /// A computation parameter, which adds an IfcProgramInstance of the same name (repeatable)
        #[arg(long = "set", value_name = "NAME=VALUE")]
        settings: Vec<String>,
    },
    /// List the programs, program instances and curves of a model, and run none
    List {
        /// The model
        file: PathBuf,
        /// Print JSON, with the programs' text
        #[arg(long)]
        json: bool,
    },
    /// Run a program or program instance of a model
    Run {
        /// The model
        file: PathBuf,
        /// Its name, number or GlobalId; a name means the program instance if there is one
        program: String,
        #[command(flatten)]
        running: Running,
    },
    /// Print points of a curve that programs describe, as CSV in the curve's own coordinates
    Curve {
        /// The model
        file: PathBuf,
        /// The number of the IfcArbitraryTransitionCurveSegment2D
        curve: String,
        /// Distances from its start [default: its tenths]
        #[arg(long, value_name = "D,D,...", value_delimiter = ',', allow_hyphen_values = true)]
        at: Vec<f64>,
    },
}

pub fn run(command: &Command, reading: &Reading, out: &mut dyn Write) -> Result<Status> {
    match command {
        Command::Embed { file, source, output, name, settings } => {
            let stem = source.program.file_stem().unwrap_or_default().to_string_lossy();
            let program = source.compile()?.to_instance(name.as_deref().unwrap_or(&stem))?;
            let mut model = reading.open_ifc4x3(file)?;
            let id = embed(&mut model, program, settings)?;
            input::save(&model, output, &WriteOptions::new())?;
            terminal::note(&format!("Added the program as {id} and wrote {}", output.display()));
        }
        Command::List { file, json } => list(&reading.open_ifc4x3(file)?, *json, out)?,
        Command::Run { file, program, running } => {
            let mut model = reading.open_ifc4x3(file)?;
            let found = find(&model, file, program)?;
            let run = match (found.cast::<IfcProgramInstance>(), found.cast::<IfcProgram>()) {
                (Some(instance), _) => Embedded::new().run(instance),
                (_, Some(program)) => Embedded::new().program(program).map(|program| ifcpl::Run::new(&program)),
                _ => return Err(not_listed(file, program, "program").into()),
            };
            let status = run.map_err(Into::into).and_then(|run| running.start(run, &mut model, file, out));
            return status.map_err(|failure| failure.in_file(file));
        }
        Command::Curve { file, curve, at } => {
            let model = reading.open_ifc4x3(file)?;
            let segment = input::find(&model, file, curve)?.cast::<IfcArbitraryTransitionCurveSegment2D>();
            sample(segment.ok_or_else(|| not_listed(file, curve, "curve"))?, at, out).map_err(|it| it.in_file(file))?;
        }
    }
    Ok(Status::Done)
}

fn not_listed(file: &Path, name: &str, kind: &str) -> String {
    format!("{}: `{name}` is no {kind}; `ifc program list` shows them", file.display())
}

fn embed(model: &mut Model, program: IfcProgram, settings: &[String]) -> Result<Id<IfcProgram>> {
    let (name, program) = (program.name.clone(), model.add(program)?);
    if !settings.is_empty() {
        let values = settings.iter().map(|text| setting::parse(text, model)).collect::<Result<Vec<_>>>()?;
        let computation_parameters = Some(ifcpl::add_parameters(model, "ComputationParameters", values)?);
        let instance = IfcProgramInstance::new(IfcGloballyUniqueId::random(), program);
        model.add(IfcProgramInstance { name, computation_parameters, ..instance })?;
    }
    Ok(program)
}

fn find<'m>(model: &'m Model, file: &Path, name: &str) -> Result<Instance<'m>> {
    let instances = model.all::<IfcProgramInstance>().map(|instance| instance.upcast::<IfcRoot>());
    let programs = model.all::<IfcProgram>().map(|program| program.upcast::<IfcRoot>());
    for candidates in [instances.collect::<Vec<_>>(), programs.collect()] {
        let named: Vec<_> =
            candidates.into_iter().filter(|root| root.name() == Some(name)).map(View::instance).collect();
        match named[..] {
            [] => {}
            [only] => return Ok(only),
            [a, b, ..] => {
                return Err(format!(
                    "{}: both {} and {} are named `{name}`; give a number",
                    file.display(),
                    a.id(),
                    b.id()
                )
                .into());
            }
        }
    }
    input::find(model, file, name).map_err(|_| not_listed(file, name, "program").into())
}

fn list(model: &Model, as_json: bool, out: &mut dyn Write) -> Result<()> {
    let entities = [IfcProgram::entity(), IfcProgramInstance::entity(), IfcArbitraryTransitionCurveSegment2D::entity()];
    let entities = entities.map(|entity| entity.name().to_owned());
    let all = input::of_types(model, Path::new(""), &entities)?;
    let programs = |it: Instance| {
        it.references().into_iter().filter(|it| it.cast::<IfcProgram>().is_some()).map(Instance::id).collect::<Vec<_>>()
    };
    if as_json {
        return json::array(
            out,
            all.into_iter().map(|instance| {
                let mut object = json::identity(instance);
                if let Some(program) = instance.cast::<IfcProgram>() {
                    object["entry"] = json!(program.main_entry_point_name());
                    object["feature_level"] = json!(program.feature_level().ok().map(Enumerated::as_str));
                    object["source"] = json!(program.source_code().ok());
                } else {
                    object["programs"] = programs(instance).into_iter().map(InstanceId::number).collect();
                }
                object
            }),
        );
    }
    if all.is_empty() {
        terminal::note("The model holds no program");
    }
    let row = |instance: Instance| {
        let detail = match instance.cast::<IfcProgram>() {
            Some(program) => {
                let level = program.feature_level().map_or("?", Enumerated::as_str);
                let entry = program.main_entry_point_name().unwrap_or("main");
                format!("{level}, {} lines, entry {entry}", program.source_code().unwrap_or_default().lines().count())
            }
            None => {
                format!("runs {}", programs(instance).iter().map(ToString::to_string).collect::<Vec<_>>().join(", "))
            }
        };
        let name = instance.cast::<IfcRoot>().and_then(|root| root.name()).unwrap_or_default();
        [instance.id().to_string(), instance.entity().name().to_owned(), name.to_owned(), detail]
    };
    Ok(terminal::table(out, [QUIET, NAME, PLAIN, QUIET], all.into_iter().map(row))?)
}

fn sample(segment: IfcArbitraryTransitionCurveSegment2DRef, at: &[f64], out: &mut dyn Write) -> Result<()> {
    let curve = Embedded::new().curve(segment)?;
    let length = curve.length()?;
    if let Some(outside) = at.iter().find(|distance| !(0.0..=length).contains(*distance)) {
        return Err(format!("{outside} is not on the curve; give distances from 0 to {length}").into());
    }
    let tenths: Vec<f64> = (0..=10).map(|tenth| length * (f64::from(tenth) / 10.0)).collect();
    writeln!(out, "distance,x,y,curvature")?;
    for distance in if at.is_empty() { &tenths } else { at } {
        let fraction = if length > 0.0 { distance / length } else { 0.0 };
        let ([x, y], curvature) = (curve.position(fraction)?, curve.curvature(fraction)?);
        writeln!(out, "{distance:?},{x:?},{y:?},{curvature:?}")?;
    }
    Ok(())
}
