//! Writing one property of one object.

mod conform;
mod content;
mod defined;
mod enumeration;
mod rescale;
pub(super) mod sharing;

use self::content::{Content, Request};
use super::keys::{Definition, Given};
use super::ties::{Tie, Ties};
use super::{Property, PropertyValue};
use crate::{ErrorKind, Instance, InstanceId, InstanceMut, Model, Result, Value};

impl InstanceMut<'_> {
    /// Gives this object or type a property or a quantity, as one step.
    ///
    /// No other object changes: a shared set or property is copied first, and an occurrence overrides its type.
    /// A set that does not exist is made, as a quantity set if its name starts with `Qto_`.
    ///
    /// A standard property gets the type and kind that the model's release defines, and a value that makes no sense
    /// for it is an error. A range takes `[lower, upper]`, and a table a list of pairs. What follows holds for other
    /// properties, and for a value that the standard type would rob of its unit or cannot hold.
    ///
    /// A typed value such as `IfcLengthMeasure(2.0)` keeps its type. A plain one takes the type of the value that it
    /// replaces if it fits that, and otherwise `IfcLabel`, `IfcText`, `IfcBoolean`, `IfcInteger` or `IfcReal`. The
    /// description stays, and so does the unit unless the new value is another kind of measure.
    ///
    /// A list of values makes a list property, and one that is a list stays one. An enumerated property stays
    /// enumerated and takes only the values of its enumeration. A bounded, table or complex property is an error:
    /// edit its instance.
    pub fn set_property(&mut self, set: &str, name: &str, value: impl Into<Value>) -> Result<()> {
        let object = self.instance();
        let holders = ["IfcObjectDefinition", "IfcMaterial", "IfcMaterialDefinition", "IfcProfileDef"];
        if !holders.iter().any(|holder| object.is_a(holder)) {
            let problem = "only objects, types, materials and profiles take properties this way; edit its set directly";
            return Err(object.error(ErrorKind::Unsupported, problem));
        }
        let definition = Definition::standard(object.model.schema(), set, name);
        self.assign(set, name, Assignment::ByName { definition, value: value.into() })
    }

    /// Writes the value of a typed key.
    pub(super) fn put_defined(&mut self, set: &str, name: &str, definition: Definition, given: Given) -> Result<()> {
        self.assign(set, name, Assignment::ByKey { definition, given })
    }

    fn assign(&mut self, set: &str, name: &str, assignment: Assignment) -> Result<()> {
        let Some(writing) = Writing::plan(self.instance(), set, name, assignment)? else { return Ok(()) };
        self.model.transaction(|model| writing.carry_out(model))
    }
}

/// A new value, and what is known about its property.
enum Assignment {
    /// A number is in the unit of the old property.
    ByName { definition: Option<Definition>, value: Value },
    /// A number is in the project's unit.
    ByKey { definition: Definition, given: Given },
}

impl Assignment {
    fn definition(&self) -> Option<Definition> {
        match self {
            Self::ByName { definition, .. } => *definition,
            Self::ByKey { definition, .. } => Some(*definition),
        }
    }
}

/// A write that has been worked out, in a form that does not borrow the model.
struct Writing<'a> {
    object: InstanceId,
    name: &'a str,
    action: Action<'a>,
}

enum Action<'a> {
    /// The set is a predefined one such as `IfcDoorLiningProperties`, whose attributes are its properties.
    SetAttribute {
        set: InstanceId,
        value: Value,
    },
    /// `list` is the attribute of `holder` that has the old property: a set's, or in IFC2X3 a relationship's.
    Replace {
        holder: InstanceId,
        list: &'static str,
        old: InstanceId,
        content: Content,
    },
    Add {
        set: InstanceId,
        content: Content,
    },
    AddSet {
        set_name: &'a str,
        is_standard: bool,
        content: Content,
    },
}

