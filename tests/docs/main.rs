//! Runs every example in the README, the manual and `examples/`. `PAGE=cookbook` picks pages by name.
//!
//! | Fence | Meaning |
//! |---|---|
//! | `console` | `$ command` lines, each followed by its output; a line `...` stands for any lines |
//! | `LANGUAGE file=NAME` | written into the page's scratch folder |
//! | `omega` | passes `omega check` in silence, or gives the code of its `error=CODE` or `warning=CODE` |
//! | `xml input`, `xml output` | the rules before them are run on the one, and must give the other |

#![cfg(feature = "cli")]

mod fences;
mod links;
mod page;

use std::path::{Path, PathBuf};
use std::{env, fs, thread};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

fn pages() -> Vec<PathBuf> {
    let (mut pages, mut open) =
        (Vec::new(), vec![Path::new(ROOT).join("README.md"), Path::new(ROOT).join("spec")]);
    while let Some(path) = open.pop() {
        if path.is_dir() {
            open.extend(fs::read_dir(path).unwrap().map(|entry| entry.unwrap().path()));
        } else if path.is_file() && path.extension().is_some_and(|extension| extension == "md") {
            pages.push(path);
        }
    }
    let wanted = env::var("PAGE").unwrap_or_default();
    pages.retain(|page| name(page).contains(&wanted));
    pages.sort();
    assert!(!pages.is_empty());
    pages
}

fn name(page: &Path) -> String {
    page.strip_prefix(ROOT).unwrap().display().to_string()
}

#[test]
fn examples_in_the_manual() {
    let pages = pages();
    let failures: Vec<String> = thread::scope(|scope| {
        let run = |path| scope.spawn(move || page::failures(&fs::read_to_string(path).unwrap()));
        let runs: Vec<_> = pages.iter().map(run).collect();
        let results = pages.iter().zip(runs).map(|(page, run)| (name(page), run.join().unwrap()));
        results
            .flat_map(|(name, failures)| {
                failures.into_iter().map(move |(line, why)| format!("{name}:{line}: {why}"))
            })
            .collect()
    });
    assert!(failures.is_empty(), "{} examples fail\n\n{}", failures.len(), failures.join("\n"));
}

#[test]
fn relative_links_lead_to_files() {
    let mut broken = Vec::new();
    for page in pages() {
        let text = fs::read_to_string(&page).unwrap();
        let missing = links::relative(&text).into_iter().filter(|link| !page.with_file_name(link).exists());
        broken.extend(missing.map(|link| format!("{}: {link}", name(&page))));
    }
    assert!(broken.is_empty(), "broken links:\n{}", broken.join("\n"));
}

#[test]
fn links_are_found_outside_code() {
    let page = "[a](a.md#top), `b[1](c)`, [`d`](../d \"D\") [e](#e) [f](https://f.example)\n```\n[g](g)\n```\n[h]: h.md";
    assert_eq!(links::relative(page), ["a.md", "../d", "h.md"]);
}

#[test]
fn example_folders() {
    let result = page::run(Path::new(ROOT), "omega", &["test", "examples"]);
    assert!(result.status.success(), "{}", String::from_utf8_lossy(&[result.stdout, result.stderr].concat()));
}

#[test]
fn wrong_examples_are_noticed() {
    for page in [
        "```console\n$ echo a\nb\n```",
        "```console\n$ echo a; echo b\n...\na\n```",
        "```omega\na => b\n```",
        "```omega error=syntax\na -> .\n```",
        "```omega\na -> .\n```\n```xml input\n<r><a/></r>\n```\n```xml output\n<r><a/></r>\n```",
        "```xml output\n<r/>\n```",
    ] {
        assert_eq!(page::failures(page).len(), 1, "{page}");
    }
}
