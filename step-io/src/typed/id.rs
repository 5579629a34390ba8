use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::marker::PhantomData;

use super::{EntityType, FromValue, IsA};
use crate::{InstanceId, Value, ValueRef};

/// Names an instance of the entity `T` or of a subtype, without borrowing its model.
pub struct Id<T>(pub(crate) InstanceId, PhantomData<fn() -> T>);

impl<T> Id<T> {
    #[inline]
    pub(crate) fn new(id: InstanceId) -> Self {
        Self(id, PhantomData)
    }

    /// The same id as that of a supertype. It does not compile towards any other entity.
    #[inline]
    pub fn upcast<U: EntityType>(self) -> Id<U>
    where
        T: IsA<U>,
    {
        Id::new(self.0)
    }

    /// The number after `#` in the file.
    pub fn number(self) -> u64 {
        self.0.number()
    }
}

impl<T> From<Id<T>> for InstanceId {
    #[inline]
    fn from(id: Id<T>) -> Self {
        id.0
    }
}

impl<T> From<Id<T>> for Value {
    #[inline]
    fn from(id: Id<T>) -> Self {
        Self::Instance(id.0)
    }
}

impl<T> FromValue<'_> for Id<T> {
    #[inline]
    fn from_value(value: ValueRef<'_>) -> Option<Self> {
        Some(Self::new(value.as_instance()?.id()))
    }
}

impl<T> Clone for Id<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Id<T> {}

impl<T> PartialEq for Id<T> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<T> Eq for Id<T> {}

impl<T> PartialOrd for Id<T> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<T> Ord for Id<T> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.cmp(&other.0)
    }
}

impl<T> Hash for Id<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.hash(state);
    }
}

impl<T> fmt::Display for Id<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.0, f)
    }
}

impl<T> fmt::Debug for Id<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.0, f)
    }
}
