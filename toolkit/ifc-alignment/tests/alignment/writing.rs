use ifc_alignment::{Alignment, Builder, Placements, ReadOptions, Source, WriteOptions, write_geometry};
use ifc4x3::prelude::*;
use proptest::prelude::*;

use crate::{CantType, PlanType, ProfileType, built, difference, every_type, first, near, read, with_segments};

#[test]
fn geometry_evaluates_to_its_semantics_in_metres_and_millimetres() {
    for (options, scale) in [(ProjectOptions::new("P"), 1.0), (ProjectOptions::new("P").millimetres(), 1000.0)] {
        let mut model = Model::new();
        model.start_project(&options).unwrap();
        every_type(scale).add_to(&mut model).unwrap();
        let model = Model::from_bytes(model.to_bytes()).unwrap();
        near(difference(&read(&model, Source::Semantics), &read(&model, Source::Geometry)) / scale, 0.0, 1e-9);
    }
}

#[test]
fn so_does_that_of_any_segment() {
    let radius = || prop_oneof![Just(0.0), Just(500.0), Just(500.000_001), 60.0..5e4, -5e4..-60.0];
    let kinds = (
        prop::sample::select(PlanType::ITEMS),
        prop::sample::select(ProfileType::ITEMS),
        prop::sample::select(CantType::ITEMS),
    );
    let check = |((plan, profile, cant), length, radii, numbers): ((_, _, _), f64, [f64; 2], [f64; 6])| {
        let builder = Builder::new("A", [7.0, -3.0], 1.0).arc(5.0, radii[0]).transition(plan, length, radii[1]);
        let builder = builder.start_height(9.0, numbers[0]).grade(5.0).vertical_curve(profile, length, numbers[1]);
        let model = built(
            builder
                .cant(CantType::CONSTANTCANT, 5.0, numbers[2], numbers[3])
                .cant(cant, length, numbers[4], numbers[5]),
        );
        prop_assert!(difference(&read(&model, Source::Semantics), &read(&model, Source::Geometry)) < 1e-8);
        Ok(())
    };
    workspace_tests::seeded(120)
        .run(&(kinds, 1.0..400.0, [radius(), radius()], prop::array::uniform6(-0.2..0.2)), check)
        .unwrap();
}

#[test]
fn transition_codes_and_closing_segments() {
    let segments = [
        "#90,0.,0.,0.,10.,$,.LINE.",
        "#91,0.,0.,0.,10.,$,.LINE.",
        "#92,0.,50.,50.,10.,$,.CIRCULARARC.",
        "#90,1.,0.,0.,10.,$,.LINE.",
    ];
    let mut model =
        with_segments(&[("HORIZONTAL", &segments)], "#91=IFCCARTESIANPOINT((10.,0.));#92=IFCCARTESIANPOINT((20.,0.));");
    let id = first(&model).id();
    write_geometry(&mut model, id, &WriteOptions::new()).unwrap();
    let codes: Vec<_> = model.all::<IfcCurveSegment>().map(|it| it.transition().unwrap().as_str()).collect();
    assert_eq!(
        codes,
        [
            "CONTSAMEGRADIENTSAMECURVATURE",
            "CONTSAMEGRADIENT",
            "CONTINUOUS",
            "CONTSAMEGRADIENTSAMECURVATURE",
            "DISCONTINUOUS"
        ]
    );
    assert_eq!(model.all::<IfcCurveSegment>().next_back().unwrap().attribute("SegmentLength").as_real(), Some(0.0));
    assert!(model.undo() && !model.is_edited());
}

#[test]
fn a_jump_in_cant_survives_in_the_geometry() {
    let builder = Builder::new("A", [0.0, 0.0], 0.0).line(100.0).cant(CantType::BLOSSCURVE, 50.0, 0.0, 0.1);
    let model = built(builder.cant(CantType::CONSTANTCANT, 50.0, 0.03, 0.0));
    near(difference(&read(&model, Source::Semantics), &read(&model, Source::Geometry)), 0.0, 1e-12);
}

#[test]
fn building_again_replaces_the_geometry_and_keeps_what_is_placed_on_it() {
    let mut model = built(every_type(1.0).start_station(5.0));
    let counts = |model: &Model| {
        model.entity_counts().iter().map(|(entity, count)| (entity.name().to_owned(), *count)).collect::<Vec<_>>()
    };
    let (id, before) = (first(&model).id(), counts(&model));
    let start = model.all::<IfcAlignmentHorizontalSegment>().next().unwrap().start_point().unwrap().id();
    model.edit(start).unwrap().set_coordinates([1.0, 2.0]).unwrap();
    write_geometry(&mut model, id, &WriteOptions::new()).unwrap();
    assert_eq!(counts(&model), before);
    assert_eq!(
        Placements::new().world(model.all::<IfcReferent>().next().unwrap().upcast::<IfcProduct>()).unwrap().origin,
        [1.0, 2.0, 0.0]
    );
}

#[test]
fn a_part_borrows_the_horizontal_layout_of_its_whole() {
    let records = "#20=IFCALIGNMENTHORIZONTALSEGMENT($,$,#90,0.,50.,50.,10.,$,.CIRCULARARC.);#21=IFCALIGNMENTSEGMENT(@,$,$,$,$,$,#20);
        #22=IFCALIGNMENTHORIZONTAL(@,$,$,$,$,$);#23=IFCRELNESTS(@,$,$,#22,(#21));#24=IFCALIGNMENT(@,$,$,$,$,$,$);
        #25=IFCRELNESTS(@,$,$,#24,(#22));#26=IFCRELAGGREGATES(@,$,$,#24,(#400));";
    let mut model = with_segments(&[("VERTICAL", &["0.,10.,3.,0.1,0.1,$,.CONSTANTGRADIENT."])], records);
    let ids: Vec<_> = model.all::<IfcAlignment>().map(|it| it.id()).collect();
    ids.iter().for_each(|&id| write_geometry(&mut model, id, &WriteOptions::new()).unwrap());
    assert_eq!(model.all::<IfcCompositeCurve>().count(), 2);
    let point = Alignment::read(model.get(ids[1]).unwrap(), &ReadOptions::new().source(Source::Geometry))
        .unwrap()
        .at(10.0)
        .unwrap();
    near(point.plan.unwrap().direction + point.profile.unwrap().z, 4.2, 1e-12);
}

#[test]
fn geometry_is_read_when_there_is_nothing_else() {
    let model = workspace_tests::model(
        "#1=IFCCARTESIANPOINTLIST3D(((0.,0.,1.),(3.,4.,2.),(3.,4.,2.),(3.,9.,2.)),$);#2=IFCINDEXEDPOLYCURVE(#1,$,$);
        #3=IFCSHAPEREPRESENTATION($,'Axis','Curve3D',(#2));#4=IFCPRODUCTDEFINITIONSHAPE($,$,(#3));#5=IFCALIGNMENT(@,$,$,$,$,#4,$);",
    );
    let alignment = Alignment::read(first(&model), &ReadOptions::new()).unwrap();
    assert_eq!(
        (alignment.source(), alignment.length(), alignment.joints()),
        (Source::Geometry, 10.0, vec![0.0, 5.0, 10.0])
    );
    near(alignment.at(2.5).unwrap().profile.unwrap().z + alignment.plan_at(7.0).unwrap().y, 7.5, 1e-12);
}
