//! `extract --view`.

use workspace_tests::{data_files, run};

use crate::Folder;

const RECORDS: &str = "#1=IFCWALL(@,$,$,$,$,#2,$,$);#2=IFCPRODUCTDEFINITIONSHAPE($,$,(#3,#4));
    #3=IFCSHAPEREPRESENTATION(#5,'Body',$,(#6));#4=IFCSHAPEREPRESENTATION(#5,'Box',$,(#6));
    #5=IFCGEOMETRICREPRESENTATIONCONTEXT($,$,3,$,#7,$);#6=IFCCARTESIANPOINT((0.,0.,0.));#7=IFCAXIS2PLACEMENT3D(#6,$,$);
    #8=IFCPROPERTYSET(@,'Pset_WallCommon',$,(#10));#9=IFCPROPERTYSET(@,'Private',$,(#10));
    #10=IFCPROPERTYSINGLEVALUE('A',$,$,$);#11=IFCRELDEFINESBYPROPERTIES(@,$,$,(#1,#13),#8);
    #12=IFCRELDEFINESBYPROPERTIES(@,$,$,(#1),#9);#13=IFCFURNITURE(@,$,$,$,$,$,$,$);";

#[test]
fn a_view_keeps_its_entities_property_sets_and_representations() {
    let folder = Folder::with(RECORDS);
    folder.write("walls.toml", "entities = ['IfcWall']\nproperty_sets = ['Pset_*Common']\nrepresentations = ['body']");
    for view in ["walls.toml", "structural"] {
        folder.text(&format!("extract model.ifc --view {view} -o part.ifc"));
        let part = ifc4::Model::open(folder.path("part.ifc")).unwrap();
        assert_eq!((workspace_tests::numbers(&part), part.diagnostic_count()), (vec![1, 2, 3, 5, 6, 7, 8, 10, 11], 0));
    }
}

#[test]
fn a_wrong_view_is_refused_with_its_place() {
    let folder = Folder::with(RECORDS);
    assert!(folder.refusal("extract model.ifc --view structure -o part.ifc").contains("one of structural"));
    folder.write("view.toml", "entities = ['IfcWall']\nsets = []");
    assert!(folder.refusal("extract model.ifc --view view.toml -o part.ifc").contains("view.toml:2:1"));
    folder.write("view.toml", "entities = ['IfcWal']");
    assert!(folder.refusal("extract model.ifc --view view.toml -o part.ifc").contains("IfcWal"));
}

#[test]
#[ignore = "needs the reference data"]
fn the_shipped_views_cut_sound_models_that_fit_their_sub_schemas() {
    let folder = Folder::with("");
    let files = data_files(&["models/buildings"]);
    for (file, name) in files.iter().flat_map(|file| ifc_views::SHIPPED.iter().map(move |view| (file, view.0))) {
        run(folder.command(&format!("extract --view {name} -o part.ifc")).arg(file));
        let official = if file.to_str().unwrap().ends_with("2x3.ifc") { "IFC2X3_TC1" } else { "IFC4" };
        let official = workspace_tests::data(&format!("schemas/{official}.exp"));
        let part = ifc_views::shipped(name).unwrap().sub_schema(&ifc_codegen::Schema::read(official).unwrap()).unwrap();
        folder.write("part.exp", &part);
        assert_eq!(
            folder.json("info part.ifc --json --schema part.exp")["diagnostics"],
            serde_json::json!([]),
            "{name} {file:?}"
        );
    }
}

#[test]
fn a_misspelt_representation_gets_a_warning() {
    let folder = Folder::with(RECORDS);
    folder.write("view.toml", "entities = ['IfcWall']\nrepresentations = ['Bdy', 'Axis']");
    let notes = folder.command("extract model.ifc --view view.toml -o part.ifc").output().unwrap().stderr;
    let notes = String::from_utf8(notes).unwrap();
    assert!(notes.contains("representation `Bdy`") && !notes.contains("`Axis`"), "{notes}");
}
