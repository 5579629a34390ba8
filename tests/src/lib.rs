//! Small models and paths for the tests of the workspace.

pub mod buildings;
pub mod service;
pub mod set_tables;

use std::path::{Path, PathBuf};
use std::process::Command;

/// The text of a file with these records. The first of them is on line 8.
pub fn file(schema: &str, records: &str) -> String {
    format!(
        "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION((''),'2;1');\nFILE_NAME('','2020-01-01T00:00:00',(''),(''),'','','');\n\
         FILE_SCHEMA(('{schema}'));\nENDSEC;\nDATA;\n{}\nENDSEC;\nEND-ISO-10303-21;\n",
        records.trim()
    )
}

/// Like [`file()`], with `@` standing for a fresh GlobalId and an unset owner history.
pub fn rooted_file(schema: &str, records: &str) -> String {
    let mut parts = records.split('@');
    let first = parts.next().unwrap_or_default().to_owned();
    file(schema, &parts.zip(1..).fold(first, |text, (part, number)| format!("{text}'{number:022}',${part}")))
}

/// An IFC4X3 model of the records of [`rooted_file`].
pub fn model(records: &str) -> ifc4x3::Model {
    ifc4x3::Model::from_bytes(rooted_file("IFC4X3_ADD2", records)).expect("the records are readable")
}

/// A schema made at run time from EXPRESS text.
pub fn schema(express: &str) -> &'static step_io::schema::Schema {
    let source = ifc_codegen::Source::from_bytes("test.exp", express.as_bytes());
    let schema = source.and_then(|source| ifc_codegen::Schema::parse([source])).expect("the schema is sound");
    step_io::schema::Schema::from_tables(&schema.tables()).expect("its tables are readable")
}

/// The id of the instance `#number`.
pub fn id(model: &step_io::Model, number: u64) -> step_io::InstanceId {
    model.by_number(number).unwrap_or_else(|| panic!("there is no #{number}")).id()
}

/// The numbers of all instances.
pub fn numbers(model: &step_io::Model) -> Vec<u64> {
    model.instances().map(step_io::Instance::number).collect()
}

/// The root of the repository.
pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("the package is inside the workspace")
}

/// A file or folder of the reference data, which must exist.
pub fn data(path: &str) -> PathBuf {
    let path = root().join(std::env::var_os("IFC_TEST_DATA").unwrap_or("../shared".into())).join(path);
    assert!(path.exists(), "{} is missing; point IFC_TEST_DATA at the reference data", path.display());
    path
}

/// The files in folders of the reference data, sorted.
pub fn data_files(folders: &[&str]) -> Vec<PathBuf> {
    let entries = folders.iter().flat_map(|folder| std::fs::read_dir(data(folder)).expect("it is a folder"));
    let mut files: Vec<PathBuf> =
        entries.map(|entry| entry.expect("it can be listed").path()).filter(|it| it.is_file()).collect();
    assert!(!files.is_empty(), "{folders:?} hold no file");
    files.sort();
    files
}

/// Runs a command that must succeed, and gives its standard output.
pub fn run(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|cause| panic!("cannot start {command:?}: {cause}"));
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    assert!(output.status.success(), "{command:?} failed:\n{out}\n{err}");
    out
}

/// A seeded runner of property tests.
pub fn seeded(cases: u32) -> proptest::test_runner::TestRunner {
    use proptest::test_runner::{Config, RngSeed, TestRunner};
    TestRunner::new(Config { cases, rng_seed: RngSeed::Fixed(10303), failure_persistence: None, ..Config::default() })
}
