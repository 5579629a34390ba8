//! Hashes one value by what it means, and not by how it is written.

use std::collections::HashMap;
use std::hash::{BuildHasher, Hash, Hasher, RandomState};

use crate::model::{At, Instance, Model, Node, Run};
use crate::schema::Type;

/// Keeps values of different kinds apart.
#[derive(Hash)]
enum Kind {
    Unset,
    Reference,
    Outside,
    Logical,
    Number,
    LargeInteger,
    Text,
    Word,
    Named,
    List,
}

/// What all digests of one model share.
pub(super) struct Basis<'m, 'h, S = RandomState> {
    pub hasher: &'h S,
    /// By number, the address that the file's reference section gives an instance of another file.
    addresses: HashMap<u64, &'m [u8]>,
}

impl<'m, 'h, S> Basis<'m, 'h, S> {
    pub fn new(model: &'m Model, hasher: &'h S) -> Self {
        let address = |entry: &[u8]| entry.iter().position(|&byte| byte == b'<').unwrap_or(0);
        let entries = model.layout.header.references.entries.iter().filter_map(|entry| {
            let text = &model.source.text[entry.text.clone()];
            Some((*entry.instances.first()?, &text[address(text)..]))
        });
        Self { hasher, addresses: entries.collect() }
    }
}

/// Hashes single values of one model, for merging.
#[doc(hidden)]
pub struct Digests<'m, S>(Basis<'m, 'm, S>);

impl<'m, S: BuildHasher> Digests<'m, S> {
    pub fn new(model: &'m Model, hasher: &'m S) -> Self {
        Self(Basis::new(model, hasher))
    }

    /// Adds the value at a place to `state`, with `target` for each reference. Gives `false` if it is not set.
    #[inline]
    pub fn add(&self, instance: Instance, place: usize, target: impl Fn(u32) -> u64, state: &mut impl Hasher) -> bool {
        let ty = instance.entity().attributes().get(place).map(|attribute| attribute.base);
        Digest::new(&self.0, target).add(instance.cell_in_place(place), ty, state)
    }
}

pub(super) struct Digest<'b, F, S> {
    basis: &'b Basis<'b, 'b, S>,
    /// What a reference to a slot counts as.
    target: F,
}

impl<'b, F: Fn(u32) -> u64, S: BuildHasher> Digest<'b, F, S> {
    pub fn new(basis: &'b Basis<S>, target: F) -> Self {
        Self { basis, target }
    }

    /// Adds a value of a type to `state`. Adds nothing, and gives `false`, if it is not set.
    pub fn add(&self, at: At, ty: Option<Type>, state: &mut impl Hasher) -> bool {
        match at.node() {
            Node::Unset | Node::Star | Node::Hole => return false,
            Node::Reference(slot) => (Kind::Reference, (self.target)(slot)).hash(state),
            Node::Dangling(number) => (Kind::Outside, self.basis.addresses.get(&number).ok_or(number)).hash(state),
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
            let mut state = self.basis.hasher.build_hasher();
            self.add_member(member, element, &mut state);
            state.finish()
        };
        members.iter().map(alone).fold(0, u64::wrapping_add).hash(state);
    }
}
