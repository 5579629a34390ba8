// Included once for each release, with its prelude in scope.

use ifc_rules::Rules;
use step_io::{ErrorKind, Result};

/// A wall with a door, on the ground floor of a building with an upper one.
struct Shed {
    model: Model,
    ground: Id<IfcBuildingStorey>,
    upper: Id<IfcBuildingStorey>,
    wall: Id<IfcWall>,
    opening: Id<IfcOpeningElement>,
    door: Id<IfcDoor>,
    brick: Id<IfcMaterial>,
}

fn shed() -> Result<Shed> {
    let mut model = Model::new();
    let project = model.start_project(&ProjectOptions::new("Shed"))?;
    let ground = model.id_of::<IfcBuildingStorey>(project.storey)?;
    let upper = model.add_storey(model.id_of::<IfcBuilding>(project.building)?, "Upper", 3.0)?;
    let wall = new_wall(&mut model);
    let door = new_door(&mut model);
    let brick = model.add(IfcMaterial::new("Brick"))?;
    model.set_container(wall, ground)?;
    model.set_body(wall, &Solid::cuboid([5.0, 0.3, 3.0]))?;
    model.set_material(wall, brick)?;
    model.edit(wall)?.set_property("Pset_WallCommon", "Reference", "A")?;
    let opening = model.add_opening(wall, &Solid::cuboid([0.9, 0.3, 2.1]).at([1.0, 0.0, 0.0]))?;
    model.fill(opening, door)?;
    Ok(Shed { model, ground, upper, wall, opening, door, brick })
}

/// Adds a named instance, with a value for each enumeration that the release requires.
fn add<T: step_io::EntityType<Schema = Schema>>(model: &mut Model) -> Result<Id<T>> {
    let required = T::entity().attributes().iter().filter(|attribute| !attribute.is_optional());
    let enumerations =
        required.filter(|attribute| matches!(attribute.ty().base(), step_io::schema::Type::Enumeration(_)));
    let values = enumerations.map(|attribute| (attribute.name(), Value::enumerator("NOTDEFINED")));
    let id = model.create_rooted(T::entity().name(), values.chain([("Name", "Named".into())]))?;
    model.id_of(id)
}

fn origin(model: &Model, product: impl Into<InstanceId>) -> [f64; 3] {
    model.instance(product).unwrap().world_placement().unwrap().origin
}

fn storey_of(model: &Model, door: Id<IfcDoor>) -> Option<Id<IfcBuildingStorey>> {
    model.get(door).unwrap().ancestor::<IfcBuildingStorey>().map(|storey| storey.id())
}

#[track_caller]
fn assert_refused<T>(model: &mut Model, words: &str, work: impl FnOnce(&mut Model) -> Result<T>) {
    let before = model.to_bytes();
    let error = work(model).err().expect("it is refused");
    assert!(error.message().contains(words), "{error}");
    assert!(model.to_bytes() == before);
}

/// A shed on which most helpers were used.
fn furnished() -> Result<Shed> {
    let mut shed = shed()?;
    let Shed { model, wall, brick, upper, .. } = &mut shed;
    let wall_type = add::<IfcWallType>(model)?;
    let group = add::<IfcGroup>(model)?;
    let reference = model.classification_reference("Codes", "21")?;
    model.set_type(*wall, wall_type)?;
    model.add_to_group(*wall, group)?;
    model.classify(*wall, reference)?;
    model.set_material_layers(*wall, &[(*brick, 0.2), (*brick, 0.1)])?;
    model.set_colour(*wall, [0.7, 0.3, 0.2])?;
    let corners = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 6.0]];
    let assembly = add::<IfcElementAssembly>(model)?;
    model.set_container(assembly, *upper)?;
    for solid in [
        Solid::extrusion([[0.0, 0.0], [4.0, 0.0], [0.0, 3.0], [0.0, 0.0]], 0.5),
        Solid::mesh(corners, [[0, 2, 1], [0, 1, 3], [1, 2, 3], [2, 0, 3]]).at([9.0, 0.0, 0.0]),
        Solid::mesh(corners, [[0, 1, 2]]),
    ] {
        let part = add::<IfcMember>(model)?;
        model.add_part(assembly, part)?;
        model.set_body(part, &solid)?;
    }
    let twin = model.duplicate(*wall)?;
    model.move_by(twin, [0.0, 4.0, 0.0])?;
    model.set_georeference(&MapConversion::new("EPSG:25832", [458_000.0, 5_438_000.0, 113.0]))?;
    Ok(shed)
}

