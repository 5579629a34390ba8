//! The domains of expressions.

use ifc_codegen::syntax::{Expression, ExpressionKind, Name, Offset, Operator, UnaryOperator};
use step_io::schema::Type;

use super::Reviewer;
use super::domain::{Certainty, Domain, Kind};
use crate::compile::constant_string;
use crate::program::Global;
use crate::run::{grow_stack, has_wildcards};

impl Reviewer<'_> {
    pub(super) fn expression(&mut self, expression: &Expression) -> Domain {
        self.effort += usize::from(!self.calls.is_empty());
        if let Some(text) = constant_string(expression) {
            return Domain::literal(&text, expression.at);
        }
        grow_stack(|| match &expression.kind {
            ExpressionKind::Indeterminate | ExpressionKind::String(_) => Domain::default(),
            ExpressionKind::Integer(_) | ExpressionKind::Real(_) => Domain::constant(Kind::Number),
            ExpressionKind::Binary(_) => Kind::Binary.into(),
            ExpressionKind::Name(name) => self.name(name),
            ExpressionKind::Call(name, arguments) => self.call(name, arguments),
            ExpressionKind::Qualified(base, qualifiers) => self.qualified(base, qualifiers),
            ExpressionKind::Unary(operators, operand) => {
                let kind = if operators.last() == Some(&UnaryOperator::Not) { Kind::Logical } else { Kind::Number };
                self.expect(operand, kind);
                kind.into()
            }
            ExpressionKind::Chain(first, rest) => self.chain(first, rest),
            ExpressionKind::Aggregate(elements) => {
                for count in elements.iter().filter_map(|(_, count)| count.as_ref()) {
                    self.expect(count, Kind::Number);
                }
                Domain::aggregate_of(Domain::union(elements.iter().map(|(element, _)| self.expression(element))))
            }
            ExpressionKind::Interval(operands, [below, above]) => {
                let [low, item, high] = operands.each_ref().map(|operand| self.expression(operand));
                self.comparison(*below, &item, &low, operands[0].at);
                self.comparison(*above, &item, &high, operands[2].at);
                Kind::Logical.into()
            }
            ExpressionKind::Query { variable, source, condition } => {
                let all = self.expression(source);
                let members = self.members_of(&all, source.at);
                self.with_variable(&variable.text, members.clone(), |reviewer| reviewer.condition(condition));
                // The condition may leave out any of the strings.
                Domain::aggregate_of(members.computed())
            }
        })
    }

    pub(super) fn condition(&mut self, condition: &Expression) {
        self.expect(condition, Kind::Logical);
    }

    pub(super) fn expect(&mut self, expression: &Expression, kind: Kind) {
        let found = self.expression(expression);
        self.fit(&found, &kind.into(), expression.at);
    }

    /// Checks a value that goes where a type is needed.
    pub(super) fn fit(&mut self, found: &Domain, needed: &Domain, at: Offset) {
        if self.may_meet(found, needed) {
            return;
        }
        let remedy = if needed.kinds == [Kind::Logical] {
            "compare it with something, or test it with EXISTS"
        } else {
            "give a value of that type"
        };
        self.mistake(at, || format!("{needed} is needed here, but this is {found}; {remedy}"));
    }

    /// The members of what must be an aggregate.
    pub(super) fn members_of(&mut self, all: &Domain, at: Offset) -> Domain {
        if all.may_be_aggregate() {
            return all.members();
        }
        self.mistake(at, || format!("an aggregate is needed here, but this is {all}; use it as a single value"));
        Certainty::Open.into()
    }

    fn name(&mut self, name: &Name) -> Domain {
        if let Some(domain) = self.local(name) {
            return domain;
        }
        match name.key().as_str() {
            "true" | "false" | "unknown" => Kind::Logical.into(),
            "pi" | "const_e" => Kind::Number.into(),
            _ if self.own_algorithm(name).is_some() => self.call(name, &[]),
            _ if matches!(self.global(name), Some(Global::Constant(_) | Global::Routine(..))) => self.call(name, &[]),
            _ => {
                let items = |ty: &Type| if let Type::Enumeration(of) = ty.base() { of.items() } else { &[] };
                let item = self.program.schema.types().iter().flat_map(items).find(|item| name.is(item));
                item.map_or(Certainty::Open.into(), |item| Domain::constant(Kind::Item(item)))
            }
        }
    }

    fn chain(&mut self, first: &Expression, rest: &[(Operator, Expression)]) -> Domain {
        use Operator::*;
        let mut left = self.expression(first);
        for (operator, operand) in rest {
            let right = self.expression(operand);
            let mut both = |kind: Kind| {
                self.fit(&left, &kind.into(), first.at);
                self.fit(&right, &kind.into(), operand.at);
                Domain::from(kind)
            };
            left = match operator {
                And | Or | Xor => both(Kind::Logical),
                Power | Divide | Div | Mod => both(Kind::Number),
                Like => {
                    both(Kind::Text);
                    if !right.literals.values().any(|pattern| has_wildcards(pattern)) {
                        self.note_names(&left, &right);
                    }
                    Kind::Logical.into()
                }
                Combine => left.or(right),
                Plus | Minus | Times => self.arithmetic(*operator, &left, &right, operand.at),
                _ => {
                    self.comparison(*operator, &left, &right, operand.at);
                    Kind::Logical.into()
                }
            };
        }
        left
    }

    /// The operators that apply to numbers and to aggregates, and `+` to strings and binaries too.
    fn arithmetic(&mut self, operator: Operator, left: &Domain, right: &Domain, at: Offset) -> Domain {
        if !left.is_definite() || !right.is_definite() {
            return Certainty::Open.into();
        }
        let is_sum = operator == Operator::Plus;
        if is_sum && let Some(joined) = joined(left, right) {
            return joined;
        }
        let simple: &[Kind] = if is_sum { &[Kind::Number, Kind::Text, Kind::Binary] } else { &[Kind::Number] };
        let shared = simple.iter().map(|&kind| Domain::from(kind));
        let singles = Domain::union(shared.filter(|kind| self.may_meet(left, kind) && self.may_meet(right, kind)));
        let members = match operator {
            Operator::Plus if left.has_aggregates() || right.has_aggregates() => {
                Some(left.flattened().or(right.flattened()))
            }
            Operator::Minus if left.has_aggregates() => Some(left.members().computed()),
            Operator::Times if left.has_aggregates() && right.has_aggregates() => Some(left.members().computed()),
            _ => None,
        };
        if members.is_some() && singles.is_nothing() && !is_sum {
            self.equality(&left.members(), &right.flattened(), at);
        }
        let result = singles.or(members.map(Domain::aggregate_of).unwrap_or_default());
        if result.is_nothing() {
            self.mistake(at, || {
                format!("the operator does not apply to {left} and {right}; give it values of one type")
            });
            return Certainty::Open.into();
        }
        result
    }
}

/// The sums of strings that are known, as in `release + 'IFCWALL'`. One side must be a single string.
fn joined(left: &Domain, right: &Domain) -> Option<Domain> {
    /// Longer than any name, which also ends a string that is doubled again and again.
    const LONGEST: usize = 1_000;
    let is_known = |domain: &Domain| domain.is_constant && domain.kinds == [Kind::Text];
    if !is_known(left) || !is_known(right) || left.literals.len().min(right.literals.len()) != 1 {
        return None;
    }
    let mut sums = Domain::constant(Kind::Text);
    for (&start_at, start) in &left.literals {
        for (&end_at, end) in &right.literals {
            if start.len() + end.len() > LONGEST {
                return None;
            }
            let at = if left.literals.len() == 1 { end_at } else { start_at };
            sums.literals.insert(at, format!("{start}{end}").into());
        }
    }
    Some(sums)
}
