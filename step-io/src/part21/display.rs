//! Instances and values print as STEP text.

use std::fmt;

use super::Writer;
use crate::model::{Instance, InvalidValue, Node, ValueRef};

impl fmt::Display for Instance<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&Writer::text(|writer| writer.record(*self)))
    }
}

impl fmt::Debug for Instance<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl fmt::Display for ValueRef<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&Writer::text(|writer| match *self {
            Self::Unset => writer.node(Node::Unset),
            Self::Derived => writer.raw("*"),
            Self::Invalid(InvalidValue(at)) => writer.value(at),
            Self::Integer(value) => writer.node(Node::Integer(value)),
            Self::Real(value) => writer.node(Node::Real(value)),
            Self::Logical(value) => writer.node(Node::Logical(value)),
            Self::String(text) => writer.node(Node::String(text)),
            Self::Binary(bits) => writer.node(Node::Binary(bits.0)),
            Self::Enumerator(item) => writer.node(Node::Enumerator(item)),
            Self::Instance(instance) => writer.reference(instance.number()),
            Self::Typed(typed) => writer.node(Node::Typed(typed.index, typed.inner)),
            Self::List(members) => writer.node(Node::List(members.0)),
        }))
    }
}

impl fmt::Debug for ValueRef<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl fmt::Display for InvalidValue<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        ValueRef::Invalid(*self).fmt(f)
    }
}
