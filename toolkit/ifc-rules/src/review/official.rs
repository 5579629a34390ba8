//! The rules of the official schemas are mostly sound, so they show whether the review raises false alarms.

use ifc_codegen::syntax::parse_declarations;
use ifc_codegen::{Schema, Source};

use crate::mistakes::Mistakes;
use crate::program::Program;
use crate::{RuleCounts, compile};

/// What the review says of a schema, as if a user had written its rules.
fn review(file: &str) -> Vec<String> {
    let path = workspace_tests::data(file);
    let schema = Schema::read(&path).unwrap();
    let mut program = Program::new(step_io::schema::Schema::from_tables(&schema.tables()).unwrap());
    compile::schema(&mut program, &mut RuleCounts::default(), &schema);
    let source = Source::read(&path).unwrap();
    let mut mistakes = Mistakes::default();
    super::declarations(&program, &parse_declarations(&source).unwrap(), &mut mistakes);
    mistakes.placed(&source).collect()
}

#[test]
#[ignore = "needs the reference data"]
fn only_the_slips_of_the_official_schemas_are_found() {
    let slips: [(&str, &[&str]); 3] = [
        ("IFC2X3_TC1", &["IfcServiceLifeFactor is never IfcObject"]),
        ("IFC4", &["did you mean `IfcSweptDiskSolid`?", "did you mean `IfcTransformerType`?"]),
        ("IFC4X3_ADD2", &["did you mean `IfcSweptDiskSolid`?", "did you mean `IfcCurveSegment`?"]),
    ];
    for (schema, expected) in slips {
        let found = review(&format!("schemas/{schema}.exp"));
        assert_eq!(found.len(), expected.len(), "{found:#?}");
        assert!(found.iter().zip(expected).all(|(mistake, words)| mistake.contains(words)), "{found:#?}");
    }
}

/// These were cut from larger schemas, and still name types that were left out.
#[test]
#[ignore = "needs the reference data"]
fn complex_instances_raise_no_alarm() {
    for schema in ["AP203", "AP214E3"] {
        let mut found = review(&format!("schemas/other/{schema}.exp"));
        assert!(!found.is_empty());
        found.retain(|mistake| !mistake.contains("names no entity or type") && !mistake.contains("use EXISTS"));
        assert_eq!(found, [""; 0]);
    }
}
