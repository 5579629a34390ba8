use workspace_tests::model;

use crate::{infer, near};

/// `#1` is the origin and `#2` the z axis; `#3` is a box of 2 by 1 by 3 about the origin. The product is turned left
/// by a quarter, and stands at (100, 0).
fn product(entity: &str, identifier: &str, item: &str) -> ifc4x3::Model {
    model(&format!(
        "#1=IFCCARTESIANPOINT((0.,0.,0.));#2=IFCDIRECTION((0.,0.,1.));#3=IFCEXTRUDEDAREASOLID(#4,$,#2,3.);
        #4=IFCRECTANGLEPROFILEDEF(.AREA.,$,$,2.,1.);#5=IFCAXIS2PLACEMENT3D(#1,$,$);
        #6=IFCCARTESIANPOINT((4.,0.));#7=IFCAXIS2PLACEMENT2D(#6,$);#8=IFCCIRCLE(#7,1.);{item}
        #90=IFCCARTESIANPOINT((100.,0.,0.));#91=IFCDIRECTION((0.,1.,0.));#92=IFCAXIS2PLACEMENT3D(#90,$,#91);
        #93=IFCLOCALPLACEMENT($,#92);#94=IFCSHAPEREPRESENTATION($,'{identifier}',$,(#10));
        #95=IFCPRODUCTDEFINITIONSHAPE($,$,(#94));#96={entity}(@,$,$,$,#93,#95,$,$);"
    ))
}

#[test]
fn a_columns_centre_follows_its_shape() {
    let extruded = |profile: &str| format!("#10=IFCEXTRUDEDAREASOLID(#11,$,#2,3.);#11={profile}");
    let bounded = |curve: &str| extruded(&format!("IFCARBITRARYCLOSEDPROFILEDEF(.AREA.,$,#12);#12={curve}"));
    let cases = [
        (extruded("IFCCIRCLEPROFILEDEF(.AREA.,$,#7,0.3);"), [4.0, 0.0]),
        (extruded("IFCLSHAPEPROFILEDEF(.AREA.,$,#7,1.,2.,0.1,$,$,$);"), [4.0, 0.0]),
        (extruded("IFCTRAPEZIUMPROFILEDEF(.AREA.,$,$,2.,2.,1.,1.);"), [0.5, 0.0]),
        (extruded("IFCMIRROREDPROFILEDEF(.AREA.,$,#12,*,$);#12=IFCISHAPEPROFILEDEF(.AREA.,$,#7,1.,1.,0.1,0.1,$,$,$);"), [-4.0, 0.0]),
        (bounded("IFCTRIMMEDCURVE(#8,(IFCPARAMETERVALUE(0.)),(IFCPARAMETERVALUE(3.141592653589793)),.F.,.PARAMETER.);"), [4.0, -0.5]),
        (bounded("IFCINDEXEDPOLYCURVE(#13,(IFCARCINDEX((1,2,3)),IFCLINEINDEX((3,1))),$);#13=IFCCARTESIANPOINTLIST2D(((5.,0.),(4.6,0.8),(3.,0.)),$);"), [4.0, 0.5]),
        (
            "#10=IFCMAPPEDITEM(#11,#13);#11=IFCREPRESENTATIONMAP(#5,#12);#12=IFCSHAPEREPRESENTATION($,$,$,(#14));#14=IFCBLOCK(#5,1.,1.,1.);
            #13=IFCCARTESIANTRANSFORMATIONOPERATOR3D($,#15,#6,2.,$);#15=IFCDIRECTION((0.,-1.,0.));".into(),
            [5.0, -1.0],
        ),
        (
            "#10=IFCBOOLEANCLIPPINGRESULT(.DIFFERENCE.,#3,#11);#11=IFCHALFSPACESOLID(#12,.T.);#12=IFCPLANE(#13);
            #13=IFCAXIS2PLACEMENT3D(#1,#14,$);#14=IFCDIRECTION((1.,0.,0.));".into(),
            [0.5, 0.0],
        ),
        ("#10=IFCTRIANGULATEDFACESET(#11,$,$,((1,2,3)),(2,3,4));#11=IFCCARTESIANPOINTLIST3D(((9.,9.,9.),(1.,1.,0.),(3.,1.,0.),(1.,5.,3.)),$);".into(), [2.0, 3.0]),
        (
            "#10=IFCFACETEDBREP(#11);#11=IFCCLOSEDSHELL((#12));#12=IFCFACE((#13));#13=IFCFACEBOUND(#14,.T.);#14=IFCPOLYLOOP((#1,#6,#15));
            #15=IFCCARTESIANPOINT((0.,2.,3.));".into(),
            [2.0, 1.0],
        ),
    ];
    for (item, [x, y]) in cases {
        let grid = infer(&product("IFCCOLUMN", "Body", &item));
        assert_eq!(grid.skipped, [], "{item}");
        near(grid.columns[0].centre, [100.0 - y, x]);
    }
}

