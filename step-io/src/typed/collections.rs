//! Typed aggregates, inverses and extents.

use std::fmt;
use std::marker::PhantomData;

use super::{FromValue, View};
use crate::{Instances, Members, MembersIter, Referrers, ValueRef};

/// A borrowed list, set, bag or array.
pub struct List<'m, T>(Members<'m>, PhantomData<fn() -> T>);

/// Iterates over a [`List`].
pub struct ListIter<'m, T>(MembersIter<'m>, PhantomData<fn() -> T>);

/// The instances in an inverse attribute, as typed views.
#[derive(Clone)]
pub struct Inverse<'m, V>(pub(super) Referrers<'m>, pub(super) PhantomData<fn() -> V>);

/// The instances of an entity and its subtypes, as typed views.
#[derive(Clone)]
pub struct All<'m, V>(pub(super) Instances<'m>, pub(super) PhantomData<fn() -> V>);

impl<'m, T: FromValue<'m>> List<'m, T> {
    /// The number of members.
    pub fn len(self) -> usize {
        self.0.len()
    }

    /// Whether it has no members.
    pub fn is_empty(self) -> bool {
        self.0.is_empty()
    }

    /// The member at this position, counted from 0.
    #[inline]
    pub fn get(self, position: usize) -> Option<T> {
        T::from_value(self.0.get(position)?)
    }

    /// The first member.
    pub fn first(self) -> Option<T> {
        self.iter().next()
    }

    /// The members in order.
    #[inline]
    pub fn iter(self) -> ListIter<'m, T> {
        ListIter(self.0.iter(), PhantomData)
    }

    /// Collects the members.
    pub fn to_vec(self) -> Vec<T> {
        self.iter().collect()
    }
}

impl<'m, T> FromValue<'m> for List<'m, T> {
    #[inline]
    fn from_value(value: ValueRef<'m>) -> Option<Self> {
        Some(Self(value.as_list()?, PhantomData))
    }
}

impl<T> Clone for List<'_, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for List<'_, T> {}

impl<'m, T: FromValue<'m> + PartialEq> PartialEq for List<'m, T> {
    fn eq(&self, other: &Self) -> bool {
        self.iter().eq(other.iter())
    }
}

impl<T> fmt::Debug for List<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.0).finish()
    }
}

impl<'m, T: FromValue<'m>> IntoIterator for List<'m, T> {
    type Item = T;
    type IntoIter = ListIter<'m, T>;

    fn into_iter(self) -> ListIter<'m, T> {
        self.iter()
    }
}

impl<T> Clone for ListIter<'_, T> {
    fn clone(&self) -> Self {
        Self(self.0.clone(), PhantomData)
    }
}

impl<'m, T: FromValue<'m>> Iterator for ListIter<'m, T> {
    type Item = T;

    #[inline]
    fn next(&mut self) -> Option<T> {
        self.0.find_map(T::from_value)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (0, self.0.size_hint().1)
    }
}

impl<'m, T: FromValue<'m>> DoubleEndedIterator for ListIter<'m, T> {
    fn next_back(&mut self) -> Option<T> {
        self.0.by_ref().rev().find_map(T::from_value)
    }
}

impl<'m, V: View<'m>> Iterator for Inverse<'m, V> {
    type Item = V;

    #[inline]
    fn next(&mut self) -> Option<V> {
        self.0.next().map(V::wrap)
    }
}

impl<'m, V: View<'m>> Iterator for All<'m, V> {
    type Item = V;

    #[inline]
    fn next(&mut self) -> Option<V> {
        self.0.next().map(V::wrap)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.0.size_hint()
    }
}

impl<'m, V: View<'m>> DoubleEndedIterator for All<'m, V> {
    fn next_back(&mut self) -> Option<V> {
        self.0.next_back().map(V::wrap)
    }
}

impl<'m, V: View<'m>> ExactSizeIterator for All<'m, V> {}
