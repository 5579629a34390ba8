//! The typed helpers, each with random arguments.

use std::collections::BTreeSet;

use step_io::ifc::{MapConversion, Solid, Transform};
use step_io::{Error, ErrorKind, Instance, InstanceId, Model, Result};

use crate::choices::Choices;
use crate::facts::Aspect;
use crate::operations::Claim;

/// Runs a block with the model as that of its release's crate, whose types are in scope.
macro_rules! typed {
    ($model:ident, $work:block) => {
        match $model.schema().name().to_ascii_uppercase() {
            name if name.starts_with("IFC2X3") => typed!(ifc2x3, $model, $work),
            name if name.starts_with("IFC4X3") => typed!(ifc4x3, $model, $work),
            _ => typed!(ifc4, $model, $work),
        }
    };
    ($release:ident, $model:ident, $work:block) => {{
        use $release::*;
        let empty = step_io::Model::new($model.schema());
        let mut typed = Model::try_from(std::mem::replace($model, empty)).unwrap();
        let outcome = typed.transaction(|$model| -> step_io::Result<_> { $work });
        *$model = typed.into_untyped();
        outcome
    }};
}

fn pick(model: &Model, choices: &mut Choices, kind: &str) -> Result<InstanceId> {
    let found = choices.instance(model, Some(kind)).map(Instance::id);
    found.ok_or_else(|| Error::new(ErrorKind::NoSuchInstance, format!("the model has no {kind}")))
}

fn rewriting(objects: impl IntoIterator<Item = u64>, aspects: &[Aspect]) -> Claim {
    let each = objects.into_iter().flat_map(|object| aspects.iter().map(move |&aspect| (object, aspect)));
    Claim { rewritten: each.collect(), ..Claim::default() }
}

/// An object with its parts, contents, openings and their fillings.
fn family(object: Instance) -> BTreeSet<u64> {
    let mut found = BTreeSet::new();
    let mut pending = vec![object];
    while let Some(next) = pending.pop() {
        if found.insert(next.number()) {
            let fillings = next.referrers("IfcRelFillsElement", "RelatingOpeningElement");
            pending.extend(fillings.flat_map(|filling| filling.attribute("RelatedBuildingElement").instances()));
            pending.extend(next.children());
        }
    }
    found
}

fn outer_placement<'m>(placement: &Instance<'m>) -> Option<Instance<'m>> {
    let of_grid = || {
        let axis =
            placement.attribute("PlacementLocation").as_instance()?.attribute("IntersectingAxes").instances().next()?;
        let grid = axis.uses().find(|used| used.instance.is_a("IfcGrid"))?.instance;
        grid.attribute("ObjectPlacement").as_instance()
    };
    placement.attribute("PlacementRelTo").as_instance().or_else(of_grid)
}

/// A product and what is placed relative to it. Of those that rest on a shared placement, only its own.
fn followers(product: Instance) -> BTreeSet<u64> {
    let Some(placement) = product.attribute("ObjectPlacement").as_instance() else { return [product.number()].into() };
    let rests_on_it = |other: &Instance| {
        let first = other.attribute("ObjectPlacement").as_instance();
        std::iter::successors(first, outer_placement).take(100).any(|outer| outer == placement)
    };
    let resting =
        product.model().instances_of("IfcProduct").unwrap().filter(rests_on_it).map(Instance::number).collect();
    match placement.referrers("IfcProduct", "ObjectPlacement").count() {
        1 => resting,
        _ => &resting & &family(product),
    }
}

/// One without a placement may get one at its parent's origin.
fn if_unplaced(product: Instance) -> BTreeSet<u64> {
    (!product.attribute("ObjectPlacement").is_set()).then_some(product.number()).into_iter().collect()
}

fn assert_near(found: [f64; 3], wanted: [f64; 3]) {
    assert!(found.iter().zip(wanted).all(|(found, wanted)| (found - wanted).abs() < 1e-6), "{found:?} for {wanted:?}");
}

pub fn set_container(model: &mut Model, choices: &mut Choices) -> Result<Claim> {
    let product = pick(model, choices, "IfcElement")?;
    let container = pick(model, choices, "IfcSpatialStructureElement")?;
    let moved = if_unplaced(model.instance(container)?);
    let claim = Claim { moved, ..rewriting(family(model.instance(product)?), &[Aspect::Container]) };
    typed!(model, {
        model.set_container(model.id_of::<IfcElement>(product)?, model.id_of::<IfcSpatialStructureElement>(container)?)
    })?;
    assert_eq!(model.instance(product)?.container().map(Instance::id), Some(container));
    Ok(claim)
}

