//! Who may use a file.

use std::fs::{File, Metadata};
use std::io;
use std::path::Path;

/// Gives `new` the owner, group and permissions of the file that it will replace, as far as the system allows.
pub(super) fn copy(old_path: &Path, old: &Metadata, new: &File) -> io::Result<()> {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        // Only root may give a file away, but anyone may give it to a group that they are in.
        let _ = fchown(new, Some(old.uid()), Some(old.gid())).or_else(|_| fchown(new, None, Some(old.gid())));
    }
    copy_access_list(old_path, new);
    new.set_permissions(old.permissions())
}

/// The further users and groups that `setfacl` names.
#[cfg(target_os = "linux")]
fn copy_access_list(old_path: &Path, new: &File) {
    use rustix::fs::{XattrFlags, fremovexattr, fsetxattr, getxattr};
    const NAME: &str = "system.posix_acl_access";
    const LONGEST_ATTRIBUTE: usize = 64 << 10;
    let mut list = vec![0; LONGEST_ATTRIBUTE];
    let _ = match getxattr(old_path, NAME, &mut list[..]) {
        Ok(len) => fsetxattr(new, NAME, &list[..len], XattrFlags::empty()),
        // The new file may have inherited a list from its folder.
        Err(_) => fremovexattr(new, NAME),
    };
}

#[cfg(not(target_os = "linux"))]
fn copy_access_list(_: &Path, _: &File) {}
