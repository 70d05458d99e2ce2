//! The layout of `src/`: few entries, imports that run one way, and interfaces that use only the public API.

use std::fs;
use std::path::{Path, PathBuf};

/// A module imports only from those before it.
const ORDER: &str = "diagnostic limits document/pool document/read document/tree document/write \
    language/ir language/syntax language/value language/stdlib language/lower language/normalize \
    rewrite/plan rewrite/construct rewrite/eval rewrite/matching rewrite/building check compile \
    run/engine run/convert run/records run/stream run/query api reference cli bindings";

fn source_folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src")
}

/// The path of each Rust file below `src/`, without its extension, and its code without comment lines.
fn sources() -> Vec<(String, String)> {
    let (mut folders, mut files) = (vec![source_folder()], Vec::new());
    while let Some(folder) = folders.pop() {
        for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
            if path.is_dir() {
                folders.push(path);
            } else if path.extension().is_some_and(|extension| extension == "rs") {
                let text = fs::read_to_string(&path).unwrap();
                let code = text.lines().filter(|line| !line.trim_start().starts_with("//"));
                let name = path.strip_prefix(source_folder()).unwrap().with_extension("");
                files.push((name.to_str().unwrap().replace('\\', "/"), code.collect::<Vec<_>>().join("\n")));
            }
        }
    }
    files
}

fn rank(path: &str) -> Option<usize> {
    ORDER.split_whitespace().position(|module| format!("{path}/").starts_with(&format!("{module}/")))
}

/// The paths from the crate's root that a file names through `crate::` or `super::`, with braces multiplied out.
fn paths_named(file: &str, code: &str) -> Vec<String> {
    let code = code.replace("::", "/");
    let mut paths = Vec::new();
    for (at, _) in code.match_indices("crate/").chain(code.match_indices("super/")) {
        if !code[..at].ends_with(|c: char| c.is_alphanumeric() || "_/".contains(c)) {
            expand("", &mut &code[at..], &mut paths);
        }
    }
    let resolve = |path: String| {
        let mut parts: Vec<_> = file.trim_end_matches("/mod").split('/').collect();
        for part in path.split('/') {
            match part {
                "crate" => parts.clear(),
                "super" => drop(parts.pop()),
                _ => parts.push(part),
            }
        }
        parts.join("/")
    };
    paths.into_iter().map(resolve).collect()
}

fn expand(prefix: &str, rest: &mut &str, paths: &mut Vec<String>) {
    let length = rest.find(|c: char| !c.is_alphanumeric() && !"_/".contains(c)).unwrap_or(rest.len());
    let path = format!("{prefix}{}", &rest[..length]);
    *rest = &rest[length..];
    if !(path.ends_with('/') && rest.starts_with('{')) {
        return paths.push(path);
    }
    while rest.starts_with(['{', ',']) {
        *rest = rest[1..].trim_start();
        if !rest.starts_with('}') {
            expand(&path, rest, paths);
        }
        *rest = &rest[rest.find([',', '}']).unwrap()..];
    }
    *rest = &rest[1..];
}

/// What a file names and may not.
fn trespasses(file: &str, code: &str) -> Vec<String> {
    let (own, command) = (rank(file), rank("cli").unwrap());
    let is_interface = own.is_some_and(|own| own >= command);
    let is_forbidden = |path: &String| match (own, rank(path)) {
        (Some(own), Some(other)) => other > own || is_interface && other < command,
        // A public item, or a whole group of stages.
        (Some(_), None) if path.contains('/') || source_folder().join(path).is_dir() => {
            is_interface && source_folder().join(path.split('/').next().unwrap()).is_dir()
        }
        (Some(own), None) => Some(own) < rank("api"),
        (None, _) => false,
    };
    paths_named(file, code)
        .into_iter()
        .filter(is_forbidden)
        .map(|path| format!("{file} uses {path}"))
        .collect()
}

#[test]
fn the_source_folder_has_few_entries() {
    let names = fs::read_dir(source_folder()).unwrap().map(|entry| entry.unwrap().file_name());
    let names: Vec<_> = names.filter(|name| !name.to_string_lossy().starts_with('.')).collect();
    assert!(names.len() <= 14, "{names:?}");
}

#[test]
fn imports_run_one_way_and_the_interfaces_use_only_the_public_api() {
    let sources = sources();
    let is_list_of_modules =
        |file: &str| ["lib", "main"].contains(&file) || file.split('/').nth(1) == Some("mod");
    let unplaced: Vec<_> = sources
        .iter()
        .map(|(file, _)| file)
        .filter(|file| rank(file).is_none() && !is_list_of_modules(file))
        .collect();
    assert!(unplaced.is_empty(), "these have no place in the order: {unplaced:?}");
    let found: Vec<_> = sources.iter().flat_map(|(file, code)| trespasses(file, code)).collect();
    assert!(found.is_empty(), "{found:#?}");
}

/// The command and the bindings could call such an item without naming its module.
#[test]
fn the_api_has_nothing_that_only_this_crate_can_see() {
    let sources = sources();
    let open: Vec<_> = sources
        .iter()
        .filter(|(file, code)| file.starts_with("api/") && code.contains("pub(crate)"))
        .map(|(file, _)| file)
        .collect();
    assert!(open.is_empty(), "{open:?}");
}

#[test]
fn each_way_to_trespass_is_noticed() {
    for (file, code) in [
        ("document/tree/edit", "use crate::language::ir::Expr;"),
        ("document/read/scan", "use crate::document::{read::{Source, chars}, tree::Tree};"),
        ("rewrite/plan/mod", "super::eval::Machine::new()"),
        ("check/mod", "use crate::Program;"),
        ("cli/stdlib", "use crate::{Result, language::stdlib::TABLES};"),
        ("bindings/python/mod", "use crate::api::program::Unit;"),
        ("cli/mod", "use crate::document;"),
    ] {
        assert_eq!(trespasses(file, code).len(), 1, "{file}: {code}");
    }
    assert_eq!(
        trespasses("cli/run/mod", "use super::{Status, usage}; use crate::{Code, Format::Xml, };"),
        [""; 0]
    );
}
