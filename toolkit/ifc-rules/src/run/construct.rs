//! Entity constructors, `||`, and assignments to a part of a value (9.2.6, 12.10, 13.3).

use std::rc::Rc;

use step_io::schema::{Attribute, Entity};

use super::value::deeper;
use super::{Aggregate, Built, Fault, Machine, Outcome, Value};

pub fn build<'m>(
    entity: &'static Entity,
    attributes: &[&'static Attribute],
    arguments: Vec<Value<'m>>,
) -> Outcome<Value<'m>> {
    let depth = deeper(arguments.iter().map(Value::depth).max().unwrap_or(0))?;
    let values = attributes
        .iter()
        .zip(arguments)
        .map(|(attribute, value)| (attribute.number(), value.tagged(attribute.ty())))
        .collect();
    Ok(Value::Built(Rc::new(Built { leaves: vec![entity], values, depth })))
}

/// A constructed instance, or a copy of a stored one.
pub fn as_built<'m>(value: &Value<'m>) -> Outcome<Rc<Built<'m>>> {
    let instance = match value {
        Value::Built(built) => return Ok(built.clone()),
        Value::Instance(instance) => instance,
        _ => return Err(value.misfit("an instance")),
    };
    let entity = instance.entity();
    let leaves = if entity.is_complex() {
        entity.supertypes().to_vec()
    } else {
        Vec::from_iter(instance.model().schema().entities().get(entity.index()))
    };
    let values =
        instance.attributes().map(|(attribute, value)| (attribute.number(), Value::stored(value, attribute.ty())));
    Ok(Rc::new(Built { leaves, values: values.collect(), depth: 2 }))
}

pub fn combine<'m>(left: &Value<'m>, right: &Value<'m>) -> Outcome<Value<'m>> {
    let (mut whole, right) = (Rc::unwrap_or_clone(as_built(left)?), as_built(right)?);
    for &leaf in &right.leaves {
        if !whole.leaves.iter().any(|known| known.is_a(leaf)) {
            whole.leaves.retain(|known| !leaf.is_a(known));
            whole.leaves.push(leaf);
        }
    }
    whole.values.retain(|(number, _)| !right.values.iter().any(|other| other.0 == *number));
    whole.values.extend(right.values.iter().cloned());
    Ok(Value::Built(Rc::new(Built { depth: whole.depth.max(right.depth), ..whole })))
}

/// One qualifier on the left of an assignment.
pub enum Step {
    Index(i64),
    Attribute(usize),
}

/// Changes a part of `target`. What shares the old value, such as the model, keeps it.
pub fn assign<'m>(machine: &mut Machine<'m>, target: &mut Value<'m>, path: &[Step], value: Value<'m>) -> Outcome<()> {
    let Some((step, rest)) = path.split_first() else {
        *target = value;
        return Ok(());
    };
    match (step, &mut *target) {
        // What is indeterminate has no parts, and stays so.
        (_, Value::Indeterminate) => {}
        (&Step::Index(index), Value::Aggregate(aggregate)) => {
            let position = aggregate
                .position(index)
                .ok_or_else(|| Fault::new(format!("there is no member {index} to assign to")))?;
            let (members, depth) = Aggregate::members_mut(aggregate, machine)?;
            assign(machine, &mut members[position], rest, value)?;
            *depth = deeper(members[position].depth())?.max(*depth);
        }
        (Step::Index(_), _) => return Err(target.misfit("an aggregate")),
        (&Step::Attribute(key), _) => {
            let mut built = Rc::unwrap_or_clone(as_built(&std::mem::take(target))?);
            let number = built.leaves.iter().find_map(|leaf| machine.access(leaf, key).number());
            let number = number.ok_or_else(|| Fault::new("the instance has no such attribute to assign to"))?;
            let old = built.values.iter().position(|it| it.0 == number).map(|at| built.values.swap_remove(at).1);
            let mut part = old.unwrap_or_default();
            assign(machine, &mut part, rest, value)?;
            built.depth = deeper(part.depth())?.max(built.depth);
            built.values.push((number, part));
            *target = Value::Built(Rc::new(built));
        }
    }
    Ok(())
}
