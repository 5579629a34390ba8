//! Builds statements and functions from pairs.

use super::parser::{Pair, Reader, Rule, parts, required};
use super::{Assignment, Binary, EachLoop, Expression, Form, Function, Literal, Name, Statement};
use crate::Result;

impl Reader<'_> {
    /// Appends what a pair stands for. Variables belong to their function, so a block needs no node.
    pub fn statement(&mut self, pair: Pair, is_top_level: bool, to: &mut Vec<Statement>) -> Result<()> {
        let (at, rule) = (self.at(&pair), pair.as_rule());
        let mut parts = parts(pair);
        match rule {
            Rule::block => parts.try_for_each(|part| self.statement(part, is_top_level, to))?,
            Rule::import | Rule::function if !is_top_level => {
                return Err(self.source.mistake(at, "`func` and `import` belong at the top level; move this there"));
            }
            Rule::si_units if !is_top_level => {
                return Err(self.source.mistake(at, "`units` belongs at the top level; move it there"));
            }
            Rule::si_units => self.module.si_units = Some(at),
            Rule::import => {
                let Name { text, at } = self.name(&required(&mut parts));
                self.module.imports.push(Name { text: text.trim_matches('"').to_owned(), at });
            }
            Rule::function => {
                let (name, mut rest) = (self.name(&required(&mut parts)), parts.collect::<Vec<_>>());
                let body = self.body(rest.pop())?;
                let names = rest.into_iter().filter_map(|parameter| parameter.into_inner().next_back());
                let parameters = names.map(|name| self.name(&name)).collect();
                self.module.functions.push(Function { name, parameters, body });
            }
            Rule::branches => {
                let (mut branches, mut otherwise) = (Vec::new(), Vec::new());
                for part in parts {
                    if part.as_rule() == Rule::branch {
                        let mut parts = self::parts(part);
                        branches.push((self.expression(required(&mut parts))?, self.body(parts)?));
                    } else {
                        self.statement(part, false, &mut otherwise)?;
                    }
                }
                to.push(Statement::Branches(branches, otherwise));
            }
            Rule::while_loop => {
                let condition = Some(self.expression(required(&mut parts))?);
                to.push(Statement::Loop { at, condition, step: Vec::new(), body: self.body(parts)? });
            }
            Rule::each_loop => {
                let mut names = self::parts(required(&mut parts)).filter(|part| part.as_rule() == Rule::name);
                let first = self.name(&required(&mut names));
                let (key, member) = match names.next() {
                    Some(second) => (Some(first), self.name(&second)),
                    None => (None, first),
                };
                let source = self.expression(required(&mut parts))?;
                to.push(Statement::Each(Box::new(EachLoop { key, member, source, body: self.body(parts)? })));
            }
            Rule::for_loop => {
                let mut clause = || parts.by_ref().take_while(|part| part.as_rule() != Rule::semicolon).last();
                let (start, condition) = (clause(), clause());
                to.extend(self.body(start)?);
                let condition = condition.map(|condition| self.expression(condition)).transpose()?;
                let step = self.body(parts.next().into_iter().flat_map(Pair::into_inner))?;
                to.push(Statement::Loop { at, condition, step, body: self.body(parts)? });
            }
            Rule::return_statement => {
                let values = match parts.next().map(|value| self.expression(value)).transpose()? {
                    Some(Expression { form: Form::Parentheses(values), .. }) => values,
                    value => value.into_iter().collect(),
                };
                to.push(Statement::Return(at, values));
            }
            Rule::BREAK => to.push(Statement::Break(at)),
            Rule::CONTINUE => to.push(Statement::Continue(at)),
            Rule::action => to.push(self.action(parts.collect())?),
            _ => {}
        }
        Ok(())
    }

    fn body<'a>(&mut self, pairs: impl IntoIterator<Item = Pair<'a>>) -> Result<Vec<Statement>> {
        let mut body = Vec::new();
        pairs.into_iter().try_for_each(|pair| self.statement(pair, false, &mut body)).map(|()| body)
    }

    fn action(&self, mut pairs: Vec<Pair>) -> Result<Statement> {
        if pairs[0].as_rule() == Rule::increment {
            pairs.reverse();
        }
        let mut pairs = pairs.into_iter();
        let first = required(&mut pairs);
        let (declared_as, target) = if first.as_rule() == Rule::declaration {
            pairs = parts(first).collect::<Vec<_>>().into_iter();
            let (word, name) = (required(&mut pairs), self.name(&required(&mut pairs)));
            (Some(word.as_str().to_owned()), Expression { at: name.at, form: Form::Variable(name.text) })
        } else {
            (None, self.expression(first)?)
        };
        let Some(sign) = pairs.next() else {
            return match target.form {
                Form::Call(..) => Ok(Statement::Call(target)),
                _ => Err(self.source.mistake(target.at, "this value is not used; assign it or return it")),
            };
        };
        let (at, spelling) = (self.at(&sign), sign.as_str());
        let value = match pairs.next() {
            Some(value) => self.expression(value)?,
            None => Expression { at, form: Form::Literal(Literal::Integer(1)) },
        };
        let operator = Binary::spelled(&spelling[..spelling.len() - 1]);
        Ok(Statement::Assign(Box::new(Assignment { at, declared_as, target, operator, value })))
    }
}
