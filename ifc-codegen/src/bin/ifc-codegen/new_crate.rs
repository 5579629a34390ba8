//! Writes a complete crate of bindings.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::json;

use crate::{Input, Result};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    input: Input,
    /// The folder to create
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// The root of the repository that holds step-io and ifc-codegen
    #[arg(long, value_name = "PATH_OR_GIT_URL")]
    runtime: String,
    /// The package's name [default: that of the folder]
    #[arg(long)]
    name: Option<String>,
    /// Generate only what the schema adds to that of a crate: one of the runtime's such as ifc4x3, or the folder
    /// of one that this command wrote
    #[arg(long, value_name = "CRATE")]
    extends: Option<String>,
}

/// The escapes of a JSON string are all valid in TOML.
fn quoted(text: &str) -> String {
    json!(text).to_string().replace('\u{7F}', "\\u007F")
}

fn path_source(folder: &Path) -> Result<String> {
    let missing =
        || format!("{}: there is no crate here; give --runtime the repository's root or its git URL", folder.display());
    let folder =
        fs::canonicalize(folder).ok().filter(|folder| folder.join("Cargo.toml").is_file()).ok_or_else(missing)?;
    Ok(format!("path = {}", quoted(&folder.to_string_lossy())))
}

impl Args {
    /// Where cargo finds one of the runtime's crates.
    fn source(&self, package: &str) -> Result<String> {
        match self.runtime.split_once(':') {
            Some((_, rest)) if rest.starts_with("//") => Ok(format!("git = {}", quoted(&self.runtime))),
            // Cargo does not take the short form of an SSH address.
            Some((host, path)) if host.contains('@') => {
                Ok(format!("git = {}", quoted(&format!("ssh://{host}/{path}"))))
            }
            _ => path_source(&Path::new(&self.runtime).join(package)),
        }
    }

    fn package_name(&self) -> Result<String> {
        let folder = fs::canonicalize(&self.folder).unwrap_or_else(|_| self.folder.clone());
        let name =
            self.name.clone().unwrap_or_else(|| folder.file_name().unwrap_or_default().to_string_lossy().into_owned());
        let name = name.to_ascii_lowercase().replace(|c: char| !c.is_ascii_alphanumeric() && c != '-', "_");
        let is_taken =
            ["step_io", "ifc_codegen", "std", "core", "alloc", "test"].contains(&name.replace('-', "_").as_str());
        if is_taken || syn::parse_str::<syn::Ident>(&name.replace('-', "_")).is_err() {
            return Err(format!("`{name}` cannot name this package; choose another with --name").into());
        }
        Ok(name)
    }

    /// The name and source of the crate that is extended.
    fn base(&self) -> Result<Option<(String, String)>> {
        let Some(base) = &self.extends else { return Ok(None) };
        let Ok(manifest) = fs::read_to_string(Path::new(base).join("Cargo.toml")) else {
            return Ok(Some((base.clone(), self.source(base)?)));
        };
        let name = manifest.lines().find_map(|line| line.strip_prefix("links = \"")?.strip_suffix('"'));
        let name = name.ok_or_else(|| {
            format!("{base}: this crate has no `links` key, so it cannot be extended; add one with its name")
        })?;
        Ok(Some((name.to_owned(), path_source(Path::new(base))?)))
    }

    /// The schema files of the crate, the main one first. A whole schema is reduced to its outline.
    fn schema_files(&self) -> Result<Vec<(String, Vec<u8>)>> {
        match (self.input.builder().read(), &self.extends) {
            (Ok(schema), None) => {
                return Ok(vec![(format!("schema/{}.outline.exp", schema.name()), schema.outline(None).into_bytes())]);
            }
            (Err(error), None) if error.missing_schema().is_some() => {
                return Err(format!("{error}\nFor an extension, name the crate of its base with --extends.").into());
            }
            // Without its base, an extension is checked in full only when it is built.
            (Err(error), _) if error.missing_schema().is_none() || self.input.base.is_some() => {
                return Err(error.into());
            }
            _ => {}
        }
        let copy = |(number, path): (usize, &PathBuf)| {
            let name =
                if number == 0 { "schema/extension.exp".to_owned() } else { format!("schema/included-{number}.exp") };
            Ok((
                name,
                fs::read(path).map_err(|cause| format!("{}: cannot read: {cause}; check the path", path.display()))?,
            ))
        };
        [&self.input.schema].into_iter().chain(&self.input.include).enumerate().map(copy).collect()
    }

