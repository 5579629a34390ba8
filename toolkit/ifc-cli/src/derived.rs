//! Derived attributes for programs. The schema's file is read only once a program asks for one.

use std::cell::OnceCell;
use std::path::PathBuf;

use ifc_rules::Derivations;
use step_io::schema::{DerivedAttribute, Schema};
use step_io::{Derive, Error, ErrorKind, Instance, Result, ValueRef};

use crate::failure::Failure;
use crate::schemas;

pub struct OnDemand<'a> {
    schema_files: &'a [PathBuf],
    derivations: OnceCell<Derivations<'static>>,
}

impl<'a> OnDemand<'a> {
    pub fn new(schema_files: &'a [PathBuf]) -> Self {
        Self { schema_files, derivations: OnceCell::new() }
    }

    /// The rules live until the process ends.
    fn load(&self, schema: &'static Schema) -> Result<Derivations<'static>> {
        let problem = match schemas::rules(self.schema_files, schema) {
            Ok(rules) if rules.is_complete() => return Ok(Box::leak(Box::new(rules)).derivations()),
            Err(Failure::Message(message)) => message,
            _ => format!(
                "derived attributes need the official file of {}; run `ifc schema fetch`, or set IFC_SCHEMA_DIR",
                schema.name()
            ),
        };
        Err(Error::new(ErrorKind::Unsupported, problem))
    }
}

impl Derive for OnDemand<'_> {
    fn derive<'a>(&'a self, instance: Instance<'a>, attribute: &DerivedAttribute) -> Result<ValueRef<'a>> {
        let derivations = match self.derivations.get() {
            Some(loaded) => loaded,
            None => self.load(instance.model().schema()).map(|loaded| self.derivations.get_or_init(|| loaded))?,
        };
        derivations.derive(instance, attribute)
    }
}
