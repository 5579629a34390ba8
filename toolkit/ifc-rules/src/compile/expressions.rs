//! Expressions (clause 12).

use ifc_codegen::syntax::{Expression, ExpressionKind, Name, Offset, Operator, Qualifier, UnaryOperator};
use step_io::Logical;
use step_io::schema::{AggregateKind, Attribute, Entity, Type};

use super::names::enumerator;
use super::{Compiler, code};
use crate::program::{Code, Global, Key};
use crate::run::operands::{self, Site, UserSite};
use crate::run::{Fault, Machine, Outcome, Value, aggregates, arithmetic, builtins, compare, construct, grow_stack};
use crate::schema_names::{Author, SchemaNames};

pub(super) enum Step {
    Attribute(usize),
    Group(&'static Entity),
    Index(Code, Option<Code>),
    Mistake(Code),
}

/// An operator of a chain, with its right operand.
struct Link {
    operator: Operator,
    right: Code,
    /// `None` if the operands need no preparation.
    site: Option<Site>,
}

impl Link {
    #[inline]
    fn apply<'m>(&self, machine: &mut Machine<'m>, left: Value<'m>) -> Outcome<Value<'m>> {
        match &self.site {
            None => binary(machine, self.operator, left, &self.right),
            Some(site) => self.apply_prepared(machine, left, site),
        }
    }

    #[inline(never)]
    fn apply_prepared<'m>(&self, machine: &mut Machine<'m>, mut left: Value<'m>, site: &Site) -> Outcome<Value<'m>> {
        let mut right = (self.right)(machine)?;
        site.prepare(machine, self.operator, &mut left, &mut right)?;
        match self.operator {
            Operator::Times | Operator::Minus => arithmetic::apply(machine, self.operator, left, right),
            _ => compare::relation(machine, self.operator, &left, &right).map(Value::from),
        }
    }
}

pub(super) fn evaluate_all<'m>(machine: &mut Machine<'m>, all: &[Code]) -> Outcome<Vec<Value<'m>>> {
    all.iter().map(|code| code(machine)).collect()
}

/// The value of a string literal, or of several joined by `+`.
pub(crate) fn constant_string(expression: &Expression) -> Option<String> {
    match &expression.kind {
        ExpressionKind::String(text) => Some(text.clone()),
        ExpressionKind::Chain(first, rest) => {
            let rest =
                rest.iter().map(|(operator, part)| constant_string(part).filter(|_| *operator == Operator::Plus));
            [constant_string(first)].into_iter().chain(rest).collect()
        }
        _ => None,
    }
}

/// The argument, if this is a call of the named built-in function of one argument.
pub(super) fn argument_of<'a>(function: &str, expression: &'a Expression) -> Option<&'a Expression> {
    match &expression.kind {
        ExpressionKind::Call(name, arguments) if name.is(function) && arguments.len() == 1 => arguments.first(),
        _ => None,
    }
}

