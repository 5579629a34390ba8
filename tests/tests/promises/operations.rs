//! The operations that write, each with random arguments.

use std::collections::BTreeSet;

use ifc_views::View;
use step_io::ifc::{EffectKind, PropertyValue};
use step_io::{CopyOptions, Instance, InstanceId, Model, Result, Value, WriteOptions};

use crate::authoring;
use crate::choices::Choices;
use crate::facts::Aspect;

/// Edits the model, or replaces it by its result. An error is a refusal, which must leave it as it was.
pub type Operation = fn(&mut Model, &mut Choices) -> Result<Claim>;

pub const ALL: &[(&str, Operation)] = &[
    ("extract objects", |model, choices| extract(model, some(model, choices, Some("IfcObjectDefinition")))),
    ("extract anything", |model, choices| extract(model, some(model, choices, None))),
    ("extract an entity", |model, choices| extract(model, all_of_one(model, choices, Some("IfcRoot")))),
    ("cut to a shipped view", |model, choices| cut(model, &shipped_view(choices))),
    ("cut to a random view", |model, choices| cut(model, &random_view(model, choices))),
    ("delete objects", |model, choices| delete(model, some(model, choices, Some("IfcObjectDefinition")))),
    ("delete anything", |model, choices| delete(model, some(model, choices, None))),
    ("delete an entity of objects", |model, choices| delete(model, all_of_one(model, choices, Some("IfcObject")))),
    ("delete any entity", |model, choices| delete(model, all_of_one(model, choices, None))),
    ("set properties", set_properties),
    ("put standard properties", crate::keys::put_properties),
    ("copy a material", copy_material),
    ("store an inferred grid", store_grid),
    ("normalize", normalize),
    ("change a container", authoring::set_container),
    ("add a part", authoring::add_part),
    ("remove a part", authoring::remove_part),
    ("add a storey", authoring::add_storey),
    ("move a product", authoring::move_by),
    ("place a product", authoring::set_world_placement),
    ("set a body", authoring::set_body),
    ("set a colour", authoring::set_colour),
    ("add an opening", authoring::add_opening),
    ("fill an opening", authoring::fill),
    ("set or clear a type", authoring::set_type),
    ("set or clear a material", authoring::set_material),
    ("classify", authoring::classify),
    ("join or leave a group", authoring::group),
    ("remove a property", authoring::remove_property),
    ("duplicate", authoring::duplicate),
    ("change an entity", authoring::change_entity),
    ("set the georeference", authoring::set_georeference),
    ("embed a program", embed_program),
    ("run the stair program", run_stair),
    ("build alignments", build_alignments),
    ("merge renumbered properties", |model, choices| crate::merging::taken_over(model, choices, set_properties)),
];

/// What an operation was asked, and what it says that it did. Instances are named by their numbers.
#[derive(Default)]
pub struct Claim {
    /// What was asked to change or go.
    pub asked: BTreeSet<u64>,
    /// What it says went too.
    pub taken: BTreeSet<u64>,
    /// What it says lost something.
    pub listed: BTreeSet<u64>,
    /// If the result is a part of the model, what that must hold.
    pub part: Option<BTreeSet<u64>>,
    /// The aspects of which it was asked to keep only some.
    pub narrowed: Vec<Aspect>,
    /// The aspects in which objects may gain.
    pub widened: Vec<Aspect>,
    /// Whether the result must compare as equal.
    pub changes_nothing: bool,
    /// What was asked to move, or follows something that was.
    pub moved: BTreeSet<u64>,
    /// Objects, each with an aspect that was asked to change.
    pub rewritten: Vec<(u64, Aspect)>,
    /// Whether new instances are copies, and so may break the rules that old ones broke.
    pub copies: bool,
}

fn numbers(ids: &[InstanceId]) -> BTreeSet<u64> {
    ids.iter().map(|id| id.number()).collect()
}

fn some(model: &Model, choices: &mut Choices, kind: Option<&str>) -> Vec<InstanceId> {
    (0..=choices.below(3)).filter_map(|_| choices.instance(model, kind)).map(Instance::id).collect()
}

fn all_of_one(model: &Model, choices: &mut Choices, kind: Option<&str>) -> Vec<InstanceId> {
    let entity = choices.entity(model, kind);
    entity.iter().flat_map(|entity| model.instances_of(entity).unwrap()).map(Instance::id).collect()
}

fn extract(model: &mut Model, chosen: Vec<InstanceId>) -> Result<Claim> {
    *model = model.extract(chosen.clone()).expect("whatever is chosen can be extracted");
    Ok(Claim { part: Some(numbers(&chosen)), ..Claim::default() })
}

fn shipped_view(choices: &mut Choices) -> View {
    ifc_views::shipped(choices.one_of(ifc_views::SHIPPED).unwrap().0).unwrap()
}

