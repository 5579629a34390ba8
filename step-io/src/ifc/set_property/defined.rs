//! What a property becomes when a definition says its kind and type.

use super::conform::{Misfit, conform, has_unit, measure_different_things};
use super::content::{BOUNDED, ENUMERATED, Kind, LIST, REFERENCE, Request, SINGLE, Shape, TABLE, type_of};
use super::enumeration::Enumeration;
use crate::Value;
use crate::ifc::keys::{Bounds, Form, Given};
use crate::ifc::{Property, PropertyValue};

type Fitted<T> = Result<T, Misfit>;

impl Request<'_, '_> {
    /// For a value that came by name. `None` where the definition would take away what the file or the caller said.
    pub fn standard_shape(&self, form: Form, value: &Value) -> Fitted<Option<Shape>> {
        if *value == Value::Unset || self.overrules(form, value) {
            return Ok(None);
        }
        let is_single = |old: Property| matches!(old.value(), PropertyValue::Single(_));
        let form = match form {
            // Whoever reads the one value back finds it where it was.
            Form::Bounded(ty) if self.old.is_some_and(is_single) && !matches!(value, Value::List(_)) => {
                Form::Single(ty)
            }
            form => form,
        };
        match self.defined_shape(form, given_by_name(form, value.clone())) {
            Err(Misfit::Unusual(_)) => Ok(None),
            shape => shape.map(Some),
        }
    }

    /// Whether the old property has an enumeration of its own, or it or the value a unit that the standard type lacks.
    fn overrules(&self, form: Form, value: &Value) -> bool {
        let model = self.object.model;
        if self.old.is_some_and(|old| old.instance().attribute("EnumerationReference").is_set()) {
            return true;
        }
        let (Form::Single(name) | Form::List(name) | Form::Bounded(name)) = form else { return false };
        let Some(standard) = model.schema().named_type(name) else { return true };
        if let Some(given) = type_of(model, value) {
            return has_unit(given) && crate::ifc::properties::is_pure_number(standard);
        }
        let Some(old) = self.old else { return false };
        let is_number = matches!(value, Value::Integer(_) | Value::Real(_) | Value::List(_));
        let differs = |ty| has_unit(ty) && !has_unit(standard) || measure_different_things(ty, standard);
        let loses_own_unit = old.own_unit().is_some() && self.unit_for(Some(standard), SINGLE).is_none();
        is_number && (old.value_type().is_some_and(differs) || loses_own_unit)
    }

    pub fn defined_shape(&self, form: Form, given: Given) -> Fitted<Shape> {
        let schema = self.object.model.schema();
        let shape = match form {
            Form::Single(ty) => Shape::new(SINGLE, conform(schema, self.one(given)?, ty)?),
            Form::List(ty) => Shape::new(LIST, self.column(self.several(given)?, ty)?),
            Form::Enumerated { name, items } => self.chosen(Enumeration { name, items }, self.several(given)?)?,
            Form::Unlisted(ty) => self.unlisted(self.several(given)?, ty)?,
            Form::Bounded(ty) => self.bounded(given, ty)?,
            Form::Table { defining, defined } => self.table(given, defining, defined)?,
            Form::Reference(entity) => self.reference(self.one(given)?, entity)?,
            Form::Complex => return Err(self.other_kind("is made of other properties", "create its instances")),
        };
        self.keeps_all(shape.kind)?;
        Ok(shape)
    }

    fn other_kind(&self, fact: &str, remedy: &str) -> Misfit {
        Misfit::Wrong(format!("{fact} in {}; {remedy}", self.object.model.schema().name()))
    }

    /// Refuses to replace what says more than the new kind can.
    fn keeps_all(&self, new: Kind) -> Fitted<()> {
        let Some(old) = self.old.filter(|old| !old.instance().is_a(new.entity)) else { return Ok(()) };
        let what = match old.value() {
            PropertyValue::Bounded { .. } if old.only_point().is_none() => "a range",
            PropertyValue::Table(_) => "a table",
            PropertyValue::Complex(_) => "made of other properties",
            _ => return Ok(()),
        };
        let label = old.instance().label();
        Err(Misfit::Wrong(format!("is {what}, which this value cannot replace; edit {label}, or delete it first")))
    }

    fn one(&self, given: Given) -> Fitted<Value> {
        let only = match given {
            Given::One(value) => Some(value),
            Given::Several(mut values) => values.pop().filter(|_| values.is_empty()),
            Given::Bounds(Bounds { lower: None, upper: None, set_point }) => set_point,
            Given::Bounds(Bounds { lower, upper, set_point: None }) if lower == upper => lower,
            Given::Bounds(_) | Given::Rows(_) => None,
        };
        only.ok_or_else(|| self.other_kind("holds one value", "give it one"))
    }

    fn several(&self, given: Given) -> Fitted<Vec<Value>> {
        match given {
            Given::Several(values) => Ok(values),
            other => self.one(other).map(|value| vec![value]),
        }
    }

    /// The schema has no empty lists.
    fn column(&self, values: Vec<Value>, ty: &'static str) -> Fitted<Value> {
        if values.is_empty() {
            return Ok(Value::Unset);
        }
        values.into_iter().map(|value| conform(self.object.model.schema(), value, ty)).collect()
    }

