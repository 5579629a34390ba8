use ifc4x3::prelude::*;
use proptest::prelude::*;
use step_io::{DiagnosticKind as Kind, ErrorKind, ReadOptions, WriteOptions};
use workspace_tests::{file, id, model, numbers, rooted_file, seeded};

fn kinds(model: &Model) -> Vec<Kind> {
    model.diagnostics().iter().map(|it| it.kind).collect()
}

fn normalized(model: &Model) -> String {
    let mut bytes = Vec::new();
    model.write_to(&mut bytes, &WriteOptions::new().normalize(true)).unwrap();
    String::from_utf8(bytes).unwrap()
}

#[test]
fn a_bad_value_costs_only_itself() {
    let text = rooted_file("IFC4X3", "#1=IFCWALL(@,'Kept',42,$,#9,$,$,.IGLOO.);\n#2=IFCMATERIAL(#1,$,'Wood');");
    let model = Model::from_bytes(text.clone()).unwrap();
    let (wall, material) = (model.all::<IfcWall>().next().unwrap(), model.all::<IfcMaterial>().next().unwrap());
    assert_eq!(
        (wall.name(), wall.description(), wall.predefined_type(), wall.object_placement()),
        (Some("Kept"), None, None, None)
    );
    assert_eq!(material.category(), Some("Wood"));
    assert_eq!(
        material.name().unwrap_err().to_string(),
        "line 9: #2 IfcMaterial: Name expects IfcLabel, found #1 IfcWall; give it a valid value"
    );
    assert_eq!(kinds(&model), [Kind::WrongType, Kind::DanglingReference, Kind::WrongType, Kind::WrongType]);
    let first = &model.diagnostics()[0];
    assert_eq!((first.line, first.id, first.attribute), (Some(8), Some(1), Some("Description")));
    assert_eq!((first.expected.as_deref(), first.found.as_deref()), (Some("IfcText"), Some("42")));
    assert!(normalized(&model).contains("'Kept',42,$,#9,$,$,.IGLOO.);"));
    let error = Model::from_bytes_with(text, &ReadOptions::new().strict(true)).unwrap_err();
    assert_eq!((error.kind(), error.line()), (ErrorKind::Strict, Some(8)));
}

#[test]
fn a_bad_member_is_passed_over_in_a_set_and_spoils_a_list() {
    let model = model("#1=IFCCARTESIANPOINT((0.,0.));#2=IFCPOLYLINE((#1,#9,#1));#3=IFCGEOMETRICSET((#9,#1,'x',#2));");
    assert!(model.all::<IfcPolyline>().next().unwrap().points().is_err());
    let elements = model.all::<IfcGeometricSet>().next().unwrap().elements().unwrap();
    assert_eq!((elements.len(), elements.get(1).unwrap().instance().unwrap().number()), (2, 2));
    assert!(normalized(&model).contains("#2=IFCPOLYLINE((#1,#9,#1));\n#3=IFCGEOMETRICSET((#9,#1,'x',#2));"));
}

#[test]
fn an_edit_keeps_what_is_not_understood_and_a_new_number_mends_no_dangling_reference() {
    let mut model = model("#1=IFCWALL(@,$,$,$,#2,$,$,.IGLOO.,'extra');");
    let wall = model.all::<IfcWall>().next().unwrap();
    let (id, owned) = (wall.id(), wall.owned().unwrap());
    model.update(id, IfcWall { name: Some("Named".into()), ..owned }).unwrap();
    assert!(model.get(id).unwrap().to_string().ends_with("'Named',$,$,#2,$,$,.IGLOO.,'extra');"));
    assert_eq!(model.add(IfcMaterial::new("New")).unwrap().number(), 3);
    model.edit(id).unwrap().clear_predefined_type().unwrap();
    assert_eq!(model.get(id).unwrap().diagnostics().len(), 2);
}

