//! Hands the paths of the three outlines to the server, which makes its tables from them.

fn main() -> Result<(), std::env::VarError> {
    println!("cargo::rerun-if-changed=build.rs");
    for release in ["IFC2X3", "IFC4", "IFC4X3"] {
        println!("cargo::rustc-env={release}_OUTLINE={}", std::env::var(format!("DEP_{release}_EXPRESS"))?);
    }
    Ok(())
}
