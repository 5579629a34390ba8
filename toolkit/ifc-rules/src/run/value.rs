//! The values of EXPRESS expressions.

use std::cell::OnceCell;
use std::fmt;
use std::rc::Rc;

use step_io::schema::{self, AggregateKind, Entity, Type};
use step_io::{Instance, Logical, Members, ValueRef};

use super::index::{Index, Origin};
use super::{Fault, Outcome};
use crate::limits;
use crate::schema_names::NameKind;

/// The index of the named type that a value has, which `TYPEOF` and selects need.
pub type Tag = Option<u16>;

#[derive(Clone, Default)]
pub enum Value<'m> {
    /// `?`. A value that does not fit its type reads as this too.
    #[default]
    Indeterminate,
    Logical(Logical, Tag),
    Integer(i64, Tag),
    Real(f64, Tag),
    String(&'m str, Tag),
    /// A string that was computed.
    Text(Rc<str>, Tag),
    /// A string from `TYPEOF` or `ROLESOF`. Another string is read as such a name when it is compared with one.
    Name(Rc<str>, NameKind),
    /// Zeros and ones.
    Binary(Rc<str>, Tag),
    Enumerator(&'m str, Tag),
    Instance(Instance<'m>),
    Built(Rc<Built<'m>>),
    Aggregate(Rc<Aggregate<'m>>),
}

/// An instance that an expression constructed.
#[derive(Clone)]
pub struct Built<'m> {
    /// Its most specific entities.
    pub leaves: Vec<&'static Entity>,
    /// By attribute number.
    pub values: Vec<(u32, Value<'m>)>,
    pub depth: u8,
}

#[derive(Clone)]
pub struct Aggregate<'m> {
    /// `None` for an initializer, which takes the kind that its use gives it.
    pub kind: Option<AggregateKind>,
    pub bounds: (i64, Option<i64>),
    pub tag: Tag,
    pub depth: u8,
    items: Items<'m>,
    /// Where the model holds these members, if they are many.
    pub(super) origin: Option<Origin>,
    /// Built by the first search among many members.
    pub(super) index: OnceCell<Rc<Index<'m>>>,
}

#[derive(Clone)]
enum Items<'m> {
    /// Read as needed, so that taking one member of a long list costs one member.
    Stored(Members<'m>, &'static schema::Aggregate),
    Owned(Vec<Value<'m>>),
}

impl<'m> Value<'m> {
    pub fn stored(value: ValueRef<'m>, ty: Type) -> Self {
        let tag = ty.index();
        match (value, ty.base()) {
            (ValueRef::Instance(instance), _) => Self::Instance(instance),
            (ValueRef::Real(value), _) => Self::Real(value, tag),
            (ValueRef::Integer(value), _) => Self::Integer(value, tag),
            (ValueRef::String(text), _) => Self::String(text, tag),
            (ValueRef::Enumerator(item), _) => Self::Enumerator(item, tag),
            (ValueRef::Logical(value), _) => Self::Logical(value, tag),
            (ValueRef::Binary(bits), _) => Self::Binary(bits.to_string().into(), tag),
            (ValueRef::Typed(typed), _) => Self::stored(typed.value(), typed.ty()),
            (ValueRef::List(members), Type::Aggregate(of)) => {
                let plain = Aggregate::new(Some(of.kind), Items::Stored(members, of));
                Self::Aggregate(Rc::new(Aggregate { bounds: (of.lower, of.upper), tag, ..plain }))
            }
            _ => Self::Indeterminate,
        }
    }

    pub fn integer(value: i64) -> Self {
        Self::Integer(value, None)
    }

    /// A real, which must be finite.
    pub fn real(value: f64) -> Outcome<Self> {
        value
            .is_finite()
            .then_some(Self::Real(value, None))
            .ok_or_else(|| Fault::new("a result is not a finite number"))
    }

    pub fn text(text: impl Into<Rc<str>>) -> Self {
        Self::Text(text.into(), None)
    }

    /// An aggregate of members that are not nested.
    pub fn flat(kind: AggregateKind, members: Vec<Self>) -> Self {
        Self::Aggregate(Rc::new(Aggregate::new(Some(kind), Items::Owned(members))))
    }

    pub fn aggregate(kind: Option<AggregateKind>, members: Vec<Self>) -> Outcome<Self> {
        let depth = deeper(members.iter().map(Self::depth).max().unwrap_or(0))?;
        let bounds = (i64::from(kind == Some(AggregateKind::Array)), None);
        Ok(Self::Aggregate(Rc::new(Aggregate { bounds, depth, ..Aggregate::new(kind, Items::Owned(members)) })))
    }

    pub fn depth(&self) -> u8 {
        match self {
            Self::Aggregate(aggregate) => aggregate.depth,
            Self::Built(built) => built.depth,
            _ => 0,
        }
    }

    pub fn is_indeterminate(&self) -> bool {
        matches!(self, Self::Indeterminate)
    }

    pub fn tag(&self) -> Tag {
        match self {
            Self::Logical(_, tag) | Self::Integer(_, tag) | Self::Real(_, tag) | Self::String(_, tag) => *tag,
            Self::Text(_, tag) | Self::Binary(_, tag) | Self::Enumerator(_, tag) => *tag,
            Self::Aggregate(aggregate) => aggregate.tag,
            _ => None,
        }
    }

    /// Gives a simple value without a named type that of its variable or attribute.
    pub fn tagged(mut self, ty: Type) -> Self {
        if let Self::Logical(_, tag)
        | Self::Integer(_, tag)
        | Self::Real(_, tag)
        | Self::String(_, tag)
        | Self::Text(_, tag)
        | Self::Enumerator(_, tag) = &mut self
        {
            *tag = tag.or(ty.index().filter(|_| !matches!(ty.base(), Type::Select(_))));
        }
        self
    }

    pub fn as_str(&self) -> Option<&str> {
        match self {
            Self::String(text, _) => Some(text),
            Self::Text(text, _) | Self::Name(text, _) => Some(text),
            _ => None,
        }
    }

    pub fn as_real(&self) -> Option<f64> {
        match *self {
            Self::Real(value, _) => Some(value),
            Self::Integer(value, _) => Some(value as f64),
            _ => None,
        }
    }

    /// `None` for `?`. A whole real counts as an integer.
    pub fn to_integer(&self) -> Outcome<Option<i64>> {
        match *self {
            Self::Indeterminate => Ok(None),
            Self::Integer(value, _) => Ok(Some(value)),
            Self::Real(value, _) if value.fract() == 0.0 => Ok(Some(value as i64)),
            _ => Err(self.misfit("an integer")),
        }
    }

    pub fn to_logical(&self) -> Outcome<Logical> {
        match *self {
            Self::Logical(value, _) => Ok(value),
            Self::Indeterminate => Ok(Logical::Unknown),
            _ => Err(self.misfit("a logical")),
        }
    }

    /// `None` for `?`.
    pub fn to_aggregate(&self) -> Outcome<Option<&Aggregate<'m>>> {
        match self {
            Self::Aggregate(aggregate) => Ok(Some(aggregate)),
            Self::Indeterminate => Ok(None),
            _ => Err(self.misfit("an aggregate")),
        }
    }

    pub fn misfit(&self, expected: &str) -> Fault {
        Fault::new(format!("{expected} is needed, but the value is {self}"))
    }

    /// Whether this is an instance of the entity.
    #[inline]
    pub fn is_a(&self, entity: &Entity) -> bool {
        match self {
            Self::Instance(instance) => instance.entity().is_a(entity),
            Self::Built(built) => built.leaves.iter().any(|leaf| leaf.is_a(entity)),
            _ => false,
        }
    }

    fn show(&self, f: &mut fmt::Formatter<'_>, room: usize) -> fmt::Result {
        let cut =
            |text: &str| text.char_indices().nth(60).map_or(text.to_owned(), |(at, _)| format!("{}...", &text[..at]));
        match self {
            Self::Indeterminate => f.write_str("?"),
            Self::Logical(value, _) => write!(f, "{value}"),
            Self::Integer(value, _) => write!(f, "{value}"),
            Self::Real(value, _) => write!(f, "{value:?}"),
            Self::String(..) | Self::Text(..) | Self::Name(..) => {
                write!(f, "'{}'", cut(self.as_str().unwrap_or_default()))
            }
            Self::Binary(bits, _) => write!(f, "%{}", cut(bits)),
            Self::Enumerator(item, _) => f.write_str(item),
            Self::Instance(instance) => write!(f, "#{} {}", instance.number(), instance.entity().name()),
            Self::Built(built) => write!(f, "a constructed {}", built.leaves.first().map_or("", |leaf| leaf.name())),
            Self::Aggregate(aggregate) => {
                f.write_str("[")?;
                for (position, member) in aggregate.iter().take(room).enumerate() {
                    f.write_str(if position == 0 { "" } else { ", " })?;
                    member.show(f, room / 2)?;
                }
                if aggregate.len() > room {
                    write!(f, " and {} more]", aggregate.len() - room)
                } else {
                    f.write_str("]")
                }
            }
        }
    }
}

impl fmt::Display for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.show(f, 6)
    }
}

