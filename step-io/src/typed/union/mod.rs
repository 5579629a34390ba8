//! Bindings that serve several releases of a schema.
//!
//! Their types and numbers are those of a merged schema that no model has. A [`Mapping`] finds them by name in a
//! model's own schema, once for each schema, so they also serve releases and extensions that they were not made from.

mod access;
mod mapping;
mod writing;

use std::sync::OnceLock;

use self::mapping::Mapping;
use crate::error::excerpt;
use crate::schema::release::{Likeness, likeness};
use crate::schema::{Entity, Schema};
use crate::{Error, ErrorKind, Instance, Instances, Model, Result, Value};

/// Fills in values of an instance of an entity, by place, before it is added to a model.
pub type Completion = fn(&mut Model, &Entity, &mut [Value]) -> Result<()>;

pub struct UnionRelease {
    pub name: &'static str,
    pub tables: &'static str,
    /// Sees the schema each time that it is asked for.
    pub on_load: fn(&'static Schema),
}

pub struct Union {
    merged: fn() -> &'static Schema,
    /// The oldest first.
    releases: &'static [UnionRelease],
    /// An old name, `Entity` or `Entity.Attribute`, and the name that takes its place.
    renames: &'static [(&'static str, &'static str)],
    completion: Option<Completion>,
    /// The first of a list that needs no lock, as schemas live as long as the process.
    mappings: OnceLock<Box<Mapping>>,
}

impl Union {
    pub const fn new(
        merged: fn() -> &'static Schema,
        releases: &'static [UnionRelease],
        renames: &'static [(&'static str, &'static str)],
        completion: Option<Completion>,
    ) -> Self {
        Self { merged, releases, renames, completion, mappings: OnceLock::new() }
    }

    pub(super) fn newest(&self) -> &'static Schema {
        self.release(self.releases.len() - 1)
    }

    fn release(&self, position: usize) -> &'static Schema {
        let release = &self.releases[position];
        let schema = super::support::load(release.tables);
        (release.on_load)(schema);
        schema
    }

    /// The release to read a file with whose header names this schema.
    pub fn release_named(&self, named: Option<&str>) -> Result<&'static Schema> {
        let likeness_to = |position: &usize| named.map(|named| likeness(named, self.releases[*position].name));
        let best = (0..self.releases.len()).max_by_key(likeness_to);
        match best.filter(|best| likeness_to(best) > Some(Likeness::Other)) {
            Some(best) => Ok(self.release(best)),
            None => Err(self.foreign(named)),
        }
    }

    pub fn require_release(&self, schema: &'static Schema) -> Result<()> {
        if self.mapping(schema).is_empty() { Err(self.foreign(Some(schema.name()))) } else { Ok(()) }
    }

    fn foreign(&self, named: Option<&str>) -> Error {
        let known: Vec<&str> = self.releases.iter().map(|release| release.name).collect();
        let problem = match named {
            Some(named) => format!("the schema is {}, which is none of {}", excerpt(named), known.join(", ")),
            None => "the header names no schema".to_owned(),
        };
        Error::new(ErrorKind::WrongSchema, problem + "; open the file with the bindings of its own schema")
    }

    #[inline]
    fn mapping(&self, schema: &'static Schema) -> &Mapping {
        match self.mappings.get() {
            Some(first) if std::ptr::eq(first.schema, schema) => first,
            _ => self.later_mapping(schema),
        }
    }

    fn later_mapping(&self, schema: &'static Schema) -> &Mapping {
        let mut entry = &self.mappings;
        loop {
            let mapping = entry.get_or_init(|| Box::new(self.new_mapping(schema)));
            if std::ptr::eq(mapping.schema, schema) {
                return mapping;
            }
            entry = &mapping.next;
        }
    }

    fn new_mapping(&self, schema: &'static Schema) -> Mapping {
        // A schema that was read at run time may equal a release, and then has what loading that one registers.
        _ = self.release_named(Some(schema.name()));
        Mapping::new((self.merged)(), schema, self.renames)
    }

    /// Whether an instance is of the merged entity with this index.
    #[inline]
    pub(crate) fn is_a(&self, instance: Instance, entity: u16) -> bool {
        self.mapping(instance.model.schema()).is_a(instance.entity(), entity)
    }

    pub(super) fn extent<'m>(&self, model: &'m Model, entity: u16) -> Instances<'m> {
        let mapping = self.mapping(model.schema());
        model.extent_where(&|own| mapping.is_a(own, entity))
    }

    /// The entity of a model's schema that a merged one stands for.
    pub(crate) fn entity_in(&self, model: &Model, merged: &Entity) -> Result<&'static Entity> {
        self.mapping(model.schema()).own_entities[merged.index()].ok_or_else(|| {
            let message = format!("{} has no entity {}; use one that it has", model.schema().name(), merged.name());
            Error::new(ErrorKind::UnknownName, message)
        })
    }
}

