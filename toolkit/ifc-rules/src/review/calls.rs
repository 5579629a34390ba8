//! Calls of built-in functions, of the schema's functions, and of the file's own.

use ifc_codegen::syntax::{self, Algorithm, Expression, ExpressionKind, Name, Offset, Operator};
use step_io::schema::Type;

use super::Reviewer;
use super::domain::{Certainty, Domain, Kind};
use crate::program::Global;
use crate::schema_names::NameKind;

/// Calls are followed into their functions this deep, and until this many expressions have been looked at there.
const MOST_OPEN_CALLS: usize = 16;
const MOST_EFFORT: usize = 200_000;

/// A call whose function is reviewed again with what is known of the arguments.
pub struct Call {
    /// The place of the function's name in its declaration.
    function: Offset,
    pub mistakes: Vec<(Offset, String)>,
    /// Whether the function asks what it was given. Then not every part of it is meant for every argument.
    inspects: bool,
}

struct Argument {
    domain: Domain,
    at: Offset,
}

impl<'a> Reviewer<'a> {
    pub(super) fn call(&mut self, name: &Name, arguments: &[Expression]) -> Domain {
        let before = self.calls.last().map(|call| call.mistakes.len());
        let argument = |given: &Expression| Argument { domain: self.expression(given), at: given.at };
        let arguments: Vec<Argument> = arguments.iter().map(argument).collect();
        if let Some((call, before)) = self.calls.last_mut().zip(before) {
            // One function may serve entities with different attributes, if it asks which it has.
            let asks = (name.is("exists") || name.is("nvl")) && call.mistakes.len() > before;
            if asks || name.is("typeof") {
                call.inspects = true;
            }
        }
        if let Some(result) = self.built_in(&name.key(), &arguments) {
            return result;
        }
        if let Some((depth, algorithm)) = self.own_algorithm(name) {
            return self.own_call(depth, algorithm, arguments);
        }
        match self.global(name) {
            Some(Global::Routine(routine, _) | Global::Constant(routine)) => {
                let Some(signature) = self.program.signatures.get(routine) else { return Certainty::Open.into() };
                self.fit_all(&arguments, &signature.parameters);
                signature.result.as_ref().map_or(Certainty::Open.into(), |ty| self.domain_of(ty))
            }
            Some(&Global::Type(ty @ Type::Entity(_))) => Domain::of(ty),
            _ => Certainty::Open.into(),
        }
    }

    pub(super) fn procedure_call(&mut self, name: &Name, arguments: &[Expression]) {
        self.call(name, arguments);
        for argument in arguments {
            if let ExpressionKind::Name(variable) = &argument.kind {
                self.replace(variable, Certainty::Open.into());
            }
        }
    }

    /// A function or procedure of the file, and how many scopes it sees.
    pub(super) fn own_algorithm(&self, name: &Name) -> Option<(usize, &'a Algorithm)> {
        let key = name.key();
        let mut scopes = self.scopes.iter().enumerate().rev();
        scopes.find_map(|(position, scope)| Some((position + 1, *scope.algorithms.get(&key)?)))
    }

