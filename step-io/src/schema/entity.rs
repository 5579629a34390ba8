//! Entities and their attributes.

use std::fmt;
use std::sync::OnceLock;

use super::{Aggregate, BitSet, Type};

/// An entity of a schema.
///
/// A model also has one for each combination of entities in its complex instances, named like `a+b`, and one for
/// each name that its schema does not know.
pub struct Entity {
    name: Box<str>,
    /// The name as files spell it.
    pub(crate) keyword: Box<str>,
    pub(crate) index: u16,
    pub(crate) form: Form,
    pub(super) declared: OnceLock<Declared>,
    /// Worked out on first use: a file uses few of its schema's entities.
    inherited: OnceLock<Inherited>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Form {
    Concrete,
    Abstract,
    Complex,
    Unknown,
}

/// What an entity's own declaration says.
#[derive(Default)]
pub(super) struct Declared {
    pub supertypes: Vec<&'static Entity>,
    pub subtypes: Vec<&'static Entity>,
    /// The domains of the selects that list it, directly or through other selects.
    pub selects: Vec<u16>,
    pub attributes: Vec<Attribute>,
    pub derived: Vec<DerivedAttribute>,
    pub inverses: Vec<InverseAttribute>,
    pub unique: Vec<UniqueKey>,
}

#[derive(Default)]
struct Inherited {
    ancestors: Vec<&'static Entity>,
    domains: BitSet,
    attributes: Vec<Attribute>,
    derived: Vec<DerivedAttribute>,
    inverses: Vec<InverseAttribute>,
}

/// An attribute that has a place in the entity's records.
#[derive(Clone, Copy, Debug)]
pub struct Attribute {
    pub(super) name: &'static str,
    pub(crate) number: u32,
    pub(super) declared_by: &'static Entity,
    pub(super) ty: Type,
    /// `ty.base()`, kept for the reader.
    pub(crate) base: Type,
    pub(super) optional: bool,
    pub(super) derived: bool,
}

/// An attribute whose value an expression of the schema gives.
#[derive(Clone, Copy, Debug)]
pub struct DerivedAttribute {
    pub(super) name: &'static str,
    pub(super) number: u32,
    pub(super) declared_by: &'static Entity,
    pub(super) ty: Type,
}

/// An attribute that lists the instances which refer to this one.
#[derive(Clone, Copy, Debug)]
pub struct InverseAttribute {
    pub(super) name: &'static str,
    pub(crate) number: u32,
    pub(super) declared_by: &'static Entity,
    pub(super) ty: Type,
    pub(super) source: &'static Entity,
    /// The number of the attribute that it inverts.
    pub(crate) inverted: u32,
}

/// A `UNIQUE` rule: no two instances of the entity agree in all these attributes.
#[derive(Debug)]
pub struct UniqueKey {
    pub(super) label: &'static str,
    pub(super) numbers: Vec<u32>,
}

impl Entity {
    pub(crate) fn new(name: &str, index: u16, form: Form) -> Self {
        let keyword = name.to_ascii_uppercase().into();
        Self { name: name.into(), keyword, index, form, declared: OnceLock::new(), inherited: OnceLock::new() }
    }

    /// The entity of complex instances made of `leaves`.
    pub(crate) fn complex(name: &str, index: u16, leaves: Vec<&'static Entity>) -> Self {
        let declared = OnceLock::from(Declared { supertypes: leaves, ..Declared::default() });
        Self { declared, ..Self::new(name, index, Form::Complex) }
    }

    /// Its name as the schema spells it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether it can have instances only through its subtypes.
    pub fn is_abstract(&self) -> bool {
        self.form == Form::Abstract
    }

    /// Whether it combines several entities, which are then its [`supertypes`](Self::supertypes).
    pub fn is_complex(&self) -> bool {
        self.form == Form::Complex
    }

    /// Whether a file named it and the schema does not have it. It then has no attributes.
    pub fn is_unknown(&self) -> bool {
        self.form == Form::Unknown
    }

    /// Its direct supertypes.
    pub fn supertypes(&self) -> &[&'static Entity] {
        &self.declared().supertypes
    }

