//! Builds expressions from pairs.

use std::collections::HashSet;
use std::iter::Peekable;

use super::parser::{Pair, Reader, Rule, parts, required};
use super::{Binary, Expression, Form, Literal, Step, Unary};
use crate::Result;
use crate::source::At;

impl Reader<'_> {
    pub fn expression(&self, pair: Pair) -> Result<Expression> {
        let (at, mut parts, mut cases) = (self.at(&pair), parts(pair), Vec::new());
        loop {
            let mut operands = required(&mut parts).into_inner().peekable();
            let first = self.operand(required(&mut operands))?;
            let operation = self.chains(first, &mut operands, 0)?;
            match parts.next() {
                Some(value) => cases.push((operation, self.expression(value)?)),
                None if cases.is_empty() => return Ok(operation),
                None => return Ok(Expression { at, form: Form::Choice(cases, Box::new(operation)) }),
            }
        }
    }

    /// Joins `left` with the operators that follow, as long as they have at least this precedence.
    fn chains<'a>(
        &self,
        mut left: Expression,
        rest: &mut Peekable<impl Iterator<Item = Pair<'a>>>,
        least: u8,
    ) -> Result<Expression> {
        let next = |rest: &mut Peekable<_>| rest.peek().and_then(|sign: &Pair| Binary::spelled(sign.as_str()));
        while let Some(level) = next(rest).map(Binary::precedence).filter(|&level| level >= least) {
            let mut links = Vec::new();
            while let Some(operator) = next(rest).filter(|operator| operator.precedence() == level) {
                let at = self.at(&required(rest));
                let right = self.operand(required(rest))?;
                links.push((operator, at, self.chains(right, rest, level + 1)?));
            }
            left = Expression { at: left.at, form: Form::Chain(Box::new(left), links) };
        }
        Ok(left)
    }

    fn operand(&self, pair: Pair) -> Result<Expression> {
        let (at, mut parts, mut prefixes) = (self.at(&pair), pair.into_inner().peekable(), Vec::new());
        while let Some(prefix) = parts.next_if(|part| part.as_rule() == Rule::prefix) {
            let operator = match prefix.as_str() {
                "-" => Unary::Minus,
                "+" => Unary::Plus,
                "!" => Unary::Not,
                _ => Unary::Complement,
            };
            prefixes.push((operator, self.at(&prefix)));
        }
        let primary = required(&mut parts);
        let is_number = matches!(primary.as_rule(), Rule::integer | Rule::real);
        let is_negative = prefixes.pop_if(|prefix| is_number && prefix.0 == Unary::Minus).is_some();
        let mut operand = self.primary(primary, if is_negative { "-" } else { "" })?;
        let step = |step: Pair| {
            let inner = required(&mut step.into_inner());
            match inner.as_rule() {
                Rule::name => Ok(Step::Attribute(self.name(&inner))),
                _ => self.expression(inner).map(Step::Index),
            }
        };
        let steps = parts.map(step).collect::<Result<Vec<_>>>()?;
        if !steps.is_empty() {
            operand = Expression { at: operand.at, form: Form::Path(Box::new(operand), steps) };
        }
        prefixes.reverse();
        Ok(if prefixes.is_empty() {
            operand
        } else {
            Expression { at, form: Form::Prefixed(prefixes, operand.into()) }
        })
    }

    fn primary(&self, pair: Pair, sign: &str) -> Result<Expression> {
        let (at, text) = (self.at(&pair), pair.as_str());
        let form = match pair.as_rule() {
            Rule::integer => {
                let too_large = |_| self.source.mistake(at, "this integer is too large; add `.0` to make it a real");
                Form::Literal(Literal::Integer(format!("{sign}{text}").parse().map_err(too_large)?))
            }
            Rule::real => {
                let value = format!("{sign}{text}").parse().ok().filter(|value: &f64| value.is_finite());
                let too_large = || self.source.mistake(at, "this real is too large; keep it below 1e308");
                Form::Literal(Literal::Real(value.ok_or_else(too_large)?.to_bits()))
            }
            Rule::boolean => Form::Literal(Literal::Boolean(text == "true")),
            Rule::string => Form::Literal(Literal::String(self.unescape(&text[1..text.len() - 1], at + 1)?)),
            Rule::enumerator => Form::Literal(Literal::Enumerator(text.trim_matches('.').to_ascii_uppercase())),
            Rule::parentheses => {
                let is_map = pair.clone().into_inner().any(|part| part.as_rule() == Rule::label);
                let mut members = self.members(pair)?;
                match members.len() {
                    _ if !is_map => Form::Parentheses(members),
                    1 => members.remove(0).form,
                    _ => return Err(self.source.mistake(members[0].at, "this has no name; name all values or none")),
                }
            }
            Rule::list => Form::List(self.members(pair)?),
            _ => {
                let mut parts = pair.into_inner();
                let name = required(&mut parts).as_str().to_owned();
                match parts.next() {
                    Some(arguments) => Form::Call(name, self.members(arguments)?),
                    None => Form::Variable(name),
                }
            }
        };
        Ok(Expression { at, form })
    }

    /// The values between brackets. Those with names become one map at the end.
    fn members(&self, pair: Pair) -> Result<Vec<Expression>> {
        let mut parts = parts(pair);
        let mut members = Vec::new();
        let mut named = Vec::new();
        let mut names = HashSet::new();
        while let Some(part) = parts.next() {
            if part.as_rule() == Rule::label {
                let name = self.name(&required(&mut part.into_inner()));
                if !names.insert(name.text.clone()) {
                    return Err(self.source.mistake(name.at, "a value has this name already; rename one"));
                }
                named.push((name, self.expression(required(&mut parts))?));
            } else if named.is_empty() {
                members.push(self.expression(part)?);
            } else {
                return Err(self.source.mistake(self.at(&part), "this follows a named value; name it too"));
            }
        }
        if let Some((first, _)) = named.first() {
            members.push(Expression { at: first.at, form: Form::Map(named) });
        }
        Ok(members)
    }

    fn unescape(&self, text: &str, at: At) -> Result<String> {
        let (mut characters, mut string) = (text.char_indices(), String::new());
        while let Some((offset, character)) = characters.next() {
            string.push(match (character == '\\').then(|| characters.next()).flatten() {
                None => character,
                Some((_, 'n')) => '\n',
                Some((_, 'r')) => '\r',
                Some((_, 't')) => '\t',
                Some((_, plain @ ('\\' | '"' | '\''))) => plain,
                Some(_) => {
                    return Err(self.source.mistake(at + offset as At, r"unknown escape; write `\\` for a backslash"));
                }
            });
        }
        Ok(string)
    }
}
