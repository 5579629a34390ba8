//! Any bytes open or are refused. What opens saves back unchanged, and can be asked, cut and emptied.

#![no_main]

use std::sync::LazyLock;

use step_io::schema::Schema;
use step_io::{Instance, InstanceId, ReadOptions, WriteOptions};

// From the outline at run time, so that the fuzzer instruments no generated code.
static SCHEMA: LazyLock<&Schema> = LazyLock::new(|| {
    let outline = include_bytes!("../../../ifc4x3/schema/IFC4X3_ADD2.outline.exp");
    let schema = ifc_codegen::Schema::parse([ifc_codegen::Source::from_bytes("outline", outline).unwrap()]).unwrap();
    Schema::from_tables(&schema.tables()).unwrap()
});

/// An input is also tried in each of these places, where mutation alone would seldom get.
const FRAMES: [[&str; 2]; 3] = [
    ["ISO-10303-21;HEADER;ENDSEC;ANCHOR;", "ENDSEC;DATA;#1=IFCWALL();#2=IFCSLAB();ENDSEC;END-ISO-10303-21;"],
    ["ISO-10303-21;HEADER;ENDSEC;REFERENCE;", "ENDSEC;DATA('a',('IFC4'));#1=IFCWALL(#3);ENDSEC;DATA;#2=IFCSLAB();"],
    ["ISO-10303-21;HEADER;ENDSEC;DATA;#1=IFCWALL();#2=IFCSLAB();ENDSEC;END-ISO-10303-21;SIGNATURE", "ENDSEC;"],
];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    exercise(bytes);
    for [before, after] in FRAMES {
        exercise(&[before.as_bytes(), bytes, after.as_bytes()].concat());
    }
});

fn exercise(bytes: &[u8]) {
    let options = ReadOptions::new().any_schema_name(true).size_limit(1 << 20).threads(1);
    let Ok(mut model) = options.read(bytes, |_| Ok(*SCHEMA)) else { return };
    let saved = model.to_bytes();
    assert!(saved == bytes || bytes.starts_with(b"PK"));
    let mut normalized = Vec::new();
    model.write_to(&mut normalized, &WriteOptions::new().normalize(true)).unwrap();
    let _ = options.read(normalized, |_| Ok(*SCHEMA));

    let units = model.units();
    for (_, object) in model.spatial_tree() {
        let _ = (object.world_placement(), object.materials(), object.container());
        object
            .property_sets()
            .iter()
            .flat_map(|set| &set.properties)
            .for_each(|property| _ = property.si_value(&units));
    }
    let all: Vec<InstanceId> = model.instances().map(Instance::id).collect();
    let some = || all.iter().copied().skip(1).step_by(3);
    if let Ok(part) = model.extract(some()) {
        model.diff(&part);
    }
    if model.delete_deep(some()).is_ok() {
        assert!(model.instances().flat_map(Instance::references).all(|used| model.instance(used.id()).is_ok()));
        model.to_bytes();
        model.save_warnings("out.ifc", &WriteOptions::new());
        model.undo();
    }
    assert!(model.to_bytes() == saved);
}
