//! Reading and writing the properties of an object.

use step_io::ifc::Property;
use step_io::{Instance, Value as Stored};

use super::measures::ALL_UNITS;
use super::value::{Kind, Value};
use super::{Context, deeper};
use crate::builtin::Builtin;
use crate::scale::{Direction, Scale};
use crate::{Error, Result, parameters};

/// The steps of any search among an object's sets.
const SEARCH: usize = 600;

impl Context<'_> {
    /// A search passes every member of the sets of one name, and every other set once.
    pub(super) fn pay_for_properties(&mut self, slot: u32) -> Result<()> {
        let instance = self.access.instance(slot)?;
        let holders = [instance].into_iter().chain(instance.type_object());
        let sets = holders.flat_map(|holder| holder.uses().map(|it| it.instance).chain(holder.references()));
        let size = |set: Instance| set.attributes().filter_map(|it| it.1.as_list()).map(|it| it.len()).sum::<usize>();
        let definitions =
            |it: Instance| it.attribute("RelatingPropertyDefinition").instances().map(size).sum::<usize>();
        let work = sets
            .map(|it| 200 + 30 * (definitions(it) + if it.is_a("IfcRelationship") { 0 } else { size(it) }))
            .sum::<usize>();
        self.heap.spend(SEARCH + work)
    }

    pub(super) fn property(&mut self, builtin: Builtin, arguments: &[Value]) -> Result<Value> {
        let (Kind::Entity(slot), Kind::String(set), Kind::String(name)) =
            (arguments[0].kind(), arguments[1].kind(), arguments[2].kind())
        else {
            let function = builtin.name();
            return Err(Error::run(format!("`{function}` takes an entity, a set's name and a property's name")));
        };
        self.write_aggregates()?;
        self.pay_for_properties(slot)?;
        let Some(property) = self.access.instance(slot)?.property(self.heap.text(set), self.heap.text(name)) else {
            return Ok(Value::UNSET);
        };
        let units = (builtin == Builtin::PropertySi || self.code.is_si).then(|| self.access.model().units());
        self.heap.spend(if units.is_some() { ALL_UNITS } else { 0 })?;
        if let (Builtin::PropertySi, Some(units)) = (builtin, &units) {
            return Ok(property.si_value(units).map_or(Value::UNSET, |value| Kind::Real(value).into()));
        }
        let stored = parameters::value_of(property, units.as_ref())?;
        self.program_value(&stored, None, None, 0)
    }

    /// A map of the sets by name, each a map of its properties.
    pub(super) fn properties(&mut self, slot: u32) -> Result<Value> {
        self.write_aggregates()?;
        self.pay_for_properties(slot)?;
        self.heap.spend(ALL_UNITS)?;
        let instance = self.access.instance(slot)?;
        let units = self.code.is_si.then(|| instance.model().units());
        let mut sets = Vec::new();
        for set in instance.property_sets() {
            sets.push((set.name.to_owned(), parameters::read_all(set.properties, units.as_ref())?));
            self.heap.spend(SEARCH * sets[sets.len() - 1].1.len())?;
        }
        let all = self.heap.new_map()?;
        for (name, properties) in sets {
            let key = self.heap.new_string(name)?;
            let fresh = self.heap.new_map()?;
            let set = self.member_or(all, key, fresh)?;
            self.set_member(all, key, set)?;
            for (name, stored) in properties {
                let (name, value) = (self.heap.new_string(name)?, self.program_value(&stored, None, None, 0)?);
                self.set_member(set, name, value)?;
            }
        }
        Ok(all)
    }

    pub(super) fn set_property(&mut self, slot: u32, set: &str, name: &str, value: Value) -> Result<()> {
        self.pay_for_properties(slot)?;
        let given = self.property_value(value, 0)?;
        if !self.code.is_si {
            return self.write_property(slot, set, name, given);
        }
        // Only the write settles the property's type and unit. The old property mostly has the same.
        let expected = self.property_scale(slot, set, name)?;
        let old = self.access.instance(slot)?.property(set, name).and_then(|old| old.single().as_real());
        let unchanged = old.filter(|&old| Some(expected.apply(old, Direction::ToSi)) == value.real());
        // Converting there and back may alter the last digit.
        let converted =
            each_number(&given, &|number| unchanged.unwrap_or_else(|| expected.apply(number, Direction::FromSi)));
        self.write_property(slot, set, name, if expected == Scale::ONE { given.clone() } else { converted })?;
        let actual = self.property_scale(slot, set, name)?;
        if actual == expected {
            return Ok(());
        }
        let converted = each_number(&given, &|number| actual.apply(number, Direction::FromSi));
        self.write_property(slot, set, name, if actual == Scale::ONE { given } else { converted })
    }

    fn write_property(&mut self, slot: u32, set: &str, name: &str, value: Stored) -> Result<()> {
        let id = self.access.instance(slot)?.id();
        Ok(self.access.edit()?.instance_mut(id)?.set_property(set, name, value)?)
    }

    fn property_scale(&mut self, slot: u32, set: &str, name: &str) -> Result<Scale> {
        self.heap.spend(ALL_UNITS)?;
        let unit = |property: Property<'_>| Scale::of(property.unit(&property.instance().model().units()).as_ref());
        self.access.instance(slot)?.property(set, name).map_or(Ok(Scale::ONE), unit)
    }

    /// A value without an IFC type stays plain, so that it takes the property's.
    fn property_value(&mut self, value: Value, depth: usize) -> Result<Stored> {
        let has_type = value.ifc_type(self.access.model().schema()).is_some();
        if let Kind::Enumerator(item) = value.kind() {
            return Ok(self.heap.text(item).into());
        }
        if let Some(members) = self.members_of(value, None)?.filter(|_| !has_type) {
            return members.into_iter().map(|member| self.property_value(member, deeper(depth)?)).collect();
        }
        Ok(match self.output_value(value, depth)? {
            Stored::Typed(_, plain) if !has_type => *plain,
            stored => stored,
        })
    }
}

fn each_number(value: &Stored, replace: &dyn Fn(f64) -> f64) -> Stored {
    match *value {
        Stored::Integer(whole) => replace(whole as f64).into(),
        Stored::Real(real) => replace(real).into(),
        Stored::Typed(ref name, ref inner) => Stored::typed(name.clone(), each_number(inner, replace)),
        Stored::List(ref members) => members.iter().map(|member| each_number(member, replace)).collect(),
        _ => value.clone(),
    }
}
