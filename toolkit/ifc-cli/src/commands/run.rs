//! `run`, and what it shares with `program run`: parameters, budgets, the console and the outputs.

use std::io::{BufRead, Read, Write};
use std::path::{Path, PathBuf};

use ifcpl::extension::IfcProgramFeatureLevel;
use ifcpl::{Budget, Compiler, ErrorKind, Host, Output, Program, Run, Violation};
use serde_json::json;
use step_io::{Derive, Model, Value, WriteOptions};

use crate::derived::OnDemand;
use crate::terminal::{NAME, PLAIN, QUIET};
use crate::{Reading, Result, Status, input, json, setting, terminal};

/// The longest line that `input` reads.
const LONGEST_INPUT: u64 = 16 << 20;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    source: Source,
    /// The model to run on [default: an empty IFC4X3 model]
    #[arg(long, value_name = "FILE")]
    model: Option<PathBuf>,
    /// Inject the properties of the property set with this number or GlobalId, before the inputs
    #[arg(long, value_name = "ID", requires = "model")]
    parameters: Option<String>,
    #[command(flatten)]
    running: Running,
}

#[derive(clap::Args)]
pub struct Source {
    /// The program; it can import from the standard library and from its own folder
    #[arg(value_name = "PROGRAM.ifcpl")]
    pub program: PathBuf,
    /// The function to start with [default: main]
    #[arg(long, value_name = "NAME")]
    entry: Option<String>,
    /// Keep to the feature level SIMPLE_IFCPL_1_0: no functions and no IFC types
    #[arg(long)]
    simple: bool,
}

#[derive(clap::Args)]
pub struct Running {
    /// An input, such as Length=2.5, Name=North, Wall=#12, At=(1,2), Steps=[3,4] or Area=IfcAreaMeasure(4) (repeatable)
    #[arg(long = "set", value_name = "NAME=VALUE")]
    settings: Vec<String>,
    /// Inject the properties of the property set with this number or GlobalId as inputs
    #[arg(long, value_name = "ID")]
    inputs: Option<String>,
    /// Save the model afterwards
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// The budget of steps
    #[arg(long, value_name = "N", default_value_t = Budget::default().steps)]
    steps: u64,
    /// The budget of memory
    #[arg(long, value_name = "MIB", default_value_t = Budget::default().memory >> 20)]
    memory: usize,
    /// The budget of calls inside calls
    #[arg(long, value_name = "N", default_value_t = Budget::default().call_depth)]
    call_depth: usize,
    /// Print the outputs as JSON; what the program prints then goes to standard error
    #[arg(long)]
    json: bool,
}

struct Console<'a> {
    /// Without it, lines go to standard error.
    out: Option<&'a mut dyn Write>,
    derivations: OnDemand<'a>,
}

impl Host for Console<'_> {
    fn print(&mut self, line: &str) {
        for line in line.split('\n').map(terminal::harmless) {
            match &mut self.out {
                // A stream that has failed fails again when the outputs are printed.
                Some(out) => _ = writeln!(out, "{line}").and_then(|()| out.flush()),
                None => terminal::note(&line),
            }
        }
    }

    fn input(&mut self, prompt: &str) -> Option<String> {
        let _ = write!(std::io::stderr(), "{}", terminal::harmless(prompt));
        let mut line = Vec::new();
        std::io::stdin().lock().take(LONGEST_INPUT).read_until(b'\n', &mut line).ok().filter(|&count| count > 0)?;
        Some(String::from_utf8_lossy(&line).trim_end_matches(['\r', '\n']).to_owned())
    }

    fn derivations(&self) -> Option<&dyn Derive> {
        Some(&self.derivations)
    }
}

impl Source {
    pub fn compile(&self) -> Result<Program> {
        let folder = self.program.parent().filter(|folder| folder != &Path::new("")).unwrap_or(Path::new("."));
        let compiler = self.entry.as_deref().into_iter().fold(Compiler::new().import_from(folder), Compiler::entry);
        let level = self.simple.then_some(IfcProgramFeatureLevel::SIMPLE_IFCPL_1_0);
        Ok(level.into_iter().fold(compiler, Compiler::feature_level).open(&self.program)?)
    }
}

