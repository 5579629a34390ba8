//! Writing a file whole or not at all.

mod access;
mod draft;

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use draft::Draft;

/// As many as Linux follows.
const MOST_LINKS: usize = 40;

/// Where a path leads.
enum Target {
    /// A name in a folder, which need not exist yet.
    Name(PathBuf),
    /// A file that a process has open, such as `/dev/fd/1`. It is a stream, wherever that ends.
    Descriptor(PathBuf),
}

/// Replaces the file at `path`, or behind the link at `path`, whole or not at all, and keeps who may use it.
///
/// A device, a pipe or an open descriptor is written to as it is.
pub fn replace_file(path: &Path, write: impl FnOnce(&File) -> io::Result<()>) -> io::Result<()> {
    // This also fails for a link that the system would refuse to follow.
    let old = match fs::metadata(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => None,
        found => Some(found?),
    };
    let path = match follow_links(path)? {
        Target::Descriptor(path) => return write(&open_descriptor(&path)?),
        Target::Name(path) => path,
    };
    match &old {
        Some(old) if !old.is_file() => return write(&File::options().write(true).open(path)?),
        Some(old) if old.permissions().readonly() => {
            return Err(io::Error::new(io::ErrorKind::PermissionDenied, "it is read-only"));
        }
        _ => {}
    }
    let draft = Draft::beside(&path, old)?;
    write(draft.file())?;
    draft.put_in_place()?;
    // Makes the rename durable. Not every system lets a folder be opened, and the file is in place either way.
    let _ = File::open(folder_of(&path)).and_then(|folder| folder.sync_all());
    Ok(())
}

fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(path)
}

/// Unlike `canonicalize`, this follows a link to a file that is not there yet, and stops at a descriptor.
fn follow_links(path: &Path) -> io::Result<Target> {
    let mut path = std::path::absolute(path)?;
    for _ in 0..=MOST_LINKS {
        let lists_descriptors =
            |folder: PathBuf| folder.ends_with("fd") && (folder.starts_with("/proc") || folder == Path::new("/dev/fd"));
        if fs::canonicalize(folder_of(&path)).is_ok_and(lists_descriptors) {
            return Ok(Target::Descriptor(path));
        }
        match fs::read_link(&path) {
            Ok(target) => path = folder_of(&path).join(target),
            Err(_) => return Ok(Target::Name(path)),
        }
    }
    Err(io::Error::other("it is behind too many links"))
}

fn open_descriptor(path: &Path) -> io::Result<File> {
    // Linux opens the file behind a descriptor anew. A copy shares its position with those who write after us.
    #[cfg(target_os = "linux")]
    if fs::canonicalize(folder_of(path)).ok() == fs::canonicalize("/proc/self/fd").ok() {
        use std::os::fd::AsFd;
        if path.ends_with("1") {
            return io::stdout().as_fd().try_clone_to_owned().map(File::from);
        } else if path.ends_with("2") {
            return io::stderr().as_fd().try_clone_to_owned().map(File::from);
        }
    }
    File::options().append(true).open(path)
}
