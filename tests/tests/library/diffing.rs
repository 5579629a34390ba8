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

/// A line for each difference.
fn lines(old: &str, new: &str) -> Vec<String> {
    let (old, new) = (model(old), model(new));
    let diff = old.diff(&new);
    let added = diff.added.iter().map(|added| format!("+{}", added.number()));
    let removed = diff.removed.iter().map(|removed| format!("-{}", removed.number()));
    let changed = diff.changed.iter().map(|change| format!("~{} {}", change.new.number(), change.attributes.join(" ")));
    added.chain(removed).chain(changed).collect()
}

#[test]
fn what_no_global_id_leads_to_is_listed_itself() {
    let old = "#1=IFCMATERIAL('Oak',$,$);#2=IFCMATERIALPROPERTIES('Set',$,(#3),#1);#3=IFCPROPERTYSINGLEVALUE('P',$,IFCREAL(1.),$);
        #4=IFCCLASSIFICATION($,'2020',$,'Codes',$,$,$);";
    assert_eq!(lines(old, &old.replace("(1.)", "(2.)").replace('#', "#1")), ["~11 HasProperties"]);
    assert_eq!(lines(old, &old.replace("Oak", "Ash").replace("2020", "2024")), ["~4 Edition", "~1 Name"]);
    assert_eq!(lines(old, &format!("{old}#5=IFCMATERIAL('Oak',$,$);")), ["+5"]);
}

#[test]
fn a_material_that_loses_its_user_is_not_new() {
    assert_eq!(lines(BUILDING, &BUILDING.replace("(#36),#38", "(#36),$")), ["~39 RelatingMaterial"]);
}

#[test]
fn a_new_subcontext_or_map_conversion_changes_only_the_project() {
    let old = BUILDING.replace("IFCSHAPEREPRESENTATION(#3", "IFCSHAPEREPRESENTATION(#2");
    let subcontext = "#50=IFCGEOMETRICREPRESENTATIONSUBCONTEXT('Axis','Model',*,*,*,*,#2,$,.GRAPH_VIEW.,$);";
    let conversion = "#50=IFCPROJECTEDCRS('EPSG:2056',$,$,$,$,$,$);#51=IFCMAPCONVERSION(#2,#50,1.,2.,3.,$,$,$);";
    for more in [subcontext, conversion] {
        assert_eq!(lines(&old, &format!("{old}{more}")), ["~1 RepresentationContexts"]);
    }
}

#[test]
fn a_cycle_compares_alike_wherever_it_is_entered() {
    let mixes = "#1=IFCMATERIAL('A',$,$);#2=IFCMATERIAL('B',$,$);
        #3=IFCMATERIALRELATIONSHIP($,$,#1,(#2),'x');#4=IFCMATERIALRELATIONSHIP($,$,#2,(#1),'y');";
    let backwards: String = mixes.split_inclusive(';').rev().collect();
    assert_eq!(lines(mixes, &backwards), [""; 0]);
    assert!(lines(mixes, &backwards.replace("'y'", "'z'")).iter().any(|line| line.ends_with(" MaterialExpression")));
}

#[test]
fn instances_with_one_global_id_are_told_apart() {
    let old = "#1=IFCWALL('twin',$,'A',$,$,$,$,$,$);#2=IFCWALL('twin',$,'B',$,$,$,$,$,$);#3=IFCGROUP(@,$,$,$);
        #4=IFCRELASSIGNSTOGROUP(@,$,$,(#1),$,#3);";
    assert_eq!(lines(old, &old.replace("(#1)", "(#2)")), ["~4 RelatedObjects"]);
    assert_eq!(lines(old, &old.replace("'A'", "'C'")), ["~1 Name"]);
}

#[test]
fn a_reference_to_another_file_counts_by_its_address() {
    let linked = |number: u64, address: &str| {
        let text = rooted_file("IFC4X3", &format!("#1=IFCWALL(@,$,$,$,$,#{number},$,$);"));
        Model::from_bytes(text.replace("DATA;", &format!("REFERENCE;\n#{number}=<{address}>;\nENDSEC;\nDATA;")))
            .unwrap()
    };
    assert!(linked(8, "a.ifc#shape").diff(&linked(9, "a.ifc#shape")).is_empty());
    assert_eq!(linked(8, "a.ifc#shape").diff(&linked(8, "b.ifc#shape")).changed[0].attributes, ["Representation"]);
}
