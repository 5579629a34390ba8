//! Opens and saves models, and finds the instances that the command line names.

use std::path::{Path, PathBuf};

use ifc_codegen::Source;
use step_io::ifc::Release;
use step_io::schema::Schema;
use step_io::{Binding, Error, Header, Instance, Model, ReadOptions, WriteOptions};

use crate::failure::Result;
use crate::terminal;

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

struct BuiltIn {
    release: Release,
    schema: fn() -> &'static Schema,
    outline: &'static [u8],
}

const BUILT_IN: [BuiltIn; 3] = [
    BuiltIn {
        release: Release::Ifc2x3,
        schema: ifc2x3::Schema::schema,
        outline: include_bytes!(env!("IFC2X3_OUTLINE")),
    },
    BuiltIn { release: Release::Ifc4, schema: ifc4::Schema::schema, outline: include_bytes!(env!("IFC4_OUTLINE")) },
    BuiltIn {
        release: Release::Ifc4x3,
        schema: ifc4x3::Schema::schema,
        outline: include_bytes!(env!("IFC4X3_OUTLINE")),
    },
];

fn built_in(is: impl Fn(Release) -> bool) -> Option<&'static BuiltIn> {
    BUILT_IN.iter().find(|known| is(known.release))
}

fn schema_of(header: &Header) -> step_io::Result<&'static Schema> {
    let release = Release::of(header)
        .map_err(|error| Error::new(error.kind(), format!("{}, using --schema", error.message())))?;
    let unknown = || {
        Error::new(step_io::ErrorKind::WrongSchema, format!("{release} is not built in; name its file with --schema"))
    };
    built_in(|known| known == release).map(|known| (known.schema)()).ok_or_else(unknown)
}

impl Reading {
    /// Opens a model without a word about its faults. It lives until the process ends, which frees it fastest.
    pub fn load(&self, path: &Path) -> Result<&'static mut Model> {
        let named = self.named_schema()?;
        let mut options = ReadOptions::new().strict(self.strict).any_schema_name(named.is_some());
        options = self.threads.into_iter().fold(options, ReadOptions::threads);
        options = self
            .size_limit
            .map(|mebibytes| mebibytes.saturating_mul(1 << 20))
            .into_iter()
            .fold(options, ReadOptions::size_limit);
        options = self.encoding.as_deref().into_iter().try_fold(options, ReadOptions::legacy_encoding)?;
        let open = || options.open(path, |header| named.map_or_else(|| schema_of(header), Ok));
        Ok(Box::leak(Box::new(terminal::with_progress(format!("Reading {}", path.display()), open)?)))
    }

    /// Opens a model, and warns if it has faults.
    pub fn open(&self, path: &Path) -> Result<&'static mut Model> {
        let model = self.load(path)?;
        if let Some(first) = model.diagnostics().first() {
            let others = match model.diagnostic_count() - 1 {
                0 => String::new(),
                more => format!(" (and {more} more; `ifc info` lists them)"),
            };
            terminal::warn(&format!("{}: {first}{others}", path.display()));
        }
        Ok(model)
    }

    fn named_schema(&self) -> Result<Option<&'static Schema>> {
        match &self.schema[..] {
            [] => return Ok(None),
            [name] if !name.exists() => {
                let name = name.to_string_lossy();
                if let Some(known) = built_in(|it| {
                    name.eq_ignore_ascii_case(it.crate_name()) || name.eq_ignore_ascii_case(&it.to_string())
                }) {
                    return Ok(Some((known.schema)()));
                }
            }
            _ => {}
        }
        let sources = self.schema.iter().map(Source::read).collect::<std::result::Result<Vec<_>, _>>()?;
        let schema = ifc_codegen::Schema::parse(sources.clone()).or_else(|error| {
            // An extension of a built-in release needs no file for its base.
            let base = error
                .missing_schema()
                .and_then(|name| built_in(|release| name.eq_ignore_ascii_case(&release.to_string())));
            let Some(base) = base else { return Err(error) };
            ifc_codegen::Schema::parse([Source::from_bytes(base.release.to_string(), base.outline)?])?.extend(sources)
        })?;
        Ok(Some(Schema::from_tables(&schema.tables())?))
    }
}

pub fn save(model: &Model, path: &Path, options: &WriteOptions) -> Result<()> {
    Ok(terminal::with_progress(format!("Writing {}", path.display()), || model.save_with(path, options))?)
}

pub fn require_ifc(model: &Model, path: &Path) -> Result<()> {
    let other = || {
        format!("{}: this command needs an IFC model, not {}; try `ifc dump`", path.display(), model.schema().name())
    };
    Ok(model.schema().entity("IfcRoot").map(drop).ok_or_else(other)?)
}

/// The instance that `12`, `#12` or a GlobalId names.
pub fn find<'m>(model: &'m Model, path: &Path, name: &str) -> Result<Instance<'m>> {
    let by_number = name.trim_start_matches('#').parse().ok().and_then(|number| model.by_number(number));
    let missing =
        || format!("{}: no instance has the id or GlobalId `{name}`; `ifc dump` lists them all", path.display());
    Ok(by_number.or_else(|| model.by_global_id(name)).ok_or_else(missing)?)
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
