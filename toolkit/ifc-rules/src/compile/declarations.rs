//! Entities, types, constants, functions, procedures and global rules.

use ifc_codegen::syntax::{self, Algorithm, Declaration, Name, SupertypeExpression};
use step_io::schema::{Entity, Type};

use super::statements::{action, sequence};
use super::{Compiler, code};
use crate::program::{Action, DomainRule, Flow, Global, GlobalRule, Program, Routine, Signature, Subtypes};
use crate::run::Value;

fn new_routine(program: &mut Program) -> usize {
    program.routines.push(None);
    program.routines.len() - 1
}

/// Gives a function, procedure or constant its number, so that code can refer to it before it is compiled.
pub(super) fn reserve(program: &mut Program, declaration: &Declaration) -> Option<Global> {
    match declaration {
        Declaration::Constant(constant) => {
            let routine = new_routine(program);
            program.signatures.insert(routine, Signature { parameters: Vec::new(), result: Some(constant.ty.clone()) });
            Some(Global::Constant(routine))
        }
        Declaration::Function(algorithm) | Declaration::Procedure(algorithm) => {
            let routine = new_routine(program);
            let parameters = algorithm.parameters.iter().map(|parameter| parameter.ty.clone()).collect();
            program.signatures.insert(routine, Signature { parameters, result: algorithm.result.clone() });
            Some(Global::Routine(routine, algorithm.parameters.iter().map(|it| it.by_reference).collect()))
        }
        _ => None,
    }
}

