//! Strings, vectors, collections, maps and solids, with the accounting of a run's budget.
//!
//! Garbage is collected only between instructions, when every live value is on the stack.

use std::collections::HashSet;

use smallvec::SmallVec;
use step_io::schema::{Aggregate, AggregateKind, Type};

use super::maps::Map;
use super::standard::Shape;
use super::value::{Handle, Kind, Value};
use crate::{Budget, Error, ErrorKind, Result};

pub(super) type Vector = SmallVec<[f64; 3]>;

/// The bytes that are counted for an object and for a member, with the slack of growing vectors and tables.
const OBJECT: usize = 96;
pub(super) const MEMBER: usize = 32;
const COLLECTION: usize = 160;

/// The least growth between two collections of garbage.
const LEAST_GROWTH: usize = 256 << 10;

enum Object {
    Free,
    Text(Box<str>),
    Vector(Vector),
    Collection(Box<Collection>),
    Map(Box<Map>),
    Solid(Box<Shape>),
}

pub(super) struct Collection {
    pub kind: AggregateKind,
    pub element: Element,
    pub members: Vec<Value>,
    /// The keys of a set's members. It is filled when it is first needed.
    pub keys: HashSet<Vec<u8>>,
    /// What `keys` adds to the budget.
    pub key_bytes: usize,
    pub owner: Option<Owner>,
    /// It stood for an attribute that a helper has changed since.
    pub is_retired: bool,
}

/// What a collection takes: values of a type, or any, inside so many further collections.
#[derive(Clone, Copy, Default)]
pub(super) struct Element {
    pub ty: Option<Type>,
    pub depth: usize,
}

/// The attribute that a collection is the value of, or a part of that.
#[derive(Clone, Copy)]
pub(super) struct Owner {
    pub slot: u32,
    pub attribute: &'static str,
    pub aggregate: Option<&'static Aggregate>,
}

pub(super) struct Heap {
    objects: Vec<Object>,
    free: Vec<Handle>,
    /// Bytes in use, garbage included.
    used: usize,
    /// Bytes that are never freed: the stack, and what was added to the model.
    kept: usize,
    next_collection: usize,
    pub steps_left: i64,
    pub budget: Budget,
}

impl Collection {
    pub fn new(kind: AggregateKind, element: Element, members: Vec<Value>) -> Self {
        Self { kind, element, members, keys: HashSet::new(), key_bytes: 0, owner: None, is_retired: false }
    }

    pub fn is_set(&self) -> bool {
        self.kind == AggregateKind::Set
    }
}

impl Object {
    fn bytes(&self) -> usize {
        match self {
            Self::Free => 0,
            Self::Text(text) => OBJECT + text.len(),
            Self::Vector(vector) => OBJECT + 8 * vector.len(),
            Self::Collection(it) => OBJECT + COLLECTION + MEMBER * it.members.len() + it.key_bytes,
            Self::Map(map) => OBJECT + COLLECTION + map.bytes(),
            Self::Solid(shape) => OBJECT + shape.bytes(),
        }
    }
}

impl Heap {
    pub fn new(budget: Budget) -> Self {
        let (steps_left, next_collection) = (budget.steps.min(i64::MAX as u64) as i64, LEAST_GROWTH.min(budget.memory));
        Self { objects: Vec::new(), free: Vec::new(), used: 0, kept: 0, next_collection, steps_left, budget }
    }

    #[inline(always)]
    pub fn spend(&mut self, steps: usize) -> Result<()> {
        self.steps_left -= steps as i64;
        if self.steps_left < 0 { Err(self.out_of_steps()) } else { Ok(()) }
    }

    #[cold]
    pub fn out_of_steps(&self) -> Error {
        let message =
            format!("the budget of {} steps is spent; look for an endless loop, or raise it", self.budget.steps);
        Error::new(ErrorKind::Steps, message)
    }

    #[cold]
    fn out_of_memory(&self) -> Error {
        let message = format!("the budget of {} bytes of memory is spent; keep less, or raise it", self.budget.memory);
        Error::new(ErrorKind::Memory, message)
    }

    /// Accounts for bytes that are about to be filled. Within one instruction, garbage may double the budget.
    pub fn reserve(&mut self, bytes: usize) -> Result<()> {
        self.used = self.used.saturating_add(bytes);
        if self.used / 2 > self.budget.memory { Err(self.out_of_memory()) } else { self.spend(bytes / 8) }
    }

    /// Accounts for bytes that stay until the run ends.
    pub fn keep(&mut self, bytes: usize) -> Result<()> {
        self.kept = self.kept.saturating_add(bytes);
        if self.kept > self.budget.memory { Err(self.out_of_memory()) } else { self.reserve(bytes) }
    }

