//! `run` and `program`.

use std::io::Write;
use std::process::{Command, Stdio};

use serde_json::json;
use workspace_tests::{data, root, run};

use crate::Folder;
use crate::reference::{example, peer};

#[test]
fn inputs_go_in_and_outputs_come_out() {
    let folder = Folder::with("#1=IFCWALL(@,'North',$,$,$,$,$,$);");
    folder.write("part.ifcpl", "func half(x) { return x / 2; }");
    folder.write("p.ifcpl", "import part; func go(n) { print(w.Name); return(half(n), A, s, l, w, (1, 2), e, b); }");
    let arguments = "run p.ifcpl --model model.ifc --entry go --set n=3 --set A=IfcAreaMeasure(4) --set s=a=b --set l=[1,x] --set w=#1 --set e=.up. --set b=true";
    let expected = json!({ "outputs": [
        { "name": "returnValue", "type": "IfcReal", "value": 1.5 },
        { "name": "A", "type": "IfcAreaMeasure", "value": 4.0 },
        { "name": "s", "type": "IfcLabel", "value": "a=b" },
        { "name": "l", "type": "collection", "value": [1, "x"] },
        { "name": "w", "type": "IfcWall", "value": { "ref": 1 } },
        { "name": "returnValue2", "type": "vector", "value": [1.0, 2.0] },
        { "name": "e", "type": "enumerator", "value": "UP" },
        { "name": "b", "type": "IfcBoolean", "value": true },
    ]});
    assert_eq!(folder.json(&format!("{arguments} --json")), expected);
    assert!(folder.text(arguments).starts_with("North\n  returnValue "));
    assert!(folder.refusal("run p.ifcpl --set n").contains("NAME=VALUE"));
}

#[test]
fn input_reads_standard_input() {
    let folder = Folder::with("");
    folder.write("p.ifcpl", "print(input() * 2);");
    let mut child = folder.command("run p.ifcpl").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(b"21\r\n").unwrap();
    assert_eq!(child.wait_with_output().unwrap().stdout, b"42\n");
}

#[test]
fn a_failed_run_writes_nothing() {
    let folder = Folder::with("");
    folder.write("p.ifcpl", "createIfcWall();\nwhile (true) {}");
    let message = folder.refusal("run p.ifcpl --steps 10000 -o out.ifc");
    assert!(
        message.contains("p.ifcpl:2:8") && message.contains("--steps") && !folder.path("out.ifc").exists(),
        "{message}"
    );
    assert!(folder.refusal("run none.ifcpl").contains("none.ifcpl: cannot read it"));
}

#[test]
fn a_program_is_embedded_listed_and_run() {
    let folder = Folder::with("");
    folder.write("new.ifc", &workspace_tests::rooted_file("IFC4X3_ADD2", ""));
    folder.write("area.ifcpl", "print(\"running\");\nreturn Width * Height;");
    folder.text("program embed new.ifc area.ifcpl --simple --set Width=3 -o out.ifc");

    let info = folder.json("info out.ifc --json");
    assert_eq!(
        (&info["schema"], &info["diagnostics"], &info["types"]["IfcProgram"]),
        (&json!("IFC4X3_ADD2_IFCPL"), &json!([]), &json!(1))
    );
    assert_eq!(folder.json("validate out.ifc --structure-only --json")["findings"], json!([]));
    assert!(folder.text("program list out.ifc").contains("SIMPLE_IFCPL_1_0, 2 lines"));
    assert_eq!(folder.json("program list out.ifc --json")[1]["programs"], json!([1]));
    assert_eq!(folder.json("program run out.ifc area --set Height=2 --json")["outputs"][0]["value"], 6);
    assert!(
        folder.refusal("program run out.ifc 1 --json").contains("out.ifc: IfcProgram #1:2:8: `Width` has no value")
    );
    assert!(folder.refusal("program run out.ifc other").contains("ifc program list"));
}

#[test]
fn a_program_travels_in_standard_entities_under_the_header_that_was_there() {
    let folder = Folder::with("");
    folder.write("p.ifcpl", "return At * Factor;");
    for (schema, flag) in [("IFC2X3", ""), ("IFC4", ""), ("IFC4X3_RC3", ""), ("IFC4X3_ADD2", " --standard")] {
        folder.write("in.ifc", &workspace_tests::rooted_file(schema, ""));
        folder.text(&format!("program embed in.ifc p.ifcpl --set At=(9,9) -o out.ifc{flag}"));
        folder.text(&format!("program embed out.ifc p.ifcpl --set At=(1,2) -o out.ifc{flag}"));
        assert!(std::fs::read_to_string(folder.path("out.ifc")).unwrap().contains(&format!("(('{schema}'))")));
        let listed = folder.json("program list out.ifc --json");
        assert_eq!((listed.as_array().unwrap().len(), &listed[0]["name"]), (1, &json!("p")));
        assert_eq!(
            folder.json("program run out.ifc p --set Factor=2 --json")["outputs"][0]["value"],
            json!([2.0, 4.0])
        );
    }
}