#[test]
fn a_wall_uses_its_axis_or_else_its_body() {
    let line = "#10=IFCTRIMMEDCURVE(#11,(#6),(IFCPARAMETERVALUE(3.)),.T.,.PARAMETER.);#11=IFCLINE(#6,#12);#12=IFCVECTOR(#91,2.);";
    let wall = infer(&product("IFCWALL", "Axis", line)).walls[0];
    assert_eq!([wall.start, wall.end], [[100.0, 4.0], [94.0, 4.0]]);
    let wall = infer(&product("IFCWALL", "Body", "#10=IFCBLOCK(#5,6.,0.2,3.);")).walls[0];
    near([wall.start[0] + wall.end[0], (wall.start[1] - wall.end[1]).abs()], [199.8, 6.0]);
}

#[test]
fn what_is_skipped_has_a_reason() {
    let arc = "IFCTRIMMEDCURVE(#8,(IFCPARAMETERVALUE(0.)),(IFCPARAMETERVALUE(1.5)),.T.,.PARAMETER.);";
    let doubling: String = (10..60)
        .map(|n| format!("#{n}=IFCBOOLEANRESULT(.UNION.,#{0},#{0});", if n < 59 { n + 1 } else { 3 }))
        .collect();
    let cases = [
        ("IFCWALL", "Axis", format!("#10={arc}"), "curved"),
        (
            "IFCWALL",
            "Body",
            format!("#10=IFCEXTRUDEDAREASOLID(#11,$,#2,3.);#11=IFCARBITRARYOPENPROFILEDEF(.AREA.,$,#12);#12={arc}"),
            "not that of a straight wall",
        ),
        ("IFCWALL", "Axis", "#10=IFCPOLYLINE((#6,#6));".into(), "no length"),
        ("IFCWALL", "Other", "#10=IFCPOLYLINE((#6,#6));".into(), "no axis and no body"),
        ("IFCCOLUMN", "Body", "#10=IFCSPHERE(#5,1.);".into(), "#10 IfcSphere, which is not read"),
        ("IFCCOLUMN", "Body", "#10=IFCEXTRUDEDAREASOLID(#77,$,#2,3.);".into(), "no valid SweptArea"),
        ("IFCCOLUMN", "Body", "#10=IFCBLOCK(#5,1.E300,1.,1.);".into(), "from the origin"),
        ("IFCCOLUMN", "Body", "#10=IFCBOOLEANRESULT(.UNION.,#3,#10);".into(), "holds itself"),
        ("IFCCOLUMN", "Body", "#10=IFCBOOLEANRESULT(.UNION.,#10,#3);".into(), "more than 4000000 parts"),
        ("IFCCOLUMN", "Body", doubling, "more than 4000000 parts"),
    ];
    for (entity, identifier, item, reason) in cases {
        let grid = infer(&product(entity, identifier, &item));
        assert!(grid.skipped.len() == 1 && grid.skipped[0].reason.contains(reason), "{item}: {:?}", grid.skipped);
    }
}

#[test]
fn load_bearing_comes_from_the_occurrence_or_its_type() {
    let set = |number: u32, value| {
        format!(
            "#{number}=IFCPROPERTYSET(@,'Pset_WallCommon',$,(#{0}));#{0}=IFCPROPERTYSINGLEVALUE('LoadBearing',$,IFCBOOLEAN(.{value}.),$);",
            number + 1
        )
    };
    let typed = format!(
        "#10=IFCPOLYLINE((#1,#6));{}#22=IFCWALLTYPE(@,'T',$,$,(#20),$,$,$,.SHEAR.);#23=IFCRELDEFINESBYTYPE(@,$,$,(#96),#22);",
        set(20, 'T')
    );
    let overridden = format!("{typed}{}#32=IFCRELDEFINESBYPROPERTIES(@,$,$,(#96),#30);", set(30, 'F'));
    assert_eq!(
        [typed, overridden].map(|it| infer(&product("IFCWALL", "Axis", &it)).walls[0].structural),
        [true, false]
    );
}

#[test]
fn a_space_without_boundaries_depends_on_the_walls_beside_it() {
    let space = "#10=IFCPOLYLINE((#1,#6));#20=IFCSHAPEREPRESENTATION($,'Body',$,(#22));#21=IFCPRODUCTDEFINITIONSHAPE($,$,(#20));
        #22=IFCBLOCK(#5,3.,3.,3.);#23=IFCSPACE(@,$,$,$,#93,#21,$,$,$,$);#24=IFCSPACE(@,$,$,$,$,#21,$,$,$,$);";
    let grid = infer(&product("IFCWALL", "Axis", space));
    assert_eq!(grid.dependents.iter().map(|it| (it.id.number(), it.on[0].number())).collect::<Vec<_>>(), [(23, 96)]);
}
