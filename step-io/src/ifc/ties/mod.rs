//! What belongs to what.
//!
//! In IFC a colour points at its shape and a relationship at its element, so the direction of a reference says
//! nothing about who depends on whom. A [`Tie`] does. Extracting, views, deleting, comparing, merging and the hierarchy
//! all read it from the one table in `table.rs`, which [`Ties`] looks up in a schema.

mod resolve;
mod table;

use std::sync::OnceLock;

use crate::Instance;
use crate::model::Role;
use crate::schema::{Attribute, Entity, Schema};

/// What a reference means to the instance that holds it, the *holder*, and to its *target*.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tie {
    /// The target is a piece of the holder, which can do without it where the schema allows.
    Has,
    /// The target is a piece without which the holder would be wrong, as a point is of a polyline.
    Needs,
    /// The holder is measured in the target or placed by it. The target cannot be deleted while the holder stays.
    RestsOn,
    /// Like [`Needs`](Self::Needs), but what describes the target does not count towards the holder.
    Within,
    /// Like [`Has`](Self::Has), but it says who made the holder and not what the holder is.
    History,
    /// The holder describes the target: it comes along with it, and does not keep it alive.
    Subject,
    /// The holder gives the target parts, contents or members.
    Whole(Bond),
    /// The holder makes the target one of those.
    Part(Bond),
    /// The holder links the target with others, and has a meaning only while each of its ends has one.
    End,
    /// The target has a life of its own, and the holder names it only while it is there.
    Mentions,
}

/// How parts belong to a whole.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bond {
    /// They do not exist without it.
    Parts,
    /// Parts that make its shape, as openings do.
    Features,
    /// It is their place, and they outlast it.
    Contents,
    /// It groups or declares them. They outlast it, and it is not their parent.
    Members,
    /// It is their parent, and nothing more: a door and its opening can each do without the other.
    Filling,
}

impl Tie {
    /// Whether the target is there for the holder, and goes when nothing else keeps it.
    pub fn owns(self) -> bool {
        matches!(self, Self::Has | Self::Needs | Self::RestsOn | Self::Within | Self::History)
    }

    /// Whether the holder says something about the target, in a list that may be cut down to some of its members.
    pub fn is_about(self) -> bool {
        matches!(self, Self::Subject | Self::Whole(_) | Self::Part(_) | Self::End)
    }

    /// Whether the holder is kept if something is kept at each such tie.
    pub(super) fn is_end(self) -> bool {
        matches!(self, Self::End | Self::Whole(Bond::Filling) | Self::Part(Bond::Filling))
    }
}

/// The tie of an attribute in an entity and its subtypes.
#[derive(Clone, Copy)]
struct Rule {
    holder: &'static Entity,
    tie: Tie,
    is_named: bool,
}

/// An attribute of an entity, seen from the instances that it refers to.
#[derive(Clone, Copy)]
pub(super) struct Link {
    pub holder: &'static Entity,
    pub attribute: u32,
}

/// A relationship between a whole and its parts.
pub(super) struct Composition {
    pub bond: Bond,
    whole: Link,
    parts: Link,
}

/// An instance of an entity is valid only while something refers to it through one of some links.
pub(super) struct Need {
    entity: &'static Entity,
    links: Vec<Link>,
    /// An attribute that does as well, if it is set.
    unless: Option<&'static str>,
    /// Whether it is the lower bound of an inverse attribute, and not a WHERE rule.
    pub is_bound: bool,
}

/// The table, looked up in one schema.
#[doc(hidden)]
pub struct Ties {
    schema: &'static Schema,
    /// By attribute number, with subtypes before their supertypes.
    rules: Vec<Vec<Rule>>,
    compositions: Vec<Composition>,
    needs: Vec<Need>,
    lasting: Vec<&'static Entity>,
    types: Option<&'static Entity>,
    /// Those of the next schema in use. Schemas live as long as the process, so this is a list that needs no lock.
    next: OnceLock<Box<Ties>>,
}