#[test]
fn what_the_helpers_build_has_a_valid_structure() -> Result<()> {
    let saved = Model::from_bytes(furnished()?.model.to_bytes())?;
    assert_eq!(Rules::structure_only(saved.schema()).validate(&saved).unwrap(), []);
    Ok(())
}

#[test]
#[ignore = "needs the reference data"]
fn what_the_helpers_build_keeps_the_official_rules() -> Result<()> {
    let rules = Rules::open(workspace_tests::data(OFFICIAL)).unwrap();
    assert_eq!(rules.validate(&furnished()?.model).unwrap(), []);
    Ok(())
}

#[test]
#[ignore = "needs Python with IfcOpenShell"]
fn ifcopenshell_sees_the_same_shapes() -> Result<()> {
    let seen = crate::georeferencing::ask_python(&furnished()?.model, include_str!("shapes.py"));
    let expected = "\
        IfcMember 3.0 [0.0, 0.0, 3.0]\nIfcMember 1.0 [9.0, 0.0, 3.0]\n\
        IfcWall 3.933 [0.0, 0.0, 0.0] [0.7, 0.3, 0.2]\nIfcWall 3.933 [0.0, 4.0, 0.0] [0.7, 0.3, 0.2]\n";
    assert_eq!(seen, expected);
    Ok(())
}

#[test]
fn a_door_is_in_its_opening_and_goes_with_its_wall() -> Result<()> {
    let Shed { mut model, ground, upper, wall, door, .. } = shed()?;
    assert_eq!(origin(&model, door), [1.0, 0.0, 0.0]);
    assert_eq!(model.get(door)?.contained_in_structure().count(), 1);
    model.set_container(wall, upper)?;
    assert_eq!(storey_of(&model, door), Some(upper));
    assert_eq!(model.get(ground)?.contains_elements().count(), 0);
    model.move_by(ground, [7.0, 0.0, 0.0])?;
    assert_eq!(origin(&model, door), [1.0, 0.0, 0.0]);
    model.move_by(upper, [0.0, 0.0, 0.5])?;
    assert_eq!(origin(&model, door), [1.0, 0.0, 0.5]);
    assert_eq!(model.get(upper)?.elevation(), Some(3.5.into()));
    Ok(())
}

#[test]
fn a_twin_has_all_that_the_original_has_and_is_changed_alone() -> Result<()> {
    let Shed { mut model, wall, door, ground, brick, .. } = furnished()?;
    let before = model.to_bytes();
    let twin = model.duplicate(wall)?;
    assert!(model.undo() && model.to_bytes() == before && model.redo());

    let copy = model.get(twin)?;
    assert_eq!(copy.typed_by::<IfcWallType>().unwrap().instance(), model.get(wall)?.type_object().unwrap());
    assert!(copy.typed_by::<IfcSlabType>().is_none());
    assert_eq!(copy.made_of().iter().map(|material| material.id()).collect::<Vec<_>>(), [brick]);
    assert_eq!([copy.groups().len(), copy.classifications().len()], [1, 1]);
    assert_eq!(model.all::<IfcSurfaceStyle>().len(), 1);
    assert_eq!(model.all::<IfcStyledItem>().len(), 3);
    let twin_door = model.all::<IfcDoor>().last().unwrap().id();
    assert_eq!(storey_of(&model, twin_door), Some(ground));

    let reference = copy.property("Pset_WallCommon", "Reference").unwrap().instance().id();
    model.instance_mut(reference)?.set("NominalValue", IfcLabel::from("B"))?;
    model.move_by(twin, [0.0, 8.0, 0.0])?;
    assert_eq!(model.get(wall)?.property("Pset_WallCommon", "Reference").unwrap().single().as_str(), Some("A"));
    assert_eq!([origin(&model, door), origin(&model, twin_door)], [[1.0, 0.0, 0.0], [1.0, 8.0, 0.0]]);
    Ok(())
}

