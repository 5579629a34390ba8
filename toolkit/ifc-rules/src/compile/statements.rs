//! Statements (clause 13).

use ifc_codegen::syntax::{self, Expression, ExpressionKind, Name, Operator, Qualifier, Repeat, Statement};
use step_io::Logical;
use step_io::schema::{AggregateKind, Type};

use super::expressions::{Step, evaluate_all};
use super::{Compiler, code};
use crate::program::{Action, Code, Flow, Global};
use crate::run::operands::Site;
use crate::run::{Fault, Machine, Outcome, Value, aggregates, arithmetic, builtins, compare, construct, grow_stack};

/// Takes a value: stores it, or fits it to a type.
type Taker<T> = Box<dyn for<'m> Fn(&mut Machine<'m>, Value<'m>) -> Outcome<T> + Send + Sync>;
pub(super) type Fitter = Box<dyn for<'m> Fn(&mut Machine<'m>, Value<'m>) -> Outcome<Value<'m>> + Send + Sync>;

/// A label of a `CASE` statement.
struct Label {
    value: Code,
    site: Site,
}

pub(super) fn action(run: impl for<'m> Fn(&mut Machine<'m>) -> Outcome<Flow<'m>> + Send + Sync + 'static) -> Action {
    Box::new(run)
}

pub(super) fn sequence(actions: Vec<Action>) -> Action {
    action(move |machine| {
        for action in &actions {
            match action(machine)? {
                Flow::Next => {}
                other => return Ok(other),
            }
        }
        Ok(Flow::Next)
    })
}

fn holds(machine: &mut Machine, condition: &Code) -> Outcome<bool> {
    Ok(condition(machine)?.to_logical()? == Logical::True)
}

/// A variable and its qualifiers, if the expression is of that form.
fn reference(expression: &Expression) -> Option<(&Name, &[Qualifier])> {
    match &expression.kind {
        ExpressionKind::Name(name) => Some((name, &[])),
        ExpressionKind::Qualified(base, qualifiers) => {
            reference(base).filter(|it| it.1.is_empty()).map(|(name, _)| (name, &qualifiers[..]))
        }
        _ => None,
    }
}

