use std::fs;

use ifc_codegen::{Builder, Schema};
use step_io::ifc::Release;
use step_io::{Binding, ReadOptions};
use workspace_tests::{data, data_files, root};

const RELEASES: [(&str, &str, [usize; 4]); 3] = [
    ("ifc2x3", "IFC2X3_TC1", [653, 117, 164, 46]),
    ("ifc4", "IFC4", [776, 130, 207, 60]),
    ("ifc4x3", "IFC4X3_ADD2", [876, 132, 243, 61]),
];

#[test]
fn outlines_have_the_counts_of_the_schemas_and_no_rules() {
    for (package, name, expected) in RELEASES {
        let counts = Schema::read(root().join(format!("{package}/schema/{name}.outline.exp"))).unwrap().counts();
        assert_eq!([counts.entities, counts.defined_types, counts.enumerations, counts.selects], expected);
        assert_eq!((counts.functions, counts.rules), (0, 0));
    }
}

#[test]
#[ignore = "needs the reference data"]
fn outlines_and_official_files_generate_the_same_rust() {
    for (package, name, _) in RELEASES {
        let (outline, official) =
            (root().join(format!("{package}/schema/{name}.outline.exp")), data(&format!("schemas/{name}.exp")));
        assert!(Builder::new(&outline).to_rust().unwrap() == Builder::new(&official).to_rust().unwrap(), "{name}");
        let fresh = Schema::read(official).unwrap().outline(Some("buildingSMART International"));
        assert!(fresh == fs::read_to_string(outline).unwrap(), "the outline of {name} is out of date");
    }
}

#[test]
#[ignore = "needs the reference data"]
fn irregular_files_open_and_save_back_unchanged() {
    let folder = tempfile::tempdir().unwrap();
    for path in data_files(&["models/irregular"]) {
        let schema = match Release::of_file(&path).unwrap() {
            Release::Ifc2x3 => ifc2x3::Schema::schema(),
            Release::Ifc4 => ifc4::Schema::schema(),
            _ => ifc4x3::Schema::schema(),
        };
        let (model, copy) =
            (ReadOptions::new().open(&path, |_| Ok(schema)).unwrap(), folder.path().join(path.file_name().unwrap()));
        model.save(&copy).unwrap();
        assert!(!model.is_empty() && fs::read(&copy).unwrap() == fs::read(&path).unwrap(), "{}", path.display());
    }
}
