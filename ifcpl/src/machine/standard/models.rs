//! Questions about units, and about an object's place, type and materials.

use step_io::ifc::Unit;
use step_io::schema::Type;
use step_io::{Instance, limits};

use super::Call;
use crate::error::brief;
use crate::machine::Context;
use crate::machine::measures::ALL_UNITS;
use crate::machine::value::{Kind, Value};
use crate::scale::{self, Direction, Scale};
use crate::standard::OnModels;
use crate::{Error, Result};

/// The steps of following an object's relationships one level up, and of passing one of them.
const LEVEL: usize = 400;
const USE: usize = 20;

fn entity(instance: Instance) -> Value {
    Kind::Entity(instance.slot()).into()
}

/// An object and all that is above it.
fn lineage(object: Instance<'_>) -> impl Iterator<Item = Instance<'_>> {
    std::iter::successors(Some(object), |inner| inner.parent()).take(limits::CHAIN)
}

/// The steps of searching the relationships of an object and of all above it.
pub(super) fn search_steps(object: Instance) -> usize {
    lineage(object).map(|level| LEVEL + USE * level.uses().count()).sum()
}

/// About how many layers, profiles or constituents a set or its usage has.
fn parts_of_material(material: Instance) -> usize {
    let size = |holder: Instance| {
        holder.attributes().filter_map(|(_, value)| value.as_list()).map(|list| list.len()).sum::<usize>()
    };
    let sets = material.attributes().filter_map(|(_, value)| value.as_instance());
    1 + size(material) + sets.map(size).sum::<usize>()
}

impl Context<'_> {
    pub(super) fn on_models(&mut self, function: OnModels, call: Call) -> Result<Value> {
        match function {
            OnModels::Unit => {
                let symbol = self.unit_named(call, 0)?.map(|unit| unit.symbol().to_owned());
                symbol.map_or(Ok(Value::UNSET), |symbol| self.heap.new_string(symbol))
            }
            OnModels::ToSi => self.rescaled(call, Direction::ToSi),
            OnModels::FromSi => self.rescaled(call, Direction::FromSi),
            OnModels::EntityName => {
                let name = self.instance_argument(call, 0)?.entity().name().to_owned();
                self.heap.new_string(name)
            }
            OnModels::Container => Ok(self.searched(call)?.container().map_or(Value::UNSET, entity)),
            OnModels::TypeOf => Ok(self.searched(call)?.type_object().map_or(Value::UNSET, entity)),
            OnModels::Ancestor => {
                let wanted = self.entity_named(call.name, call.arguments[1])?;
                let found = lineage(self.searched(call)?).skip(1).find(|above| above.entity().is_a(wanted));
                Ok(found.map_or(Value::UNSET, entity))
            }
            OnModels::Materials => {
                let parts = self.searched(call)?.material().map_or(0, parts_of_material);
                self.heap.spend(LEVEL * parts)?;
                let materials = self.instance_argument(call, 0)?.materials().into_iter().map(entity).collect();
                self.list_of(materials)
            }
            OnModels::Properties => self.properties(self.instance_argument(call, 0)?.slot()),
            OnModels::WorldPosition => {
                let origin = self.searched(call)?.world_placement()?.origin;
                self.heap.spend(5_000)?;
                let scale = self.length_scale()?;
                self.heap.new_vector(origin.map(|part| scale.apply(part, Direction::ToSi)).into())
            }
        }
    }

    /// The first argument, once the model is up to date and the search around it is paid for.
    fn searched(&mut self, call: Call) -> Result<Instance<'_>> {
        self.write_aggregates()?;
        self.heap.spend(search_steps(self.instance_argument(call, 0)?))?;
        self.instance_argument(call, 0)
    }

    /// The schema's name for a kind of unit such as `length`.
    fn unit_kind(&mut self, call: Call, position: usize) -> Result<String> {
        let word = self.text_argument(call, position)?;
        let kind = match word.replace([' ', '_'], "").to_ascii_uppercase().trim_end_matches("UNIT") {
            "ANGLE" => "PLANEANGLEUNIT".to_owned(),
            "TEMPERATURE" => "THERMODYNAMICTEMPERATUREUNIT".to_owned(),
            stem => format!("{stem}UNIT"),
        };
        let schema = self.access.model().schema();
        let lists_it =
            |name| matches!(schema.named_type(name), Some(Type::Enumeration(kinds)) if kinds.items().contains(&&*kind));
        if kind == "MONETARYUNIT" || lists_it("IfcUnitEnum") || lists_it("IfcDerivedUnitEnum") {
            return Ok(kind);
        }
        Err(Error::run(format!(
            "\"{}\" is no kind of unit; give one such as \"length\", \"area\" or \"angle\"",
            brief(&word)
        )))
    }

    fn unit_named(&mut self, call: Call, position: usize) -> Result<Option<Unit<'_>>> {
        let kind = self.unit_kind(call, position)?;
        self.heap.spend(ALL_UNITS)?;
        self.write_aggregates()?;
        Ok(self.access.model().units().get(&kind).cloned())
    }

    /// Under `units SI;` a program has no values in the model's units, so nothing is converted.
    fn rescaled(&mut self, call: Call, direction: Direction) -> Result<Value> {
        let is_si = self.code.is_si;
        let scale = Scale::of(self.unit_named(call, 1)?.filter(|_| !is_si).as_ref())?;
        if let Some(number) = call.arguments[0].number() {
            return Ok(Kind::Real(scale.apply(number, direction)).into());
        }
        let numbers = self.numbers_of(call.arguments[0])?.ok_or_else(|| call.misuse(0, "a number or a vector"))?;
        self.heap.spend(scale::STEPS * numbers.len())?;
        self.heap.new_vector(numbers.into_iter().map(|number| scale.apply(number, direction)).collect())
    }
}