pub fn add_part(model: &mut Model, choices: &mut Choices) -> Result<Claim> {
    let kind = choices.one_of(["IfcElement", "IfcElement", "IfcSpatialStructureElement", "IfcProduct"]).unwrap();
    let whole = pick(model, choices, kind)?;
    let part = pick(model, choices, kind)?;
    let moved = if_unplaced(model.instance(whole)?);
    let claim = Claim { moved, ..rewriting(family(model.instance(part)?), &[Aspect::Container]) };
    typed!(model, { model.add_part(model.id_of::<IfcProduct>(whole)?, model.id_of::<IfcProduct>(part)?) })?;
    assert_eq!(model.instance(part)?.parent().map(Instance::id), Some(whole));
    Ok(claim)
}

pub fn remove_part(model: &mut Model, choices: &mut Choices) -> Result<Claim> {
    let is_part = |element: &Instance| element.referrers("IfcRelAggregates", "RelatedObjects").next().is_some();
    let Some(part) = choices.one_of(model.instances_of("IfcElement")?.filter(is_part)).map(Instance::id) else {
        return Ok(Claim::default());
    };
    typed!(model, { model.remove_part(model.id_of::<IfcElement>(part)?) })?;
    assert!(!is_part(&model.instance(part)?));
    Ok(Claim::default())
}

pub fn add_storey(model: &mut Model, choices: &mut Choices) -> Result<Claim> {
    let building = pick(model, choices, "IfcBuilding")?;
    let moved = if_unplaced(model.instance(building)?);
    typed!(model, { model.add_storey(model.id_of::<IfcBuilding>(building)?, "Attic", 9.0).map(drop) })?;
    Ok(Claim { moved, ..Claim::default() })
}

fn moving(product: Instance) -> Claim {
    let storey = product.is_a("IfcBuildingStorey").then_some(product.number());
    Claim { moved: followers(product), ..rewriting(storey, &[Aspect::Attributes]) }
}

pub fn move_by(model: &mut Model, choices: &mut Choices) -> Result<Claim> {
    let product = pick(model, choices, "IfcProduct")?;
    let claim = moving(model.instance(product)?);
    let placed = claim.moved.iter().filter_map(|&number| model.by_number(number));
    let placed = placed.filter(|follower| follower.attribute("ObjectPlacement").is_set());
    let before: Vec<_> =
        placed.filter_map(|follower| Some((follower.id(), follower.world_placement().ok()?))).collect();
    typed!(model, { model.move_by(model.id_of::<IfcProduct>(product)?, [1.0, 2.0, 3.0]) })?;
    for (follower, Transform { origin: [x, y, z], .. }) in before {
        assert_near(model.instance(follower)?.world_placement()?.origin, [x + 1.0, y + 2.0, z + 3.0]);
    }
    Ok(claim)
}

pub fn set_world_placement(model: &mut Model, choices: &mut Choices) -> Result<Claim> {
    let product = pick(model, choices, "IfcProduct")?;
    let claim = moving(model.instance(product)?);
    let world = Transform::from_axes([4.0, 5.0, 6.0], [0.0, 0.0, 1.0], [3.0, 4.0, 0.0]).unwrap();
    typed!(model, { model.set_world_placement(model.id_of::<IfcProduct>(product)?, &world) })?;
    assert_near(model.instance(product)?.world_placement()?.point([5.0, 0.0, 0.0]), [7.0, 9.0, 6.0]);
    Ok(claim)
}

fn solid(choices: &mut Choices) -> Solid {
    let corners = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
    let solids = [
        Solid::cuboid([1.0, 2.0, 3.0]),
        Solid::extrusion([[0.0, 0.0], [2.0, 0.0], [0.0, 1.0]], 3.0),
        Solid::mesh(corners, [[0, 2, 1], [0, 1, 3], [1, 2, 3], [2, 0, 3]]),
        Solid::mesh(corners, [[0, 1, 2]]),
    ];
    choices.one_of(solids).unwrap().at([0.5, 0.0, 0.0])
}