impl From<Logical> for Value<'_> {
    fn from(value: Logical) -> Self {
        Self::Logical(value, None)
    }
}

impl From<bool> for Value<'_> {
    fn from(value: bool) -> Self {
        Self::Logical(value.into(), None)
    }
}

/// The depth of a value around one of this depth. Bounding it keeps recursion over values off the stack's limit.
pub fn deeper(depth: u8) -> Outcome<u8> {
    (depth < limits::NESTING)
        .then(|| depth + 1)
        .ok_or_else(|| Fault::new(format!("a value is nested more than {} deep", limits::NESTING)))
}

impl<'m> Built<'m> {
    pub fn get(&self, number: u32) -> Value<'m> {
        self.values.iter().find(|it| it.0 == number).map(|it| it.1.clone()).unwrap_or_default()
    }
}

impl<'m> Aggregate<'m> {
    fn new(kind: Option<AggregateKind>, items: Items<'m>) -> Self {
        Self { kind, bounds: (0, None), tag: None, depth: 1, items, origin: None, index: OnceCell::new() }
    }

    pub fn len(&self) -> usize {
        match &self.items {
            Items::Stored(members, _) => members.len(),
            Items::Owned(members) => members.len(),
        }
    }

    pub fn first_index(&self) -> i64 {
        if self.kind == Some(AggregateKind::Array) { self.bounds.0 } else { 1 }
    }

