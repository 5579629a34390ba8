//! Hashes one value by what it means, and not by how it is written.

use std::hash::{BuildHasher, Hash, Hasher, RandomState};

use crate::model::{At, Node, Run};
use crate::schema::Type;

/// Keeps values of different kinds apart.
#[derive(Hash)]
enum Kind {
    Unset,
    Reference,
    Logical,
    Number,
    LargeInteger,
    Text,
    Word,
    Named,
    List,
}

pub(super) struct Digest<'h, F> {
    hasher: &'h RandomState,
    /// What a reference to a slot counts as.
    target: F,
}

impl<'h, F: Fn(u32) -> u64> Digest<'h, F> {
    pub fn new(hasher: &'h RandomState, target: F) -> Self {
        Self { hasher, target }
    }

    /// Adds a value of a type to `state`. Adds nothing, and gives `false`, if it is not set.
    pub fn add(&self, at: At, ty: Option<Type>, state: &mut impl Hasher) -> bool {
        match at.node() {
            Node::Unset | Node::Star | Node::Hole => return false,
            Node::Reference(slot) => (Kind::Reference, (self.target)(slot)).hash(state),
            // Its number says nothing across files.
            Node::Dangling(_) => Kind::Reference.hash(state),
            Node::Logical(value) => (Kind::Logical, value).hash(state),
            Node::Integer(value) if value.unsigned_abs() > 1 << 53 => (Kind::LargeInteger, value).hash(state),
            Node::Integer(value) => (Kind::Number, (value as f64).to_bits()).hash(state),
            // Adding zero makes the two zeros one.
            Node::Real(value) => (Kind::Number, (value + 0.0).to_bits()).hash(state),
            Node::String(text) => (Kind::Text, text).hash(state),
            Node::Enumerator(text) | Node::Binary(text) | Node::Word(text) => (Kind::Word, text).hash(state),
            Node::Typed(index, inner) => {
                let named = at.model.schema().types()[usize::from(index)];
                (Kind::Named, named.name()).hash(state);
                self.add_member(inner, Some(named), state);
            }
            Node::Call(name, arguments) => {
                (Kind::Named, name).hash(state);
                self.add_member(arguments, None, state);
            }
            Node::Invalid(found) => self.add_member(found, ty, state),
            Node::List(members) => self.add_list(members, ty, state),
        }
        true
    }

    fn add_member(&self, at: At, ty: Option<Type>, state: &mut impl Hasher) {
        if !self.add(at, ty, state) {
            Kind::Unset.hash(state);
        }
    }

    fn add_list(&self, members: Run, ty: Option<Type>, state: &mut impl Hasher) {
        let aggregate = if let Some(Type::Aggregate(aggregate)) = ty.map(Type::base) { Some(aggregate) } else { None };
        let element = aggregate.map(|aggregate| aggregate.element);
        (Kind::List, members.iter().count()).hash(state);
        if aggregate.is_none_or(|aggregate| aggregate.is_ordered()) {
            return members.iter().for_each(|member| self.add_member(member, element, state));
        }
        let alone = |member| {
            let mut state = self.hasher.build_hasher();
            self.add_member(member, element, &mut state);
            state.finish()
        };
        members.iter().map(alone).fold(0, u64::wrapping_add).hash(state);
    }
}