pub fn set_body(model: &mut Model, choices: &mut Choices) -> Result<Claim> {
    let element = pick(model, choices, "IfcElement")?;
    let moved = if_unplaced(model.instance(element)?);
    let solid = solid(choices);
    typed!(model, { model.set_body(model.id_of::<IfcElement>(element)?, &solid) })?;
    Ok(Claim { moved, ..rewriting([element.number()], &[Aspect::Shape, Aspect::Looks]) })
}

pub fn set_colour(model: &mut Model, choices: &mut Choices) -> Result<Claim> {
    let product = pick(model, choices, "IfcProduct")?;
    typed!(model, { model.set_colour(model.id_of::<IfcProduct>(product)?, [0.1, 0.2, 0.3]) })?;
    Ok(rewriting([product.number()], &[Aspect::Looks]))
}

pub fn add_opening(model: &mut Model, choices: &mut Choices) -> Result<Claim> {
    let element = pick(model, choices, "IfcElement")?;
    let moved = if_unplaced(model.instance(element)?);
    let solid = solid(choices);
    typed!(model, { model.add_opening(model.id_of::<IfcElement>(element)?, &solid).map(drop) })?;
    Ok(Claim { moved, ..rewriting([element.number()], &[Aspect::Shape]) })
}

pub fn fill(model: &mut Model, choices: &mut Choices) -> Result<Claim> {
    let opening = pick(model, choices, "IfcOpeningElement")?;
    let element = pick(model, choices, "IfcElement")?;
    let moved = &followers(model.instance(element)?) | &if_unplaced(model.instance(opening)?);
    let claim = Claim { moved, ..rewriting(family(model.instance(element)?), &[Aspect::Container]) };
    typed!(model, { model.fill(model.id_of::<IfcOpeningElement>(opening)?, model.id_of::<IfcElement>(element)?) })?;
    assert_near(model.instance(element)?.world_placement()?.origin, model.instance(opening)?.world_placement()?.origin);
    Ok(claim)
}

pub fn set_type(model: &mut Model, choices: &mut Choices) -> Result<Claim> {
    let object = pick(model, choices, "IfcElement")?;
    let type_object = pick(model, choices, "IfcTypeObject")?;
    let clears = choices.below(4) == 0;
    typed!(model, {
        let object = model.id_of::<IfcObject>(object)?;
        if clears {
            model.clear_type(object)
        } else {
            model.set_type(object, model.id_of::<IfcTypeObject>(type_object)?)
        }
    })?;
    assert_eq!(model.instance(object)?.type_object().map(Instance::id), (!clears).then_some(type_object));
    Ok(rewriting([object.number()], &[Aspect::Type, Aspect::Properties, Aspect::Material, Aspect::Looks]))
}

pub fn set_material(model: &mut Model, choices: &mut Choices) -> Result<Claim> {
    let product = pick(model, choices, "IfcProduct")?;
    let material = pick(model, choices, "IfcMaterial")?;
    let way = choices.below(3);
    typed!(model, {
        let product = model.id_of::<IfcProduct>(product)?;
        let material = model.id_of::<IfcMaterial>(material)?;
        match way {
            0 => model.clear_material(product),
            1 => model.set_material(product, material),
            _ => model.set_material_layers(product, &[(material, 0.1), (material, 0.2)]).map(drop),
        }
    })?;
    assert!(way == 0 || model.instance(product)?.materials() == [model.instance(material)?]);
    Ok(rewriting([product.number()], &[Aspect::Material, Aspect::Looks]))
}

pub fn classify(model: &mut Model, choices: &mut Choices) -> Result<Claim> {
    let object = pick(model, choices, "IfcObjectDefinition")?;
    let old = pick(model, choices, "IfcClassificationReference").ok();
    typed!(model, {
        let object = model.id_of::<IfcObjectDefinition>(object)?;
        if let Some(old) = old {
            model.unclassify(object, model.id_of(old)?)?;
        }
        let reference = model.classification_reference("Codes", "42")?;
        model.classify(object, reference)
    })?;
    Ok(Claim::default())
}

pub fn group(model: &mut Model, choices: &mut Choices) -> Result<Claim> {
    let group = pick(model, choices, "IfcGroup")?;
    let joining = pick(model, choices, "IfcObject")?;
    let assignments = model.instance(group)?.referrers("IfcRelAssignsToGroup", "RelatingGroup");
    let members = assignments.flat_map(|assignment| assignment.attribute("RelatedObjects").instances());
    let leaving = choices.one_of(members).map(Instance::id).filter(|_| choices.flip());
    typed!(model, {
        let group = model.id_of::<IfcGroup>(group)?;
        match leaving {
            Some(leaving) => model.remove_from_group(model.id_of::<IfcObjectDefinition>(leaving)?, group),
            None => model.add_to_group(model.id_of::<IfcObject>(joining)?, group),
        }
    })?;
    Ok(Claim::default())
}

