//! Derived attributes for users, as the same types that stored ones have.

use std::collections::HashMap;

use step_io::schema::{DerivedAttribute, Type};
use step_io::{CopyOptions, Derive, ErrorKind, Held, Instance, InstanceId, Model, Result, ValueRef};
use typed_arena::Arena;

use crate::Rules;
use crate::run::{Machine, Value};

/// Evaluates derived attributes, and holds their values for as long as it lives.
///
/// An instance that an expression constructs, such as the directions in a placement's `P`, is in no file. It lives
/// in a small model of its own, with copies of the instances that the value refers to.
///
/// ```no_run
/// use ifc4x3::prelude::*;
///
/// let model = Model::open("house.ifc")?;
/// let rules = ifc_rules::Rules::open("IFC4X3_ADD2.exp")?;
/// let derived = rules.derivations();
/// for placement in model.all::<IfcAxis2Placement3D>() {
///     let axes: List<IfcDirectionRef> = placement.p(&derived)?;
///     println!("{:?} in {} dimensions", axes.to_vec(), placement.dim(&derived)?);
/// }
/// # Ok::<(), ifc_rules::Error>(())
/// ```
pub struct Derivations<'r> {
    rules: &'r Rules,
    values: Arena<Held>,
    models: Arena<Model>,
}

impl<'r> Derivations<'r> {
    pub(crate) fn new(rules: &'r Rules) -> Self {
        Self { rules, values: Arena::new(), models: Arena::new() }
    }

    /// The value of a derived attribute by name, or [`ValueRef::Unset`] if it is indeterminate.
    pub fn get<'a>(&'a self, instance: Instance<'a>, attribute: &str) -> Result<ValueRef<'a>> {
        let found = instance.entity().derived_attributes().iter().find(|it| it.name().eq_ignore_ascii_case(attribute));
        let unknown = || {
            instance.error(ErrorKind::UnknownName, format!("no derived attribute `{attribute}`; check the spelling"))
        };
        self.derive(instance, found.ok_or_else(unknown)?)
    }
}

impl Derive for Derivations<'_> {
    fn derive<'a>(&'a self, instance: Instance<'a>, attribute: &DerivedAttribute) -> Result<ValueRef<'a>> {
        let mut machine = Machine::new(self.rules.program_for(instance.model())?, instance.model());
        let failed = |fault| {
            instance.error(ErrorKind::Unsupported, format!("{} cannot be evaluated: {fault}", attribute.name()))
        };
        let value = machine.derive(&Value::Instance(instance), attribute).map_err(failed)?;
        if value.is_indeterminate() {
            return Ok(ValueRef::Unset);
        }
        let mut export = Export { source: instance.model(), scratch: None, copies: HashMap::new() };
        export.scratch = has_constructed(&value).then(|| Model::new(instance.model().schema()));
        let value = export.value(&value, attribute.ty())?;
        let model = export.scratch.map_or(instance.model(), |scratch| self.models.alloc(scratch));
        Ok(self.values.alloc(model.hold(instance.entity(), attribute, &value)?).value(model))
    }
}

fn has_constructed(value: &Value) -> bool {
    match value {
        Value::Built(_) => true,
        Value::Aggregate(aggregate) => aggregate.iter().any(|member| has_constructed(&member)),
        _ => false,
    }
}

/// Turns the evaluator's values into those of a model.
struct Export<'m> {
    source: &'m Model,
    scratch: Option<Model>,
    copies: HashMap<InstanceId, InstanceId>,
}

impl Export<'_> {
    fn value(&mut self, value: &Value, ty: Type) -> Result<step_io::Value> {
        let named = value.tag().and_then(|index| self.source.schema().types().get(usize::from(index)).copied());
        if let (Type::Select(_), Some(named)) =
            (ty.base(), named.filter(|named| !matches!(named.base(), Type::Select(_))))
        {
            return Ok(step_io::Value::typed(named.name().unwrap_or_default(), self.value(value, named)?));
        }
        Ok(match value {
            Value::Indeterminate => step_io::Value::Unset,
            &Value::Logical(value, _) => value.into(),
            &Value::Integer(value, _) => value.into(),
            &Value::Real(value, _) if matches!(ty.base(), Type::Integer) && value.fract() == 0.0 => {
                (value as i64).into()
            }
            &Value::Real(value, _) => value.into(),
            Value::String(..) | Value::Text(..) | Value::Name(..) => value.as_str().unwrap_or_default().into(),
            Value::Binary(bits, _) => step_io::Value::Binary(bits.bytes().map(|bit| bit == b'1').collect()),
            Value::Enumerator(item, _) => step_io::Value::enumerator((*item).to_owned()),
            Value::Instance(instance) => self.stored(instance.id())?.into(),
            Value::Aggregate(members) => {
                let element = if let Type::Aggregate(aggregate) = ty.base() { aggregate.element } else { ty };
                members.iter().map(|member| self.value(&member, element)).collect::<Result<_>>()?
            }
            Value::Built(built) => {
                let mut values = Vec::new();
                for attribute in built.leaves.iter().flat_map(|leaf| leaf.attributes()).filter(|it| !it.is_derived()) {
                    values.push((attribute.name(), self.value(&built.get(attribute.number()), attribute.ty())?));
                }
                let name = built.leaves.iter().map(|leaf| leaf.name()).collect::<Vec<_>>().join("+");
                self.scratch.get_or_insert_with(|| Model::new(self.source.schema())).create(&name, values)?.into()
            }
        })
    }

    fn stored(&mut self, id: InstanceId) -> Result<InstanceId> {
        let Some(scratch) = &mut self.scratch else { return Ok(id) };
        if !self.copies.contains_key(&id) {
            self.copies.insert(id, scratch.copy_from(self.source, [id], &CopyOptions::new())?[0]);
        }
        Ok(self.copies[&id])
    }
}
