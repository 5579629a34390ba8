use std::fs;

use ifcpl::{Compiler, ErrorKind, Program, Run};

use crate::{failures, printed};

#[test]
fn the_standard_library() {
    let text = "import Math.ifcpl; import Math; import \"Math.ifcpl\";
        print(sign(-2), square(3), clamp(5, 0, 2), lerp(0, 4, 0.25), hypot(3, 4), degrees(radians(90)), normalize((0, 2)));
        func power(x) { return (pow(x, 9), 1); } func parabola(x) { return x * x - 2; }
        print(abs(integrate(sin, 0, PI) - 2) < 1e-14, magnitude(integrate_panels(power, 0, 2, 1) - (102.4, 2)) < 1e-12);
        print(abs(solve(parabola, 0, 2) - sqrt(2)) < 1e-15, solve(parabola, 2, 3));";
    assert_eq!(printed(text), "-1 9 2 1.0 5.0 90.0 (0.0, 1.0)|true true|true unset");
}

#[test]
fn a_program_does_not_disturb_its_imports() {
    let text = "import Math.ifcpl; func sqrt(x) { return 0; } func f(x) { return 0; } func sign(x) { return 7; }
        func one(x) { return 1; } sum = 5; print(hypot(3, 4), round(integrate(one, 0, 3)), sign(1), sum);";
    assert_eq!(printed(text), "5.0 3 7 5");
}

#[test]
fn a_folder_is_searched_only_if_the_host_names_it() {
    let outer = tempfile::tempdir().unwrap();
    let folder = outer.path().join("programs");
    fs::create_dir_all(folder.join("parts")).unwrap();
    fs::write(outer.path().join("private.ifcpl"), "secret = 1;").unwrap();
    fs::write(folder.join("a.ifcpl"), "import parts/b.ifcpl; order = order + \"a\"; func same() {}").unwrap();
    fs::write(folder.join("parts/b.ifcpl"), "import a; order = \"b\"; func same() {} func fail() { return 1 / 0; }")
        .unwrap();
    let compiler = Compiler::new().import_from(&folder);
    let run = |text: &str| Run::new(&compiler.compile("main", text)?).reading(&ifc4x3::Model::new());

    assert_eq!(run("import a; import a; return order;").unwrap()[0].as_str(), Some("ba"));
    assert_eq!(run("import a; fail();").unwrap_err().position().unwrap().0, "parts/b.ifcpl");
    assert!(run("import a; same();").unwrap_err().message().contains("both a.ifcpl and parts/b.ifcpl"));
    assert_eq!(Program::compile("main", "import a;").unwrap_err().kind(), ErrorKind::Import);
    assert!(compiler.compile("main", "import a;").unwrap().to_instance("A").unwrap_err().message().contains("travel"));

    let mut escapes = vec!["../private".to_owned(), outer.path().join("private").display().to_string()];
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink(outer.path().join("private.ifcpl"), folder.join("link.ifcpl")).unwrap();
        escapes.push("link".to_owned());
    }
    for name in escapes {
        assert!(run(&format!("import \"{name}\";")).unwrap_err().message().contains("outside the folder"), "{name}");
    }
    failures(&[("import Maths.ifcpl;", "not in the standard library (Math.ifcpl)")]);
}
