//! Makes the outlines of the standard property and quantity sets from buildingSMART's tables of them.

mod rows;

use std::error::Error;
use std::path::{Path, PathBuf};

use ifc_codegen::Schema;
use ifc_codegen::sets::{Enumeration, Holder, Kind, Property, Set, Sets};

use self::rows::{Member, Row};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

struct Release {
    package: &'static str,
    schema: &'static str,
    tables: &'static [&'static str],
}

/// The newest comes first, since it fills the gaps of the others.
const RELEASES: [Release; 3] = [
    Release { package: "ifc4x3", schema: "IFC4X3_ADD2", tables: &["pset_definitions.csv", "qto_definitions.csv"] },
    Release { package: "ifc4", schema: "IFC4", tables: &["pset_definitions.csv", "qto_definitions.csv"] },
    Release { package: "ifc2x3", schema: "IFC2X3_TC1", tables: &["pset_definitions.csv"] },
];

/// The text that a file of the repository should have.
pub struct Outline {
    /// Where it belongs.
    pub path: PathBuf,
    /// Its text.
    pub text: String,
}

/// The outline of each release. `tables` has a folder for each, and `root` is the repository's.
pub fn outlines(tables: &Path, root: &Path) -> Result<Vec<Outline>> {
    let mut outlines = Vec::new();
    let mut newer = Sets::default();
    for release in RELEASES {
        let folder = root.join(release.package).join("schema");
        let schema = Schema::read(folder.join(format!("{}.outline.exp", release.schema)))?;
        let mut reader = Reader { schema: &schema, newer: &newer, sets: Sets::default() };
        for table in release.tables {
            for row in rows::read(&tables.join(release.package.to_uppercase()).join(table))? {
                reader.add(&row)?;
            }
        }
        let mut sets = reader.sets;
        sets.enumerations.sort_by(|left, right| left.name.cmp(&right.name));
        let text = format!("{}\n{sets}", head(release.schema));
        outlines.push(Outline { path: folder.join(format!("{}.sets", release.schema)), text });
        newer = sets;
    }
    Ok(outlines)
}

fn head(schema: &str) -> String {
    format!(
        "-- Outline of the standard property and quantity sets of {schema}: the names, kinds, types and entities on
-- which all readers of the format must agree. It is not the definitions' own text, and holds no description.
-- `(assumed)` marks what the source leaves open. An enumeration whose name has several lists of items is numbered.
-- To make it again from the tables of buildingSMART's validation rules:
--   cargo run -p workspace-tests --example set_outlines TABLES
-- The sets are the work of buildingSMART International.
"
    )
}

struct Reader<'a> {
    schema: &'a Schema,
    newer: &'a Sets,
    sets: Sets,
}

