//! Writing one property of one object.

use super::properties::set_name;
use super::{GlobalId, Property};
use crate::schema::Type;
use crate::{ErrorKind, Instance, InstanceId, InstanceMut, Model, Result, Value};

const RELATIONSHIP: &str = "IfcRelDefinesByProperties";
const DEFINITION: &str = "RelatingPropertyDefinition";

/// A measure, the quantity that holds it, and that one's attribute.
const QUANTITIES: [(&str, &str, &str); 7] = [
    ("IfcLengthMeasure", "IfcQuantityLength", "LengthValue"),
    ("IfcAreaMeasure", "IfcQuantityArea", "AreaValue"),
    ("IfcVolumeMeasure", "IfcQuantityVolume", "VolumeValue"),
    ("IfcCountMeasure", "IfcQuantityCount", "CountValue"),
    ("IfcMassMeasure", "IfcQuantityWeight", "WeightValue"),
    ("IfcTimeMeasure", "IfcQuantityTime", "TimeValue"),
    ("IfcNumericMeasure", "IfcQuantityNumber", "NumberValue"),
];

impl InstanceMut<'_> {
    /// Gives this object or type a single-valued property or a quantity, as one step.
    ///
    /// No other object changes: a shared set or property is copied first, and an occurrence overrides its type.
    /// A set that does not exist is made, as a quantity set if its name starts with `Qto_`.
    ///
    /// A typed value such as `IfcLengthMeasure(2.0)` keeps its type. A plain one takes the type of the value that it
    /// replaces if it fits that, and otherwise `IfcLabel`, `IfcText`, `IfcBoolean`, `IfcInteger` or `IfcReal`.
    pub fn set_property(&mut self, set: &str, name: &str, value: impl Into<Value>) -> Result<()> {
        let object = self.instance();
        if !object.is_a("IfcObjectDefinition") {
            return Err(object.error(
                ErrorKind::Unsupported,
                "only objects and types take properties this way; edit its set directly",
            ));
        }
        let old = object.property(set, name);
        let value = with_type(value.into(), old.and_then(Property::value_type));
        if old.is_some_and(|old| !old.is_inherited() && old.value_place().is_some() && old.single().is_same(&value)) {
            return Ok(());
        }
        let (object, old) = (object.id(), old.map(|old| old.instance().id()));
        self.model.transaction(|model| Writing { model, object, set, name }.write(old, value))
    }
}

fn with_type(value: Value, old: Option<Type>) -> Value {
    let fits = |ty: &Type| match (&value, ty.base()) {
        (Value::String(text), Type::String(width)) => width.allows(text.chars().count()),
        (Value::Logical(value), Type::Boolean) => value.to_bool().is_some(),
        (Value::Logical(_), Type::Logical) | (Value::Integer(_), Type::Integer) => true,
        (Value::Integer(_) | Value::Real(_), Type::Real | Type::Number) => true,
        _ => false,
    };
    let name = match (&value, old.filter(fits).and_then(Type::name)) {
        (_, Some(name)) => name,
        (Value::String(text), _) if text.chars().count() > 255 => "IfcText",
        (Value::String(_), _) => "IfcLabel",
        (Value::Logical(value), _) if value.to_bool().is_some() => "IfcBoolean",
        (Value::Logical(_), _) => "IfcLogical",
        (Value::Integer(_), _) => "IfcInteger",
        (Value::Real(_), _) => "IfcReal",
        (Value::Binary(_), _) => "IfcBinary",
        _ => return value,
    };
    Value::typed(name, value)
}

struct Writing<'a> {
    model: &'a mut Model,
    object: InstanceId,
    set: &'a str,
    name: &'a str,
}