#[test]
fn a_failed_assertion_names_its_offenders_and_exits_with_1() {
    let folder = Folder::with("#1=IFCDOOR(@,'Narrow',$,$,$,$,$,$,0.8,$,$,$);");
    std::fs::copy(root().join("ifcpl/examples/programs/doors.ifcpl"), folder.path("doors.ifcpl")).unwrap();
    let output =
        folder.command("run doors.ifcpl --model model.ifc --set MinWidth=1 --json -o out.ifc").output().unwrap();
    let report: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!((output.status.code(), &report["violations"][0]["offenders"][0]["name"]), (Some(1), &json!("Narrow")));
    assert!(!folder.path("out.ifc").exists());
    folder.write("p.ifcpl", "return createIfcCartesianPoint((1, 2)).Dim;");
    assert!(folder.refusal("run p.ifcpl --model model.ifc").contains("ifc schema fetch"));
}

#[test]
#[ignore = "needs the reference data and IfcOpenShell"]
fn the_stair_and_its_program_travel_in_real_models() {
    let folder = Folder::with("");
    let stair = root().join("ifcpl/examples/programs/stair.ifcpl");
    for name in ["duplex-2x3", "open-house-4"] {
        let model = data(&format!("models/buildings/{name}.ifc"));
        run(folder.command("program embed --set Width=1.2 -o with.ifc").arg(&model).arg(&stair));
        folder.text("program run with.ifc stair -o stair.ifc");
        peer("generated_stair.py", vec![model, folder.path("stair.ifc")]);
    }
}

#[test]
#[ignore = "needs the reference data and IfcOpenShell"]
fn the_generated_wall_is_valid_and_solid() {
    let folder = Folder::with("");
    let wall = root().join("ifcpl/examples/programs/wall.ifcpl");
    run(folder.command("run --set Length=4 -o wall.ifc").arg(wall));
    peer("generated_wall.py", vec![folder.path("wall.ifc")]);
}

#[test]
#[ignore = "needs the reference data"]
fn another_process_reproduces_the_published_curves() {
    let folder = Folder::with("");
    let listed = run(Command::new(example("curves")).arg(folder.path("curves.ifc")));
    let cases = ["clothoid_inf_300", "clothoid_1000_300", "blosscurve_inf_300", "blosscurve_1000_300"];
    assert_eq!((listed.lines().count(), &folder.json("info curves.ifc --json")["types"]["IfcProgram"]), (4, &json!(6)));
    for (line, case) in listed.lines().zip(cases) {
        let rows = |csv: &str| {
            csv.lines()
                .skip(1)
                .map(|row| row.split(',').map(|it| it.parse().unwrap()).collect())
                .collect::<Vec<Vec<f64>>>()
        };
        let expected = rows(&std::fs::read_to_string(data(&format!("alignment/cases/horizontal-{case}.csv"))).unwrap());
        let at: Vec<String> = expected.iter().map(|row| row[0].to_string()).collect();
        let found = rows(&folder.text(&format!(
            "program curve curves.ifc {} --at {}",
            line.split(' ').next().unwrap(),
            at.join(",")
        )));
        assert!(found.len() == expected.len() && found.len() > 10);
        found
            .iter()
            .zip(expected)
            .for_each(|(ours, theirs)| assert!((ours[1] - theirs[1]).hypot(ours[2] - theirs[2]) < 1e-9, "{case}"));
    }
}

#[test]
fn nested_and_empty_parameters_arrive_whole() {
    let folder = Folder::with("");
    folder.write("p.ifcpl", "return(P[1] * 2, P[2][0], P[3], count(E));");
    let settings = r#"--set P=[(1,2),(3,4),[5],"a,b"] --set E=[]"#;
    folder.text(&format!("program embed model.ifc p.ifcpl {settings} -o out.ifc"));
    for command in [format!("run p.ifcpl {settings} --json"), "program run out.ifc p --json".to_owned()] {
        let values: Vec<_> =
            folder.json(&command)["outputs"].as_array().unwrap().iter().map(|it| it["value"].clone()).collect();
        assert_eq!(json!(values), json!([[6.0, 8.0], 5, "a,b", 0]));
    }
    assert!(folder.refusal("run p.ifcpl --set Q=1").contains("does not use the input `Q`"));
}
