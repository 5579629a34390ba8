//! Maps a schema to PostgreSQL. `docs/sql.md` describes the mapping; databases in use depend on it.

use std::collections::{HashMap, HashSet};

use crate::Schema;
use crate::schema::{AggregateKind, Attribute, AttributeKey, EntityIndex, Role, Simple, Type, TypeBody, TypeIndex};

/// PostgreSQL cuts longer names without an error.
const LONGEST_NAME: usize = 63;
const MOST_DIMENSIONS: usize = 6;
const SYSTEM_COLUMNS: [&str; 6] = ["cmax", "cmin", "ctid", "tableoid", "xmax", "xmin"];

/// The table that all others inherit from. No EXPRESS name starts with an underscore.
const ROOT: &str = "_instance (\n  _project integer,\n  _id bigint,\n  _since integer,\n  _until integer,\n  \
    _views integer,\n  _hash bigint,\n  _record text\n)";

/// A name that is too long ends in a hash of the whole.
fn short(name: &str) -> String {
    let hash = name.bytes().fold(0x811C_9DC5_u32, |hash, byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193));
    let start = name.get(..LONGEST_NAME - 9).filter(|_| name.len() > LONGEST_NAME);
    start.map_or_else(|| name.to_owned(), |start| format!("{start}_{hash:08x}"))
}

fn quoted(name: &str) -> String {
    format!("\"{}\"", short(&name.to_ascii_lowercase()).replace('"', "\"\""))
}

struct Mapping<'a> {
    schema: &'a Schema,
    space: String,
    /// The names of tables, types and views, which share one namespace.
    taken: HashSet<String>,
    tables: Vec<String>,
    types: Vec<String>,
    /// Attributes that meet a namesake in some subtype, where PostgreSQL would merge the two.
    clashing: HashSet<AttributeKey>,
}

impl Schema {
    /// PostgreSQL definitions that hold this schema's instances, in a database schema of the same name.
    pub fn sql(&self) -> String {
        let (taken, tables, types, clashing) = Default::default();
        let mut mapping = Mapping { schema: self, space: quoted(&self.name), taken, tables, types, clashing };
        mapping.tables = self.entities.iter().map(|entity| mapping.claim(&entity.name)).collect();
        mapping.types = self.types.iter().map(|ty| mapping.claim(&ty.name)).collect();
        for entity in &self.entities {
            let mut seen = HashMap::new();
            for key in entity.attributes.iter().filter(|it| it.stored).map(|it| it.key) {
                let other = seen.insert(self.attribute(key).name.to_ascii_lowercase(), key);
                mapping.clashing.extend(other.into_iter().flat_map(|other| [key, other]));
            }
        }
        let space = &mapping.space;
        let mut statements = vec![
            format!("CREATE SCHEMA {space}"),
            format!("CREATE TYPE {space}.\"logical\" AS ENUM ('FALSE', 'UNKNOWN', 'TRUE')"),
            format!("CREATE TABLE {space}.{ROOT}"),
        ];
        let mut types: Vec<TypeIndex> = (0..self.types.len()).collect();
        types.sort_by_cached_key(|&index| mapping.depth(&Type::Named(index)));
        statements.extend(types.into_iter().map(|index| mapping.declaration(index)));
        let mut entities: Vec<EntityIndex> = (0..self.entities.len()).collect();
        entities.sort_by_key(|&index| self.entities[index].lineage.len());
        statements.extend(entities.iter().flat_map(|&index| mapping.table(index)));
        let inverses = self.entities.iter().flat_map(|entity| &entity.own);
        statements.extend(inverses.filter_map(|attribute| mapping.view(attribute)));
        statements.into_iter().map(|statement| statement + ";\n").collect()
    }
}