fn property_names(object: Instance) -> BTreeSet<(String, String)> {
    let sets = object.property_sets().into_iter();
    sets.flat_map(|set| set.properties.into_iter().map(move |property| (set.name.into(), property.name().into())))
        .collect()
}

pub fn remove_property(model: &mut Model, choices: &mut Choices) -> Result<Claim> {
    let object = pick(model, choices, "IfcElement")?;
    let mut names = property_names(model.instance(object)?);
    let Some((set, name)) = choices.one_of(names.clone()) else { return Ok(Claim::default()) };
    assert!(typed!(model, { model.remove_property(model.id_of::<IfcElement>(object)?, &set, &name) })?);
    match model.instance(object)?.property(&set, &name) {
        Some(left) => assert!(left.is_inherited()),
        None => assert!(names.remove(&(set, name))),
    }
    assert_eq!(property_names(model.instance(object)?), names);
    Ok(rewriting([object.number()], &[Aspect::Properties]))
}

/// The twin is moved and coloured too, which must leave all that was there before alone.
pub fn duplicate(model: &mut Model, choices: &mut Choices) -> Result<Claim> {
    let kind = if choices.flip() { "IfcElement" } else { "IfcProduct" };
    let product = pick(model, choices, kind)?;
    let twin: InstanceId = typed!(model, { model.duplicate(model.id_of::<IfcProduct>(product)?).map(Into::into) })?;
    let original = model.instance(product)?;
    let copy = model.instance(twin)?;
    assert_eq!(copy.type_object(), original.type_object());
    assert_eq!(copy.material(), original.material());
    assert_eq!(copy.container(), original.container());
    assert_eq!(property_names(copy), property_names(original), "{original}");
    assert_eq!(family(copy).len(), family(original).len(), "{original}");
    if let Ok(world) = original.world_placement() {
        assert_near(copy.world_placement()?.origin, world.origin);
    }
    // The twin of an opening cuts the same element.
    let host = original.parent().filter(|_| original.is_a("IfcFeatureElement")).map(Instance::number);
    let _may_be_refused = typed!(model, { model.move_by(model.id_of::<IfcProduct>(twin)?, [1.0, 2.0, 3.0]) });
    let _may_be_refused = typed!(model, { model.set_colour(model.id_of::<IfcProduct>(twin)?, [0.0, 1.0, 0.0]) });
    Ok(Claim { copies: true, ..rewriting(host, &[Aspect::Shape]) })
}

pub fn change_entity(model: &mut Model, choices: &mut Choices) -> Result<Claim> {
    let element = pick(model, choices, "IfcElement")?;
    let old = model.instance(element)?;
    let names = property_names(old);
    let global_id = old.attribute("GlobalId").to_value();
    let way = choices.below(3);
    let new: InstanceId = typed!(model, {
        let element = model.id_of::<IfcElement>(element)?;
        match way {
            0 => model.change_entity::<IfcWall>(element).map(Into::into),
            1 => model.change_entity::<IfcBuildingElementProxy>(element).map(Into::into),
            _ => model.change_entity::<IfcRoof>(element).map(Into::into),
        }
    })?;
    assert_eq!(model.instance(new)?.attribute("GlobalId").to_value(), global_id);
    assert_eq!(property_names(model.instance(new)?), names);
    Ok(Claim { asked: [element.number()].into(), copies: true, ..Claim::default() })
}

pub fn set_georeference(model: &mut Model, _: &mut Choices) -> Result<Claim> {
    let conversion = MapConversion::new("EPSG:25832", [458_000.0, 5_438_000.0, 113.0]);
    model.set_georeference(&conversion)?;
    assert_eq!(model.georeference()?.unwrap().conversion, conversion);
    let project = model.project().map(Instance::number);
    let carriers = model.instances_of("IfcSite")?.map(Instance::number).chain(project);
    Ok(Claim { asked: project.into_iter().collect(), ..rewriting(carriers, &[Aspect::Properties]) })
}
