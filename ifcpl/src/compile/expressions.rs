//! Compiles expressions and conditions.

use super::frame::Frame;
use crate::Result;
use crate::code::{Initial, Op, Rare, Register};
use crate::source::At;
use crate::standard::{OnCollections, Standard};
use crate::syntax::{Binary, Expression, Form, Literal, Name, Step, Unary};

type Link = (Binary, At, Expression);

pub(super) fn binary(operator: Binary, to: Register, a: Register, b: Register) -> Op {
    match operator {
        Binary::Add => Op::Add { to, a, b },
        Binary::Subtract => Op::Subtract { to, a, b },
        Binary::Multiply => Op::Multiply { to, a, b },
        Binary::Divide => Op::Divide { to, a, b },
        Binary::Remainder => Op::Remainder { to, a, b },
        _ => Op::Rare(Rare::Binary { operator, to, a, b }),
    }
}

/// The `v` of `v0`.
pub(super) fn stem(name: &str) -> Option<&str> {
    name.strip_suffix(|last: char| last.is_ascii_digit())
}

impl Frame<'_, '_> {
    /// A register with the value, which must not be written to unless it is a variable's.
    pub fn operand(&mut self, expression: &Expression) -> Result<Register> {
        let at = expression.at;
        match &expression.form {
            Form::Variable(name) if !self.may_be_component(name, at)? => return self.checked(name, at),
            Form::Parentheses(members) if members.len() == 1 => return self.operand(&members[0]),
            Form::Literal(literal) => {
                if let Some(register) = self.constant(literal) {
                    return Ok(register);
                }
            }
            _ => {}
        }
        let to = self.temporary(at)?;
        self.into(expression, to).map(|()| to)
    }

    /// Only the last instruction writes `to`, so the expression may read it.
    pub fn into(&mut self, expression: &Expression, to: Register) -> Result<()> {
        self.briefly(|frame| frame.compute(expression, to))
    }

    /// Puts values in consecutive temporaries, and gives the first.
    pub fn in_a_row(&mut self, values: &[Expression]) -> Result<Register> {
        let first = self.free as Register;
        values.iter().try_for_each(|value| self.temporary(value.at).and_then(|to| self.into(value, to)))?;
        Ok(first)
    }

    fn compute(&mut self, expression: &Expression, to: Register) -> Result<()> {
        let at = expression.at;
        match &expression.form {
            Form::Literal(literal) => self.load(literal.clone(), to, at),
            Form::Variable(name) if self.may_be_component(name, at)? => {
                let (own, stem) = (self.unchecked(name, at)?, self.unchecked(stem(name).unwrap_or(name), at)?);
                let name = self.name(name);
                self.rare(Rare::Component { to, own, stem, name }, at);
            }
            Form::Variable(name) => {
                let from = self.checked(name, at)?;
                self.push(Op::Move { to, from }, at);
            }
            Form::Call(name, arguments) => self.call(name, arguments, to, at)?,
            Form::Parentheses(members) if members.len() == 1 => self.into(&members[0], to)?,
            Form::Parentheses(members) => {
                let first = self.in_a_row(members)?;
                self.rare(Rare::Vector { to, first, count: members.len() as u16 }, at);
            }
            Form::List(members) => {
                let list = self.temporary(at)?;
                self.rare(Rare::List { to: list }, at);
                for member in members {
                    let from = self.briefly(|frame| frame.operand(member))?;
                    self.rare(Rare::Append { list, from }, member.at);
                }
                self.push(Op::Move { to, from: list }, at);
            }
            Form::Map(entries) => self.map(entries, to, at)?,
            Form::Prefixed(prefixes, operand) => {
                let (mut a, between) = (self.operand(operand)?, self.temporary(at)?);
                for (position, &(operator, at)) in prefixes.iter().enumerate() {
                    let to = if position + 1 == prefixes.len() { to } else { between };
                    self.rare(Rare::Unary { operator, to, a }, at);
                    a = to;
                }
            }
            Form::Chain(_, links) if matches!(links[0].0, Binary::And | Binary::Or) => {
                let boolean = |value| Expression { at, form: Form::Literal(Literal::Boolean(value)) };
                self.choose(&[(expression, &boolean(true))], &boolean(false), to)?;
            }
            Form::Chain(first, links) => self.chain(first, links, to)?,
            Form::Choice(cases, otherwise) => {
                self.choose(
                    &cases.iter().map(|(condition, value)| (condition, value)).collect::<Vec<_>>(),
                    otherwise,
                    to,
                )?;
            }
            Form::Path(base, steps) => self.path(base, steps, to, false)?,
        }
        Ok(())
    }

    fn map(&mut self, entries: &[(Name, Expression)], to: Register, at: At) -> Result<()> {
        let [map, key] = [self.temporary(at)?, self.temporary(at)?];
        self.rare(
            Rare::Standard { function: Standard::Collections(OnCollections::Map), to: map, first: map, count: 0 },
            at,
        );
        for (name, value) in entries {
            let from = self.briefly(|frame| frame.operand(value))?;
            self.load(Literal::String(name.text.clone()), key, name.at);
            self.rare(Rare::SetIndex { a: map, index: key, from }, name.at);
        }
        self.push(Op::Move { to, from: map }, at);
        Ok(())
    }

    pub fn load(&mut self, literal: Literal, to: Register, at: At) {
        let place = self.unit.constant(Initial::Literal(literal));
        self.push(Op::Load { to, place }, at);
    }

    pub fn checked(&mut self, name: &str, at: At) -> Result<Register> {
        let variable = self.unchecked(name, at)?;
        if !self.is_sure(variable) {
            let name = self.name(name);
            self.push(Op::Check { variable, name }, at);
            self.make_sure(variable);
        }
        Ok(variable)
    }

