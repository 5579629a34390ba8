//! Maps, which keep their keys in the order in which they were first set.

use std::collections::{BTreeMap, HashMap};

use super::Context;
use super::value::{Handle, Kind, Value};
use crate::error::brief;
use crate::{Error, Result};

/// What the two tables need for an entry, apart from its key's bytes.
const ENTRY: usize = 192;

#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub key: Value,
    pub value: Value,
}

#[derive(Default)]
pub(super) struct Map {
    /// The place of each key in `entries`.
    places: HashMap<Vec<u8>, u64>,
    entries: BTreeMap<u64, Entry>,
    bytes: usize,
}

impl Map {
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn entries(&self) -> impl Iterator<Item = Entry> {
        self.entries.values().copied()
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }
}

impl Context<'_> {
    fn map_key(&mut self, key: Value) -> Result<Vec<u8>> {
        match key.kind() {
            // It could change while it is a key.
            Kind::Collection(_) => Err(Error::run("a collection cannot be a key; make a string of it")),
            _ => self.key(key),
        }
    }

    pub(super) fn look_up(&mut self, map: Handle, key: Value) -> Result<Option<Value>> {
        let key = self.map_key(key)?;
        let map = self.heap.map(map);
        Ok(map.places.get(&key).map(|place| map.entries[place].value))
    }

    #[inline(never)]
    pub(super) fn value_in(&mut self, map: Handle, key: Value) -> Result<Value> {
        if let Some(value) = self.look_up(map, key)? {
            return Ok(value);
        }
        let key = brief(&self.text_of(&[key])?);
        Err(Error::run(format!("the map has no key `{key}`; test it with `contains`, or use `get` with a default")))
    }

    pub(super) fn enter(&mut self, map: Handle, key: Value, value: Value) -> Result<()> {
        let bytes = self.map_key(key)?;
        let size = ENTRY + bytes.len();
        let map = self.heap.map_mut(map);
        if let Some(entry) = map.places.get(&bytes).and_then(|place| map.entries.get_mut(place)) {
            entry.value = value;
            return Ok(());
        }
        let place = map.entries.last_key_value().map_or(0, |(last, _)| last + 1);
        map.places.insert(bytes, place);
        map.entries.insert(place, Entry { key, value });
        map.bytes += size;
        self.heap.reserve(size)
    }

    /// Says whether the map had the key.
    pub(super) fn strike(&mut self, map: Handle, key: Value) -> Result<bool> {
        let key = self.map_key(key)?;
        let map = self.heap.map_mut(map);
        let Some(place) = map.places.remove(&key) else { return Ok(false) };
        map.entries.remove(&place);
        map.bytes -= ENTRY + key.len();
        if map.places.capacity() > 4 * map.places.len() + 16 {
            map.places.shrink_to_fit();
        }
        Ok(true)
    }

    pub(super) fn entries_of(&mut self, map: Handle) -> Result<Vec<Entry>> {
        self.heap.reserve(size_of::<Entry>() * self.heap.map(map).len())?;
        Ok(self.heap.map(map).entries().collect())
    }

    /// The values of a map whose keys are all strings, by name.
    pub(super) fn named_values(&mut self, value: Value) -> Result<Option<Vec<(String, Value)>>> {
        let Kind::Map(map) = value.kind() else { return Ok(None) };
        let mut named = Vec::new();
        for Entry { key, value } in self.entries_of(map)? {
            let Kind::String(name) = key.kind() else { return Ok(None) };
            self.heap.reserve(self.heap.text(name).len())?;
            named.push((self.heap.text(name).to_owned(), value));
        }
        Ok(Some(named))
    }
}