#[test]
fn broken_text_never_costs_the_next_record() {
    let broken = [
        "#1=IFCMATERIAL('open,$,$);",
        "#1=IFCMATERIAL('a',$,$;",
        "#1=IFCMATERIAL('a',$,$));",
        "#1=IFCMATERIAL('a',,$);",
        "#1=IFCMATERIAL('a',$",
        "#1=IFCMATERIAL('5' 6',$,$);",
        "#1=IFCMATERIAL('a',$,$);\n<<<<<<< HEAD\n#3 IFCWALL",
        "#1=(IFCMATERIAL('a',$,$);",
    ];
    for record in broken {
        let model = model(&format!("{record}\n#2=IFCMATERIAL('Next',$,$);"));
        assert_eq!(numbers(&model), [1, 2], "{record}");
        assert!(kinds(&model).contains(&Kind::Syntax), "{record}");
        assert_eq!(model.by_number(2).unwrap().attribute("Name").as_str(), Some("Next"));
    }
}

#[test]
fn a_repeated_number_counts_once_and_does_not_come_back() {
    let mut model = model("#1=IFCMATERIAL('First',$,$);\n#1=IFCMATERIAL('Later */',$,$);");
    assert_eq!((model.len(), kinds(&model)), (1, vec![Kind::DuplicateId]));
    assert!(normalized(&model).contains("Later"));
    assert_eq!(Model::from_bytes(normalized(&model)).unwrap().diagnostics(), []);
    let first = id(&model, 1);
    model.delete([first]).unwrap();
    assert!(Model::from_bytes(model.to_bytes()).unwrap().is_empty());
}

#[test]
fn a_repeated_fault_is_counted_and_does_not_hide_others() {
    let records: String = (1..=20_000).map(|it| format!("#{it}=IFCMATERIAL(1,$,$);\n")).collect();
    let model = model(&(records + "#0=IFCGNOME();"));
    assert_eq!(model.diagnostic_count(), 20_001);
    assert_eq!(kinds(&model)[19..], [Kind::WrongType, Kind::UnknownEntity, Kind::Omitted]);
    assert_eq!(model.by_number(20_000).unwrap().diagnostics().len(), 1);
}

#[test]
fn raw_bytes_follow_the_named_encoding() {
    let bytes: Vec<u8> =
        file("IFC4X3", "#1=IFCMATERIAL('~',$,$);").bytes().map(|it| if it == b'~' { 0xE4 } else { it }).collect();
    let guessed = Model::from_bytes(bytes.clone()).unwrap();
    let named = Model::from_bytes_with(bytes, &ReadOptions::new().legacy_encoding("windows-1251").unwrap()).unwrap();
    let names =
        [&guessed, &named].map(|model| (model.by_number(1).unwrap().attribute("Name").as_str().unwrap(), kinds(model)));
    assert_eq!(names, [("ä", vec![Kind::Encoding]), ("д", vec![])]);
}

const SAMPLE: &str = r"#1=IFCCARTESIANPOINT((1.5,-2.E-3));#2=IFCPOLYLINE((#1,#1));/* note */#3=IFCMATERIAL('a''b\X2\00E4\X0\',$,$);
#4=IFCPROPERTYSINGLEVALUE('p',$,IFCCOMPLEXNUMBER((1.,2.)),#5);#5=(IFCNAMEDUNIT(*,.MASSUNIT.)IFCSIUNIT($,.GRAM.));
#99999999999=IFCWALL(@,$,$,$,$,$,$,.SHEAR.);#7=IFCRELASSOCIATESMATERIAL(@,$,$,(#99999999999),#3);";

#[test]
fn a_line_break_anywhere_changes_nothing() {
    let text = rooted_file("IFC4X3", SAMPLE);
    let expected = normalized(&Model::from_bytes(text.clone()).unwrap());
    for at in 0..text.len() {
        let model = Model::from_bytes(format!("{}\r\n{}", &text[..at], &text[at..])).unwrap();
        assert_eq!((normalized(&model), model.diagnostics()), (expected.clone(), &[][..]), "at {at}");
    }
}

