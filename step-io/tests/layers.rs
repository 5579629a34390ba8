//! Imports run one way: no layer of the crate names a higher one, be it directly or through the crate root.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

/// The crate's modules, from the lowest layer up.
const LAYERS: [&[&str]; 6] = [
    &["error", "files", "limits", "memory", "parallel"],
    &["schema", "value"],
    &["model"],
    &["part21"],
    &["typed", "support"],
    &["ifc", "prelude"],
];

fn layer_of_module(module: &str) -> Option<usize> {
    LAYERS.iter().position(|modules| modules.contains(&module))
}

/// The words and punctuation marks of Rust code, without its comments, which may well link upwards.
fn tokens(code: &str) -> Vec<&str> {
    let is_in_word = |character: char| character.is_alphanumeric() || character == '_';
    let mut tokens = Vec::new();
    for line in code.lines().filter(|line| !line.trim_start().starts_with("//")) {
        let mut rest = line.trim_start();
        while let Some(first) = rest.chars().next() {
            let word = rest.find(|character| !is_in_word(character)).unwrap_or(rest.len());
            let len = if rest.starts_with("::") { 2 } else { word.max(first.len_utf8()) };
            tokens.push(&rest[..len]);
            rest = rest[len..].trim_start();
        }
    }
    tokens
}

/// The first name of the path that the tokens start with, or of each path in braces.
fn first_names<'a>(tokens: &[&'a str]) -> Vec<&'a str> {
    if tokens[0] != "{" {
        return vec![tokens[0]];
    }
    let mut names = Vec::new();
    let mut depth = 0;
    for pair in tokens.windows(2) {
        match pair[0] {
            "{" => depth += 1,
            "}" if depth == 1 => break,
            "}" => depth -= 1,
            _ => {}
        }
        if depth == 1 && matches!(pair[0], "{" | ",") && pair[1] != "}" {
            names.push(pair[1]);
        }
    }
    names
}

/// The names that code takes from the crate root, if its module lies `depth` levels below that.
fn names_from_root(code: &str, depth: usize) -> Vec<&str> {
    let tokens = tokens(code);
    let climb = ["super", "::"].repeat(depth);
    let starts = (0..tokens.len()).filter_map(|at| {
        let rest = &tokens[at..];
        rest.strip_prefix(&["crate", "::"]).or_else(|| rest.strip_prefix(&climb[..]))
    });
    starts.flat_map(first_names).filter(|&name| name != "super").collect()
}

struct SourceFile {
    path: PathBuf,
    code: String,
    layer: usize,
    depth: usize,
}

fn source_folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src")
}

fn source_files(folder: &Path) -> Vec<SourceFile> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            files.extend(source_files(&path));
        } else if path.extension() == Some("rs".as_ref()) && !path.ends_with("lib.rs") {
            let stem = path.strip_prefix(source_folder()).unwrap().with_extension("");
            let modules: Vec<&str> = stem.iter().flat_map(|part| part.to_str()).filter(|&part| part != "mod").collect();
            let layer = layer_of_module(modules[0]).unwrap_or_else(|| panic!("give `{}` a layer", modules[0]));
            files.push(SourceFile { code: fs::read_to_string(&path).unwrap(), path, layer, depth: modules.len() });
        }
    }
    files
}

/// The layer that each re-export and exported macro at the crate root comes from.
fn layers_of_items(files: &[SourceFile]) -> HashMap<String, usize> {
    let mut layers = HashMap::new();
    let root = fs::read_to_string(source_folder().join("lib.rs")).unwrap();
    for statement in root.split("\npub use ").skip(1) {
        let mut layer = None;
        for pair in tokens(statement).windows(2).take_while(|pair| pair[0] != ";") {
            match pair[1] {
                "::" => layer = layer_of_module(pair[0]).or(layer),
                _ => _ = layer.map(|layer| layers.insert(pair[0].to_owned(), layer)),
            }
        }
    }
    for file in files {
        for definition in tokens(&file.code).windows(3).filter(|tokens| tokens[0] == "macro_rules") {
            layers.insert(definition[2].to_owned(), file.layer);
        }
    }
    layers
}

#[test]
fn no_layer_names_a_higher_one() {
    let files = source_files(&source_folder());
    let items = layers_of_items(&files);
    assert_eq!(items["Header"], layer_of_module("model").unwrap());
    assert_eq!(items["Writer"], layer_of_module("part21").unwrap());
    let mut offences = Vec::new();
    for file in &files {
        for name in names_from_root(&file.code, file.depth) {
            // A glob, or a name of no known layer, may be anything.
            let layer = layer_of_module(name).or_else(|| items.get(name).copied());
            if layer.unwrap_or(LAYERS.len() - 1) > file.layer {
                offences.push(format!("{} names `{name}`", file.path.display()));
            }
        }
    }
    assert!(offences.is_empty(), "move the code to the layer that it needs:\n{}", offences.join("\n"));
}

#[test]
fn every_way_to_the_crate_root_is_seen() {
    let code = "
        /// See [`crate::Linked`].
        use crate::{One, two::{Inner, Other}, three::Inner,};
        use super::Sibling;
        use super::super::Four;
        pub(crate) fn call() { $crate::five::call(crate::Six) }
        use crate::*;";
    assert_eq!(names_from_root(code, 2), ["One", "two", "three", "Four", "five", "Six", "*"]);
}
