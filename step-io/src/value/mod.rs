//! Values that need no model. Those that are read from one are in the store.

mod binary;
mod global_id;
mod instance_id;
mod logical;

use std::borrow::Cow;

pub use binary::{Binary, BinaryRef};
pub use global_id::GlobalId;
pub use instance_id::InstanceId;
pub use logical::Logical;

/// A value to write into an attribute by name. It is checked against the attribute's type on the way in.
///
/// Numbers, strings, ids, options, vectors and all generated types convert with `into()`.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// `$`
    #[default]
    Unset,
    /// An integer. It is also accepted where a real belongs.
    Integer(i64),
    /// A real, which must be finite.
    Real(f64),
    /// A `BOOLEAN` or `LOGICAL`.
    Logical(Logical),
    /// Any text.
    String(String),
    /// A bit string.
    Binary(Binary),
    /// An item of an enumeration, in any case and without dots.
    Enumerator(Cow<'static, str>),
    /// A reference.
    Instance(InstanceId),
    /// A value with the name of its type, as a select needs.
    Typed(Cow<'static, str>, Box<Value>),
    /// An aggregate of any kind.
    List(Vec<Value>),
}

impl Value {
    /// An item of an enumeration.
    pub fn enumerator(item: impl Into<Cow<'static, str>>) -> Self {
        Self::Enumerator(item.into())
    }

    /// A value for a select, such as `Value::typed("IfcLabel", "Oak")`.
    pub fn typed(type_name: impl Into<Cow<'static, str>>, value: impl Into<Self>) -> Self {
        Self::Typed(type_name.into(), Box::new(value.into()))
    }
}

macro_rules! value_from {
    ($($from:ty => $variant:ident),*) => {$(
        impl From<$from> for Value {
            fn from(value: $from) -> Self {
                Self::$variant(value.into())
            }
        }
    )*};
}
value_from!(i64 => Integer, i32 => Integer, f64 => Real, bool => Logical, Logical => Logical, String => String);
value_from!(&str => String, Binary => Binary, InstanceId => Instance);

impl<T: Into<Value>> From<Option<T>> for Value {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Unset, Into::into)
    }
}

impl<T: Into<Value>> From<Vec<T>> for Value {
    fn from(members: Vec<T>) -> Self {
        members.into_iter().collect()
    }
}

impl<T: Into<Value>, const N: usize> From<[T; N]> for Value {
    fn from(members: [T; N]) -> Self {
        members.into_iter().collect()
    }
}

impl<T: Into<Value>> FromIterator<T> for Value {
    fn from_iter<I: IntoIterator<Item = T>>(members: I) -> Self {
        Self::List(members.into_iter().map(Into::into).collect())
    }
}
