//! What saving does to the file that is there.

use std::fs;
use std::io::Write;
use std::os::fd::AsRawFd;
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};

use ifc4x3::prelude::*;

#[test]
fn saving_keeps_links_and_permissions() {
    let folder = tempfile::tempdir().unwrap();
    let (real, link) = (folder.path().join("real.ifc"), folder.path().join("link.ifc"));
    fs::write(&real, "old").unwrap();
    fs::set_permissions(&real, fs::Permissions::from_mode(0o640)).unwrap();
    symlink(&real, &link).unwrap();
    Model::new().save(&link).unwrap();
    assert!(link.is_symlink() && Model::open(&real).is_ok());
    assert_eq!(fs::metadata(&real).unwrap().permissions().mode() & 0o777, 0o640);
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
}

#[test]
fn links_to_a_file_that_is_not_there_yet_are_followed() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    fs::create_dir(path("store")).unwrap();
    symlink("store/latest.ifc", path("model.ifc")).unwrap();
    symlink("second.ifc", path("store/latest.ifc")).unwrap();
    Model::new().save(path("model.ifc")).unwrap();
    assert!(path("model.ifc").is_symlink() && path("store/latest.ifc").is_symlink());
    assert!(Model::open(path("store/second.ifc")).is_ok());

    symlink("loop.ifc", path("loop.ifc")).unwrap();
    assert!(Model::new().save(path("loop.ifc")).is_err() && path("loop.ifc").is_symlink());
}

#[test]
fn the_owner_and_group_stay() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("team.ifc");
    fs::write(&path, "old").unwrap();
    fs::set_permissions(&path, fs::Permissions::from_mode(0o660)).unwrap();
    // Root may give the file to anyone. Another user can give it only to one of their groups.
    if chown(&path, Some(4321), Some(8765)).is_err() {
        let groups = workspace_tests::run(std::process::Command::new("id").arg("-G"));
        chown(&path, None, groups.split_whitespace().last().unwrap().parse().ok()).unwrap();
    }
    let old = fs::metadata(&path).unwrap();
    Model::new().save(&path).unwrap();
    let new = fs::metadata(&path).unwrap();
    assert_ne!(new.ino(), old.ino());
    assert_eq!([new.uid(), new.gid(), new.mode()], [old.uid(), old.gid(), old.mode()]);
}

#[test]
fn an_open_descriptor_is_appended_to() {
    let mut log = tempfile::NamedTempFile::new().unwrap();
    log.write_all(b"earlier\n").unwrap();
    let model = Model::new();
    model.save(format!("/dev/fd/{}", log.as_raw_fd())).unwrap();
    assert_eq!(fs::read(&log).unwrap(), [&b"earlier\n"[..], &model.to_bytes()].concat());
}

/// What has no name cannot stay behind, however the process ends.
#[cfg(target_os = "linux")]
#[test]
fn the_new_file_has_no_name_while_it_is_written() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("model.ifc");
    for files_before in [0, 1] {
        let write = |mut file: &fs::File| {
            assert_eq!(fs::read_dir(&folder)?.count(), files_before);
            file.write_all(b"text")
        };
        step_io::replace_file(&path, write).unwrap();
        assert_eq!(fs::read(&path).unwrap(), b"text");
    }
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
}
