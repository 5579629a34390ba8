//! The entities of one model: its schema's, and those made for complex instances and unknown names.

use std::collections::HashMap;
use std::sync::Arc;

use crate::schema::{Entity, Form, Schema};
use crate::{Error, ErrorKind, Result, limits};

#[derive(Clone)]
pub(crate) struct Entities {
    pub schema: &'static Schema,
    own: Vec<Arc<Entity>>,
    by_name: HashMap<String, u16>,
}

impl Entities {
    pub fn new(schema: &'static Schema) -> Self {
        Self { schema, own: Vec::new(), by_name: HashMap::new() }
    }

    pub fn len(&self) -> usize {
        self.schema.entities().len() + self.own.len()
    }

    #[inline(always)]
    pub fn get(&self, index: u16) -> &Entity {
        let declared = self.schema.entities();
        declared.get(usize::from(index)).unwrap_or_else(|| &self.own[usize::from(index) - declared.len()])
    }

    /// An entity that is not the schema's, to use without holding on to `self`.
    pub fn shared(&self, index: u16) -> Option<Arc<Entity>> {
        self.own.get(usize::from(index).checked_sub(self.schema.entities().len())?).cloned()
    }

    pub fn find(&self, name: &str) -> Option<&Entity> {
        self.schema.entity(name).or_else(|| Some(self.get(*self.by_name.get(&name.to_ascii_uppercase())?)))
    }

    pub fn unknown(&mut self, name: &str) -> Result<u16> {
        self.intern(name.to_ascii_uppercase(), |index| Entity::new(name, index, Form::Unknown))
    }

    /// The entity of instances that are all of `parts`: one of them, if the others are its supertypes.
    pub fn combination(&mut self, parts: &[&'static Entity]) -> Result<u16> {
        let mut parts = parts.to_vec();
        parts.sort_by_key(|part| &part.keyword);
        parts.dedup_by_key(|part| part.index);
        let is_leaf = |part: &&Entity| !parts.iter().any(|other| other.index != part.index && other.is_a(part));
        let leaves: Vec<&'static Entity> = parts.iter().copied().filter(is_leaf).collect();
        if let [only] = leaves[..] {
            return Ok(only.index);
        }
        let name = leaves.iter().map(|leaf| leaf.name()).collect::<Vec<_>>().join("+");
        // The space keeps it apart from a record of the same parts that could not be read.
        self.intern(format!(" {name}"), |index| Entity::complex(&name, index, leaves))
    }

    /// The counterpart of an entity of another model of the same schema, or of one that this schema extends.
    pub fn adopt(&mut self, foreign: &Entity) -> Result<u16> {
        match foreign.form {
            Form::Concrete | Form::Abstract => Ok(foreign.index),
            Form::Unknown => self.unknown(foreign.name()),
            Form::Complex => {
                let declared = self.schema.entities();
                self.combination(&foreign.supertypes().iter().map(|leaf| &declared[leaf.index()]).collect::<Vec<_>>())
            }
        }
    }

    fn intern(&mut self, key: String, make: impl FnOnce(u16) -> Entity) -> Result<u16> {
        if let Some(&index) = self.by_name.get(&key) {
            return Ok(index);
        }
        if self.len() >= limits::ENTITIES {
            let message =
                format!("more than {} different entities; check that the file fits the schema", limits::ENTITIES);
            return Err(Error::new(ErrorKind::Limit, message));
        }
        let index = self.len() as u16;
        self.own.push(Arc::new(make(index)));
        self.by_name.insert(key, index);
        Ok(index)
    }
}
