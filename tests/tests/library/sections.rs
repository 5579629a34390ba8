//! Anchors, references, named data sections and signatures.

use ifc4x3::prelude::*;
use proptest::prelude::*;
use step_io::{ReadOptions, WriteOptions};
use workspace_tests::{id, numbers, seeded};

const LINKED: &str = "ISO-10303-21;
HEADER;
FILE_DESCRIPTION((''),'4;3');
FILE_NAME('','',(''),(''),'','','');
FILE_SCHEMA(('IFC4X3'));
SECTION_LANGUAGE('stone','deu');
ENDSEC;
ANCHOR;
<oak>=#1;
<both>=(#1,#2) {note:'not #3; ENDSEC;'};
<granite>=#3;
<far>=#20;
<picture>=<slab.jpg;v=2#3>;
ENDSEC;
REFERENCE;
#20=<library.ifc#700>;
@21=<library.ifc#density>;
ENDSEC;
DATA('wood',('IFC4X3'));
#1=IFCMATERIAL('Oak',$,$);
#2=IFCMATERIAL('Ash',$,$);
ENDSEC;
DATA('stone',('IFC4X3'));
#3=IFCMATERIAL('Granite',$,$);
#4=IFCMATERIALLAYER(#20,1.,$,$,$,$,$);
ENDSEC;
END-ISO-10303-21;
SIGNATURE;
c2lnbmVk
ENDSEC;
SIGNATURE
dHdpY2U=
ENDSEC;
";

/// [`LINKED`] without its signatures and the lines that start like these.
fn unsigned_without(starts: &[&str]) -> String {
    let lines = LINKED.split_inclusive('\n').take_while(|line| !line.starts_with("SIGNATURE"));
    lines.filter(|line| !starts.iter().any(|start| line.starts_with(start))).collect()
}

fn written(model: &Model, options: &WriteOptions) -> String {
    let mut bytes = Vec::new();
    model.write_to(&mut bytes, options).unwrap();
    String::from_utf8_lossy(&bytes).into_owned()
}

/// Checks the saved text, and that there is one warning with each of these words.
#[track_caller]
fn assert_saves(model: &Model, options: &WriteOptions, text: &str, warned_of: &[&str]) {
    assert_eq!(written(model, options), text);
    let warnings = model.save_warnings("out.ifc", options);
    assert_eq!(warnings.len(), warned_of.len(), "{warnings:?}");
    assert!(warnings.iter().zip(warned_of).all(|(warning, words)| warning.contains(words)), "{warnings:?}");
}

#[test]
fn a_deletion_drops_its_anchors_and_the_signatures_until_it_is_undone() {
    let mut model = Model::from_bytes(LINKED).unwrap();
    let granite = id(&model, 3);
    model.delete([granite]).unwrap();
    let expected = unsigned_without(&["<granite>", "#3="]);
    assert_saves(&model, &WriteOptions::new(), &expected, &["(<granite>)", "signature"]);
    assert_saves(&model, &WriteOptions::new().normalize(true), &expected, &["(<granite>)", "signature"]);
    model.undo();
    assert_saves(&model, &WriteOptions::new(), LINKED, &[]);
}

#[test]
fn normalizing_keeps_all_but_the_signatures() {
    let model = Model::from_bytes(LINKED).unwrap();
    assert_saves(&model, &WriteOptions::new().normalize(true), &unsigned_without(&[]), &["signature"]);
}

#[test]
fn a_sub_model_keeps_what_is_true_of_it() {
    let model = Model::from_bytes(LINKED).unwrap();
    let mut part = model.extract([id(&model, 1), id(&model, 4)]).unwrap();
    let expected = unsigned_without(&["<both>", "<granite>", "#2=", "#3="]);
    assert_saves(&part, &WriteOptions::new(), &expected, &["(<both>, <granite>)", "signature"]);
    let smaller = part.extract([id(&part, 4)]).unwrap();
    assert!(smaller.save_warnings("out.ifc", &WriteOptions::new())[0].contains("(<both>, <granite>, <oak>)"));
    assert_eq!(part.add(IfcMaterial::new("Slate")).unwrap().number(), 22);
}

#[test]
fn a_new_instance_takes_no_number_of_a_reference_or_anchor() {
    for (text, number) in [(LINKED.to_owned(), 22), (LINKED.replace("<far>=#20", "<far>=#50"), 51)] {
        let mut model = Model::from_bytes(text).unwrap();
        model.add(IfcMaterial::new("Slate")).unwrap();
        let end = format!("#{number}=IFCMATERIAL('Slate',$,$);\nENDSEC;\nEND-ISO-10303-21;\n");
        assert!(written(&model, &WriteOptions::new()).ends_with(&end));
    }
}

#[test]
fn a_section_names_the_schema_that_the_header_does() {
    let mut model = Model::from_bytes(LINKED).unwrap();
    let mut header = model.header().clone();
    header.schema_identifiers = vec!["IFC4X3_ADD2".to_owned()];
    model.set_header(header);
    let expected = unsigned_without(&[]).replace("IFC4X3", "IFC4X3_ADD2");
    assert_saves(&model, &WriteOptions::new(), &expected, &["signature"]);
}

#[test]
fn a_signature_before_the_end_marker_is_dropped_too() {
    let unsigned = unsigned_without(&[]);
    let mut model = Model::from_bytes(unsigned.replace("END-ISO", "SIGNATURE\nc2ln\nENDSEC;\nEND-ISO")).unwrap();
    model.add(IfcMaterial::new("Slate")).unwrap();
    let expected = unsigned.replace("ENDSEC;\nEND-ISO", "#22=IFCMATERIAL('Slate',$,$);\nENDSEC;\nEND-ISO");
    assert_saves(&model, &WriteOptions::new(), &expected, &["signature"]);
}

#[test]
fn a_broken_anchor_or_reference_costs_no_record() {
    for (sound, broken) in [
        ("density>;\nENDSEC;", "density>;"),
        ("density>;\nENDSEC;", "density>;\nendsec ;"),
        ("density>;", "density;"),
        ("<granite>=#3;", "<granite>='open;"),
    ] {
        assert_eq!(numbers(&Model::from_bytes(LINKED.replace(sound, broken)).unwrap()), [1, 2, 3, 4], "{broken}");
    }
}

#[test]
fn damaged_sections_open_or_are_refused_and_save_back_unchanged() {
    let byte = prop_oneof![any::<u8>(), proptest::sample::select(b"<>'(),;#@=/* \n9".to_vec())];
    let check = |damage: Vec<(usize, u8)>| {
        let mut bytes = LINKED.as_bytes().to_vec();
        damage.into_iter().for_each(|(at, byte)| bytes[at] = byte);
        if let Ok(mut model) = Model::from_bytes_with(bytes.clone(), &ReadOptions::new().any_schema_name(true)) {
            prop_assert_eq!(&model.to_bytes(), &bytes);
            let some: Vec<InstanceId> = model.instances().map(Instance::id).step_by(2).collect();
            let _ = model.extract(some.clone());
            model.delete_deep(some).unwrap();
            for options in [WriteOptions::new(), WriteOptions::new().normalize(true)] {
                written(&model, &options);
                model.save_warnings("out.ifc", &options);
            }
            model.undo();
            prop_assert_eq!(model.to_bytes(), bytes);
        }
        Ok(())
    };
    seeded(2000).run(&proptest::collection::vec((0..LINKED.len(), byte), 1..6), check).unwrap();
}
