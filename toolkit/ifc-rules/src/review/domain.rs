//! What an expression's value may be, as far as the text and the schema tell.

use std::collections::{BTreeMap, HashSet};
use std::fmt;
use std::rc::Rc;

use ifc_codegen::syntax::Offset;
use step_io::schema::{Aggregate, Entity, Enumeration, Type};

use crate::mistakes::alternatives;
use crate::schema_names::NameKind;

/// Aggregates inside each other are followed this deep. A select may hold aggregates of itself.
pub const DEEPEST: usize = 8;

/// The default has no value but `?`.
#[derive(Clone, Default)]
pub struct Domain {
    pub certainty: Certainty,
    pub kinds: Vec<Kind>,
    /// The members, if it may be an aggregate that an expression makes.
    members: Option<Rc<Self>>,
    /// The strings that it may be, by the place where they are written.
    pub literals: BTreeMap<Offset, Rc<str>>,
    /// Whether all its values are written out in the file.
    pub is_constant: bool,
    /// What errors call it.
    pub name: Option<&'static str>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Certainty {
    #[default]
    Known,
    /// It may be anything: its type is generic, or a mistake is noted already.
    Open,
}

#[derive(Clone, Copy)]
pub enum Kind {
    Number,
    Logical,
    Text,
    Binary,
    /// A string from `TYPEOF` or `ROLESOF`.
    Name(NameKind),
    Enumeration(&'static Enumeration),
    /// An item that is written without its enumeration.
    Item(&'static str),
    Instance(&'static Entity),
    Aggregate(&'static Aggregate),
}

impl PartialEq for Kind {
    fn eq(&self, other: &Self) -> bool {
        match (*self, *other) {
            (Self::Name(own), Self::Name(other)) => own == other,
            (Self::Enumeration(own), Self::Enumeration(other)) => std::ptr::eq(own, other),
            (Self::Item(own), Self::Item(other)) => own == other,
            (Self::Instance(own), Self::Instance(other)) => own.index() == other.index(),
            (Self::Aggregate(own), Self::Aggregate(other)) => std::ptr::eq(own, other),
            _ => std::mem::discriminant(self) == std::mem::discriminant(other),
        }
    }
}

impl Kind {
    pub fn is_text(self) -> bool {
        matches!(self, Self::Text | Self::Name(_))
    }
}

impl From<Kind> for Domain {
    fn from(kind: Kind) -> Self {
        Self { kinds: vec![kind], ..Self::default() }
    }
}

impl From<Certainty> for Domain {
    fn from(certainty: Certainty) -> Self {
        Self { certainty, ..Self::default() }
    }
}

impl Domain {
    pub fn of(ty: Type) -> Self {
        let mut domain = Self::default();
        let mut waiting = vec![ty];
        let mut selects = HashSet::new();
        while let Some(next) = waiting.pop() {
            match next.base() {
                Type::Integer | Type::Real | Type::Number => domain.add(Kind::Number),
                Type::Boolean | Type::Logical => domain.add(Kind::Logical),
                Type::String(_) => domain.add(Kind::Text),
                Type::Binary(_) => domain.add(Kind::Binary),
                Type::Entity(entity) => domain.add(Kind::Instance(entity)),
                Type::Enumeration(enumeration) => domain.add(Kind::Enumeration(enumeration)),
                Type::Aggregate(aggregate) => domain.add(Kind::Aggregate(aggregate)),
                Type::Select(select) if selects.insert(select.name()) => waiting.extend(select.members()),
                Type::Select(_) => {}
                _ => domain.certainty = Certainty::Open,
            }
        }
        domain.name = ty.name().filter(|_| !selects.is_empty());
        domain
    }

    pub fn constant(kind: Kind) -> Self {
        Self { is_constant: true, ..kind.into() }
    }

    pub fn literal(text: &str, at: Offset) -> Self {
        Self { literals: BTreeMap::from([(at, text.into())]), ..Self::constant(Kind::Text) }
    }

    pub fn aggregate_of(members: Self) -> Self {
        let depth = std::iter::successors(Some(&members), |outer| outer.members.as_deref()).count();
        let members = if depth > DEEPEST { Certainty::Open.into() } else { members };
        Self { members: Some(Rc::new(members)), ..Self::default() }
    }

    fn add(&mut self, kind: Kind) {
        if !self.kinds.contains(&kind) {
            self.kinds.push(kind);
        }
    }

    /// The values of both.
    pub fn or(mut self, other: Self) -> Self {
        if self.is_nothing() {
            return other;
        }
        if other.is_nothing() {
            return self;
        }
        self.name = self.name.filter(|&name| other.name == Some(name));
        self.is_constant &= other.is_constant;
        self.certainty = self.certainty.max(other.certainty);
        other.kinds.into_iter().for_each(|kind| self.add(kind));
        self.literals.extend(other.literals);
        self.members = match (self.members, other.members) {
            (Some(own), Some(other)) => Some(Rc::new(Rc::unwrap_or_clone(own).or(Rc::unwrap_or_clone(other)))),
            (own, other) => own.or(other),
        };
        self
    }

    pub fn union(all: impl IntoIterator<Item = Self>) -> Self {
        all.into_iter().fold(Self::default(), Self::or)
    }

    /// Whether it is always `?`.
    pub fn is_nothing(&self) -> bool {
        self.certainty == Certainty::Known && self.kinds.is_empty() && self.members.is_none()
    }

    /// Whether enough is known to find a mistake.
    pub fn is_definite(&self) -> bool {
        self.certainty == Certainty::Known && !self.is_nothing()
    }

    pub fn may_be(&self, wanted: impl Fn(Kind) -> bool) -> bool {
        !self.is_definite() || self.kinds.iter().any(|&kind| wanted(kind))
    }

    pub fn has_aggregates(&self) -> bool {
        self.members.is_some() || self.kinds.iter().any(|kind| matches!(kind, Kind::Aggregate(_)))
    }

    pub fn may_be_aggregate(&self) -> bool {
        !self.is_definite() || self.has_aggregates()
    }

    pub fn entities(&self) -> impl Iterator<Item = &'static Entity> {
        self.kinds.iter().filter_map(|kind| if let Kind::Instance(entity) = kind { Some(*entity) } else { None })
    }

    /// The members of the aggregates among its values.
    pub fn members(&self) -> Self {
        let declared = |kind: &Kind| if let Kind::Aggregate(of) = kind { Some(Self::of(of.element)) } else { None };
        let made = self.members.as_deref().cloned();
        Self::union(self.kinds.iter().filter_map(declared).chain(made).chain([self.certainty.into()]))
    }

    /// Its values that are no aggregates.
    pub fn singles(&self) -> Self {
        let mut singles = Self { members: None, ..self.clone() };
        singles.kinds.retain(|kind| !matches!(kind, Kind::Aggregate(_)));
        singles
    }

    /// Its values, with each aggregate replaced by its members.
    pub fn flattened(&self) -> Self {
        self.singles().or(self.members())
    }

    /// The same kinds, with nothing known of which values.
    pub fn computed(&self) -> Self {
        let members = self.members.as_ref().map(|members| Rc::new(members.computed()));
        Self { members, literals: BTreeMap::new(), is_constant: false, kinds: self.kinds.clone(), ..*self }
    }

    fn describe(&self, depth: usize) -> String {
        if let Some(name) = self.name {
            return name.to_owned();
        }
        let single = |kind: &Kind| match *kind {
            Kind::Number => Some("a number".to_owned()),
            Kind::Logical => Some("a logical".to_owned()),
            Kind::Text | Kind::Name(_) => Some("a string".to_owned()),
            Kind::Binary => Some("a binary".to_owned()),
            Kind::Enumeration(enumeration) => Some(enumeration.name().to_owned()),
            Kind::Item(item) => Some(format!("the enumeration item {item}")),
            Kind::Instance(entity) => Some(entity.name().to_owned()),
            Kind::Aggregate(_) => None,
        };
        let mut names: Vec<String> = self.kinds.iter().filter_map(single).collect();
        if self.has_aggregates() {
            let members = Some(self.members()).filter(|members| members.is_definite() && depth < 2);
            let of = members.map(|members| format!(" (each member {})", members.describe(depth + 1)));
            names.push(format!("an aggregate{}", of.unwrap_or_default()));
        }
        alternatives(&names)
    }
}

impl fmt::Display for Domain {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.describe(0))
    }
}
