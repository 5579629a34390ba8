//! Reading through merged bindings.

use std::marker::PhantomData;

use super::Union;
use super::mapping::{SEVERAL, stem};
use crate::schema::{Entity, Type};
use crate::typed::Inverse;
use crate::typed::support::{self, LACKING, Member};
use crate::{Error, ErrorKind, Instance, Model, Result, ValueRef};

impl Union {
    /// The number that a merged attribute has in an instance's schema. The instance's entity may lack it.
    #[inline]
    pub fn number(&self, instance: Instance, merged: u32) -> u32 {
        match self.mapping(instance.model.schema()).numbers[merged as usize] {
            SEVERAL => self.number_in(instance.model, instance.entity(), merged),
            number => number,
        }
    }

    /// The number of the attribute of an entity that a merged one stands for, or [`LACKING`].
    pub(super) fn number_in(&self, model: &Model, entity: &Entity, merged: u32) -> u32 {
        let numbers = &self.mapping(model.schema()).all_numbers[merged as usize];
        let found = entity.attributes().iter().find(|attribute| numbers.contains(&attribute.number));
        found.map_or(LACKING, |attribute| attribute.number)
    }

    pub fn required_number(&self, instance: Instance, merged: u32) -> Result<u32> {
        match self.number_in(instance.model, instance.entity(), merged) {
            LACKING => {
                Err(instance.error(ErrorKind::UnknownName, self.lack(instance.model, instance.entity(), merged)))
            }
            number => Ok(number),
        }
    }

    /// Why a merged attribute has no usable value.
    #[cold]
    pub fn absent(&self, instance: Instance, merged: u32) -> Error {
        self.required_number(instance, merged).map_or_else(|lack| lack, |number| support::absent(instance, number))
    }

    /// Says that a release's entity has no such attribute.
    pub(super) fn lack(&self, model: &Model, entity: &Entity, merged: u32) -> String {
        let mut attributes = (self.merged)().entities().iter().flat_map(Entity::attributes);
        let name =
            attributes.find(|attribute| attribute.number == merged).map_or("", |attribute| stem(attribute.name()));
        let release = model.schema().name();
        match entity.attribute(name) {
            Some(own) => format!("in {release}, {name} is of type {}; use the accessor for that release", own.ty()),
            None => format!("{} has no {name} in {release}; leave it out, or use a release that has it", entity.name()),
        }
    }

    #[inline]
    pub fn inverse<'m, V>(&self, instance: Instance<'m>, merged: u32) -> Inverse<'m, V> {
        Inverse(instance.referrers_in(self.mapping(instance.model.schema()).inverses[merged as usize]), PhantomData)
    }

    pub fn first_entity(&self, instance: Instance, entities: &[u16]) -> Option<u16> {
        let mapping = self.mapping(instance.model.schema());
        entities.iter().copied().find(|&entity| mapping.is_a(instance.entity(), entity))
    }

    pub fn member(&self, value: ValueRef, entities: &[u16], types: &[u16]) -> Member {
        let found = match value {
            ValueRef::Instance(instance) => self.first_entity(instance, entities).map(Member::Entity),
            ValueRef::Typed(typed) => {
                let merged_types = &self.mapping(typed.schema()).merged_types;
                let mut chain =
                    typed.ty().chain().filter_map(Type::index).filter_map(|own| merged_types[usize::from(own)]);
                chain.find(|index| types.contains(index)).map(Member::Type)
            }
            _ => None,
        };
        found.unwrap_or(Member::Other)
    }

    /// The numbers that the fields of a merged entity's struct have in an instance.
    pub fn fields<'a>(&'a self, instance: Instance<'a>, merged: &'a Entity) -> impl Iterator<Item = u32> + 'a {
        crate::typed::model::fields(merged).map(move |field| self.number_in(instance.model, instance.entity(), field))
    }
}
