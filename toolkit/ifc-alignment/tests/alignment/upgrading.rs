use ifc_alignment::{Alignment, Placements, ReadOptions, Source, Stations, WriteOptions, check, upgrade};
use ifc4x3::prelude::*;
use workspace_tests::{data_files, rooted_file};

use crate::{difference, first, near, read};

/// 100 straight and 50 to the right, from the station 1000, over a crest, with a signal beside it.
const EARLIER: &str = "#1=IFCCARTESIANPOINT((0.,0.));#2=IFCLINESEGMENT2D(#1,0.,100.);
    #3=IFCCARTESIANPOINT((100.,0.));#4=IFCCIRCULARARCSEGMENT2D(#3,0.,50.,200.,.F.);
    #5=IFCALIGNMENT2DHORIZONTALSEGMENT($,'A',$,#2);#6=IFCALIGNMENT2DHORIZONTALSEGMENT($,$,$,#4);
    #7=IFCALIGNMENT2DHORIZONTAL(1000.,(#5,#6));
    #8=IFCALIGNMENT2DVERSEGPARABOLICARC($,$,$,1000.,150.,10.,0.1,1000.,.T.);#9=IFCALIGNMENT2DVERTICAL((#8));
    #10=IFCALIGNMENTCURVE(#7,#9,$);#11=IFCALIGNMENT(@,'Road',$,$,$,$,#10,$);
    #12=IFCDISTANCEEXPRESSION(50.,3.,2.,$,.T.);#13=IFCLINEARPLACEMENT(#10,#12,$,$);
    #14=IFCBUILDINGELEMENTPROXY(@,'Signal',$,$,#13,$,$,$);";

fn upgraded(records: &str) -> (Model, Vec<ifc_alignment::Omission>) {
    let mut model = Model::from_bytes(rooted_file("IFC4X1", records)).unwrap();
    let omissions = upgrade(&mut model, &WriteOptions::new()).unwrap();
    (Model::from_bytes(model.to_bytes()).unwrap(), omissions)
}

#[test]
fn an_ifc4x1_alignment_becomes_one_of_the_final_schema() {
    let (model, omissions) = upgraded(EARLIER);
    assert_eq!((omissions, model.header().schema_name(), model.diagnostics().len()), (vec![], Some("IFC4X3_ADD2"), 0));
    assert_eq!((first(&model).number(), Stations::of(first(&model)).station(20.0)), (11, 1020.0));
    let alignment = read(&model, Source::Semantics);
    near(alignment.plan_at(150.0).unwrap().direction, -0.25, 1e-15);
    near(alignment.at(100.0).unwrap().profile.unwrap().z, 15.0, 1e-12);
    near(difference(&alignment, &read(&model, Source::Geometry)), 0.0, 1e-9);
}

#[test]
fn what_is_placed_along_it_stays_upright_and_where_it_was() {
    let (model, _) = upgraded(EARLIER);
    let world = Placements::new().world(model.by_number(14).unwrap().cast::<IfcProduct>().unwrap()).unwrap();
    for (found, expected) in world.origin.into_iter().chain(world.axes[2]).zip([50.0, 3.0, 15.75, 0.0, 0.0, 1.0]) {
        near(found, expected, 1e-9);
    }
}

#[test]
fn a_curve_that_cannot_be_converted_is_listed_and_kept() {
    let (model, omissions) = upgraded(&EARLIER.replace("(#3,0.,50.", "($,0.,50."));
    assert!(omissions.iter().any(|it| it.is_serious && it.message.contains("#10 is not converted")), "{omissions:?}");
    assert!((1..=14).all(|number| model.by_number(number).is_some()));
}

#[test]
#[ignore = "needs the reference data"]
fn real_ifc4x1_files_join_up() {
    for path in data_files(&["alignment/ifc4x1"]) {
        let mut model = Model::open(&path).unwrap();
        assert_eq!(upgrade(&mut model, &WriteOptions::new()).unwrap(), [], "{path:?}");
        for view in model.all::<IfcAlignment>() {
            assert!(Alignment::read(view, &ReadOptions::new()).unwrap().length() > 0.0);
            // One file rounds its points to centimetres.
            let gaps = check(view, &ReadOptions::new(), 0.015).unwrap().gaps;
            let breaks = gaps.iter().find(|gap| ["position", "height"].contains(&gap.kind.as_str()));
            assert_eq!(breaks, None, "{path:?}");
        }
    }
}
