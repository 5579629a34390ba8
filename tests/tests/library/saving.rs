use std::fs;

use ifc4x3::prelude::*;
use step_io::ErrorKind;
use workspace_tests::{file, id};

const RECORDS: &str =
    "#1= IFCMATERIAL( 'Oak', $, $ ); /* kept */\n  #2=IFCMATERIAL('Ash',$,$);\n#3=IFCCARTESIANPOINT((1.000,2.E0));";

#[test]
fn edits_change_only_their_own_lines() {
    for newline in ["\n", "\r\n", "\r"] {
        let text = file("IFC4X3", RECORDS).replace('\n', newline);
        let mut model = Model::from_bytes(text.clone()).unwrap();
        let (oak, ash) = (id(&model, 1), id(&model, 2));
        model.instance_mut(oak).unwrap().set("Name", "Elm").unwrap();
        let text = text.replace("#1= IFCMATERIAL( 'Oak', $, $ );", "#1=IFCMATERIAL('Elm',$,$);");
        assert_eq!(model.to_bytes(), text.as_bytes());
        model.delete([ash]).unwrap();
        model.add(IfcMaterial::new("Fir")).unwrap();
        let mut header = model.header().clone();
        header.name = "new".into();
        model.set_header(header);
        let text = text
            .replace(&format!("  #2=IFCMATERIAL('Ash',$,$);{newline}"), "")
            .replace("E0));", &format!("E0));{newline}#4=IFCMATERIAL('Fir',$,$);"))
            .replace("FILE_NAME(''", "FILE_NAME('new'");
        assert_eq!(String::from_utf8(model.to_bytes()).unwrap(), text);
    }
}

#[test]
fn a_wide_encoding_stays_through_an_edit() {
    let wide = |text: &str| format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<u8>>();
    let mut model = Model::from_bytes(wide(&file("IFC4X3", RECORDS))).unwrap();
    let ash = id(&model, 2);
    model.instance_mut(ash).unwrap().set("Name", "Elm").unwrap();
    assert_eq!(model.to_bytes(), wide(&file("IFC4X3", RECORDS).replace("Ash", "Elm")));
}

#[test]
fn a_name_that_promises_another_format_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["out.ifcXML", "out.ifcxml.zip", "out.json", "out.glb", "out.ifc.gz", "out.gzip"] {
        let error = Model::new().save(folder.path().join(name)).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Unsupported);
        assert!(error.to_string().contains(name) && error.to_string().contains("name the file .ifc"), "{error}");
    }
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 0);
    for name in ["out", "out.stp", "out.ifc.bak", "xml.ifc", "out.ifc.zip"] {
        Model::new().save(folder.path().join(name)).unwrap();
    }
}
