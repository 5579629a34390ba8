//! `merge --base`, and both it and `diff` under git.

use std::process::Command;

use workspace_tests::{root, run};

use crate::{Folder, IFC};

const WALLS: &str = "#1=IFCWALL(@,'North',$,$,$,$,$,$); /* checked */\n#2=IFCWALL(@,'South',$,$,$,$,$,$);";

fn read(folder: &Folder, name: &str) -> String {
    std::fs::read_to_string(folder.path(name)).unwrap()
}

#[test]
fn a_merge_keeps_our_lines_and_a_conflict_writes_nothing() {
    let folder = Folder::with(WALLS);
    let base = read(&folder, "model.ifc");
    folder.write("ours.ifc", &base.replace("North", "Front"));
    folder.write("theirs.ifc", &base.replace("South", "Back").replace("#1=", "#7=").replace("#2=", "#1="));
    let report = folder.json("merge --base model.ifc ours.ifc theirs.ifc -o out.ifc --json");
    assert_eq!(report["conflicts"], serde_json::json!([]));
    assert_eq!(read(&folder, "out.ifc"), base.replace("North", "Front").replace("South", "Back"));

    folder.write("theirs.ifc", &base.replace("North", "Street"));
    let output = folder.command("merge --base model.ifc ours.ifc theirs.ifc -o new.ifc --json").output().unwrap();
    let conflict = &serde_json::from_slice::<serde_json::Value>(&output.stdout).unwrap()["conflicts"][0];
    assert_eq!(
        ["attribute", "base", "ours", "theirs"].map(|key| &conflict[key]),
        ["Name", "'North'", "'Front'", "'Street'"]
    );
    assert!(output.status.code() == Some(1) && !folder.path("new.ifc").exists());
    folder.text("merge --base model.ifc ours.ifc theirs.ifc -o ours.ifc --prefer theirs");
    assert_eq!(read(&folder, "ours.ifc"), read(&folder, "theirs.ifc"));
}

#[test]
#[ignore = "needs git"]
fn git_merges_two_branches_and_shows_the_values() {
    let folder = Folder::with(&WALLS.replace('\n', " "));
    let path = std::env::join_paths(
        [std::path::Path::new(IFC).parent().unwrap().to_owned()]
            .into_iter()
            .chain(std::env::split_paths(&std::env::var_os("PATH").unwrap())),
    );
    let path = path.unwrap();
    let shell = |script: &str| {
        let mut command = Command::new("sh");
        command.args(["-ec", script]).current_dir(folder.path("")).env("PATH", &path).env("HOME", folder.path(""));
        command
    };
    run(&mut shell("git init -q -b main; git config user.name Test; git config user.email test@example.org"));
    let manual = std::fs::read_to_string(root().join("docs/merging.md")).unwrap();
    let setup = manual.split("```sh\n").find(|block| block.starts_with("git config")).unwrap();
    run(&mut shell(setup.split("```").next().unwrap()));
    run(&mut shell("git add -A; git commit -qm base"));
    let base = read(&folder, "model.ifc");
    for (branch, old, new) in [("back", "South", "Back"), ("street", "North", "Street"), ("front", "North", "Front")] {
        run(&mut shell(&format!("git checkout -q -b {branch} main")));
        folder.write("model.ifc", &base.replace(old, new));
        run(&mut shell("git commit -qam edit"));
    }
    // Both edits are in one line, which git alone could not merge.
    run(&mut shell("git merge -q -m merged back"));
    assert!(["'Front'", "'Back'"].iter().all(|name| read(&folder, "model.ifc").contains(name)));
    assert!(run(&mut shell("git diff main")).contains("Name: 'South' -> 'Back'"));
    let refused = shell("git merge -m merged street").output().unwrap();
    assert!(!refused.status.success() && String::from_utf8_lossy(&refused.stdout).contains("'Street'"));
    assert!(run(&mut shell("git status --short")).contains("UU model.ifc"));
}