#[test]
fn a_file_cut_anywhere_says_so_and_can_be_added_to() {
    let text = rooted_file("IFC4X3", SAMPLE);
    for len in text.find("#1=").unwrap()..text.len() - 2 {
        let mut model = Model::from_bytes(&text[..len]).unwrap();
        assert!(kinds(&model).contains(&Kind::Truncated), "at {len}");
        model.add(IfcMaterial::new("Added")).unwrap();
        assert_eq!(numbers(&Model::from_bytes(model.to_bytes()).unwrap()), numbers(&model), "at {len}");
    }
}

#[test]
fn damaged_files_open_or_are_refused_and_save_back_unchanged() {
    let sound = rooted_file("IFC4X3", SAMPLE).into_bytes();
    let byte = prop_oneof![any::<u8>(), proptest::sample::select(b"'\"(),;#=$*./\\ \n019E".to_vec())];
    let check = |damage: Vec<(usize, u8)>| {
        let mut bytes = sound.clone();
        damage.into_iter().for_each(|(at, byte)| bytes[at] = byte);
        if let Ok(mut model) = Model::from_bytes(bytes.clone()) {
            prop_assert_eq!(&model.to_bytes(), &bytes);
            model.write_to(std::io::sink(), &WriteOptions::new().normalize(true)).unwrap();
            let all: Vec<InstanceId> = model.instances().map(Instance::id).collect();
            model.delete_deep(all).unwrap();
            model.undo();
            prop_assert_eq!(model.to_bytes(), bytes);
        }
        Ok(())
    };
    seeded(2000).run(&proptest::collection::vec((0..sound.len(), byte), 1..6), check).unwrap();
}

#[test]
fn a_point_after_an_exponent_is_passed_over() {
    for (text, value) in [("2.5E-2.", 0.025), ("-4E+3.", -4000.0), ("1.e1.0", 10.0)] {
        let model = model(&format!("#1=IFCCARTESIANPOINT(({text},7.));"));
        let point = model.all::<IfcCartesianPoint>().next().unwrap();
        assert_eq!(*point.coordinates().unwrap().first().unwrap(), value);
        assert_eq!(kinds(&model), [Kind::Syntax]);
        assert!(model.diagnostics()[0].message.contains("point after its exponent"));
        assert_eq!(Model::from_bytes(normalized(&model)).unwrap().diagnostics(), []);
    }
    for text in ["1.5.", "1E2.5", "1E.", "1E999."] {
        assert_eq!(kinds(&model(&format!("#1=IFCCARTESIANPOINT(({text},7.));"))), [Kind::WrongType], "{text}");
    }
}

#[test]
fn a_fault_in_the_header_names_its_field() {
    let fault = |sound: &str, broken: &str| {
        let model = Model::from_bytes(file("IFC4X3", "").replace(sound, broken)).unwrap();
        assert_eq!(kinds(&model), [Kind::Header]);
        model.diagnostics()[0].to_string()
    };
    assert_eq!(
        fault("(''),(''),", "(),(),"),
        "line 4: FILE_NAME: author is an empty list (write ('') for none); \
         organization is an empty list (write ('') for none)"
    );
    assert!(fault("'','','');", "'','',$);").contains("FILE_NAME: authorization is unset"));
    assert!(fault("(''),'2;1'", "('')").contains("FILE_DESCRIPTION: implementation_level is missing"));
    assert!(fault("(''),'2;1'", "'view','2;1'").contains("description is no list of strings"));
    assert!(fault("'2;1'", "'2;1',''").contains("3 values for 2 fields"));
    assert!(fault("FILE_NAME(''", "FILE_NAME('it's'").contains("an apostrophe in a string is not doubled"));
}

#[test]
fn a_new_instance_takes_no_number_of_an_unreadable_record() {
    let mut model = model("#1=IFCMATERIAL('Oak',$,$);\n#2=?;");
    assert_eq!(model.add(IfcMaterial::new("Fir")).unwrap().number(), 3);
}
