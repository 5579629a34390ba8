//! The types that attributes have.

use std::fmt;
use std::sync::OnceLock;

use super::{BitSet, Entity, Keywords};

/// An EXPRESS data type. `Display` spells it as EXPRESS does.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub enum Type {
    /// `INTEGER`
    Integer,
    /// `REAL`
    Real,
    /// `NUMBER`: an integer or a real.
    Number,
    /// `BOOLEAN`
    Boolean,
    /// `LOGICAL`
    Logical,
    /// `STRING`
    String(Width),
    /// `BINARY`
    Binary(Width),
    /// A reference to an instance of this entity or of a subtype.
    Entity(&'static Entity),
    /// A named type that rests on another.
    Defined(&'static DefinedType),
    /// `ENUMERATION`
    Enumeration(&'static Enumeration),
    /// `SELECT`
    Select(&'static Select),
    /// `LIST`, `SET`, `BAG` or `ARRAY`
    Aggregate(&'static Aggregate),
}

/// How many characters a string, or how many bits a binary, may have.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Width {
    /// The most, if the schema says.
    pub limit: Option<u32>,
    /// Whether it must have exactly that many.
    pub fixed: bool,
}

impl Width {
    /// Whether a value of this length fits.
    pub fn allows(self, len: usize) -> bool {
        self.limit.is_none_or(|limit| if self.fixed { len == limit as usize } else { len <= limit as usize })
    }
}

/// A type such as `TYPE IfcLabel = STRING(255)`.
pub struct DefinedType {
    pub(super) name: &'static str,
    pub(super) index: u16,
    pub(super) underlying: OnceLock<Type>,
}

impl DefinedType {
    /// Its name.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// The type after `=`, which may be another defined type.
    #[inline]
    pub fn underlying(&self) -> Type {
        self.underlying.get().copied().unwrap_or(Type::Logical)
    }
}

/// An `ENUMERATION` type.
pub struct Enumeration {
    pub(super) name: &'static str,
    pub(crate) index: u16,
    pub(super) items: Vec<&'static str>,
    pub(crate) keywords: Keywords,
}

impl Enumeration {
    /// Its name.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// Its items, in upper case.
    pub fn items(&self) -> &[&'static str] {
        &self.items
    }
}

/// A `SELECT` type.
pub struct Select {
    pub(super) name: &'static str,
    pub(super) index: u16,
    /// Its bit in [`Entity::domains`].
    pub(crate) domain: u16,
    pub(super) members: OnceLock<Vec<Type>>,
    /// The named types whose values it takes.
    pub(super) types: OnceLock<BitSet>,
}

impl Select {
    /// Its name.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// The entities and types that it lists, which may be selects themselves.
    pub fn members(&self) -> &[Type] {
        self.members.get().map_or(&[], Vec::as_slice)
    }

    /// Whether it takes values of a named type, or instances of an entity, directly or through nested selects.
    pub fn accepts(&self, ty: Type) -> bool {
        match ty {
            Type::Entity(entity) => entity.domains().contains(self.domain),
            _ => ty.index().is_some_and(|index| self.accepts_index(index)),
        }
    }

    #[inline]
    pub(crate) fn accepts_index(&self, index: u16) -> bool {
        self.types.get().is_some_and(|types| types.contains(index))
    }
}

/// The four kinds of aggregate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AggregateKind {
    /// Ordered, of fixed size.
    Array,
    /// Ordered.
    List,
    /// Unordered, without duplicates.
    Set,
    /// Unordered.
    Bag,
}

/// An aggregate type.
#[non_exhaustive]
pub struct Aggregate {
    /// Its kind.
    pub kind: AggregateKind,
    /// The least size, or an array's first index.
    pub lower: i64,
    /// The greatest size, or an array's last index; `None` if open or computed for each instance.
    pub upper: Option<i64>,
    /// Whether members may be unset.
    pub optional: bool,
    /// Whether members must differ: it is a set, or is marked `UNIQUE`.
    pub unique: bool,
    /// The type of its members.
    pub element: Type,
}

impl Aggregate {
    /// Whether the bounds allow this many members.
    pub fn allows(&self, len: usize) -> bool {
        let (len, lower, upper) = (len as i128, i128::from(self.lower), self.upper.map(i128::from));
        match self.kind {
            AggregateKind::Array => upper.is_none_or(|upper| len == upper - lower + 1),
            _ => len >= lower && upper.is_none_or(|upper| len <= upper),
        }
    }

    #[doc(hidden)]
    pub fn is_ordered(&self) -> bool {
        matches!(self.kind, AggregateKind::Array | AggregateKind::List)
    }
}

impl Type {
    /// The name of an entity, defined type, enumeration or select.
    pub fn name(self) -> Option<&'static str> {
        match self {
            Self::Entity(entity) => Some(entity.name()),
            Self::Defined(defined) => Some(defined.name),
            Self::Enumeration(enumeration) => Some(enumeration.name),
            Self::Select(select) => Some(select.name),
            _ => None,
        }
    }

    /// The type behind any chain of defined types.
    #[inline]
    pub fn base(mut self) -> Self {
        while let Self::Defined(defined) = self {
            self = defined.underlying();
        }
        self
    }

    /// This type, and then each one that it is defined through.
    pub fn chain(self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), |ty| if let Self::Defined(it) = ty { Some(it.underlying()) } else { None })
    }

    /// The type inside any aggregates.
    pub(crate) fn innermost(self) -> Self {
        if let Self::Aggregate(aggregate) = self.base() { aggregate.element.innermost() } else { self.base() }
    }

    /// Whether this is the named type `other`, or is defined through it.
    pub(crate) fn is_defined_as(self, other: Self) -> bool {
        other.index().is_some() && self.chain().any(|wider| wider.index() == other.index())
    }

    /// Its place in [`Schema::types`](super::Schema::types).
    #[doc(hidden)]
    pub fn index(self) -> Option<u16> {
        match self {
            Self::Defined(defined) => Some(defined.index),
            Self::Enumeration(enumeration) => Some(enumeration.index),
            Self::Select(select) => Some(select.index),
            _ => None,
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sized = |f: &mut fmt::Formatter<'_>, keyword: &str, width: Width| match width.limit {
            Some(limit) => write!(f, "{keyword}({limit}){}", if width.fixed { " FIXED" } else { "" }),
            None => f.write_str(keyword),
        };
        match *self {
            Self::Integer => f.write_str("INTEGER"),
            Self::Real => f.write_str("REAL"),
            Self::Number => f.write_str("NUMBER"),
            Self::Boolean => f.write_str("BOOLEAN"),
            Self::Logical => f.write_str("LOGICAL"),
            Self::String(width) => sized(f, "STRING", width),
            Self::Binary(width) => sized(f, "BINARY", width),
            Self::Aggregate(aggregate) => {
                let kind = format!("{:?}", aggregate.kind).to_uppercase();
                let upper = aggregate.upper.map_or("?".to_owned(), |upper| upper.to_string());
                let optional = if aggregate.optional { "OPTIONAL " } else { "" };
                let unique = if aggregate.unique && aggregate.kind != AggregateKind::Set { "UNIQUE " } else { "" };
                write!(f, "{kind} [{}:{upper}] OF {optional}{unique}{}", aggregate.lower, aggregate.element)
            }
            named => f.write_str(named.name().unwrap_or_default()),
        }
    }
}

impl fmt::Debug for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