impl Reader<'_> {
    fn add(&mut self, row: &Row) -> Result<()> {
        let properties = row.members()?.iter().map(|member| self.property(row, member)).collect::<Result<_>>()?;
        self.sets.sets.push(Set {
            name: row.name.clone(),
            is_quantities: row.name.starts_with("Qto_"),
            template: row.template_type.clone(),
            holders: self.holders(row)?,
            properties,
        });
        Ok(())
    }

    fn holders(&self, row: &Row) -> Result<Vec<Holder>> {
        let template = row.template_type.as_deref().unwrap_or_default();
        let is_for_types = !template.ends_with("OCCURRENCEDRIVEN") && !template.ends_with("PERFORMANCEDRIVEN");
        let mut holders = Vec::new();
        for listed in row.entities()? {
            let (entity, predefined_types) = match listed.split_once('/') {
                Some((entity, own)) => (entity, vec![Some(own)]),
                None if row.predefined_types().is_empty() => (listed.as_str(), vec![None]),
                None => (listed.as_str(), row.predefined_types().into_iter().map(Some).collect()),
            };
            let types = ["Type", "Style"].map(|ending| format!("{entity}{ending}"));
            let types = types.into_iter().filter(|name| is_for_types && self.is_type_object(name));
            for entity in [entity.to_owned()].into_iter().chain(types) {
                for predefined_type in &predefined_types {
                    let holder = Holder { entity: entity.clone(), predefined_type: predefined_type.map(str::to_owned) };
                    if !holders.contains(&holder) {
                        holders.push(holder);
                    }
                }
            }
        }
        Ok(holders)
    }

    fn is_type_object(&self, name: &str) -> bool {
        let entities = &self.schema.entities;
        let mut lineage = entities.iter().filter(|entity| entity.name == name).flat_map(|entity| &entity.lineage);
        lineage.any(|&index| entities[index].name == "IfcTypeObject")
    }

    fn property(&mut self, row: &Row, member: &Member) -> Result<Property> {
        let name = member.property_name.clone();
        let stated = self.stated_kind(member);
        let is_assumed = stated.is_none();
        let kind = stated.or_else(|| self.assumed_kind(row, member));
        let kind = kind.ok_or_else(|| format!("{}.{name} is of a kind that this tool must learn", row.name))?;
        Ok(Property { name, kind, is_assumed })
    }

    fn stated_kind(&mut self, member: &Member) -> Option<Kind> {
        Some(match (member.property_type.as_deref()?, &member.type_names()[..]) {
            ("IfcPropertySingleValue", [ty]) => Kind::Single(ty.to_string()),
            ("IfcPropertyEnumeratedValue", [name]) => Kind::Enumerated(self.enumeration(name, member.items())),
            ("IfcPropertyListValue", [ty]) => Kind::List(ty.to_string()),
            ("IfcPropertyBoundedValue", [ty]) => Kind::Bounded(ty.to_string()),
            ("IfcPropertyTableValue", [defining, defined]) => {
                Kind::Table { defining: defining.to_string(), defined: defined.to_string() }
            }
            ("IfcPropertyReferenceValue", [entity]) => Kind::Reference(entity.to_string()),
            ("IfcComplexProperty", _) => Kind::Complex,
            ("IfcQuantityWeight", []) => Kind::Single("IfcMassMeasure".to_owned()),
            (quantity, []) => Kind::Single(format!("Ifc{}Measure", quantity.strip_prefix("IfcQuantity")?)),
            _ => return None,
        })
    }

    /// IFC2X3 gives its references to time series no kind, and a few the type of the series' values.
    /// IFC4 gives some properties no type or no items: those take
    /// what the next release says of them, or else stay open.
    fn assumed_kind(&mut self, row: &Row, member: &Member) -> Option<Kind> {
        let newer = self.newer;
        let same_set = newer.sets.iter().filter(|set| set.name == row.name);
        let candidates = same_set.flat_map(|set| &set.properties);
        let mut kinds = candidates.filter(|other| other.name == member.property_name).map(|other| &other.kind);
        match (member.property_type.as_deref(), &member.type_names()[..]) {
            (None, [_]) => Some(Kind::Reference("IfcTimeSeries".to_owned())),
            (Some("IfcPropertySingleValue"), []) => {
                let single = kinds.find(|kind| matches!(kind, Kind::Single(_)));
                Some(single.cloned().unwrap_or_else(|| Kind::Single("IfcValue".to_owned())))
            }
            (Some("IfcPropertyEnumeratedValue"), []) => {
                let Some(Kind::Enumerated(name)) = kinds.next() else {
                    return Some(Kind::Unlisted("IfcLabel".to_owned()));
                };
                let items = newer.enumeration(name)?.items.iter().map(String::as_str);
                Some(Kind::Enumerated(self.enumeration(name, items)))
            }
            _ => None,
        }
    }

    /// Declares an enumeration unless it is known, and gives its name in the outline.
    fn enumeration<'i>(&mut self, name: &str, items: impl Iterator<Item = &'i str>) -> String {
        let mut new = Enumeration { name: name.to_owned(), items: Vec::new() };
        for item in items {
            new.add(item);
        }
        let mut number = 1;
        while let Some(known) = self.sets.enumeration(&new.name) {
            if known.items.len() == new.items.len() && new.items.iter().all(|item| known.items.contains(item)) {
                return new.name;
            }
            number += 1;
            new.name = format!("{name}_{number}");
        }
        self.sets.enumerations.push(new.clone());
        new.name
    }
}