    /// All its supertypes, each after its own.
    pub fn ancestors(&self) -> &[&'static Entity] {
        &self.inherited().ancestors
    }

    /// Its direct subtypes.
    pub fn subtypes(&self) -> &[&'static Entity] {
        &self.declared().subtypes
    }

    /// Whether it is `other`, an entity of the same schema, or a subtype of it.
    #[inline]
    pub fn is_a(&self, other: &Entity) -> bool {
        if other.is_declared() { self.domains().contains(other.index) } else { std::ptr::eq(self, other) }
    }

    /// The attributes of its records in file order, inherited ones included.
    #[inline]
    pub fn attributes(&self) -> &[Attribute] {
        &self.inherited().attributes
    }

    /// The attribute of this name, in any case. Where two supertypes use one name, write `supertype.name`.
    pub fn attribute(&self, name: &str) -> Option<&Attribute> {
        Some(&self.attributes()[self.place_of(name)?])
    }

    /// Its derived attributes, inherited ones included.
    pub fn derived_attributes(&self) -> &[DerivedAttribute] {
        &self.inherited().derived
    }

    /// Its inverse attributes, inherited ones included.
    pub fn inverses(&self) -> &[InverseAttribute] {
        &self.inherited().inverses
    }

    /// The inverse attribute of this name, in any case.
    pub fn inverse(&self, name: &str) -> Option<&InverseAttribute> {
        self.inverses().iter().find(|inverse| inverse.name.eq_ignore_ascii_case(name))
    }

    /// The `UNIQUE` rules that it declares itself.
    pub fn unique_keys(&self) -> &[UniqueKey] {
        &self.declared().unique
    }

    /// Its place in [`Schema::entities`](super::Schema::entities), or a higher number if it is a model's own.
    #[doc(hidden)]
    pub fn index(&self) -> usize {
        self.index.into()
    }

    pub(crate) fn place_of(&self, name: &str) -> Option<usize> {
        let places = || self.attributes().iter();
        places().position(|attribute| attribute.name.eq_ignore_ascii_case(name)).or_else(|| {
            // A qualified name, or one that a subtype has since renamed.
            let (group, name) = name.split_once('.').map_or((None, name), |(group, name)| (Some(group), name));
            let groups = self.ancestors().iter().copied().chain([self]);
            let groups = groups.filter(|entity| group.is_none_or(|group| entity.name.eq_ignore_ascii_case(group)));
            let known = groups.flat_map(Entity::attributes).find(|known| known.name.eq_ignore_ascii_case(name))?;
            places().position(|attribute| attribute.number == known.number)
        })
    }

    /// The places of the attributes that `part`, itself or a supertype, declares.
    pub(crate) fn own_places(&self, part: &Entity) -> impl Iterator<Item = usize> {
        let index = part.index;
        self.attributes()
            .iter()
            .enumerate()
            .filter(move |(_, it)| it.declared_by.index == index)
            .map(|(place, _)| place)
    }

    /// The entities and selects that its instances belong to: entities by index, then selects.
    #[inline]
    pub(crate) fn domains(&self) -> &BitSet {
        &self.inherited().domains
    }

    fn is_declared(&self) -> bool {
        matches!(self.form, Form::Concrete | Form::Abstract)
    }

    fn declared(&self) -> &Declared {
        self.declared.get_or_init(Declared::default)
    }

    #[inline]
    fn inherited(&self) -> &Inherited {
        self.inherited.get_or_init(|| self.inherit())
    }

