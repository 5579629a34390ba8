//! Compiles loops.

use super::frame::{Exits, Frame};
use crate::Result;
use crate::builtin::Builtin;
use crate::code::{Op, Rare, Register};
use crate::source::At;
use crate::standard::{OnCollections, Standard};
use crate::syntax::{EachLoop, Expression, Literal, Name, Statement};

impl Frame<'_, '_> {
    /// The condition is compiled before the loop and at its end, so that a round takes one jump.
    pub fn repeat(
        &mut self,
        at: At,
        condition: Option<&Expression>,
        step: &[Statement],
        body: &[Statement],
    ) -> Result<()> {
        let skips = condition.map(|condition| self.jump_if(condition, false)).transpose()?;
        let start = self.here();
        self.loops.push(Exits::default());
        self.perhaps(|frame| frame.statements(body))?;
        let Exits { breaks, continues } = self.loops.pop().unwrap_or_default();
        self.land(continues);
        let again = self.perhaps(|frame| {
            frame.statements(step)?;
            condition.map(|condition| frame.jump_if(condition, true)).transpose()
        })?;
        let again = again.unwrap_or_else(|| vec![self.push(Op::Jump { target: 0 }, at)]);
        self.aim(again, start);
        self.fuse_step(start);
        self.land(breaks.into_iter().chain(skips.into_iter().flatten()));
        Ok(())
    }

    /// Joins the `i = i + 1` and `i < n` at the end of a loop.
    fn fuse_step(&mut self, start: usize) {
        if let [.., add, jump] = &mut self.unit.code.ops[start..]
            && let Op::Add { to: counter, a: from, b: by } = *add
            && let Op::JumpLess { expect: true, a, b: limit, target }
            | Op::JumpAtMost { expect: true, a, b: limit, target } = *jump
            && from == counter
            && a == counter
            && limit != counter
        {
            *add = Op::Step { inclusive: matches!(jump, Op::JumpAtMost { .. }), counter, by, limit, target };
        }
    }

    /// The loop runs over copies of the keys and members, so its body may change the collection.
    pub fn each(&mut self, each: &EachLoop) -> Result<()> {
        let at = each.source.at;
        let source = self.operand(&each.source)?;
        let parts: Vec<(&Name, OnCollections)> = match &each.key {
            Some(key) => vec![(key, OnCollections::Keys), (&each.member, OnCollections::Values)],
            None => vec![(&each.member, OnCollections::Members)],
        };
        let mut copies = Vec::new();
        for &(name, part) in &parts {
            self.layout.assigned.insert(name.text.clone());
            copies.push((self.variable(&name.text, name.at)?, self.copy_of(part, source, at)?));
        }
        self.count_through(copies[0].1, at, |frame, index| {
            for &(variable, copy) in &copies {
                frame.rare(Rare::Index { to: variable, a: copy, index }, at);
                frame.make_sure(variable);
            }
            frame.statements(&each.body)
        })
    }

    pub fn copy_of(&mut self, part: OnCollections, source: Register, at: At) -> Result<Register> {
        let to = self.temporary(at)?;
        self.rare(Rare::Standard { function: Standard::Collections(part), to, first: source, count: 1 }, at);
        Ok(to)
    }

    /// Repeats `body` for each index of a collection that does not change. It gets the index's register.
    pub fn count_through(
        &mut self,
        collection: Register,
        at: At,
        body: impl FnOnce(&mut Self, Register) -> Result<()>,
    ) -> Result<()> {
        let [index, one, limit] = [self.temporary(at)?, self.temporary(at)?, self.temporary(at)?];
        self.load(Literal::Integer(0), index, at);
        self.load(Literal::Integer(1), one, at);
        self.rare(Rare::Builtin { builtin: Builtin::Count, to: limit, first: collection, count: 1 }, at);
        let skip = self.push(Op::JumpLess { expect: false, a: index, b: limit, target: 0 }, at);
        let start = self.here();
        self.loops.push(Exits::default());
        self.perhaps(|frame| body(frame, index))?;
        let Exits { breaks, continues } = self.loops.pop().unwrap_or_default();
        self.land(continues);
        self.push(Op::Add { to: index, a: index, b: one }, at);
        self.push(Op::JumpLess { expect: true, a: index, b: limit, target: start as u32 }, at);
        self.fuse_step(start);
        self.land(breaks.into_iter().chain([skip]));
        Ok(())
    }
}
