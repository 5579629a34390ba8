//! The authoring helpers of `step-io`. What their typed forms check at compile time is checked here.

use std::collections::HashSet;

use step_io::ifc::{ProjectOptions, Transform, untyped};
use step_io::{Instance, InstanceId, Model};

use super::Call;
use super::models::search_steps;
use crate::machine::Context;
use crate::machine::attributes::bytes;
use crate::machine::value::{Kind, Value};
use crate::scale::Direction;
use crate::standard::Helper;
use crate::{Error, Result};

/// The steps of a call and of each change that it makes, and the bytes that the model keeps for a change.
const CALL: usize = 10_000;
const CHANGE_STEPS: usize = 1_000;
const CHANGE_BYTES: usize = 192;

/// The entities that an argument may be of. The first stands for all in errors.
type Kinds = &'static [&'static str];

const DEFINITION: Kinds = &["IfcObjectDefinition"];
const PRODUCT: Kinds = &["IfcProduct"];
const ELEMENT: Kinds = &["IfcElement"];
const SPATIAL: Kinds = &["IfcSpatialStructureElement", "IfcSpatialElement"];
const ANY_MATERIAL: Kinds = &[
    "IfcMaterial",
    "IfcMaterialDefinition",
    "IfcMaterialUsageDefinition",
    "IfcMaterialList",
    "IfcMaterialLayer",
    "IfcMaterialLayerSet",
    "IfcMaterialLayerSetUsage",
];

