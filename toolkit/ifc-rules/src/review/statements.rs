//! Declarations and statements.

use ifc_codegen::syntax::{
    self, Algorithm, Declaration, DomainRule, Expression, Name, Operator, Qualifier, Repeat, Statement,
};
use step_io::schema::Type;

use super::Reviewer;
use super::domain::{Certainty, Domain, Kind};
use super::scopes::{Returns, Scope, Variable, narrowed};
use crate::run::grow_stack;

impl<'a> Reviewer<'a> {
    pub(super) fn declarations(&mut self, declarations: &'a [Declaration]) {
        for declaration in declarations {
            if let Declaration::Constant(constant) = declaration {
                self.initialize(constant);
            }
        }
        for declaration in declarations {
            match declaration {
                Declaration::Entity(entity) => self.domain_rules(&entity.name, &entity.rules),
                Declaration::Type(ty) => self.domain_rules(&ty.name, &ty.rules),
                Declaration::Function(algorithm) | Declaration::Procedure(algorithm) | Declaration::Rule(algorithm) => {
                    self.algorithm(algorithm, &[]);
                }
                Declaration::Constant(_) | Declaration::SubtypeConstraint(_) => {}
            }
        }
    }

    fn domain_rules(&mut self, owner: &Name, rules: &[DomainRule]) {
        let Some(ty) = self.global_type(owner) else {
            let names = &self.names;
            let schema = self.program.schema.name();
            return self.mistakes.add(owner.at, || {
                format!("{schema} has no such entity or type as `{}`; {}", owner.text, names.respelling(&owner.text))
            });
        };
        self.with_variable("self", Domain::of(ty), |reviewer| {
            reviewer.scope().entity = if let Type::Entity(entity) = ty { Some(entity) } else { None };
            rules.iter().for_each(|rule| reviewer.condition(&rule.condition));
        });
    }

    /// Reviews a function, procedure or global rule, and gives its result. `arguments` are those of a call, or none.
    pub(super) fn algorithm(&mut self, algorithm: &'a Algorithm, arguments: &[Domain]) -> Domain {
        let returns = algorithm.result.as_ref().map(|ty| Returns { declared: self.declared(ty), found: None });
        let scope = self.within(Scope { returns, ..Scope::default() }, |reviewer| {
            reviewer.declare_variables(algorithm, arguments);
            reviewer.announce(&algorithm.declarations);
            reviewer.declarations(&algorithm.declarations);
            algorithm.locals.iter().for_each(|local| reviewer.initialize(local));
            reviewer.block(&algorithm.body);
            algorithm.rules.iter().for_each(|rule| reviewer.condition(&rule.condition));
            std::mem::take(reviewer.scope())
        });
        match scope.returns {
            Some(Returns { declared, found: Some(found) }) => narrowed(&declared, found),
            Some(Returns { found: None, .. }) => {
                let name = &algorithm.name;
                self.mistakes.add(name.at, || format!("`{}` always gives `?`; add a RETURN", name.text));
                Certainty::Open.into()
            }
            None => Domain::default(),
        }
    }

    fn declare_variables(&mut self, algorithm: &Algorithm, arguments: &[Domain]) {
        for name in &algorithm.populations {
            let instances = self.global_type(name).map_or(Certainty::Open.into(), Domain::of);
            self.scope().variables.insert(name.key(), Variable::new(Domain::aggregate_of(instances)));
        }
        for (position, parameter) in algorithm.parameters.iter().enumerate() {
            let declared = self.declared(&parameter.ty);
            let stored = arguments.get(position).map_or(declared.clone(), |given| narrowed(&declared, given.clone()));
            self.scope().variables.insert(parameter.name.key(), Variable { declared, stored: Some(stored) });
        }
        for local in &algorithm.locals {
            let variable = Variable::new(self.declared(&local.ty));
            self.scope().variables.insert(local.name.key(), variable);
        }
    }

    fn initialize(&mut self, variable: &syntax::Variable) {
        if let Some(value) = &variable.value {
            self.assignment(&variable.name, &[], value);
        }
    }

    fn block(&mut self, statements: &[Statement]) {
        statements.iter().for_each(|statement| grow_stack(|| self.statement(statement)));
    }

    fn statement(&mut self, statement: &Statement) {
        match statement {
            Statement::Assign { target, qualifiers, value } => self.assignment(target, qualifiers, value),
            Statement::Call { procedure, arguments } => self.procedure_call(procedure, arguments),
            Statement::If { condition, then, otherwise } => {
                self.condition(condition);
                self.block(then);
                self.block(otherwise);
            }
            Statement::Case { selector, actions, otherwise } => {
                let selector = self.expression(selector);
                for (labels, action) in actions {
                    for label in labels {
                        let value = self.expression(label);
                        self.comparison(Operator::Equal, &selector, &value, label.at);
                    }
                    self.statement(action);
                }
                otherwise.iter().for_each(|action| self.statement(action));
            }
            Statement::Repeat(repeat) => self.repeat(repeat),
            Statement::Alias { name, target, body } => {
                let target = self.expression(target);
                self.with_variable(&name.text, target.computed(), |reviewer| reviewer.block(body));
            }
            Statement::Block(statements) => self.block(statements),
            Statement::Return(Some(value)) => self.result(value),
            Statement::Return(None) | Statement::Escape | Statement::Skip => {}
        }
    }

    fn repeat(&mut self, repeat: &Repeat) {
        let increment = repeat.increment.as_ref();
        for bound in increment.iter().flat_map(|steps| [&steps.from, &steps.to].into_iter().chain(&steps.by)) {
            self.expect(bound, Kind::Number);
        }
        self.with_variable(increment.map_or("", |steps| &steps.variable.text), Kind::Number.into(), |reviewer| {
            repeat.while_condition.iter().for_each(|condition| reviewer.condition(condition));
            reviewer.block(&repeat.body);
            repeat.until_condition.iter().for_each(|condition| reviewer.condition(condition));
        });
    }

    fn result(&mut self, value: &Expression) {
        let found = self.expression(value);
        let Some(returns) = self.scopes.iter_mut().rev().find_map(|scope| scope.returns.as_mut()) else { return };
        let declared = returns.declared.clone();
        // A function may return '' in one branch to say that it has no name to give.
        returns.found = Some(returns.found.take().unwrap_or_default().or(found.computed()));
        self.fit(&found, &declared, value.at);
    }

    fn assignment(&mut self, target: &Name, qualifiers: &[Qualifier], value: &Expression) {
        let found = self.expression(value);
        let Some(variable) = self.variable(target) else { return };
        let declared = variable.declared.clone();
        if qualifiers.is_empty() {
            self.fit(&found, &declared, value.at);
            self.store(target, found);
        } else {
            let part = self.qualifiers(declared, qualifiers);
            self.fit(&found, &part, value.at);
            self.replace(target, Certainty::Open.into());
        }
    }

    fn store(&mut self, target: &Name, value: Domain) {
        let Some(variable) = self.variable(target) else { return };
        match variable.stored {
            None => variable.stored = Some(narrowed(&variable.declared, value)),
            Some(_) => self.replace(target, value),
        }
    }

    /// Which of a variable's values reaches which use is not followed, so one that changes may hold any of them.
    pub(super) fn replace(&mut self, target: &Name, value: Domain) {
        let Some(variable) = self.variable(target) else { return };
        let old = variable.stored.take().unwrap_or_default();
        variable.stored = Some(narrowed(&variable.declared, old.computed().or(value.computed())));
        self.replaced.extend(old.flattened().literals.into_keys());
    }
}