impl<'a> Writing<'a> {
    /// Gives `None` if the object has the value already.
    fn plan(object: Instance, set_name: &'a str, name: &'a str, assignment: Assignment) -> Result<Option<Self>> {
        let old = replaced(object, set_name, name)?;
        let last_set = object.sets_named(set_name).pop().map(|set| set.origin);
        let own_old = old.filter(|old| !old.is_inherited());
        let own_set = own_old.map(|old| old.origin).or(last_set).filter(|origin| !origin.is_inherited);
        let own_set = own_set.map(|origin| origin.set);
        if let Some(set) = own_set.filter(|&set| list_of(set).is_none()) {
            let Assignment::ByName { value, .. } = assignment else {
                let problem = format!("its `{set_name}` is {}, which has fixed attributes; edit that", set.label());
                return Err(object.error(ErrorKind::Unsupported, problem));
            };
            let is_same = own_old.is_some_and(|old| old.single().is_same(&value));
            let action = Action::SetAttribute { set: set.id(), value };
            return Ok((!is_same).then_some(Self { object: object.id(), name, action }));
        }
        let definition = assignment.definition();
        let is_standard = definition.is_some_and(|definition| definition.is_standard);
        let is_quantity = match own_set.or(last_set.map(|origin| origin.set)) {
            Some(set) => set.is_a("IfcElementQuantity"),
            None => definition.map_or(set_name.starts_with("Qto_"), |definition| definition.is_quantity),
        };
        let content = Content::new(&Request { object, name, old, is_quantity }, assignment, own_set)?;
        let action = match (own_old, own_set) {
            (Some(old), _) if content.is_in(old.instance()) => return Ok(None),
            (Some(old), _) => {
                let (holder, list) = holder_of(old, &content);
                Action::Replace { holder: holder.id(), list, old: old.instance().id(), content }
            }
            (None, Some(set)) => Action::Add { set: set.id(), content },
            (None, None) => Action::AddSet { set_name, is_standard, content },
        };
        Ok(Some(Self { object: object.id(), name, action }))
    }

    fn carry_out(self, model: &mut Model) -> Result<()> {
        match self.action {
            Action::SetAttribute { set, value } => {
                let set = sharing::own_alone(model, self.object, set)?;
                model.instance_mut(set)?.set(self.name, value)
            }
            Action::Replace { holder, list, old, content } => {
                let holder = sharing::own_alone(model, self.object, holder)?;
                replace(model, holder, list, old, content)
            }
            Action::Add { set, content } => {
                let set = sharing::own_alone(model, self.object, set)?;
                let list = content.list(model.instance(set)?);
                let property = content.create(model)?;
                model.instance_mut(set)?.add_to(list, property)
            }
            Action::AddSet { set_name, is_standard, content } => {
                if !model.instance(self.object)?.is_a("IfcObjectDefinition") {
                    return add_resource_set(model, self.object, set_name, content);
                }
                // The standard's rules ask its quantity sets to say so.
                let method = (is_standard && content.is_quantity).then_some("BaseQuantities");
                add_set(model, self.object, set_name, method, content)
            }
        }
    }
}

/// The property that a new value takes the place of.
fn replaced<'m>(object: Instance<'m>, set_name: &str, name: &str) -> Result<Option<Property<'m>>> {
    let mut named = object.properties_named(set_name, name);
    let Some(last) = named.pop() else {
        // Lists of properties name the parts of a complex one like this.
        let outer = name.split_once('/').and_then(|(outer, _)| object.property(set_name, outer));
        let Some(complex) = outer.filter(|outer| matches!(outer.value(), PropertyValue::Complex(_))) else {
            return Ok(None);
        };
        let problem = format!("`{name}` names a part of {}; edit that instance", complex.instance().label());
        return Err(object.error(ErrorKind::Unsupported, problem));
    };
    // An override would hide them all, and with them a door's second leaf.
    if last.is_inherited() && named.iter().any(|other| other.single().to_value() != last.single().to_value()) {
        let problem = format!("its type has {} different properties `{name}`; edit the one you mean", named.len() + 1);
        return Err(object.error(ErrorKind::Unsupported, problem));
    }
    Ok(Some(last))
}