impl Context<'_> {
    pub(super) fn help(&mut self, helper: Helper, call: Call) -> Result<Value> {
        self.heap.spend(CALL)?;
        self.write_aggregates()?;
        self.pay_for_dependants(helper, call)?;
        let model = self.access.edit()?;
        let (mark, first_new) = (model.change_count(), model.slot_count());
        let result = self.carry_out(helper, call)?;
        self.account_for_changes(mark, first_new)?;
        Ok(result)
    }

    /// Some helpers visit all parts of an object, or all occurrences of a type, even if they change few of them.
    fn pay_for_dependants(&mut self, helper: Helper, call: Call) -> Result<()> {
        let position = match helper {
            Helper::SetContainer | Helper::Duplicate | Helper::SetMaterial | Helper::SetMaterialLayers => 0,
            Helper::AddPart | Helper::Fill => 1,
            _ => return Ok(()),
        };
        let Some(slot) = call.arguments[position].slot() else { return Ok(()) };
        let object = self.access.instance(slot)?;
        let typings = object.referrers("IfcRelDefinesByType", "RelatingType");
        let occurrences: usize = typings.map(|typing| typing.attribute("RelatedObjects").members().count()).sum();
        self.heap.spend(CHANGE_STEPS * occurrences)?;
        let mut pending = vec![object];
        let mut seen = HashSet::new();
        while let Some(whole) = pending.pop() {
            self.heap.spend(CHANGE_STEPS)?;
            pending.extend(whole.children().into_iter().filter(|part| seen.insert(part.slot())));
        }
        Ok(())
    }

    fn carry_out(&mut self, helper: Helper, call: Call) -> Result<Value> {
        let made = match helper {
            Helper::StartProject => {
                let name = self.text_argument(call, 0)?;
                self.start_project(&name)?
            }
            Helper::AddStorey => {
                let building = self.argument(call, 0, &["IfcBuilding"])?;
                let name = self.text_argument(call, 1)?;
                let elevation = self.length_scale()?.apply(call.number(2)?, Direction::FromSi);
                untyped::add_storey(self.access.edit()?, building, &name, elevation)?
            }
            Helper::AddOpening => {
                let element = self.argument(call, 0, ELEMENT)?;
                self.require_project()?;
                let solid = self.solid_argument(call, 1)?;
                untyped::add_opening(self.access.edit()?, element, &solid)?
            }
            Helper::SetMaterialLayers => self.set_material_layers(call)?,
            Helper::Duplicate => {
                let product = self.argument(call, 0, PRODUCT)?;
                self.require_finished(self.access.model().instance(product)?.slot())?;
                untyped::duplicate(self.access.edit()?, product)?
            }
            Helper::RemoveProperty => {
                let object = self.argument(call, 0, DEFINITION)?;
                let (set, name) = (self.text_argument(call, 1)?, self.text_argument(call, 2)?);
                self.pay_for_properties(self.access.model().instance(object)?.slot())?;
                return Ok(Kind::Boolean(untyped::remove_property(self.access.edit()?, object, &set, &name)?).into());
            }
            _ => return self.change(helper, call).map(|()| call.arguments[0]),
        };
        Ok(Kind::Entity(self.access.model().instance(made)?.slot()).into())
    }

    /// The helpers that give their first argument.
    fn change(&mut self, helper: Helper, call: Call) -> Result<()> {
        match helper {
            Helper::SetContainer => self.relate(call, [PRODUCT, SPATIAL], untyped::set_container),
            Helper::AddPart => self.relate(call, [DEFINITION, PRODUCT], untyped::add_part),
            Helper::Fill => self.relate(call, [&["IfcOpeningElement"], ELEMENT], untyped::fill),
            Helper::AddToGroup => self.relate(call, [DEFINITION, &["IfcGroup"]], untyped::add_to_group),
            Helper::SetType => self.assign(call, [&["IfcObject"], &["IfcTypeObject"]], untyped::set_type),
            Helper::SetMaterial => self.assign(call, [DEFINITION, ANY_MATERIAL], untyped::set_material),
            Helper::Place | Helper::MoveBy => {
                let product = self.argument(call, 0, PRODUCT)?;
                let (position, scale) = (self.position_argument(call)?, self.length_scale()?);
                let origin = position.origin.map(|part| scale.apply(part, Direction::FromSi));
                Ok(match helper {
                    Helper::Place => {
                        untyped::set_world_placement(self.access.edit()?, product, &Transform { origin, ..position })
                    }
                    _ => untyped::move_by(self.access.edit()?, product, origin),
                }?)
            }
            Helper::SetBody => {
                let product = self.argument(call, 0, PRODUCT)?;
                self.require_project()?;
                let solid = self.solid_argument(call, 1)?;
                Ok(untyped::set_body(self.access.edit()?, product, &solid)?)
            }
            Helper::SetColour => {
                let product = self.argument(call, 0, PRODUCT)?;
                let colour = self.numbers_of(call.arguments[1])?.and_then(|parts| parts.try_into().ok());
                let colour = colour.ok_or_else(|| call.misuse(1, "a vector (red, green, blue)"))?;
                Ok(untyped::set_colour(self.access.edit()?, product, colour)?)
            }
            Helper::Classify => {
                let object = self.argument(call, 0, DEFINITION)?;
                let (system, code) = (self.text_argument(call, 1)?, self.text_argument(call, 2)?);
                self.heap.spend(100 * self.access.model().instances_of("IfcClassificationReference")?.count())?;
                let model = self.access.edit()?;
                let reference = untyped::reference(model, &system, &code)?;
                Ok(untyped::classify(model, object, reference)?)
            }
            _ => {
                let slot = self.instance_argument(call, 0)?.slot();
                let (set, name) = (self.text_argument(call, 1)?, self.text_argument(call, 2)?);
                self.set_property(slot, &set, &name, call.arguments[3])
            }
        }
    }

    fn argument(&mut self, call: Call, position: usize, kinds: Kinds) -> Result<InstanceId> {
        self.instance_of(call, call.arguments[position], kinds)
    }

    /// Pays for searching the instance's relationships.
    fn instance_of(&mut self, call: Call, value: Value, kinds: Kinds) -> Result<InstanceId> {
        let instance = value.slot().map(|slot| self.access.instance(slot)).transpose()?;
        let Some(instance) = instance.filter(|instance| kinds.iter().any(|kind| instance.is_a(kind))) else {
            let found = value.slot().map_or_else(|| value.noun().to_owned(), |slot| self.label(slot));
            return Err(Error::model(format!(
                "`{}` takes an {} here, not {found}; check the arguments",
                call.name, kinds[0]
            )));
        };
        let (id, steps) = (instance.id(), search_steps(instance));
        self.heap.spend(steps).map(|()| id)
    }

    fn relate(
        &mut self,
        call: Call,
        kinds: [Kinds; 2],
        helper: fn(&mut Model, InstanceId, InstanceId) -> step_io::Result<()>,
    ) -> Result<()> {
        let (first, second) = (self.argument(call, 0, kinds[0])?, self.argument(call, 1, kinds[1])?);
        Ok(helper(self.access.edit()?, first, second)?)
    }

    /// The second argument may be unset, which takes away what the first has.
    fn assign(
        &mut self,
        call: Call,
        kinds: [Kinds; 2],
        helper: fn(&mut Model, InstanceId, Option<InstanceId>) -> step_io::Result<()>,
    ) -> Result<()> {
        let first = self.argument(call, 0, kinds[0])?;
        let is_unset = matches!(call.arguments[1].kind(), Kind::Unset);
        let second = (!is_unset).then(|| self.argument(call, 1, kinds[1])).transpose()?;
        Ok(helper(self.access.edit()?, first, second)?)
    }

    /// Gives the storey.
    fn start_project(&mut self, name: &str) -> Result<InstanceId> {
        self.scales.forget();
        Ok(self.access.edit()?.start_project(&ProjectOptions::new(name))?.storey)
    }

    /// A body needs a project's context.
    fn require_project(&mut self) -> Result<()> {
        if self.access.model().project().is_none() {
            self.start_project("Project")?;
        }
        Ok(())
    }

    fn set_material_layers(&mut self, call: Call) -> Result<InstanceId> {
        let object = self.argument(call, 0, DEFINITION)?;
        let scale = self.length_scale()?;
        let mut layers = Vec::new();
        for layer in self.members_argument(call, 1)? {
            let other = || Error::run("a layer is a material and a thickness, such as [brick, 0.24]");
            let [material, thickness] =
                self.members_of(layer, None)?.and_then(|pair| pair.try_into().ok()).ok_or_else(other)?;
            let material = self.instance_of(call, material, &["IfcMaterial"])?;
            let thickness = scale.apply(thickness.number().ok_or_else(other)?, Direction::FromSi);
            layers.push(untyped::Layer { material, thickness });
        }
        Ok(untyped::set_layers(self.access.edit()?, object, &layers)?)
    }

    /// Pays for what a helper did, and retires the collections that stood for attributes of what it changed.
    fn account_for_changes(&mut self, mark: usize, first_new: u32) -> Result<()> {
        let model = self.access.model();
        let changed = model.changed_since(mark);
        let size = |instance: Instance| instance.attributes().map(|(_, value)| bytes(&value.to_value())).sum::<usize>();
        let added: usize = (first_new..model.slot_count()).filter_map(|slot| model.by_slot(slot)).map(size).sum();
        self.heap.spend(CHANGE_STEPS * changed.len())?;
        self.heap.keep(CHANGE_BYTES * changed.len() + added)?;
        changed.into_iter().for_each(|slot| self.retire_aggregates(slot));
        Ok(())
    }
}
