//! Writes the outlines of the standard sets. The argument is the folder with buildingSMART's tables of each release.

use std::error::Error;
use std::path::PathBuf;

fn main() -> Result<(), Box<dyn Error>> {
    let tables = std::env::args_os().nth(1).map(PathBuf::from).ok_or("name the folder of the tables")?;
    for outline in workspace_tests::set_tables::outlines(&tables, workspace_tests::root())? {
        std::fs::write(&outline.path, outline.text)?;
        println!("Wrote {}", outline.path.display());
    }
    Ok(())
}
