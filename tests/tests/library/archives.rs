//! ifcZIP: which file is the model, and what becomes of the others.

use std::fs;
use std::io::{Cursor, Read, Write};

use ifc4x3::prelude::*;
use step_io::{Header, WriteOptions};
use workspace_tests::{file, id, rooted_file};
use zip::write::SimpleFileOptions;
use zip::{ZipArchive, ZipWriter};

fn house() -> String {
    rooted_file("IFC4X3", "#1=IFCWALL(@,$,$,$,$,$,$,$);\n#2=IFCSLAB(@,$,$,$,$,$,$,$);")
}

/// Written as a stream, so each file's sizes follow its data.
fn zipped(files: &[(&str, &str)]) -> Vec<u8> {
    let mut zip = ZipWriter::new_stream(Vec::new());
    zip.set_comment("issued for review");
    for (name, text) in files {
        zip.start_file(name, SimpleFileOptions::default()).unwrap();
        zip.write_all(text.as_bytes()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

fn saved(model: &Model) -> Vec<u8> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out.ifcZIP");
    model.save(&path).unwrap();
    assert_eq!(Model::open(&path).unwrap().to_bytes(), model.to_bytes());
    fs::read(path).unwrap()
}

fn content(archive: &[u8], index: usize) -> String {
    let mut text = String::new();
    ZipArchive::new(Cursor::new(archive)).unwrap().by_index(index).unwrap().read_to_string(&mut text).unwrap();
    text
}

#[test]
fn an_archive_keeps_its_other_files() {
    let original = zipped(&[("brick.png", "pixels"), ("site/House.IFC", &house()), ("notes.txt", "words")]);
    let mut model = Model::from_bytes(original.clone()).unwrap();
    assert_eq!(saved(&model), original);
    let part = model.extract([id(&model, 1)]).unwrap();
    let part_of_part = part.extract([id(&part, 1)]).unwrap();
    model.add(IfcMaterial::new("Fir")).unwrap();
    for model in [model, part, part_of_part] {
        let bytes = saved(&model);
        let archive = ZipArchive::new(Cursor::new(&bytes)).unwrap();
        assert_eq!(archive.file_names().collect::<Vec<_>>(), ["site/House.IFC", "brick.png", "notes.txt"]);
        assert_eq!(archive.comment(), b"issued for review");
        assert_eq!([content(&bytes, 1), content(&bytes, 2)], ["pixels", "words"]);
    }
}

#[test]
fn saving_unzipped_warns_of_the_other_files() {
    let options = WriteOptions::new();
    let model = Model::from_bytes(zipped(&[("house.ifc", &house()), ("maps/", ""), ("maps/oak.jpg", "")])).unwrap();
    for model in [&model.extract([id(&model, 1)]).unwrap(), &model] {
        assert_eq!(
            model.save_warnings("out.ifc", &options),
            ["the archive's other files are left out (maps/oak.jpg); save as .ifczip to keep them"]
        );
        assert!(model.save_warnings("out.ifczip", &options).is_empty());
    }
    let alone = Model::from_bytes(zipped(&[("house.ifc", &house()), ("__MACOSX/._house.ifc", "")])).unwrap();
    assert!(alone.save_warnings("out.ifc", &options).is_empty());
}

#[test]
fn names_keep_their_bytes_in_any_encoding() {
    let places = |bytes: &[u8], wanted: &[u8]| -> Vec<usize> {
        (0..bytes.len()).filter(|&at| bytes[at..].starts_with(wanted)).collect()
    };
    // UTF-8 that is not declared, Shift JIS and code page 437.
    for letters in ["ö".as_bytes(), b"\x96\xD8", b"\x94\x81"] {
        let mut original = zipped(&[("name-??.ifc", &house()), ("name-??.png", "pixels")]);
        for at in places(&original, b"name-??") {
            original[at + 5..at + 7].copy_from_slice(letters);
        }
        let mut model = Model::from_bytes(original.clone()).unwrap();
        let slab = id(&model, 2);
        model.delete([slab]).unwrap();
        let bytes = saved(&model);
        // Each name stands before its file and in the directory.
        assert_eq!(places(&bytes, &[b"name-", letters, b"."].concat()).len(), 4);
        let [before, after] = [&original, &bytes].map(|bytes| ZipArchive::new(Cursor::new(bytes)).unwrap());
        assert!(before.file_names().eq(after.file_names()));
        assert_eq!(content(&bytes, 1), "pixels");
    }
}

#[test]
fn the_model_is_the_one_in_the_main_folder() {
    let linked = file("IFC2X3", "");
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("in.ifczip");
    for [other, main] in [
        ["attached/old.ifc", "house.ifc"],
        ["attached\\old.ifc", "./house.ifc"],
        ["job/attached/old.ifc", "job/house.ifc"],
        ["._house.ifc", "house.ifc"],
        ["job/__MACOSX/house.ifc", "job/model/house.ifc"],
    ] {
        fs::write(&path, zipped(&[(other, &linked), (main, &house())])).unwrap();
        assert_eq!(Model::open(&path).unwrap().len(), 2, "{other}");
        assert_eq!(Header::read(&path).unwrap().schema_name(), Some("IFC4X3"));
    }
}
