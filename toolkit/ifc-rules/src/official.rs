//! Where the official schema files are.

use std::path::PathBuf;
use std::{env, fs};

use step_io::ifc::Release;

/// The user's folder for downloaded schemas, such as `~/.cache/ifc/schemas`.
pub fn cache_folder() -> Option<PathBuf> {
    Some(directories::BaseDirs::new()?.cache_dir().join("ifc").join("schemas"))
}

/// The file of the schema with this name, in the folder `IFC_SCHEMA_DIR` or else in the [cache](cache_folder).
///
/// It is called like the schema or like buildingSMART's download, in any case.
pub fn official_file(schema_name: &str) -> Option<PathBuf> {
    let is_release = |release: &Release| release.to_string().eq_ignore_ascii_case(schema_name);
    let suffixes = match Release::nearest(schema_name).filter(is_release) {
        Some(Release::Ifc2x3) => &["_TC1", ""][..],
        Some(Release::Ifc4) => &["_ADD2_TC1", "", "_ADD2"],
        _ => &[""],
    };
    let folders = env::var_os("IFC_SCHEMA_DIR").map(PathBuf::from).into_iter().chain(cache_folder());
    folders.filter_map(|folder| fs::read_dir(folder).ok()).find_map(|entries| {
        let entries: Vec<_> = entries.flatten().collect();
        let named = |suffix| {
            entries.iter().find(|entry| entry.file_name().eq_ignore_ascii_case(format!("{schema_name}{suffix}.exp")))
        };
        Some(suffixes.iter().find_map(named)?.path())
    })
}
