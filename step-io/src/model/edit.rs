//! Creating instances and changing their attributes.

use super::encode::Encoder;
use super::history::Change;
use super::{Block, Cell, Instance, InstanceId, Model, Node, Record, Trailer};
use crate::error::excerpt;
use crate::schema::{Aggregate, AggregateKind, Entity, Type};
use crate::{Error, ErrorKind, Result, Value};

/// Changes one instance by attribute name. Every typed editor derefs to it.
///
/// Each write is checked against the schema, and one that fails changes nothing.
pub struct InstanceMut<'m> {
    pub(crate) model: &'m mut Model,
    pub(crate) slot: u32,
}

impl InstanceMut<'_> {
    /// The instance as it is now.
    pub fn instance(&self) -> Instance<'_> {
        self.model.at(self.slot)
    }

    /// Sets an attribute; [`Value::Unset`] clears it. Writing the value that it has is not an edit.
    ///
    /// The value must have the attribute's type and keep to aggregate bounds and fixed widths; reals must be finite.
    pub fn set(&mut self, attribute: &str, value: impl Into<Value>) -> Result<()> {
        self.set_at(self.instance().place_of(attribute)?, &value.into())
    }

    /// Appends a reference to an aggregate, in time that does not grow with it. A set that has it already is left.
    pub fn add_to(&mut self, attribute: &str, member: impl Into<InstanceId>) -> Result<()> {
        self.add_at(self.instance().place_of(attribute)?, member.into())
    }

    /// Removes every reference to `member` from an aggregate, and says whether there was one. An optional
    /// aggregate that loses its last member becomes unset.
    pub fn remove_from(&mut self, attribute: &str, member: impl Into<InstanceId>) -> Result<bool> {
        self.remove_at(self.instance().place_of(attribute)?, member.into())
    }

    pub(crate) fn set_at(&mut self, place: usize, value: &Value) -> Result<()> {
        if !self.instance().value_at(place).is_same(value) {
            let mut block = Block::default();
            let root = self.encode(place, &mut block, |encoder| encoder.attribute(value))?;
            if !self.instance().entity().attributes()[place].is_derived() {
                self.model.write(self.slot, place, block, root);
            }
        }
        Ok(())
    }

    pub(crate) fn add_at(&mut self, place: usize, member: InstanceId) -> Result<()> {
        let aggregate = self.aggregate(place)?;
        let target = self.encode(place, &mut Block::default(), |encoder| encoder.target(member, aggregate.element))?;
        let slot = self.slot;
        if matches!(self.instance().cell_at(place).node(), Node::Unset | Node::Star) {
            return self.set_at(place, &[member].into());
        }
        if aggregate.unique && self.instance().refers_at(place, target) {
            return Ok(());
        }
        let len = self.instance().value_at(place).as_list().map(|members| members.len());
        if len.is_none_or(|len| aggregate.upper.is_some_and(|upper| len as i64 >= upper)) {
            return Err(self.refusal(place, "is full or invalid; set the whole aggregate"));
        }
        self.model.transaction(|model| {
            let cell = model.open_members(slot, place);
            if let Some(position) = model.edited.members(cell).map(|list| list.push_hole()) {
                model.change(Change::Member { slot, place: place as u32, position, target });
            }
            Ok(())
        })
    }

    pub(crate) fn remove_at(&mut self, place: usize, member: InstanceId) -> Result<bool> {
        let (aggregate, target) = (self.aggregate(place)?, self.model.instance_by_id(member)?.slot);
        if !self.instance().refers_at(place, target) {
            return Ok(false);
        }
        let (slot, is_optional) = (self.slot, self.instance().entity().attributes()[place].is_optional());
        let outcome = self.model.transaction(|model| {
            match model.remove_member(slot, place, target) {
                Some(left) if left as i64 >= aggregate.lower => {}
                Some(0) if is_optional => model.write(slot, place, Block::default(), Cell::UNSET),
                _ => return Err(()),
            }
            Ok(true)
        });
        outcome.map_err(|()| {
            self.refusal(place, "cannot lose this member; set the whole aggregate, or delete the instance")
        })
    }

    fn aggregate(&self, place: usize) -> Result<&'static Aggregate> {
        let attribute = self.instance().entity().attributes()[place];
        match attribute.base {
            Type::Aggregate(aggregate)
                if aggregate.kind != AggregateKind::Array
                    && matches!(aggregate.element.base(), Type::Entity(_) | Type::Select(_))
                    && !attribute.is_derived() =>
            {
                Ok(aggregate)
            }
            _ => Err(self.refusal(place, "is not a list, set or bag of references; set it instead")),
        }
    }

    fn refusal(&self, place: usize, problem: &str) -> Error {
        let attribute = &self.instance().entity().attributes()[place];
        self.instance().error(ErrorKind::InvalidValue, format!("{} ({}) {problem}", attribute.name(), attribute.ty()))
    }

    fn encode<T>(&self, place: usize, block: &mut Block, work: impl FnOnce(&mut Encoder) -> Result<T>) -> Result<T> {
        let (instance, entity) = (self.instance(), self.instance().entity());
        let mut encoder = Encoder { model: self.model, block, entity, attribute: &entity.attributes()[place] };
        work(&mut encoder).map_err(|error| Error::new(error.kind(), format!("{}: {}", instance.id(), error.message())))
    }
}