impl Compiler<'_> {
    pub(super) fn declaration(&mut self, declaration: &Declaration) {
        match (declaration, self.global(declaration.name())) {
            (Declaration::Entity(declared), Some(Global::Type(Type::Entity(entity)))) => {
                self.entity_rules(declared, entity)
            }
            (Declaration::Type(declared), Some(Global::Type(ty))) if ty.index().is_some() => {
                let rules = self.domain_rules(ty.name().unwrap_or_default(), &declared.rules);
                self.program.type_rules[ty.index().map_or(0, usize::from)].extend(rules);
            }
            (
                Declaration::Entity(syntax::Entity { name, .. })
                | Declaration::Type(syntax::TypeDeclaration { name, .. }),
                _,
            ) => {
                let schema = self.program.schema.name();
                _ = self.mistake(
                    name,
                    format!("{schema} has no such entity or type as `{}`; check the spelling", name.text),
                );
            }
            (Declaration::Constant(constant), Some(Global::Constant(routine))) => {
                let value = constant
                    .value
                    .as_ref()
                    .map(|value| self.in_frame(routine, |it| it.fitted(value, Some(&constant.ty))));
                self.program.routines[routine] = value.map(|(code, slots)| Routine { slots, code });
            }
            (
                Declaration::Function(algorithm) | Declaration::Procedure(algorithm),
                Some(Global::Routine(routine, _)),
            ) => {
                let (body, slots) = self.in_frame(routine, |compiler| compiler.algorithm(algorithm, |_| {}).0);
                let code = code(move |machine| {
                    Ok(if let Flow::Return(value) = body(machine)? { value } else { Value::Indeterminate })
                });
                self.program.routines[routine] = Some(Routine { slots, code });
                self.counts.functions += 1;
            }
            (Declaration::Rule(rule), _) => self.global_rule(rule),
            (Declaration::SubtypeConstraint(constraint), _) => {
                let entity = self.entity_named(&constraint.entity);
                self.subtype_constraint(entity, constraint.subtypes.as_ref());
            }
            _ => {}
        }
    }

    fn entity_rules(&mut self, declared: &syntax::Entity, entity: &'static Entity) {
        let has_attributes =
            declared.explicit.len() + declared.derived.len() + declared.inverses.len() + declared.unique.len() > 0;
        if self.own.is_some() && has_attributes {
            _ = self.mistake(
                &declared.name,
                "a rules file can give an entity only WHERE rules; remove the rest".to_owned(),
            );
            return;
        }
        self.entity = Some(entity);
        let rules = self.domain_rules(entity.name(), &declared.rules);
        self.program.entity_rules[entity.index()].extend(rules);
        // An outline holds `?` in place of each expression.
        for derived in declared.derived.iter().filter(|_| !self.source.is_outline()) {
            let is_it = |it: &&step_io::schema::DerivedAttribute| {
                it.declared_by().index() == entity.index() && derived.name.current().is(it.name())
            };
            let Some(attribute) = entity.derived_attributes().iter().find(is_it) else { continue };
            let routine = new_routine(self.program);
            let (code, slots) = self.in_frame(routine, |compiler| {
                compiler.declare("self", None);
                compiler.fitted(&derived.value, Some(&derived.ty))
            });
            self.program.routines[routine] = Some(Routine { slots, code });
            self.program.derived.insert((entity.index(), attribute.number()), routine);
            self.counts.derived_attributes += 1;
        }
        self.entity = None;
        self.subtype_constraint(Some(entity), declared.subtypes.as_ref());
    }

    fn domain_rules(&mut self, owner: &str, rules: &[syntax::DomainRule]) -> Vec<DomainRule> {
        self.counts.where_rules += rules.len();
        let compile = |(rule, number): (&syntax::DomainRule, usize)| {
            let label = rule.label.as_ref().map_or_else(|| format!("WR{number}"), |label| label.text.clone());
            let (condition, slots) = self.in_frame(usize::MAX, |compiler| {
                compiler.declare("self", None);
                compiler.condition(format!("{owner}.{label}"), rule)
            });
            DomainRule { slots, condition }
        };
        rules.iter().zip(1..).map(compile).collect()
    }

    fn subtype_constraint(&mut self, entity: Option<&'static Entity>, subtypes: Option<&SupertypeExpression>) {
        let subtypes = subtypes.filter(|_| self.own.is_none()).and_then(|subtypes| self.subtypes(subtypes));
        self.program.subtypes.extend(entity.zip(subtypes));
    }

    fn subtypes(&self, expression: &SupertypeExpression) -> Option<Subtypes> {
        let all = |terms: &[SupertypeExpression]| terms.iter().map(|term| self.subtypes(term)).collect::<Option<_>>();
        match expression {
            SupertypeExpression::Entity(name) => self.entity_named(name).map(Subtypes::Entity),
            SupertypeExpression::OneOf(terms) => all(terms).map(Subtypes::OneOf),
            SupertypeExpression::And(terms) => all(terms).map(Subtypes::And),
            SupertypeExpression::AndOr(terms) => all(terms).map(Subtypes::AndOr),
        }
    }

    /// Compiles the body of an algorithm in the current frame, and then `more` in its scope.
    fn algorithm<T>(&mut self, algorithm: &Algorithm, more: impl FnOnce(&mut Self) -> T) -> (Action, T) {
        let variables = algorithm.parameters.iter().chain(&algorithm.locals);
        let slots: Vec<usize> = variables.clone().map(|it| self.declare(&it.name.text, Some(&it.ty))).collect();
        self.frame().result = algorithm.result.clone();
        let nested = algorithm
            .declarations
            .iter()
            .filter_map(|it| Some((it.name().key(), reserve(self.program, it)?)))
            .collect();
        self.namespaces.push(nested);
        algorithm
            .declarations
            .iter()
            .filter(|it| !matches!(it, Declaration::Entity(_) | Declaration::Type(_)))
            .for_each(|it| self.declaration(it));
        let mut actions = Vec::new();
        for ((variable, slot), position) in variables.zip(slots).zip(0..) {
            let value = match &variable.value {
                Some(value) => Some(self.fitted(value, Some(&variable.ty))),
                None if position < algorithm.parameters.len() => self.fitter(&variable.ty).map(|fit| {
                    code(move |machine| {
                        let argument = std::mem::take(machine.variable(slot));
                        fit(machine, argument)
                    })
                }),
                None => None,
            };
            actions.extend(value.map(|value| {
                action(move |machine| value(machine).map(|it| *machine.variable(slot) = it).map(|()| Flow::Next))
            }));
        }
        actions.push(self.block(&algorithm.body));
        let more = more(self);
        self.namespaces.pop();
        (sequence(actions), more)
    }

    fn global_rule(&mut self, rule: &Algorithm) {
        let mut population = |name: &Name| {
            let entity = self.entity_named(name);
            entity.is_none().then(|| {
                self.mistake(
                    name,
                    format!("`{}` is no entity of {}; check the spelling", name.text, self.program.schema.name()),
                )
            });
            entity
        };
        let populations: Vec<_> = rule.populations.iter().filter_map(&mut population).collect();
        // A schema's rule is left out. A file of users' rules is refused, so its other mistakes are looked for.
        if populations.len() < rule.populations.len() && self.own.is_none() {
            return;
        }
        let (name, routine) = (rule.name.text.clone(), new_routine(self.program));
        let ((body, conditions), slots) = self.in_frame(routine, |compiler| {
            rule.populations.iter().for_each(|name| _ = compiler.declare(&name.text, None));
            compiler
                .algorithm(rule, |compiler| rule.rules.iter().map(|it| compiler.condition(name.clone(), it)).collect())
        });
        self.program.global_rules.push(GlobalRule { name, routine, populations, slots, body, conditions });
        self.counts.global_rules += 1;
    }
}