impl Compiler<'_> {
    pub(super) fn block(&mut self, statements: &[Statement]) -> Action {
        sequence(statements.iter().map(|statement| grow_stack(|| self.statement(statement))).collect())
    }

    fn statement(&mut self, statement: &Statement) -> Action {
        match statement {
            Statement::Assign { target, qualifiers, value } => self.assignment(target, qualifiers, value),
            Statement::Call { procedure, arguments } => self.procedure_call(procedure, arguments),
            Statement::If { condition, then, otherwise } => {
                let (condition, then, otherwise) =
                    (self.expression(condition), self.block(then), self.block(otherwise));
                action(move |machine| if holds(machine, &condition)? { then(machine) } else { otherwise(machine) })
            }
            Statement::Case { selector, actions, otherwise } => self.case(selector, actions, otherwise.as_deref()),
            Statement::Repeat(repeat) => self.repeat(repeat),
            Statement::Alias { name, target, body } => {
                let (value, store) = (self.expression(target), self.store_in(target));
                let (body, slot) = self.with_variable(name, |compiler| compiler.block(body));
                action(move |machine| {
                    let before = value(machine)?;
                    *machine.variable(slot) = before.clone();
                    let (flow, after) = (body(machine)?, std::mem::take(machine.variable(slot)));
                    let is_changed =
                        !after.is_indeterminate() && compare::same(machine, &before, &after)? != Logical::True;
                    store
                        .iter()
                        .filter(|_| is_changed)
                        .try_for_each(|store| store(machine, after.clone()))
                        .map(|()| flow)
                })
            }
            Statement::Block(statements) => self.block(statements),
            Statement::Return(None) => action(|_| Ok(Flow::Return(Value::Indeterminate))),
            Statement::Return(Some(value)) => {
                let result = self.frame().result.clone();
                let value = self.fitted(value, result.as_ref());
                action(move |machine| value(machine).map(Flow::Return))
            }
            Statement::Escape => action(|_| Ok(Flow::Escape)),
            Statement::Skip => action(|_| Ok(Flow::Skip)),
        }
    }

    /// An expression whose value goes where the type `ty` is declared.
    pub(super) fn fitted(&mut self, value: &Expression, ty: Option<&syntax::Type>) -> Code {
        match (self.expression(value), ty.and_then(|ty| self.fitter(ty))) {
            (value, Some(fit)) => code(move |machine| value(machine).and_then(|value| fit(machine, value))),
            (value, None) => value,
        }
    }

    /// Gives values the kind of aggregate or the named type that is declared for them, where that can matter.
    pub(super) fn fitter(&mut self, ty: &syntax::Type) -> Option<Fitter> {
        let (kind, bounds) = match ty {
            syntax::Type::Aggregate(aggregate) => {
                let kind = match aggregate.kind {
                    syntax::AggregateKind::Array => AggregateKind::Array,
                    syntax::AggregateKind::List => AggregateKind::List,
                    syntax::AggregateKind::Set => AggregateKind::Set,
                    syntax::AggregateKind::Bag => AggregateKind::Bag,
                };
                (
                    kind,
                    aggregate
                        .bounds
                        .iter()
                        .flat_map(|(lower, upper)| [lower, upper])
                        .map(|it| self.expression(it))
                        .collect(),
                )
            }
            syntax::Type::Named(name) => match self.global(name)? {
                Global::Type(ty) => match ty.base() {
                    Type::Aggregate(of) => {
                        let bound =
                            |bound: Option<i64>| code(move |_| Ok(bound.map(Value::integer).unwrap_or_default()));
                        (of.kind, vec![bound(Some(of.lower)), bound(of.upper)])
                    }
                    Type::Entity(_) | Type::Select(_) => return None,
                    _ => return Some(Box::new(move |_, value| Ok(value.tagged(ty)))),
                },
                _ => return None,
            },
            _ => return None,
        };
        Some(Box::new(move |machine, value| match value {
            Value::Aggregate(members) if members.kind != Some(kind) => {
                let bounds = evaluate_all(machine, &bounds)?;
                let [lower, upper] = [0, 1].map(|at| bounds.get(at).map_or(Ok(None), Value::to_integer));
                aggregates::convert(
                    machine,
                    members,
                    kind,
                    (lower?.unwrap_or((kind == AggregateKind::Array).into()), upper?),
                )
            }
            other => Ok(other),
        }))
    }

    fn assignment(&mut self, target: &Name, qualifiers: &[Qualifier], value: &Expression) -> Action {
        let (Some(store), Some((place, _))) = (self.store(target, qualifiers), self.variable(target)) else {
            let fail = self.mistake(target, format!("`{}` is no variable; declare it under LOCAL", target.text));
            return action(move |machine| fail(machine).map(|_| Flow::Next));
        };
        let value = match &value.kind {
            // `a := a + b` takes `a` out of its variable first, so that an aggregate grows in place.
            ExpressionKind::Chain(first, rest)
                if qualifiers.is_empty()
                    && rest.iter().all(|(operator, _)| *operator == Operator::Plus)
                    && matches!(reference(first), Some((name, [])) if name.is(&target.text)) =>
            {
                let terms: Vec<Code> = rest.iter().map(|(_, term)| self.expression(term)).collect();
                code(move |machine| {
                    let first = terms[0](machine)?;
                    let others = evaluate_all(machine, &terms[1..])?;
                    let old = std::mem::take(place.get(machine)?);
                    let mut terms = [first].into_iter().chain(others);
                    terms.try_fold(old, |sum, term| arithmetic::apply(machine, Operator::Plus, sum, term))
                })
            }
            _ => self.expression(value),
        };
        action(move |machine| value(machine).and_then(|value| store(machine, value)).map(|()| Flow::Next))
    }

    fn store_in(&mut self, target: &Expression) -> Option<Taker<()>> {
        reference(target).and_then(|(name, qualifiers)| self.store(name, qualifiers))
    }

    fn store(&mut self, target: &Name, qualifiers: &[Qualifier]) -> Option<Taker<()>> {
        let (place, ty) = self.variable(target).filter(|_| qualifiers.len() <= crate::limits::NESTING.into())?;
        let (fit, steps) =
            (ty.filter(|_| qualifiers.is_empty()).and_then(|ty| self.fitter(&ty)), self.steps(qualifiers));
        Some(Box::new(move |machine, value| {
            let (value, mut path) = (fit.iter().try_fold(value, |value, fit| fit(machine, value))?, Vec::new());
            for step in &steps {
                match step {
                    Step::Attribute(key) => path.push(construct::Step::Attribute(*key)),
                    Step::Index(index, _) => {
                        let index = index(machine)?
                            .to_integer()?
                            .ok_or_else(|| Fault::new("an index to assign to is indeterminate"))?;
                        path.push(construct::Step::Index(index));
                    }
                    Step::Group(_) => {}
                    Step::Mistake(fail) => _ = fail(machine)?,
                }
            }
            let mut whole = std::mem::take(place.get(machine)?);
            construct::assign(machine, &mut whole, &path, value)?;
            place.get(machine).map(|variable| *variable = whole)
        }))
    }

    fn procedure_call(&mut self, name: &Name, arguments: &[Expression]) -> Action {
        let values: Vec<Code> = arguments.iter().map(|argument| self.expression(argument)).collect();
        let mut stores: Vec<Option<Taker<()>>> = arguments.iter().map(|argument| self.store_in(argument)).collect();
        match (name.key().as_str(), self.global(name), arguments.len()) {
            ("insert", _, 3) | ("remove", _, 2) => action(move |machine| {
                let mut values = evaluate_all(machine, &values)?;
                let (position, list) = (values.pop().unwrap_or_default(), values.remove(0));
                let list = builtins::edit_list(machine, list, values.pop(), &position)?;
                stores[0].as_ref().map_or(Ok(()), |store| store(machine, list)).map(|()| Flow::Next)
            }),
            (_, Some(Global::Routine(routine, by_reference)), count) if count == by_reference.len() => {
                stores
                    .iter_mut()
                    .zip(by_reference)
                    .for_each(|(store, by_reference)| _ = store.take_if(|_| !by_reference));
                action(move |machine| {
                    let mut results = evaluate_all(machine, &values)?;
                    machine.stack.append(&mut results);
                    machine.call(routine, count, |machine| {
                        results.extend((0..count).map(|slot| std::mem::take(machine.variable(slot))))
                    })?;
                    let mut stores =
                        stores.iter().zip(results).filter_map(|(store, result)| Some((store.as_ref()?, result)));
                    stores.try_for_each(|(store, result)| store(machine, result)).map(|()| Flow::Next)
                })
            }
            (.., count) => {
                let fail = self
                    .mistake(name, format!("`{}` is no procedure of {count} parameters; correct the call", name.text));
                action(move |machine| fail(machine).map(|_| Flow::Next))
            }
        }
    }

    fn case(
        &mut self,
        selector: &Expression,
        actions: &[(Vec<Expression>, Statement)],
        otherwise: Option<&Statement>,
    ) -> Action {
        let selector = self.expression(selector);
        let compile = |(labels, statement): &(Vec<Expression>, Statement)| {
            let labels = labels.iter().map(|label| Label { value: self.expression(label), site: self.site(label.at) });
            (labels.collect(), self.block(std::slice::from_ref(statement)))
        };
        let actions: Vec<(Vec<Label>, Action)> = actions.iter().map(compile).collect();
        let otherwise = self.block(otherwise.map_or(&[], std::slice::from_ref));
        action(move |machine| {
            let selector = selector(machine)?;
            for (labels, action) in &actions {
                for label in labels {
                    let mut value = (label.value)(machine)?;
                    let mut selector = selector.clone();
                    label.site.prepare(machine, Operator::Equal, &mut selector, &mut value)?;
                    if compare::relation(machine, Operator::Equal, &selector, &value)? == Logical::True {
                        return action(machine);
                    }
                }
            }
            otherwise(machine)
        })
    }

    fn repeat(&mut self, repeat: &Repeat) -> Action {
        let controls = repeat.increment.iter().flat_map(|it| [&it.from, &it.to].into_iter().chain(&it.by));
        let controls: Vec<Code> = controls.map(|control| self.expression(control)).collect();
        let inside = |compiler: &mut Self| {
            let conditions = [&repeat.while_condition, &repeat.until_condition]
                .map(|it| it.as_ref().map(|it| compiler.expression(it)));
            (conditions, compiler.block(&repeat.body))
        };
        let unnamed = Name { text: String::new(), at: 0 };
        let (([proceed, stop], body), slot) =
            self.with_variable(repeat.increment.as_ref().map_or(&unnamed, |it| &it.variable), inside);
        action(move |machine| {
            let controls = evaluate_all(machine, &controls)?;
            if controls.iter().any(Value::is_indeterminate) {
                return Ok(Flow::Next);
            }
            let (mut counter, by) =
                (controls.first().cloned().unwrap_or_default(), controls.get(2).cloned().unwrap_or(Value::integer(1)));
            let beyond = if by.as_real().is_some_and(|by| by < 0.0) { Operator::Less } else { Operator::Greater };
            while controls
                .get(1)
                .map_or(Ok(Logical::False), |last| compare::relation(machine, beyond, &counter, last))?
                == Logical::False
            {
                machine.spend(1)?;
                *machine.variable(slot) = counter.clone();
                if !proceed.as_ref().map_or(Ok(true), |condition| holds(machine, condition))? {
                    break;
                }
                match body(machine)? {
                    Flow::Escape => break,
                    done @ Flow::Return(_) => return Ok(done),
                    Flow::Next | Flow::Skip => {}
                }
                if stop.as_ref().map_or(Ok(false), |condition| holds(machine, condition))? {
                    break;
                }
                counter = arithmetic::apply(machine, Operator::Plus, counter, by.clone())?;
            }
            Ok(Flow::Next)
        })
    }
}
