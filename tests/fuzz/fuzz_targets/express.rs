//! Any bytes are a schema or get a positioned error. A schema's outline has the same tables, which the runtime takes.

#![no_main]

use ifc_codegen::{Schema, Source};

fn parse(bytes: &[u8]) -> Result<Schema, ifc_codegen::Error> {
    Schema::parse([Source::from_bytes("input.exp", bytes)?])
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| match parse(bytes) {
    Err(error) => assert!(error.position().is_some(), "{error}"),
    Ok(schema) => {
        assert_eq!(parse(schema.outline(None).as_bytes()).unwrap().tables(), schema.tables());
        // The runtime never frees a schema, so only a sample goes there.
        if bytes.len().is_multiple_of(16) {
            let loaded = step_io::schema::Schema::from_tables(&schema.tables()).unwrap();
            loaded.entities().iter().for_each(|entity| _ = entity.attributes());
        }
    }
});
