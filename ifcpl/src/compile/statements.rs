//! Compiles statements.

use super::expressions::{binary, stem};
use super::frame::Frame;
use crate::Result;
use crate::code::{Op, Rare, Register};
use crate::source::At;
use crate::syntax::{Assignment, Expression, Form, Statement, Step};

impl Frame<'_, '_> {
    pub fn statements(&mut self, statements: &[Statement]) -> Result<()> {
        statements.iter().try_for_each(|statement| self.briefly(|frame| frame.statement(statement)))
    }

    fn statement(&mut self, statement: &Statement) -> Result<()> {
        match statement {
            Statement::Assign(assignment) => match &assignment.target.form {
                Form::Variable(name) => self.assign_variable(name, assignment),
                Form::Path(base, steps) => self.assign_path(base, steps, assignment),
                _ => Err(self.unit.mistake(assignment.target.at, "assign to a variable, a member or an attribute")),
            },
            Statement::Call(call) => self.require_effect(call).and_then(|()| self.operand(call)).map(drop),
            Statement::Branches(branches, otherwise) => self.branches(branches, otherwise),
            Statement::Loop { at, condition, step, body } => self.repeat(*at, condition.as_ref(), step, body),
            Statement::Each(each) => self.each(each),
            &Statement::Break(at) | &Statement::Continue(at) => {
                let jump = self.push(Op::Jump { target: 0 }, at);
                let Some(exits) = self.loops.last_mut() else {
                    return Err(self.unit.mistake(at, "this is outside any loop; use `return` to stop"));
                };
                if matches!(statement, Statement::Break(_)) { &mut exits.breaks } else { &mut exits.continues }
                    .push(jump);
                Ok(())
            }
            Statement::Return(at, values) => self.finish(*at, values),
        }
    }

    fn branches(&mut self, branches: &[(Expression, Vec<Statement>)], otherwise: &[Statement]) -> Result<()> {
        let mut ends = Vec::new();
        let mut branch = |frame: &mut Self, position: usize| -> Result<()> {
            let (condition, body) = &branches[position];
            let skips = frame.jump_if(condition, false)?;
            frame.perhaps(|frame| frame.statements(body))?;
            if position + 1 < branches.len() || !otherwise.is_empty() {
                ends.push(frame.push(Op::Jump { target: 0 }, condition.at));
            }
            frame.land(skips);
            Ok(())
        };
        branch(self, 0)?;
        self.perhaps(|frame| {
            (1..branches.len()).try_for_each(|position| branch(frame, position))?;
            frame.statements(otherwise)
        })?;
        self.land(ends);
        Ok(())
    }

    fn finish(&mut self, at: At, values: &[Expression]) -> Result<()> {
        let op = match values {
            [value] => Op::Return { from: self.operand(value)? },
            _ => Op::ReturnMany { first: self.in_a_row(values)?, count: values.len() as u16 },
        };
        let op = self.push(op, at) as u32;
        if !self.is_survey {
            let name = |value: &Expression| if let Form::Variable(it) = &value.form { Some(it.clone()) } else { None };
            self.unit.code.returned.insert(op, values.iter().map(name).collect());
        }
        Ok(())
    }

    fn assign_variable(&mut self, name: &str, assignment: &Assignment) -> Result<()> {
        let Assignment { at, declared_as, target, operator, value } = assignment;
        self.layout.assigned.insert(name.to_owned());
        self.layout.declared.extend(declared_as.clone().map(|word| (name.to_owned(), word)));
        let own = self.variable(name, target.at)?;
        let vector = stem(name).filter(|_| self.is_declared_component(name) && !self.is_sure(own));
        let to = if vector.is_some() { self.temporary(*at)? } else { own };
        match *operator {
            Some(operator) => {
                let (a, b) = (self.operand(target)?, self.operand(value)?);
                self.push(binary(operator, to, a, b), *at);
            }
            None => self.into(value, to)?,
        }
        match vector {
            Some(stem) => {
                let (own, stem, name) = (self.unchecked(name, *at)?, self.unchecked(stem, *at)?, self.name(name));
                self.rare(Rare::SetComponent { own, stem, from: to, name }, *at);
            }
            None => self.make_sure(own),
        }
        Ok(())
    }

    fn assign_path(&mut self, base: &Expression, steps: &[Step], assignment: &Assignment) -> Result<()> {
        let Assignment { at, operator, value, .. } = assignment;
        let Some((last, way)) = steps.split_last() else { return Ok(()) };
        let (mut holder, mut outer) = (self.operand(base)?, None);
        let (inner, spare) = (self.temporary(*at)?, self.temporary(*at)?);
        for (position, step) in way.iter().enumerate() {
            // The holder of the last step but one must outlive it, in case a vector has to be put back.
            let to = if position % 2 == 0 { inner } else { spare };
            let key = self.key(step)?;
            outer = matches!(step, Step::Index(_)).then_some((holder, key));
            self.follow(step, key, holder, to, false)?;
            holder = to;
        }
        let key = self.key(last)?;
        let mut from = self.operand(value)?;
        if let Some(operator) = *operator {
            let old = self.temporary(*at)?;
            self.follow(last, key, holder, old, false)?;
            self.push(binary(operator, old, old, from), *at);
            from = old;
        }
        match last {
            Step::Attribute(name) => {
                self.unit.require_full_level(name.at, "attributes")?;
                let op = Rare::SetAttribute { a: holder, from, name: self.name(&name.text) };
                self.rare(op, name.at);
            }
            Step::Index(index) => {
                self.rare(Rare::SetIndex { a: holder, index: key, from }, index.at);
                outer.into_iter().for_each(|(a, index)| self.rare(Rare::PutBack { a, index, from: holder }, *at));
            }
        }
        Ok(())
    }

    /// The register of a step's index. An attribute has none, and gets a placeholder.
    pub fn key(&mut self, step: &Step) -> Result<Register> {
        if let Step::Index(index) = step { self.operand(index) } else { Ok(0) }
    }
}
