//! Random choices that depend only on what is being tried, and on `IFC_TEST_SEED`.

use std::hash::{DefaultHasher, Hash, Hasher};

use step_io::{Instance, Model};

pub struct Choices(DefaultHasher);

impl Choices {
    pub fn new(subject: impl Hash) -> Self {
        let mut state = DefaultHasher::new();
        (subject, std::env::var("IFC_TEST_SEED").ok()).hash(&mut state);
        Self(state)
    }

    pub fn below(&mut self, bound: usize) -> usize {
        self.0.write_u8(1);
        (self.0.finish() % bound as u64) as usize
    }

    pub fn flip(&mut self) -> bool {
        self.below(2) == 1
    }

    pub fn one_of<T>(&mut self, all: impl IntoIterator<Item = T>) -> Option<T> {
        let mut all: Vec<T> = all.into_iter().collect();
        (!all.is_empty()).then(|| all.swap_remove(self.below(all.len())))
    }

    pub fn shuffle<T>(&mut self, all: &mut [T]) {
        (1..all.len()).for_each(|last| all.swap(last, self.below(last + 1)));
    }

    /// An entity that has instances, among the subtypes of `kind` or among all. Rare ones are as likely as points.
    pub fn entity(&mut self, model: &Model, kind: Option<&str>) -> Option<String> {
        let kind = kind.and_then(|kind| model.schema().entity(kind));
        let entities = model.entity_counts().into_iter().map(|(entity, _)| entity);
        let fitting = entities.filter(|entity| !entity.is_complex() && kind.is_none_or(|kind| entity.is_a(kind)));
        self.one_of(fitting).map(|entity| entity.name().to_owned())
    }

    pub fn instance<'m>(&mut self, model: &'m Model, kind: Option<&str>) -> Option<Instance<'m>> {
        let entity = self.entity(model, kind)?;
        self.one_of(model.instances_of(&entity).unwrap())
    }
}
