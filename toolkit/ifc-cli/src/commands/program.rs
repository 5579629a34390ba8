//! The programs inside a model.

use std::io::Write;
use std::path::{Path, PathBuf};

use ifcpl::extension::prelude::*;
use ifcpl::{Embedded, Program, ProgramSet};
use serde_json::json;
use step_io::{EntityType, Enumerated, WriteOptions};

use super::run::{Running, Source};
use crate::terminal::{NAME, PLAIN, QUIET};
use crate::{Reading, Result, Status, input, json, schemas, setting, terminal};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Add a program to a model
    Embed(Embed),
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

#[derive(clap::Args)]
pub struct Embed {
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
    /// A computation parameter (repeatable)
    #[arg(long = "set", value_name = "NAME=VALUE")]
    settings: Vec<String>,
    /// Hold it in a property set, so that other software opens the file [default for all but IFC4X3_ADD2]
    #[arg(long)]
    standard: bool,
}

pub fn run(command: &Command, reading: &Reading, out: &mut dyn Write) -> Result<Status> {
    match command {
        Command::Embed(embed) => embed.run(reading)?,
        Command::List { file, json } => list(&open(reading, file)?, *json, out)?,
        Command::Run { file, program, running } => {
            let mut model = open(reading, file)?;
            let found = find(&model, file, program)?;
            let set = ProgramSet::all(&model).into_iter().find(|set| set.instance() == found);
            let run = match (found.cast::<IfcProgramInstance>(), found.cast::<IfcProgram>(), set) {
                (Some(instance), ..) => Embedded::new().run(instance),
                (_, Some(program), _) => Embedded::new().program(program).map(|program| ifcpl::Run::new(&program)),
                (.., Some(set)) => set.run(),
                _ => return Err(not_listed(file, program, "program").into()),
            };
            let status = run.map_err(Into::into).and_then(|run| running.start(run, &mut model, file, reading, out));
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

/// A model of any release. One of IFC4X3 gets the entities that hold programs.
fn open(reading: &Reading, file: &Path) -> Result<step_io::Model> {
    let model = reading.read(file, schemas::with_programs)?;
    input::require_ifc(&model, file)?;
    input::warn_of_faults(&model, file);
    Ok(model)
}

fn all<T: EntityType>(model: &step_io::Model) -> Vec<Instance<'_>> {
    model
        .instances_of(T::entity().name())
        .into_iter()
        .flatten()
        .filter(|instance| instance.cast::<T>().is_some())
        .collect()
}

impl Embed {
    fn run(&self, reading: &Reading) -> Result<()> {
        let stem = self.source.program.file_stem().unwrap_or_default().to_string_lossy();
        let name = self.name.as_deref().unwrap_or(&stem);
        let program = self.source.compile()?;
        let mut model = open(reading, &self.file)?;
        let values = self.settings.iter().map(|text| setting::parse(text, &model)).collect::<Result<Vec<_>>>()?;
        // The extension's name in the header would claim that an earlier file's content is of the final schema.
        let is_extensible = model.schema().name() == ifcpl::extension::NAME && !ifc_alignment::is_earlier(&model);
        let id = if self.standard || !is_extensible {
            add_as_set(&mut model, name, &program, values)?
        } else {
            let mut extended = model.try_into().map_err(|_| "it is no IFC4X3 model; use --standard".to_owned())?;
            let id = add_as_entities(&mut extended, name, &program, values)?;
            model = extended.into_untyped();
            id
        };
        let namesakes = all::<IfcProgram>(&model).into_iter().filter(|other| other.id() != id);
        for other in namesakes.filter(|other| other.cast::<IfcRoot>().and_then(|root| root.name()) == Some(name)) {
            terminal::warn(&format!(
                "the program {} is named `{name}` too, and stays; run either by its number",
                other.id()
            ));
        }
        input::save(&model, &self.output, &WriteOptions::new())?;
        terminal::note(&format!("Added the program as {id} and wrote {}", self.output.display()));
        Ok(())
    }
}

type Parameters<'a> = Vec<(&'a str, step_io::Value)>;

fn add_as_set(model: &mut step_io::Model, name: &str, program: &Program, values: Parameters) -> Result<InstanceId> {
    let earlier = ProgramSet::all(model).into_iter().filter(|set| set.name() == name);
    let earlier: Vec<_> = earlier.map(|set| set.instance().id()).collect();
    if let Some(first) = earlier.first() {
        terminal::note(&format!("It replaces {first}, the program of the same name, with its parameters"));
        model.delete_deep(earlier)?;
    }
    Ok(ProgramSet::add(model, name, program, values)?)
}

fn add_as_entities(model: &mut Model, name: &str, program: &Program, values: Parameters) -> Result<InstanceId> {
    let values = program.parameters_for(model, values)?;
    let program = model.add(program.to_instance(name)?)?;
    if !values.is_empty() {
        let computation_parameters = Some(ifcpl::add_parameters(model, "ComputationParameters", values)?);
        let instance = IfcProgramInstance::new(IfcGloballyUniqueId::random(), program);
        model.add(IfcProgramInstance { name: Some(name.into()), computation_parameters, ..instance })?;
    }
    Ok(program.into())
}

fn find<'m>(model: &'m step_io::Model, file: &Path, name: &str) -> Result<Instance<'m>> {
    let with_name = |mut roots: Vec<Instance<'m>>| {
        roots.retain(|root| root.cast::<IfcRoot>().and_then(|root| root.name()) == Some(name));
        roots
    };
    let sets: Vec<_> =
        ProgramSet::all(model).into_iter().filter(|set| set.name() == name).map(ProgramSet::instance).collect();
    let instances = with_name(all::<IfcProgramInstance>(model));
    let entities = if instances.is_empty() { with_name(all::<IfcProgram>(model)) } else { instances };
    let named = [entities, sets].concat();
    match named[..] {
        [] => input::find(model, file, name).map_err(|_| not_listed(file, name, "program").into()),
        [only] => Ok(only),
        [a, b, ..] => {
            Err(format!("{}: both {} and {} are named `{name}`; give a number", file.display(), a.id(), b.id()).into())
        }
    }
}

