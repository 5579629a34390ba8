//! Types that hold the values of a newer and an older type.

use super::{Member, Merger};
use crate::schema::{Simple, Type, TypeBody, TypeIndex};

/// What the values of a type are, as far as one Rust type can hold them.
#[derive(Clone, Copy, PartialEq)]
enum Shape {
    Simple(Simple),
    Entity(usize),
    Enumeration(TypeIndex),
    Select(TypeIndex),
    Aggregate,
}

impl Merger<'_> {
    pub(super) fn body(&self, member: Member) -> TypeBody {
        let translate = |ty| self.translate(member.release, ty);
        match &self.releases[member.release].types[member.index].body {
            TypeBody::Defined(underlying) => TypeBody::Defined(translate(underlying)),
            TypeBody::Enumeration(items) => TypeBody::Enumeration(items.clone()),
            TypeBody::Select(members) => TypeBody::Select(members.iter().map(translate).collect()),
        }
    }

    /// Makes a named type hold the values of an older declaration too.
    pub(super) fn widen_body(&mut self, index: TypeIndex, older: TypeBody) {
        match older {
            TypeBody::Enumeration(older_items) => {
                let TypeBody::Enumeration(items) = &mut self.union.schema.types[index].body else { return };
                for item in older_items {
                    let is_new = !items.iter().any(|known| known.eq_ignore_ascii_case(&item));
                    items.extend(is_new.then_some(item));
                }
            }
            TypeBody::Select(members) => members.into_iter().for_each(|member| self.add_member(index, member)),
            TypeBody::Defined(older) => {
                let TypeBody::Defined(newer) = self.union.schema.types[index].body.clone() else { return };
                if let (Shape::Simple(_), Some(wider)) = (self.shape(&newer), self.widened(&newer, &older)) {
                    self.union.schema.types[index].body = TypeBody::Defined(wider);
                }
            }
        }
    }

    /// A type for the values of both, or `None` if they are too different. An enumeration or select gains what the
    /// other type has.
    pub(super) fn widened(&mut self, newer: &Type, older: &Type) -> Option<Type> {
        if newer == older {
            return Some(newer.clone());
        }
        let takes_older = match (self.shape(newer), self.shape(older)) {
            (Shape::Aggregate, Shape::Aggregate) => return self.widened_aggregate(newer, older),
            (Shape::Entity(one), Shape::Entity(other)) => {
                let entities = &self.union.schema.entities;
                let common = entities[one].lineage.iter().rfind(|ancestor| entities[other].lineage.contains(ancestor));
                return common.copied().map(Type::Entity);
            }
            (Shape::Select(select), Shape::Entity(_) | Shape::Select(_)) => {
                self.add_member(select, older.clone());
                false
            }
            (Shape::Entity(_), Shape::Select(select)) => {
                self.add_member(select, newer.clone());
                true
            }
            (Shape::Enumeration(enumeration), Shape::Enumeration(other)) => {
                self.widen_body(enumeration, self.union.schema.types[other].body.clone());
                false
            }
            (Shape::Simple(Simple::String), Shape::Enumeration(_)) => false,
            (Shape::Simple(newer), Shape::Simple(older)) => match (newer, older) {
                (Simple::Integer, Simple::Real | Simple::Number) | (Simple::Boolean, Simple::Logical) => true,
                (Simple::Real | Simple::Number, Simple::Integer | Simple::Real | Simple::Number) => false,
                (Simple::Logical, Simple::Boolean) => false,
                _ if newer == older => false,
                _ => return None,
            },
            _ => return None,
        };
        Some(if takes_older { older.clone() } else { newer.clone() })
    }

    /// Bounds are checked by the model's own schema, so those of the newer type do.
    fn widened_aggregate(&mut self, newer: &Type, older: &Type) -> Option<Type> {
        let schema = &self.union.schema;
        let (Type::Aggregate(mut wider), Type::Aggregate(other)) =
            (schema.underlying(newer).clone(), schema.underlying(older).clone())
        else {
            return None;
        };
        let element = self.widened(&wider.element, &other.element)?;
        if element == wider.element {
            return Some(newer.clone());
        }
        wider.element = element;
        Some(Type::Aggregate(wider))
    }

    /// Adds to a select what it does not take yet of an entity, a named type, or another select.
    fn add_member(&mut self, select: TypeIndex, member: Type) {
        let schema = &self.union.schema;
        let wanted = match self.shape(&member) {
            Shape::Select(other) => schema.leaves(other).0,
            _ => vec![member],
        };
        let taken = schema.leaves(select).0;
        let is_taken = |leaf: &Type| match *leaf {
            Type::Entity(entity) => schema.entities[entity].lineage.iter().any(|&it| taken.contains(&Type::Entity(it))),
            _ => taken.contains(leaf),
        };
        // Lineages are not known yet while the types of one name are merged.
        let missing: Vec<Type> = wanted.into_iter().filter(|leaf| !is_taken(leaf) && !taken.contains(leaf)).collect();
        if let TypeBody::Select(members) = &mut self.union.schema.types[select].body {
            members.extend(missing);
        }
    }

    fn shape(&self, ty: &Type) -> Shape {
        match *self.union.schema.underlying(ty) {
            Type::Simple { kind, .. } => Shape::Simple(kind),
            Type::Entity(entity) => Shape::Entity(entity),
            Type::Aggregate(_) => Shape::Aggregate,
            Type::Named(index) => match self.union.schema.types[index].body {
                TypeBody::Select(_) => Shape::Select(index),
                _ => Shape::Enumeration(index),
            },
        }
    }
}
