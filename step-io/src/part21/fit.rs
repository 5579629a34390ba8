//! Fits a record from the tolerant reader to the schema. What does not fit is kept, marked as invalid.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use super::tolerant::{Call, Raw, RawRecord};
use crate::Result;
use crate::model::{ANY_DOMAIN, Block, Cell, Entities, Record, Trailer, note, rare};
use crate::parallel::lock;
use crate::schema::{Attribute, Entity, Schema, Type};

/// A record's cells, ready to be given a place in the file.
pub(super) struct Fitted {
    pub entity: u16,
    pub cell: usize,
    pub is_suspect: bool,
}

pub(super) struct Fitter<'a> {
    schema: &'static Schema,
    entities: &'a Mutex<Entities>,
    /// Spares the lock, and the search for leaves, for combinations seen before.
    combinations: HashMap<Vec<u16>, (u16, Option<Arc<Entity>>)>,
}

struct Values<'a> {
    schema: &'static Schema,
    block: &'a mut Block,
    notes: u32,
    is_suspect: bool,
}

impl<'a> Fitter<'a> {
    pub fn new(schema: &'static Schema, entities: &'a Mutex<Entities>) -> Self {
        Self { schema, entities, combinations: HashMap::new() }
    }

    pub fn record(&mut self, raw: RawRecord, notes: u32, len: usize, block: &mut Block) -> Result<Fitted> {
        let RawRecord { number, mut parts, is_complex } = raw;
        let mut trailer = Trailer { len: len as u64, ..Trailer::new(number) };
        let mut values = Values { schema: self.schema, block, notes, is_suspect: false };
        let known: Option<Vec<&'static Entity>> = parts.iter().map(|part| self.schema.entity(&part.name)).collect();
        let (index, shared, placed, surplus) = match known {
            Some(known) if !is_complex => {
                let mut given = parts.remove(0).values;
                trailer.found = given.len() as u32;
                let surplus = given.split_off(given.len().min(known[0].attributes().len()));
                values.notes |= if given.len() < known[0].attributes().len() { note::TOO_FEW } else { 0 };
                (known[0].index, None, given, surplus)
            }
            Some(known) if parts_fit(&known, &parts) => {
                let (index, shared) = self.combination(&known)?;
                let entity = shared.as_deref().unwrap_or_else(|| &self.schema.entities()[usize::from(index)]);
                trailer.found = parts.iter().map(|part| part.values.len() as u32).sum();
                values.notes |= if (trailer.found as usize) < entity.attributes().len() { note::TOO_FEW } else { 0 };
                let placed = place_parts(entity, &known, parts);
                (index, shared, placed, Vec::new())
            }
            _ => {
                let name = parts.iter().map(|part| part.name.as_str()).collect::<Vec<_>>().join("+");
                let mut entities = lock(self.entities);
                let index = entities.unknown(&name)?;
                values.notes |= if is_complex { note::IN_PARTS } else { 0 };
                let surplus =
                    if is_complex { parts.into_iter().map(Raw::Call).collect() } else { parts.remove(0).values };
                (index, entities.shared(index), Vec::new(), surplus)
            }
        };
        let entity = shared.as_deref().unwrap_or_else(|| &self.schema.entities()[usize::from(index)]);
        let (start, count) = (values.block.cells.len(), entity.attributes().len());
        values.block.cells.resize(start + count + Trailer::CELLS, Cell::UNSET);
        let placed = placed.into_iter().chain(std::iter::repeat_with(|| Raw::Unset));
        for ((attribute, raw), at) in entity.attributes().iter().zip(placed).zip(start..) {
            values.block.cells[at] = values.attribute(raw, attribute);
        }
        if !surplus.is_empty() {
            trailer.surplus = values.untyped(Raw::List(surplus));
        }
        trailer.notes = values.notes;
        values.block.cells[start + count..][..Trailer::CELLS].copy_from_slice(&trailer.cells());
        let is_suspect = values.is_suspect || values.notes != 0 || trailer.surplus != Cell::UNSET || is_faulty(entity);
        Ok(Fitted { entity: index, cell: start, is_suspect })
    }

