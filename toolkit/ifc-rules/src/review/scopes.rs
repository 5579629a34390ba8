//! What is known of names, and of the types that a file declares for them.

use std::collections::HashMap;

use ifc_codegen::syntax::{self, Algorithm, Declaration, Name, Simple};
use step_io::schema::{Entity, Type};

use super::Reviewer;
use super::domain::{Certainty, Domain, Kind};
use super::qualifiers::attribute_type;
use crate::program::Global;

#[derive(Default)]
pub struct Scope<'a> {
    /// By their names in lower case, constants among them.
    pub variables: HashMap<String, Variable>,
    pub algorithms: HashMap<String, &'a Algorithm>,
    /// The entity whose attributes are in scope.
    pub entity: Option<&'static Entity>,
    pub returns: Option<Returns>,
}

pub struct Variable {
    pub declared: Domain,
    /// `None` until something is stored in it.
    pub stored: Option<Domain>,
}

/// The result of the function that is being reviewed.
pub struct Returns {
    pub declared: Domain,
    /// `None` before the first `RETURN`.
    pub found: Option<Domain>,
}

impl Variable {
    pub fn new(declared: Domain) -> Self {
        Self { declared, stored: None }
    }

    fn domain(&self) -> Domain {
        self.stored.clone().unwrap_or_else(|| self.declared.clone())
    }
}

/// What is known of a value where a type is declared. It tells more than `GENERIC`, and which string it is.
pub fn narrowed(declared: &Domain, value: Domain) -> Domain {
    let is_text = |domain: &Domain| !domain.kinds.is_empty() && domain.kinds.iter().all(|kind| kind.is_text());
    if declared.certainty == Certainty::Open || is_text(declared) && is_text(&value) && value.is_definite() {
        return if value.is_nothing() { declared.clone() } else { value };
    }
    if declared.kinds.is_empty() && declared.has_aggregates() {
        return Domain::aggregate_of(narrowed(&declared.members(), value.members()));
    }
    declared.clone()
}

impl<'a> Reviewer<'a> {
    pub(super) fn scope(&mut self) -> &mut Scope<'a> {
        self.scopes.last_mut().expect("the file's scope is always open")
    }

    pub(super) fn within<T>(&mut self, scope: Scope<'a>, work: impl FnOnce(&mut Self) -> T) -> T {
        self.scopes.push(scope);
        let result = work(self);
        self.scopes.pop();
        result
    }

    pub(super) fn with_variable<T>(&mut self, name: &str, domain: Domain, work: impl FnOnce(&mut Self) -> T) -> T {
        let variables = HashMap::from([(name.to_ascii_lowercase(), Variable::new(domain))]);
        self.within(Scope { variables, ..Scope::default() }, work)
    }

    /// Makes the algorithms and constants of the current scope known, which may be used before they are declared.
    pub(super) fn announce(&mut self, declarations: &'a [Declaration]) {
        for declaration in declarations {
            let key = declaration.name().key();
            match declaration {
                Declaration::Function(algorithm) | Declaration::Procedure(algorithm) => {
                    self.scope().algorithms.insert(key, algorithm);
                }
                Declaration::Constant(constant) => {
                    let variable = Variable::new(self.declared(&constant.ty));
                    self.scope().variables.insert(key, variable);
                }
                _ => {}
            }
        }
    }

    pub(super) fn variable(&mut self, name: &Name) -> Option<&mut Variable> {
        let key = name.key();
        self.scopes.iter_mut().rev().find_map(|scope| scope.variables.get_mut(&key))
    }

    /// A variable, a constant of the file, or an attribute of `SELF`.
    pub(super) fn local(&self, name: &Name) -> Option<Domain> {
        let key = name.key();
        self.scopes.iter().rev().find_map(|scope| {
            let attribute = || attribute_type(scope.entity?, name).map(Domain::of);
            scope.variables.get(&key).map(Variable::domain).or_else(attribute)
        })
    }

    pub(super) fn global(&self, name: &Name) -> Option<&'a Global> {
        self.program.namespace.get(&name.key())
    }

    pub(super) fn global_type(&self, name: &Name) -> Option<Type> {
        if let Some(&Global::Type(ty)) = self.global(name) { Some(ty) } else { None }
    }

    /// The domain of a type that the file or the schema declares for a variable.
    pub(super) fn domain_of(&self, ty: &syntax::Type) -> Domain {
        match ty {
            syntax::Type::Simple { kind: Simple::Integer | Simple::Real | Simple::Number, .. } => Kind::Number.into(),
            syntax::Type::Simple { kind: Simple::Boolean | Simple::Logical, .. } => Kind::Logical.into(),
            syntax::Type::Simple { kind: Simple::String, .. } => Kind::Text.into(),
            syntax::Type::Simple { kind: Simple::Binary, .. } => Kind::Binary.into(),
            syntax::Type::Named(name) => self.global_type(name).map_or(Certainty::Open.into(), Domain::of),
            syntax::Type::Aggregate(aggregate) => Domain::aggregate_of(self.domain_of(&aggregate.element)),
            syntax::Type::Generic(_) => Certainty::Open.into(),
        }
    }

    /// The domain of a type that the file declares, whose name must exist.
    pub(super) fn declared(&mut self, ty: &syntax::Type) -> Domain {
        let mut innermost = ty;
        while let syntax::Type::Aggregate(aggregate) = innermost {
            innermost = &aggregate.element;
        }
        if let syntax::Type::Named(name) = innermost
            && self.global_type(name).is_none()
            && !self.names.is_of_another_release(&name.text)
        {
            let names = &self.names;
            let message = || format!("`{}` is no entity or type; {}", name.text, names.respelling(&name.text));
            self.mistakes.add(name.at, message);
        }
        self.domain_of(ty)
    }
}
