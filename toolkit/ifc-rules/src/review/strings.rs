//! The strings that stand for types and roles.

use std::rc::Rc;

use ifc_codegen::syntax::Offset;

use super::Reviewer;
use super::domain::{Certainty, DEEPEST, Domain, Kind};
use crate::schema_names::{NameKind, Role};

pub struct NameUse {
    text: Rc<str>,
    purpose: Purpose,
}

enum Purpose {
    Compared(NameKind),
    UsedIn,
}

impl Reviewer<'_> {
    /// Notes the strings that are compared with `names`, if those come from `TYPEOF` or `ROLESOF`.
    pub(super) fn note_names(&mut self, names: &Domain, strings: &Domain) {
        if let [Kind::Name(kind)] = names.flattened().kinds[..] {
            for (at, text) in strings.flattened().literals {
                self.note_name(at, NameUse { text, purpose: Purpose::Compared(kind) });
            }
        }
    }

    /// What `USEDIN` may give.
    pub(super) fn users(&mut self, used: &Domain, roles: &Domain) -> Domain {
        let mut users = if roles.is_constant { Domain::default() } else { Certainty::Open.into() };
        for (&at, text) in &roles.literals {
            self.note_name(at, NameUse { text: text.clone(), purpose: Purpose::UsedIn });
            let role = self.names.role(text).ok().flatten();
            role.iter().for_each(|role| self.check_reach(role, used, at));
            users = users.or(role.map_or(Certainty::Open.into(), |role| Kind::Instance(role.entity).into()));
        }
        Domain::aggregate_of(users)
    }

    fn check_reach(&mut self, role: &Role, used: &Domain, at: Offset) {
        let held = (0..DEEPEST).fold(Domain::of(role.attribute.ty()), |held, _| held.flattened());
        if held.entities().next().is_some() && self.may_meet(used, &held) {
            return;
        }
        let role = format!("{}.{}", role.entity.name(), role.attribute.name());
        let used = if used.is_definite() { used.to_string() } else { "an instance".to_owned() };
        self.mistake(at, || format!("{role} holds {held}, so it never refers to {used}; name an attribute that can"));
    }

    /// One string may be part of several names, of which a mistaken one counts. An empty one stands for any or none.
    fn note_name(&mut self, at: Offset, usage: NameUse) {
        if !usage.text.is_empty() && (!self.name_uses.contains_key(&at) || self.fault_of(&usage).is_some()) {
            self.name_uses.insert(at, usage);
        }
    }

    pub(super) fn judge_names(&mut self) {
        for (at, usage) in std::mem::take(&mut self.name_uses) {
            if !self.replaced.contains(&at)
                && let Some(message) = self.fault_of(&usage)
            {
                self.mistakes.add(at, || message);
            }
        }
    }

    fn fault_of(&self, usage: &NameUse) -> Option<String> {
        match usage.purpose {
            _ if self.mistakes.is_full() => None,
            Purpose::Compared(kind) => self.names.check(&usage.text, kind).err(),
            Purpose::UsedIn => self.names.role(&usage.text).err(),
        }
    }
}
