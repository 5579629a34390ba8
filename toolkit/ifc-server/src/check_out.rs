//! Builds a revision, or a part of it, from the tables.

use ifc_codegen::Source;
use ifc_views::View;
use postgres::GenericClient;
use step_io::schema::Schema;
use step_io::{Model, ReadOptions, Writer};

use crate::error::{Error, OrFail, Result};
use crate::numbering::Numbering;
use crate::releases;
use crate::rows::{Table, copy_out};

pub(crate) const TRIMMED: &str = "ifc.trimmed";
pub(crate) const FILE_END: &[u8] = b"ENDSEC;\nEND-ISO-10303-21;\n";

/// How much of a revision is meant.
pub(crate) enum Part<'a> {
    Whole,
    View(&'a str),
    Objects(Vec<&'a str>),
}

pub(crate) struct Revision {
    pub number: i32,
    pub tables: Vec<String>,
    pub schema: &'static Schema,
    pub project: i32,
    pub instances: u64,
    views: Vec<String>,
    file_start: Vec<u8>,
    file_end: Vec<u8>,
}

impl Revision {
    /// The revision with a number, or else the newest.
    pub fn find(client: &mut impl GenericClient, project: i32, number: Option<i32>) -> Result<Option<Self>> {
        let query = "SELECT number, tables, schema, views, file_start, file_end, instances FROM ifc.revision \
            WHERE project = $1 AND number = coalesce($2, number) ORDER BY number DESC LIMIT 1";
        let Some(row) = client.query_opt(query, &[&project, &number]).or_fail()? else { return Ok(None) };
        let (number, tables, schema) = (row.get(0), row.get(1), releases::named(row.get(2))?);
        Ok(Some(Self {
            number,
            tables,
            schema,
            project,
            instances: row.get::<_, i64>(6) as u64,
            views: row.get(3),
            file_start: row.get(4),
            file_end: row.get(5),
        }))
    }

    pub fn file(&self, client: &mut impl GenericClient, part: &Part) -> Result<Vec<u8>> {
        match part {
            Part::Whole => self.text(client, None),
            Part::View(name) if self.place_of(name).is_some() => self.text(client, self.place_of(name)),
            _ => {
                let whole = self.model(client)?;
                Ok(self.cut(client, &whole, part)?.unwrap_or(whole).to_bytes())
            }
        }
    }

    pub fn model(&self, client: &mut impl GenericClient) -> Result<Model> {
        self.read(self.text(client, None)?)
    }

    /// A part of this revision's model, unless it is the whole.
    pub fn cut(&self, client: &mut impl GenericClient, whole: &Model, part: &Part) -> Result<Option<Model>> {
        Ok(Some(match part {
            Part::Whole => return Ok(None),
            Part::View(name) => match self.place_of(name) {
                Some(place) => self.read(self.text(client, Some(place))?)?,
                None => ifc_views::extract(whole, &view(client, self.project, name)?)?,
            },
            Part::Objects(global_ids) => {
                let missing = |it| Error::missing(format!("revision {} has no GlobalId `{it}`; check it", self.number));
                if let Some(unknown) = global_ids.iter().find(|global_id| whole.by_global_id(global_id).is_none()) {
                    return Err(missing(unknown));
                }
                // A file may repeat a GlobalId, and then none of those instances is more meant than another.
                whole.extract(global_ids.iter().flat_map(|global_id| whole.all_by_global_id(global_id)))?
            }
        }))
    }

    pub fn numbering(&self, client: &mut impl GenericClient) -> Result<Numbering> {
        Numbering::load(client, self.project, self.number)
    }

    /// Deleting the project takes its rows away under a check-out that is running.
    fn require_existence(&self, client: &mut impl GenericClient) -> Result<()> {
        let found = client.query_opt("SELECT FROM ifc.project WHERE id = $1", &[&self.project]).or_fail()?;
        found.map(drop).ok_or_else(|| Error::missing("the project has just been deleted"))
    }

    /// A view's bit in `_views`, if it was cut at check-in.
    fn place_of(&self, view: &str) -> Option<usize> {
        self.views.iter().position(|it| it == view)
    }

    fn read(&self, text: Vec<u8>) -> Result<Model> {
        Ok(ReadOptions::new().any_schema_name(true).read(text, |_| Ok(self.schema))?)
    }

    /// Later check-ins only end rows after this revision, so its statements need no common snapshot.
    fn text(&self, client: &mut impl GenericClient, view: Option<usize>) -> Result<Vec<u8>> {
        let (project, number) = (self.project, self.number);
        let mut filter =
            format!("_project = {project} AND _since <= {number} AND (_until IS NULL OR _until > {number})");
        filter.extend(view.map(|place| format!(" AND _views & {} <> 0", 1 << place)));
        let numbering = self.numbering(client)?;
        let (mut records, mut places) = (Writer::default(), Vec::new());
        for name in self.tables.iter().map(String::as_str).chain(view.map(|_| TRIMMED)) {
            let table = Table::describe(client, self.schema, name)?;
            copy_out(
                client,
                &format!("SELECT _id, _record{} FROM ONLY {name} WHERE {filter}", table.names),
                |mut row| {
                    let (id, start) = (row.bigint()? as u64, records.bytes.len());
                    match row.field() {
                        Some(text) => records.bytes.extend_from_slice(text),
                        None => table.decode(id, row, &mut records)?,
                    }
                    numbering.restore(&mut records.bytes, start);
                    records.raw("\n");
                    places.push((numbering.number_of(id), start..records.bytes.len()));
                    Some(())
                },
            )?;
        }
        self.require_existence(client)?;
        places.sort_unstable_by_key(|place| place.0);
        let end = if view.is_some() { FILE_END } else { &self.file_end };
        let mut text = Vec::with_capacity(self.file_start.len() + records.bytes.len() + end.len());
        let records = places.into_iter().map(|place| &records.bytes[place.1]);
        [&self.file_start[..]].into_iter().chain(records).chain([end]).for_each(|part| text.extend_from_slice(part));
        Ok(text)
    }
}

pub(crate) fn parse_view(name: &str, definition: &[u8]) -> Result<View> {
    Source::from_bytes(name, definition).and_then(|it| View::parse(&it)).map_err(|it| Error::request(it.to_string()))
}

/// A project's own view, or else a shipped one.
fn view(client: &mut impl GenericClient, project: i32, name: &str) -> Result<View> {
    let query = "SELECT definition FROM ifc.view WHERE project = $1 AND name = $2";
    match client.query_opt(query, &[&project, &name]).or_fail()? {
        Some(row) => parse_view(name, row.get::<_, &str>(0).as_bytes()),
        None => ifc_views::shipped(name).ok_or_else(|| {
            let shipped = ifc_views::SHIPPED.iter().map(|it| it.0).collect::<Vec<_>>().join(", ");
            Error::missing(format!("there is no view `{name}`; add it to the project, or use one of {shipped}"))
        }),
    }
}
