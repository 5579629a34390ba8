//! Builds a small house and saves it: `cargo run -p ifc4x3 --example house [OUT.ifc]`

use ifc4x3::prelude::*;
use ifc4x3::psets::pset_wall_common;

fn main() -> Result<(), ifc4x3::Error> {
    let mut model = Model::new();
    let project = model.start_project(&ProjectOptions::new("Small house"))?;
    let storey = model.id_of::<IfcBuildingStorey>(project.storey)?;
    let brick = model.add(IfcMaterial::new("Brick"))?;

    for (name, kind, level) in [("Floor", IfcSlabTypeEnum::FLOOR, -0.2), ("Roof", IfcSlabTypeEnum::ROOF, 2.8)] {
        let slab = model.add(IfcSlab { predefined_type: Some(kind), ..IfcSlab::new(GlobalId::random()) })?;
        model.edit(slab)?.set_name(name)?;
        model.set_container(slab, storey)?;
        model.set_body(slab, &Solid::cuboid([8.0, 6.0, 0.2]).at([0.0, 0.0, level]))?;
    }

    let mut add_wall = |name: &str, size, corner| {
        let wall = model.add(IfcWall { name: Some(name.into()), ..IfcWall::new(GlobalId::random()) })?;
        model.edit(wall)?.set_predefined_type(IfcWallTypeEnum::SOLIDWALL)?;
        model.put(wall, pset_wall_common::IS_EXTERNAL, true)?;
        model.set_container(wall, storey)?;
        model.set_body(wall, &Solid::cuboid(size))?;
        model.set_material(wall, brick)?;
        model.set_colour(wall, [0.7, 0.3, 0.2])?;
        model.move_by(wall, corner).map(|()| wall)
    };
    let south = add_wall("South wall", [8.0, 0.3, 2.8], [0.0, 0.0, 0.0])?;
    add_wall("North wall", [8.0, 0.3, 2.8], [0.0, 5.7, 0.0])?;
    add_wall("West wall", [0.3, 5.4, 2.8], [0.0, 0.3, 0.0])?;
    add_wall("East wall", [0.3, 5.4, 2.8], [7.7, 0.3, 0.0])?;

    let doorway = model.add_opening(south, &Solid::cuboid([1.0, 0.5, 2.1]).at([3.5, -0.1, 0.0]))?;
    let door = model.add(IfcDoor { name: Some("Front door".into()), ..IfcDoor::new(GlobalId::random()) })?;
    model.edit(door)?.set_overall_width(1.0)?;
    model.edit(door)?.set_overall_height(2.1)?;
    model.fill(doorway, door)?;
    model.set_body(door, &Solid::cuboid([1.0, 0.05, 2.1]).at([0.0, 0.2, 0.0]))?;

    let path = std::env::args_os().nth(1).unwrap_or("house.ifc".into());
    model.save(&path)?;
    println!("Saved {} instances in {}", model.len(), path.display());
    Ok(())
}