    fn combination(&mut self, parts: &[&'static Entity]) -> Result<(u16, Option<Arc<Entity>>)> {
        let key: Vec<u16> = parts.iter().map(|part| part.index).collect();
        if let Some(known) = self.combinations.get(&key) {
            return Ok(known.clone());
        }
        let mut entities = lock(self.entities);
        let index = entities.combination(parts)?;
        Ok(self.combinations.entry(key).or_insert((index, entities.shared(index))).clone())
    }
}

impl Fitted {
    pub fn record(&self, number: u64, block: usize, start: usize) -> Record {
        let mut record = Record::new(number, self.entity, block, self.cell, start);
        record.set(Record::HAS_TRAILER, true);
        record.set(Record::SUSPECT, self.is_suspect);
        record
    }
}

fn is_faulty(entity: &Entity) -> bool {
    entity.is_unknown()
        || entity.is_abstract()
        || (entity.is_complex() && entity.supertypes().iter().any(|it| it.is_abstract()))
}

/// Whether no part is repeated or has more values than it declares attributes.
fn parts_fit(entities: &[&Entity], parts: &[Call]) -> bool {
    let mut seen = std::collections::HashSet::new();
    entities
        .iter()
        .zip(parts)
        .all(|(entity, part)| seen.insert(entity.index) && part.values.len() <= entity.own_places(entity).count())
}

fn place_parts(whole: &Entity, entities: &[&Entity], parts: Vec<Call>) -> Vec<Raw> {
    let mut placed: Vec<Raw> = whole.attributes().iter().map(|_| Raw::Unset).collect();
    for (entity, part) in entities.iter().zip(parts) {
        whole.own_places(entity).zip(part.values).for_each(|(place, value)| placed[place] = value);
    }
    placed
}

impl Values<'_> {
    fn attribute(&mut self, raw: Raw, attribute: &Attribute) -> Cell {
        match raw {
            Raw::Star => {
                self.is_suspect |= !attribute.is_derived();
                Cell::STAR
            }
            Raw::Unset => {
                self.is_suspect |= !attribute.is_optional();
                Cell::UNSET
            }
            _ if attribute.is_derived() => self.invalid(raw),
            _ => self.value(raw, attribute.ty()),
        }
    }

    fn invalid(&mut self, raw: Raw) -> Cell {
        self.is_suspect = true;
        let found = self.untyped(raw);
        self.block.invalid(found)
    }

    fn value(&mut self, raw: Raw, ty: Type) -> Cell {
        match (raw, ty.base()) {
            (Raw::Integer(value), Type::Integer | Type::Number) => self.block.integer(value),
            (Raw::Integer(value), Type::Real) => Cell::real(value as f64),
            (Raw::Real(value), Type::Real | Type::Number) => Cell::real(value),
            (Raw::Real(value), Type::Integer) if value.fract() == 0.0 && value.abs() < 2f64.powi(53) => {
                self.notes |= note::REAL_FOR_INTEGER;
                self.block.integer(value as i64)
            }
            (raw @ Raw::String(_), Type::String(_)) | (raw @ Raw::Binary(_), Type::Binary(_)) => self.untyped(raw),
            (Raw::Enumerator(item), base) => match (item.as_str(), base) {
                ("T", Type::Boolean | Type::Logical) => Cell::TRUE,
                ("F", Type::Boolean | Type::Logical) => Cell::FALSE,
                ("U", Type::Logical) => Cell::UNKNOWN,
                (name, Type::Enumeration(enumeration)) => match enumeration.keywords.find_any_case(name) {
                    Some(item) => Cell::enumerator(enumeration.index, item),
                    None => self.invalid(Raw::Enumerator(item)),
                },
                _ => self.invalid(Raw::Enumerator(item)),
            },
            (Raw::Reference(number), Type::Entity(entity)) => self.block.pending(entity.index, number),
            (Raw::Reference(number), Type::Select(select)) => self.block.pending(select.domain, number),
            (Raw::List(members), Type::Aggregate(aggregate)) => {
                let member = |raw| match raw {
                    Raw::Unset if aggregate.optional => Cell::UNSET,
                    _ => self.value(raw, aggregate.element),
                };
                let cells: Vec<Cell> = members.into_iter().map(member).collect();
                self.block.list(&cells)
            }
            (Raw::Call(call), _) => self.typed(call, ty),
            (raw, _) => self.invalid(raw),
        }
    }

    fn typed(&mut self, mut call: Call, ty: Type) -> Cell {
        let named = self.schema.named_type(&call.name).filter(|_| call.values.len() == 1);
        match (named, named.and_then(Type::index), ty.base()) {
            (Some(named), Some(index), Type::Select(select)) if select.accepts_index(index) => {
                let inner = self.value(call.values.remove(0), named);
                self.block.typed(index, inner)
            }
            (Some(named), ..) if named.is_defined_as(ty) => {
                self.notes |= note::NEEDLESS_TYPE;
                self.value(call.values.remove(0), ty)
            }
            _ => self.invalid(Raw::Call(call)),
        }
    }

    fn untyped(&mut self, raw: Raw) -> Cell {
        match raw {
            Raw::Unset => Cell::UNSET,
            Raw::Star => Cell::STAR,
            Raw::Integer(value) => self.block.integer(value),
            Raw::Real(value) => Cell::real(value),
            Raw::Reference(number) => self.block.pending(ANY_DOMAIN, number),
            Raw::String(text) => self.block.string(&text),
            Raw::Binary(bits) => self.block.rare_text(rare::BINARY, &bits.0),
            Raw::Enumerator(item) => self.block.rare_text(rare::WORD, &format!(".{item}.")),
            Raw::Word(text) => self.block.rare_text(rare::WORD, &text),
            Raw::List(members) => {
                let cells: Vec<Cell> = members.into_iter().map(|member| self.untyped(member)).collect();
                self.block.list(&cells)
            }
            Raw::Call(Call { name, values }) => {
                let parts = [self.block.string(&name.to_ascii_uppercase()), self.untyped(Raw::List(values))];
                self.block.rare(rare::CALL, &parts)
            }
        }
    }
}