impl Writing<'_> {
    fn write(&mut self, old: Option<InstanceId>, value: Value) -> Result<()> {
        let object = self.model.instance(self.object)?;
        let named = |object: Instance<'_>| {
            object.own_sets().filter(|set| set_name(*set) == self.set).map(Instance::id).collect::<Vec<_>>()
        };
        let (own, inherited) = (named(object), object.type_object().map(named).unwrap_or_default());
        let is_quantity = match own.last().or(inherited.last()) {
            Some(&set) => self.model.instance(set)?.is_a("IfcElementQuantity"),
            None => self.set.starts_with("Qto_"),
        };
        let list = if is_quantity { "Quantities" } else { "HasProperties" };
        let holds_old =
            |set: &&InstanceId| self.model.at(set.slot).attribute(list).instances().any(|it| Some(it.id()) == old);
        let (holder, last) = (own.iter().rfind(holds_old).copied(), own.last().copied());
        let Some(set) = holder.or(last) else {
            let property = self.new_property(is_quantity, old, value)?;
            let entity = if is_quantity { "IfcElementQuantity" } else { "IfcPropertySet" };
            let set = self.create_rooted(entity, [("Name", self.set.into()), (list, [property].into())])?;
            return self.attach(set);
        };
        let set = self.own_alone(set)?;
        if self.model.instance(set)?.entity().attribute(list).is_none() {
            return self.model.instance_mut(set)?.set(self.name, value);
        }
        let old_member = old.filter(|_| holder.is_some()).map(|old| self.model.at(old.slot));
        let is_unshared = old_member.is_some_and(|old| old.uses().nth(1).is_none());
        if let Some(old) = old_member.filter(|old| is_unshared && has_type_of(*old, &value))
            && let Some(place) = Property::of(old).value_place()
        {
            return InstanceMut { slot: old.slot, model: self.model }.set_at(place, &value);
        }
        let (old_member, property) = (old_member.map(Instance::id), self.new_property(is_quantity, old, value)?);
        self.model.instance_mut(set)?.add_to(list, property)?;
        old_member.map_or(Ok(false), |old| self.model.instance_mut(set)?.remove_from(list, old))?;
        self.model.delete(old_member.filter(|_| is_unshared))
    }

    fn new_property(&mut self, is_quantity: bool, old: Option<InstanceId>, value: Value) -> Result<InstanceId> {
        let (entity, attribute) =
            if is_quantity { self.quantity_for(&value)? } else { ("IfcPropertySingleValue", "NominalValue") };
        // The description and the unit carry over where they still apply.
        let old = old.map(|old| self.model.at(old.slot)).filter(|old| old.is_a(entity) && has_type_of(*old, &value));
        let kept = old
            .into_iter()
            .flat_map(|old| old.attributes())
            .map(|(attribute, value)| (attribute.name(), value.to_value()));
        let values: Vec<_> = kept.chain([("Name", self.name.into()), (attribute, value)]).collect();
        self.model.create(entity, values)
    }

    fn quantity_for(&self, value: &Value) -> Result<(&'static str, &'static str)> {
        let ty = if let Value::Typed(name, _) = value { self.model.schema().named_type(name) } else { None };
        let found = ty
            .into_iter()
            .flat_map(Type::chain)
            .find_map(|ty| QUANTITIES.into_iter().find(|it| Some(it.0) == ty.name()));
        let remedy = format!(
            "the quantity {} needs a length, area, volume, count, mass or time; give the value its type",
            self.name
        );
        found
            .map(|it| (it.1, it.2))
            .ok_or_else(|| self.model.at(self.object.slot).error(ErrorKind::InvalidValue, remedy))
    }

    /// The set itself if only this object has it, and otherwise a copy that takes its place for this object.
    fn own_alone(&mut self, set: InstanceId) -> Result<InstanceId> {
        let (original, object) = (self.model.instance(set)?, self.model.instance(self.object)?);
        let users =
            original.referrers(RELATIONSHIP, DEFINITION).flat_map(|it| it.attribute("RelatedObjects").instances());
        if users.chain(original.referrers("IfcTypeObject", "HasPropertySets")).all(|user| user == object) {
            return Ok(set);
        }
        let holds_set = |it: &Instance| it.attribute(DEFINITION).instances().any(|member| member == original);
        let relationships: Vec<_> =
            object.referrers(RELATIONSHIP, "RelatedObjects").filter(holds_set).map(Instance::id).collect();
        let values = original.attributes().map(|(attribute, value)| (attribute.name(), value.to_value()));
        let values: Vec<_> = values.chain([("GlobalId", GlobalId::random().into())]).collect();
        let (entity, is_type) = (original.entity().name().to_owned(), object.is_a("IfcTypeObject"));
        let copy = self.model.create(&entity, values)?;
        self.attach(copy)?;
        if is_type {
            self.model.instance_mut(self.object)?.remove_from("HasPropertySets", set)?;
        }
        for relationship in relationships {
            let get = |name| self.model.at(relationship.slot).attribute(name);
            let others: Vec<_> = get(DEFINITION).instances().map(Instance::id).filter(|&other| other != set).collect();
            if get("RelatedObjects").instances().all(|user| user.id() == self.object) {
                self.model.delete_detaching([relationship])?;
            } else {
                self.model.instance_mut(relationship)?.remove_from("RelatedObjects", self.object)?;
            }
            others.into_iter().try_for_each(|other| self.attach(other))?;
        }
        Ok(copy)
    }

    fn attach(&mut self, set: InstanceId) -> Result<()> {
        if self.model.instance(self.object)?.is_a("IfcTypeObject") {
            return self.model.instance_mut(self.object)?.add_to("HasPropertySets", set);
        }
        self.create_rooted(RELATIONSHIP, [("RelatedObjects", [self.object].into()), (DEFINITION, set.into())]).map(drop)
    }

    fn create_rooted(&mut self, entity: &str, values: [(&str, Value); 2]) -> Result<InstanceId> {
        let history = self.model.instance(self.object)?.attribute("OwnerHistory").to_value();
        self.model.create_rooted(entity, [("OwnerHistory", history)].into_iter().chain(values))
    }
}

fn has_type_of(property: Instance, value: &Value) -> bool {
    match (Property::of(property).value_type().and_then(Type::name), value) {
        (Some(old), Value::Typed(new, _)) => old.eq_ignore_ascii_case(new),
        _ => true,
    }
}
