//! What a merge asks of each instance of one model, worked out in one pass.

use std::hash::{BuildHasher, Hasher};

use foldhash::quality::RandomState;
use step_io::ifc::{Digests, Tie};
use step_io::{Instance, Model};

use crate::kind::{Kind, Layout, place_named};

/// The place of an instance in its model's store.
pub(crate) type Slot = u32;

/// One attribute of one instance.
#[derive(Clone, Copy)]
pub(crate) struct Field<'m> {
    pub instance: Instance<'m>,
    pub place: usize,
}

impl Field<'_> {
    /// All that it refers to, however deep in aggregates.
    pub fn targets(self) -> Vec<Slot> {
        let mut targets = Vec::new();
        self.instance.each_slot_in_place(self.place, |target| targets.push(target));
        targets
    }

    pub fn is_set(self) -> bool {
        self.instance.value_in_place(self.place).is_set()
    }

    pub fn is_surplus(self) -> bool {
        self.place >= self.instance.entity().attributes().len()
    }

    pub fn is_list(self) -> bool {
        self.instance.value_in_place(self.place).as_list().is_some()
    }
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Progress {
    #[default]
    Unseen,
    Entered,
    Hashed,
}

#[derive(Clone, Copy, Default)]
struct Facts {
    kind: Kind,
    progress: Progress,
    /// How many references make it a piece of something, up to 255.
    owners: u8,
    /// Whether its hash leaves something out: a GlobalId, a cycle, or a style or layer of it or of a piece.
    has_more: bool,
}

pub(crate) struct Index<'m> {
    pub model: &'m Model,
    pub hasher: &'m RandomState,
    digests: Digests<'m, RandomState>,
    /// By entity.
    layouts: Vec<Option<Layout>>,
    /// By slot: of the GlobalId for what has an identity, and otherwise of the content with all its pieces.
    hashes: Vec<u64>,
    facts: Vec<Facts>,
}

impl<'m> Index<'m> {
    /// Hashes of two models are comparable if they have the same hasher.
    pub fn new(model: &'m Model, hasher: &'m RandomState) -> Self {
        let slots = model.slot_count() as usize;
        let mut index = Self {
            model,
            hasher,
            digests: Digests::new(model, hasher),
            layouts: Vec::new(),
            hashes: vec![0; slots],
            facts: vec![Facts::default(); slots],
        };
        for instance in model.instances() {
            index.add_layout(instance);
            index.count_references(instance);
        }
        let mut pending = Vec::new();
        for instance in model.instances() {
            pending.push(instance.slot());
            index.hash_all(&mut pending);
        }
        index
    }