fn list_of(set: Instance) -> Option<&'static str> {
    ["HasProperties", "Quantities", "Properties", "ExtendedProperties"]
        .into_iter()
        .find(|list| set.entity().attribute(list).is_some())
}

/// The instance and attribute that list one of an object's own properties.
fn holder_of<'m>(property: Property<'m>, content: &Content) -> (Instance<'m>, &'static str) {
    const OVERRIDES: &str = "OverridingProperties";
    let mut relationships = property.origin.owner.referrers("IfcRelOverridesProperties", "RelatedObjects");
    let overrides = |relationship: &Instance| {
        relationship.attribute("RelatingPropertyDefinition").as_instance() == Some(property.origin.set)
            && relationship.attribute(OVERRIDES).instances().any(|overriding| overriding == property.instance())
    };
    relationships
        .find(overrides)
        .map_or((property.origin.set, content.list(property.origin.set)), |overriding| (overriding, OVERRIDES))
}

fn replace(model: &mut Model, holder: InstanceId, list: &str, old: InstanceId, content: Content) -> Result<()> {
    let property = model.instance(old)?;
    let is_shared = Ties::of(model.schema()).holders(property, Tie::owns).nth(1).is_some();
    if !is_shared && content.fits(property) {
        return content.write_into(&mut model.instance_mut(old)?);
    }
    let new = content.create(model)?;
    sharing::describe_alike(model, old, new)?;
    let mut holder = model.instance_mut(holder)?;
    holder.add_to(list, new)?;
    holder.remove_from(list, old)?;
    if is_shared { Ok(()) } else { model.delete_deep([old]).map(drop) }
}

fn add_set(model: &mut Model, object: InstanceId, name: &str, method: Option<&str>, content: Content) -> Result<()> {
    let history = ("OwnerHistory", model.instance(object)?.attribute("OwnerHistory").to_value());
    let entity = if content.is_quantity { "IfcElementQuantity" } else { "IfcPropertySet" };
    let list = if content.is_quantity { "Quantities" } else { "HasProperties" };
    let mut values = vec![history.clone(), ("Name", name.into()), (list, [content.create(model)?].into())];
    values.extend(method.map(|method| ("MethodOfMeasurement", method.into())));
    let set = model.create_rooted(entity, values)?;
    if model.instance(object)?.is_a("IfcTypeObject") {
        return model.instance_mut(object)?.add_to("HasPropertySets", set);
    }
    let values = [history, ("RelatedObjects", [object].into()), ("RelatingPropertyDefinition", set.into())];
    model.create_rooted("IfcRelDefinesByProperties", values).map(drop)
}

/// The sets of materials and profiles refer to what they describe.
fn add_resource_set(model: &mut Model, resource: InstanceId, name: &str, content: Content) -> Result<()> {
    let described = model.instance(resource)?;
    let has_named_sets = model.schema().entity("IfcExtendedProperties").is_some();
    let (entity, list, subject) = if has_named_sets && described.is_a("IfcMaterialDefinition") {
        ("IfcMaterialProperties", "Properties", "Material")
    } else if has_named_sets && described.is_a("IfcProfileDef") {
        ("IfcProfileProperties", "Properties", "ProfileDefinition")
    } else if described.is_a("IfcMaterial") {
        ("IfcExtendedMaterialProperties", "ExtendedProperties", "Material")
    } else {
        let problem = format!("{} has no named sets for it; put the property on an object", model.schema().name());
        return Err(described.error(ErrorKind::Unsupported, problem));
    };
    let property = content.create(model)?;
    model.create(entity, [("Name", name.into()), (list, [property].into()), (subject, resource.into())]).map(drop)
}
