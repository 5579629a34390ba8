//! Any bytes are an outline of sets or get a positioned error. An outline prints as it was read, and gives valid Rust.

#![no_main]

use std::sync::LazyLock;

use ifc_codegen::sets::Sets;
use ifc_codegen::{Schema, Source};

static SCHEMA: LazyLock<Schema> = LazyLock::new(|| {
    let text = b"SCHEMA s; TYPE T = REAL; END_TYPE; ENTITY E; END_ENTITY; END_SCHEMA;";
    Schema::parse([Source::from_bytes("s.exp", text).unwrap()]).unwrap()
});

fn parse(bytes: &[u8]) -> Result<Sets, ifc_codegen::Error> {
    Sets::parse(&Source::from_bytes("input.sets", bytes)?)
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| match parse(bytes) {
    Err(error) => assert!(error.position().is_some(), "{error}"),
    Ok(sets) => {
        assert_eq!(parse(sets.to_string().as_bytes()).unwrap(), sets);
        sets.to_rust(&SCHEMA, "super::generated").unwrap();
    }
});
