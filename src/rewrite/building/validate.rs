//! What keeps the whole result well-formed, checked at the end of the run.

use rustc_hash::{FxHashMap, FxHashSet};

use super::naming::prefixes_in_value;
use super::problems::{describe, excerpt, invalid};
use super::reads::outwards;
use crate::diagnostic::{Code, Problem, Result, Span};
use crate::document::tree::{Flags, Kind, Name, Node, Tree};

/// Who may have left the document ill-formed. That is allowed until the run ends.
#[derive(Default)]
pub struct Suspects {
    /// The last rule that changed the root's children, and its focus.
    pub top: Option<(Span, Node)>,
    /// By prefix: the last rule that used it where it was unbound or might clash, or that changed what it means.
    pub prefixes: FxHashMap<Name, Span>,
    /// By element and prefix: the rule that deleted that declaration.
    pub undeclared: FxHashMap<(Node, Name), Span>,
    /// Whether the check has relied on the whole document having no declaration, which a part cannot know.
    pub needs_whole: bool,
}

impl Suspects {
    pub fn check(&mut self, tree: &Tree) -> Result<()> {
        if let Some((rule, focus)) =
            self.top.filter(|_| !tree.source().is_fragment() && !tree.allows_any_top())
        {
            check_top(tree).map_err(|problem| {
                problem.label(rule, "was the last to change the top of the document").at(tree.offset(focus))
            })?;
        }
        if !self.prefixes.is_empty() {
            self.check_prefixes(tree)?;
        }
        let Some(problem) = self.orphaned_value(tree) else { return Ok(()) };
        // A document without any declaration has given up namespaces, and its values are only text.
        self.needs_whole =
            !elements_from(tree, tree.root()).any(|node| tree.declarations(node).next().is_some());
        if self.needs_whole { Ok(()) } else { Err(problem) }
    }

    /// The first attribute whose value has a prefix that only a deleted declaration bound.
    fn orphaned_value(&self, tree: &Tree) -> Option<Problem> {
        let owners: FxHashSet<Node> = self.undeclared.keys().map(|&(owner, _)| owner).collect();
        let prefixes: FxHashSet<&str> =
            self.undeclared.keys().map(|&(_, prefix)| tree.text_of(prefix)).collect();
        let is_outermost = |&owner: &Node| {
            let last = tree.ancestors(owner).find(|outer| owners.contains(outer) || *outer == tree.root());
            last == Some(tree.root())
        };
        let mut tops: Vec<Node> = owners.iter().copied().filter(is_outermost).collect();
        tops.sort_by(|&a, &b| tree.order(a, b));
        let elements = tops.into_iter().flat_map(|top| elements_from(tree, top));
        elements.flat_map(|element| tree.attributes(element)).find_map(|attribute| {
            let value = tree.value(attribute);
            let used = prefixes_in_value(tree, attribute, &value).filter(|(_, prefix)| prefixes.contains(prefix));
            used.into_iter().find_map(|(_, text)| {
                let prefix = tree.intern(text);
                let element = tree.parent(attribute).filter(|&element| tree.resolve(element, prefix).is_none())?;
                let rule = *outwards(tree, element).find_map(|owner| self.undeclared.get(&(owner, prefix)))?;
                let (attribute_name, value) = (describe(tree, attribute), excerpt(&value));
                let message = format!("the value {value} of {attribute_name} needs the prefix `{text}`, whose declaration is gone");
                let hint = "keep the declaration, or change or delete the values that use it as well";
                Some(invalid(message, rule, "deletes the declaration").hint(hint).at(tree.offset(attribute)))
            })
        })
    }

