//! Whether a step of a repeating phase leaves every attempt as it would be on the input.
//!
//! If all steps do, one visit to each focus finds them, and no tree needs to change meanwhile. This holds
//! for a step that gives and takes only names that no rule tests, apart from the test that found its own
//! node, and that moves nothing which a rule could see. An answer can be wrong only by being no.

mod reader;

use crate::document::tree::{Kind, Name, Node, Tree};
use crate::document::write::{NewTag, PlainEdit};

/// What the rules of a phase read.
#[derive(Debug, Default)]
pub struct Independence {
    elements: Tests,
    attributes: Tests,
    reads_names: bool,
    /// Whether a rule looks at the ancestors of its focus.
    looks_up: bool,
    /// Whether one reads content outside its focus, or takes a focus that is no element or attribute.
    looks_far: bool,
    rules: Vec<OwnReads>,
}

#[derive(Clone, Copy, Debug, Default)]
struct OwnReads {
    /// Whether it reads the content of its focus.
    looks_inside: bool,
    /// Whether what it writes depends on the attribute of one of its own steps.
    rereads: bool,
    /// Whether its conditions may give an error or a warning when they are asked again, on other values.
    may_complain: bool,
}

/// Who tests each local name.
#[derive(Debug, Default)]
struct Tests {
    by_name: Vec<Tester>,
    has_wildcard: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Tester {
    Nobody,
    /// Rules whose focus has that name.
    Foci,
    /// This rule, once, on a child or an attribute of its focus.
    Own(usize),
    Others,
}

impl Tests {
    #[inline]
    fn of(&self, tree: &Tree, name: Name) -> Tester {
        match self.has_wildcard {
            true => Tester::Others,
            false => self.by_name.get(tree.local_of(name).index()).copied().unwrap_or(Tester::Nobody),
        }
    }

    fn add(&mut self, local: Name, tester: Tester) {
        self.by_name.resize(self.by_name.len().max(local.index() + 1), Tester::Nobody);
        let known = &mut self.by_name[local.index()];
        let is_alone = *known == Tester::Nobody || (*known, tester) == (Tester::Foci, Tester::Foci);
        *known = if is_alone { tester } else { Tester::Others };
    }
}

/// What an independent step does.
#[derive(Clone, Copy, Default)]
pub struct Independent {
    /// No rule can match the focus any more.
    pub ends_focus: bool,
    /// It changes children or text.
    pub reshapes: bool,
}

impl Independence {
    /// Whether a rule's attempt depends on steps that reshape what is inside its focus.
    #[inline]
    pub fn looks_inside(&self, rule: usize) -> bool {
        self.rules[rule].looks_inside
    }

    /// Judges the edits of the only solution that a rule has at `focus`.
    #[inline]
    pub fn judge(&self, tree: &Tree, rule: usize, focus: Node, edits: &[PlainEdit]) -> Option<Independent> {
        // A rule is spent once the node that one of its steps found by name has lost that name.
        let (mut step, mut is_spent) = (Independent::default(), false);
        let OwnReads { rereads, may_complain, .. } = self.rules[rule];
        let tests = |node| if tree.kind(node) == Kind::Attribute { &self.attributes } else { &self.elements };
        let is_own = |node, tester| tester == Tester::Own(rule) && tree.parent(node) == Some(focus);
        let is_unseen = |tests: &Tests, name| tests.of(tree, name) == Tester::Nobody;
        let is_unseen_tag = |tag: &NewTag| {
            is_unseen(&self.elements, tag.name)
                && tag.attributes.iter().all(|&(name, _)| is_unseen(&self.attributes, name))
        };
        for edit in edits {
            let mut loses_name = |node| {
                let tester = tests(node).of(tree, tree.name(node));
                let (ends_focus, is_own) = (tester == Tester::Foci && node == focus, is_own(node, tester));
                step.ends_focus |= ends_focus;
                is_spent |= ends_focus || is_own;
                ends_focus || is_own || tester == Tester::Nobody
            };
            let (is_independent, reshaped) = match *edit {
                PlainEdit::Keep(_) => (true, None),
                PlainEdit::Rename(node, name) => {
                    (!self.reads_names && is_unseen(tests(node), name) && loses_name(node), None)
                }
                PlainEdit::SetAttribute(owner, name, _) => {
                    let tester = self.attributes.of(tree, name);
                    let is_own = tester == Tester::Own(rule) && owner == focus && !rereads && !may_complain;
                    (is_own || tester == Tester::Nobody, None)
                }
                PlainEdit::Delete(node) if tree.kind(node) == Kind::Attribute => (loses_name(node), None),
                PlainEdit::Delete(node) if node != focus => (loses_name(node), tree.parent(node)),
                PlainEdit::Retag(node, ref tag) => {
                    (!self.reads_names && !self.looks_at_moved(tree, node) && is_unseen_tag(tag), Some(node))
                }
                PlainEdit::Unwrap(node) => (!self.looks_at_moved(tree, node), Some(node)),
                PlainEdit::Delete(node) | PlainEdit::SetText(node, _) => (true, Some(node)),
                PlainEdit::Insert { parent, ref tag, .. } => (is_unseen_tag(tag), Some(parent)),
            };
            if !is_independent || reshaped.is_some_and(|node| node != focus || self.looks_far) {
                return None;
            }
            step.reshapes |= reshaped.is_some();
            step.ends_focus |= matches!(*edit, PlainEdit::Delete(node) | PlainEdit::Unwrap(node) | PlainEdit::Retag(node, _) if node == focus);
        }
        // Any other rule gives the same names and values again, which changes nothing.
        (!step.reshapes || step.ends_focus || is_spent && !may_complain).then_some(step)
    }

    /// Whether a rule could tell that the children of `parent` have another parent.
    fn looks_at_moved(&self, tree: &Tree, parent: Node) -> bool {
        self.looks_up && tree.has_element(parent, |_| true)
    }
}
