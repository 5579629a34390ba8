//! The helpers on files in which products share placements, points, shapes and sets.

use ifc4x3::prelude::*;
use step_io::Result;
use workspace_tests::{id, model};

/// The walls #10 and #11 share all they can. Each has an opening, and #12 has the wall's own placement.
const TWO_WALLS: &str = "
#1=IFCCARTESIANPOINT((1.,2.,0.));#2=IFCAXIS2PLACEMENT3D(#1,$,$);#3=IFCLOCALPLACEMENT($,#2);#4=IFCLOCALPLACEMENT(#3,#2);
#5=IFCGEOMETRICREPRESENTATIONCONTEXT($,'Model',3,$,#2,$);#6=IFCBLOCK(#2,1.,1.,1.);
#7=IFCSHAPEREPRESENTATION(#5,'Body','CSG',(#6));#8=IFCPRODUCTDEFINITIONSHAPE($,$,(#7));
#9=IFCPRESENTATIONLAYERASSIGNMENT('Walls',$,(#7),$);#10=IFCWALL(@,$,$,$,#3,#8,$,$);#11=IFCWALL(@,$,$,$,#3,#8,$,$);
#12=IFCOPENINGELEMENT(@,$,$,$,#3,$,$,$);#13=IFCOPENINGELEMENT(@,$,$,$,#4,$,$,$);#14=IFCOPENINGELEMENT(@,$,$,$,#4,$,$,$);
#15=IFCRELVOIDSELEMENT(@,$,$,#10,#12);#16=IFCRELVOIDSELEMENT(@,$,$,#10,#13);#17=IFCRELVOIDSELEMENT(@,$,$,#11,#14);
#20=IFCPROPERTYSINGLEVALUE('A',$,IFCLABEL('a'),$);#21=IFCPROPERTYSINGLEVALUE('B',$,IFCLABEL('b'),$);
#22=IFCPROPERTYSET(@,'Set',$,(#20,#21));#23=IFCRELDEFINESBYPROPERTIES(@,$,$,(#10,#11),#22);";

fn two_walls() -> Result<(Model, Id<IfcWall>)> {
    let model = model(TWO_WALLS);
    let wall = model.id_of(id(&model, 10))?;
    Ok((model, wall))
}

#[test]
fn only_the_wall_and_its_own_openings_move() -> Result<()> {
    let (mut model, wall) = two_walls()?;
    model.move_by(wall, [0.0, 0.0, 5.0])?;
    let origin = |number| model.by_number(number).unwrap().world_placement().unwrap().origin;
    assert_eq!([10, 12, 13].map(origin), [[1.0, 2.0, 5.0], [1.0, 2.0, 5.0], [2.0, 4.0, 5.0]]);
    assert_eq!([11, 14].map(origin), [[1.0, 2.0, 0.0], [2.0, 4.0, 0.0]]);
    Ok(())
}

#[test]
fn a_shared_shape_is_copied_with_its_layer_before_it_changes() -> Result<()> {
    let (mut model, wall) = two_walls()?;
    model.set_colour(wall, [1.0, 0.0, 0.0])?;
    model.set_body(wall, &Solid::cuboid([2.0; 3]))?;
    assert_eq!(model.by_number(6).unwrap().inverse("StyledByItem")?.count(), 0);
    assert_eq!(model.by_number(8).unwrap().to_string(), "#8=IFCPRODUCTDEFINITIONSHAPE($,$,(#7));");
    assert_eq!(model.by_number(9).unwrap().attribute("AssignedItems").instances().count(), 2);
    assert_eq!(model.all::<IfcExtrudedAreaSolid>().next().unwrap().styled_by_item().count(), 1);
    Ok(())
}

#[test]
fn a_shared_set_loses_properties_for_one_wall_only() -> Result<()> {
    let (mut model, wall) = two_walls()?;
    assert!(model.remove_property(wall, "Set", "A")?);
    assert!(!model.remove_property(wall, "Set", "A")?);
    assert!(model.remove_property(wall, "Set", "B")?);
    assert!(model.get(wall)?.property_sets().is_empty());
    assert_eq!(model.by_number(11).unwrap().property_sets()[0].properties.len(), 2);
    assert_eq!(model.all::<IfcRelDefinesByProperties>().len(), 1);
    Ok(())
}

#[test]
fn a_twin_has_its_own_ports_and_no_connection() -> Result<()> {
    let mut model = model(
        "#1=IFCPIPESEGMENT(@,$,$,$,$,$,$,$);#2=IFCDISTRIBUTIONPORT(@,$,$,$,$,$,$,$,$);#3=IFCRELNESTS(@,$,$,#1,(#2));
        #4=IFCDISTRIBUTIONPORT(@,$,$,$,$,$,$,$,$);#5=IFCRELCONNECTSPORTS(@,$,$,#2,#4,$);",
    );
    let twin = model.duplicate(model.id_of::<IfcPipeSegment>(id(&model, 1))?)?;
    let ports = model.get(twin)?.children();
    assert!(ports.len() == 1 && ports[0].number() > 5);
    assert_eq!(model.all::<IfcRelConnectsPorts>().len(), 1);
    Ok(())
}

#[test]
fn a_segment_is_not_duplicated_without_its_curve() -> Result<()> {
    let mut model = model(
        "#1=IFCALIGNMENTSEGMENT(@,$,$,$,$,#2,$);#2=IFCPRODUCTDEFINITIONSHAPE($,$,(#3));
        #3=IFCSHAPEREPRESENTATION($,'Axis','Segment',(#4));#4=IFCCURVESEGMENT(.CONTINUOUS.,$,$,$,$);
        #5=IFCCOMPOSITECURVE((#4),.F.);",
    );
    let error = model.duplicate(model.id_of::<IfcProduct>(id(&model, 1))?).unwrap_err();
    assert!(error.message().contains("#4 IfcCurveSegment is not valid alone"), "{error}");
    assert_eq!(model.len(), 5);
    Ok(())
}

/// Seconds for 200 rounds of helpers, in a model that has so many walls already. The least of three tries.
fn seconds_among(walls: usize) -> Result<f64> {
    let mut model = Model::new();
    let project = model.start_project(&ProjectOptions::new("Wall after wall"))?;
    let ground = model.id_of::<IfcBuildingStorey>(project.storey)?;
    let upper = model.add_storey(model.id_of::<IfcBuilding>(project.building)?, "Upper", 3.0)?;
    let brick = model.add(IfcMaterial::new("Brick"))?;
    let mut build = |count: usize| -> Result<f64> {
        let start = std::time::Instant::now();
        for _ in 0..count {
            let wall = model.add(IfcWall::new(GlobalId::random()))?;
            model.set_container(wall, ground)?;
            model.set_body(wall, &Solid::cuboid([5.0, 0.3, 3.0]))?;
            model.set_material(wall, brick)?;
            let twin = model.duplicate(wall)?;
            model.set_container(twin, upper)?;
            model.move_by(twin, [0.0, 4.0, 0.0])?;
            model.change_entity::<IfcSlab>(twin)?;
        }
        Ok(start.elapsed().as_secs_f64())
    };
    build(walls)?;
    Ok(build(200)?.min(build(200)?).min(build(200)?))
}

#[test]
#[ignore = "needs a quiet machine"]
fn time_does_not_grow_with_the_model() -> Result<()> {
    let small = seconds_among(10)?;
    let large = seconds_among(10_000)?;
    println!("{small:.3} s in a small model, {large:.3} s in a large one");
    assert!(large < 3.0 * small);
    Ok(())
}
