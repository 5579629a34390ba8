//! Values as they lie in a model.

use super::{At, Cell, Instance, Node, Run};
use crate::schema::Type;
use crate::value::{BinaryRef, Logical, Value};

/// A value read from a model. Reading one allocates nothing. `Display` prints it as STEP text.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub enum ValueRef<'m> {
    /// `$`, or `*` on an attribute that is not derived.
    Unset,
    /// `*`: this entity derives the attribute.
    Derived,
    /// What the file holds here does not fit the attribute's type.
    Invalid(InvalidValue<'m>),
    /// An integer.
    Integer(i64),
    /// A real.
    Real(f64),
    /// A `BOOLEAN` or `LOGICAL`.
    Logical(Logical),
    /// Text, with all escapes decoded.
    String(&'m str),
    /// A bit string.
    Binary(BinaryRef<'m>),
    /// An item of an enumeration, in upper case.
    Enumerator(&'m str),
    /// A reference.
    Instance(Instance<'m>),
    /// A value in a select, with its type.
    Typed(TypedValue<'m>),
    /// An aggregate of any kind.
    List(Members<'m>),
}

/// A value that does not fit its type. It is kept and saved as it was; `Display` prints it.
#[derive(Clone, Copy)]
pub struct InvalidValue<'m>(pub(crate) At<'m>);

/// A value in a select, such as `IFCLABEL('Oak')`.
#[derive(Clone, Copy)]
pub struct TypedValue<'m> {
    pub(crate) index: u16,
    pub(crate) inner: At<'m>,
}

/// The members of an aggregate. Those of a set or bag that do not fit its type are passed over.
#[derive(Clone, Copy)]
pub struct Members<'m>(pub(crate) Run<'m>);

/// Iterates over [`Members`].
#[derive(Clone)]
pub struct MembersIter<'m> {
    run: Run<'m>,
    cells: std::slice::Iter<'m, Cell>,
}

impl<'m> At<'m> {
    #[inline]
    pub(crate) fn value(self) -> ValueRef<'m> {
        match self.node() {
            Node::Unset | Node::Star | Node::Hole => ValueRef::Unset,
            Node::Logical(value) => ValueRef::Logical(value),
            Node::Integer(value) => ValueRef::Integer(value),
            Node::Real(value) => ValueRef::Real(value),
            Node::Reference(slot) => ValueRef::Instance(self.model.at(slot)),
            Node::Enumerator(item) => ValueRef::Enumerator(item),
            Node::String(text) => ValueRef::String(text),
            Node::Binary(digits) => ValueRef::Binary(BinaryRef(digits)),
            Node::List(run) => ValueRef::List(Members(run)),
            Node::Typed(index, inner) => ValueRef::Typed(TypedValue { index, inner }),
            Node::Invalid(_) | Node::Dangling(_) | Node::Word(_) | Node::Call(..) => {
                ValueRef::Invalid(InvalidValue(self))
            }
        }
    }
}

impl<'m> TypedValue<'m> {
    /// Its type.
    pub fn ty(self) -> Type {
        self.inner.model.schema().types()[usize::from(self.index)]
    }

    pub(crate) fn schema(self) -> &'static crate::schema::Schema {
        self.inner.model.schema()
    }

    /// The name of its type, such as `IfcLabel`.
    pub fn type_name(self) -> &'static str {
        self.ty().name().unwrap_or_default()
    }

    /// The value inside.
    #[inline]
    pub fn value(self) -> ValueRef<'m> {
        self.inner.value()
    }
}

impl<'m> Members<'m> {
    /// The number of members.
    #[inline]
    pub fn len(self) -> usize {
        self.0.len()
    }

    /// Whether it has no members.
    pub fn is_empty(self) -> bool {
        self.len() == 0
    }

    /// The member at this position, counted from 0. Takes constant time, unless members are bad or were removed.
    #[inline]
    pub fn get(self, position: usize) -> Option<ValueRef<'m>> {
        match self.len() == self.0.cells.len() {
            true => Some(self.0.at(*self.0.cells.get(position)?).value()),
            false => self.iter().nth(position),
        }
    }

    /// The members in order.
    #[inline]
    pub fn iter(self) -> MembersIter<'m> {
        MembersIter { run: self.0, cells: self.0.cells.iter() }
    }
}

impl<'m> IntoIterator for Members<'m> {
    type Item = ValueRef<'m>;
    type IntoIter = MembersIter<'m>;

    fn into_iter(self) -> MembersIter<'m> {
        self.iter()
    }
}

impl<'m> Iterator for MembersIter<'m> {
    type Item = ValueRef<'m>;

    #[inline]
    fn next(&mut self) -> Option<ValueRef<'m>> {
        Some(self.run.at(*self.cells.find(|cell| !cell.is_gap())?).value())
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.cells.len().saturating_sub(self.run.cells.len() - self.run.len()), Some(self.cells.len()))
    }
}

