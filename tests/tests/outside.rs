//! Builds crates outside the checkout, as users do. They share one build folder, so the tests take turns.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use ifc_any::Release;
use tempfile::TempDir;
use workspace_tests::{buildings, data, data_files, root, run};

fn cargo(folder: &Path) -> Command {
    let mut command = Command::new(env!("CARGO"));
    command.current_dir(folder).env("CARGO_TARGET_DIR", root().join("target/outside"));
    command
        .env("CARGO_INCREMENTAL", "0")
        .env("CARGO_PROFILE_DEV_DEBUG", "0")
        .env("RUSTFLAGS", "-D warnings")
        .arg("--quiet");
    command
}

/// A git repository of the files as they are now, committed or not.
static REPOSITORY: LazyLock<PathBuf> = LazyLock::new(|| {
    let repository = Path::new(env!("CARGO_TARGET_TMPDIR")).join("repository.git");
    let _ = fs::remove_dir_all(&repository);
    let git = |arguments: &[&str]| {
        run(Command::new("git")
            .current_dir(root())
            .env("GIT_DIR", &repository)
            .env("GIT_WORK_TREE", root())
            .args(arguments))
    };
    git(&["init", "--quiet"]);
    git(&["add", "--all"]);
    git(&[
        "-c",
        "user.name=Test",
        "-c",
        "user.email=test@example.org",
        "-c",
        "commit.gpgsign=false",
        "commit",
        "--quiet",
        "-m",
        "Test",
    ]);
    repository
});

fn url() -> String {
    format!("file://{}", REPOSITORY.display())
}

/// Writes an app with these lines after `[dependencies]`.
fn app(folder: &Path, name: &str, manifest: &str, main: &str) -> PathBuf {
    let app = folder.join(name);
    fs::create_dir_all(app.join("src")).unwrap();
    fs::write(
        app.join("Cargo.toml"),
        format!("[package]\nname = \"{name}\"\nedition = \"2024\"\n\n[dependencies]\n{manifest}"),
    )
    .unwrap();
    fs::write(app.join("src/main.rs"), main).unwrap();
    app
}

/// `number` is counted from 1.
fn rust_block(markdown: &str, number: usize) -> String {
    markdown.split("```rust\n").nth(number).unwrap().split("```").next().unwrap().to_owned()
}

fn design_program(number: usize) -> String {
    rust_block(&fs::read_to_string(data("design.md")).unwrap(), number)
}

fn run_design_program(app: &Path) {
    fs::copy(data("models/ifc4x3/wall-extruded-solid.ifc"), app.join("house.ifc")).unwrap();
    assert!(run(cargo(app).arg("run")).contains(" is in "));
    let saved = ifc4x3::Model::open(app.join("out.ifc")).unwrap();
    assert_eq!(saved.all::<ifc4x3::IfcWall>().next_back().unwrap().description(), Some("Checked"));
}

#[test]
#[ignore = "needs the reference data, git and the crate registry"]
fn outside_the_design_program_builds_from_a_git_url() {
    let folder = TempDir::new().unwrap();
    let [new, old] = ["ifc4x3", "ifc4"].map(|name| format!("{name} = {{ git = \"{}\" }}", url()));
    let user = app(folder.path(), "user", &new, &design_program(1));
    run_design_program(&user);
    let tree = run(cargo(&user).args(["tree", "--prefix", "none"]));
    assert!(!tree.lines().any(|line| line.starts_with("clap") || line.starts_with("tokio")), "{tree}");
    run(cargo(&app(folder.path(), "older", &old, &design_program(1).replace("ifc4x3", "ifc4"))).arg("check"));
}

#[test]
#[ignore = "needs the reference data and the crate registry"]
fn outside_an_app_builds_from_the_packages_alone() {
    let folder = TempDir::new().unwrap();
    let libraries = [
        "ifc-codegen",
        "step-io",
        "ifc2x3",
        "ifc4",
        "ifc4x3",
        "ifcpl",
        "ifc-any",
        "ifc-merge",
        "stop-signal",
        "ifc-rules",
        "ifc-alignment",
        "ifc-grid",
        "ifc-views",
        "ifc-web",
        "ifc-server",
    ];
    let target = folder.path().join("packed");
    run(cargo(root())
        .args(["package", "--no-verify", "--allow-dirty", "--target-dir"])
        .arg(&target)
        .args(libraries.map(|it| format!("--package={it}"))));
    let version = env!("CARGO_PKG_VERSION");
    let mut patches = "[patch.crates-io]\n".to_owned();
    for name in libraries {
        run(Command::new("tar")
            .current_dir(&folder)
            .arg("-xzf")
            .arg(target.join(format!("package/{name}-{version}.crate"))));
        patches += &format!("{name} = {{ path = \"../{name}-{version}\" }}\n");
    }
    run_design_program(&app(folder.path(), "packaged", &format!("ifc4x3 = \"*\"\n{patches}"), &design_program(1)));
    run(cargo(&app(folder.path(), "any", &format!("ifc-any = \"*\"\n{patches}"), &design_program(2))).arg("check"));
}