    /// Looks at the edited elements, and at all under one that has arrived or whose declarations may have changed.
    fn check_prefixes(&self, tree: &Tree) -> Result<()> {
        let mut pending = vec![(tree.root(), false)];
        while let Some((node, whole)) = pending.pop() {
            let flags = tree.flags(node);
            let whole = whole
                || flags.contains(Flags::ARRIVED)
                || flags.contains(Flags::TAG_EDITED | Flags::DECLARES);
            if whole || flags.contains(Flags::TAG_EDITED) {
                self.check_tag(tree, node).map_err(|problem| problem.at(tree.offset(node)))?;
            }
            let first = pending.len();
            if whole {
                let next = |&child: &Node| tree.next_element(child, |_| true);
                pending.extend(
                    std::iter::successors(tree.first_element(node, |_| true), next).map(|n| (n, true)),
                );
            } else if flags.contains(Flags::TOUCHED) {
                pending.extend(
                    tree.known_children(node).filter(|&n| tree.kind(n) == Kind::Element).map(|n| (n, false)),
                );
            }
            pending[first..].reverse();
        }
        Ok(())
    }

    fn check_tag(&self, tree: &Tree, element: Node) -> Result<()> {
        let mut names = Vec::new();
        for node in std::iter::once(element).chain(tree.attributes(element)) {
            let prefix = tree.prefix_of(tree.name(node));
            let uri = if prefix == Name::EMPTY || prefix == Name::XMLNS { prefix } else { tree.uri(node) };
            let (is_unbound, text) = (prefix != Name::EMPTY && uri == Name::EMPTY, tree.text_of(prefix));
            if is_unbound && !tree.source().lacks_prefix(text) {
                let message = format!("the prefix of {} is not declared", describe(tree, node));
                let hint = format!(
                    r#"keep or add `[@xmlns:{text} = "…"]`, or put `namespace {text} = "…"` in the rule file"#
                );
                return Err(self.blame(Problem::error(Code::InvalidResult, message).hint(hint), [prefix; 2]));
            }
            let uri = if is_unbound { prefix } else { uri };
            names.extend((node != element).then(|| (uri, tree.local_of(tree.name(node)), node)));
        }
        names.sort_unstable();
        let Some(pair) = names.windows(2).find(|pair| (pair[0].0, pair[0].1) == (pair[1].0, pair[1].1))
        else {
            return Ok(());
        };
        let nodes = [pair[0].2, pair[1].2];
        let ([first, second], owner) = (nodes.map(|node| describe(tree, node)), describe(tree, element));
        let problem =
            Problem::error(Code::InvalidResult, format!("{first} and {second} of {owner} have one name"))
                .hint("delete or rename one of them first");
        Err(self.blame(problem, nodes.map(|node| tree.prefix_of(tree.name(node)))))
    }

    fn blame(&self, problem: Problem, prefixes: [Name; 2]) -> Problem {
        match prefixes.iter().find_map(|prefix| self.prefixes.get(prefix)).or(self.prefixes.values().max()) {
            Some(&rule) => problem.label(rule, "this rule"),
            None => problem,
        }
    }
}

/// A node and the elements inside it, in document order.
pub fn elements_from<'t>(tree: &'t Tree, top: Node) -> impl Iterator<Item = Node> + 't {
    std::iter::successors(Some(top), move |&node| tree.next_element_inside(top, node, true, |_| true))
}

fn check_top(tree: &Tree) -> Result<()> {
    let of_kind = |kind| tree.children(tree.root()).filter(move |&node| tree.kind(node) == kind);
    let most = tree.source().most_roots();
    let guard = "keep the rule off the root element with `[parent::*]`";
    let (message, hint) = match (of_kind(Kind::Element).count(), of_kind(Kind::Text).next()) {
        (0, Some(_)) => (
            "the result has no root element".to_owned(),
            format!("for text, put the line `output text` into the main rule file; else {guard}"),
        ),
        (0, None) => ("the result has no root element".to_owned(), guard.to_owned()),
        (count, None) if count <= most => return Ok(()),
        (count, Some(text)) if count <= most => (
            format!("the result has the text {} outside its root element", excerpt(&tree.value(text))),
            guard.to_owned(),
        ),
        (count, _) => (
            format!("the result has {count} root elements"),
            format!(
                "wrap them in one, or {guard}; on the right, `/name[?]` is the root element that is there, and `/name` may be a new one"
            ),
        ),
    };
    Err(Problem::error(Code::InvalidResult, message).hint(hint))
}