#[test]
fn the_twin_of_a_door_is_free_of_the_wall() -> Result<()> {
    let Shed { mut model, wall, door, ground, .. } = shed()?;
    let twin = model.duplicate(door)?;
    model.move_by(wall, [0.0, 2.0, 0.0])?;
    assert_eq!(model.get(twin)?.fills_voids().count(), 0);
    assert_eq!(storey_of(&model, twin), Some(ground));
    assert_eq!(origin(&model, twin), [1.0, 0.0, 0.0]);
    Ok(())
}

#[test]
fn a_new_body_keeps_the_colour_and_leaves_nothing_behind() -> Result<()> {
    let Shed { mut model, wall, .. } = shed()?;
    model.set_colour(wall, [0.0, 0.0, 1.0])?;
    let count = model.len();
    model.set_colour(wall, [1.0, 0.0, 0.0])?;
    model.set_body(wall, &Solid::cuboid([6.0, 0.3, 3.0]))?;
    model.move_by(wall, [1.0, 0.0, 0.0])?;
    assert_eq!(model.len(), count);
    assert_eq!(model.all::<IfcColourRgb>().next().unwrap().red()?, 1.0.into());
    Ok(())
}

#[test]
fn relationships_are_shared_and_emptied_ones_go() -> Result<()> {
    let Shed { mut model, wall, brick, .. } = shed()?;
    let other = new_wall(&mut model);
    let oak = model.add(IfcMaterial::new("Oak"))?;
    model.set_material(other, brick)?;
    assert_eq!(model.all::<IfcRelAssociatesMaterial>().len(), 1);
    model.set_material(wall, oak)?;
    assert_eq!(model.get(other)?.made_of()[0].id(), brick);
    model.clear_material(other)?;
    assert_eq!(model.all::<IfcRelAssociatesMaterial>().len(), 1);
    assert!(model.get(brick).is_ok());
    assert_eq!(model.classification_reference("Codes", "1")?, model.classification_reference("Codes", "1")?);
    Ok(())
}

#[test]
fn a_part_is_where_its_whole_is() -> Result<()> {
    let Shed { mut model, wall, door, upper, ground, .. } = shed()?;
    let assembly = add::<IfcElementAssembly>(&mut model)?;
    model.set_container(assembly, upper)?;
    model.add_part(assembly, wall)?;
    assert_eq!(model.get(wall)?.contained_in_structure().count(), 0);
    assert_eq!(storey_of(&model, door), Some(upper));
    assert_eq!(model.add_part(wall, assembly).unwrap_err().kind(), ErrorKind::Cycle);
    assert_refused(&mut model, "remove_part", |model| model.set_container(wall, ground));
    model.move_by(assembly, [0.0, 2.0, 0.0])?;
    assert_eq!(origin(&model, door), [1.0, 2.0, 0.0]);
    model.remove_part(wall)?;
    model.move_by(assembly, [0.0, 2.0, 0.0])?;
    assert_eq!(origin(&model, door), [1.0, 2.0, 0.0]);
    assert_eq!(model.get(wall)?.parent().map(Instance::id), Some(upper.into()));
    Ok(())
}

