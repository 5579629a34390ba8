//! A file that is being written, and takes its place only when it is complete.
//!
//! On Linux it has no name until then, so nothing stays of it however the process ends. Elsewhere, and on file
//! systems without unnamed files, it has a hidden name, and is removed unless the process is killed.

use std::fs::{File, Metadata, OpenOptions};
use std::io::{self, Seek};
use std::path::Path;

use tempfile::NamedTempFile;

use super::{access, folder_of};

pub(super) struct Draft<'a> {
    target: Target<'a>,
    file: DraftFile,
}

struct Target<'a> {
    path: &'a Path,
    /// Of the file that is there now.
    old: Option<Metadata>,
}

enum DraftFile {
    Unnamed(File),
    Named(NamedTempFile),
}

impl<'a> Draft<'a> {
    pub fn beside(path: &'a Path, old: Option<Metadata>) -> io::Result<Self> {
        let target = Target { path, old };
        let file = match unnamed::create(folder_of(path), target.options()) {
            Ok(file) => DraftFile::Unnamed(file),
            Err(_) => DraftFile::Named(target.create_named()?),
        };
        Ok(Self { target, file })
    }

    pub fn file(&self) -> &File {
        match &self.file {
            DraftFile::Unnamed(file) => file,
            DraftFile::Named(named) => named.as_file(),
        }
    }

    pub fn put_in_place(self) -> io::Result<()> {
        match self.file {
            DraftFile::Unnamed(file) => self.target.take_unnamed(file),
            DraftFile::Named(named) => self.target.take_named(named),
        }
    }
}

impl Target<'_> {
    fn options(&self) -> OpenOptions {
        let mut options = File::options();
        options.read(true).write(true);
        // The old file may be private, so nobody else may open the new one before it has that one's permissions.
        #[cfg(unix)]
        if self.old.is_some() {
            std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
        }
        options
    }

    fn make_hidden<T>(&self, make: impl FnMut(&Path) -> io::Result<T>) -> io::Result<NamedTempFile<T>> {
        tempfile::Builder::new().prefix(".saving-").make_in(folder_of(self.path), make)
    }

    fn create_named(&self) -> io::Result<NamedTempFile> {
        self.make_hidden(|hidden| self.options().create_new(true).open(hidden))
    }

    fn complete(&self, file: &File) -> io::Result<()> {
        if let Some(old) = &self.old {
            access::copy(self.path, old, file)?;
        }
        file.sync_all()
    }

    fn take_named(&self, named: NamedTempFile) -> io::Result<()> {
        self.complete(named.as_file())?;
        named.persist(self.path)?;
        Ok(())
    }

    fn take_unnamed(&self, mut file: File) -> io::Result<()> {
        self.complete(&file)?;
        if unnamed::link(&file, self.path).is_ok() {
            return Ok(());
        }
        // A link cannot replace a file, so the new one has a hidden name between two system calls.
        if let Ok(hidden) = self.make_hidden(|hidden| unnamed::link(&file, hidden)) {
            return Ok(hidden.persist(self.path)?);
        }
        // Links may be forbidden, or `/proc` missing.
        let mut named = self.create_named()?;
        file.rewind()?;
        io::copy(&mut file, named.as_file_mut())?;
        self.take_named(named)
    }
}

#[cfg(target_os = "linux")]
mod unnamed {
    use std::os::fd::AsRawFd;
    use std::os::unix::fs::OpenOptionsExt;

    use rustix::fs::{AtFlags, CWD, linkat};

    use super::{File, OpenOptions, Path, io};

    pub fn create(folder: &Path, mut options: OpenOptions) -> io::Result<File> {
        options.custom_flags(libc::O_TMPFILE).open(folder)
    }

    pub fn link(file: &File, path: &Path) -> io::Result<()> {
        Ok(linkat(CWD, format!("/proc/self/fd/{}", file.as_raw_fd()), CWD, path, AtFlags::SYMLINK_FOLLOW)?)
    }
}

#[cfg(not(target_os = "linux"))]
mod unnamed {
    use super::{File, OpenOptions, Path, io};

    pub fn create(_: &Path, _: OpenOptions) -> io::Result<File> {
        Err(io::ErrorKind::Unsupported.into())
    }

    pub fn link(_: &File, _: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}

#[cfg(test)]
mod tests {
    use std::fs;
    use std::io::Write;

    use super::*;

    #[test]
    fn a_named_draft_replaces_the_file_or_leaves_nothing() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("model.ifc");
        fs::write(&path, "old").unwrap();
        let target = Target { path: &path, old: fs::metadata(&path).ok() };
        drop(target.create_named().unwrap());
        let mut named = target.create_named().unwrap();
        named.write_all(b"new").unwrap();
        assert_eq!(fs::read(&path).unwrap(), b"old");
        target.take_named(named).unwrap();
        assert_eq!(fs::read(&path).unwrap(), b"new");
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    }

    #[test]
    fn a_draft_that_cannot_be_linked_is_copied() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("model.ifc");
        let mut never_linkable = tempfile::NamedTempFile::new_in(&folder).unwrap().into_file();
        never_linkable.write_all(b"new").unwrap();
        Target { path: &path, old: None }.take_unnamed(never_linkable).unwrap();
        assert_eq!(fs::read(&path).unwrap(), b"new");
    }
}
