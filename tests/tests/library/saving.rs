use std::fs;

use ifc4x3::prelude::*;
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
fn an_archive_keeps_its_other_files() {
    use std::io::{Read, Write};
    let mut zip = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, text) in [("brick.png", "pixels".to_owned()), ("site/House.IFC", file("IFC4X3", RECORDS))] {
        zip.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(text.as_bytes()).unwrap();
    }
    let mut model = Model::from_bytes(zip.finish().unwrap().into_inner()).unwrap();
    model.add(IfcMaterial::new("Fir")).unwrap();
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out.ifcZIP");
    model.save(&path).unwrap();
    assert_eq!(Model::open(&path).unwrap().to_bytes(), model.to_bytes());
    let mut texture = String::new();
    zip::ZipArchive::new(fs::File::open(&path).unwrap())
        .unwrap()
        .by_name("brick.png")
        .unwrap()
        .read_to_string(&mut texture)
        .unwrap();
    assert_eq!(texture, "pixels");
}

#[cfg(unix)]
#[test]
fn saving_keeps_links_and_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = tempfile::tempdir().unwrap();
    let (real, link) = (folder.path().join("real.ifc"), folder.path().join("link.ifc"));
    fs::write(&real, "old").unwrap();
    fs::set_permissions(&real, fs::Permissions::from_mode(0o640)).unwrap();
    symlink(&real, &link).unwrap();
    Model::new().save(&link).unwrap();
    assert!(link.is_symlink() && Model::open(&real).is_ok());
    assert_eq!(fs::metadata(&real).unwrap().permissions().mode() & 0o777, 0o640);
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
}
