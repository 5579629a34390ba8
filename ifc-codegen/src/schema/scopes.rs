//! Which declaration a name means in each schema, after `USE FROM` and `REFERENCE FROM`.

use std::collections::HashMap;
use std::sync::Arc;

use crate::syntax::{self, Declaration, Name, Offset};
use crate::{Error, Source, limits};

/// Where a declaration stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Origin {
    pub unit: usize,
    pub declaration: usize,
}

/// One `SCHEMA` and the file that holds it.
#[derive(Clone, Debug)]
pub struct Unit {
    pub source: Arc<Source>,
    pub tree: Arc<syntax::Schema>,
    pub names: HashMap<String, Origin>,
}

#[derive(Clone, Debug, Default)]
pub struct Scopes {
    pub units: Vec<Unit>,
}

impl Scopes {
    /// Parses further files. Their schemas see each other and those already here.
    pub fn add(&mut self, sources: Vec<Source>) -> Result<(), Error> {
        let first = self.units.len();
        for source in sources.into_iter().map(Arc::new) {
            for tree in syntax::parse(&source)? {
                self.declare(&source, tree)?;
            }
        }
        // Schemas may import from each other in a circle, so repeat until nothing is new.
        let mut growing = true;
        while growing {
            growing = false;
            for unit in self.import_order(first)? {
                growing |= self.import(unit)?;
            }
        }
        (first..self.units.len()).try_for_each(|unit| self.check_imports(unit))
    }

    fn declare(&mut self, source: &Arc<Source>, tree: syntax::Schema) -> Result<(), Error> {
        let unit = self.units.len();
        if unit == limits::SCHEMAS {
            return Err(source.error(tree.name.at, format!("more than {unit} schemas; use a long-form schema")));
        }
        if self.unit_named(&tree.name.text).is_some() {
            return Err(
                source.error(tree.name.at, format!("schema `{}` is declared twice; rename one", tree.name.text))
            );
        }
        let mut names = HashMap::new();
        for (declaration, name) in tree.declarations.iter().map(Declaration::name).enumerate() {
            if names.insert(name.key(), Origin { unit, declaration }).is_some() {
                let message = format!("`{}` is declared twice (case does not count); rename or remove one", name.text);
                return Err(source.error(name.at, message));
            }
        }
        self.units.push(Unit { source: source.clone(), tree: Arc::new(tree), names });
        Ok(())
    }

    /// The units from `first` on, each after those it imports from where no circle prevents that.
    fn import_order(&self, first: usize) -> Result<Vec<usize>, Error> {
        let mut seen: Vec<bool> = (0..self.units.len()).map(|unit| unit < first).collect();
        let mut pending: Vec<(usize, bool)> = (first..self.units.len()).map(|unit| (unit, false)).collect();
        let mut order = Vec::new();
        while let Some((unit, expanded)) = pending.pop() {
            if expanded {
                order.push(unit);
            } else if !std::mem::replace(&mut seen[unit], true) {
                pending.push((unit, true));
                for interface in &self.units[unit].tree.interfaces {
                    pending.push((self.exporter(unit, &interface.schema)?, false));
                }
            }
        }
        Ok(order)
    }

    fn import(&mut self, unit: usize) -> Result<bool, Error> {
        let before = self.units[unit].names.len();
        for interface in &self.units[unit].tree.clone().interfaces {
            let offered = &self.units[self.exporter(unit, &interface.schema)?].names;
            let taken: Vec<(String, Origin)> = if interface.imports.is_empty() {
                let new = offered.iter().filter(|(key, _)| !self.units[unit].names.contains_key(*key));
                new.map(|(key, origin)| (key.clone(), *origin)).collect()
            } else {
                let take = |import: &syntax::Import| {
                    Some((import.alias.as_ref().unwrap_or(&import.name).key(), *offered.get(&import.name.key())?))
                };
                interface.imports.iter().filter_map(take).collect()
            };
            for (key, origin) in taken {
                self.units[unit].names.entry(key).or_insert(origin);
            }
        }
        Ok(self.units[unit].names.len() > before)
    }

    fn check_imports(&self, unit: usize) -> Result<(), Error> {
        for interface in &self.units[unit].tree.interfaces {
            let exporter = self.exporter(unit, &interface.schema)?;
            for syntax::Import { name, alias } in &interface.imports {
                let Some(origin) = self.find(exporter, &name.text) else {
                    let message =
                        format!("schema `{}` has no `{}`; check the spelling", interface.schema.text, name.text);
                    return Err(self.error(unit, name.at, message));
                };
                let local = alias.as_ref().unwrap_or(name);
                if self.find(unit, &local.text) != Some(origin) {
                    let message =
                        format!("`{}` already means something else here; import it AS another name", local.text);
                    return Err(self.error(unit, local.at, message));
                }
            }
        }
        Ok(())
    }

    fn exporter(&self, unit: usize, schema: &Name) -> Result<usize, Error> {
        self.unit_named(&schema.text).ok_or_else(|| {
            let remedy = "also give the file that declares it";
            self.error(unit, schema.at, format!("unknown schema `{}`; {remedy}", schema.text)).for_want_of(&schema.text)
        })
    }

    fn unit_named(&self, name: &str) -> Option<usize> {
        self.units.iter().position(|unit| unit.tree.name.is(name))
    }

    pub fn find(&self, unit: usize, name: &str) -> Option<Origin> {
        self.units[unit].names.get(&name.to_ascii_lowercase()).copied()
    }

    pub fn declaration(&self, origin: Origin) -> &Declaration {
        &self.units[origin.unit].tree.declarations[origin.declaration]
    }

    pub fn declarations(&self) -> impl Iterator<Item = (Origin, &Declaration)> {
        self.units.iter().enumerate().flat_map(|(unit, Unit { tree, .. })| {
            tree.declarations.iter().enumerate().map(move |(declaration, found)| (Origin { unit, declaration }, found))
        })
    }

    pub fn error(&self, unit: usize, at: Offset, message: impl Into<String>) -> Error {
        self.units[unit].source.error(at, message)
    }

    /// An error that points at the name of a declaration.
    pub fn error_in(&self, origin: Origin, message: impl Into<String>) -> Error {
        self.error(origin.unit, self.declaration(origin).name().at, message)
    }
}
