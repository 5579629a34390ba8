use ifc4x3::prelude::*;
use workspace_tests::{id, model, rooted_file};

use crate::deleting::BUILDING;

#[test]
fn numbers_and_order_do_not_count() {
    let text = rooted_file("IFC4X3", BUILDING).replace("(#10,#20,#30)", "(#30,#10,#20)").replace('#', "#7");
    let mut records: Vec<&str> = text.split_inclusive(';').map(str::trim).filter(|it| it.starts_with('#')).collect();
    records.reverse();
    assert!(model(BUILDING).diff(&model(&records.concat())).is_empty());
}

#[test]
fn changes_count_towards_the_objects_that_lead_to_them() {
    let old = model(BUILDING);
    let mut new = model(
        &BUILDING
            .replace("IFCCOLOURRGB($,1.", "IFCCOLOURRGB($,0.5")
            .replace("IFCLABEL('x')", "IFCTEXT('x')")
            .replace("'Second'", "$"),
    );
    let connection = id(&new, 40);
    new.delete([connection]).unwrap();
    new.add(IfcSlab::new(GlobalId::random())).unwrap();
    let diff = old.diff(&new);
    assert_eq!(
        [&diff.added, &diff.removed].map(|all| all.iter().map(|it| it.entity().name()).collect::<Vec<_>>()),
        [["IfcSlab"], ["IfcRelConnectsElements"]]
    );
    let changed: Vec<_> = diff.changed.iter().map(|it| (it.new.number(), it.attributes.clone())).collect();
    assert_eq!(changed, [(10, vec!["Representation"]), (23, vec!["HasProperties"]), (30, vec!["Name"])]);
}

#[test]
fn long_chains_and_cycles_end() {
    let chain: String =
        (1..=30_000).map(|it| format!("#{it}=IFCLOCALPLACEMENT(#{},#40000);", it % 30_000 + 1)).collect();
    let records = chain
        + "#40000=IFCAXIS2PLACEMENT3D(#40001,$,$);#40001=IFCCARTESIANPOINT((0.,0.,0.));#40002=IFCWALL(@,$,$,$,#1,$,$,$);";
    let (old, new) = (model(&records), model(&records.replace("(0.,0.,0.)", "(0.,0.,1.)")));
    assert_eq!(old.diff(&new).changed.len(), 1);
    assert_eq!(old.by_number(40_002).unwrap().world_placement().unwrap_err().kind(), step_io::ErrorKind::Cycle);
}
