//! Models in which many elements use one large thing. At these sizes, reading it for each would take billions of steps.

use std::f64::consts::TAU;

use workspace_tests::model;

use crate::{infer, near};

const ELEMENTS: usize = 6_000;
const POINTS: usize = 120_000;

/// `#1` is the origin, `#2` the z axis, `#3` their system and `#4` a mapping that changes nothing.
const BASICS: &str = "#1=IFCCARTESIANPOINT((0.,0.,0.));#2=IFCDIRECTION((0.,0.,1.));#3=IFCAXIS2PLACEMENT3D(#1,$,$);
    #4=IFCCARTESIANTRANSFORMATIONOPERATOR3D($,$,#1,$,$);";

fn listed(members: impl Iterator<Item = String>) -> String {
    members.collect::<Vec<_>>().join(",")
}

/// Each element is turned by an angle of its own.
fn angle(element: usize) -> f64 {
    element as f64 / 1000.0
}

/// Where a point of an element's own system is in the world.
fn placed(element: usize, [x, y]: [f64; 2]) -> [f64; 2] {
    let (sine, cosine) = angle(element).sin_cos();
    [element as f64 * 20.0 + x * cosine - y * sine, x * sine + y * cosine]
}

/// Elements that each have their own record `item` as their body.
fn elements(entity: &str, count: usize, item: &str) -> String {
    let element = |index: usize| {
        let [point, direction, system, placement, solid, body, shape, element] =
            std::array::from_fn(|offset| 100 + index * 8 + offset);
        let (sine, cosine) = angle(index).sin_cos();
        format!(
            "#{point}=IFCCARTESIANPOINT(({}.,0.,0.));#{direction}=IFCDIRECTION(({cosine:.12},{sine:.12},0.));
            #{system}=IFCAXIS2PLACEMENT3D(#{point},$,#{direction});#{placement}=IFCLOCALPLACEMENT($,#{system});
            #{solid}={item};#{body}=IFCSHAPEREPRESENTATION($,'Body',$,(#{solid}));
            #{shape}=IFCPRODUCTDEFINITIONSHAPE($,$,(#{body}));#{element}={entity}('{element:022}',$,$,$,$,#{placement},#{shape},$,$);",
            index * 20
        )
    };
    (0..count).map(element).collect()
}

/// `#10` is a mesh of 6 by 0.2 by 3 metres, and `#13` maps it with the items `more`.
fn mapped_mesh(points: usize, more: &str) -> String {
    let point = |index: usize| format!("({:.2},0.{},{}.)", (index % 601) as f64 / 100.0, index % 2 * 2, index % 4);
    let faces = listed((0..points / 3).map(|face| format!("({},{},{})", face * 3 + 1, face * 3 + 2, face * 3 + 3)));
    format!(
        "{BASICS}#10=IFCTRIANGULATEDFACESET(#11,$,$,({faces}),$);#11=IFCCARTESIANPOINTLIST3D(({}),$);
        #12=IFCSHAPEREPRESENTATION($,$,$,(#10{more}));#13=IFCREPRESENTATIONMAP(#3,#12);",
        listed((0..points).map(point))
    )
}

#[test]
fn walls_share_a_mapped_mesh() {
    let grid = infer(&model(&(mapped_mesh(POINTS, "") + &elements("IFCWALL", ELEMENTS, "IFCMAPPEDITEM(#13,#4)"))));
    assert_eq!(grid.walls.len(), ELEMENTS);
    for (index, wall) in grid.walls.iter().enumerate() {
        near([0, 1].map(|axis| (wall.start[axis] + wall.end[axis]) / 2.0), placed(index, [3.0, 0.1]));
        assert!(((wall.end[0] - wall.start[0]).hypot(wall.end[1] - wall.start[1]) - 6.0).abs() < 1e-6);
    }
}