/// Binds the marker `Schema` to several releases, and gives the calling module its `__`.
#[doc(hidden)]
#[macro_export]
macro_rules! __union {
    ($tables:ident, $releases:expr, $renames:expr, $completion:expr) => {
        static __UNION: $crate::support::Union =
            $crate::support::Union::new(<Schema as $crate::Binding>::schema, &$releases, &$renames, $completion);

        impl $crate::Binding for Schema {
            type Base = $crate::Model;

            fn schema() -> &'static $crate::schema::Schema {
                static SCHEMA: ::std::sync::OnceLock<&'static $crate::schema::Schema> = ::std::sync::OnceLock::new();
                SCHEMA.get_or_init(|| $crate::support::load($tables))
            }

            #[inline]
            fn union() -> ::core::option::Option<&'static $crate::support::Union> {
                ::core::option::Option::Some(&__UNION)
            }
        }

        $crate::__schema!(@includes);

        mod __ {
            use super::__UNION;
            pub use $crate::support::*;
            use $crate::{FromValue, Id, Instance, InstanceMut, Inverse, Result, Value, ValueRef, View};

            #[inline]
            pub fn optional<'m, T: FromValue<'m>>(instance: &Instance<'m>, number: u32) -> Option<T> {
                $crate::support::optional(instance, __UNION.number(*instance, number))
            }

            #[inline]
            pub fn required<'m, T: FromValue<'m>>(instance: &Instance<'m>, number: u32) -> Result<T> {
                optional(instance, number).ok_or_else(|| __UNION.absent(*instance, number))
            }

            #[inline]
            pub fn inverse<'m, V>(instance: &Instance<'m>, number: u32) -> Inverse<'m, V> {
                __UNION.inverse(*instance, number)
            }

            #[inline]
            pub fn single_inverse<'m, V: View<'m>>(instance: &Instance<'m>, number: u32, name: &str) -> Result<V> {
                inverse(instance, number).next().ok_or_else(|| not_referred_to(*instance, name))
            }

            #[inline]
            pub fn set<T: Into<Value>>(instance: &mut InstanceMut<'_>, number: u32, value: T) -> Result<()> {
                __UNION.set(instance, number, value.into())
            }

            #[inline]
            pub fn clear(instance: &mut InstanceMut<'_>, number: u32) -> Result<()> {
                __UNION.set(instance, number, Value::Unset)
            }

            #[inline]
            pub fn add_to<T>(instance: &mut InstanceMut<'_>, number: u32, member: Id<T>) -> Result<()> {
                $crate::support::add_to(instance, __UNION.required_number(instance.instance(), number)?, member)
            }

            #[inline]
            pub fn remove_from<T>(instance: &mut InstanceMut<'_>, number: u32, member: Id<T>) -> Result<bool> {
                $crate::support::remove_from(instance, __UNION.required_number(instance.instance(), number)?, member)
            }

            #[inline]
            pub fn first_entity(instance: &Instance<'_>, entities: &[u16]) -> Option<u16> {
                __UNION.first_entity(*instance, entities)
            }

            #[inline]
            pub fn member(value: ValueRef<'_>, entities: &[u16], types: &[u16]) -> Member {
                __UNION.member(value, entities, types)
            }
        }
    };
}
