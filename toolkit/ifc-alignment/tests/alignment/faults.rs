use ifc_alignment::{Alignment, Builder, ReadOptions, Source, WriteOptions, check, plot, write_geometry};
use ifc4x3::prelude::*;
use proptest::sample::select;

use crate::{CantType, PlanType, ProfileType, first, read, with_segments};

fn refusal(model: &Model) -> String {
    Alignment::read(first(model), &ReadOptions::new()).unwrap_err().to_string()
}

#[test]
fn faults_are_named_with_their_line() {
    let plan = |segment| refusal(&with_segments(&[("HORIZONTAL", &[segment])], ""));
    assert_eq!(
        plan("#90,0.,0.,0.,-5.,$,.LINE."),
        "line 8: #1 IfcAlignmentHorizontalSegment: SegmentLength is -5; a length must not be negative"
    );
    assert!(plan("#90,0.,0.,0.001,100.,$,.CLOTHOID.").contains("turns by more than 100 radians"));
    assert!(plan("#90,0.,0.,0.,1.E300,$,.LINE.").contains("beyond 1e12"));
    assert!(plan("$,0.,0.,0.,1.,$,.LINE.").contains("StartPoint"));
    assert!(refusal(&workspace_tests::model("#1=IFCALIGNMENT(@,$,$,$,$,$,$);")).contains("no segments and no curve"));
    let mut model = Model::new();
    assert!(Builder::new("A", [0.0; 2], 0.0).add_to(&mut model).is_err());
    assert!(Builder::new("A", [0.0; 2], 0.0).line(-1.0).add_to(&mut model).is_err() && model.is_empty());
}

#[test]
fn zero_lengths_missing_layouts_and_distances_out_of_range() {
    let model = with_segments(
        &[(
            "HORIZONTAL",
            &["#90,1.,0.,300.,0.,$,.BLOSSCURVE.", "#90,0.,0.,0.,10.,$,.LINE.", "#90,1.,5.,9.,0.,$,.CUBIC."],
        )],
        "",
    );
    let alignment = read(&model, Source::Semantics);
    let point = alignment.at(10.0).unwrap();
    assert_eq!(
        (point.plan.unwrap().x, alignment.plan_at(0.0).unwrap().direction, point.profile, point.cant),
        (10.0, 0.0, None, None)
    );
    for outside in [-0.01, 10.01, f64::NAN, f64::INFINITY] {
        assert!(
            alignment.at(outside).unwrap_err().message().contains("from 0 to 10")
                && alignment.plan_at(outside).is_err()
        );
    }
    let model = with_segments(&[("VERTICAL", &["0.,10.,1.,0.,0.2,$,.PARABOLICARC."])], "");
    let alignment = read(&model, Source::Semantics);
    assert_eq!((alignment.at(10.0).unwrap().plan, alignment.at(10.0).unwrap().profile.unwrap().z), (None, 2.0));
    assert!(alignment.frame_at(1.0).unwrap_err().message().contains("no horizontal layout"));
}

fn assert_finite(model: &Model, source: Source) {
    let Ok(alignment) = Alignment::read(first(model), &ReadOptions::new().source(source)) else { return };
    let at = [0.0, 0.5, 1.0].map(|fraction| fraction * alignment.length());
    let answers =
        at.map(|at| (alignment.at(at).ok(), alignment.frame_at(at).ok(), alignment.kinematics_at(at, 30.0).ok()));
    let gaps = check(first(model), &ReadOptions::new(), 0.001).map_or(Vec::new(), |it| it.gaps);
    let svg = plot([(&alignment, &gaps[..])]).unwrap_or_default();
    let text = format!("{answers:?} {:?} {gaps:?} {svg}", alignment.locate([1.0, 2.0]).ok());
    assert!(!text.contains("NaN") && !text.contains("inf"), "{}", &text[..text.len().min(3000)]);
}

#[test]
fn extreme_numbers_give_a_finite_result_or_an_error() {
    let number = || select(vec!["0.", "0.", "1.", "1.", "-1.", "0.01", "300.", "1.E-300", "1.E-12", "9.E11", "1.E300"]);
    let kinds = (select(PlanType::ITEMS), select(ProfileType::ITEMS), select(CantType::ITEMS));
    let check = |((plan, profile, cant), n): ((PlanType, ProfileType, CantType), [&str; 12])| {
        let plan = format!("#90,0.,{},{},{},1.8,.{plan}.", n[0], n[1], n[2]);
        let (profile, cant) = (
            format!("{},{},0.,{},{},$,.{profile}.", n[3], n[4], n[5], n[6]),
            format!("{},{},0.,{},{},{},.{cant}.", n[7], n[8], n[9], n[10], n[11]),
        );
        for extra in [&[][..], &[("VERTICAL", &[profile.as_str()][..])], &[("CANT", &[cant.as_str()][..])]] {
            let mut model = with_segments(
                &[&[("HORIZONTAL", &[plan.as_str(), "#90,0.,0.,0.,1.,$,.LINE."][..])], extra].concat(),
                "",
            );
            let id = first(&model).id();
            assert_finite(&model, Source::Semantics);
            if write_geometry(&mut model, id, &WriteOptions::new()).is_ok() {
                assert_finite(&model, Source::Geometry);
            }
        }
        Ok(())
    };
    workspace_tests::seeded(150).run(&(kinds, std::array::from_fn::<_, 12, _>(|_| number())), check).unwrap();
}

#[test]
fn a_fault_can_cost_only_its_segment_or_its_layout() {
    let profile = ["0.,10.,1.,0.,0.,$,.CONSTANTGRADIENT.", "10.,-0.00016,1.,0.,0.,$,.CONSTANTGRADIENT."];
    // A draft of the schema gave a cant segment further attributes before its type.
    let layouts = [
        ("HORIZONTAL", &["#90,0.,0.,0.,10.,$,.LINE."][..]),
        ("VERTICAL", &profile),
        ("CANT", &["0.,10.,0.,0.,0.1,0.1,0.,0.,.T.,.T.,.UNHEARDOF."]),
    ];
    let model = with_segments(&layouts, "");
    assert!(refusal(&model).contains("must not be negative"));
    let options = ReadOptions::new().skipping_faults();
    let point = Alignment::read(first(&model), &options).unwrap().at(5.0).unwrap();
    assert_eq!((point.plan.unwrap().x, point.profile.unwrap().z, point.cant), (5.0, 1.0, None));
    let report = check(first(&model), &options, 0.001).unwrap();
    assert_eq!(
        (report.gaps[0].kind.as_str(), report.gaps[0].size, report.unreadable_layouts.len()),
        ("length", 0.00016, 1)
    );
}
