use ifc_rules::{FindingKind, Rules};
use step_io::Model;
use step_io::ifc::Release;
use step_io::schema::Schema;
use workspace_tests::{data, data_files};

/// Counts by the layout of the official text, without the parser: a labelled line in a WHERE or DERIVE section.
fn count_in_text(text: &str) -> [usize; 4] {
    let (mut counts, mut section, mut in_algorithm) = ([0; 4], "", false);
    for line in text.lines() {
        match line.split_whitespace().next().unwrap_or_default() {
            "RULE" => (counts[1], in_algorithm) = (counts[1] + 1, true),
            "FUNCTION" => (counts[2], in_algorithm) = (counts[2] + 1, true),
            "END_RULE;" | "END_FUNCTION;" => (section, in_algorithm) = ("", false),
            word @ ("WHERE" | "DERIVE" | "INVERSE" | "UNIQUE" | "END_ENTITY;" | "END_TYPE;") => section = word,
            _ if in_algorithm || line.split_whitespace().nth(1) != Some(":") => {}
            _ if section == "WHERE" => counts[0] += 1,
            _ if section == "DERIVE" => counts[3] += 1,
            _ => {}
        }
    }
    counts
}

#[test]
#[ignore = "needs the reference data"]
fn every_rule_function_and_derived_attribute_compiles() {
    for path in data_files(&["schemas"]) {
        let (rules, expected) = (Rules::open(&path).unwrap(), count_in_text(&std::fs::read_to_string(&path).unwrap()));
        let counts = rules.counts();
        println!("{}: {counts:?}", path.display());
        assert_eq!([counts.where_rules, counts.global_rules, counts.functions, counts.derived_attributes], expected);
        assert_eq!(counts.mistakes, [""; 0]);
    }
}

fn assert_evaluated(schema: &str, models: &[std::path::PathBuf]) {
    let schema = ifc_codegen::Schema::read(data(schema)).unwrap();
    let (rules, tables) = (Rules::compile(&schema).unwrap(), Schema::from_tables(&schema.tables()).unwrap());
    assert!(!models.is_empty());
    for path in models {
        let findings = rules.validate(&Model::open(path, tables).unwrap()).unwrap();
        assert_eq!(findings.iter().find(|it| it.kind == FindingKind::Error), None, "{}", path.display());
    }
}

#[test]
#[ignore = "needs the reference data"]
fn every_rule_can_be_evaluated_on_real_models() {
    for (release, schema) in
        [(Release::Ifc2x3, "IFC2X3_TC1"), (Release::Ifc4, "IFC4"), (Release::Ifc4x3, "IFC4X3_ADD2")]
    {
        let mut models = data_files(&["models/buildings", "models/ifc4x3"]);
        models.retain(|path| Release::of_file(path).unwrap() == release);
        assert_evaluated(&format!("schemas/{schema}.exp"), &models);
    }
}
