//! The schemas that the server holds, and their tables.

use ifc_codegen::Source;
use postgres::Client;
use step_io::ifc::Release;
use step_io::schema::{Entity, Schema};
use step_io::{Binding, ErrorKind, Header};

use crate::database::lock_layout;
use crate::error::{Error, OrFail, Result};

struct Known {
    release: &'static str,
    schema: fn() -> &'static Schema,
    /// Its outline, and what extends that.
    texts: &'static [&'static str],
}

const IFC4X3: &str = include_str!(env!("IFC4X3_OUTLINE"));
const WITH_PROGRAMS: &str = "IFC4X3_ADD2_IFCPL";
static KNOWN: [Known; 4] = [
    Known { release: "ifc2x3", schema: ifc2x3::Schema::schema, texts: &[include_str!(env!("IFC2X3_OUTLINE"))] },
    Known { release: "ifc4", schema: ifc4::Schema::schema, texts: &[include_str!(env!("IFC4_OUTLINE"))] },
    Known { release: "ifc4x3", schema: ifc4x3::Schema::schema, texts: &[IFC4X3] },
    Known {
        release: WITH_PROGRAMS,
        schema: ifcpl::extension::Schema::schema,
        texts: &[IFC4X3, ifcpl::extension::EXPRESS],
    },
];

pub(crate) fn of_header(header: &Header) -> step_io::Result<&'static Schema> {
    let has_programs = header.schema_name().is_some_and(|name| name.eq_ignore_ascii_case(WITH_PROGRAMS));
    let release = if has_programs { WITH_PROGRAMS } else { Release::of(header)?.crate_name() };
    let known = KNOWN.iter().find(|it| it.release == release).map(|it| (it.schema)());
    known.ok_or_else(|| step_io::Error::new(ErrorKind::WrongSchema, "the server holds IFC2X3, IFC4 and IFC4X3 only"))
}

fn known(name: &str) -> Result<&'static Known> {
    let known = KNOWN.iter().find(|it| (it.schema)().name() == name);
    known.ok_or_else(|| Error::internal(format!("this server lacks the schema {name}; update it")))
}

pub(crate) fn named(name: &str) -> Result<&'static Schema> {
    Ok((known(name)?.schema)())
}

/// The table of an entity, or else the one that all inherit from.
pub(crate) fn table(schema: &Schema, entity: Option<&Entity>) -> String {
    format!("{}.{}", schema.name(), entity.map_or("_instance", Entity::name)).to_ascii_lowercase()
}

/// Makes a schema's tables unless they are there.
pub(crate) fn prepare(client: &mut Client, schema: &Schema) -> Result<()> {
    let mut transaction = lock_layout(client)?;
    let exists = "SELECT FROM pg_namespace WHERE nspname = lower($1)";
    if transaction.query_opt(exists, &[&schema.name()]).or_fail()?.is_none() {
        let mut texts = known(schema.name())?.texts.iter().map(|it| Source::from_bytes(schema.name(), it.as_bytes()));
        let base = ifc_codegen::Schema::parse(texts.next().transpose().or_fail()?);
        let whole = texts.fold(base, |base, text| base?.extend([text?])).or_fail()?;
        transaction.batch_execute(&whole.sql()).or_fail()?;
    }
    transaction.commit().or_fail()
}
