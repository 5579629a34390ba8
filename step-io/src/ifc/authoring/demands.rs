//! The rules of the schemas that a helper could break. Outlines carry no rules, so they are stated here.

use super::materials::layer_axis;
use super::relation::{AGGREGATION, GROUPING, MATERIAL, NESTING, TYPING};
use super::{is_any, refusal, step};
use crate::ifc::ties::Ties;
use crate::schema::{Entity, Schema};
use crate::{Instance, InstanceId, Model, Result};

const LAYERED: [&str; 3] = ["IfcWallStandardCase", "IfcSlabStandardCase", "IfcPlateStandardCase"];
const PROFILED: [&str; 3] = ["IfcBeamStandardCase", "IfcColumnStandardCase", "IfcMemberStandardCase"];
const MATERIAL_TAKERS: [&str; 6] =
    ["IfcElement", "IfcElementType", "IfcDoorStyle", "IfcWindowStyle", "IfcStructuralMember", "IfcPort"];

/// Does `work` as one step, unless that makes one of the watched instances break a rule that it kept.
pub(super) fn guarded(
    model: &mut Model,
    watched: &[InstanceId],
    work: &dyn Fn(&mut Model) -> Result<()>,
) -> Result<()> {
    let mut known = Vec::new();
    for &id in watched {
        known.push(breaches(model.instance(id)?));
    }
    step(model, &|model| {
        work(model)?;
        watched.iter().zip(&known).try_for_each(|(&id, known)| require_no_more(model.instance(id)?, known))
    })
}

pub(super) fn require_no_more(instance: Instance, known: &[String]) -> Result<()> {
    match breaches(instance).into_iter().find(|breach| !known.contains(breach)) {
        Some(breach) => Err(refusal(instance, breach)),
        None => Ok(()),
    }
}

/// Each rule that an instance breaks, in words that give the remedy.
pub(super) fn breaches(instance: Instance) -> Vec<String> {
    let checks = [of_type, of_material, of_usage, of_standard_case, of_zones, of_parts, of_levels, of_name, of_needs];
    checks.iter().filter_map(|check| check(instance)).collect()
}

fn of_type(object: Instance) -> Option<String> {
    let type_object = TYPING.of(object).filter(|&type_object| !suits(object, type_object))?;
    Some(format!("it cannot have the type {}; choose a type for its entity, or clear its type", type_object.label()))
}

/// The schemas pair an entity with its type by name only: `IfcWall` and `IfcWallType`.
fn suits(object: Instance, type_object: Instance) -> bool {
    let schema = object.model.schema();
    let wanted = nearest(object.entity(), &|entity| {
        let named = |ending: &str| schema.entity(&format!("{}{ending}", entity.name()));
        named(TYPE).or_else(|| named(STYLE))
    });
    let typed = nearest(type_object.entity(), &|entity| occurrence_of(schema, entity));
    let has_wanted = wanted.is_none_or(|wanted| wanted.is_abstract() || type_object.entity().is_a(wanted));
    let is_typed = typed.is_none_or(|typed| object.entity().is_a(typed) || typed.is_a(object.entity()));
    has_wanted && is_typed && (object.is_a("IfcProduct") || !type_object.is_a("IfcTypeProduct"))
}

const TYPE: &str = "Type";
const STYLE: &str = "Style";

fn occurrence_of(schema: &Schema, type_entity: &Entity) -> Option<&'static Entity> {
    let name = type_entity.name();
    schema.entity(name.strip_suffix(TYPE).or_else(|| name.strip_suffix(STYLE))?)
}