fn random_view(model: &Model, choices: &mut Choices) -> View {
    let mut view: View = "entities = ['IfcWall']".parse().unwrap();
    view.entities.extend((0..2).filter_map(|_| choices.entity(model, Some("IfcObjectDefinition"))));
    view.entities.retain(|name| model.schema().entity(name).is_some());
    let attachments = (0..choices.below(6)).filter_map(|_| choices.entity(model, Some("IfcRelationship"))).collect();
    view.attachments = choices.flip().then_some(attachments);
    let list = |names: &[&str]| names.iter().map(ToString::to_string).collect::<Vec<_>>();
    view.property_sets = choices.one_of([None, Some(list(&[])), Some(list(&["*Common", "Q*"]))]).unwrap();
    view.representations =
        choices.one_of([None, Some(list(&[])), Some(list(&["Body"])), Some(list(&["Axis"]))]).unwrap();
    view
}

fn cut(model: &mut Model, view: &View) -> Result<Claim> {
    let lacks = |names: &[&str]| {
        let listed = |name: &&str| view.attachments.iter().flatten().any(|listed| listed == name);
        view.attachments.is_some() && !names.iter().all(listed)
    };
    let narrows_shapes = view.representations.is_some();
    let aspects = [
        (
            Aspect::Properties,
            view.property_sets.is_some() || lacks(&["IfcRelDefinesByProperties", "IfcRelDefinesByType"]),
        ),
        (Aspect::Type, lacks(&["IfcRelDefinesByType"])),
        (Aspect::Material, lacks(&["IfcRelAssociatesMaterial", "IfcRelDefinesByType"])),
        (Aspect::Container, view.attachments.is_some()),
        (Aspect::Shape, narrows_shapes),
        (Aspect::Looks, narrows_shapes || view.attachments.is_some()),
    ];
    let chosen = view.entities.iter().filter_map(|entity| model.instances_of(entity).ok()).flatten();
    let part = Some(chosen.map(Instance::number).collect());
    *model = ifc_views::extract(model, view).expect("a view can be cut from any model");
    let narrowed = aspects.into_iter().filter(|&(_, is_narrowed)| is_narrowed).map(|(aspect, _)| aspect).collect();
    Ok(Claim { part, narrowed, ..Claim::default() })
}

fn delete(model: &mut Model, named: Vec<InstanceId>) -> Result<Claim> {
    let before: Vec<InstanceId> = model.instances().map(Instance::id).collect();
    let segments: Vec<_> = model.instances_of("IfcSegment").into_iter().flatten().map(Instance::id).collect();
    let sites = model.instances_of("IfcSite")?.len();
    let mut deleted = model.delete_deep_with_report(named.clone())?;
    deleted.ids.sort();
    assert_eq!(deleted.ids, before.into_iter().filter(|&id| model.instance(id).is_err()).collect::<Vec<_>>());
    assert!(named.iter().all(|&id| model.instance(id).is_err()));
    let mut claim = Claim { asked: numbers(&named), ..Claim::default() };
    // The schema has no segment without a curve, so it cannot stay in the shape of an alignment's segment either.
    claim.taken.extend(segments.into_iter().filter(|&id| model.instance(id).is_err()).map(InstanceId::number));
    // The project takes over the georeferencing sets of a site.
    claim.widened.extend((sites > model.instances_of("IfcSite")?.len()).then_some(Aspect::Properties));
    for effect in deleted.effects {
        let numbers = if effect.kind == EffectKind::Deleted { &mut claim.taken } else { &mut claim.listed };
        numbers.insert(effect.id.number());
    }
    Ok(claim)
}

