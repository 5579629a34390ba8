use ifc4x3::prelude::*;
use proptest::prelude::*;
use step_io::ifc::Release;
use step_io::{ErrorKind, Header, ReadOptions, WriteOptions};
use workspace_tests::{file, model, seeded};

fn name_of(literal: &str) -> String {
    let model = model(&format!("#1=IFCMATERIAL({literal},$,$);"));
    assert_eq!(model.diagnostics(), []);
    model.all::<IfcMaterial>().next().unwrap().name().unwrap().to_owned()
}

#[test]
fn every_escape_is_decoded() {
    assert_eq!(name_of(r"'it''s a\\b'"), r"it's a\b");
    assert_eq!(name_of(r"'\X\E9\X\0A'"), "é\n");
    assert_eq!(name_of(r"'\X2\03B103B2\X0\ \X4\0001F3E0\X0\ \X2\D83CDFE0\X0\'"), "αβ 🏠 🏠");
    assert_eq!(name_of(r"'\S\d\PE\\S\d\PB\\S\9'"), "äфš");
    assert_eq!(name_of(r"'\S\' and \S\'' and \S\\'"), "§ and § and Ü");
    assert_eq!(name_of("'one\\N\\ li\r\nne'"), "one line");
}

#[test]
fn any_string_survives_write_then_read() {
    let tricky = proptest::collection::vec(
        prop_oneof![Just("\\"), Just("'"), Just("\\S\\"), Just("\\X2\\"), Just(";\n#1="), Just("é"), Just(",")],
        0..8,
    );
    let text = prop_oneof![
        proptest::collection::vec(any::<char>(), 0..40).prop_map(String::from_iter),
        tricky.prop_map(|it| it.concat())
    ];
    let check = |texts: Vec<String>| {
        let mut model = Model::new();
        texts.iter().for_each(|text| _ = model.add(IfcMaterial::new(text)).unwrap());
        let bytes = model.to_bytes();
        prop_assert!(bytes.iter().all(|byte| *byte == b'\n' || (b' '..=b'~').contains(byte)));
        let model = Model::from_bytes(bytes).unwrap();
        prop_assert_eq!(model.diagnostics(), []);
        prop_assert_eq!(model.all::<IfcMaterial>().map(|it| it.name().unwrap()).collect::<Vec<_>>(), texts);
        Ok(())
    };
    seeded(200).run(&proptest::collection::vec(text, 1..20), check).unwrap();
}

#[test]
fn any_finite_real_survives_write_then_read() {
    let real = prop_oneof![
        any::<u64>().prop_map(f64::from_bits).prop_filter("finite", |it| it.is_finite()),
        (any::<i64>(), 0..64, 0..20).prop_map(|(digits, shift, places)| (digits >> shift) as f64 / 10f64.powi(places)),
        prop_oneof![Just(-0.0), Just(f64::MAX), Just(5e-324), Just(1e15), Just(1e16), Just(1e-4), Just(1e-5)],
    ];
    let check = |reals: Vec<f64>| {
        let mut model = Model::new();
        reals.iter().for_each(|&real| _ = model.add(IfcCartesianPoint::new([real])).unwrap());
        let text = String::from_utf8(model.to_bytes()).unwrap();
        prop_assert!(
            text.lines().filter(|line| line.starts_with('#')).all(|line| line.contains('.') && !line.contains('e'))
        );
        let model = Model::from_bytes(text).unwrap();
        let read = model.all::<IfcCartesianPoint>().map(|it| it.coordinates().unwrap().first().unwrap().to_bits());
        prop_assert!(read.eq(reals.iter().map(|real| real.to_bits())));
        Ok(())
    };
    seeded(200).run(&proptest::collection::vec(real, 1..100), check).unwrap();
}

#[test]
fn any_decimal_spelling_reads_as_the_standard_library_reads_it() {
    let check = |text: String| {
        let model = model(&format!("#1=IFCCARTESIANPOINT(({text},0.));"));
        let read = model.all::<IfcCartesianPoint>().next().unwrap().coordinates().unwrap().first().unwrap();
        prop_assert_eq!(read.to_bits(), text.parse::<f64>().unwrap().to_bits());
        Ok(())
    };
    seeded(2000).run(&"-?[0-9]{1,12}\\.[0-9]{0,20}(E-?[0-9]{1,2})?", check).unwrap();
}

#[test]
fn long_and_wide_values_survive() {
    let (text, count) = ("long ü ".repeat(20_000), 70_000);
    let mut model = Model::new();
    model.add(IfcMaterial::new(&text)).unwrap();
    model.add(IfcCartesianPointList2D::new((0..count).map(|it| [f64::from(it), 0.5]))).unwrap();
    let bits: Binary = [true, false, true, true, false].into_iter().collect();
    for value in [IfcValue::from(IfcInteger(i64::MIN)), IfcBinary(bits.clone()).into()] {
        model.add(IfcPropertySingleValue { nominal_value: Some(value), ..IfcPropertySingleValue::new("") }).unwrap();
    }
    for model in [&Model::from_bytes(model.to_bytes()).unwrap(), &model] {
        assert_eq!(model.all::<IfcMaterial>().next().unwrap().name().unwrap(), text);
        let points = model.all::<IfcCartesianPointList2D>().next().unwrap().coord_list().unwrap();
        assert_eq!((points.len(), *points.get(69_999).unwrap().first().unwrap()), (70_000, 69_999.0));
        let values: Vec<_> = model.all::<IfcPropertySingleValue>().map(|it| it.nominal_value().unwrap()).collect();
        assert_eq!(values, [IfcValueRef::IfcInteger(IfcInteger(i64::MIN)), IfcValueRef::IfcBinary(bits.view())]);
    }
    assert_eq!((bits.to_string(), bits.view().to_bytes()), ("10110".to_owned(), vec![22]));
}