    /// Whether a name such as `v0` may mean `v[0]`, which only the run can settle.
    fn may_be_component(&mut self, name: &str, at: At) -> Result<bool> {
        let Some(stem) = stem(name) else { return Ok(false) };
        let own = self.variable(name, at)?;
        if self.is_sure(own) && !self.is_survey {
            return Ok(false);
        }
        self.variable(stem, at)?;
        Ok(!self.is_sure(own) && (!self.layout.assigned.contains(name) || self.is_declared_component(name)))
    }

    /// Whether the name is `v0` where `vector v` is declared and `v0` is not.
    pub fn is_declared_component(&self, name: &str) -> bool {
        let declared = &self.layout.declared;
        stem(name).and_then(|stem| declared.get(stem)).is_some_and(|word| word.starts_with("vector"))
            && !declared.contains_key(name)
    }

    fn chain(&mut self, first: &Expression, links: &[Link], to: Register) -> Result<()> {
        let (mut a, between) = (self.operand(first)?, self.temporary(first.at)?);
        for (position, (operator, at, right)) in links.iter().enumerate() {
            let to = if position + 1 == links.len() { to } else { between };
            let b = self.briefly(|frame| frame.operand(right))?;
            self.push(binary(*operator, to, a, b), *at);
            a = to;
        }
        Ok(())
    }

    fn choose(&mut self, cases: &[(&Expression, &Expression)], otherwise: &Expression, to: Register) -> Result<()> {
        self.perhaps(|frame| {
            let mut ends = Vec::new();
            for (condition, value) in cases {
                let skips = frame.jump_if(condition, false)?;
                frame.perhaps(|frame| frame.into(value, to))?;
                ends.push(frame.push(Op::Jump { target: 0 }, value.at));
                frame.land(skips);
            }
            frame.into(otherwise, to).map(|()| frame.land(ends))
        })
    }

    /// With `opens`, an unset aggregate at the end becomes an empty one.
    pub fn path(&mut self, base: &Expression, steps: &[Step], to: Register, opens: bool) -> Result<()> {
        if let (Form::Variable(name), [Step::Attribute(item)]) = (&base.form, steps)
            && name.starts_with("Ifc")
            && name.ends_with("Enum")
        {
            self.unit.require_full_level(base.at, "IFC types")?;
            let first = self.temporary(base.at)?;
            self.load(Literal::Enumerator(item.text.to_ascii_uppercase()), first, item.at);
            let name = self.name(name);
            self.rare(Rare::Create { to, first, count: 1, name }, base.at);
            return Ok(());
        }
        let (mut holder, between) = (self.operand(base)?, self.temporary(base.at)?);
        for (position, step) in steps.iter().enumerate() {
            let is_last = position + 1 == steps.len();
            let (key, to) = (self.briefly(|frame| frame.key(step))?, if is_last { to } else { between });
            self.follow(step, key, holder, to, opens && is_last)?;
            holder = to;
        }
        Ok(())
    }

    pub fn follow(&mut self, step: &Step, key: Register, a: Register, to: Register, opens: bool) -> Result<()> {
        match step {
            Step::Index(index) => self.rare(Rare::Index { to, a, index: key }, index.at),
            Step::Attribute(attribute) => {
                self.unit.require_full_level(attribute.at, "attributes")?;
                let name = self.name(&attribute.text);
                self.rare(Rare::Attribute { opens, to, a, name }, attribute.at);
            }
        }
        Ok(())
    }

    /// Gives the jumps that are taken when the condition is `expect`.
    pub fn jump_if(&mut self, condition: &Expression, expect: bool) -> Result<Vec<usize>> {
        self.briefly(|frame| match &condition.form {
            Form::Parentheses(members) if members.len() == 1 => frame.jump_if(&members[0], expect),
            Form::Prefixed(prefixes, operand) if matches!(prefixes[..], [(Unary::Not, _)]) => {
                frame.jump_if(operand, !expect)
            }
            Form::Chain(first, links) if matches!(links[0].0, Binary::And | Binary::Or) => {
                frame.short_circuit(first, links, expect)
            }
            Form::Chain(left, links) if links.len() == 1 && links[0].0.is_test() => {
                let (operator, at, right) = &links[0];
                let (a, b, target) = (frame.operand(left)?, frame.operand(right)?, 0);
                let op = match operator {
                    Binary::Less => Op::JumpLess { expect, a, b, target },
                    Binary::AtMost => Op::JumpAtMost { expect, a, b, target },
                    Binary::Greater => Op::JumpLess { expect, a: b, b: a, target },
                    Binary::AtLeast => Op::JumpAtMost { expect, a: b, b: a, target },
                    _ => Op::JumpEqual { expect: expect == (*operator == Binary::Equal), a, b, target },
                };
                Ok(vec![frame.push(op, *at)])
            }
            _ => {
                let a = frame.operand(condition)?;
                Ok(vec![frame.push(Op::JumpIf { expect, a, target: 0 }, condition.at)])
            }
        })
    }

    fn short_circuit(&mut self, first: &Expression, links: &[Link], expect: bool) -> Result<Vec<usize>> {
        // The value of an operand that settles the whole.
        let settling = links[0].0 == Binary::Or;
        let mut settled = self.jump_if(first, settling)?;
        let mut jumps = self.perhaps(|frame| {
            for (_, _, operand) in &links[..links.len() - 1] {
                settled.extend(frame.jump_if(operand, settling)?);
            }
            frame.jump_if(&links[links.len() - 1].2, expect)
        })?;
        if settling == expect {
            jumps.extend(settled)
        } else {
            self.land(settled)
        }
        Ok(jumps)
    }
}
