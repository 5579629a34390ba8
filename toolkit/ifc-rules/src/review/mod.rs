//! Finds the mistakes that would let a user's rule pass without a word.
//!
//! EXPRESS forgives much: a missing attribute is `?`, values of different types are unequal, and a misspelt type is
//! in no `TYPEOF`. So each expression gets a [`Domain`](domain::Domain), and what can work for none of its values is a mistake. Names
//! that mean nothing where they stand are left to the compiler.

mod calls;
mod comparisons;
mod domain;
mod expressions;
#[cfg(test)]
mod official;
mod qualifiers;
mod scopes;
mod statements;
mod strings;

use std::collections::{BTreeMap, HashSet};

use ifc_codegen::syntax::{Declaration, Offset};

use crate::mistakes::Mistakes;
use crate::program::Program;
use crate::run::grow_stack;
use crate::schema_names::SchemaNames;
use scopes::Scope;
use strings::NameUse;

struct Reviewer<'a> {
    program: &'a Program,
    names: SchemaNames<'a>,
    mistakes: &'a mut Mistakes,
    /// The file's scope, then those that are open.
    scopes: Vec<Scope<'a>>,
    /// The calls whose functions are being reviewed with their arguments, the innermost last.
    calls: Vec<calls::Call>,
    /// The expressions looked at inside calls.
    effort: usize,
    doubts: HashSet<Offset>,
    /// The strings that are used as names. They are judged last, as their variable may be assigned again.
    name_uses: BTreeMap<Offset, NameUse>,
    /// The strings whose variable is assigned again, so that it may never hold them where it is used.
    replaced: HashSet<Offset>,
}

/// Notes the mistakes, and gives the right operands of the comparisons that must be checked as they run.
pub fn declarations(program: &Program, declarations: &[Declaration], mistakes: &mut Mistakes) -> HashSet<Offset> {
    let mut reviewer = Reviewer {
        program,
        names: SchemaNames::new(program, program.schema),
        mistakes,
        scopes: vec![Scope::default()],
        calls: Vec::new(),
        effort: 0,
        doubts: HashSet::new(),
        name_uses: BTreeMap::new(),
        replaced: HashSet::new(),
    };
    grow_stack(|| {
        reviewer.announce(declarations);
        reviewer.declarations(declarations);
    });
    reviewer.judge_names();
    reviewer.doubts
}

impl Reviewer<'_> {
    /// Notes a mistake. One that only a call's arguments bring about waits for the end of that call.
    fn mistake(&mut self, at: Offset, message: impl FnOnce() -> String) {
        match self.calls.last_mut() {
            Some(call) => call.mistakes.push((at, message())),
            None => self.mistakes.add(at, message),
        }
    }
}
