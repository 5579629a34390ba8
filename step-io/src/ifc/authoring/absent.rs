//! What takes the part of an entity that a draft or a cut-down schema lacks.

use std::marker::PhantomData;

use crate::{Binding, EntityType, Instance, InstanceMut, View};

/// An entity of the schema `S` that no instance is of.
pub struct Absent<S>(PhantomData<S>);

pub struct AbsentRef<'m, S>(Instance<'m>, PhantomData<S>);

impl<S: Binding> EntityType for Absent<S> {
    type Schema = S;
    type Ref<'m> = AbsentRef<'m, S>;
    type Mut<'m> = ();
    const INDEX: u16 = u16::MAX;

    fn editor(_: InstanceMut<'_>) {}
}

impl<'m, S: Binding> View<'m> for AbsentRef<'m, S> {
    type Entity = Absent<S>;

    fn wrap(instance: Instance<'m>) -> Self {
        Self(instance, PhantomData)
    }

    fn instance(self) -> Instance<'m> {
        self.0
    }
}

impl<S> Clone for AbsentRef<'_, S> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<S> Copy for AbsentRef<'_, S> {}
