//! Builds a small house through the typed API, saves it, opens it again, walks its inverses and edits it.
//!
//! `cargo run -p ifc4x3 --example house [OUT.ifc]`

use ifc4x3::Error;
use ifc4x3::prelude::*;

const WIDTH: f64 = 8.0;
const DEPTH: f64 = 6.0;
const HEIGHT: f64 = 2.8;
const THICKNESS: f64 = 0.3;

fn main() -> Result<(), Error> {
    let path = std::env::args_os().nth(1).unwrap_or("house.ifc".into());
    build()?.save(&path)?;

    let mut model = Model::open(&path)?;
    println!("{} instances, {} diagnostics", model.len(), model.diagnostics().len());
    for wall in model.all::<IfcWall>() {
        for relation in wall.contained_in_structure() {
            let storey = relation.relating_structure()?;
            println!("{} is in {}", wall.name().unwrap_or("A wall"), storey.name().unwrap_or("a storey"));
        }
        for relation in wall.has_openings() {
            for filling in relation
                .related_opening_element()?
                .downcast::<IfcOpeningElement>()
                .iter()
                .flat_map(|it| it.has_fillings())
            {
                println!("  and holds: {}", filling.related_building_element()?.name().unwrap_or("something"));
            }
        }
    }

    let walls: Vec<Id<IfcWall>> = model.all::<IfcWall>().map(|wall| wall.id()).collect();
    for wall in walls {
        model.edit(wall)?.set_description("Checked")?;
    }
    model.save(&path)?;
    println!("Saved {}", path.display());
    Ok(())
}

fn guid() -> IfcGloballyUniqueId {
    IfcGloballyUniqueId::random()
}

fn build() -> Result<Model, Error> {
    let mut model = Model::new();
    let origin = model.add(IfcCartesianPoint::new([0.0, 0.0, 0.0]))?;
    let world = model.add(IfcAxis2Placement3D::new(origin.upcast()))?;
    let context = model.add(IfcGeometricRepresentationContext {
        context_type: Some("Model".into()),
        ..IfcGeometricRepresentationContext::new(3, world)
    })?;
    let metre = model.add(IfcSIUnit::new(IfcUnitEnum::LENGTHUNIT, IfcSIUnitName::METRE))?;
    let units = model.add(IfcUnitAssignment::new([metre]))?;
    let project = model.add(IfcProject {
        name: Some("Small house".into()),
        representation_contexts: Some(vec![context.upcast()]),
        units_in_context: Some(units),
        ..IfcProject::new(guid())
    })?;
    let site = model.add(IfcSite { name: Some("Plot".into()), ..IfcSite::new(guid()) })?;
    let building = model.add(IfcBuilding { name: Some("House".into()), ..IfcBuilding::new(guid()) })?;
    let storey =
        model.add(IfcBuildingStorey { name: Some("Ground floor".into()), ..IfcBuildingStorey::new(guid()) })?;
    model.add(IfcRelAggregates::new(guid(), project.upcast(), [site.upcast()]))?;
    model.add(IfcRelAggregates::new(guid(), site.upcast(), [building.upcast()]))?;
    model.add(IfcRelAggregates::new(guid(), building.upcast(), [storey.upcast()]))?;

    let mut elements = Vec::<Id<IfcProduct>>::new();
    for (name, kind, z) in [("Floor", IfcSlabTypeEnum::FLOOR, -0.2), ("Roof", IfcSlabTypeEnum::ROOF, HEIGHT)] {
        let slab = model.add(IfcSlab { predefined_type: Some(kind), ..IfcSlab::new(guid()) })?;
        shape(&mut model, context, slab.upcast(), name, [0.0, 0.0, z], [WIDTH, DEPTH, 0.2])?;
        elements.push(slab.upcast());
    }
    let inside = DEPTH - 2.0 * THICKNESS;
    let mut walls = Vec::new();
    for (name, corner, size) in [
        ("South wall", [0.0, 0.0, 0.0], [WIDTH, THICKNESS, HEIGHT]),
        ("North wall", [0.0, DEPTH - THICKNESS, 0.0], [WIDTH, THICKNESS, HEIGHT]),
        ("West wall", [0.0, THICKNESS, 0.0], [THICKNESS, inside, HEIGHT]),
        ("East wall", [WIDTH - THICKNESS, THICKNESS, 0.0], [THICKNESS, inside, HEIGHT]),
    ] {
        let wall = model.add(IfcWall { predefined_type: Some(IfcWallTypeEnum::SOLIDWALL), ..IfcWall::new(guid()) })?;
        shape(&mut model, context, wall.upcast(), name, corner, size)?;
        elements.push(wall.upcast());
        walls.push(wall);
    }

    let opening = model.add(IfcOpeningElement::new(guid()))?;
    shape(&mut model, context, opening.upcast(), "Doorway", [3.5, -0.1, 0.0], [1.0, THICKNESS + 0.2, 2.1])?;
    let door = model.add(IfcDoor {
        overall_width: Some(1.0.into()),
        overall_height: Some(2.1.into()),
        ..IfcDoor::new(guid())
    })?;
    shape(&mut model, context, door.upcast(), "Front door", [3.5, 0.1, 0.0], [1.0, 0.05, 2.1])?;
    model.add(IfcRelVoidsElement::new(guid(), walls[0].upcast(), opening.upcast()))?;
    model.add(IfcRelFillsElement::new(guid(), opening, door.upcast()))?;
    elements.push(door.upcast());
    model.add(IfcRelContainedInSpatialStructure::new(guid(), elements, storey.upcast()))?;

    let brick = model.add(IfcMaterial::new("Brick"))?;
    model.add(IfcRelAssociatesMaterial::new(guid(), walls.iter().copied(), brick))?;
    let external = model.add(IfcPropertySingleValue {
        nominal_value: Some(IfcBoolean(true).into()),
        ..IfcPropertySingleValue::new("IsExternal")
    })?;
    let common = model.add(IfcPropertySet {
        name: Some("Pset_WallCommon".into()),
        ..IfcPropertySet::new(guid(), [external.upcast()])
    })?;
    model.add(IfcRelDefinesByProperties::new(guid(), walls.iter().map(|wall| wall.upcast()), common))?;
    Ok(model)
}

/// Names a product and gives it the shape of a box.
fn shape(
    model: &mut Model,
    context: Id<IfcGeometricRepresentationContext>,
    product: Id<IfcProduct>,
    name: &str,
    corner: [f64; 3],
    [x, y, z]: [f64; 3],
) -> Result<(), Error> {
    let centre = model.add(IfcCartesianPoint::new([corner[0] + x / 2.0, corner[1] + y / 2.0, corner[2]]))?;
    let axes = model.add(IfcAxis2Placement3D::new(centre.upcast()))?;
    let placement = model.add(IfcLocalPlacement::new(axes))?;
    let outline = model.add(IfcRectangleProfileDef::new(IfcProfileTypeEnum::AREA, x, y))?;
    let up = model.add(IfcDirection::new([0.0, 0.0, 1.0]))?;
    let solid = model.add(IfcExtrudedAreaSolid::new(outline.upcast(), up, z))?;
    let body = model.add(IfcShapeRepresentation {
        representation_identifier: Some("Body".into()),
        representation_type: Some("SweptSolid".into()),
        ..IfcShapeRepresentation::new(context.upcast(), [solid.upcast()])
    })?;
    let shape = model.add(IfcProductDefinitionShape::new([body.upcast()]))?;

    let mut product = model.edit(product)?;
    product.set_name(name)?;
    product.set_object_placement(placement.upcast())?;
    product.set_representation(shape.upcast())
}
