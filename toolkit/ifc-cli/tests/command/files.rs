//! Where output goes, what it leaves out, and that a model's text stays text in it.

use std::fs;

use ifc_alignment::Builder;

use crate::Folder;

fn has_raw_control(output: &str) -> bool {
    output.contains(|character: char| character.is_control() && character != '\n')
}

/// A model with one wall, which has one property with this value.
fn with_label(step_text: &str) -> Folder {
    Folder::with(&format!(
        "#1=IFCWALL(@,'Wall',$,$,$,$,$,$);#2=IFCPROPERTYSINGLEVALUE('Note',$,IFCLABEL('{step_text}'),$);
        #3=IFCPROPERTYSET(@,'Set',$,(#2));#4=IFCRELDEFINESBYPROPERTIES(@,$,$,(#1),#3);"
    ))
}

#[test]
fn control_characters_reach_no_terminal() {
    let folder = with_label(r"\X\1B[2J\X\9B2J\X\7F\X\0D\X\E4");
    for arguments in ["dump model.ifc", "properties model.ifc --json", "properties model.ifc --csv"] {
        assert!(!has_raw_control(&folder.text(arguments)), "{arguments}");
    }
    let dumped = folder.json("dump model.ifc --type IfcProperty");
    assert_eq!(dumped["attributes"]["NominalValue"]["value"], "\x1B[2J\u{9B}2J\x7F\rä");
}

#[test]
fn no_part_of_a_cell_is_a_formula() {
    for (text, cell) in [
        ("a;=2*3;", r#""a;'=2*3;""#),
        (r#"a; "@SUM(1)"#, r#""a;' ""@SUM(1)""#),
        (r"a\X\09+2", r"a\t+2"),
        (r"a\X\0A-2*3", "\"a\n'-2*3\""),
        ("1.5; -2.5", r#""1.5; -2.5""#),
    ] {
        let rows = with_label(&text.replace('@', r"\X\40")).text("properties model.ifc --csv");
        assert!(rows.contains(&format!(",Note,{cell},")), "{rows}");
    }
}

#[test]
fn the_name_of_an_alignment_stays_text() {
    let folder = Folder::with("");
    let mut model = ifc4x3::Model::new();
    Builder::new("\u{9B}2J;=2*3", [0.0, 0.0], 0.0).line(4.0).add_to(&mut model).unwrap();
    model.save(folder.path("road.ifc")).unwrap();
    for arguments in ["alignment sample road.ifc --at 1", "alignment locate road.ifc --point 1,1"] {
        assert!(folder.text(arguments).contains("\n\"\\u{9b}2J;'=2*3\","), "{arguments}");
    }
}

#[test]
fn a_product_far_down_a_chain_of_placements_is_not_passed_over() {
    let chain: String = (11..3_000).map(|number| format!("#{number}=IFCLOCALPLACEMENT(#{},$);", number - 1)).collect();
    let products = "#1=IFCSIGN(@,$,$,$,#2999,$,$,$);#2=IFCSIGN(@,$,$,$,#3,$,$,$);#3=IFCLOCALPLACEMENT(#3,$);";
    let records = format!("{products}#10=IFCLINEARPLACEMENT($,$,$);{chain}");
    let folder = Folder::with("");
    folder.write("road.ifc", &workspace_tests::rooted_file("IFC4X3_ADD2", &records));
    let listed = folder.json("alignment place road.ifc --json");
    assert_eq!(listed.as_array().unwrap().iter().map(|product| &product["id"]).collect::<Vec<_>>(), [1]);
}

#[test]
fn a_command_that_saves_warns_of_what_is_lost() {
    let folder = with_label("");
    let unsigned = fs::read_to_string(folder.path("model.ifc")).unwrap();
    folder.write("model.ifc", &(unsigned + "SIGNATURE;\nc2ln\nENDSEC;\n"));
    let warns = |arguments: &str| {
        let output = folder.command(arguments).output().unwrap();
        assert!(output.status.success());
        String::from_utf8(output.stderr).unwrap().contains("warning: out.ifc: the signature is dropped")
    };
    assert!(!warns("convert model.ifc out.ifc"));
    assert!(warns("convert model.ifc out.ifc --normalize"));
    assert!(warns("extract model.ifc -o out.ifc --id 1"));
    assert!(warns("delete model.ifc -o out.ifc --id 1"));
}

#[cfg(unix)]
#[test]
fn standard_output_is_written_where_it_stands() {
    let folder = with_label("");
    let script = r#"{ echo before; "$0" convert model.ifc /dev/stdout; echo after; } > log
        "$0" convert model.ifc /dev/fd/1 >> log"#;
    workspace_tests::run(std::process::Command::new("sh").args(["-c", script, crate::IFC]).current_dir(&folder.0));
    let model = fs::read_to_string(folder.path("model.ifc")).unwrap();
    assert_eq!(fs::read_to_string(folder.path("log")).unwrap(), format!("before\n{model}after\n{model}"));
}
