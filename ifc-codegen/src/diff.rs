//! What differs between two schemas, and what each difference breaks.

use std::collections::{BTreeMap, HashSet};

use crate::Schema;
use crate::schema::{Aggregate, AggregateKind, Attribute, Entity, Role, Simple, Type, TypeBody};

/// What a difference does to those who have the old schema.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Breaks {
    /// Rust written for the old bindings may not compile. A `match` without `_` and a struct literal without `..`
    /// are not counted.
    pub code: bool,
    /// A file that was valid may not be.
    pub files: bool,
}

const NOTHING: Breaks = Breaks { code: false, files: false };
const CODE: Breaks = Breaks { code: true, files: false };
const FILES: Breaks = Breaks { code: false, files: true };
const BOTH: Breaks = Breaks { code: true, files: true };

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Change {
    pub what: String,
    pub breaks: Breaks,
}

/// A declaration that was added, removed or changed.
#[derive(Debug)]
pub struct Entry {
    pub name: String,
    pub kind: &'static str,
    pub breaks: Breaks,
    pub changes: Vec<Change>,
}

#[derive(Debug, Default)]
pub struct Diff {
    pub added: Vec<Entry>,
    pub removed: Vec<Entry>,
    pub changed: Vec<Entry>,
}

/// A change that subtypes inherit is listed once, where it is made.
pub fn diff(old: &Schema, new: &Schema) -> Diff {
    let pair = Pair { old, new, before: declarations(old), after: declarations(new) };
    let entry = |schema: &Schema, ty: &Type, breaks| Entry {
        name: schema.spell(ty),
        kind: kind(schema, ty),
        breaks,
        changes: Vec::new(),
    };
    let mut diff = Diff::default();
    for (_, ty) in pair.before.iter().filter(|(key, _)| !pair.after.contains_key(*key)) {
        let is_abstract = ty.as_entity().is_some_and(|index| old.entities[index].is_abstract);
        diff.removed.push(entry(old, ty, if is_abstract { CODE } else { BOTH }));
    }
    for (key, ty) in &pair.after {
        let Some(mut changes) = pair.changes(key) else {
            diff.added.push(entry(new, ty, NOTHING));
            continue;
        };
        for &supertype in ty.as_entity().iter().flat_map(|&index| &new.entities[index].supertypes) {
            let supertype = new.entities[supertype].name.to_ascii_lowercase();
            let was_supertype = |&index: &usize| old.entities[index].name.eq_ignore_ascii_case(&supertype);
            if pair.before[key].as_entity().is_some_and(|index| old.entities[index].lineage.iter().any(was_supertype)) {
                let inherited = pair.changes(&supertype).unwrap_or_default();
                changes.retain(|change| !change.what.starts_with(['+', '-', '~']) || !inherited.contains(change));
            }
        }
        let breaks =
            Breaks { code: changes.iter().any(|it| it.breaks.code), files: changes.iter().any(|it| it.breaks.files) };
        diff.changed.extend((!changes.is_empty()).then(|| Entry { changes, ..entry(new, ty, breaks) }));
    }
    diff
}

fn declarations(schema: &Schema) -> BTreeMap<String, Type> {
    let all = (0..schema.entities.len()).map(Type::Entity).chain((0..schema.types.len()).map(Type::Named));
    all.map(|ty| (schema.spell(&ty).to_ascii_lowercase(), ty)).collect()
}

fn kind(schema: &Schema, ty: &Type) -> &'static str {
    match *ty {
        Type::Named(index) => match schema.types[index].body {
            TypeBody::Defined(_) => "defined type",
            TypeBody::Enumeration(_) => "enumeration",
            TypeBody::Select(_) => "select",
        },
        _ => "entity",
    }
}

fn change(what: String, breaks: Breaks) -> Change {
    Change { what, breaks }
}

/// The names that come and go, as changes.
fn names(sort: &str, old: Vec<String>, new: Vec<String>, [on_add, on_remove]: [Breaks; 2]) -> Vec<Change> {
    let only = |these: &[String], others: &[String], sign: char, breaks| {
        let others: HashSet<String> = others.iter().map(|name| name.to_ascii_lowercase()).collect();
        let only = these.iter().filter(|name| !others.contains(&name.to_ascii_lowercase()));
        only.map(|name| change(format!("{sign} {sort} {name}"), breaks)).collect::<Vec<_>>()
    };
    [only(&new, &old, '+', on_add), only(&old, &new, '-', on_remove)].concat()
}

struct Pair<'a> {
    old: &'a Schema,
    new: &'a Schema,
    before: BTreeMap<String, Type>,
    after: BTreeMap<String, Type>,
}

