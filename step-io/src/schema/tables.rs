//! Builds a [`Schema`] from the tables that `ifc-codegen` prints.
//!
//! Tables are lines of words. Entities, types and attributes are numbered from 0 in order of appearance.
//!
//! | Line | Meaning |
//! |---|---|
//! | `tables 1` | the format |
//! | `schema NAME FINGERPRINT`, `base NAME FINGERPRINT ENTITIES` | the schema, and each one that it extends |
//! | `D NAME TYPE`, `N NAME ITEM...`, `S NAME TYPE...` | a defined type, an enumeration, a select |
//! | `E NAME SUPERTYPE...`, `A NAME SUPERTYPE...` | a concrete or abstract entity; its own lines follow |
//! | `r`, `o`, `x` or `d`, then `NAME NUMBER TYPE` | an attribute: required, optional, explicit made derived, derived |
//! | `i NAME NUMBER TYPE INVERTED`, `u LABEL NUMBER...` | an inverse, a unique key |
//!
//! A type is `e12` or `t12` (entity or named type), `integer`, `real`, `number`, `boolean`, `logical`,
//! `string` or `binary` with `WIDTH FIXED`, or an aggregate's keyword with `LOWER UPPER OPTIONAL UNIQUE TYPE`.

use std::str::{FromStr, SplitAsciiWhitespace};
use std::sync::{Mutex, OnceLock};

use super::entity::Declared;
use super::*;
use crate::limits;
use crate::parallel::lock;

/// A little over what `ifc-codegen` lets through, for supertypes and for types inside types.
const DEPTH: usize = 110;

impl Schema {
    /// Makes a schema from the text of `ifc_codegen::Schema::tables`, with no code generation.
    ///
    /// The schema is never freed. Equal tables give the same schema again, so calling this repeatedly is harmless.
    pub fn from_tables(tables: &str) -> Result<&'static Self> {
        Self::intern(tables, || String::leak(tables.to_owned()))
    }

    pub(crate) fn intern(tables: &str, keep: impl FnOnce() -> &'static str) -> Result<&'static Self> {
        static KNOWN: Mutex<Vec<(&str, &Schema)>> = Mutex::new(Vec::new());
        let mut known = lock(&KNOWN);
        if let Some((_, schema)) = known.iter().find(|(text, _)| *text == tables) {
            return Ok(schema);
        }
        let tables = keep();
        let remedy = "these are not schema tables of this version; make them with the matching ifc-codegen";
        let schema = Box::leak(Box::new(read(tables).ok_or_else(|| Error::new(ErrorKind::WrongSchema, remedy))?));
        known.push((tables, schema));
        Ok(schema)
    }
}

