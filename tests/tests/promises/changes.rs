//! Promise 4: changing any one value shows in the difference, and renumbering and reordering do not.

use std::collections::{BTreeSet, HashMap, HashSet};

use step_io::schema::{AggregateKind, Type};
use step_io::{Instance, Model, Value, ValueRef};

use crate::choices::Choices;
use crate::facts::Facts;

/// Above any that a dangling reference has.
const FIRST_NUMBER: usize = 1 << 30;

pub fn try_changes(model: &Model, count: usize, choices: &mut Choices) -> Vec<String> {
    let mut faults = Vec::new();
    let reordered = reordered(model, choices);
    let diff = model.diff(&reordered);
    if !diff.is_empty() {
        faults.push(format!("renumbering and reordering gives {diff:?}"));
    }
    let histories = histories(model);
    let mut facts = Facts::new(model, BTreeSet::new());
    let mut edited = model.clone();
    let mut made = 0;
    // Not every choice can be changed, or written.
    for _ in 0..count * 20 {
        let Some(instance) = choices.instance(model, None).filter(|instance| !histories.contains(&instance.id()))
        else {
            continue;
        };
        let set =
            instance.attributes().filter(|(attribute, value)| value.is_set() && attribute.name() != "OwnerHistory");
        let Some((attribute, old)) = choices.one_of(set) else { continue };
        let mut changer = Changer { facts: &mut facts, edited: &edited, choices };
        let Some(new) = changer.changed(old, attribute.ty(), attribute.is_optional()) else { continue };
        let id = edited.by_number(instance.number()).unwrap().id();
        if edited.instance_mut(id).unwrap().set(attribute.name(), new).is_err() {
            continue;
        }
        if model.diff(&edited).is_empty() {
            faults.push(format!("{instance} became {} unnoticed", edited.instance(id).unwrap()));
        }
        edited.undo();
        made += 1;
        if made == count {
            break;
        }
    }
    assert!(made > 0 || model.len() < 10, "no value could be changed");
    faults
}

fn histories(model: &Model) -> HashSet<step_io::InstanceId> {
    let mut pending: Vec<Instance> = model.instances_of("IfcOwnerHistory").unwrap().collect();
    let mut found = HashSet::new();
    while let Some(next) = pending.pop() {
        pending.extend(found.insert(next.id()).then(|| next.references()).into_iter().flatten());
    }
    found
}

/// Makes values for the `edited` copy from those of the original.
struct Changer<'a, 'm> {
    facts: &'a mut Facts<'m>,
    edited: &'a Model,
    choices: &'a mut Choices,
}

impl<'m> Changer<'_, 'm> {
    fn changed(&mut self, old: ValueRef<'m>, ty: Type, may_be_unset: bool) -> Option<Value> {
        if may_be_unset && self.choices.below(4) == 0 {
            return Some(Value::Unset);
        }
        Some(match (old, ty.base()) {
            (ValueRef::Integer(whole), _) => (whole ^ 1).into(),
            (ValueRef::Real(real), _) => real.next_up().into(),
            (ValueRef::Logical(truth), _) => (truth.to_bool() != Some(true)).into(),
            (ValueRef::String(text), _) => {
                let rest: String = text.chars().skip(1).collect();
                format!("{}{rest}", if text.starts_with('1') { '2' } else { '1' }).into()
            }
            (ValueRef::Enumerator(item), Type::Enumeration(all)) => {
                Value::enumerator(*self.choices.one_of(all.items().iter().filter(|other| **other != item))?)
            }
            (ValueRef::Instance(target), _) => self.other_than(target)?,
            (ValueRef::Typed(typed), _) => {
                Value::typed(typed.type_name(), self.changed(typed.value(), typed.ty(), false)?)
            }
            (ValueRef::List(members), Type::Aggregate(aggregate)) => {
                let position = self.choices.one_of(0..members.len())?;
                let mut values: Vec<Value> = members.iter().map(|member| self.same(member)).collect();
                match self.choices.flip() {
                    true => values[position] = self.changed(members.get(position)?, aggregate.element, false)?,
                    false => drop(values.remove(position)),
                }
                Value::List(values)
            }
            _ => return None,
        })
    }

    /// A reference to an instance that says something else.
    fn other_than(&mut self, target: Instance<'m>) -> Option<Value> {
        let other = self.choices.one_of(target.model().instances_of(target.entity().name()).ok()?)?;
        (self.facts.content(other) != self.facts.content(target)).then(|| self.same(ValueRef::Instance(other)))
    }

    fn same(&self, value: ValueRef) -> Value {
        match value {
            ValueRef::Instance(target) => self.edited.by_number(target.number()).map(Instance::id).into(),
            ValueRef::List(members) => members.iter().map(|member| self.same(member)).collect(),
            other => other.to_value(),
        }
    }
}

/// The model with other numbers, its records in another order, and its sets reversed.
pub fn reordered(model: &Model, choices: &mut Choices) -> Model {
    let mut copy = model.clone();
    let mut reversals = Vec::new();
    for instance in copy.instances().filter(|instance| instance.diagnostics().is_empty()) {
        for (attribute, value) in instance.attributes() {
            let is_set = matches!(attribute.ty().base(), Type::Aggregate(all) if all.kind == AggregateKind::Set);
            if let Some(members) = value.as_list().filter(|members| is_set && members.len() > 1) {
                let reversed: Value = members.iter().rev().map(ValueRef::to_value).collect();
                reversals.push((instance.id(), attribute.name(), reversed));
            }
        }
    }
    for (id, attribute, reversed) in reversals {
        // A set that breaks its bounds cannot be written again, and stays as it is.
        let _ = copy.instance_mut(id).unwrap().set(attribute, reversed);
    }
    let mut instances: Vec<Instance> = copy.instances().collect();
    choices.shuffle(&mut instances);
    let numbers: HashMap<u64, usize> = instances.iter().map(|instance| instance.number()).zip(FIRST_NUMBER..).collect();
    choices.shuffle(&mut instances);
    let records: Vec<String> = instances.iter().map(|instance| renumbered(&instance.to_string(), &numbers)).collect();
    Model::from_bytes(workspace_tests::file(model.schema().name(), &records.join("\n")), model.schema()).unwrap()
}

/// Numbers that no instance has stay as they are.
fn renumbered(record: &str, numbers: &HashMap<u64, usize>) -> String {
    let outside_strings = |text: &str| {
        let mut parts = text.split('#');
        let mut renumbered = parts.next().unwrap_or_default().to_owned();
        for part in parts {
            let (digits, rest) = part.split_at(part.find(|next: char| !next.is_ascii_digit()).unwrap_or(part.len()));
            let number = digits.parse().ok().and_then(|old| numbers.get(&old));
            let number = number.map_or(digits.to_owned(), ToString::to_string);
            renumbered += &format!("#{number}{rest}");
        }
        renumbered
    };
    let pieces = record.split('\'').enumerate();
    let pieces =
        pieces.map(|(position, piece)| if position % 2 == 0 { outside_strings(piece) } else { piece.to_owned() });
    pieces.collect::<Vec<_>>().join("'")
}