impl DoubleEndedIterator for MembersIter<'_> {
    fn next_back(&mut self) -> Option<Self::Item> {
        Some(self.run.at(*self.cells.rfind(|cell| !cell.is_gap())?).value())
    }
}

/// The `as_` methods look through the type name of a value in a select.
impl<'m> ValueRef<'m> {
    /// Whether there is a usable value: it is not unset, derived or invalid.
    pub fn is_set(self) -> bool {
        !matches!(self, Self::Unset | Self::Derived | Self::Invalid(_))
    }

    /// The value without the type name that it has in a select.
    #[inline]
    pub fn untyped(self) -> Self {
        if let Self::Typed(typed) = self { typed.value() } else { self }
    }

    /// The value if it is an integer.
    #[inline]
    pub fn as_integer(self) -> Option<i64> {
        if let Self::Integer(value) = self.untyped() { Some(value) } else { None }
    }

    /// The value if it is a real or an integer.
    #[inline]
    pub fn as_real(self) -> Option<f64> {
        match self.untyped() {
            Self::Real(value) => Some(value),
            Self::Integer(value) => Some(value as f64),
            _ => None,
        }
    }

    /// The value if it is true or false.
    #[inline]
    pub fn as_bool(self) -> Option<bool> {
        if let Self::Logical(value) = self.untyped() { value.to_bool() } else { None }
    }

    /// The text of a string, or the name of an enumerator.
    #[inline]
    pub fn as_str(self) -> Option<&'m str> {
        if let Self::String(text) | Self::Enumerator(text) = self.untyped() { Some(text) } else { None }
    }

    /// The instance if this is a reference.
    #[inline]
    pub fn as_instance(self) -> Option<Instance<'m>> {
        if let Self::Instance(instance) = self { Some(instance) } else { None }
    }

    /// The members if this is an aggregate.
    #[inline]
    pub fn as_list(self) -> Option<Members<'m>> {
        if let Self::List(members) = self.untyped() { Some(members) } else { None }
    }

    /// The members of an aggregate, this value alone if it is another, or nothing if it is not set.
    pub fn members(self) -> impl Iterator<Item = ValueRef<'m>> + Clone {
        let list = self.as_list();
        (list.is_none() && self.is_set()).then_some(self).into_iter().chain(list.into_iter().flatten())
    }

    /// The instances among [`members`](Self::members).
    pub fn instances(self) -> impl Iterator<Item = Instance<'m>> + Clone {
        self.members().filter_map(Self::as_instance)
    }

    /// An owned copy. What is not set becomes [`Value::Unset`].
    pub fn to_value(self) -> Value {
        match self {
            Self::Unset | Self::Derived | Self::Invalid(_) => Value::Unset,
            Self::Integer(value) => value.into(),
            Self::Real(value) => value.into(),
            Self::Logical(value) => value.into(),
            Self::String(text) => text.into(),
            Self::Binary(bits) => Value::Binary(bits.into()),
            Self::Enumerator(item) => Value::enumerator(item.to_owned()),
            Self::Instance(instance) => instance.id().into(),
            Self::Typed(typed) => Value::typed(typed.type_name(), typed.value().to_value()),
            Self::List(members) => members.iter().map(Self::to_value).collect(),
        }
    }

    /// Whether writing `value` here would change nothing.
    pub(crate) fn is_same(self, value: &Value) -> bool {
        match (self, value) {
            (Self::Unset, Value::Unset) => true,
            (Self::Integer(old), Value::Integer(new)) => old == *new,
            (Self::Real(old), Value::Real(new)) => old.to_bits() == new.to_bits(),
            (Self::Integer(whole), &Value::Real(real)) | (Self::Real(real), &Value::Integer(whole)) => {
                (whole as f64).to_bits() == real.to_bits()
            }
            (Self::Logical(old), Value::Logical(new)) => old == *new,
            (Self::String(old), Value::String(new)) => old == new,
            (Self::Binary(old), Value::Binary(new)) => old == new.view(),
            (Self::Enumerator(old), Value::Enumerator(new)) => old.eq_ignore_ascii_case(new),
            (Self::Instance(old), Value::Instance(new)) => old.id() == *new,
            (Self::Typed(old), Value::Typed(name, new)) => {
                old.type_name().eq_ignore_ascii_case(name) && old.value().is_same(new)
            }
            // Outside a select the type's name is not stored.
            (_, Value::Typed(_, new)) => self.is_same(new),
            (Self::List(old), Value::List(new)) => {
                old.len() == new.len() && old.iter().zip(new).all(|(old, new)| old.is_same(new))
            }
            _ => false,
        }
    }
}
