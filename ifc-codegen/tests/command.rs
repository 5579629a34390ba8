//! Runs the `ifc-codegen` command as a user does.

#![cfg(feature = "cli")]

use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::{Value, json};

fn run(folder: &Path, arguments: &str) -> Result<String, String> {
    let output = Command::new(env!("CARGO_BIN_EXE_ifc-codegen"))
        .current_dir(folder)
        .args(arguments.split(' '))
        .output()
        .unwrap();
    match output.status.code() {
        Some(0) => Ok(String::from_utf8(output.stdout).unwrap()),
        Some(2) => Err(String::from_utf8(output.stderr).unwrap()),
        _ => panic!("{output:?}"),
    }
}

fn folder(files: &[(&str, &[u8])]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, bytes)| fs::write(folder.path().join(name), bytes).unwrap());
    folder
}

#[test]
fn an_outline_generates_the_same_rust_and_holds_no_rule() {
    let folder = folder(&[("garden.exp", include_bytes!("garden.exp"))]);
    let counts: Value = run(folder.path(), "inspect garden.exp --json").unwrap().parse().unwrap();
    assert_eq!(
        counts,
        json!({ "schema": "garden", "entities": 16, "defined_types": 7, "enumerations": 3, "selects": 4, "functions": 1, "rules": 1 })
    );
    let outline = run(folder.path(), "outline garden.exp").unwrap();
    assert!(!["WHERE", "QUERY", "FUNCTION", "nests"].iter().any(|word| outline.contains(word)));
    fs::write(folder.path().join("outline.exp"), outline).unwrap();
    run(folder.path(), "generate outline.exp -o out.rs").unwrap();
    assert_eq!(
        run(folder.path(), "generate garden.exp").unwrap(),
        fs::read_to_string(folder.path().join("out.rs")).unwrap()
    );
}

#[test]
fn latin_1_and_several_files_are_read() {
    let folder = folder(&[
        ("a.exp", b"SCHEMA a; -- Gr\xF6\xDFe\r USE FROM b; CONSTANT c: STRING := '\xE4'; END_CONSTANT; END_SCHEMA;"),
        ("b.exp", b"SCHEMA b; ENTITY e; END_ENTITY; END_SCHEMA;"),
    ]);
    assert!(run(folder.path(), "inspect a.exp").unwrap_err().contains("a.exp:2:11: unknown schema `b`"));
    let rust = run(folder.path(), "generate a.exp --include b.exp").unwrap();
    assert!(rust.contains("pub const C: &str = \"ä\";") && rust.contains("pub struct E "));
}

#[test]
fn diff_says_what_each_change_breaks() {
    let old = b"SCHEMA s; TYPE k = ENUMERATION OF (x, y); END_TYPE; TYPE t = STRING(9); END_TYPE; TYPE u = SELECT (b); END_TYPE;
        ENTITY a; p: REAL; q: OPTIONAL REAL; r: b; END_ENTITY; ENTITY b SUBTYPE OF (a); END_ENTITY; ENTITY gone; END_ENTITY;
        ENTITY c; m, n: REAL; END_ENTITY; END_SCHEMA;";
    let new = b"SCHEMA s; TYPE k = ENUMERATION OF (x, z); END_TYPE; TYPE t = STRING; END_TYPE; TYPE u = SELECT (a); END_TYPE;
        ENTITY a; p: OPTIONAL REAL; q: REAL; r: a; s: OPTIONAL t; END_ENTITY; ENTITY b SUBTYPE OF (a); END_ENTITY; ENTITY top; END_ENTITY;
        ENTITY c SUBTYPE OF (top); n, m: REAL; END_ENTITY; END_SCHEMA;";
    let folder = folder(&[("old.exp", old), ("new.exp", new)]);
    let expected = "\
Added: 1
  entity       top
Removed: 1
  entity       gone  [breaks code and files]
Changed: 5
  entity       a
                 ~ attribute p became optional  [breaks code]
                 ~ attribute q became required  [breaks code and files]
                 ~ attribute r: b became a  [breaks code]
                 + attribute s: OPTIONAL t  [breaks files]
  entity       c
                 supertypes () became (top)
                 ~ order of attributes is now n, m  [breaks code and files]
  enumeration  k
                 + item z
                 - item y  [breaks code and files]
  defined type t
                 ~ type: STRING(9) became STRING
  select       u
                 + member a
                 - member b  [breaks code]
";
    assert_eq!(run(folder.path(), "diff old.exp new.exp").unwrap(), expected);
    let report: Value = run(folder.path(), "diff old.exp new.exp --json").unwrap().parse().unwrap();
    assert_eq!((&report["added"][0]["name"], &report["removed"][0]["breaks_files"]), (&json!("top"), &json!(true)));
    assert_eq!(report["changed"][3]["breaks_code"], false);
}

#[test]
fn new_overwrites_nothing_and_checks_its_runtime() {
    let folder = folder(&[("s.exp", b"SCHEMA s; END_SCHEMA;")]);
    assert!(run(folder.path(), "new s.exp . --runtime file:///repository").unwrap_err().contains("not empty"));
    assert!(run(folder.path(), "new s.exp out --runtime nowhere").unwrap_err().contains("--runtime"));
    assert!(run(folder.path(), "new s.exp 4x4 --runtime file:///repository").unwrap_err().contains("--name"));
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    run(folder.path(), "new s.exp out --runtime file:///repository").unwrap();
    assert!(
        fs::read_to_string(folder.path().join("out/Cargo.toml"))
            .unwrap()
            .contains(r#"step-io = { git = "file:///repository" }"#)
    );
}