    fn fit_all<'t>(&mut self, arguments: &[Argument], types: impl IntoIterator<Item = &'t syntax::Type>) {
        for (argument, ty) in arguments.iter().zip(types) {
            self.fit(&argument.domain, &self.domain_of(ty), argument.at);
        }
    }

    fn own_call(&mut self, depth: usize, algorithm: &'a Algorithm, arguments: Vec<Argument>) -> Domain {
        self.fit_all(&arguments, algorithm.parameters.iter().map(|parameter| &parameter.ty));
        let function = algorithm.name.at;
        let is_open = self.calls.iter().any(|call| call.function == function);
        if is_open || self.calls.len() >= MOST_OPEN_CALLS || self.effort > MOST_EFFORT {
            return algorithm.result.as_ref().map_or(Certainty::Open.into(), |ty| self.domain_of(ty));
        }
        let given: Vec<Domain> = arguments.into_iter().map(|argument| argument.domain).collect();
        let callers_scopes = self.scopes.split_off(depth);
        self.calls.push(Call { function, mistakes: Vec::new(), inspects: false });
        let result = self.algorithm(algorithm, &given);
        let call = self.calls.pop();
        self.scopes.extend(callers_scopes);
        match call {
            Some(Call { mistakes, inspects: false, .. }) => {
                mistakes.into_iter().for_each(|(at, message)| self.mistake(at, || message));
            }
            // The caller may rely on the answer, as in `IF is_text(value) THEN`.
            _ => self.calls.last_mut().into_iter().for_each(|caller| caller.inspects = true),
        }
        result
    }

    fn built_in(&mut self, name: &str, arguments: &[Argument]) -> Option<Domain> {
        let mut takes = |kinds: &[Kind], result: Kind| {
            arguments
                .iter()
                .zip(kinds)
                .for_each(|(argument, &kind)| self.fit(&argument.domain, &kind.into(), argument.at));
            Domain::from(result)
        };
        Some(match (name, arguments) {
            (
                "abs" | "acos" | "asin" | "atan" | "cos" | "exp" | "log" | "log2" | "log10" | "sin" | "sqrt" | "tan",
                _,
            ) => takes(&[Kind::Number, Kind::Number], Kind::Number),
            ("odd", _) => takes(&[Kind::Number], Kind::Logical),
            ("blength", _) => takes(&[Kind::Binary], Kind::Number),
            ("length" | "value", _) => takes(&[Kind::Text], Kind::Number),
            ("format", _) => takes(&[Kind::Number, Kind::Text], Kind::Text),
            ("sizeof" | "loindex" | "hiindex" | "lobound" | "hibound" | "value_unique", [all]) => {
                self.members_of(&all.domain, all.at);
                if name == "value_unique" { Kind::Logical } else { Kind::Number }.into()
            }
            ("value_in", [all, wanted]) => {
                self.comparison(Operator::In, &wanted.domain, &all.domain, all.at);
                Kind::Logical.into()
            }
            ("exists", [value]) => {
                self.refuse_item(value);
                Kind::Logical.into()
            }
            ("nvl", [value, substitute]) => {
                self.refuse_item(value);
                // Any instance may stand in for another, as a person may for an organization.
                if value.domain.entities().next().is_none() || substitute.domain.entities().next().is_none() {
                    self.fit(&substitute.domain, &value.domain, substitute.at);
                }
                let is_item = matches!(substitute.domain.kinds[..], [Kind::Item(_)]);
                let own = value.domain.computed();
                if is_item { own } else { own.or(substitute.domain.computed()) }
            }
            ("typeof", [value]) => {
                self.refuse_item(value);
                Domain::aggregate_of(Kind::Name(NameKind::Type).into())
            }
            ("rolesof", [used]) => {
                self.expect_instance(used);
                Domain::aggregate_of(Kind::Name(NameKind::Role).into())
            }
            ("usedin", [used, role]) => {
                self.expect_instance(used);
                self.fit(&role.domain, &Kind::Text.into(), role.at);
                self.users(&used.domain, &role.domain)
            }
            _ => return None,
        })
    }

    /// Many words that look like attributes, such as `Length`, are items of some enumeration.
    fn refuse_item(&mut self, value: &Argument) {
        if let [Kind::Item(item)] = value.domain.kinds[..] {
            self.mistake(value.at, || format!("{item} is an enumeration item here, and no attribute; check the name"));
        }
    }

    fn expect_instance(&mut self, used: &Argument) {
        if !used.domain.may_be(|kind| matches!(kind, Kind::Instance(_))) {
            self.mistake(used.at, || format!("nothing refers to {}; give an instance", used.domain));
        }
    }
}
