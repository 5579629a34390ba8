//! Opens and saves models, and finds the instances that the command line names.

use std::io::Write;
use std::path::{Path, PathBuf};

use step_io::schema::Schema;
use step_io::{Instance, Model, ReadOptions, WriteOptions};

use crate::failure::Result;
use crate::{schemas, terminal};

/// No instance number has this many digits.
const GLOBAL_ID_LENGTH: usize = 22;

/// The options of every command that reads a model.
#[derive(clap::Args)]
#[command(next_help_heading = "Reading")]
pub struct Reading {
    /// Read with this EXPRESS file, or with IFC2X3, IFC4 or IFC4X3, whatever the header says (repeat it for
    /// schemas that import each other)
    #[arg(long, global = true, value_name = "FILE.exp")]
    schema: Vec<PathBuf>,
    /// Refuse a file that has any fault
    #[arg(long, global = true)]
    strict: bool,
    /// The encoding of raw non-UTF-8 text, such as windows-1251 [default: windows-1252]
    #[arg(long, global = true, value_name = "NAME")]
    encoding: Option<String>,
    /// The most threads to use [default: one for each core]
    #[arg(long, global = true, value_name = "N")]
    threads: Option<usize>,
    /// The largest file or unzipped model, up to 32768 [default: 16384]
    #[arg(long, global = true, value_name = "MIB")]
    size_limit: Option<u64>,
}

impl Reading {
    /// Reads a model with its schema, or with what `adapt` makes of that.
    pub fn read(&self, path: &Path, adapt: fn(&'static Schema) -> &'static Schema) -> Result<Model> {
        let named = schemas::named(&self.schema)?;
        let mut options = ReadOptions::new().strict(self.strict).any_schema_name(named.is_some());
        options = self.threads.into_iter().fold(options, ReadOptions::threads);
        options = self
            .size_limit
            .map(|mebibytes| mebibytes.saturating_mul(1 << 20))
            .into_iter()
            .fold(options, ReadOptions::size_limit);
        options = self.encoding.as_deref().into_iter().try_fold(options, ReadOptions::legacy_encoding)?;
        let open = || options.open(path, |header| named.map_or_else(|| schemas::of_header(header), Ok).map(adapt));
        Ok(terminal::with_progress(format!("Reading {}", path.display()), open)?)
    }

    /// Opens a model without a word about its faults. It lives until the process ends, which frees it fastest.
    pub fn load(&self, path: &Path) -> Result<&'static mut Model> {
        Ok(Box::leak(Box::new(self.read(path, |schema| schema)?)))
    }

    /// Opens a model, and warns if it has faults.
    pub fn open(&self, path: &Path) -> Result<&'static mut Model> {
        self.load(path).inspect(|model| warn_of_faults(model, path))
    }

    /// Opens an IFC4X3 model with the entities that hold programs, and warns if it has faults.
    pub fn open_ifc4x3(&self, path: &Path) -> Result<ifcpl::extension::Model> {
        self.load_ifc4x3(path).inspect(|model| warn_of_faults(model, path))
    }

    /// The same without a word about its faults.
    pub fn load_ifc4x3(&self, path: &Path) -> Result<ifcpl::extension::Model> {
        let model = self.read(path, schemas::with_programs)?;
        let name = model.schema().name();
        Ok(model
            .try_into()
            .map_err(|_| format!("{}: this command needs an IFC4X3 model, not {name}", path.display()))?)
    }

    pub fn threads(&self) -> Option<usize> {
        self.threads
    }

    pub fn schema_files(&self) -> &[PathBuf] {
        &self.schema
    }
}

pub fn warn_of_faults(model: &Model, path: &Path) {
    if let Some(first) = model.diagnostics().first() {
        let others = match model.diagnostic_count() - 1 {
            0 => String::new(),
            more => format!(" (and {more} more; `ifc info` lists them)"),
        };
        terminal::warn(&format!("{}: {first}{others}", path.display()));
    }
}

/// Saves a model, and warns of what the new file could not keep.
pub fn save(model: &Model, path: &Path, options: &WriteOptions) -> Result<()> {
    terminal::with_progress(format!("Writing {}", path.display()), || model.save_with(path, options))?;
    for warning in model.save_warnings(path, options) {
        terminal::warn(&format!("{}: {warning}", path.display()));
    }
    Ok(())
}

pub fn write_text(path: &Path, text: &str) -> Result<()> {
    let written = step_io::replace_file(path, |mut file| file.write_all(text.as_bytes()));
    Ok(written.map_err(|cause| format!("{}: cannot write the file: {cause}; check the path", path.display()))?)
}

pub fn require_ifc(model: &Model, path: &Path) -> Result<()> {
    let other = || {
        format!("{}: this command needs an IFC model, not {}; try `ifc dump`", path.display(), model.schema().name())
    };
    Ok(model.schema().entity("IfcRoot").map(drop).ok_or_else(other)?)
}

/// The instance that `12`, `#12` or a GlobalId names. A GlobalId may be all digits, so it is tried first.
pub fn find<'m>(model: &'m Model, path: &Path, name: &str) -> Result<Instance<'m>> {
    let number = name.trim_start_matches('#').parse::<u64>().ok();
    let may_be_global_id = number.is_none() || name.len() == GLOBAL_ID_LENGTH && !name.starts_with('#');
    let found: Vec<Instance> = if may_be_global_id { model.all_by_global_id(name).collect() } else { Vec::new() };
    let problem = match found[..] {
        [only] => return Ok(only),
        [first, second, ..] => {
            let count = found.len();
            format!(
                "{count} instances have the GlobalId `{name}`, such as {} and {}; name one by its number",
                first.id(),
                second.id()
            )
        }
        [] => match number.filter(|_| !may_be_global_id).and_then(|number| model.by_number(number)) {
            Some(instance) => return Ok(instance),
            None => format!("no instance has the id or GlobalId `{name}`; `ifc dump` lists them all"),
        },
    };
    Err(format!("{}: {problem}", path.display()).into())
}

/// The instances of any of these entities, in the order of the file.
pub fn of_types<'m>(model: &'m Model, path: &Path, types: &[String]) -> Result<Vec<Instance<'m>>> {
    let mut all = Vec::new();
    for name in types {
        all.extend(model.instances_of(name).map_err(|error| format!("{}: {error}", path.display()))?);
    }
    all.sort_by_key(|instance| instance.id());
    all.dedup();
    Ok(all)
}
