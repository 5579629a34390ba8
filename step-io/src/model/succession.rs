//! Bringing records of another version of a schema up to date: their values as written, and successors for them.

use std::collections::{BTreeSet, HashMap};

use super::history::Change;
use super::{At, Block, Cell, Instance, InstanceId, Model, Node, Record};
use crate::{Result, Value};

/// The value whether or not it fits its type. What cannot be named, such as a dangling reference, is unset.
fn as_written(at: At) -> Value {
    match at.node() {
        Node::Invalid(inner) => as_written(inner),
        Node::List(run) => run.iter().map(as_written).collect(),
        Node::Word(word) => match word.strip_prefix('.').and_then(|rest| rest.strip_suffix('.')) {
            Some(item) => Value::enumerator(item.to_ascii_uppercase()),
            None => Value::Unset,
        },
        Node::Call(name, arguments) => match as_written(arguments) {
            Value::List(mut members) if members.len() == 1 => Value::typed(name.to_owned(), members.remove(0)),
            _ => Value::Unset,
        },
        _ => at.value().to_value(),
    }
}

#[doc(hidden)]
impl Instance<'_> {
    /// The values of its record in order, with those that do not fit and those beyond its attributes.
    pub fn values_as_written(self) -> Vec<Value> {
        let places = 0..self.entity().attributes().len();
        let mut values: Vec<Value> = places.map(|place| as_written(self.cell_at(place))).collect();
        if let Some(Value::List(surplus)) = self.surplus_at().map(as_written) {
            values.extend(surplus);
        }
        values
    }
}

#[doc(hidden)]
impl Model {
    /// Has an instance of a known entity written anew, with one value for each attribute and none beyond them.
    pub fn trim_record(&mut self, id: InstanceId) -> Result<()> {
        let instance = self.instance_by_id(id)?;
        match instance.surplus_place() {
            _ if instance.entity().attributes().is_empty() => {}
            Some(place) => self.write(id.slot, place, Block::default(), Cell::UNSET),
            None => self.lead_to_successors(id.slot, 0, &HashMap::new()),
        }
        Ok(())
    }

    /// Deletes the first of each pair, as one step. The second gets its number and all references to it.
    pub fn succeed(&mut self, pairs: &[(InstanceId, InstanceId)]) -> Result<()> {
        let mut successors = HashMap::new();
        let mut holders = BTreeSet::new();
        for &(old, new) in pairs {
            let old = self.instance_by_id(old)?;
            successors.insert(old.slot, self.instance_by_id(new)?.slot);
            holders.extend(old.roles().filter_map(|(role, slot)| Some((slot, role.place(self.at(slot))?))));
        }
        self.transaction(|model| {
            for (slot, place) in holders {
                model.lead_to_successors(slot, place, &successors);
            }
            for &(old, new) in pairs {
                if model.is_alive(old.slot) {
                    model.change(Change::Life { slot: old.slot });
                    model.hand_over_number(old.slot, new.slot);
                }
            }
            Ok(())
        })
    }

    fn lead_to_successors(&mut self, slot: u32, place: usize, successors: &HashMap<u32, u32>) {
        let mut block = Block::default();
        let mut lead = |node: Node, block: &mut Block| match node {
            Node::Reference(target) => Some(Cell::reference(successors.get(&target).copied().unwrap_or(target))),
            Node::Dangling(number) => Some(block.rare(super::rare::DANGLING, &Block::halves(number))),
            _ => None,
        };
        let root = self.at(slot).cell_at(place).copy_into(&mut block, &mut lead).unwrap_or(Cell::UNSET);
        self.write(slot, place, block, root);

        // A reference that did not fit its attribute may do so now. If it does not, it stays as it is.
        let holder = self.at(slot);
        if holder.is_suspect() && place < holder.entity().attributes().len() {
            let value = as_written(holder.cell_at(place));
            let _ = super::InstanceMut { model: self, slot }.set_at(place, &value);
        }
    }

    /// A number beyond 32 bits is in its record's trailer, and stays there.
    fn hand_over_number(&mut self, old: u32, new: u32) {
        if [old, new].iter().all(|&slot| self.records[slot as usize].number != Record::WIDE) {
            self.change(Change::Numbers { slots: [old, new] });
        }
    }
}
