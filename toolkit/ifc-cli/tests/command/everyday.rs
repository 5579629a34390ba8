use serde_json::json;

use crate::Folder;

const HOUSE: &str =
    "#1=IFCPROJECT(@,'Home',$,$,$,$,$,#2);#2=IFCUNITASSIGNMENT((#3));#3=IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.);
#4=IFCBUILDINGSTOREY(@,'Ground',$,$,$,$,$,$,$);#5=IFCRELAGGREGATES(@,$,$,#1,(#4));#6=IFCWALL(@,'=1+1',$,$,$,$,$,$);
#7=IFCSLAB(@,'Floor',$,$,$,$,$,$);#8=IFCRELCONTAINEDINSPATIALSTRUCTURE(@,$,$,(#6,#7),#4);
#9=IFCPROPERTYSINGLEVALUE('Drop',$,IFCLENGTHMEASURE(-250.),$);#10=IFCCOMPLEXPROPERTY('Loop, \"deep\"',$,'use',(#9,#10));
#11=IFCPROPERTYSET(@,'Set',$,(#10));#12=IFCRELDEFINESBYPROPERTIES(@,$,$,(#6),#11);";

#[test]
fn tree_prints_the_hierarchy() {
    let expected = "IfcProject Home #1\n  IfcBuildingStorey Ground #4\n    IfcWall =1+1 #6\n    IfcSlab Floor #7\n";
    assert_eq!(Folder::with(HOUSE).text("tree model.ifc"), expected);
}

#[test]
fn properties_have_units_and_stay_text_in_csv() {
    let folder = Folder::with(HOUSE);
    let row = r#"6,0000000000000000000004,IfcWall,'=1+1,Set,"Loop, ""deep""/Drop",-250.0,mm,-0.25,m,false"#;
    assert_eq!(folder.text("properties model.ifc --csv").lines().nth(1), Some(row));
    assert_eq!(folder.json("properties model.ifc --json")[0]["properties"][0]["si_value"], -0.25);
    assert_eq!(folder.json("properties model.ifc --json --type IfcSlab"), json!([]));
    assert!(folder.text("properties model.ifc").contains("-250.0 mm"));
}

#[test]
fn extract_and_delete_show_in_the_diff() {
    let folder = Folder::with(HOUSE);
    folder.text("delete model.ifc -o deleted.ifc --type IfcWall");
    folder.text("extract model.ifc -o slab.ifczip --id 7");
    assert_eq!(
        folder.json("diff deleted.ifc slab.ifczip --json"),
        json!({ "added": [], "removed": [], "changed": [] })
    );
    let diff = folder.json("diff model.ifc deleted.ifc --json");
    assert_eq!(
        (&diff["removed"][0]["type"], &diff["changed"][0]["attributes"]),
        (&json!("IfcWall"), &json!(["RelatedElements"]))
    );
    assert!(folder.text("diff model.ifc deleted.ifc").ends_with("0 added, 3 removed, 1 changed\n"));
    assert!(folder.refusal("delete model.ifc -o out.ifc").contains("--type"));
}

#[test]
fn delete_lists_what_else_it_did() {
    let folder = Folder::with(HOUSE);
    let lost = |id: u64, entity: &str| json!({ "id": id, "type": entity, "lost": "IfcRelContainedInSpatialStructure" });
    let project = json!({ "id": 1, "type": "IfcProject", "lost": "IfcRelAggregates" });
    assert_eq!(
        folder.json("delete model.ifc -o out.ifc --id 4 --json"),
        json!({ "deleted": 3, "also_deleted": [], "losses": [project, lost(6, "IfcWall"), lost(7, "IfcSlab")] })
    );
    let notes = folder.command("delete model.ifc -o out.ifc --id 4").output().unwrap().stderr;
    assert!(String::from_utf8(notes).unwrap().contains("1 IfcWall lost IfcRelContainedInSpatialStructure: #6"));
}

#[test]
fn a_global_id_names_one_instance_or_none() {
    let folder = Folder::with(
        "#1=IFCWALL('twin',$,$,$,$,$,$,$,$);#2=IFCWALL('twin',$,$,$,$,$,$,$,$);#9=IFCSLAB(@,$,$,$,$,$,$,$);",
    );
    assert_eq!(folder.json("show model.ifc 0000000000000000000001 --json")["id"], 9);
    assert!(folder.refusal("delete model.ifc -o out.ifc --id twin").contains("such as #1 and #2"));
}

#[test]
fn a_shared_complex_property_is_opened_each_time_up_to_a_limit() {
    let with_levels = |levels: usize| {
        let level = |level: usize| {
            let parts = format!("(#{},#{})", 2 * level + 8, 2 * level + 9);
            let complex = |number, name| format!("#{number}=IFCCOMPLEXPROPERTY('{name}',$,'use',{parts});");
            complex(2 * level + 10, "L") + &complex(2 * level + 11, "R")
        };
        let top = 2 * levels + 10;
        Folder::with(&format!(
            "#1=IFCPROJECT(@,'P',$,$,$,$,$,$);#2=IFCPROPERTYSET(@,'Set',$,(#{top}));#3=IFCRELDEFINESBYPROPERTIES(@,$,$,(#1),#2);
            #10=IFCPROPERTYSINGLEVALUE('a',$,$,$);#11=IFCPROPERTYSINGLEVALUE('b',$,$,$);{}",
            (1..=levels).map(level).collect::<String>()
        ))
    };
    let rows = with_levels(3).json("properties model.ifc --json")[0]["properties"].clone();
    assert_eq!((rows.as_array().unwrap().len(), &rows[7]["name"]), (8, &json!("L/R/R/b")));
    let output = with_levels(30).command("properties model.ifc --csv").output().unwrap();
    assert!(output.stdout.len() < 2_000_000 && String::from_utf8(output.stderr).unwrap().contains("listed unopened"));
}