/// The partner of an entity, or of its nearest supertype that has one.
fn nearest(entity: &Entity, partner: &dyn Fn(&Entity) -> Option<&'static Entity>) -> Option<&'static Entity> {
    partner(entity).or_else(|| nearest(entity.supertypes().first()?, partner))
}

fn of_material(object: Instance) -> Option<String> {
    let material = MATERIAL.of(object)?;
    if !is_any(object, &MATERIAL_TAKERS) || is_any(object, &["IfcFeatureElementSubtraction", "IfcVirtualElement"]) {
        return Some("it cannot have a material; give that to a physical element or its type".to_owned());
    }
    let is_usage = is_any(material, &["IfcMaterialLayerSetUsage", "IfcMaterialProfileSetUsage"]);
    (is_usage && object.is_a("IfcTypeObject")).then(|| "a type cannot have a usage; give it the set itself".to_owned())
}

fn of_usage(object: Instance) -> Option<String> {
    let usage = MATERIAL.of(object)?;
    let fits = match layer_axis(object) {
        Some(axis) if usage.is_a("IfcMaterialLayerSetUsage") => {
            usage.attribute("LayerSetDirection").as_str() == Some(axis)
        }
        Some(_) => !usage.is_a("IfcMaterialProfileSetUsage"),
        None => !usage.is_a("IfcMaterialLayerSetUsage") || !is_any(object, &["IfcBeam", "IfcColumn", "IfcMember"]),
    };
    (!fits)
        .then(|| "its layers or profiles would lie as those of another kind of element; clear its material".to_owned())
}

fn of_levels(whole: Instance) -> Option<String> {
    let too_large: &[&str] = match whole {
        _ if whole.is_a("IfcSpace") => &["IfcSite", "IfcBuilding", "IfcBuildingStorey"],
        _ if whole.is_a("IfcFeatureElementSubtraction") => &["IfcElement"],
        _ => return None,
    };
    let has_one = AGGREGATION.members_of(whole).into_iter().any(|part| is_any(part, too_large));
    has_one.then(|| "it cannot have such parts; give them another whole".to_owned())
}

fn of_standard_case(object: Instance) -> Option<String> {
    let usage = if is_any(object, &LAYERED) {
        "IfcMaterialLayerSetUsage"
    } else {
        is_any(object, &PROFILED).then_some("IfcMaterialProfileSetUsage")?
    };
    let has_usage = MATERIAL.of(object).is_some_and(|material| material.is_a(usage));
    (!has_usage).then(|| format!("a standard case must have an {usage}; give it one, or use the plain entity"))
}

fn of_zones(member: Instance) -> Option<String> {
    let zone = GROUPING.all_of(member).into_iter().find(|group| group.is_a("IfcZone"))?;
    let fits = is_any(member, &["IfcZone", "IfcSpace", "IfcSpatialZone"]);
    (!fits).then(|| format!("{} takes only spaces and zones; use another kind of group", zone.label()))
}

/// Rules of IFC2X3, in which aggregating and nesting are one kind of relationship with one inverse.
fn of_parts(object: Instance) -> Option<String> {
    object.model.schema().entity("IfcRelDecomposes")?.attribute("RelatedObjects")?;
    let is_decomposed = object.referrers("IfcRelDecomposes", "RelatingObject").next().is_some();
    if is_decomposed
        && is_any(object, &["IfcStair", "IfcRamp", "IfcRoof"])
        && object.attribute("Representation").is_set()
    {
        return Some("in this release it may have parts or a shape, not both; give the shape to a part".to_owned());
    }
    let mut nest = NESTING.of(object).into_iter().chain(NESTING.members_of(object));
    if nest.any(|other| other.entity().name() != object.entity().name()) {
        return Some("in this release only objects of one entity can be nested; end the nesting first".to_owned());
    }
    let has_two_wholes = NESTING.of(object).is_some() && AGGREGATION.of(object).is_some();
    has_two_wholes.then(|| "in this release it cannot be both nested and a part; end the nesting first".to_owned())
}

fn of_name(object: Instance) -> Option<String> {
    let lacks_name = object.is_a("IfcBuildingElementProxy") && !object.attribute("Name").is_set();
    lacks_name.then(|| "a proxy must have a name; set one first".to_owned())
}

/// Whether something that must refer to an instance does not.
pub(super) fn is_lacking(instance: Instance) -> bool {
    Ties::of(instance.model.schema()).needs_of(instance).any(|need| !need.is_met(instance))
}

fn of_needs(instance: Instance) -> Option<String> {
    let problem = "it would lack a relationship that the schema demands, such as a whole, a part or a member; \
                   give it another first, or delete it";
    is_lacking(instance).then(|| problem.to_owned())
}