impl Ties {
    pub fn of(schema: &'static Schema) -> &'static Self {
        static FIRST: OnceLock<Box<Ties>> = OnceLock::new();
        let mut entry = &FIRST;
        loop {
            let ties = entry.get_or_init(|| Box::new(Self::resolve(schema)));
            if std::ptr::eq(ties.schema, schema) {
                return ties;
            }
            entry = &ties.next;
        }
    }

    /// The tie of an attribute. One that cannot hold a reference has [`Tie::Has`].
    #[inline]
    pub fn tie(&self, holder: &Entity, attribute: &Attribute) -> Tie {
        self.rule(holder, attribute.number).map_or(Tie::Has, |rule| rule.tie)
    }

    /// Whether the table names the attribute, and does not leave it to a default.
    pub fn names(&self, holder: &Entity, attribute: &Attribute) -> bool {
        self.rule(holder, attribute.number).is_some_and(|rule| rule.is_named)
    }

    /// Each entity and attribute that the table names, whether or not a schema has it.
    pub fn all_names() -> Vec<(&'static str, &'static str)> {
        let ties = table::rows().map(|row| (row.entity, row.attribute));
        ties.chain(table::NEEDS.iter().flat_map(|need| need.links.iter().copied())).collect()
    }

    #[inline]
    fn rule(&self, holder: &Entity, attribute: u32) -> Option<&Rule> {
        self.rules.get(attribute as usize)?.iter().find(|rule| holder.is_a(rule.holder))
    }

    /// The tie of the value at a place of a record. Surplus values have [`Tie::Has`].
    #[inline]
    pub fn at(&self, holder: Instance, place: usize) -> Tie {
        holder.entity().attributes().get(place).map_or(Tie::Has, |attribute| self.tie(holder.entity(), attribute))
    }

    /// The tie of a reference. One in a value that does not fit has [`Tie::Has`].
    #[inline]
    pub(super) fn of_role(&self, holder: Instance, role: Role) -> Tie {
        role.attribute().and_then(|attribute| self.rule(holder.entity(), attribute)).map_or(Tie::Has, |rule| rule.tie)
    }

    /// The references to `target` whose tie is wanted. Those through other attributes cost nothing, however many.
    pub(super) fn holders<'m>(
        &self,
        target: Instance<'m>,
        is_wanted: impl Fn(Tie) -> bool + Copy,
    ) -> impl Iterator<Item = Holding<'m>> {
        let may_be_wanted = move |role: &Role| match role.attribute() {
            Some(attribute) => self.rules[attribute as usize].iter().any(|rule| is_wanted(rule.tie)),
            None => is_wanted(Tie::Has),
        };
        let roles = target.first_of_each_role().map(|(role, _)| role).filter(may_be_wanted);
        roles
            .flat_map(move |role| target.referrers_as(role).map(move |holder| (holder, role)))
            .map(|(holder, role)| Holding { holder, role, tie: self.of_role(holder, role) })
            .filter(move |holding| is_wanted(holding.tie))
    }

    /// What an instance refers to through the ties that are wanted.
    pub(super) fn targets<'m>(&self, holder: Instance<'m>, is_wanted: impl Fn(Tie) -> bool) -> Vec<Instance<'m>> {
        let mut targets = Vec::new();
        holder.each_reference(|slot, role| {
            if is_wanted(self.of_role(holder, role)) {
                targets.push(holder.model.at(slot));
            }
        });
        targets
    }

    /// The relationships that a release has between wholes and parts, in the order in which they decide a parent.
    pub(super) fn compositions(&self) -> &[Composition] {
        &self.compositions
    }

    /// What must refer to an instance for it to be valid.
    pub(super) fn needs_of<'t>(&'t self, instance: Instance<'t>) -> impl Iterator<Item = &'t Need> {
        self.needs.iter().filter(move |need| {
            instance.entity().is_a(need.entity) && !need.unless.is_some_and(|name| instance.attribute(name).is_set())
        })
    }

    /// Whether an instance lacks a referrer that it cannot be valid without.
    pub fn is_lacking(&self, instance: Instance) -> bool {
        self.needs_of(instance).any(|need| !need.is_met(instance))
    }

    pub(super) fn is_type(&self, instance: Instance) -> bool {
        self.types.is_some_and(|types| instance.entity().is_a(types))
    }

    /// Whether an instance is worth keeping even if nothing refers to it.
    pub fn is_lasting(&self, instance: Instance) -> bool {
        self.lasting.iter().any(|entity| instance.entity().is_a(entity))
    }
}

/// One reference to an instance.
#[derive(Clone, Copy)]
pub(super) struct Holding<'m> {
    pub holder: Instance<'m>,
    pub role: Role,
    pub tie: Tie,
}

impl Link {
    fn holders_of(self, target: Instance<'_>) -> crate::Referrers<'_> {
        target.referrers_in(Some((self.holder, self.attribute)))
    }

    fn targets_of(self, holder: Instance<'_>) -> impl Iterator<Item = Instance<'_>> {
        holder.numbered(self.attribute).into_iter().flat_map(|value| value.instances())
    }
}

impl Composition {
    pub fn parts_of<'m>(&self, whole: Instance<'m>) -> impl Iterator<Item = Instance<'m>> {
        self.whole.holders_of(whole).flat_map(|relationship| self.parts.targets_of(relationship))
    }

    pub fn whole_of<'m>(&self, part: Instance<'m>) -> Option<Instance<'m>> {
        self.parts.holders_of(part).find_map(|relationship| self.whole.targets_of(relationship).next())
    }
}

impl Need {
    /// The instances that meet it for `instance`.
    pub fn met_by<'m>(&self, instance: Instance<'m>) -> impl Iterator<Item = Instance<'m>> {
        self.links.iter().flat_map(move |link| link.holders_of(instance))
    }

    pub fn is_met(&self, instance: Instance) -> bool {
        self.met_by(instance).next().is_some()
    }

    /// Whether a reference is one of those that meet it.
    pub fn is_met_through(&self, holder: Instance, role: Role) -> bool {
        self.links.iter().any(|link| role.attribute() == Some(link.attribute) && holder.entity().is_a(link.holder))
    }
}
