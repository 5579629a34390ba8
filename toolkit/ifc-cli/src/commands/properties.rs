use std::collections::HashSet;
use std::io::{self, Write};
use std::path::PathBuf;

use ifc_any::{IfcContext, IfcObject, IfcPhysicalQuantity};
use serde_json::json;
use step_io::ifc::{Property, PropertyValue, Unit, Units};
use step_io::{EntityType, Instance, ValueRef};

use super::show::{self, headline};
use crate::terminal::{self, HEADING, PLAIN, QUIET, table};
use crate::{Reading, Result, Status, input, json, sheet};

/// Levels of complex properties that are opened.
const DEEPEST: usize = 32;
/// Rows of one object for complex properties that it has more than once. Each level of sharing can double them.
const MOST_REPEATED: usize = 10_000;

#[derive(clap::Args)]
pub struct Args {
    /// The model
    file: PathBuf,
    /// Only instances of this entity and its subtypes (repeatable) [default: all objects, and the project]
    #[arg(long = "type", value_name = "ENTITY")]
    types: Vec<String>,
    /// Print CSV, a row for each property
    #[arg(long, conflicts_with = "json")]
    csv: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

/// A property, with the names of the complex properties that it is in before its own.
struct Row<'m> {
    set: &'m str,
    name: String,
    property: Property<'m>,
}

pub fn run(args: &Args, reading: &Reading, out: &mut dyn Write) -> Result<Status> {
    let model = reading.open(&args.file)?;
    input::require_ifc(model, &args.file)?;
    // The project is an object in IFC2X3, and a context since.
    let usual = [IfcObject::entity().name(), IfcContext::entity().name()].into_iter();
    let usual = usual.filter(|name| model.schema().entity(name).is_some());
    let types = if args.types.is_empty() { usual.map(str::to_owned).collect() } else { args.types.clone() };
    let (objects, units) = (input::of_types(model, &args.file, &types)?, model.units());
    let mut objects = objects.into_iter().map(|object| (object, rows(object))).filter(|(_, rows)| !rows.is_empty());
    if args.json {
        json::array(out, objects.map(|(object, rows)| as_json(object, &rows, &units)))?;
    } else if args.csv {
        write_csv(out, objects, &units)?;
    } else {
        objects.try_for_each(|(object, rows)| describe(out, object, &rows, &units))?;
    }
    Ok(Status::Done)
}

fn rows(object: Instance<'_>) -> Vec<Row<'_>> {
    let mut unfolding = Unfolding::default();
    for set in object.property_sets() {
        for property in set.properties {
            unfolding.add(Row { set: set.name, name: property.name().to_owned(), property });
        }
    }
    if unfolding.is_cut_short {
        terminal::warn(&format!(
            "{} has complex properties that are over {DEEPEST} deep or repeat over {MOST_REPEATED} rows, and those are \
             listed unopened; follow them with `ifc show`",
            show::label(object)
        ));
    }
    unfolding.rows
}

/// Opens complex properties, each wherever it is used, unless it is a part of itself.
#[derive(Default)]
struct Unfolding<'m> {
    rows: Vec<Row<'m>>,
    /// The complex properties that the next row is in.
    path: Vec<Instance<'m>>,
    opened: HashSet<Instance<'m>>,
    repeated: usize,
    is_cut_short: bool,
}

impl<'m> Unfolding<'m> {
    fn add(&mut self, row: Row<'m>) {
        let complex = row.property.instance();
        let parts = match row.property.value() {
            PropertyValue::Complex(parts) if !self.path.contains(&complex) => parts,
            _ => return self.rows.push(row),
        };
        let is_repeated = !self.opened.insert(complex);
        self.repeated += if is_repeated { parts.len() } else { 0 };
        if self.path.len() >= DEEPEST || is_repeated && self.repeated > MOST_REPEATED {
            self.is_cut_short = true;
            return self.rows.push(row);
        }
        self.path.push(complex);
        for property in parts {
            self.add(Row { set: row.set, name: format!("{}/{}", row.name, property.name()), property });
        }
        self.path.pop();
    }
}

