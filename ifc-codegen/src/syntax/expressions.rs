//! Builds the tree of expressions, with the precedence of ISO 10303-11 clause 12.1.

use std::iter::Peekable;

use super::parser::{Children, Pair, Rule, name};
use super::tree::*;

/// Takes an `expression`, a `simple_expression` or an `operand`.
pub(super) fn expression(pair: Pair) -> Expression {
    if pair.as_rule() == Rule::operand {
        return operand(pair);
    }
    let mut inner = pair.into_inner();
    let first = expression(inner.next().expect("an expression starts with an operand"));
    let rest = std::iter::from_fn(|| Some((operator(inner.next()?), expression(inner.next()?))));
    chain(first, &mut rest.peekable(), 0)
}

/// Gathers the operators of one precedence level, leaving looser ones in `rest`.
fn chain(
    first: Expression,
    rest: &mut Peekable<impl Iterator<Item = (Operator, Expression)>>,
    level: u8,
) -> Expression {
    if rest.peek().is_none_or(|(next, _)| precedence(*next) < level) {
        return first;
    }
    let first = chain(first, rest, level + 1);
    let mut links = Vec::new();
    while let Some((operator, operand)) = rest.next_if(|(next, _)| precedence(*next) == level) {
        links.push((operator, chain(operand, rest, level + 1)));
    }
    if links.is_empty() {
        first
    } else {
        Expression { at: first.at, kind: ExpressionKind::Chain(Box::new(first), links) }
    }
}

fn precedence(operator: Operator) -> u8 {
    use Operator::*;
    match operator {
        Power => 3,
        Times | Divide | Div | Mod | And | Combine => 2,
        Plus | Minus | Or | Xor => 1,
        _ => 0,
    }
}

fn operator(pair: Pair) -> Operator {
    match pair.as_str().to_ascii_lowercase().as_str() {
        "**" => Operator::Power,
        "*" => Operator::Times,
        "/" => Operator::Divide,
        "div" => Operator::Div,
        "mod" => Operator::Mod,
        "and" => Operator::And,
        "||" => Operator::Combine,
        "+" => Operator::Plus,
        "-" => Operator::Minus,
        "or" => Operator::Or,
        "xor" => Operator::Xor,
        "<" => Operator::Less,
        "<=" => Operator::LessOrEqual,
        ">" => Operator::Greater,
        ">=" => Operator::GreaterOrEqual,
        "=" => Operator::Equal,
        "<>" => Operator::NotEqual,
        ":=:" => Operator::Same,
        ":<>:" => Operator::NotSame,
        "in" => Operator::In,
        _ => Operator::Like,
    }
}

fn operand(pair: Pair) -> Expression {
    let at = pair.as_span().start();
    let children = &mut Children::of(pair);
    let unary = |pair: Pair| match pair.as_str() {
        "+" => UnaryOperator::Plus,
        "-" => UnaryOperator::Minus,
        _ => UnaryOperator::Not,
    };
    let operators: Vec<_> = children.all(Rule::unary_op).map(unary).collect();
    let mut kind = primary(children);
    let qualifiers = qualifiers(children);
    if !qualifiers.is_empty() {
        kind = ExpressionKind::Qualified(Box::new(Expression { kind, at }), qualifiers);
    }
    if !operators.is_empty() {
        kind = ExpressionKind::Unary(operators, Box::new(Expression { kind, at }));
    }
    Expression { kind, at }
}

const PRIMARIES: &[Rule] = &[
    Rule::id,
    Rule::expression,
    Rule::indeterminate,
    Rule::number,
    Rule::string_literal,
    Rule::encoded_literal,
    Rule::binary_literal,
    Rule::aggregate_initializer,
    Rule::interval,
    Rule::query_expression,
];

fn primary(children: &mut Children) -> ExpressionKind {
    let pair = children.one_of(PRIMARIES);
    let text = pair.as_str();
    match pair.as_rule() {
        Rule::id => match arguments(children) {
            Some(arguments) => ExpressionKind::Call(name(pair), arguments),
            None => ExpressionKind::Name(name(pair)),
        },
        Rule::expression => expression(pair).kind,
        Rule::indeterminate => ExpressionKind::Indeterminate,
        Rule::number => match text.parse() {
            Ok(integer) => ExpressionKind::Integer(integer),
            Err(_) => ExpressionKind::Real(text.parse().unwrap_or(f64::MAX).min(f64::MAX)),
        },
        Rule::string_literal => ExpressionKind::String(text[1..text.len() - 1].replace("''", "'")),
        Rule::encoded_literal => {
            let code = |at: usize| u32::from_str_radix(&text[at..at + 8], 16).ok().and_then(char::from_u32);
            let characters = (1..text.len() - 1).step_by(8).map(|at| code(at).unwrap_or(char::REPLACEMENT_CHARACTER));
            ExpressionKind::String(characters.collect())
        }
        Rule::binary_literal => ExpressionKind::Binary(text[1..].to_owned()),
        Rule::aggregate_initializer => {
            let element = |mut parts: Children| {
                (expression(parts.one(Rule::expression)), parts.optional(Rule::simple_expression).map(expression))
            };
            ExpressionKind::Aggregate(Children::of(pair).all(Rule::element).map(Children::of).map(element).collect())
        }
        Rule::interval => {
            let mut parts = Children::of(pair);
            let operands = std::array::from_fn(|_| expression(parts.one(Rule::simple_expression)));
            ExpressionKind::Interval(
                Box::new(operands),
                std::array::from_fn(|_| operator(parts.one(Rule::interval_op))),
            )
        }
        _ => {
            let mut parts = Children::of(pair);
            ExpressionKind::Query {
                variable: parts.name(),
                source: Box::new(expression(parts.one(Rule::simple_expression))),
                condition: Box::new(expression(parts.one(Rule::expression))),
            }
        }
    }
}

pub(super) fn arguments(children: &mut Children) -> Option<Vec<Expression>> {
    let list = children.optional(Rule::arguments)?;
    Some(Children::of(list).all(Rule::expression).map(expression).collect())
}

pub(super) fn qualifiers(children: &mut Children) -> Vec<Qualifier> {
    let qualifier = |pair: Pair| {
        let rule = pair.as_rule();
        let mut parts = Children::of(pair);
        match rule {
            Rule::attribute_qualifier => Qualifier::Attribute(parts.name()),
            Rule::group_qualifier => Qualifier::Group(parts.name()),
            _ => Qualifier::Index(
                expression(parts.one(Rule::simple_expression)),
                parts.optional(Rule::simple_expression).map(expression),
            ),
        }
    };
    children.all_of(&[Rule::attribute_qualifier, Rule::group_qualifier, Rule::index_qualifier]).map(qualifier).collect()
}