impl Pair<'_> {
    /// `None` unless both schemas have the declaration.
    fn changes(&self, key: &str) -> Option<Vec<Change>> {
        let (before, after, Self { old, new, .. }) = (self.before.get(key)?, self.after.get(key)?, self);
        let other_kind = || vec![change(format!("{} became {}", kind(old, before), kind(new, after)), BOTH)];
        let mut changes = match (before, after) {
            (&Type::Entity(before), &Type::Entity(after)) => self.entity(&old.entities[before], &new.entities[after]),
            (&Type::Named(before), &Type::Named(after)) => match (&old.types[before].body, &new.types[after].body) {
                (TypeBody::Defined(before), TypeBody::Defined(after)) => {
                    self.ty("type", before, after).into_iter().collect()
                }
                (TypeBody::Enumeration(before), TypeBody::Enumeration(after)) => {
                    names("item", before.clone(), after.clone(), [NOTHING, BOTH])
                }
                (TypeBody::Select(from), TypeBody::Select(to)) => {
                    let spelled =
                        |schema: &Schema, members: &[Type]| members.iter().map(|it| schema.spell(it)).collect();
                    let files = !self.widens(&Type::Named(before), &Type::Named(after));
                    names("member", spelled(old, from), spelled(new, to), [NOTHING, Breaks { code: true, files }])
                }
                _ => other_kind(),
            },
            _ => other_kind(),
        };
        changes.extend(
            (old.spell(before) != new.spell(after)).then(|| change(format!("was spelled {}", old.spell(before)), CODE)),
        );
        Some(changes)
    }

    fn entity(&self, before: &Entity, after: &Entity) -> Vec<Change> {
        let mut changes = Vec::new();
        match (before.is_abstract, after.is_abstract) {
            (false, true) => changes.push(change("became abstract".to_owned(), BOTH)),
            (true, false) => changes.push(change("is no longer abstract".to_owned(), NOTHING)),
            _ => {}
        }
        let spelled = |schema: &Schema, entities: &[usize]| {
            entities.iter().map(|&it| schema.entities[it].name.clone()).collect::<Vec<_>>()
        };
        let [from, to] =
            [spelled(self.old, &before.supertypes), spelled(self.new, &after.supertypes)].map(|all| all.join(", "));
        if !from.eq_ignore_ascii_case(&to) {
            let lost =
                names("", spelled(self.old, &before.lineage), spelled(self.new, &after.lineage), [NOTHING, BOTH]);
            let breaks = if lost.iter().any(|it| it.breaks == BOTH) { BOTH } else { NOTHING };
            changes.push(change(format!("supertypes ({from}) became ({to})"), breaks));
        }
        changes.extend(self.attributes(&before.attributes, &after.attributes));
        let keys = |schema: &Schema, entity: &Entity| {
            let spelled =
                |keys: &[_]| keys.iter().map(|&key| schema.attribute(key).name.as_str()).collect::<Vec<_>>().join(", ");
            entity.unique.iter().map(|key| format!("({})", spelled(&key.attributes))).collect()
        };
        changes.extend(names("unique key", keys(self.old, before), keys(self.new, after), [FILES, NOTHING]));
        changes
    }

    fn attributes(&self, before: &[Attribute], after: &[Attribute]) -> Vec<Change> {
        let sort = |attribute: &Attribute| match attribute.role {
            Role::Inverse { .. } => "inverse",
            _ if attribute.stored => "attribute",
            _ => "derived attribute",
        };
        // Two supertypes may each bring an attribute of one name, so repeats are paired in order.
        let keyed = |all: &[Attribute]| -> Vec<(&str, String, usize)> {
            let repeats = |at: usize| {
                all[..at]
                    .iter()
                    .filter(|it| it.name.eq_ignore_ascii_case(&all[at].name) && sort(it) == sort(&all[at]))
                    .count()
            };
            all.iter().enumerate().map(|(at, it)| (sort(it), it.name.to_ascii_lowercase(), repeats(at))).collect()
        };
        let (old_keys, new_keys, mut changes, mut order) = (keyed(before), keyed(after), Vec::new(), Vec::new());
        for (attribute, key) in after.iter().zip(&new_keys) {
            let subject = format!("{} {}", sort(attribute), attribute.name);
            match old_keys.iter().position(|old| old == key) {
                Some(at) => {
                    order.extend(attribute.stored.then_some((at, attribute.name.as_str())));
                    changes.extend(self.attribute(&subject, &before[at], attribute));
                }
                None => {
                    let breaks = Breaks {
                        code: attribute.role == Role::Required,
                        files: attribute.stored || needs_referrer(attribute),
                    };
                    changes.push(change(format!("+ {subject}: {}", self.new.spell_domain(attribute)), breaks));
                }
            }
        }
        for (attribute, _) in before.iter().zip(&old_keys).filter(|(_, key)| !new_keys.contains(key)) {
            changes.push(change(
                format!("- {} {}", sort(attribute), attribute.name),
                Breaks { code: true, files: attribute.stored },
            ));
        }
        if !order.is_sorted() {
            changes.push(change(
                format!("~ order of attributes is now {}", order.iter().map(|it| it.1).collect::<Vec<_>>().join(", ")),
                BOTH,
            ));
        }
        changes
    }

    fn attribute(&self, subject: &str, before: &Attribute, after: &Attribute) -> Vec<Change> {
        let role = match (before.role, after.role) {
            (Role::Required, Role::Optional) => Some(("became optional".to_owned(), CODE)),
            (Role::Optional, Role::Required) => Some(("became required".to_owned(), BOTH)),
            (Role::Required | Role::Optional, Role::Derived) => Some(("became derived".to_owned(), BOTH)),
            (Role::Derived, Role::Required | Role::Optional) => Some(("is no longer derived".to_owned(), BOTH)),
            (Role::Inverse { attribute: from, .. }, Role::Inverse { attribute: to, .. }) => {
                let (from, to) = (&self.old.attribute(from).name, &self.new.attribute(to).name);
                (!from.eq_ignore_ascii_case(to)).then(|| (format!("inverts {to}, not {from}"), NOTHING))
            }
            _ => None,
        };
        let ty = self.ty(subject, &before.ty, &after.ty).map(|it| match after.role {
            Role::Derived => Change { breaks: Breaks { files: false, ..it.breaks }, ..it },
            _ => it,
        });
        role.map(|(what, breaks)| change(format!("~ {subject} {what}"), breaks)).into_iter().chain(ty).collect()
    }

    fn ty(&self, subject: &str, before: &Type, after: &Type) -> Option<Change> {
        let (from, to) = (self.old.spell(before), self.new.spell(after));
        let breaks = Breaks { code: !self.same_rust(before, after), files: !self.widens(before, after) };
        (!from.eq_ignore_ascii_case(&to)).then(|| change(format!("~ {subject}: {from} became {to}"), breaks))
    }

    fn same_rust(&self, before: &Type, after: &Type) -> bool {
        match (before, after) {
            (
                Type::Simple { kind: Simple::Real | Simple::Number, .. },
                Type::Simple { kind: Simple::Real | Simple::Number, .. },
            ) => true,
            (Type::Simple { kind: from, .. }, Type::Simple { kind: to, .. }) => from == to,
            (Type::Aggregate(from), Type::Aggregate(to)) => {
                from.optional == to.optional && self.same_rust(&from.element, &to.element)
            }
            _ => self.old.spell(before) == self.new.spell(after),
        }
    }

    /// Whether all that a file could hold for the old type fits the new one.
    fn widens(&self, before: &Type, after: &Type) -> bool {
        let select = |schema: &Schema, ty: &Type| match *schema.underlying(ty) {
            Type::Named(index) if matches!(schema.types[index].body, TypeBody::Select(_)) => {
                Some(schema.leaves(index).0)
            }
            Type::Entity(index) => Some(vec![Type::Entity(index)]),
            _ => None,
        };
        if let (Some(from), Some(to)) = (select(self.old, before), select(self.new, after)) {
            let fits = |member: &Type| match self.after.get(&self.old.spell(member).to_ascii_lowercase()) {
                Some(&Type::Entity(index)) => {
                    self.new.entities[index].lineage.iter().any(|&it| to.contains(&Type::Entity(it)))
                }
                other => other.is_some_and(|ty| to.contains(ty)),
            };
            return from.iter().all(fits);
        }
        match (self.old.underlying(before), self.new.underlying(after)) {
            (Type::Simple { kind: from, width: old, .. }, Type::Simple { kind: to, width: new, fixed }) => {
                let kind = from == to
                    || matches!(
                        (from, to),
                        (Simple::Integer | Simple::Real, Simple::Number) | (Simple::Boolean, Simple::Logical)
                    );
                kind && new.is_none_or(|new| old.is_some_and(|old| old <= new))
                    && (!fixed || self.old.underlying(before) == self.new.underlying(after))
            }
            (Type::Aggregate(from), Type::Aggregate(to)) => {
                let is_unique = |it: &Aggregate| it.unique || it.kind == AggregateKind::Set;
                let sizes = |it: &Aggregate| match (
                    it.kind,
                    it.upper.map(|upper| upper.saturating_sub(it.lower).saturating_add(1)),
                ) {
                    (AggregateKind::Array, len) => (len.unwrap_or(0), len.unwrap_or(i64::MAX)),
                    _ => (it.lower, it.upper.unwrap_or(i64::MAX)),
                };
                let fits = sizes(to).0 <= sizes(from).0 && sizes(to).1 >= sizes(from).1;
                fits && is_unique(from) >= is_unique(to)
                    && from.optional <= to.optional
                    && self.widens(&from.element, &to.element)
            }
            (&Type::Named(from), &Type::Named(to)) => match (&self.old.types[from].body, &self.new.types[to].body) {
                (TypeBody::Enumeration(from), TypeBody::Enumeration(to)) => {
                    names("", from.clone(), to.clone(), [NOTHING, BOTH]).iter().all(|it| !it.breaks.files)
                }
                _ => false,
            },
            _ => false,
        }
    }
}

fn needs_referrer(attribute: &Attribute) -> bool {
    matches!(attribute.role, Role::Inverse { .. })
        && !matches!(&attribute.ty, Type::Aggregate(aggregate) if aggregate.lower == 0)
}