    pub fn is_unordered(&self) -> bool {
        matches!(self.kind, Some(AggregateKind::Set | AggregateKind::Bag))
    }

    /// The position, from 0, of the member with this index.
    pub fn position(&self, index: i64) -> Option<usize> {
        usize::try_from(index.checked_sub(self.first_index())?).ok().filter(|&position| position < self.len())
    }

    pub fn get(&self, position: usize) -> Value<'m> {
        match &self.items {
            Items::Stored(members, of) => members.get(position).map(|member| Value::stored(member, of.element)),
            Items::Owned(members) => members.get(position).cloned(),
        }
        .unwrap_or_default()
    }

    /// The first member, unless it would have to be read from the model.
    pub fn first_computed(&self) -> Option<&Value<'m>> {
        if let Items::Owned(members) = &self.items { members.first() } else { None }
    }

    pub fn iter(&self) -> impl Iterator<Item = Value<'m>> {
        let (stored, owned) = match &self.items {
            Items::Stored(members, of) => {
                (Some(members.iter().map(|member| Value::stored(member, of.element))), &[][..])
            }
            Items::Owned(members) => (None, &members[..]),
        };
        stored.into_iter().flatten().chain(owned.iter().cloned())
    }

    /// The members of an aggregate that nothing else shares, to change. The copy that this may take is counted.
    pub fn members_mut<'a>(
        this: &'a mut Rc<Self>,
        machine: &mut super::Machine,
    ) -> Outcome<(&'a mut Vec<Value<'m>>, &'a mut u8)> {
        if Rc::strong_count(this) > 1 || matches!(this.items, Items::Stored(..)) {
            machine.spend(this.len())?;
            *this = Rc::new(Self { items: Items::Owned(this.iter().collect()), index: OnceCell::new(), ..**this });
        }
        let own = Rc::make_mut(this);
        own.origin = None;
        own.index.take();
        match own {
            Self { items: Items::Owned(members), depth, .. } => Ok((members, depth)),
            _ => Err(Fault::new("a stored aggregate cannot be changed")),
        }
    }
}