fn as_json<'m>(object: Instance, rows: &[Row<'m>], units: &Units<'m>) -> serde_json::Value {
    let plain = |value: ValueRef| json!(json::Value(value.untyped()));
    let row = |Row { set, name, property }: &Row<'m>| {
        let is_quantity = property.instance().cast::<IfcPhysicalQuantity>().is_some();
        let (kind, value) = match property.value() {
            PropertyValue::Single(value) => (if is_quantity { "quantity" } else { "single" }, plain(value)),
            PropertyValue::Enumerated(values) => ("enumerated", values.into_iter().map(plain).collect()),
            PropertyValue::List(values) => ("list", values.into_iter().map(plain).collect()),
            PropertyValue::Bounded { lower, upper, set_point } => {
                ("bounded", json!({ "lower": plain(lower), "upper": plain(upper), "set_point": plain(set_point) }))
            }
            PropertyValue::Table(rows) => {
                ("table", rows.into_iter().map(|(key, value)| json!([plain(key), plain(value)])).collect())
            }
            _ => ("complex", serde_json::Value::Null),
        };
        let unit = property.unit(units);
        json!({
            "set": set,
            "name": name,
            "id": property.instance().number(),
            "kind": kind,
            "value": value,
            "value_type": property.value_type().map(|ty| ty.to_string()),
            "unit": unit.as_ref().map(Unit::symbol),
            "si_value": property.si_value(units),
            "si_unit": unit.as_ref().and_then(Unit::si_symbol),
            "inherited": property.is_inherited(),
        })
    };
    let mut report = json::identity(object);
    report["properties"] = rows.iter().map(row).collect();
    report
}

fn text(property: Property) -> String {
    fn one(value: ValueRef) -> String {
        match value.untyped() {
            ValueRef::Unset => String::new(),
            ValueRef::String(text) | ValueRef::Enumerator(text) => text.to_owned(),
            ValueRef::Logical(value) => value.to_string(),
            ValueRef::Real(value) => json!(value).to_string(),
            other => show::text(other),
        }
    }
    match property.value() {
        PropertyValue::Single(value) => one(value),
        PropertyValue::Enumerated(values) | PropertyValue::List(values) => {
            values.into_iter().map(one).collect::<Vec<_>>().join("; ")
        }
        PropertyValue::Bounded { lower, upper, set_point } if set_point.is_set() => {
            format!("{} .. {} ({})", one(lower), one(upper), one(set_point))
        }
        PropertyValue::Bounded { lower, upper, .. } => format!("{} .. {}", one(lower), one(upper)),
        PropertyValue::Table(rows) => {
            rows.into_iter().map(|(key, value)| format!("{}: {}", one(key), one(value))).collect::<Vec<_>>().join("; ")
        }
        _ => format!("see {}", show::label(property.instance())),
    }
}

fn describe<'m>(out: &mut dyn Write, object: Instance, rows: &[Row<'m>], units: &Units<'m>) -> io::Result<()> {
    writeln!(out, "{}", headline(object))?;
    let cells = rows.iter().enumerate().map(|(position, row)| {
        let set = if position > 0 && rows[position - 1].set == row.set { "" } else { row.set };
        let unit = row.property.unit(units).map_or(String::new(), |unit| format!(" {}", unit.symbol()));
        let origin = if row.property.is_inherited() { "from type" } else { "" };
        [set.to_owned(), row.name.clone(), text(row.property) + &unit, origin.to_owned()]
    });
    table(out, [HEADING, PLAIN, PLAIN, QUIET], cells)?;
    writeln!(out)
}

fn write_csv<'m>(
    out: &mut dyn Write,
    objects: impl Iterator<Item = (Instance<'m>, Vec<Row<'m>>)>,
    units: &Units<'m>,
) -> Result<()> {
    let mut csv = sheet::Rows::new(out);
    csv.write([
        "id",
        "global_id",
        "type",
        "name",
        "set",
        "property",
        "value",
        "unit",
        "si_value",
        "si_unit",
        "inherited",
    ])?;
    for (object, rows) in objects {
        let [global_id, name] =
            ["GlobalId", "Name"].map(|name| sheet::text(object.attribute(name).as_str().unwrap_or_default()));
        for Row { set, name: path, property } in rows {
            let (unit, value) = (property.unit(units), text(property));
            csv.write([
                &object.number().to_string(),
                &global_id,
                &sheet::text(object.entity().name()),
                &name,
                &sheet::text(set),
                &sheet::text(&path),
                &if property.single().as_real().is_some() { value } else { sheet::text(&value) },
                &sheet::text(unit.as_ref().map_or("", Unit::symbol)),
                &property.si_value(units).map_or(String::new(), |value| json!(value).to_string()),
                unit.as_ref().and_then(Unit::si_symbol).unwrap_or_default(),
                &property.is_inherited().to_string(),
            ])?;
        }
    }
    csv.finish()
}
