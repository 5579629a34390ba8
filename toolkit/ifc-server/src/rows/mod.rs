//! Instances as rows in PostgreSQL's binary COPY format, in both directions.

mod decode;
mod encode;
mod json;
mod stream;

use postgres::GenericClient;
use postgres::types::{Kind, Type as Sql};
use step_io::schema::{Entity, Type};

pub(crate) use encode::Stamp;
pub(crate) use stream::{copy_in, copy_out};

use crate::error::{Error, OrFail, Result};

/// The columns that every table has before those of the attributes.
const COMMON: usize = 7;

#[derive(Clone, Copy)]
enum Column {
    Plain,
    Json,
    Array { element: u32 },
}

/// How the instances of one entity are stored. Without an entity, rows have only the text of their record.
#[derive(Default)]
pub(crate) struct Table {
    entity: Option<(&'static step_io::schema::Schema, &'static Entity)>,
    keyword: String,
    columns: Vec<Column>,
    /// The quoted names of the attributes' columns, each after a comma.
    pub names: String,
}

impl Table {
    /// Asks the database, since binary arrays must name the type of their elements by its number there.
    pub fn describe(
        client: &mut impl GenericClient,
        schema: &'static step_io::schema::Schema,
        name: &str,
    ) -> Result<Self> {
        let entity = name.split_once('.').filter(|it| it.0 != "ifc").and_then(|it| schema.entity(it.1));
        let Some(entity) = entity else { return Ok(Self::default()) };
        let statement = client.prepare(&format!("SELECT * FROM ONLY {name}")).or_fail()?;
        let found = statement.columns().get(COMMON..).filter(|it| it.len() == entity.attributes().len());
        let found = found.ok_or_else(|| Error::internal(format!("the table {name} does not fit its entity")))?;
        let column = |ty: &Sql| match ty.kind() {
            Kind::Array(element) => Column::Array { element: element.oid() },
            _ if *ty == Sql::JSONB => Column::Json,
            _ => Column::Plain,
        };
        Ok(Self {
            entity: Some((schema, entity)),
            keyword: entity.name().to_ascii_uppercase(),
            columns: found.iter().map(|it| column(it.type_())).collect(),
            names: found.iter().map(|it| format!(", \"{}\"", it.name().replace('"', "\"\""))).collect(),
        })
    }
}

/// The type of the innermost members, and how deep they lie.
fn innermost(ty: Type) -> (Type, usize) {
    match ty.base() {
        Type::Aggregate(aggregate) => {
            let (ty, depth) = innermost(aggregate.element);
            (ty, depth + 1)
        }
        other => (other, 0),
    }
}
