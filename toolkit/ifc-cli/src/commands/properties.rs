use std::collections::HashSet;
use std::io::{self, Write};
use std::path::PathBuf;

use serde_json::json;
use step_io::ifc::{Property, PropertyValue, Unit, Units};
use step_io::{Instance, ValueRef};

use super::show::{self, headline};
use crate::terminal::{HEADING, PLAIN, QUIET, table};
use crate::{Reading, Result, Status, input, json, sheet};

/// Levels of complex properties that are opened.
const DEEPEST: usize = 32;

#[derive(clap::Args)]
pub struct Args {
    /// The model
    file: PathBuf,
    /// Only instances of this entity and its subtypes (repeatable)
    #[arg(long = "type", value_name = "ENTITY", default_value = "IfcObject")]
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
    is_quantity: bool,
    name: String,
    property: Property<'m>,
}

pub fn run(args: &Args, reading: &Reading, out: &mut dyn Write) -> Result<Status> {
    let model = reading.open(&args.file)?;
    input::require_ifc(model, &args.file)?;
    let (objects, units) = (input::of_types(model, &args.file, &args.types)?, model.units());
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
    let mut rows = Vec::new();
    for set in object.property_sets() {
        let (name, is_quantity, mut opened) = (set.name, set.is_quantities(), HashSet::new());
        let mut pending: Vec<(usize, String, Property)> =
            set.properties.iter().rev().map(|it| (0, it.name().to_owned(), *it)).collect();
        while let Some((depth, path, property)) = pending.pop() {
            match property.value() {
                PropertyValue::Complex(parts) if depth < DEEPEST && opened.insert(property.instance().id()) => {
                    pending.extend(
                        parts.into_iter().rev().map(|part| (depth + 1, format!("{path}/{}", part.name()), part)),
                    );
                }
                _ => rows.push(Row { set: name, is_quantity, name: path, property }),
            }
        }
    }
    rows
}

fn as_json<'m>(object: Instance, rows: &[Row<'m>], units: &Units<'m>) -> serde_json::Value {
    let plain = |value: ValueRef| json!(json::Value(value.untyped()));
    let row = |Row { set, is_quantity, name, property }: &Row<'m>| {
        let (kind, value) = match property.value() {
            PropertyValue::Single(value) => (if *is_quantity { "quantity" } else { "single" }, plain(value)),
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
        for Row { set, name: path, property, .. } in rows {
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
