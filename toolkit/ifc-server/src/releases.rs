//! The schemas that the server holds, and their tables.

use ifc_codegen::Source;
use postgres::Client;
use step_io::Binding;
use step_io::schema::{Entity, Schema};

use crate::database::lock_layout;
use crate::error::{Error, OrFail, Result};

struct Known {
    schema: fn() -> &'static Schema,
    /// Its outline, and what extends that.
    texts: &'static [&'static str],
}

const IFC4X3: &str = include_str!(env!("IFC4X3_OUTLINE"));
static KNOWN: [Known; 4] = [
    Known { schema: ifc2x3::Schema::schema, texts: &[include_str!(env!("IFC2X3_OUTLINE"))] },
    Known { schema: ifc4::Schema::schema, texts: &[include_str!(env!("IFC4_OUTLINE"))] },
    Known { schema: ifc4x3::Schema::schema, texts: &[IFC4X3] },
    Known { schema: ifcpl::extension::Schema::schema, texts: &[IFC4X3, ifcpl::extension::EXPRESS] },
];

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
    let exists = "SELECT WHERE to_regclass($1) IS NOT NULL";
    if transaction.query_opt(exists, &[&table(schema, None)]).or_fail()?.is_none() {
        let mut texts = known(schema.name())?.texts.iter().map(|it| Source::from_bytes(schema.name(), it.as_bytes()));
        let base = ifc_codegen::Schema::parse(texts.next().transpose().or_fail()?);
        let whole = texts.fold(base, |base, text| base?.extend([text?])).or_fail()?;
        // An administrator may have made the schema already, to grant rights on it.
        let has_schema = "SELECT FROM pg_namespace WHERE nspname = lower($1)";
        let mut definitions = whole.sql();
        if transaction.query_opt(has_schema, &[&schema.name()]).or_fail()?.is_some() {
            definitions = definitions.replacen("CREATE SCHEMA ", "-- CREATE SCHEMA ", 1);
        }
        transaction.batch_execute(&definitions).or_fail()?;
    }
    transaction.commit().or_fail()
}