#[test]
fn files_that_are_no_model_get_a_clear_error() {
    let folder = tempfile::tempdir().unwrap();
    let cases: [(&str, Option<&[u8]>, _, &str); 6] = [
        ("missing.ifc", None, ErrorKind::Io, "check the path"),
        ("empty.ifc", Some(b""), ErrorKind::NotStep, "empty"),
        ("page.ifc", Some(b"<html>"), ErrorKind::NotStep, "XML"),
        ("noise.ifc", Some(&[0x89, b'P', b'N', b'G']), ErrorKind::NotStep, "ISO-10303-21"),
        ("cut.ifc", Some(b"ISO-10303-21;HEADER;FILE_NAME('a"), ErrorKind::NotStep, "inside its header"),
        ("cut.ifczip", Some(b"PK\x03\x04rest"), ErrorKind::NotStep, "unzip"),
    ];
    for (name, bytes, kind, words) in cases {
        let path = folder.path().join(name);
        bytes.inspect(|bytes| std::fs::write(&path, bytes).unwrap());
        for error in [Model::open(&path).unwrap_err(), Header::read(&path).unwrap_err()] {
            assert!(
                error.kind() == kind && error.to_string().contains(name) && error.to_string().contains(words),
                "{error}"
            );
        }
    }
}

#[test]
fn another_release_names_its_crate() {
    let error = Model::from_bytes(file("IFC2X3", "")).unwrap_err();
    assert_eq!(
        error.to_string(),
        "line 5: the file's schema is IFC2X3, not IFC4X3_ADD2; open it with the `ifc2x3` crate"
    );
    let forced = Model::from_bytes_with(file("IFC2X3", ""), &ReadOptions::new().any_schema_name(true)).unwrap();
    assert_eq!(forced.diagnostics().len(), 1);
    assert_eq!(Model::from_bytes(file("IFC4X3_RC4", "")).unwrap().diagnostics().len(), 1);
    assert_eq!(Model::from_bytes(file("ifc4x3", "")).unwrap().diagnostics(), []);
    assert!(Model::try_from(ifc4::Model::new().into_untyped()).is_err());
}

#[test]
fn the_release_is_read_from_the_header_alone() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["model.ifc", "model.ifczip"] {
        ifc4::Model::new().save(folder.path().join(name)).unwrap();
        assert_eq!(Release::of_file(folder.path().join(name)).unwrap(), Release::Ifc4);
    }
    let long_header = file("IFC2X3", "").replace("FILE_SCHEMA", &format!("/*{}*/FILE_SCHEMA", " ".repeat(100_000)));
    std::fs::write(folder.path().join("long.ifc"), long_header).unwrap();
    assert_eq!(Release::of_file(folder.path().join("long.ifc")).unwrap(), Release::Ifc2x3);
}

#[test]
fn limits_refuse_clearly() {
    let deep = format!("#1=IFCPOLYLINE({});", "(".repeat(100_000));
    let error = Model::from_bytes(file("IFC4X3", &deep)).unwrap_err();
    assert_eq!((error.kind(), error.line()), (ErrorKind::Limit, Some(8)));

    let (folder, small) = (tempfile::tempdir().unwrap(), ReadOptions::new().size_limit(10_000));
    let large = model(&format!("/*{}*/", " ".repeat(100_000)));
    for name in ["large.ifc", "large.ifczip"] {
        large.save(folder.path().join(name)).unwrap();
        assert_eq!(Model::open_with(folder.path().join(name), &small).unwrap_err().kind(), ErrorKind::Limit);
    }
    let names: String = (0..31_000).map(|it| format!("#{it}=A{it}();\n")).collect();
    assert_eq!(Model::from_bytes(file("IFC4X3", &names)).unwrap_err().kind(), ErrorKind::Limit);
}

/// Text that looks like records inside strings and comments falls on chunk boundaries here.
#[test]
fn the_result_does_not_depend_on_threads() {
    let decoy = "a;\n#7=IFCMATERIAL($,$,$);\n".repeat(15_000);
    let mut records = String::new();
    for block in 0..3 {
        records += &format!("#{}=IFCMATERIAL('{decoy}',$,$);\n/*{decoy}*/\n", 100_000 + block);
        for number in (1..6_000).map(|it| it + block * 6_000) {
            records += &match number % 5 {
                0 => format!("#{number}=IFCPOLYLINE((#{},#{}));\n", number - 4, number + 1),
                1 => format!("#{number}=IFCCARTESIANPOINT((1.,{number}.));\n"),
                2 => format!("#{number}=UNKNOWN{}(#1,'x')\n", number % 7),
                3 => format!("#{number}=IFCMATERIAL('it's',$,$);\n"),
                _ => format!("#{number}=(IFCNAMEDUNIT(*,.MASSUNIT.)IFCSIUNIT($,.GRAM.));\n"),
            };
        }
    }
    let read = |threads| {
        let model = Model::from_bytes_with(file("IFC4X3", &records), &ReadOptions::new().threads(threads)).unwrap();
        let mut text = Vec::new();
        model.write_to(&mut text, &WriteOptions::new().normalize(true)).unwrap();
        let uses: Vec<_> =
            model.instances().map(|it| it.uses().map(|it| it.instance.number()).collect::<Vec<_>>()).collect();
        (model.len(), model.diagnostics().to_vec(), text, uses)
    };
    let alone = read(1);
    assert_eq!(alone.0, 18_000);
    assert!([2, 3, 8].into_iter().all(|threads| read(threads) == alone));
}
