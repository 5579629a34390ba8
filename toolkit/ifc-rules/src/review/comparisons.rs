//! Which values can be compared (12.2, 12.11).

use ifc_codegen::syntax::{Offset, Operator};
use step_io::schema::{Entity, Enumeration};

use super::Reviewer;
use super::domain::{DEEPEST, Domain, Kind};
use crate::mistakes::{alternatives, respelling};

impl Reviewer<'_> {
    pub(super) fn comparison(&mut self, operator: Operator, left: &Domain, right: &Domain, at: Offset) {
        if left.is_nothing() || right.is_nothing() {
            return self.mistake(at, || "a comparison with `?` is always UNKNOWN; use EXISTS".to_owned());
        }
        let right = if operator == Operator::In { &self.members_of(right, at) } else { right };
        self.equality(left, right, at);
        let has_order = |domain: &Domain| match operator {
            Operator::LessOrEqual | Operator::GreaterOrEqual if domain.has_aggregates() => true,
            Operator::Less | Operator::LessOrEqual | Operator::Greater | Operator::GreaterOrEqual => {
                domain.may_be(|kind| !matches!(kind, Kind::Instance(_) | Kind::Aggregate(_)))
            }
            _ => true,
        };
        if let Some(unordered) = [left, right].into_iter().find(|domain| !has_order(domain)) {
            self.mistake(at, || format!("{unordered} has no order; compare an attribute of it, or its SIZEOF"));
        }
    }

    /// Checks that values on the two sides can be equal.
    pub(super) fn equality(&mut self, left: &Domain, right: &Domain, at: Offset) {
        self.note_names(left, right);
        self.note_names(right, left);
        let Some(message) = self.mismatch(left, right).or_else(|| self.stray(left, right)) else { return };
        self.doubts.insert(at);
        self.mistake(at, || message);
    }

    fn mismatch(&self, left: &Domain, right: &Domain) -> Option<String> {
        if self.may_meet(left, right) {
            return None;
        }
        let remedy = remedy(left, right).or_else(|| remedy(right, left));
        let remedy = remedy.unwrap_or_else(|| "compare values of one type".to_owned());
        Some(format!("{left} can never be compared with {right}; {remedy}"))
    }

    /// A mistake in one member of a list of constants, such as `[SHEAR, 'SOLIDWALL']`, which the others would hide.
    fn stray(&self, left: &Domain, right: &Domain) -> Option<String> {
        let is_plain = left.kinds.len() == 1 && !left.has_aggregates() && !left.is_constant;
        let mut constants = right.kinds.iter().filter(|_| is_plain && right.is_constant);
        constants.find_map(|&kind| self.mismatch(left, &kind.into()))
    }

    /// Whether a value can be in both domains.
    pub(super) fn may_meet(&self, left: &Domain, right: &Domain) -> bool {
        self.may_meet_at(left, right, 0)
    }

    fn may_meet_at(&self, left: &Domain, right: &Domain, depth: usize) -> bool {
        if !left.is_definite() || !right.is_definite() || depth > DEEPEST {
            return true;
        }
        let have_aggregates = left.has_aggregates() && right.has_aggregates();
        left.kinds.iter().any(|&one| right.kinds.iter().any(|&other| self.kinds_meet(one, other)))
            || have_aggregates && self.may_meet_at(&left.members(), &right.members(), depth + 1)
    }

    fn kinds_meet(&self, one: Kind, other: Kind) -> bool {
        match (one, other) {
            (Kind::Instance(one), Kind::Instance(other)) => self.entities_meet(one, other),
            (Kind::Enumeration(of), Kind::Item(item)) | (Kind::Item(item), Kind::Enumeration(of)) => {
                of.items().contains(&item)
            }
            (Kind::Enumeration(one), Kind::Enumeration(other)) => {
                std::ptr::eq(one, other) || self.may_extend(one, other) || self.may_extend(other, one)
            }
            (Kind::Item(_), Kind::Item(_)) => true,
            _ => one == other || one.is_text() && other.is_text(),
        }
    }

    /// The tables do not say which enumeration is `BASED_ON` which. In IFC none is, though many share their items.
    fn may_extend(&self, wider: &Enumeration, base: &Enumeration) -> bool {
        !self.names.is_ifc() && base.items().iter().all(|item| wider.items().contains(item))
    }

    /// Whether one instance can be of both entities.
    pub(super) fn entities_meet(&self, one: &Entity, other: &Entity) -> bool {
        // IFC puts all subtypes in a ONEOF. Elsewhere, a complex instance may combine those of one supertype.
        let may_combine = !self.names.is_ifc();
        let includes = |entity: &Entity, part: &Entity| {
            entity.is_a(part) || may_combine && part.ancestors().iter().any(|ancestor| entity.is_a(ancestor))
        };
        let includes_both = |entity: &Entity| includes(entity, one) && includes(entity, other);
        one.is_a(other) || other.is_a(one) || self.program.schema.entities().iter().any(includes_both)
    }
}

fn remedy(subject: &Domain, other: &Domain) -> Option<String> {
    let text = other.literals.values().next();
    match (&subject.kinds[..], &other.kinds[..]) {
        _ if subject.has_aggregates() && !other.has_aggregates() => {
            Some("use IN, QUERY or an index to reach the members".to_owned())
        }
        ([Kind::Enumeration(of)], [Kind::Text]) => {
            let item = of.items().iter().find(|item| text.is_some_and(|text| text.eq_ignore_ascii_case(item)));
            Some(format!("write an item without quotes, as in {}.{}", of.name(), item.or(of.items().first())?))
        }
        ([Kind::Enumeration(of)], [Kind::Item(item)]) => {
            respelling(item, of.items().iter().copied()).or_else(|| Some(items(of)))
        }
        ([Kind::Enumeration(of)], _) => Some(items(of)),
        ([Kind::Text], [Kind::Number]) => Some("put the number in quotes, or read the string with VALUE".to_owned()),
        ([Kind::Logical], [Kind::Text | Kind::Number]) => Some("write TRUE or FALSE, without quotes".to_owned()),
        ([Kind::Instance(_)], [Kind::Text | Kind::Number]) => Some("compare one of its attributes".to_owned()),
        _ => None,
    }
}

fn items(of: &Enumeration) -> String {
    format!("use an item of {}: {}", of.name(), alternatives(of.items()))
}