#[test]
#[ignore = "needs the reference data, git and the crate registry"]
fn outside_the_program_for_any_release_rates_the_doors_of_each() {
    let folder = TempDir::new().unwrap();
    let user = app(folder.path(), "rate", &format!("ifc-any = {{ git = \"{}\" }}", url()), &design_program(2));
    for release in [Release::Ifc2x3, Release::Ifc4, Release::Ifc4x3] {
        let building = buildings::office(ifc_any::new_model(release).unwrap().schema(), 1.0);
        building.save(user.join("building.ifc")).unwrap();
        let printed = run(cargo(&user).arg("run"));
        let storeys: Vec<_> = printed.lines().map(|line| line.split('\t').nth(1).unwrap()).collect();
        assert!(storeys.len() == 16 && !storeys.contains(&""), "{printed}");
        let rated = ifc_any::Model::open(user.join("rated.ifc")).unwrap();
        assert_eq!(Release::of(rated.header()).unwrap(), release);
        assert!(rated.all::<ifc_any::IfcDoor>().all(|door| door.property("Pset_DoorCommon", "FireRating").is_some()));
    }
    let readme = fs::read_to_string(root().join("README.md")).unwrap();
    fs::write(user.join("src/main.rs"), rust_block(&readme, 1)).unwrap();
    fs::rename(user.join("building.ifc"), user.join("house.ifc")).unwrap();
    assert!(run(cargo(&user).arg("run")).contains("has no rating"));
    let tree = run(cargo(&user).args(["tree", "--prefix", "none"]));
    assert!(!tree.lines().any(|line| line.starts_with("ifc2x3") || line.starts_with("ifc4")), "{tree}");
}

#[test]
#[ignore = "needs the reference data, git and the crate registry"]
fn outside_the_authoring_program_builds_a_shed_in_each_release() {
    let folder = TempDir::new().unwrap();
    for name in ["ifc2x3", "ifc4", "ifc4x3"] {
        let mut program = design_program(3).replace("ifc4x3", name);
        if name == "ifc2x3" {
            program = program
                .replace("    let wall =", "    let history = model.owner_history()?;\n    let wall =")
                .replace("GlobalId::random()", "GlobalId::random(), history");
        }
        let user =
            app(folder.path(), &format!("shed-{name}"), &format!("{name} = {{ git = \"{}\" }}", url()), &program);
        run(cargo(&user).arg("run"));
        let shed = ifc_any::Model::open(user.join("shed.ifc")).unwrap();
        let walls = shed.all::<ifc_any::IfcWall>();
        assert_eq!(walls.map(|wall| wall.world_placement().unwrap().origin[1]).collect::<Vec<_>>(), [0.0, 4.0]);
        assert_eq!(shed.all::<ifc_any::IfcDoor>().filter(|door| door.container().is_some()).count(), 2);
    }
}

#[test]
#[ignore = "needs the reference data, git and the crate registry"]
fn outside_the_installed_generator_makes_crates_for_other_schemas() {
    let folder = TempDir::new().unwrap();
    run(cargo(folder.path()).args(["install", "--debug", "--locked", "--git", &url(), "--root", ".", "ifc-codegen"]));
    let installed = |name: &str| {
        let mut command = Command::new(folder.path().join("bin").join(name));
        command.current_dir(&folder);
        command
    };

    let mut dependencies = String::new();
    for schema in data_files(&["schemas/other"]) {
        let name = schema.file_stem().unwrap().to_string_lossy().to_lowercase();
        run(installed("ifc-codegen").arg("new").arg(&schema).arg(&name).arg("--runtime").arg(root()));
        match name.as_str() {
            "ifc4x1" | "ifc4x3_rc2" | "ap214e3" => dependencies += &format!("{name} = {{ path = \"../{name}\" }}\n"),
            _ => _ = run(cargo(&folder.path().join(name)).arg("check")),
        }
    }
    let view = root().join("toolkit/ifc-views/views/structural.toml");
    let part = run(installed("ifc-codegen").arg("view").arg(data("schemas/IFC4.exp")).arg(view));
    fs::write(folder.path().join("part.exp"), part).unwrap();
    run(installed("ifc-codegen").args(["new", "part.exp", "part", "--runtime"]).arg(root()));
    run(cargo(&folder.path().join("part")).arg("check"));

    let walk = app(folder.path(), "walk", &dependencies, include_str!("../apps/walk.rs"));
    assert_eq!(run(cargo(&walk).arg("run").arg(data("models"))).lines().count(), 4);

    let extension = root().join("tests/schemas/gnomes.exp");
    run(installed("ifc-codegen").arg("new").arg(extension).args([
        "gnomes",
        "--extends",
        "ifc4x3",
        "--runtime",
        &url(),
    ]));
    run(cargo(&folder.path().join("gnomes")).args(["test", "--doc"]));
}

#[test]
#[ignore = "needs the crate registry"]
fn outside_a_variable_replaces_the_schema_and_features_turn_off() {
    let folder = TempDir::new().unwrap();
    let schema = folder.path().join("draft.exp");
    fs::write(&schema, "SCHEMA IFC4X4; ENTITY IfcDraft; END_ENTITY; END_SCHEMA;").unwrap();
    let main = "fn main() { let mut model = ifc4x3::Model::new(); model.add(ifc4x3::IfcDraft::new()).unwrap();
        println!(\"{model:?} {}\", model.save(\"out.ifczip\").unwrap_err()); }";
    let manifest = format!("ifc4x3 = {{ path = {:?}, default-features = false }}", root().join("ifc4x3"));
    let printed = run(cargo(&app(folder.path(), "draft", &manifest, main)).arg("run").env("IFC4X3_SCHEMA", schema));
    assert!(printed.contains("IFC4X4, instances: 1") && printed.contains("feature `zip`"), "{printed}");
}