    fn chosen(&self, enumeration: Enumeration, values: Vec<Value>) -> Fitted<Shape> {
        let model = self.object.model;
        let items = values.iter().map(|value| enumeration.item(value, model)).collect::<Fitted<Vec<_>>>()?;
        let old = self.old.and_then(|old| old.instance().attribute("EnumerationReference").as_instance());
        let found = enumeration.find(model, old, &items);
        let mut shape = Shape::new(ENUMERATED, if items.is_empty() { Value::Unset } else { Value::List(items) });
        match found {
            Some(found) => shape.further.push(("EnumerationReference", found.id().into())),
            None => shape.new_enumeration = Some(enumeration),
        }
        Ok(shape)
    }

    /// The old property's enumeration, if it has one, is all that says which items there are.
    fn unlisted(&self, values: Vec<Value>, ty: &'static str) -> Fitted<Shape> {
        let column = self.column(values, ty)?;
        let chosen = self
            .enumerated(column, None)
            .map_err(|_| Misfit::Wrong("is enumerated; use one of the items of its EnumerationReference".to_owned()))?;
        Ok(Shape::new(ENUMERATED, chosen))
    }

    fn bounded(&self, given: Given, ty: &'static str) -> Fitted<Shape> {
        let schema = self.object.model.schema();
        let bounds = match given {
            Given::Bounds(bounds) => bounds,
            Given::One(_) if self.old.is_some_and(is_true_range) => {
                return Err(Misfit::Wrong("is a range, which one value cannot replace; give both bounds".to_owned()));
            }
            Given::One(value) => Bounds { set_point: Some(value), ..Bounds::default() },
            _ => return Err(self.other_kind("is a range", "give it a lower and an upper bound")),
        };
        let has_set_point =
            schema.entity(BOUNDED.entity).is_some_and(|entity| entity.attribute("SetPointValue").is_some());
        let bounds = match bounds {
            Bounds { lower: None, upper: None, set_point: None } => {
                return Err(Misfit::Wrong("is a range; give it at least one bound".to_owned()));
            }
            _ if has_set_point || bounds.set_point.is_none() => bounds,
            Bounds { lower: None, upper: None, set_point } => {
                Bounds { lower: set_point.clone(), upper: set_point, set_point: None }
            }
            _ => return Err(self.other_kind("has no set point", "give only the bounds")),
        };
        let [lower, upper] = [&bounds.lower, &bounds.upper].map(|bound| bound.as_ref().and_then(number_in));
        if upper.is_some() && lower > upper {
            return Err(Misfit::Wrong("would have its lower bound above its upper one; swap them".to_owned()));
        }
        let part = |part: Option<Value>| part.map_or(Ok(Value::Unset), |value| conform(schema, value, ty));
        let mut shape = Shape::new(BOUNDED, part(bounds.upper)?);
        shape.further.push(("LowerBoundValue", part(bounds.lower)?));
        if has_set_point {
            shape.further.push(("SetPointValue", part(bounds.set_point)?));
        }
        Ok(shape)
    }

    fn table(&self, given: Given, defining: &'static str, defined: &'static str) -> Fitted<Shape> {
        let Given::Rows(rows) = given else { return Err(self.other_kind("is a table", "give it pairs of values")) };
        let (inputs, outputs): (Vec<Value>, Vec<Value>) = rows.into_iter().unzip();
        if inputs.iter().enumerate().any(|(row, input)| inputs[..row].contains(input)) {
            return Err(Misfit::Wrong("would have two rows that start with one value; remove one".to_owned()));
        }
        let mut shape = Shape::new(TABLE, self.column(outputs, defined)?);
        shape.further.push(("DefiningValues", self.column(inputs, defining)?));
        Ok(shape)
    }

    fn reference(&self, value: Value, entity: &str) -> Fitted<Shape> {
        let misfit = format!("refers to an {entity} in {}; give it the id of one", self.object.model.schema().name());
        let Value::Instance(id) = value else { return Err(Misfit::Wrong(misfit)) };
        // Writing reports an id that is of no instance.
        match self.object.model.instance(id) {
            Ok(target) if !target.is_a(entity) => Err(Misfit::Unusual(misfit)),
            _ => Ok(Shape::new(REFERENCE, value)),
        }
    }
}

fn number_in(value: &Value) -> Option<f64> {
    match value {
        Value::Typed(_, plain) => number_in(plain),
        &Value::Integer(number) => Some(number as f64),
        &Value::Real(number) => Some(number),
        _ => None,
    }
}

fn is_true_range(property: Property) -> bool {
    matches!(property.value(), PropertyValue::Bounded { .. }) && property.only_point().is_none()
}

/// By name a range is a pair, and a table a list of pairs.
fn given_by_name(form: Form, value: Value) -> Given {
    let Value::List(members) = value else { return Given::One(value) };
    let pair =
        |values: &[Value]| if let [first, second] = values { Some((first.clone(), second.clone())) } else { None };
    let row = |row: &Value| if let Value::List(values) = row { pair(values) } else { None };
    let bound = |value: Value| (value != Value::Unset).then_some(value);
    let given = match form {
        Form::Bounded(_) => pair(&members)
            .map(|(lower, upper)| Given::Bounds(Bounds { lower: bound(lower), upper: bound(upper), set_point: None })),
        Form::Table { .. } => members.iter().map(row).collect::<Option<_>>().map(Given::Rows),
        _ => None,
    };
    given.unwrap_or(Given::Several(members))
}