    #[inline]
    pub fn at(&self, slot: Slot) -> Instance<'m> {
        self.model.by_slot(slot).expect("references lead to living instances")
    }

    pub fn slots(&self) -> impl Iterator<Item = Slot> + use<'m> {
        self.model.instances().map(Instance::slot)
    }

    #[inline]
    pub fn layout(&self, instance: Instance) -> &Layout {
        self.layouts[instance.entity().index()].as_ref().expect("each entity in use has a layout")
    }

    #[inline]
    pub fn kind(&self, slot: Slot) -> Kind {
        self.facts[slot as usize].kind
    }

    #[inline]
    pub fn hash(&self, slot: Slot) -> u64 {
        self.hashes[slot as usize]
    }

    /// Whether another instance with its hash can take its place without anything changing.
    pub fn is_plain(&self, slot: Slot) -> bool {
        !self.facts[slot as usize].has_more
    }

    pub fn holds_only_plain(&self, field: Field) -> bool {
        field.targets().into_iter().all(|piece| self.is_plain(piece))
    }

    pub fn is_owned(&self, slot: Slot) -> bool {
        self.facts[slot as usize].owners > 0
    }

    pub fn is_shared(&self, slot: Slot) -> bool {
        self.facts[slot as usize].owners > 1
    }

    pub fn global_id(&self, slot: Slot) -> Option<&'m str> {
        let kind = self.kind(slot);
        let instance = (kind.has_identity() || kind == Kind::Set).then(|| self.at(slot))?;
        instance.value_in_place(self.layout(instance).global_id_place?).as_str()
    }

    /// What names it among its siblings.
    pub fn label(&self, slot: Slot) -> Option<&'m str> {
        let instance = self.at(slot);
        instance.value_in_place(self.layout(instance).label_place?).as_str().filter(|label| !label.is_empty())
    }

    #[inline]
    pub fn tie(&self, field: Field) -> Tie {
        self.layout(field.instance).ties[field.place]
    }

    /// Its attributes and surplus values, apart from the owner history.
    #[inline]
    pub fn fields(&self, slot: Slot) -> impl Iterator<Item = Field<'m>> {
        let instance = self.at(slot);
        let ties = &self.layout(instance).ties;
        let places = (0..instance.place_count()).filter(move |&place| ties[place] != Tie::History);
        places.map(move |place| Field { instance, place })
    }

    /// The attributes with what a relationship, style or layer is about, as far as they are set.
    pub fn ends(&self, slot: Slot) -> impl Iterator<Item = Field<'m>> {
        self.fields(slot).filter(|&field| self.tie(field).is_about() && field.is_set())
    }

    /// What it owns.
    pub fn pieces(&self, slot: Slot) -> impl Iterator<Item = Slot> {
        self.fields(slot).filter(|&field| self.tie(field).owns()).flat_map(Field::targets)
    }

    /// Whether it says something about other instances.
    pub fn is_about_others(&self, slot: Slot) -> bool {
        self.ends(slot).next().is_some()
    }

    /// The attributes that refer to an instance.
    pub fn uses(&self, slot: Slot) -> impl Iterator<Item = Field<'m>> + use<'m> {
        self.at(slot).uses().map(|used| {
            let place = used.attribute.and_then(|attribute| place_named(used.instance, attribute.name()));
            Field { instance: used.instance, place: place.unwrap_or(used.instance.entity().attributes().len()) }
        })
    }

    /// The hash of a value with `target` in the place of each reference, or `None` if it is not set.
    pub fn digest(&self, field: Field, target: impl Fn(Slot) -> u64) -> Option<u64> {
        let mut state = self.hasher.build_hasher();
        self.digests.add(field.instance, field.place, target, &mut state).then(|| state.finish())
    }

    /// The hash of a value with all its pieces.
    pub fn content(&self, field: Field) -> Option<u64> {
        self.digest(field, |target| self.hash(target))
    }

    fn add_layout(&mut self, instance: Instance) {
        let entity = instance.entity().index();
        if self.layouts.len() <= entity {
            self.layouts.resize_with(entity + 1, || None);
        }
        let layout = self.layouts[entity].get_or_insert_with(|| Layout::of(instance, self.hasher));
        self.facts[instance.slot() as usize].kind = layout.kind;
    }

    fn count_references(&mut self, holder: Instance) {
        let Self { layouts, facts, .. } = self;
        let Some(layout) = &layouts[holder.entity().index()] else { return };
        for (place, &tie) in layout.ties.iter().enumerate().take(holder.place_count()) {
            // A placement is its product's, however many others are relative to it.
            let is_relative = layout.kind == Kind::Placement && tie == Tie::RestsOn;
            holder.each_slot_in_place(place, |target| {
                let facts = &mut facts[target as usize];
                facts.has_more |= tie.is_about();
                facts.owners = facts.owners.saturating_add(u8::from(tie.owns() && !is_relative));
            });
        }
    }

    /// Hashes pieces before what they are in, without recursion, since chains can be as long as the file.
    fn hash_all(&mut self, pending: &mut Vec<Slot>) {
        while let Some(&slot) = pending.last() {
            if self.facts[slot as usize].progress == Progress::Unseen {
                self.facts[slot as usize].progress = Progress::Entered;
                if self.identity(slot).is_none() {
                    self.push_unseen_pieces(slot, pending);
                }
                continue;
            }
            if self.facts[slot as usize].progress == Progress::Entered {
                self.finish(slot);
            }
            pending.pop();
        }
    }

    fn identity(&self, slot: Slot) -> Option<&'m str> {
        self.kind(slot).has_identity().then(|| self.global_id(slot))?
    }

    fn push_unseen_pieces(&self, slot: Slot, pending: &mut Vec<Slot>) {
        for Field { instance, place } in self.fields(slot) {
            instance.each_slot_in_place(place, |piece| {
                if self.facts[piece as usize].progress == Progress::Unseen {
                    pending.push(piece);
                }
            });
        }
    }

    fn finish(&mut self, slot: Slot) {
        let (hash, has_more) = match self.identity(slot) {
            Some(global_id) => (self.hasher.hash_one(global_id), true),
            None => self.hash_from_pieces(slot),
        };
        self.hashes[slot as usize] = hash;
        let facts = &mut self.facts[slot as usize];
        facts.progress = Progress::Hashed;
        facts.has_more |= has_more;
    }

    fn hash_from_pieces(&self, slot: Slot) -> (u64, bool) {
        let instance = self.at(slot);
        let global_id_place = self.layout(instance).global_id_place;
        let has_more = std::cell::Cell::new(global_id_place.is_some());
        let mut state = self.hasher.build_hasher();
        state.write_u64(self.layout(instance).entity);
        for field in self.fields(slot).filter(|field| Some(field.place) != global_id_place) {
            // A context's subcontexts and georeference say nothing about the shapes in it.
            let is_context = self.tie(field) == Tie::Within;
            let piece = |piece: Slot| {
                let facts = self.facts[piece as usize];
                has_more.set(has_more.get() || facts.progress != Progress::Hashed || facts.has_more && !is_context);
                self.hash(piece)
            };
            if self.digests.add(instance, field.place, piece, &mut state) {
                state.write_usize(field.place);
            }
        }
        (state.finish(), has_more.get())
    }
}