    fn add(&mut self, object: Object) -> Result<Handle> {
        self.reserve(object.bytes())?;
        if let Some(handle) = self.free.pop() {
            self.objects[handle as usize] = object;
            return Ok(handle);
        }
        let handle = Handle::try_from(self.objects.len()).map_err(|_| self.out_of_memory())?;
        self.objects.push(object);
        Ok(handle)
    }

    pub fn new_string(&mut self, text: impl Into<Box<str>>) -> Result<Value> {
        Ok(Kind::String(self.add(Object::Text(text.into()))?).into())
    }

    pub fn new_enumerator(&mut self, item: &str) -> Result<Value> {
        Ok(Kind::Enumerator(self.add(Object::Text(item.to_ascii_uppercase().into()))?).into())
    }

    pub fn new_vector(&mut self, vector: Vector) -> Result<Value> {
        self.spend(vector.len())?;
        Ok(Kind::Vector(self.add(Object::Vector(vector))?).into())
    }

    pub fn new_collection(&mut self, collection: Collection) -> Result<Value> {
        Ok(Kind::Collection(self.add(Object::Collection(collection.into()))?).into())
    }

    pub fn new_map(&mut self) -> Result<Value> {
        Ok(Kind::Map(self.add(Object::Map(Box::default()))?).into())
    }

    pub fn new_solid(&mut self, shape: Shape) -> Result<Value> {
        Ok(Kind::Solid(self.add(Object::Solid(shape.into()))?).into())
    }

    pub fn map(&self, handle: Handle) -> &Map {
        let Object::Map(map) = &self.objects[handle as usize] else { unreachable!("the value is live") };
        map
    }

    pub fn map_mut(&mut self, handle: Handle) -> &mut Map {
        let Object::Map(map) = &mut self.objects[handle as usize] else { unreachable!("the value is live") };
        map
    }

    pub fn solid(&self, handle: Handle) -> &Shape {
        let Object::Solid(shape) = &self.objects[handle as usize] else { unreachable!("the value is live") };
        shape
    }

    pub fn text(&self, handle: Handle) -> &str {
        let Object::Text(text) = &self.objects[handle as usize] else { unreachable!("the value is live") };
        text
    }

    pub fn vector(&self, handle: Handle) -> &Vector {
        let Object::Vector(vector) = &self.objects[handle as usize] else { unreachable!("the value is live") };
        vector
    }

    pub fn collection(&self, handle: Handle) -> &Collection {
        let Object::Collection(it) = &self.objects[handle as usize] else { unreachable!("the value is live") };
        it
    }

    pub fn collection_mut(&mut self, handle: Handle) -> &mut Collection {
        let Object::Collection(it) = &mut self.objects[handle as usize] else { unreachable!("the value is live") };
        it
    }

    #[inline]
    pub fn wants_collection(&self) -> bool {
        self.used > self.next_collection
    }

    /// Frees what the roots do not reach. A root may be a stale register, whose handle is free or used again.
    pub fn collect(&mut self, roots: impl Iterator<Item = Value>) -> Result<()> {
        let (mut is_live, mut visited) = (vec![false; self.objects.len()], self.objects.len());
        let mut waiting: Vec<Handle> = roots.inspect(|_| visited += 1).filter_map(Value::handle).collect();
        self.used = self.kept;
        while let Some(handle) = waiting.pop() {
            if is_live.get_mut(handle as usize).is_some_and(|is_live| !std::mem::replace(is_live, true)) {
                let object = &self.objects[handle as usize];
                self.used += object.bytes();
                if let Object::Collection(collection) = object {
                    visited += collection.members.len();
                    waiting.extend(collection.members.iter().filter_map(|member| member.handle()));
                } else if let Object::Map(map) = object {
                    visited += 4 * map.len();
                    waiting.extend(map.entries().flat_map(|entry| [entry.key, entry.value]).filter_map(Value::handle));
                }
            }
        }
        let end = is_live.iter().rposition(|&is_live| is_live).map_or(0, |last| last + 1);
        self.objects.truncate(end);
        self.free.clear();
        for handle in (0..end).rev().filter(|&handle| !is_live[handle]) {
            self.objects[handle] = Object::Free;
            self.free.push(handle as Handle);
        }
        self.next_collection = (self.used + self.used.max(LEAST_GROWTH)).min(self.budget.memory);
        if self.used > self.budget.memory { Err(self.out_of_memory()) } else { self.spend(2 * visited) }
    }
}