impl Compiler<'_> {
    pub(super) fn expression(&mut self, expression: &Expression) -> Code {
        grow_stack(|| self.expression_here(expression))
    }

    fn expression_here(&mut self, expression: &Expression) -> Code {
        if let Some(text) = constant_string(expression) {
            let index = self.program.strings.len();
            self.program.strings.push(text);
            return code(move |machine| Ok(Value::String(&machine.program.strings[index], None)));
        }
        match &expression.kind {
            ExpressionKind::Indeterminate | ExpressionKind::String(_) => code(|_| Ok(Value::Indeterminate)),
            &ExpressionKind::Integer(value) => code(move |_| Ok(Value::integer(value))),
            &ExpressionKind::Real(value) => code(move |_| Ok(Value::Real(value, None))),
            ExpressionKind::Binary(bits) => {
                let bits = bits.clone();
                code(move |_| Ok(Value::Binary(bits.as_str().into(), None)))
            }
            ExpressionKind::Name(name) => self.name(name),
            ExpressionKind::Call(name, arguments) => self.call(name, arguments),
            ExpressionKind::Qualified(base, qualifiers) => self.qualified(base, qualifiers),
            ExpressionKind::Unary(operators, operand) => self.unary(operators.clone(), operand),
            ExpressionKind::Chain(first, rest) => self.chain(first, rest),
            ExpressionKind::Aggregate(elements) => self.initializer(elements),
            &ExpressionKind::Interval(ref operands, [below, above]) => {
                let [low, item, high] = operands.each_ref().map(|operand| self.expression(operand));
                code(move |machine| {
                    let values = [low(machine)?, item(machine)?, high(machine)?];
                    if values.iter().any(Value::is_indeterminate) {
                        return Ok(Logical::Unknown.into());
                    }
                    let [low, item, high] = &values;
                    Ok(compare::relation(machine, below, low, item)?
                        .min(compare::relation(machine, above, item, high)?)
                        .into())
                })
            }
            ExpressionKind::Query { variable, source, condition } => self.query(variable, source, condition),
        }
    }

    fn unary(&mut self, operators: Vec<UnaryOperator>, operand: &Expression) -> Code {
        let operand = self.expression(operand);
        code(move |machine| {
            operators.iter().try_rfold(operand(machine)?, |value, operator| match operator {
                UnaryOperator::Not => Ok(compare::not(value.to_logical()?).into()),
                UnaryOperator::Minus => arithmetic::apply(machine, Operator::Minus, Value::integer(0), value),
                UnaryOperator::Plus => Ok(value),
            })
        })
    }

    fn chain(&mut self, first: &Expression, rest: &[(Operator, Expression)]) -> Code {
        // By far the most common test, and it needs no set of names.
        if let [(Operator::In, right)] = rest
            && let Some(Type::Entity(entity)) = constant_string(first).and_then(|text| self.type_in_string(&text))
            && let Some(operand) = argument_of("typeof", right)
        {
            let operand = self.expression(operand);
            return code(move |machine| Ok(operand(machine)?.is_a(entity).into()));
        }
        let first = self.expression(first);
        let link = |(operator, operand): &(Operator, Expression)| Link {
            operator: *operator,
            right: self.expression(operand),
            site: self.needs_preparation(*operator, operand).then(|| self.site(operand.at)),
        };
        let links: Vec<Link> = rest.iter().map(link).collect();
        code(move |machine| links.iter().try_fold(first(machine)?, |left, link| link.apply(machine, left)))
    }

    fn needs_preparation(&self, operator: Operator, right: &Expression) -> bool {
        use Operator::*;
        let is_number = matches!(right.kind, ExpressionKind::Integer(_) | ExpressionKind::Real(_));
        let compares = !matches!(operator, And | Or | Xor | Power | Divide | Div | Mod | Combine | Plus);
        compares && (self.own.is_some() || !is_number)
    }

    fn type_in_string(&self, text: &str) -> Option<Type> {
        let author = if self.own.is_some() { Author::User } else { Author::Schema };
        SchemaNames::new(self.program, self.program.schema).type_of_this_schema(text, author)
    }

    pub(super) fn site(&self, at: Offset) -> Site {
        match &self.own {
            Some(own) => Site::User(UserSite { source: own.source.clone(), at, is_doubtful: own.doubts.contains(&at) }),
            None => Site::Schema,
        }
    }

    fn initializer(&mut self, elements: &[(Expression, Option<Expression>)]) -> Code {
        let elements: Vec<(Code, Option<Code>)> = elements
            .iter()
            .map(|(element, count)| (self.expression(element), count.as_ref().map(|it| self.expression(it))))
            .collect();
        code(move |machine| {
            let mut members = Vec::with_capacity(elements.len());
            for (element, count) in &elements {
                let (element, count) =
                    (element(machine)?, count.as_ref().map_or(Ok(Some(1)), |count| count(machine)?.to_integer())?);
                let Some(count) = count else { return Ok(Value::Indeterminate) };
                let count = usize::try_from(count)
                    .map_err(|_| Fault::new("a member is repeated a negative number of times"))?;
                machine.spend(count)?;
                members.extend(std::iter::repeat_n(element, count));
            }
            Value::aggregate(None, members)
        })
    }

    fn query(&mut self, variable: &Name, source: &Expression, condition: &Expression) -> Code {
        let source = self.expression(source);
        let (condition, slot) = self.with_variable(variable, |compiler| compiler.expression(condition));
        code(move |machine| {
            let source = source(machine)?;
            let Some(members) = source.to_aggregate()? else { return Ok(Value::Indeterminate) };
            machine.spend(members.len())?;
            let mut chosen = Vec::new();
            for member in members.iter() {
                *machine.variable(slot) = member;
                if !machine.variable(slot).is_indeterminate() && condition(machine)?.to_logical()? == Logical::True {
                    chosen.push(std::mem::take(machine.variable(slot)));
                } else if members.kind == Some(AggregateKind::Array) {
                    chosen.push(Value::Indeterminate);
                }
            }
            aggregates::queried(members, chosen)
        })
    }

    fn qualified(&mut self, base: &Expression, qualifiers: &[Qualifier]) -> Code {
        if let (ExpressionKind::Name(name), [Qualifier::Attribute(item)]) = (&base.kind, qualifiers)
            && !self.is_local(name)
            && let Some(Global::Type(ty)) = self.global(name)
        {
            return enumerator(ty, item).unwrap_or_else(|| {
                self.mistake(item, format!("{ty} has no item `{}`; check the spelling", item.text))
            });
        }
        let (base, steps) = (self.expression(base), self.steps(qualifiers));
        code(move |machine| {
            steps.iter().try_fold(base(machine)?, |value, step| match step {
                Step::Attribute(key) => machine.attribute(&value, *key),
                Step::Group(entity) => Ok(if value.is_a(entity) { value } else { Value::Indeterminate }),
                Step::Index(first, last) => {
                    let first = first(machine)?.to_integer()?;
                    match (first, last.as_ref().map(|last| last(machine)?.to_integer()).transpose()?) {
                        (None, _) | (_, Some(None)) => Ok(Value::Indeterminate),
                        (Some(first), last) => arithmetic::index(machine, &value, first, last.flatten()),
                    }
                }
                Step::Mistake(fail) => fail(machine),
            })
        })
    }

    pub(super) fn steps(&mut self, qualifiers: &[Qualifier]) -> Vec<Step> {
        let mut group = None;
        let step = |qualifier: &Qualifier| match (qualifier, group.take()) {
            (Qualifier::Group(name), _) => {
                group = self.entity_named(name);
                group.map_or_else(
                    || Step::Mistake(self.mistake(name, format!("`{}` is no entity; check the spelling", name.text))),
                    Step::Group,
                )
            }
            (Qualifier::Attribute(name), group) => match group.and_then(|group| self.key_in(group, name)) {
                Some(key) => Step::Attribute(key),
                None => Step::Attribute(self.key(Key::Name(name.key()))),
            },
            (Qualifier::Index(first, last), _) => {
                Step::Index(self.expression(first), last.as_ref().map(|last| self.expression(last)))
            }
        };
        qualifiers.iter().map(step).collect()
    }

    pub(super) fn call(&mut self, name: &Name, arguments: &[Expression]) -> Code {
        let mut arguments: Vec<Code> = arguments.iter().map(|argument| self.expression(argument)).collect();
        let expected =
            match (builtins::unary(&name.key()), builtins::binary(&name.key()), self.global(name), arguments.len()) {
                (Some(function), _, _, 1) => {
                    let argument = arguments.remove(0);
                    return code(move |machine| argument(machine).and_then(|value| function(machine, value)));
                }
                (_, Some(function), _, 2) => {
                    let site = self.site(name.at);
                    let prepare = operands::for_function(&name.key());
                    return code(move |machine| {
                        let mut first = arguments[0](machine)?;
                        let mut second = arguments[1](machine)?;
                        prepare(&site, machine, &mut first, &mut second)?;
                        function(machine, first, second)
                    });
                }
                (Some(_), ..) => 1,
                (_, Some(_), ..) => 2,
                (_, _, Some(Global::Routine(routine, parameters)), count) if count == parameters.len() => {
                    return code(move |machine| {
                        arguments
                            .iter()
                            .try_for_each(|argument| argument(machine).map(|value| machine.stack.push(value)))?;
                        machine.call(routine, count, |_| {})
                    });
                }
                (_, _, Some(Global::Routine(_, parameters)), _) => parameters.len(),
                (_, _, Some(Global::Type(Type::Entity(entity))), count) => {
                    let all: Vec<&Attribute> = entity.attributes().iter().collect();
                    let own: Vec<&Attribute> =
                        all.iter().copied().filter(|it| it.declared_by().index() == entity.index()).collect();
                    let expected = own.len();
                    // The standard's form takes an entity's own attributes. Schemas also pass them all.
                    if let Some(attributes) = [own, all].into_iter().find(|attributes| attributes.len() == count) {
                        return code(move |machine| {
                            construct::build(entity, &attributes, evaluate_all(machine, &arguments)?)
                        });
                    }
                    expected
                }
                _ => {
                    return self.mistake(name, format!("`{}` is no function or entity; check the spelling", name.text));
                }
            };
        self.mistake(
            name,
            format!("`{}` takes {expected} arguments, not {}; correct the call", name.text, arguments.len()),
        )
    }
}

#[inline]
fn binary<'m>(machine: &mut Machine<'m>, operator: Operator, left: Value<'m>, right: &Code) -> Outcome<Value<'m>> {
    use Operator::*;
    let logical = match operator {
        // Expressions have no effects, so an operand that cannot change the result is left alone.
        And => match left.to_logical()? {
            Logical::False => Logical::False,
            left => left.min(right(machine)?.to_logical()?),
        },
        Or => match left.to_logical()? {
            Logical::True => Logical::True,
            left => left.max(right(machine)?.to_logical()?),
        },
        Xor => left
            .to_logical()?
            .to_bool()
            .zip(right(machine)?.to_logical()?.to_bool())
            .map_or(Logical::Unknown, |(a, b)| (a != b).into()),
        Power | Times | Divide | Div | Mod | Combine | Plus | Minus => {
            return right(machine).and_then(|right| arithmetic::apply(machine, operator, left, right));
        }
        _ => right(machine).and_then(|right| compare::relation(machine, operator, &left, &right))?,
    };
    Ok(logical.into())
}