struct Line(SplitAsciiWhitespace<'static>);

impl Line {
    fn number<T: FromStr>(&mut self) -> Option<T> {
        self.0.next()?.parse().ok()
    }

    fn bound<T: FromStr>(&mut self) -> Option<Option<T>> {
        Some(self.0.next()?.parse().ok())
    }

    fn flag(&mut self) -> Option<bool> {
        Some(self.0.next()? == "1")
    }

    fn rest<T>(&mut self, mut item: impl FnMut(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        std::iter::from_fn(|| self.0.clone().next().map(|_| item(self))).collect()
    }

    fn ty(&mut self, schema: &Schema, depth: usize) -> Option<Type> {
        let word = self.0.next().filter(|_| depth < DEPTH)?;
        let kind = match word {
            "integer" => return Some(Type::Integer),
            "real" => return Some(Type::Real),
            "number" => return Some(Type::Number),
            "boolean" => return Some(Type::Boolean),
            "logical" => return Some(Type::Logical),
            "string" => return Some(Type::String(Width { limit: self.bound()?, fixed: self.flag()? })),
            "binary" => return Some(Type::Binary(Width { limit: self.bound()?, fixed: self.flag()? })),
            "array" => AggregateKind::Array,
            "list" => AggregateKind::List,
            "set" => AggregateKind::Set,
            "bag" => AggregateKind::Bag,
            _ => {
                let (sort, index) = word.split_at_checked(1)?;
                let index: usize = index.parse().ok()?;
                return if sort == "e" {
                    schema.entities.get(index).map(Type::Entity)
                } else {
                    schema.types.get(index).copied()
                };
            }
        };
        Some(Type::Aggregate(Box::leak(Box::new(Aggregate {
            kind,
            lower: self.number()?,
            upper: self.bound()?,
            optional: self.flag()?,
            unique: self.flag()? || kind == AggregateKind::Set,
            element: self.ty(schema, depth + 1)?,
        }))))
    }
}

fn lines(tables: &'static str) -> impl Iterator<Item = (&'static str, &'static str, Line)> {
    let words = tables.lines().map(str::split_ascii_whitespace);
    words.filter_map(|mut words| Some((words.next()?, words.next()?, Line(words))))
}

fn read(tables: &'static str) -> Option<Schema> {
    let mut schema = read_names(tables.strip_prefix("tables 1\n")?)?;
    let mut declared = read_declarations(tables, &schema)?;
    schema.types.iter().try_for_each(|&ty| check_finite(ty))?;
    open_selects(&schema, &mut declared);
    let inherited = count_inherited(&declared)?;
    for ((entity, mut declared), inherited) in schema.entities.iter().zip(declared).zip(inherited) {
        for (attribute, place) in declared.attributes.iter_mut().zip(inherited..) {
            attribute.base = attribute.ty.base();
            let number = Some(attribute.number as usize).filter(|&number| number < tables.len())?;
            if number >= schema.usual_places.len() {
                schema.usual_places.resize(number + 1, place as u16);
            }
        }
        entity.declared.set(declared).ok()?;
    }
    Some(schema)
}

/// Makes every entity and named type, so that declarations can refer to them in any order.
fn read_names(tables: &'static str) -> Option<Schema> {
    let entity_count = lines(tables).filter(|(sort, ..)| matches!(*sort, "E" | "A")).count();
    let (mut lineage, mut entities, mut types) = (Vec::new(), Vec::new(), Vec::new());
    for (sort, name, mut line) in lines(tables) {
        let domain = Some(entity_count + types.len()).filter(|&count| count < limits::ENTITIES)? as u16;
        let index = types.len() as u16;
        match sort {
            "schema" => lineage.push(Layer { name, fingerprint: line.number()?, entity_count }),
            "base" => lineage.push(Layer { name, fingerprint: line.number()?, entity_count: line.number()? }),
            "E" => entities.push(Entity::new(name, entities.len() as u16, Form::Concrete)),
            "A" => entities.push(Entity::new(name, entities.len() as u16, Form::Abstract)),
            "D" => {
                types.push(Type::Defined(Box::leak(Box::new(DefinedType { name, index, underlying: OnceLock::new() }))))
            }
            "N" => {
                let items = Some(line.0.collect::<Vec<_>>()).filter(|items| items.len() < limits::ENTITIES)?;
                let keywords = Keywords::new(items.iter().copied());
                types.push(Type::Enumeration(Box::leak(Box::new(Enumeration { name, index, items, keywords }))));
            }
            "S" => {
                let select = Select { name, index, domain, members: OnceLock::new(), types: OnceLock::new() };
                types.push(Type::Select(Box::leak(Box::new(select))));
            }
            _ => {}
        }
    }
    Some(Schema {
        name: lineage.first()?.name,
        lineage,
        entity_keywords: Keywords::new(entities.iter().map(Entity::name)),
        type_keywords: Keywords::new(types.iter().filter_map(|ty| ty.name())),
        entities: Vec::leak(entities),
        types,
        usual_places: Vec::new(),
    })
}

fn read_declarations(tables: &'static str, schema: &Schema) -> Option<Vec<Declared>> {
    let mut declared: Vec<Declared> = schema.entities.iter().map(|_| Declared::default()).collect();
    let (mut types, mut entities, mut current) = (schema.types.iter(), schema.entities.iter(), None);
    for (sort, name, mut line) in lines(tables) {
        match sort {
            "D" | "N" | "S" => match types.next()? {
                Type::Defined(defined) => defined.underlying.set(line.ty(schema, 0)?).ok()?,
                Type::Select(select) => select.members.set(line.rest(|line| line.ty(schema, 0))?).ok()?,
                _ => {}
            },
            "E" | "A" => {
                let entity = *current.insert(entities.next()?);
                for supertype in line.rest(|line| schema.entities.get(line.number::<usize>()?))? {
                    declared[entity.index()].supertypes.push(supertype);
                    declared[supertype.index()].subtypes.push(entity);
                }
            }
            "u" => declared[current?.index()].unique.push(UniqueKey { label: name, numbers: line.rest(Line::number)? }),
            "r" | "o" | "x" | "d" | "i" => {
                let (declared_by, number, ty) = (current?, line.number()?, line.ty(schema, 0)?);
                let (own, optional, derived) = (&mut declared[declared_by.index()], sort == "o", sort == "x");
                if matches!(sort, "r" | "o" | "x") {
                    own.attributes.push(Attribute { name, number, declared_by, ty, base: ty, optional, derived });
                }
                if matches!(sort, "x" | "d") {
                    own.derived.push(DerivedAttribute { name, number, declared_by, ty });
                }
                if sort == "i" {
                    let member = if let Type::Aggregate(aggregate) = ty { aggregate.element } else { ty };
                    let Type::Entity(source) = member else { return None };
                    own.inverses.push(InverseAttribute {
                        name,
                        number,
                        declared_by,
                        ty,
                        source,
                        inverted: line.number()?,
                    });
                }
            }
            _ => {}
        }
    }
    Some(declared)
}

fn check_finite(mut ty: Type) -> Option<()> {
    for _ in 0..DEPTH {
        ty = match ty {
            Type::Defined(defined) => defined.underlying(),
            Type::Aggregate(aggregate) => aggregate.element,
            _ => return Some(()),
        };
    }
    None
}

/// For each entity, a guess at how many attributes come before its own. Fails on a cycle of supertypes.
fn count_inherited(declared: &[Declared]) -> Option<Vec<usize>> {
    let mut waiting: Vec<usize> = declared.iter().map(|entity| entity.supertypes.len()).collect();
    let mut level: Vec<usize> = (0..declared.len()).filter(|&index| waiting[index] == 0).collect();
    let mut counts = vec![0; declared.len()];
    for _ in 0..DEPTH {
        for index in std::mem::take(&mut level) {
            let is_new = |attribute: &&Attribute| !attribute.derived;
            for subtype in declared[index].subtypes.iter().map(|subtype| subtype.index()) {
                counts[subtype] = counts[index] + declared[index].attributes.iter().filter(is_new).count();
                waiting[subtype] -= 1;
                level.extend((waiting[subtype] == 0).then_some(subtype));
            }
        }
    }
    waiting.iter().all(|&count| count == 0).then_some(counts)
}

/// Tells each select which named types it takes, and each entity which selects list it.
fn open_selects(schema: &Schema, declared: &mut [Declared]) {
    let mut narrower = vec![Vec::new(); schema.types.len()];
    for &ty in &schema.types {
        if let Some(wider) = ty.chain().nth(1).and_then(Type::index) {
            narrower[usize::from(wider)].push(ty);
        }
    }
    for &ty in &schema.types {
        let Type::Select(select) = ty else { continue };
        let (mut seen, mut accepted, mut pending) = (BitSet::default(), BitSet::default(), vec![ty]);
        while let Some(member) = pending.pop() {
            match (member.base(), member.index()) {
                (Type::Entity(entity), _) => declared[entity.index()].selects.push(select.domain),
                (Type::Select(nested), _) if seen.insert(nested.index) => pending.extend(nested.members()),
                (Type::Select(_), _) => {}
                // A value of a narrower type is also one of the member's type (ISO 10303-11, 9.2.7).
                (_, Some(index)) if accepted.insert(index) => pending.extend(&narrower[usize::from(index)]),
                _ => {}
            }
        }
        select.types.get_or_init(|| accepted);
    }
}
