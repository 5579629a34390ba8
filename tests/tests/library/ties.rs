//! The table of what belongs to what is complete, and `step-io` spells IFC's names right.

use std::collections::BTreeSet;
use std::path::Path;

use step_io::Binding;
use step_io::ifc::Ties;
use step_io::schema::{Attribute, Entity, Schema, Type};

fn releases() -> [&'static Schema; 3] {
    [ifc2x3::Schema::schema(), ifc4::Schema::schema(), ifc4x3::Schema::schema()]
}

/// The entities that a type names.
fn targets(ty: Type) -> Vec<&'static Entity> {
    match ty.base() {
        Type::Entity(entity) => vec![entity],
        Type::Select(select) => select.members().iter().flat_map(|&member| targets(member)).collect(),
        Type::Aggregate(aggregate) => targets(aggregate.element),
        _ => Vec::new(),
    }
}

fn references(entity: &Entity) -> impl Iterator<Item = &Attribute> {
    entity.attributes().iter().filter(|attribute| !attribute.is_derived() && !targets(attribute.ty()).is_empty())
}

/// Each reference attribute that the table does not name and that its defaults are not trusted with.
fn holes(schema: &'static Schema) -> BTreeSet<String> {
    let ties = Ties::of(schema);
    let rooted = schema.entity("IfcRoot").unwrap();
    let inverses: Vec<_> = schema.entities().iter().flat_map(Entity::inverses).collect();
    let all_attributes = schema.entities().iter().flat_map(references);
    let referred_to: BTreeSet<&str> =
        all_attributes.flat_map(|attribute| targets(attribute.ty())).map(Entity::name).collect();
    let mut holes = BTreeSet::new();
    for entity in schema.entities().iter().filter(|entity| !entity.is_abstract()) {
        let lineage = || entity.ancestors().iter().copied().chain([entity]).map(Entity::name);
        let is_relationship = lineage().any(|name| name.ends_with("Relationship"));
        let stands_alone = !entity.is_a(rooted) && !lineage().any(|name| referred_to.contains(name));
        let is_unexplained = stands_alone && !references(entity).any(|attribute| ties.names(entity, attribute));
        for attribute in references(entity).filter(|attribute| !ties.names(entity, attribute)) {
            let has_inverse = inverses.iter().any(|inverse| {
                entity.is_a(inverse.source()) && inverse.inverted().is_some_and(|of| of.number() == attribute.number())
            });
            let refers_to_rooted = targets(attribute.ty()).iter().any(|target| target.is_a(rooted));
            if is_relationship || has_inverse || refers_to_rooted || is_unexplained {
                holes.insert(format!("{}.{}", entity.name(), attribute.name()));
            }
        }
    }
    holes
}

#[test]
fn every_reference_of_every_release_has_a_tie() {
    let holes = releases().map(holes);
    assert!(holes.iter().all(BTreeSet::is_empty), "name these in step-io/src/ifc/ties/table.rs: {holes:#?}");
}

#[test]
fn a_new_release_cannot_open_a_hole() {
    let schema = workspace_tests::schema(
        "SCHEMA NEXT;
        ENTITY IfcRoot; GlobalId : STRING; END_ENTITY;
        ENTITY IfcRelationship SUBTYPE OF (IfcRoot); END_ENTITY;
        ENTITY IfcRelHaunts SUBTYPE OF (IfcRelationship); Noise : IfcSound; END_ENTITY;
        ENTITY IfcGhost SUBTYPE OF (IfcRoot); Voice : IfcSound; Enemy : IfcRoot; Chain : IfcChain; END_ENTITY;
        ENTITY IfcSound; END_ENTITY;
        ENTITY IfcChain; INVERSE WornBy : IfcGhost FOR Chain; END_ENTITY;
        ENTITY IfcEcho; Source : IfcSound; END_ENTITY;
        END_SCHEMA;",
    );
    let expected = ["IfcEcho.Source", "IfcGhost.Chain", "IfcGhost.Enemy", "IfcRelHaunts.Noise"];
    assert_eq!(holes(schema), expected.map(String::from).into());
}

#[test]
fn the_table_names_only_references_that_a_release_has() {
    for (entity, name) in Ties::all_names() {
        let has_it = |schema: &Schema| {
            schema.entity(entity).is_some_and(|entity| references(entity).any(|attribute| attribute.name() == name))
        };
        assert!(releases().into_iter().any(has_it), "{entity}.{name}");
    }
}

/// The string literals of the sources in a folder that look like names of entities, types or attributes.
fn names_in(folder: &Path, names: &mut BTreeSet<String>) {
    for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            names_in(&path, names);
            continue;
        }
        let text = std::fs::read_to_string(path).unwrap();
        let lines = text.lines().filter(|line| !line.trim_start().starts_with("//"));
        let literals = lines.flat_map(|line| line.split('"').skip(1).step_by(2));
        let is_name = |literal: &&str| {
            literal.starts_with(char::is_uppercase)
                && literal.contains(char::is_lowercase)
                && literal.chars().all(|letter| letter.is_ascii_alphanumeric())
        };
        names.extend(literals.filter(is_name).map(str::to_owned));
    }
}

#[test]
fn every_name_in_the_ifc_conventions_is_one_that_a_release_has() {
    let mut unknown = BTreeSet::new();
    names_in(&workspace_tests::root().join("step-io/src/ifc"), &mut unknown);
    assert!(unknown.len() > 300);
    for schema in releases() {
        let attributes = schema.entities().iter().flat_map(Entity::attributes).map(Attribute::name);
        let types = schema.types().iter().filter_map(|ty| ty.name());
        for name in schema.entities().iter().map(Entity::name).chain(attributes).chain(types) {
            unknown.remove(name);
        }
    }
    let values = [
        "BaseQuantities",
        "Body",
        "Brep",
        "Building",
        "Model",
        "Site",
        "Style",
        "SurfaceModel",
        "SweptSolid",
        "Tessellation",
        "Type",
        "Unknown",
    ];
    let parts_of_measures = ["Ifc", "Measure", "SectionalAreaIntegral"];
    assert_eq!(unknown, values.into_iter().chain(parts_of_measures).map(String::from).collect());
}