#[test]
fn another_entity_keeps_the_global_id_and_the_relationships() -> Result<()> {
    let Shed { mut model, wall, opening, .. } = shed()?;
    let global_id = model.get(wall)?.global_id()?.to_owned();
    assert_refused(&mut model, "must have a name", |model| model.change_entity::<IfcBuildingElementProxy>(wall));
    assert_refused(&mut model, "another IfcElement", |model| model.change_entity::<IfcSpace>(wall));
    let slab = model.change_entity::<IfcSlab>(wall)?;
    assert_eq!(model.by_global_id(&global_id).map(Instance::id), Some(slab.into()));
    assert_eq!(model.get(opening)?.ancestor::<IfcSlab>().map(|host| host.id()), Some(slab));
    assert_eq!(model.get(slab)?.made_of().len(), 1);
    model.edit(slab)?.set_predefined_type(IfcSlabTypeEnum::ROOF)?;
    assert_refused(&mut model, "PredefinedType .ROOF.", |model| model.change_entity::<IfcWall>(slab));
    Ok(())
}

#[test]
fn what_would_be_invalid_is_refused() -> Result<()> {
    let Shed { mut model, wall, door, opening, ground, upper, brick } = shed()?;
    let slab_type = add::<IfcSlabType>(&mut model)?;
    let zone = add::<IfcZone>(&mut model)?;
    let inner = add::<IfcGroup>(&mut model)?;
    let outer = add::<IfcGroup>(&mut model)?;
    model.add_to_group(inner, outer)?;
    let model = &mut model;
    assert_refused(model, "cannot have the type", |model| model.set_type(wall, slab_type));
    assert_refused(model, "cannot have the type", |model| model.set_type(door, slab_type));
    assert_refused(model, "cannot have a material", |model| model.set_material(opening, brick));
    assert_refused(model, "use add_part", |model| model.set_container(upper, ground));
    assert_refused(model, "where its element is", |model| model.set_container(opening, upper));
    assert_refused(model, "use set_container", |model| model.add_part(ground, wall));
    assert_refused(model, "inside itself", |model| model.fill(opening, wall));
    assert_refused(model, "only spaces", |model| model.add_to_group(wall, zone));
    assert_refused(model, "member of itself", |model| model.add_to_group(outer, inner));
    assert_refused(model, "no body", |model| model.set_colour(door, [0.0; 3]));
    Ok(())
}

#[test]
fn bad_numbers_are_refused() -> Result<()> {
    let Shed { mut model, wall, brick, .. } = shed()?;
    let model = &mut model;
    let points = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]];
    for solid in [
        Solid::cuboid([f64::NAN, 1.0, 1.0]),
        Solid::cuboid([1.0, 0.0, 1.0]),
        Solid::cuboid([1.0; 3]).at([f64::INFINITY, 0.0, 0.0]),
        Solid::extrusion([], 1.0),
        Solid::extrusion([[0.0, 0.0], [1.0, 1.0], [2.0, 2.0]], 1.0),
        Solid::mesh(points, []),
        Solid::mesh(points, [[0, 1, usize::MAX]]),
        Solid::mesh(points, [[0, 1, 1]]),
    ] {
        assert_refused(model, "no shape", |model| model.set_body(wall, &solid));
        assert_refused(model, "no shape", |model| model.add_opening(wall, &solid));
    }
    let mirrored = step_io::ifc::Transform { axes: [[1.0, 0.0, 0.0], [0.0, -1.0, 0.0], [0.0, 0.0, 1.0]], ..step_io::ifc::Transform::IDENTITY };
    assert_refused(model, "right-handed", |model| model.set_world_placement(wall, &mirrored));
    assert_refused(model, "finite", |model| model.move_by(wall, [f64::NAN; 3]));
    assert_refused(model, "no colour", |model| model.set_colour(wall, [255.0, 0.0, f64::NAN]));
    assert_refused(model, "thickness", |model| model.set_material_layers(wall, &[(brick, -1.0)]));
    Ok(())
}
