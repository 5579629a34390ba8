use ifc_alignment::{
    Alignment, Builder, ReadOptions, Source, WriteOptions, add_transition, bake, check, write_geometry,
};
use ifcpl::extension::prelude::*;
use ifcpl::{Compiler, add_parameters};

use crate::{PlanType, built, difference, first, near, read};

fn programmed(text: &str) -> Model {
    let mut model = Model::new();
    let compile = |entry| Compiler::new().entry(entry).compile("curve", text).unwrap().to_instance(entry).unwrap();
    let programs = ["length", "position", "curvature"].map(|entry| model.add(compile(entry)).unwrap());
    let parameters =
        add_parameters(&mut model, "P", [("Length", 100.0), ("StartRadius", 0.0), ("EndRadius", 300.0)]).unwrap();
    let builder = Builder::new("A", [5.0, 6.0], 1.0).line(10.0).programmed(programs, parameters);
    builder.transition(PlanType::CLOTHOID, 50.0, 0.0).add_to(&mut model).unwrap();
    model
}

fn bloss() -> Model {
    programmed(&std::fs::read_to_string(workspace_tests::root().join("ifcpl/examples/programs/bloss.ifcpl")).unwrap())
}

fn exact() -> ifc4x3::Model {
    built(Builder::new("A", [5.0, 6.0], 1.0).line(10.0).transition(PlanType::BLOSSCURVE, 100.0, 300.0).transition(
        PlanType::CLOTHOID,
        50.0,
        0.0,
    ))
}

#[test]
fn a_programmed_curve_is_a_segment_like_any_other() {
    let (model, exact) = (Model::from_bytes(bloss().to_bytes()).unwrap(), exact());
    let [ours, theirs] = [&*model, &exact].map(|model| read(model, Source::Semantics));
    near(difference(&ours, &theirs), 0.0, 1e-11);
    near(ours.plan_at(47.0).unwrap().direction, theirs.plan_at(47.0).unwrap().direction, 1e-13);
    near(ours.plan_at(47.0).unwrap().curvature_rate, theirs.plan_at(47.0).unwrap().curvature_rate, 1e-11);
    assert_eq!(check(first(&model), &ReadOptions::new(), 1e-5).unwrap().gaps, []);
    assert!(
        Alignment::read(first(&model), &ReadOptions::new().without_programs())
            .unwrap_err()
            .message()
            .contains("not run here")
    );
}

#[test]
fn baking_keeps_its_tolerance_and_leaves_plain_ifc() {
    for tolerance in [1e-3, 1e-8] {
        let (mut model, options) = (bloss(), WriteOptions::new().tolerance(tolerance));
        let id = first(&model).id();
        assert_eq!(bake(&mut model, id, &options).unwrap(), 1);
        write_geometry(&mut model, id, &options).unwrap();
        let plain = ifc4x3::Model::from_bytes(model.to_bytes()).unwrap();
        assert_eq!((plain.diagnostics().len(), plain.all::<IfcPropertySet>().count()), (0, 0));
        for source in [Source::Semantics, Source::Geometry] {
            let off = difference(&read(&plain, source), &read(&exact(), Source::Semantics));
            assert!(off <= tolerance && off > tolerance / 100.0, "{off}");
        }
    }
}

#[test]
fn programs_that_fail_or_disagree_give_errors() {
    let mut model = bloss();
    let (id, programs) = (first(&model).id(), model.all::<IfcProgram>().map(|it| it.id()).collect::<Vec<_>>());
    model.edit(programs[1]).unwrap().set_source_code("func position() { return(0, 100 * lerpParameter); }").unwrap();
    assert!(
        bake(&mut model, id, &WriteOptions::new()).unwrap_err().message().contains("check that its programs agree")
    );
    model.edit(programs[2]).unwrap().set_source_code("func curvature() { return 1 / 0; }").unwrap();
    assert!(Alignment::read(first(&model), &ReadOptions::new()).unwrap_err().message().contains("division by zero"));
}

#[test]
fn a_programmed_curve_takes_a_place_or_goes_on_from_the_end() {
    let mut model = bloss();
    let id = first(&model).id();
    let programs: Vec<_> = model.all::<IfcProgram>().map(|program| program.id()).collect();
    let (programs, parameters) = (programs.try_into().unwrap(), model.all::<IfcPropertySet>().next().unwrap().id());
    let line = model.all::<IfcAlignmentSegment>().next().unwrap().id();
    for (replacing, length, gaps) in [(None, 260.0, 0), (Some(line), 350.0, 3)] {
        add_transition(&mut model, id, replacing, programs, parameters, &WriteOptions::new()).unwrap();
        near(read(&model, Source::Geometry).length(), length, 1e-9);
        assert_eq!(check(first(&model), &ReadOptions::new(), 1e-4).unwrap().gaps.len(), gaps);
    }
}

#[test]
fn programs_in_si_serve_a_model_in_millimetres() {
    let mut model = Model::new();
    model.start_project(&step_io::ifc::ProjectOptions::new("P").millimetres()).unwrap();
    let texts = ["return 2;", "return(2 * lerpParameter, 0, 0);", "return 0;"];
    let compile =
        |text| ifcpl::Program::compile("line", &format!("units SI; {text}")).unwrap().to_instance("line").unwrap();
    let programs = texts.map(|text| model.add(compile(text)).unwrap());
    let parameters = add_parameters(&mut model, "P", [("Unused", 0)]).unwrap();
    Builder::new("A", [0.0; 2], 0.0).programmed(programs, parameters).add_to(&mut model).unwrap();
    near(read(&model, Source::Semantics).plan_at(2000.0).unwrap().x, 2000.0, 1e-9);
}