    fn manifest(&self, name: &str, base: Option<&(String, String)>) -> Result<String> {
        let base = base.map_or(String::new(), |(name, source)| format!("{} = {{ {source} }}\n", quoted(name)));
        let is_workspace =
            |folder: &Path| fs::read_to_string(folder.join("Cargo.toml")).is_ok_and(|text| text.contains("[workspace"));
        let inside_workspace =
            std::path::absolute(&self.folder).is_ok_and(|folder| folder.ancestors().any(is_workspace));
        let workspace = if inside_workspace {
            "\n# Remove this to make the crate a member of the workspace around it.\n[workspace]\n"
        } else {
            ""
        };
        Ok(format!(
            "[package]\nname = \"{name}\"\nversion = \"0.1.0\"\nedition = \"2024\"\n\
             # No native library: this lets the build script of an extension schema find this one.\nlinks = \"{name}\"\n\n\
             [dependencies]\nstep-io = {{ {} }}\n{base}\n\
             [build-dependencies]\nifc-codegen = {{ {}, default-features = false }}\n{workspace}",
            self.source("step-io")?,
            self.source("ifc-codegen")?,
        ))
    }
}

pub fn run(args: &Args) -> Result<String> {
    if fs::read_dir(&args.folder).is_ok_and(|mut entries| entries.next().is_some()) {
        return Err(format!("{}: the folder is not empty; name a new one", args.folder.display()).into());
    }
    let (name, base, mut files) = (args.package_name()?, args.base()?, args.schema_files()?);
    let library = name.replace('-', "_");
    let mut calls = vec![format!("ifc_codegen::Builder::new({:?})", files[0].0)];
    calls.extend(files[1..].iter().map(|(path, _)| format!(".include({path:?})")));
    calls.extend(base.iter().map(|(base, _)| format!(".extends({base:?})")));
    calls.push(format!(".replaceable_by(\"{}_SCHEMA\")", library.to_uppercase()));
    let build = format!(
        "fn main() -> Result<(), ifc_codegen::Error> {{\n    {}\n        .generate()\n}}\n",
        calls.join("\n        ")
    );
    let lib = format!(
        "//! Typed bindings, generated at build time from `{}`.\n//!\n//! ```\n//! use {library}::prelude::*;\n//!\n\
         //! let model = Model::from_bytes(Model::new().to_bytes())?;\n//! assert!(model.is_empty());\n\
         //! # Ok::<(), {library}::Error>(())\n//! ```\n\ninclude!(concat!(env!(\"OUT_DIR\"), \"/bindings.rs\"));\n",
        files[0].0
    );
    let manifest = args.manifest(&name, base.as_ref())?;
    let texts =
        [("Cargo.toml", manifest), ("build.rs", build), ("src/lib.rs", lib), (".gitignore", "/target\n".to_owned())];
    files.extend(texts.map(|(path, text)| (path.to_owned(), text.into_bytes())));
    for (path, bytes) in files {
        let path = args.folder.join(path);
        let written = path.parent().map_or(Ok(()), fs::create_dir_all).and_then(|()| fs::write(&path, bytes));
        written.map_err(|cause| {
            format!("{}: cannot write: {cause}; check the path and its permissions", path.display())
        })?;
    }
    Ok(format!(
        "Created the crate `{name}` in {}. Run `cargo doc --open` there to see its types.\n",
        args.folder.display()
    ))
}
