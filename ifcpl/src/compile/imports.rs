//! Finds and parses a program's imports, within the standard library and the host's folder.

use std::path::{Component, Path};

use crate::error::brief;
use crate::source::{self, Source};
use crate::syntax::{self, Module};
use crate::{Compiler, Error, ErrorKind, Result, limits};

const LIBRARY: [(&str, &str); 1] = [("Math.ifcpl", include_str!("../../library/Math.ifcpl"))];

pub(super) struct File {
    pub source: Source,
    pub module: Module,
    /// The files that it imports itself.
    pub imports: Vec<usize>,
    pub is_local: bool,
}

/// The program, and then its imports. Each file comes once, so imports may form a cycle.
pub(super) fn load(options: &Compiler, name: &str, text: &str) -> Result<Vec<File>> {
    if text.len() > limits::SOURCE_SIZE {
        return Err(source::too_large().about(name));
    }
    let mut files = vec![file(Source { name: name.to_owned(), text: text.to_owned(), start: 0 }, false)?];
    let mut importer = 0;
    while let Some(wanted) = files.get(importer).map(|file| file.module.imports.clone()) {
        for import in wanted {
            let name = if import.text.ends_with(".ifcpl") { import.text } else { import.text + ".ifcpl" };
            if !files[1..].iter().any(|file| file.source.name == name) {
                let start = files[files.len() - 1].source.end();
                let found = match find(options, &name) {
                    Ok((text, _)) if start as usize + text.len() > limits::SOURCE_SIZE => Err(source::too_large()),
                    Ok(_) if files.len() > limits::IMPORTS => {
                        Err(refusal(format!("more than {} imports; join some of the files", limits::IMPORTS)))
                    }
                    found => found,
                };
                let (text, is_local) = found.map_err(|error| error.at(files[importer].source.place(import.at)))?;
                files.push(file(Source { name: name.clone(), text, start }, is_local)?);
            }
            let index = (1..files.len()).find(|&index| files[index].source.name == name);
            files[importer].imports.extend(index);
        }
        importer += 1;
    }
    Ok(files)
}

/// A file's imports, direct or not, each after its own, and then the file.
pub(super) fn reach(files: &[File], start: usize) -> Vec<usize> {
    fn visit(files: &[File], file: usize, seen: &mut [bool], order: &mut Vec<usize>) {
        if !std::mem::replace(&mut seen[file], true) {
            files[file].imports.iter().for_each(|&import| visit(files, import, seen, order));
            order.push(file);
        }
    }
    let mut order = Vec::new();
    visit(files, start, &mut vec![false; files.len()], &mut order);
    order
}

fn file(source: Source, is_local: bool) -> Result<File> {
    Ok(File { module: syntax::parse(&source)?, source, imports: Vec::new(), is_local })
}

fn refusal(message: String) -> Error {
    Error::new(ErrorKind::Import, message)
}

/// The text, and whether it is from the folder. That comes first, so that a growing library changes no program.
fn find(options: &Compiler, name: &str) -> Result<(String, bool)> {
    let outside = || refusal(format!("{} is outside the folder of imports; move it there", brief(name)));
    if name.contains('\\') || !Path::new(name).components().all(|part| matches!(part, Component::Normal(_))) {
        return Err(outside());
    }
    let folder = options.folder.as_ref().and_then(|folder| folder.canonicalize().ok());
    if let Some(folder) = folder
        && let Ok(path) = folder.join(name).canonicalize()
        && path.is_file()
    {
        // A symbolic link may lead anywhere.
        return if path.starts_with(&folder) { Ok((source::read(&path)?, true)) } else { Err(outside()) };
    }
    let (_, text) = LIBRARY.iter().find(|known| known.0 == name).ok_or_else(|| {
        let library = LIBRARY.map(|known| known.0).join(", ");
        let place = options.folder.as_ref().map_or(String::new(), |folder| format!(" or in {}", folder.display()));
        refusal(format!("{} is not in the standard library ({library}){place}; check the name", brief(name)))
    })?;
    Ok(((*text).to_owned(), false))
}