impl Running {
    pub fn start(
        &self,
        mut run: Run,
        model: &mut Model,
        path: &Path,
        reading: &Reading,
        out: &mut dyn Write,
    ) -> Result<Status> {
        if let Some(set) = &self.inputs {
            run = run.inputs(input::find(model, path, set)?);
        }
        let mut has_numbers = false;
        for text in &self.settings {
            let (name, value) = setting::parse(text, model)?;
            has_numbers |= matches!(value, Value::Real(_) | Value::Integer(_));
            if !run.program().takes(name) {
                terminal::warn(&format!("the program does not use the input `{name}`; check the spelling"));
            }
            run = run.set(name, value);
        }
        if has_numbers && !run.program().is_si() {
            mention_unit(model);
        }
        let mut budget = Budget::default();
        (budget.steps, budget.memory, budget.call_depth) =
            (self.steps, self.memory.saturating_mul(1 << 20), self.call_depth);
        let derivations = OnDemand::new(reading.schema_files());
        let mut console = Console { out: (!self.json).then_some(&mut *out), derivations };
        let outputs = match run.host(&mut console).budget(budget).on_untyped(model) {
            Err(error) if error.kind() == ErrorKind::Assertion => return self.report_violations(&error, model, out),
            outputs => outputs?,
        };
        match &self.output {
            Some(output) => input::save(model, output, &WriteOptions::new())?,
            None if model.can_undo() => terminal::note("The program changed the model; -o OUT would save that"),
            None => {}
        }
        if self.json {
            json::line(out, &json!({ "outputs": outputs_as_json(&outputs) }))?;
        } else {
            print_outputs(&outputs, out)?;
        }
        Ok(Status::Done)
    }

    fn report_violations(&self, error: &ifcpl::Error, model: &Model, out: &mut dyn Write) -> Result<Status> {
        if self.json {
            let violations: Vec<_> =
                error.violations().iter().map(|violation| violation_as_json(violation, model)).collect();
            json::line(out, &json!({ "outputs": outputs_as_json(error.outputs()), "violations": violations }))?;
        } else {
            for violation in error.violations() {
                violation.to_string().lines().try_for_each(|line| writeln!(out, "{}", terminal::harmless(line)))?;
            }
            print_outputs(error.outputs(), out)?;
        }
        out.flush()?;
        let unsaved = if self.output.is_some() { ", so nothing is saved" } else { "" };
        terminal::warn(&format!("{}{unsaved}", error.message()));
        Ok(Status::Faults)
    }
}

/// A length that is meant in metres would be taken in another unit without any error.
fn mention_unit(model: &Model) {
    if let Some(unit) = model.units().get("LENGTHUNIT").filter(|unit| unit.to_si(1.0) != Some(1.0)) {
        let note = format!(
            "Lengths are in {}, as the model's are; `units SI;` in the program makes them metres",
            unit.symbol()
        );
        terminal::note(&terminal::harmless(&note));
    }
}

fn print_outputs(outputs: &[Output], out: &mut dyn Write) -> Result<()> {
    let shown = |value: &Value| if let Value::Instance(id) = value { id.to_string() } else { plain(value).to_string() };
    let rows =
        outputs.iter().map(|output| [output.name().to_owned(), output.type_name().to_owned(), shown(output.value())]);
    Ok(terminal::table(out, [NAME, QUIET, PLAIN], rows)?)
}

fn outputs_as_json(outputs: &[Output]) -> serde_json::Value {
    let as_json =
        |output: &Output| json!({ "name": output.name(), "type": output.type_name(), "value": plain(output.value()) });
    outputs.iter().map(as_json).collect()
}

fn violation_as_json(violation: &Violation, model: &Model) -> serde_json::Value {
    let (file, line, _) = violation.position();
    // An instance that the run made is gone.
    let offender =
        |id: step_io::InstanceId| model.instance(id).map_or_else(|_| json!({ "id": id.number() }), json::identity);
    let offenders: Vec<_> = violation.offenders().map(offender).collect();
    json!({ "message": violation.message(), "file": file, "line": line, "offenders": offenders })
}

/// A value as JSON, without the names of its types.
fn plain(value: &Value) -> serde_json::Value {
    match value {
        Value::Integer(whole) => json!(whole),
        Value::Real(real) => json!(real),
        Value::Logical(logical) => logical.to_bool().map_or(json!("UNKNOWN"), Into::into),
        Value::String(text) => json!(text),
        Value::Binary(bits) => json!(bits.to_string()),
        Value::Enumerator(item) => json!(item),
        Value::Instance(id) => json!({ "ref": id.number() }),
        Value::Typed(_, inner) => plain(inner),
        Value::List(members) => members.iter().map(plain).collect(),
        _ => serde_json::Value::Null,
    }
}

pub fn run(args: &Args, reading: &Reading, out: &mut dyn Write) -> Result<Status> {
    let (mut run, mut empty) = (Run::new(&args.source.compile()?), ifc4x3::Model::new().into_untyped());
    let (model, path) = match &args.model {
        Some(path) => (&mut *reading.open(path)?, path.as_path()),
        None => (&mut empty, Path::new("the empty model")),
    };
    if let Some(set) = &args.parameters {
        run = run.computation_parameters(input::find(model, path, set)?);
    }
    args.running.start(run, model, path, reading, out)
}
