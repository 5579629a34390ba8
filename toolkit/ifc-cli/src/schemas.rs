//! The built-in schemas, those that `--schema` names, and the rules of both.

use std::path::PathBuf;

use ifc_codegen::Source;
use ifc_rules::Rules;
use ifcpl::extension::NAME as WITH_PROGRAMS;
use step_io::ifc::Release;
use step_io::schema::Schema;
use step_io::{Binding, Error, Header};

use crate::failure::Result;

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

/// The extension that holds programs in place of IFC4X3, and any other schema as it is.
pub fn with_programs(schema: &'static Schema) -> &'static Schema {
    Some(ifcpl::extension::Schema::schema()).filter(|extension| extension.includes(schema)).unwrap_or(schema)
}

/// Whether any built-in release has this entity.
pub fn is_entity(name: &str) -> bool {
    [ifc2x3::Schema::schema, ifc4::Schema::schema, ifc4x3::Schema::schema].iter().any(|it| it().entity(name).is_some())
}

pub fn of_header(header: &Header) -> step_io::Result<&'static Schema> {
    ifcpl::extension::built_in_schema(header)
        .map_err(|error| Error::new(error.kind(), format!("{}, using --schema", error.message())))
}

/// The release that a lone `--schema` names, if it names no file.
fn named_release(arguments: &[PathBuf]) -> Option<&'static BuiltIn> {
    let [name] = arguments else { return None };
    let is = |spelling: &str| !name.is_file() && name.as_os_str().eq_ignore_ascii_case(spelling);
    built_in(|release| is(release.crate_name()) || is(&release.to_string()))
}

/// Reads schema files. An extension of a built-in release needs no file for its base.
fn read(files: &[PathBuf], wants_rules: bool) -> std::result::Result<ifc_codegen::Schema, ifc_codegen::Error> {
    parse(files.iter().map(Source::read).collect::<std::result::Result<_, _>>()?, wants_rules)
}

fn parse(sources: Vec<Source>, wants_rules: bool) -> std::result::Result<ifc_codegen::Schema, ifc_codegen::Error> {
    ifc_codegen::Schema::parse(sources.clone()).or_else(|error| {
        let is_missing = |release: Release| {
            error.missing_schema().is_some_and(|name| name.eq_ignore_ascii_case(&release.to_string()))
        };
        let Some(base) = built_in(is_missing) else { return Err(error) };
        let name = base.release.to_string();
        let official = ifc_rules::official_file(&name).filter(|_| wants_rules);
        ifc_codegen::Schema::parse([official.map_or_else(|| Source::from_bytes(name, base.outline), Source::read)?])?
            .extend(sources)
    })
}

/// The schema that the `--schema` arguments name, if there are any.
pub fn named(arguments: &[PathBuf]) -> Result<Option<&'static Schema>> {
    Ok(match named_release(arguments) {
        Some(known) => Some((known.schema)()),
        None if arguments.is_empty() => None,
        None => Some(Schema::from_tables(&read(arguments, false)?.tables())?),
    })
}

/// The most rules that can be had for a model that was read with `schema`.
pub fn rules(arguments: &[PathBuf], schema: &'static Schema) -> Result<Rules> {
    if !arguments.is_empty() && named_release(arguments).is_none() {
        return Ok(Rules::compile(&read(arguments, true)?)?);
    }
    if schema.name() == WITH_PROGRAMS {
        let source = Source::from_bytes(WITH_PROGRAMS, ifcpl::extension::EXPRESS.as_bytes())?;
        return Ok(Rules::compile(&parse(vec![source], true)?)?);
    }
    Ok(Rules::find(schema)?.unwrap_or_else(|| Rules::structure_only(schema)))
}
