//! Giving an element that is printed alone the declarations that its prefixes need.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::document::read::{Markup, written_attributes};

/// Adds to the first tag of an element's markup a declaration for each prefix that the markup uses without
/// declaring it. `namespace` tells what a prefix means around the element.
pub fn with_declarations<'a, 'u>(
    markup: Cow<'a, str>,
    namespace: impl Fn(&str) -> Option<Cow<'u, str>>,
) -> Cow<'a, str> {
    if !markup.contains(':') {
        return markup;
    }
    let mut declarations = String::new();
    for prefix in free_prefixes(&markup) {
        if let Some(uri) = namespace(prefix) {
            let uri = uri.replace('&', "&amp;").replace('<', "&lt;").replace('"', "&quot;");
            declarations += &format!(" xmlns:{prefix}=\"{uri}\"");
        }
    }
    if declarations.is_empty() {
        return markup;
    }
    let (name, rest) = markup.split_at(1 + name_of(&markup).len());
    [name, &declarations, rest].concat().into()
}

fn name_of(tag: &str) -> &str {
    tag[1..].split([' ', '\t', '\r', '\n', '/', '>']).next().unwrap_or_default()
}

/// The prefixes that are used outside the scope of any declaration, in the order of their first uses.
fn free_prefixes(markup: &str) -> Vec<&str> {
    let (mut free, mut seen) = (Vec::new(), FxHashSet::from_iter(["xml", "xmlns"]));
    // How many open elements declare each prefix, and those prefixes with the depths of their elements.
    let (mut counts, mut declared) = (FxHashMap::<&str, usize>::default(), Vec::new());
    let (bytes, mut at, mut depth) = (markup.as_bytes(), 0, 0usize);
    while let Some(start) = markup[at..].find('<').map(|found| at + found) {
        let kind = Markup::at(bytes, start);
        at = kind.end(bytes, start).unwrap_or(markup.len());
        let tag = &markup[start..at];
        if kind == Markup::StartTag {
            depth += 1;
            let names = || written_attributes(tag, name_of(tag)).map(|attribute| attribute.name);
            for prefix in names().filter_map(|name| name.strip_prefix("xmlns:")) {
                *counts.entry(prefix).or_default() += 1;
                declared.push((prefix, depth));
            }
            let used =
                [name_of(tag)].into_iter().chain(names()).filter_map(|name| Some(name.split_once(':')?.0));
            free.extend(used.filter(|p| counts.get(p).is_none_or(|&count| count == 0) && seen.insert(*p)));
        }
        if kind == Markup::EndTag || kind == Markup::StartTag && tag.ends_with("/>") {
            while let Some((prefix, _)) = declared.pop_if(|(_, own)| *own == depth) {
                counts.entry(prefix).and_modify(|count| *count -= 1);
            }
            depth = depth.saturating_sub(1);
        }
    }
    free
}