/// What both forms of a program say about it.
struct Held<'m> {
    name: Option<&'m str>,
    source: Option<&'m str>,
    entry: Option<&'m str>,
    level: Option<IfcProgramFeatureLevel>,
}

impl<'m> Held<'m> {
    fn in_set(set: ProgramSet<'m>) -> Self {
        Self { name: Some(set.name()), source: set.source(), entry: set.entry(), level: set.feature_level() }
    }

    fn in_entity(program: IfcProgramRef<'m>) -> Self {
        let (source, level) = (program.source_code().ok(), program.feature_level().ok());
        Self { name: program.name(), source, entry: program.main_entry_point_name(), level }
    }
}

fn programs_of(instance: Instance) -> Vec<InstanceId> {
    instance.references().into_iter().filter(|used| used.cast::<IfcProgram>().is_some()).map(Instance::id).collect()
}

fn list(model: &step_io::Model, as_json: bool, out: &mut dyn Write) -> Result<()> {
    let entities = [
        all::<IfcProgram>(model),
        all::<IfcProgramInstance>(model),
        all::<IfcArbitraryTransitionCurveSegment2D>(model),
    ];
    let entities =
        entities.into_iter().flatten().map(|instance| (instance, instance.cast::<IfcProgram>().map(Held::in_entity)));
    let sets = ProgramSet::all(model).into_iter().map(|set| (set.instance(), Some(Held::in_set(set))));
    let mut listed: Vec<_> = entities.chain(sets).collect();
    listed.sort_by_key(|(instance, _)| instance.id());
    if as_json {
        return json::array(out, listed.into_iter().map(|(instance, program)| as_object(instance, program)));
    }
    if listed.is_empty() {
        terminal::note("The model holds no program");
    }
    let rows = listed.into_iter().map(|(instance, program)| as_row(instance, program));
    Ok(terminal::table(out, [QUIET, NAME, PLAIN, QUIET], rows)?)
}

fn as_object(instance: Instance, program: Option<Held>) -> serde_json::Value {
    let mut object = json::identity(instance);
    if let Some(program) = program {
        object["name"] = json!(program.name);
        object["entry"] = json!(program.entry);
        object["feature_level"] = json!(program.level.map(Enumerated::as_str));
        object["source"] = json!(program.source);
    } else {
        object["programs"] = programs_of(instance).into_iter().map(InstanceId::number).collect();
    }
    object
}

fn as_row(instance: Instance, program: Option<Held>) -> [String; 4] {
    let (name, detail) = match program {
        Some(Held { name, source, entry, level }) => {
            let (level, lines) = (level.map_or("?", Enumerated::as_str), source.unwrap_or_default().lines().count());
            (name, format!("{level}, {lines} lines, entry {}", entry.unwrap_or("main")))
        }
        None => {
            let programs: Vec<_> = programs_of(instance).iter().map(ToString::to_string).collect();
            (instance.cast::<IfcRoot>().and_then(|root| root.name()), format!("runs {}", programs.join(", ")))
        }
    };
    [instance.id().to_string(), instance.entity().name().to_owned(), name.unwrap_or_default().to_owned(), detail]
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