/// Doubles a number or lengthens a text of one object, and gives it a new property.
fn set_properties(model: &mut Model, choices: &mut Choices) -> Result<Claim> {
    let Some(object) = choices.instance(model, Some("IfcObjectDefinition")) else { return Ok(Claim::default()) };
    let others = |object: Instance, changed: &(String, String)| {
        let units = object.model().units();
        let sets = object.property_sets().into_iter().filter(|set| set.name != "Trial");
        let all = sets.flat_map(|set| set.properties.into_iter().map(move |property| (set.name, property)));
        let rest = all.filter(|(set, property)| (*set, property.name()) != (&changed.0, &changed.1));
        let rows = rest.map(|(set, property)| format!("{set} {} {:?}", property.name(), property.si_value(&units)));
        rows.collect::<BTreeSet<_>>()
    };
    let sets = object.property_sets().into_iter().filter(|set| !set.name.is_empty());
    let names = sets.flat_map(|set| set.properties.into_iter().map(move |property| (set.name, property.name())));
    let (set, name) = choices.one_of(names).unwrap_or(("Trial", "Other"));
    let old = object.property(set, name).filter(|old| !matches!(old.value(), PropertyValue::Enumerated(_)));
    let old_value = old.map_or(step_io::ValueRef::Unset, |old| old.single());
    let value: Value = match (old_value.as_integer(), old_value.as_real(), old_value.as_bool()) {
        (Some(whole), ..) => (whole / 2 + 1).into(),
        (_, Some(real), _) => (real / 2.0).into(),
        (.., Some(truth)) => (!truth).into(),
        _ => "changed".into(),
    };
    let unit = |object: Instance| {
        let unit = object.property(set, name)?.unit(&object.model().units())?;
        unit.to_si(1.0).filter(|_| old_value.as_real().is_some())
    };
    let (id, changed) = (object.id(), (set.to_owned(), name.to_owned()));
    let (others_before, unit_before) = (others(object, &changed), unit(object));
    model.transaction(|model| {
        model.instance_mut(id)?.set_property(&changed.0, &changed.1, value.clone())?;
        model.instance_mut(id)?.set_property("Trial", "New", 1)
    })?;
    let object = model.instance(id)?;
    let new = object.property(&changed.0, &changed.1).expect("it was set");
    assert_eq!(new.single().untyped().to_value(), value, "{changed:?} of {object}");
    assert_eq!(others(object, &changed), others_before, "{changed:?} of {object}");
    if unit_before.is_some() {
        assert_eq!(new.unit(&model.units()).and_then(|unit| unit.to_si(1.0)), unit_before, "{changed:?} of {object}");
    }
    Ok(Claim { asked: [id.number()].into(), listed: [id.number()].into(), ..Claim::default() })
}

fn copy_material(model: &mut Model, choices: &mut Choices) -> Result<Claim> {
    let material = choices.instance(model, Some("IfcMaterial")).map(Instance::id);
    model.copy(material, &CopyOptions::new())?;
    Ok(Claim::default())
}

fn store_grid(model: &mut Model, _: &mut Choices) -> Result<Claim> {
    ifc_grid::Grid::infer(model, &ifc_grid::Options::default())?.write(model)?;
    Ok(Claim { widened: vec![Aspect::Properties], ..Claim::default() })
}

fn stair() -> ifcpl::Program {
    ifcpl::Compiler::new().open(workspace_tests::root().join("ifcpl/examples/programs/stair.ifcpl")).unwrap()
}

fn refusal(error: ifcpl::Error) -> step_io::Error {
    step_io::Error::new(step_io::ErrorKind::InvalidValue, error.to_string())
}

fn embed_program(model: &mut Model, _: &mut Choices) -> Result<Claim> {
    ifcpl::ProgramSet::add(model, "Stair", &stair(), [("Width", 1.2.into())]).map_err(refusal)?;
    Ok(Claim { widened: vec![Aspect::Properties], ..Claim::default() })
}

fn run_stair(model: &mut Model, _: &mut Choices) -> Result<Claim> {
    ifcpl::Run::new(&stair()).on_untyped(model).map_err(refusal)?;
    Ok(Claim::default())
}

fn build_alignments(model: &mut Model, _: &mut Choices) -> Result<Claim> {
    let Ok(mut typed) = ifc4x3::Model::try_from(model.clone()) else { return Ok(Claim::default()) };
    for alignment in typed.all::<ifc4x3::IfcAlignment>().map(step_io::View::id).collect::<Vec<_>>() {
        ifc_alignment::write_geometry(&mut typed, alignment, &ifc_alignment::WriteOptions::new())?;
    }
    // A solid that is swept along a curve follows it.
    let mut pending: Vec<Instance> =
        model.instances_of("IfcCurveSegment")?.chain(model.instances_of("IfcAlignment")?).collect();
    let mut shaped = BTreeSet::new();
    while let Some(used) = pending.pop() {
        if shaped.insert(used.number()) && !used.is_a("IfcRoot") && !used.is_a("IfcObjectPlacement") {
            pending.extend(used.uses().map(|usage| usage.instance));
        }
    }
    shaped.extend(model.instances_of("IfcLinearElement")?.map(Instance::number));
    let rewritten = shaped.into_iter().flat_map(|object| [(object, Aspect::Shape), (object, Aspect::Looks)]).collect();
    *model = typed.into_untyped();
    Ok(Claim { rewritten, ..Claim::default() })
}

fn normalize(model: &mut Model, _: &mut Choices) -> Result<Claim> {
    let mut bytes = Vec::new();
    model.write_to(&mut bytes, &WriteOptions::new().normalize(true))?;
    *model = Model::from_bytes(bytes, model.schema())?;
    Ok(Claim { changes_nothing: true, ..Claim::default() })
}
