//! Works out the expressions that need no model: constants, and the bounds and widths that use them.

use std::collections::{HashMap, HashSet};

use super::{Constant, Literal, Origin, Schema};
use crate::limits;
use crate::syntax::{self, Declaration, Expression, ExpressionKind, Operator, Simple, UnaryOperator};

/// Concatenation could double a string with each constant.
const LONGEST_STRING: usize = 1 << 16;

#[derive(Default)]
pub(super) struct Folder {
    known: HashMap<Origin, Literal>,
}

impl Folder {
    /// Folds every constant it can, and gives those that the base schema does not have.
    pub fn constants(&mut self, schema: &Schema) -> Vec<Constant> {
        let constants: Vec<(Origin, &syntax::Variable)> = (schema.scopes.declarations())
            .filter_map(|(origin, found)| if let Declaration::Constant(it) = found { Some((origin, it)) } else { None })
            .collect();
        // A constant may use a later one; those in a circle stay unknown.
        for _ in 0..limits::ANCESTORS {
            let before = self.known.len();
            for (origin, constant) in &constants {
                if !self.known.contains_key(origin)
                    && let Some(value) = constant.value.as_ref().and_then(|value| self.fold(schema, origin.unit, value))
                {
                    let is_real = matches!(constant.ty, syntax::Type::Simple { kind: Simple::Real, .. });
                    self.known.insert(*origin, real(&value).filter(|_| is_real).map_or(value, Literal::Real));
                }
            }
            if self.known.len() == before {
                break;
            }
        }
        let mut names = HashSet::new();
        let mut own: Vec<Constant> = (constants.iter())
            .filter(|(origin, constant)| origin.unit >= schema.first_own_unit() && names.insert(constant.name.key()))
            .filter_map(|(origin, it)| {
                Some(Constant { name: it.name.text.clone(), value: self.known.get(origin)?.clone() })
            })
            .collect();
        own.sort_by_cached_key(|constant| constant.name.to_ascii_lowercase());
        own
    }

    pub fn integer(&self, schema: &Schema, unit: usize, expression: &Expression) -> Option<i64> {
        if let Literal::Integer(value) = self.fold(schema, unit, expression)? { Some(value) } else { None }
    }

    fn fold(&self, schema: &Schema, unit: usize, expression: &Expression) -> Option<Literal> {
        match &expression.kind {
            ExpressionKind::Integer(value) => Some(Literal::Integer(*value)),
            ExpressionKind::Real(value) => Some(Literal::Real(*value)),
            ExpressionKind::String(value) => Some(Literal::String(value.clone())),
            ExpressionKind::Name(name) => match name.key().as_str() {
                "true" => Some(Literal::Boolean(true)),
                "false" => Some(Literal::Boolean(false)),
                "pi" => Some(Literal::Real(std::f64::consts::PI)),
                "const_e" => Some(Literal::Real(std::f64::consts::E)),
                other => self.known.get(&schema.scopes.find(unit, other)?).cloned(),
            },
            ExpressionKind::Unary(operators, operand) => {
                operators.iter().try_rfold(self.fold(schema, unit, operand)?, |value, operator| {
                    match (operator, value) {
                        (UnaryOperator::Not, Literal::Boolean(value)) => Some(Literal::Boolean(!value)),
                        (UnaryOperator::Not, _) => None,
                        (UnaryOperator::Minus, value) => apply(Operator::Times, Literal::Integer(-1), value),
                        (UnaryOperator::Plus, value) => Some(value),
                    }
                })
            }
            ExpressionKind::Chain(first, rest) => {
                rest.iter().try_fold(self.fold(schema, unit, first)?, |left, (operator, right)| {
                    apply(*operator, left, self.fold(schema, unit, right)?)
                })
            }
            _ => None,
        }
    }
}

fn real(value: &Literal) -> Option<f64> {
    match *value {
        Literal::Integer(value) => Some(value as f64),
        Literal::Real(value) => Some(value),
        _ => None,
    }
}

fn apply(operator: Operator, left: Literal, right: Literal) -> Option<Literal> {
    match (operator, left, right) {
        (Operator::Plus, Literal::String(left), Literal::String(right)) => {
            (left.len() + right.len() <= LONGEST_STRING).then(|| Literal::String(left + &right))
        }
        (_, Literal::Integer(left), Literal::Integer(right)) if operator != Operator::Divide => match operator {
            Operator::Plus => left.checked_add(right),
            Operator::Minus => left.checked_sub(right),
            Operator::Times => left.checked_mul(right),
            Operator::Div if left >= 0 && right > 0 => Some(left / right),
            Operator::Mod if left >= 0 && right > 0 => Some(left % right),
            Operator::Power => left.checked_pow(right.try_into().ok()?),
            _ => None,
        }
        .map(Literal::Integer),
        (_, left, right) => {
            let (left, right) = (real(&left)?, real(&right)?);
            let value = match operator {
                Operator::Plus => left + right,
                Operator::Minus => left - right,
                Operator::Times => left * right,
                Operator::Divide => left / right,
                Operator::Power => left.powf(right),
                _ => return None,
            };
            value.is_finite().then_some(Literal::Real(value))
        }
    }
}