    fn inherit(&self) -> Inherited {
        let mut all = Inherited::default();
        let mut seen = BitSet::default();
        for supertype in self.supertypes() {
            let line = supertype.ancestors().iter().chain([supertype]);
            all.ancestors.extend(line.filter(|ancestor| seen.insert(ancestor.index)));
            all.domains.add_all(supertype.domains());
        }
        for &domain in self.is_declared().then_some(&self.index).into_iter().chain(&self.declared().selects) {
            all.domains.insert(domain);
        }
        for declared in all.ancestors.iter().map(|ancestor| ancestor.declared()).chain([self.declared()]) {
            for &attribute in &declared.attributes {
                match all.attributes.iter_mut().find(|earlier| earlier.number == attribute.number) {
                    Some(earlier) if earlier.derived && !attribute.derived => {}
                    // A redeclaration does not change how a value is written, so one from a select keeps its type name.
                    Some(earlier)
                        if matches!(earlier.base.innermost(), Type::Select(_))
                            && !matches!(attribute.base.innermost(), Type::Select(_) | Type::Entity(_)) =>
                    {
                        *earlier = Attribute {
                            declared_by: earlier.declared_by,
                            ty: earlier.ty,
                            base: earlier.base,
                            ..attribute
                        }
                    }
                    Some(earlier) => *earlier = Attribute { declared_by: earlier.declared_by, ..attribute },
                    None => all.attributes.push(attribute),
                }
            }
            redeclare(&mut all.derived, &declared.derived, |derived| derived.number);
            redeclare(&mut all.inverses, &declared.inverses, |inverse| inverse.number);
        }
        all
    }
}

fn redeclare<T: Copy>(all: &mut Vec<T>, declared: &[T], number: fn(&T) -> u32) {
    for new in declared {
        match all.iter_mut().find(|earlier| number(earlier) == number(new)) {
            Some(earlier) => *earlier = *new,
            None => all.push(*new),
        }
    }
}

impl fmt::Debug for Entity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)
    }
}

macro_rules! attribute_facts {
    ($($kind:ty),*) => {$(
        impl $kind {
            /// Its name as the schema spells it.
            pub fn name(&self) -> &'static str {
                self.name
            }

            /// The entity that declares it.
            pub fn declared_by(&self) -> &'static Entity {
                self.declared_by
            }

            /// Its type, as narrowed by any redeclaration.
            pub fn ty(&self) -> Type {
                self.ty
            }

            /// Identifies it within the schema, through all redeclarations.
            #[doc(hidden)]
            pub fn number(&self) -> u32 {
                self.number
            }
        }
    )*};
}
attribute_facts!(Attribute, DerivedAttribute, InverseAttribute);

impl Attribute {
    /// Whether it may be unset.
    #[inline]
    pub fn is_optional(&self) -> bool {
        self.optional
    }

    /// Whether this entity derives it, so that records hold `*` in its place.
    #[inline]
    pub fn is_derived(&self) -> bool {
        self.derived
    }
}

impl DerivedAttribute {
    pub(crate) fn as_attribute(&self) -> Attribute {
        let Self { name, number, declared_by, ty } = *self;
        Attribute { name, number, declared_by, ty, base: ty.base(), optional: false, derived: true }
    }
}

impl InverseAttribute {
    /// The entity whose instances it lists.
    pub fn source(&self) -> &'static Entity {
        self.source
    }

    /// The attribute of those instances that refers back.
    pub fn inverted(&self) -> Option<&'static Attribute> {
        self.source.attributes().iter().find(|attribute| attribute.number == self.inverted)
    }

    /// Whether the schema allows this many referrers.
    pub fn allows(&self, count: usize) -> bool {
        self.aggregate().map_or(count == 1, |aggregate| aggregate.allows(count))
    }

    fn aggregate(&self) -> Option<&'static Aggregate> {
        if let Type::Aggregate(aggregate) = self.ty { Some(aggregate) } else { None }
    }
}

impl UniqueKey {
    /// Its label, such as `UR1`.
    pub fn label(&self) -> &'static str {
        self.label
    }

    /// The names that its attributes have in `entity`: the one that declares it, or a subtype.
    pub fn attribute_names(&self, entity: &Entity) -> Vec<&'static str> {
        let explicit = entity.attributes().iter().map(|it| (it.number, it.name));
        let derived = entity.derived_attributes().iter().map(|it| (it.number, it.name));
        let all = explicit.chain(derived).chain(entity.inverses().iter().map(|it| (it.number, it.name)));
        self.numbers.iter().filter_map(|number| Some(all.clone().find(|known| known.0 == *number)?.1)).collect()
    }

    /// The [numbers](Attribute::number) of its attributes.
    #[doc(hidden)]
    pub fn numbers(&self) -> &[u32] {
        &self.numbers
    }
}
