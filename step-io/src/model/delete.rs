//! Deleting instances without leaving a dangling reference or a broken required attribute.

use super::history::Change;
use super::inverse::Role;
use super::{At, Block, Cell, Instance, InstanceId, Model, Node};
use crate::schema::{AggregateKind, Type};
use crate::{Error, ErrorKind, Result};

/// Referrers named in a refusal.
const NAMED: usize = 5;

/// A deletion under way, inside a transaction.
pub(crate) struct Deletion<'m> {
    pub model: &'m mut Model,
    /// In the order they died.
    pub deleted: Vec<u32>,
    /// How many of them nothing refers to any more.
    detached: usize,
}

/// What became of an instance that referred to a deleted one.
pub(crate) enum Outcome {
    Detached,
    /// The required attribute at this place cannot do without it.
    Broken(usize),
}

impl Model {
    /// Deletes instances that nothing else refers to. Otherwise fails, naming who refers, and changes nothing.
    pub fn delete(&mut self, ids: impl IntoIterator<Item = impl Into<InstanceId>>) -> Result<()> {
        self.deleting(ids.into_iter().map(Into::into).collect(), |deletion| {
            let mut deleted = deletion.deleted.iter().map(|&slot| deletion.model.at(slot));
            deleted.find(|instance| instance.uses().next().is_some()).map_or(Ok(()), |used| Err(still_used(used)))
        })
    }

    /// Deletes instances and takes every reference to them out: aggregates lose the member, and optional
    /// attributes become unset. Fails, and changes nothing, if a required attribute cannot do without one.
    pub fn delete_detaching(&mut self, ids: impl IntoIterator<Item = impl Into<InstanceId>>) -> Result<()> {
        self.deleting(ids.into_iter().map(Into::into).collect(), |deletion| {
            while let Some(slot) = deletion.next_to_detach() {
                deletion.detach(slot)?;
            }
            Ok(())
        })
    }

    pub(crate) fn deleting<T>(
        &mut self,
        ids: Vec<InstanceId>,
        work: impl FnOnce(&mut Deletion) -> Result<T>,
    ) -> Result<T> {
        let slots = ids.into_iter().map(|id| Ok(self.instance_by_id(id)?.slot)).collect::<Result<Vec<_>>>()?;
        self.inverse_index();
        self.transaction(|model| {
            let mut deletion = Deletion { model, deleted: Vec::new(), detached: 0 };
            slots.into_iter().for_each(|slot| deletion.kill(slot));
            work(&mut deletion)
        })
    }
}

fn still_used(instance: Instance) -> Error {
    let name = |it: crate::Use| {
        format!("{}{}", it.instance.label(), it.attribute.map_or(String::new(), |it| format!(".{}", it.name())))
    };
    let mut users = instance.uses().take(NAMED).map(name).collect::<Vec<_>>().join(", ");
    if let more @ 1.. = instance.uses().skip(NAMED).count() {
        users += &format!(" and {more} more");
    }
    instance.error(
        ErrorKind::StillReferenced,
        format!("still referred to by {users}; delete those too, detach, or delete deeply"),
    )
}

impl Deletion<'_> {
    pub fn kill(&mut self, slot: u32) {
        if self.model.is_alive(slot) {
            self.model.change(Change::Life { slot });
            self.deleted.push(slot);
        }
    }

    /// A deleted instance that may still be referred to.
    pub fn next_to_detach(&mut self) -> Option<u32> {
        let slot = *self.deleted.get(self.detached)?;
        self.detached += 1;
        Some(slot)
    }

    /// Takes out the references to a deleted instance, or fails if one of its referrers cannot do without it.
    fn detach(&mut self, target: u32) -> Result<()> {
        for (role, source) in self.model.at(target).roles().collect::<Vec<_>>() {
            if let Outcome::Broken(place) = self.detach_from(source, role, target) {
                let referrer = self.model.at(source);
                let attribute = referrer.entity().attributes()[place].name();
                let remedy = "change or delete that first, or delete deeply";
                let message = format!("{}.{attribute} cannot do without it; {remedy}", referrer.label());
                return Err(self.model.at(target).error(ErrorKind::StillReferenced, message));
            }
        }
        Ok(())
    }

    /// Takes the references to `target` out of one attribute of the instance in `slot`.
    pub fn detach_from(&mut self, slot: u32, role: Role, target: u32) -> Outcome {
        // Detaching another reference may have dealt with this one.
        let (source, is_current) = (self.model.at(slot), self.model.at(target).has_referrer(role, slot));
        let Some(place) = role.place(source).filter(|_| is_current) else { return Outcome::Detached };
        let attribute = source.entity().attributes().get(place).copied();
        let survives = match attribute.map(|attribute| attribute.base) {
            Some(Type::Aggregate(aggregate))
                if role.fits()
                    && aggregate.kind != AggregateKind::Array
                    && holds_only_references(aggregate.element) =>
            {
                self.model.remove_member(slot, place, target).is_none_or(|left| left as i64 >= aggregate.lower)
            }
            ty => self.rewrite_without_dead(slot, place, ty.filter(|_| role.fits())),
        };
        match attribute {
            _ if survives => {}
            Some(attribute) if !attribute.is_optional() && !attribute.is_derived() => return Outcome::Broken(place),
            _ => self.model.write(slot, place, Block::default(), Cell::UNSET),
        }
        Outcome::Detached
    }

    /// Copies a value without its references to deleted instances, if what is left still is a value of type `ty`.
    fn rewrite_without_dead(&mut self, slot: u32, place: usize, ty: Option<Type>) -> bool {
        let model = &*self.model;
        let old = model.at(slot).cell_at(place);
        let mut block = Block::default();
        let root = match old.node() {
            // Surplus values keep their positions.
            Node::List(run) if place >= model.at(slot).entity().attributes().len() => {
                let keep =
                    |value: At| value.filter_into(&mut block, |slot| model.is_alive(slot)).unwrap_or(Cell::UNSET);
                let values: Vec<Cell> = run.iter().map(keep).collect();
                Some(block.list(&values))
            }
            _ => old.filter_into(&mut block, |slot| model.is_alive(slot)),
        };
        let Some(root) = root else { return false };
        if ty.is_some_and(|ty| !keeps_shape(old, At { model, block: &block, cell: root }, ty, true)) {
            return false;
        }
        self.model.write(slot, place, block, root);
        true
    }
}

fn holds_only_references(ty: Type) -> bool {
    match ty.base() {
        Type::Select(select) => select.members().iter().all(|member| matches!(member, Type::Entity(_))),
        other => matches!(other, Type::Entity(_)),
    }
}

/// Whether a value that lost members is still usable: only an outermost list, set or bag may shrink, to its bound.
fn keeps_shape(old: At, new: At, ty: Type, is_outermost: bool) -> bool {
    match (old.node(), new.node(), ty.base()) {
        (Node::Typed(index, old), Node::Typed(_, new), _) => {
            keeps_shape(old, new, old.model.schema().types()[usize::from(index)], is_outermost)
        }
        (Node::List(old), Node::List(new), Type::Aggregate(aggregate)) if old.len() == new.len() => {
            old.iter().zip(new.iter()).all(|(old, new)| keeps_shape(old, new, aggregate.element, false))
        }
        (_, Node::List(new), Type::Aggregate(aggregate)) => {
            is_outermost && aggregate.kind != AggregateKind::Array && new.len() as i64 >= aggregate.lower
        }
        _ => true,
    }
}
