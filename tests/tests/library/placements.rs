use step_io::ErrorKind;
use workspace_tests::model;

/// A grid at (100, 0, 0) with axes along x, along y at x = 4, round the origin at radius 5, and offset from the second.
const GRID: &str = "
#1=IFCCARTESIANPOINT((0.,0.));#2=IFCCARTESIANPOINT((9.,0.));#3=IFCPOLYLINE((#1,#2));#4=IFCGRIDAXIS('A',#3,.T.);
#5=IFCCARTESIANPOINTLIST2D(((4.,0.),(4.,9.)),$);#6=IFCINDEXEDPOLYCURVE(#5,$,$);#7=IFCGRIDAXIS('1',#6,.T.);
#8=IFCAXIS2PLACEMENT2D(#1,$);#9=IFCCIRCLE(#8,5.);#10=IFCTRIMMEDCURVE(#9,(IFCPARAMETERVALUE(0.)),(IFCPARAMETERVALUE(1.5)),.T.,.PARAMETER.);
#11=IFCGRIDAXIS('R',#10,.T.);#12=IFCOFFSETCURVE2D(#6,1.,.F.);#13=IFCGRIDAXIS('2',#12,.F.);
#14=IFCCARTESIANPOINT((100.,0.,0.));#15=IFCAXIS2PLACEMENT3D(#14,$,$);#16=IFCLOCALPLACEMENT($,#15);
#17=IFCGRID(@,$,$,$,#16,$,(#4,#11),(#7,#13),$,$);#18=IFCDIRECTION((0.,-2.));#19=IFCVIRTUALGRIDINTERSECTION((#4,#7),(0.,0.));";

fn assert_placed(records: &str, origin: [f64; 3], x: [f64; 3]) {
    let model = model(&format!("{GRID}{records}#99=IFCCOLUMN(@,$,$,$,#98,$,$,$);"));
    let found = model.by_number(99).unwrap().world_placement().unwrap();
    let off =
        found.origin.iter().zip(origin).chain(found.axes[0].iter().zip(x)).map(|(a, b)| (a - b).abs()).sum::<f64>();
    assert!(off < 1e-12, "{records}: {found:?}");
}

#[test]
fn local_placements_compose_and_square_their_axes() {
    let turned = "#20=IFCDIRECTION((0.,3.,4.));#21=IFCAXIS2PLACEMENT3D(#14,$,#20);#22=IFCLOCALPLACEMENT(#16,#21);#98=IFCLOCALPLACEMENT(#22,#15);";
    assert_placed(turned, [200.0, 100.0, 0.0], [0.0, 1.0, 0.0]);
}

#[test]
fn grid_placements_follow_offsets_senses_and_arcs() {
    let at = |axes: &str, offsets: &str, direction: &str| {
        format!("#97=IFCVIRTUALGRIDINTERSECTION(({axes}),({offsets}));#98=IFCGRIDPLACEMENT($,#97,{direction});")
    };
    assert_placed(&at("#4,#7", "1.,0.5,2.", "$"), [103.5, 1.0, 2.0], [1.0, 0.0, 0.0]);
    assert_placed(&at("#13,#4", "0.25,0.", "$"), [103.25, 0.0, 0.0], [0.0, -1.0, 0.0]);
    assert_placed(&at("#11,#7", "0.,0.", "$"), [104.0, 3.0, 0.0], [-0.6, 0.8, 0.0]);
    assert_placed(&at("#4,#11", "0.,-1.", "#18"), [106.0, 0.0, 0.0], [0.0, -1.0, 0.0]);
    assert_placed(&at("#4,#11", "0.,0.", "#19"), [105.0, 0.0, 0.0], [-1.0, 0.0, 0.0]);
}

#[test]
fn a_broken_placement_is_an_error_and_never_a_wrong_position() {
    let cases = [
        ("#98=IFCLOCALPLACEMENT(#404,#15);", ErrorKind::InvalidValue),
        ("#98=IFCLOCALPLACEMENT(#98,#15);", ErrorKind::Cycle),
        ("#97=IFCVIRTUALGRIDINTERSECTION((#7,#13),(0.,0.));#98=IFCGRIDPLACEMENT($,#97,$);", ErrorKind::InvalidValue),
        (
            "#95=IFCOFFSETCURVE2D(#95,1.,.F.);#96=IFCGRIDAXIS($,#95,.T.);#97=IFCVIRTUALGRIDINTERSECTION((#96,#4),(0.,0.));#98=IFCGRIDPLACEMENT($,#97,$);",
            ErrorKind::Limit,
        ),
    ];
    for (records, kind) in cases {
        assert_eq!(
            model(&format!("{GRID}{records}")).by_number(98).unwrap().world_placement().unwrap_err().kind(),
            kind,
            "{records}"
        );
    }
}

#[test]
fn a_curve_segment_of_a_grid_axis_lies_where_its_placement_puts_it() {
    // The first axis starts at (0, 2) and heads east. The second is the line x = 3.
    let origin = |parent: &str, length: f64| {
        let model = workspace_tests::model(&format!(
            "#1=IFCCARTESIANPOINT((0.,0.));#2=IFCDIRECTION((0.,1.));#3=IFCVECTOR(#2,1.);#4=IFCAXIS2PLACEMENT2D(#1,$);
            #5={parent};#6=IFCCARTESIANPOINT((0.,2.));#7=IFCAXIS2PLACEMENT2D(#6,$);
            #8=IFCCURVESEGMENT(.DISCONTINUOUS.,#7,IFCLENGTHMEASURE(1.),IFCLENGTHMEASURE({length:?}),#5);
            #9=IFCCOMPOSITECURVE((#8),.F.);#10=IFCGRIDAXIS('A',#9,.T.);#11=IFCCARTESIANPOINT((3.,0.));#12=IFCLINE(#11,#3);
            #13=IFCGRIDAXIS('1',#12,.T.);#14=IFCVIRTUALGRIDINTERSECTION((#10,#13),(0.,0.));#15=IFCGRIDPLACEMENT($,#14,$);"
        ));
        model.by_number(15).unwrap().world_placement().unwrap().origin.map(|part| (part * 1e9).round() / 1e9)
    };
    assert_eq!(origin("IFCLINE(#1,#3)", 6.0), [3.0, 2.0, 0.0]);
    assert_eq!(origin("IFCCIRCLE(#4,5.)", 6.0), [3.0, 3.0, 0.0]);
    assert_eq!(origin("IFCCIRCLE(#4,5.)", -6.0), [3.0, 1.0, 0.0]);
}

#[test]
fn a_container_is_found_at_any_depth() {
    let part = |level: u64| {
        let at = level * 2 + 10;
        format!("#{at}=IFCMEMBER('',$,$,$,$,$,$,$,$);#{}=IFCRELAGGREGATES('',$,$,$,#{},(#{at}));", at + 1, at - 2)
    };
    let top = "#1=IFCBUILDINGSTOREY(@,$,$,$,$,$,$,$,$);#2=IFCRELCONTAINEDINSPATIALSTRUCTURE(@,$,$,(#10),#1);
        #10=IFCMEMBER(@,$,$,$,$,$,$,$);";
    let model = workspace_tests::model(&(top.to_owned() + &(1..=1_500).map(part).collect::<String>()));
    assert_eq!(model.by_number(3_010).unwrap().container().unwrap().number(), 1);
}