impl Instance<'_> {
    /// Whether `target` is a direct member of the aggregate at a place.
    fn refers_at(self, place: usize, target: u32) -> bool {
        let at = self.cell_at(place);
        match (self.model.edited.members_ref(at.cell), at.node()) {
            (Some(list), _) => list.positions_of(target).next().is_some(),
            (None, Node::List(run)) => run.cells.contains(&Cell::reference(target)),
            _ => false,
        }
    }
}

impl Model {
    /// An editor for the instance with this id.
    pub fn instance_mut(&mut self, id: impl Into<InstanceId>) -> Result<InstanceMut<'_>> {
        let slot = self.instance_by_id(id.into())?.slot;
        Ok(InstanceMut { model: self, slot })
    }

    /// Creates an instance from attributes by name. Those left out are unset, so all required ones must be given.
    ///
    /// For a complex instance, join the names of its entities with `+`.
    pub fn create<'a>(
        &mut self,
        entity: &str,
        values: impl IntoIterator<Item = (&'a str, Value)>,
    ) -> Result<InstanceId> {
        let parts = entity.split('+').map(|part| self.schema().require_entity(part)).collect::<Result<Vec<_>>>()?;
        let index = self.entities.combination(&parts)?;
        let entity = self.entities.get(index);
        let mut placed = vec![Value::Unset; entity.attributes().len()];
        for (name, value) in values {
            let unknown =
                || format!("{} has no explicit attribute `{}`; check the spelling", entity.name(), excerpt(name));
            placed[entity.place_of(name).ok_or_else(|| Error::new(ErrorKind::UnknownName, unknown()))?] = value;
        }
        self.create_from(index, &placed)
    }

    /// Creates an instance from one value for each place of its record.
    pub(crate) fn create_from(&mut self, entity: u16, values: &[Value]) -> Result<InstanceId> {
        let slot = self.append(entity, None, |model, block, cells| {
            let entity = model.entities.get(entity);
            let parts = if entity.is_complex() { entity.supertypes() } else { &[] };
            if let Some(part) = parts.iter().copied().chain([entity]).find(|part| part.is_abstract()) {
                return Err(abstract_entity(part));
            }
            for ((attribute, value), cell) in entity.attributes().iter().zip(values).zip(cells) {
                *cell = Encoder { model, block, entity, attribute }.attribute(value)?;
            }
            Ok(())
        })?;
        self.bring_to_life(slot..slot + 1).map(|()| self.at(slot).id())
    }

    /// Creates an instance of a declared entity with no attribute set, not even the required ones.
    pub(crate) fn create_unset(&mut self, entity: &'static Entity) -> Result<InstanceId> {
        if entity.is_abstract() {
            return Err(abstract_entity(entity));
        }
        let slot = self.append(entity.index, None, |_, _, cells| {
            let derived = entity.attributes().iter().zip(cells).filter(|(attribute, _)| attribute.is_derived());
            derived.for_each(|(_, cell)| *cell = Cell::STAR);
            Ok(())
        })?;
        self.bring_to_life(slot..slot + 1).map(|()| self.at(slot).id())
    }

    /// Makes appended records instances, as one step. A file of a base schema becomes one of the extension when it
    /// gains one of the extension's entities.
    pub(super) fn bring_to_life(&mut self, slots: std::ops::Range<u32>) -> Result<()> {
        self.transaction(|model| {
            for slot in slots {
                model.change(Change::Life { slot });
                let (schema, entity) = (model.schema(), model.at(slot).entity());
                if schema.is_extension()
                    && model.header.schema_name().is_some_and(|named| schema.outgrows(named, entity))
                {
                    let mut header = model.header.clone();
                    header.schema_identifiers = vec![schema.name().to_ascii_uppercase()];
                    model.set_header(header);
                }
            }
            Ok(())
        })
    }

    /// Adds a record that is not yet alive, with the cells that `fill` gives for its attributes and, if there are
    /// `notes`, for its surplus.
    pub(super) fn append(
        &mut self,
        entity: u16,
        notes: Option<u32>,
        fill: impl FnOnce(&Model, &mut Block, &mut [Cell]) -> Result<()>,
    ) -> Result<u32> {
        let full =
            |what: &str| Error::new(ErrorKind::Limit, format!("the model has no room for more {what}; split it"));
        let number = self.numbers.largest.checked_add(1).ok_or_else(|| full("instance numbers"))?;
        let slot = u32::try_from(self.records.len() + 1).map_err(|_| full("instances"))? - 1;
        if self.blocks.len() <= self.layout.block_count || self.blocks.last().is_none_or(Block::is_full) {
            (self.blocks.len() < Record::MOST_BLOCKS)
                .then(|| self.blocks.push(Block::default()))
                .ok_or_else(|| full("values"))?;
        }
        let (last, count) = (self.blocks.len() - 1, self.entities.get(entity).attributes().len());
        let (mut values, mut cells) = (Block::default(), vec![Cell::UNSET; count + 1]);
        fill(self, &mut values, &mut cells)?;
        let block = &mut self.blocks[last];
        block.absorb(values, &mut cells).ok_or_else(|| full("values"))?;
        let mut record = Record::new(number, entity, last, block.cells.len(), 0);
        record.set(Record::DEAD, true);
        record.set(Record::HAS_TRAILER, notes.is_some() || record.number == Record::WIDE);
        record.set(Record::SUSPECT, notes.is_some());
        block.cells.extend(&cells[..count]);
        if record.has(Record::HAS_TRAILER) {
            block
                .cells
                .extend(Trailer { notes: notes.unwrap_or(0), surplus: cells[count], ..Trailer::new(number) }.cells());
        }
        self.records.push(record);
        self.numbers.insert(number, slot);
        if let Some(by_entity) = self.by_entity.get_mut() {
            by_entity.resize(self.entities.len(), Vec::new());
            by_entity[usize::from(entity)].push(slot);
        }
        Ok(slot)
    }

    /// Replaces the value at a place by `root` of `block`, unchecked.
    pub(crate) fn write(&mut self, slot: u32, place: usize, block: Block, root: Cell) {
        let cell = self.edited.add(block, root);
        self.change(Change::Value { slot, place: place as u32, cell });
    }

    /// Makes the aggregate at a place one whose members can be edited singly.
    fn open_members(&mut self, slot: u32, place: usize) -> Cell {
        let at = self.at(slot).cell_at(place);
        let (Node::List(run), None) = (at.node(), self.edited.members_ref(at.cell)) else { return at.cell };
        let mut block = Block::default();
        let members = run.iter().filter_map(|member| member.filter_into(&mut block, |_| true)).collect();
        let cell = self.edited.add_members(block, members);
        self.change(Change::Value { slot, place: place as u32, cell });
        cell
    }

    /// Takes `target` out of the aggregate at a place, unchecked, and gives the count of members left. Gives `None`
    /// if the value is no aggregate with that direct member.
    pub(super) fn remove_member(&mut self, slot: u32, place: usize, target: u32) -> Option<usize> {
        let cell = self.at(slot).refers_at(place, target).then(|| self.open_members(slot, place))?;
        for position in self.edited.members(cell)?.positions_of(target).collect::<Vec<_>>() {
            self.change(Change::Member { slot, place: place as u32, position, target });
        }
        Some(self.edited.members(cell)?.live())
    }
}

fn abstract_entity(entity: &Entity) -> Error {
    let subtypes: Vec<&str> = entity.subtypes().iter().map(|subtype| subtype.name()).collect();
    Error::new(
        ErrorKind::InvalidValue,
        format!("{} is abstract; create a subtype: {}", entity.name(), subtypes.join(", ")),
    )
}
