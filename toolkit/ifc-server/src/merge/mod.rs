//! Merges an edited part into the newest revision, by GlobalId and attribute. `docs/server.md` has the rules.

mod apply;
mod import;

use std::collections::{HashMap, HashSet};

use axum::http::StatusCode;
use serde_json::json;
use step_io::ifc::{Changed, Diff};
use step_io::schema::Type;
use step_io::{Instance, Model};

use crate::error::{Error, Result};

const BOTH_CHANGED: &str = "both changed it";
const THEY_REMOVED: &str = "a later revision removed it";
const THEY_CHANGED: &str = "the file removes or replaces it, and a later revision changed it";

#[derive(Clone, Copy)]
pub(crate) struct Versions<'m> {
    pub base: &'m Model,
    pub head: &'m Model,
    /// The part of the base that was handed out, under the base's numbers.
    pub given: &'m Model,
    /// What came back.
    pub sent: &'m Model,
    /// Whether what the sent file lacks was deleted. If not, it may never have been handed out.
    pub deletes: bool,
}

/// What the sender did, less what the head has already.
#[derive(Default)]
struct Edits<'m> {
    /// Instances of the sent model that are new, or of another entity than before.
    added: Vec<Instance<'m>>,
    changed: Vec<Changed<'m>>,
    /// Instances of the given model.
    removed: Vec<Instance<'m>>,
    /// The GlobalIds that later revisions added or changed.
    theirs: HashSet<&'m str>,
}

#[derive(Default)]
struct Conflicts(Vec<serde_json::Value>);

impl Conflicts {
    fn add(&mut self, it: Instance, attribute: Option<&str>, reason: &str) {
        let (entity, name) = (it.entity().name(), it.attribute("Name").as_str());
        self.0.push(json!({ "global_id": global_id(it), "type": entity, "name": name, "attribute": attribute, "reason": reason }));
    }

    fn refuse(self) -> Result<()> {
        let message = "the file conflicts with the newest revision; check that out and make these changes again";
        if self.0.is_empty() {
            Ok(())
        } else {
            Err(Error { conflicts: self.0, ..Error::new(StatusCode::CONFLICT, message) })
        }
    }
}

fn global_id(instance: Instance<'_>) -> Option<&str> {
    instance.attribute("GlobalId").as_str()
}

/// The instance with the same GlobalId in another model. Where a file repeats one, the number decides.
fn twin<'m>(instance: Instance, model: &'m Model) -> Option<Instance<'m>> {
    let wanted = global_id(instance)?;
    model
        .by_number(instance.number())
        .filter(|&it| global_id(it) == Some(wanted))
        .or_else(|| model.by_global_id(wanted))
}

/// Whether an attribute lists the objects of a relationship. Those are merged one by one.
fn is_roster(instance: Instance, attribute: &str) -> bool {
    let is_list = instance.entity().attribute(attribute).is_some_and(|it| matches!(it.ty().base(), Type::Aggregate(_)));
    let is_object = |member: step_io::ValueRef| member.as_instance().and_then(global_id).is_some();
    is_list && instance.is_a("IfcRelationship") && instance.attribute(attribute).members().all(is_object)
}

fn by_global_id<'a, 'm>(diff: &'a Diff<'m>) -> HashMap<Option<&'m str>, &'a [&'static str]> {
    diff.changed.iter().map(|change| (global_id(change.new), &change.attributes[..])).collect()
}

/// The differences in instances that have a GlobalId.
fn rooted_diff<'m>(old: &'m Model, new: &'m Model) -> Diff<'m> {
    let mut diff = old.diff(new);
    diff.added.retain(|&added| global_id(added).is_some());
    diff.removed.retain(|&removed| global_id(removed).is_some());
    diff.changed.retain(|change| global_id(change.new).is_some());
    diff
}

pub(crate) fn merge(versions: Versions) -> Result<Model> {
    let edits = edits(versions)?;
    apply::apply(versions, &edits)
}

fn edits(Versions { base, head, given, sent, deletes }: Versions) -> Result<Edits> {
    let mine = rooted_diff(given, sent);
    let theirs = if std::ptr::eq(base, head) { Diff::default() } else { rooted_diff(base, head) };
    let apart = if theirs.is_empty() { Diff::default() } else { rooted_diff(head, sent) };
    let (their_changes, differences) = (by_global_id(&theirs), by_global_id(&apart));
    let touched = theirs.added.iter().copied().chain(theirs.changed.iter().map(|it| it.new));
    let mut edits = Edits { theirs: touched.filter_map(global_id).collect(), ..Edits::default() };
    let mut conflicts = Conflicts::default();
    // Lengths mean something else under other units.
    for change in mine.changed.iter().chain(&theirs.changed).filter(|it| it.attributes.contains(&"UnitsInContext")) {
        conflicts.add(change.new, Some("UnitsInContext"), "the units differ from those of the base");
    }
    for new in mine.added {
        match twin(new, head) {
            None => edits.added.push(new),
            Some(_) if twin(new, given).is_some() => conflicts.add(new, None, "the file repeats its GlobalId"),
            Some(_) if twin(new, base).is_some() => conflicts.add(new, None, "it is outside the part that was named"),
            Some(_) if differences.contains_key(&global_id(new)) => conflicts.add(new, None, "both added it"),
            Some(_) => {}
        }
    }
    for mut change in mine.changed {
        let (new, key) = (change.new, global_id(change.new));
        change.attributes.retain(|name| {
            deletes || new.attribute(name).is_set() || change.old.attribute(name).instances().next().is_none()
        });
        let Some(current) = twin(new, head) else {
            let gains = |name: &&str| {
                !is_roster(new, name) || {
                    let before: HashSet<_> = change.old.attribute(name).instances().map(global_id).collect();
                    new.attribute(name).instances().any(|it| !before.contains(&global_id(it)))
                }
            };
            if change.attributes.iter().any(gains) {
                conflicts.add(new, None, THEY_REMOVED);
            }
            continue;
        };
        let has = |all: &HashMap<_, &[&str]>, name: &str| all.get(&key).is_some_and(|it| it.contains(&name));
        if current.entity().name() != new.entity().name() {
            if their_changes.contains_key(&key) {
                conflicts.add(new, None, THEY_CHANGED)
            } else {
                edits.added.push(new)
            }
            continue;
        }
        change.attributes.retain(|&name| {
            let is_contested = has(&their_changes, name) && !is_roster(new, name);
            if is_contested && has(&differences, name) {
                conflicts.add(new, Some(name), BOTH_CHANGED);
            }
            !is_contested
        });
        edits.changed.push(change);
    }
    for old in mine.removed.into_iter().filter(|_| deletes) {
        if their_changes.get(&global_id(old)).is_some_and(|names| names.iter().any(|name| !is_roster(old, name))) {
            conflicts.add(old, None, THEY_CHANGED);
        }
        edits.removed.push(old);
    }
    conflicts.refuse().map(|()| edits)
}