#[test]
fn a_shared_mesh_can_lie_on_its_side() {
    let on_its_side = "#22=IFCDIRECTION((1.,0.,0.));#23=IFCCARTESIANTRANSFORMATIONOPERATOR3D(#2,$,#1,2.,#22);";
    let records = mapped_mesh(3_000, "") + on_its_side + &elements("IFCCOLUMN", 5, "IFCMAPPEDITEM(#13,#23)");
    let columns = infer(&model(&records)).columns;
    assert_eq!(columns.len(), 5);
    for (index, column) in columns.iter().enumerate() {
        // Seen along x, the mesh is a parallelogram about this point.
        near(column.centre, placed(index, [3.0, -0.2]));
    }
}

#[test]
fn columns_share_a_finely_divided_profile() {
    let corner = |index: usize| {
        let (sine, cosine) = (index as f64 * TAU / POINTS as f64).sin_cos();
        format!("({:.14},{:.14})", 1.0 + 0.3 * cosine, 0.3 * sine)
    };
    let profile = format!(
        "{BASICS}#10=IFCARBITRARYCLOSEDPROFILEDEF(.AREA.,$,#11);#11=IFCINDEXEDPOLYCURVE(#12,$,$);
        #12=IFCCARTESIANPOINTLIST2D(({}),$);",
        listed((0..POINTS).map(corner))
    );
    let grid = infer(&model(&(profile + &elements("IFCCOLUMN", ELEMENTS, "IFCEXTRUDEDAREASOLID(#10,$,#2,3.)"))));
    assert_eq!(grid.columns.len(), ELEMENTS);
    for (index, column) in grid.columns.iter().enumerate() {
        let [x, y] = placed(index, [1.0, 0.0]);
        assert!((column.centre[0] - x).hypot(column.centre[1] - y) < 2e-5, "{column:?}");
    }
}

#[test]
fn a_shared_mesh_is_clipped_for_each_element() {
    let cut = "#20=IFCHALFSPACESOLID(#21,.T.);#21=IFCPLANE(#22);#22=IFCAXIS2PLACEMENT3D(#23,#24,$);
        #23=IFCCARTESIANPOINT((0.005,0.,0.));#24=IFCDIRECTION((1.,0.,0.));";
    let clipped = elements("IFCCOLUMN", 4, "IFCBOOLEANRESULT(.DIFFERENCE.,#10,#20)");
    let mut records = mapped_mesh(1_200, "") + cut + &clipped;
    // Without their turns, all must agree with the first, which reads the mesh itself.
    for index in 0..4 {
        records = records.replace(&format!("$,#{});", 101 + index * 8), "$,$);");
    }
    let columns = infer(&model(&records)).columns;
    assert_eq!(columns.len(), 4);
    for (index, column) in columns.iter().enumerate() {
        near(column.centre, [index as f64 * 20.0 + 3.0025, 0.1]);
    }
}

#[test]
fn each_user_of_an_unreadable_map_is_skipped() {
    let records = mapped_mesh(POINTS, ",#20") + "#20=IFCSPHERE(#3,1.);";
    let grid = infer(&model(&(records + &elements("IFCCOLUMN", ELEMENTS, "IFCMAPPEDITEM(#13,#4)"))));
    assert_eq!(grid.skipped.iter().filter(|skipped| skipped.reason.contains("#20 IfcSphere")).count(), ELEMENTS);
}

#[test]
fn walls_share_a_large_property_set() {
    let properties = 1_000_000..1_000_000 + POINTS;
    let mut records = format!(
        "{BASICS}#10=IFCPROPERTYSET(@,'Set',$,({},#11));#11=IFCPROPERTYSINGLEVALUE('LoadBearing',$,IFCBOOLEAN(.T.),$);",
        listed(properties.clone().map(|number| format!("#{number}")))
    );
    records.extend(properties.map(|number| format!("#{number}=IFCPROPERTYSINGLEVALUE('p',$,$,$);")));
    records += &elements("IFCWALL", ELEMENTS, "IFCBLOCK(#3,6.,0.2,3.)");
    for index in 0..ELEMENTS {
        let number = 2_000_000 + index;
        records += &format!("#{number}=IFCRELDEFINESBYPROPERTIES('{number:022}',$,$,$,(#{}),#10);", 107 + index * 8);
    }
    assert_eq!(infer(&model(&records)).walls.iter().filter(|wall| wall.structural).count(), ELEMENTS);
}