impl Mapping<'_> {
    fn claim(&mut self, name: &str) -> String {
        let mut name = name.to_owned();
        while !self.taken.insert(quoted(&name)) {
            name.push('_');
        }
        format!("{}.{}", self.space, quoted(&name))
    }

    fn column(&self, key: AttributeKey) -> String {
        let name = &self.schema.attribute(key).name;
        let is_taken = self.clashing.contains(&key) || SYSTEM_COLUMNS.iter().any(|it| it.eq_ignore_ascii_case(name));
        quoted(&if is_taken { format!("{}.{name}", self.schema.entities[key.entity].name) } else { name.clone() })
    }

    /// How many types must be declared before this one.
    fn depth<'t>(&'t self, ty: &'t Type) -> usize {
        let inner = |ty: &&'t Type| match ty {
            Type::Aggregate(aggregate) => Some(&aggregate.element),
            _ => self.schema.definition(ty),
        };
        std::iter::successors(Some(ty), inner).take(self.schema.types.len() + crate::limits::NESTING).count()
    }

    /// Whether values need JSON: they are of a select with more than entities, or of a ragged aggregate.
    fn is_json(&self, ty: &Type) -> bool {
        match self.schema.underlying(ty) {
            Type::Aggregate(_) => self.array(ty).is_none(),
            &Type::Named(index) if matches!(self.schema.types[index].body, TypeBody::Select(_)) => {
                !self.schema.leaves(index).0.iter().all(|leaf| leaf.as_entity().is_some())
            }
            _ => false,
        }
    }

    /// The innermost type and the dimensions of an aggregate whose rows all have one size.
    fn array<'t>(&'t self, mut ty: &'t Type) -> Option<(&'t Type, usize)> {
        for dimensions in 0..=MOST_DIMENSIONS {
            let Type::Aggregate(aggregate) = self.schema.underlying(ty) else {
                return (!self.is_json(ty)).then_some((ty, dimensions));
            };
            let is_fixed =
                aggregate.upper.is_some_and(|upper| aggregate.kind == AggregateKind::Array || upper == aggregate.lower);
            if dimensions > 0 && !is_fixed {
                break;
            }
            ty = &aggregate.element;
        }
        None
    }

    fn spell(&self, ty: &Type) -> String {
        match ty {
            Type::Simple { kind: Simple::Integer, .. } | Type::Entity(_) => "bigint".to_owned(),
            Type::Simple { kind: Simple::Real | Simple::Number, .. } => "double precision".to_owned(),
            Type::Simple { kind: Simple::Boolean, .. } => "boolean".to_owned(),
            Type::Simple { kind: Simple::Logical, .. } => format!("{}.\"logical\"", self.space),
            Type::Simple { kind: Simple::String, .. } => "text".to_owned(),
            Type::Simple { kind: Simple::Binary, .. } => "bit varying".to_owned(),
            &Type::Named(index) => self.types[index].clone(),
            Type::Aggregate(_) => {
                self.array(ty).map_or("jsonb".to_owned(), |(inner, count)| self.spell(inner) + &"[]".repeat(count))
            }
        }
    }

    fn declaration(&self, index: TypeIndex) -> String {
        let name = &self.types[index];
        match &self.schema.types[index].body {
            TypeBody::Defined(underlying) => format!("CREATE DOMAIN {name} AS {}", self.spell(underlying)),
            TypeBody::Select(_) => format!(
                "CREATE DOMAIN {name} AS {}",
                if self.is_json(&Type::Named(index)) { "jsonb" } else { "bigint" }
            ),
            TypeBody::Enumeration(items) => {
                let labels: Vec<_> = items
                    .iter()
                    .map(|item| format!("'{}'", short(&item.to_ascii_uppercase()).replace('\'', "''")))
                    .collect();
                format!("CREATE TYPE {name} AS ENUM ({})", labels.join(", "))
            }
        }
    }

    /// Indexes are not inherited, so each table that can have rows gets its own. None is unique: a table holds many
    /// projects and revisions, and real files repeat their keys.
    fn table(&self, index: EntityIndex) -> Vec<String> {
        let (entity, name) = (&self.schema.entities[index], &self.tables[index]);
        let own = entity.own.iter().filter(|it| it.stored && it.key.entity == index);
        let columns: Vec<_> = own.map(|it| format!("\n  {} {}", self.column(it.key), self.spell(&it.ty))).collect();
        let parents: Vec<_> = entity.supertypes.iter().map(|&it| self.tables[it].as_str()).collect();
        let parents = if parents.is_empty() { format!("{}._instance", self.space) } else { parents.join(", ") };
        let table = format!(
            "CREATE TABLE {name} ({}{}) INHERITS ({parents})",
            columns.join(","),
            if columns.is_empty() { "" } else { "\n" }
        );
        let is_stored = |key: &AttributeKey| self.schema.attribute(*key).stored;
        let keys = entity
            .lineage
            .iter()
            .flat_map(|&it| &self.schema.entities[it].unique)
            .filter(|it| it.attributes.iter().all(is_stored));
        // A hash index takes values of any length, where a B-tree would refuse the row.
        let keys =
            keys.filter_map(|key| key.attributes.first()).map(|&first| format!("USING hash ({})", self.column(first)));
        let indexes = ["(_project, _id)".to_owned()].into_iter().chain(keys).filter(|_| !entity.is_abstract);
        [table].into_iter().chain(indexes.map(|on| format!("CREATE INDEX ON {name} {on}"))).collect()
    }

    fn view(&mut self, inverse: &Attribute) -> Option<String> {
        let Role::Inverse { entity, attribute } = inverse.role else { return None };
        let (inverted, column) =
            (Some(self.schema.attribute(attribute)).filter(|it| it.stored)?, self.column(attribute));
        let target = match self.schema.underlying(&inverted.ty) {
            ty if self.is_json(ty) => format!("jsonb_path_query({column}, 'strict $.**.ref')::bigint"),
            Type::Aggregate(_) => format!("unnest({column})::bigint"),
            _ => format!("{column}::bigint"),
        };
        let name = self.claim(&format!("{}_{}", self.schema.entities[inverse.owner].name, inverse.name));
        let (source, columns) =
            (&self.tables[entity], format!("_project, {target} AS _id, _since, _until, _id AS referrer"));
        Some(format!("CREATE VIEW {name} AS\n  SELECT {columns}\n  FROM {source} WHERE {column} IS NOT NULL"))
    }
}
