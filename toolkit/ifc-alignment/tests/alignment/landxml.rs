use ifc_alignment::landxml::{self, ExportOptions, Import};
use ifc_alignment::{Alignment, MapFrame, ReadOptions, Source, Stations, check};
use ifc4x3::prelude::*;
use workspace_tests::data_files;

use crate::{built, difference, every_type, first, near, read};

const METRES: &str = r#"<Metric linearUnit="meter"/>"#;
const LINE: &str = "<Line><Start>0 0</Start><End>0 400</End></Line>";

fn document(units: &str, plan: &str, rest: &str) -> String {
    format!(
        r#"<LandXML version="1.2"><Units>{units}</Units><CoordinateSystem epsgCode="25832"/>
        <Alignments><Alignment name="A" staStart="1000"><CoordGeom>{plan}</CoordGeom>{rest}</Alignment></Alignments></LandXML>"#
    )
}

fn imported(units: &str, plan: &str, rest: &str) -> Import {
    landxml::import_bytes(document(units, plan, rest).as_bytes()).unwrap()
}

fn profile(corners: &str) -> String {
    format!(r#"<Profile><ProfAlign name="P">{corners}</ProfAlign></Profile>"#)
}

fn round_trip(model: &Model, options: &ExportOptions) -> Model {
    let export = landxml::export(&model.all::<IfcAlignment>().collect::<Vec<_>>(), options).unwrap();
    roxmltree::Document::parse(&export.text).unwrap();
    landxml::import_bytes(export.text.as_bytes()).unwrap().model
}

#[test]
fn lines_spirals_and_arcs_follow_their_points() {
    // The clothoid is the published one from a straight to a radius of 300, turned to the right.
    let plan = r#"<Line><Start>0 -100</Start><End>0 0</End></Line>
        <Spiral length="100" radiusStart="INF" radiusEnd="300" rot="cw"><Start>0 0</Start><End>-5.544542 99.722579</End></Spiral>
        <Curve rot="cw" radius="300" length="50"/>"#;
    let Import { model, omissions, .. } = imported(METRES, plan, "");
    assert_eq!((omissions, check(first(&model), &ReadOptions::new(), 1e-5).unwrap().gaps), (vec![], vec![]));
    let end = read(&model, Source::Geometry).plan_at(250.0).unwrap();
    near(end.direction, -1.0 / 3.0, 1e-7);
    near(end.curvature, -1.0 / 300.0, 1e-15);
    assert_eq!(model.all::<IfcProjectedCRS>().next().unwrap().name(), Some("EPSG:25832"));
}

#[test]
fn units_of_length_and_angle() {
    for (unit, metres) in [("foot", 0.3048), ("USSurveyFoot", 1200.0 / 3937.0)] {
        let model = imported(&format!(r#"<Imperial linearUnit="{unit}"/>"#), LINE, "").model;
        near(model.units().metres_per_length(), metres, 1e-15);
        let frame = MapFrame::of_alignment(first(&model), model.georeference().unwrap().as_ref()).unwrap();
        near(frame.to_map([400.0, 0.0, 0.0]).unwrap()[0], 400.0, 1e-9);
    }
    for (unit, delta) in
        [("decimal degrees", "90"), ("grads", "100"), ("radians", "1.5707963267949"), ("decimal dd.mm.ss", "90.0000")]
    {
        let plan = format!(r#"{LINE}<Curve rot="ccw" radius="100" delta="{delta}"/>"#);
        let model = imported(&format!(r#"<Metric linearUnit="meter" angularUnit="{unit}"/>"#), &plan, "").model;
        near(read(&model, Source::Semantics).length(), 400.0 + 50.0 * std::f64::consts::PI, 1e-9);
    }
}

#[test]
fn vertical_curves_round_their_corners() {
    let height = |curve: &str| {
        let model = imported(METRES, LINE, &profile(&format!("<PVI>1000 10</PVI>{curve}<PVI>1400 10</PVI>"))).model;
        assert_eq!(check(first(&model), &ReadOptions::new(), 1e-6).unwrap().gaps, []);
        read(&model, Source::Geometry).at(200.0).unwrap().profile.unwrap().z
    };
    near(height(r#"<ParaCurve length="100">1200 14</ParaCurve>"#), 14.0 - 0.04 * 100.0 / 8.0, 1e-9);
    near(height(r#"<CircCurve radius="-2500">1200 14</CircCurve>"#), 14.0 - 2500.0 * (1.0004_f64.sqrt() - 1.0), 1e-9);
    near(
        height(r#"<UnsymParaCurve lengthIn="40" lengthOut="60">1200 14</UnsymParaCurve>"#),
        14.0 - 0.04 * 2400.0 / 200.0,
        1e-9,
    );
}

#[test]
fn stations_cant_and_several_profiles_make_a_round_trip() {
    let rest = r#"<StaEquation staInternal="1100" staAhead="5000"/>
        <Cant gauge="1.435"><CantStation station="1000" appliedCant="0" curvature="cw"/><CantStation station="1400" appliedCant="100" curvature="cw"/></Cant>"#;
    let profiles =
        [10, 20].map(|height| profile(&format!("<PVI>1000 {height}</PVI><PVI>1400 {height}</PVI>"))).concat();
    let model = imported(METRES, LINE, &format!("{rest}{profiles}")).model;
    for model in
        [&model, &round_trip(&model, &ExportOptions::new()), &round_trip(&model, &ExportOptions::new().version_1_1())]
    {
        assert_eq!([50.0, 150.0].map(|distance| Stations::of(first(model)).station(distance)), [1050.0, 5050.0]);
        let parts = model
            .all::<IfcAlignment>()
            .skip(1)
            .map(|part| Alignment::read(part, &ReadOptions::new()).unwrap().at(200.0).unwrap());
        let middles: Vec<_> = parts
            .map(|point| [point.profile.unwrap().z, point.cant.unwrap().left, point.cant.unwrap().right])
            .collect();
        assert_eq!(middles, [[10.0, 0.05, 0.0], [20.0, 0.05, 0.0]]);
    }
    let Import { model, omissions, .. } = imported(METRES, LINE, rest);
    assert_eq!(read(&model, Source::Semantics).at(9.0).unwrap().profile.unwrap().z, 0.0);
    assert!(omissions[0].message.contains("a level one"), "{omissions:?}");
}

#[test]
fn every_type_keeps_its_position_in_a_round_trip() {
    let model = built(every_type(1.0));
    let again = round_trip(&model, &ExportOptions::new());
    let [before, after] = [&model, &again].map(|model| read(model, Source::Semantics));
    for step in 0..=100 {
        let [a, b] =
            [&before, &after].map(|alignment| alignment.at(before.length() * f64::from(step) / 100.0).unwrap());
        let [a_plan, b_plan] = [a.plan.unwrap(), b.plan.unwrap()];
        near((a_plan.x - b_plan.x).hypot(a_plan.y - b_plan.y), 0.0, 1e-4);
        near(a.profile.map_or(0.0, |it| it.z), b.profile.map_or(0.0, |it| it.z), 1e-4);
    }
}

#[test]
fn what_is_not_taken_over_is_listed() {
    let plan = r#"<Spiral spiType="radioid" length="10" radiusStart="INF" radiusEnd="900" rot="cw" dirStart="0"><Start>0 0</Start></Spiral>"#;
    let omissions = imported(METRES, plan, &(profile("<PVI>1000 x</PVI>") + "<CrossSects/>")).omissions;
    for (words, is_serious) in [("radioid", true), ("a profile is left out", true), ("<CrossSects>", false)] {
        assert!(omissions.iter().any(|it| it.message.contains(words) && it.is_serious == is_serious), "{omissions:?}");
    }
}

#[test]
fn contradictions_are_listed_and_are_serious_if_the_result_falls_short() {
    let arc = r#"<Curve rot="cw" length="157.08"><Start>0 0</Start><Center>100 0</Center><End>100 100</End></Curve>"#;
    let curves = r#"<PVI>1000 0</PVI><ParaCurve length="140">1100 4</ParaCurve><ParaCurve length="140">1200 0</ParaCurve><PVI>1400 9</PVI>"#;
    let equation = r#"<StaEquation staInternal="150" staBack="1150" staAhead="2000"/>"#;
    let cases = [
        (arc.replace("cw", "ccw").replace("157.08", "156"), String::new(), "shifts later stations", true),
        (format!("{LINE}{LINE}"), String::new(), "starts 400.000 from", false),
        (LINE.to_owned(), profile(curves), "leaves a step", true),
        (LINE.to_owned(), profile("<PVI>1000 1</PVI>"), "has no length", false),
        (LINE.to_owned(), profile("<PVI>0 1</PVI><PVI>400 1</PVI>"), "1000.000 beyond its plan", false),
        (
            LINE.to_owned(),
            profile("<PVI>1000 1</PVI><PVI>1100 1</PVI><PVI>1100 2</PVI><PVI>1400 2</PVI>"),
            "a step",
            false,
        ),
        (LINE.to_owned(), equation.to_owned(), "staBack is taken", false),
    ];
    for (plan, rest, words, is_serious) in cases {
        let omissions = imported(METRES, &plan, &rest).omissions;
        assert!(omissions.iter().any(|it| it.message.contains(words)), "{omissions:?}");
        assert_eq!(omissions[0].is_serious, is_serious, "{omissions:?}");
    }
    assert!(
        landxml::import_bytes(document(METRES, arc, "").as_bytes()).unwrap_err().message().contains("northing first")
    );
    let units = r#"<Metric linearUnit="meter" elevationUnit="feet"/>"#;
    let model = imported(units, LINE, &profile("<PVI>1000 100</PVI><PVI>1400 100</PVI>")).model;
    near(read(&model, Source::Semantics).at(1.0).unwrap().profile.unwrap().z, 30.48, 1e-12);
}

#[test]
fn faulty_and_hostile_files_are_refused() {
    let whole = document(METRES, LINE, "");
    let entity = |declaration: &str| format!("<!DOCTYPE LandXML [{declaration}]>{}", whole.replace("0 400", "&e;"));
    let cases = [
        (entity(r#"<!ENTITY e SYSTEM "other.txt">"#), "&e; is not expanded"),
        (entity(r#"<!ENTITY d "00"><!ENTITY e "&d;&d;">"#), "&e; is not expanded"),
        ("<a>".repeat(200), "nested more than 100"),
        (whole[..whole.len() - 12].to_owned(), "no well-formed XML"),
        (whole.replace("meter", "cubit"), "linearUnit `cubit`"),
        (whole.replace("0 400", "0 NaN"), "line 2"),
        ("<ifcXML/>".to_owned(), "no <LandXML>"),
    ];
    for (text, words) in cases {
        let error = landxml::import_bytes(text.as_bytes()).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
}

#[test]
fn names_stay_text_in_any_encoding() {
    let text = document(METRES, LINE, "").replace(r#"name="A""#, r#"name="Süd &lt;&quot;1'&amp;""#);
    let utf16: Vec<u8> = format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [text.chars().map(|character| character as u8).collect(), utf16, text.into_bytes()] {
        let model = round_trip(&landxml::import_bytes(&bytes).unwrap().model, &ExportOptions::new());
        assert_eq!(first(&model).name(), Some("Süd <\"1'&"));
    }
}

#[test]
#[ignore = "needs the reference data"]
fn real_files_make_a_round_trip() {
    for path in data_files(&["alignment/landxml"]) {
        let model = landxml::import(&path).unwrap().model;
        let again = round_trip(&model, &ExportOptions::new());
        let off = difference(&read(&model, Source::Semantics), &read(&again, Source::Semantics));
        assert!(off < 1e-6, "{path:?} {off}");
    }
}
