//! Which of a phase's rules can have a given node as their focus, so that most are never tried.

use super::Search;
use super::children::{Children, Glance};
use crate::document::tree::{Kind, Name, NameSet, Node, Tree};
use crate::rewrite::plan::Catalog;

const OTHER_KINDS: [Kind; 5] = [Kind::Root, Kind::Attribute, Kind::Text, Kind::Comment, Kind::Instruction];

#[derive(Debug)]
pub struct Dispatch {
    /// For each local name of the program, an index into `lists`. Other names have the first list.
    by_name: Vec<u16>,
    /// The rules for elements of one local name.
    lists: Vec<Rules>,
    others: [Vec<u32>; OTHER_KINDS.len()],
    /// By rule.
    needs: Vec<Children>,
    /// The local names of the elements at which a walk must stop; `None` for all.
    sought: Option<NameSet>,
    /// Whether some rule can apply in a document that has no element of those names.
    needs_no_name: bool,
    /// Some rule's focus can be text, a comment or an instruction.
    pub takes_leaves: bool,
    pub takes_text: bool,
    pub takes_attributes: bool,
}

#[derive(Clone, Debug, Default)]
struct Rules {
    rules: Vec<u32>,
    /// Whether enough of the rules need a certain child for it to be worth listing the children first.
    lists_children: bool,
}

impl Dispatch {
    pub fn new<'a>(searches: impl Iterator<Item = &'a Search> + Clone, catalog: &Catalog) -> Dispatch {
        let for_kind = |kind| {
            (0..).zip(searches.clone()).filter(|(_, s)| s.test.may_pass(kind)).map(|(i, _)| i).collect()
        };
        let others: [Vec<u32>; _] = OTHER_KINDS.map(for_kind);
        let mut dispatch = Dispatch {
            by_name: vec![0; catalog.names.count()],
            sought: others[1].is_empty().then(NameSet::default),
            needs_no_name: searches.clone().any(|search| {
                search.children.names.is_empty() && OTHER_KINDS.iter().any(|&kind| search.test.may_pass(kind))
            }),
            lists: vec![Rules::default()],
            needs: searches.clone().map(|search| search.children.clone()).collect(),
            takes_attributes: !others[1].is_empty(),
            takes_text: !others[2].is_empty(),
            takes_leaves: others[2..].iter().any(|rules| !rules.is_empty()),
            others,
        };
        for (rule, search) in (0..).zip(searches) {
            dispatch.add(rule, search, catalog);
        }
        for list in &mut dispatch.lists {
            list.lists_children =
                list.rules.iter().filter(|&&rule| dispatch.needs[rule as usize].asks_anything()).count() > 2;
        }
        dispatch
    }

    fn add(&mut self, rule: u32, search: &Search, catalog: &Catalog) {
        let Some(names) = search.test.local_names(Kind::Element, catalog) else {
            self.lists.iter_mut().for_each(|list| list.rules.push(rule));
            // A walk that stops at the child comes by its parent anyway.
            return match (search.children.names.first(), &mut self.sought) {
                (Some(&child), Some(sought)) => sought.insert(child),
                _ => self.sought = None,
            };
        };
        for name in names {
            self.sought.iter_mut().for_each(|sought| sought.insert(name));
            let list = self.list_of(name);
            if list.rules.last() != Some(&rule) {
                list.rules.push(rule);
            }
        }
    }

    /// The list of rules for one name. If there are too many lists to number, the name shares the list of all other names.
    fn list_of(&mut self, name: Name) -> &mut Rules {
        if self.by_name[name.index()] == 0
            && let Ok(index) = u16::try_from(self.lists.len())
        {
            self.by_name[name.index()] = index;
            self.lists.push(self.lists[0].clone());
        }
        &mut self.lists[usize::from(self.by_name[name.index()])]
    }

    #[inline]
    fn list(&self, tree: &Tree, name: Name) -> &Rules {
        &self.lists[self.by_name.get(tree.local_of(name).index()).map_or(0, |&index| index.into())]
    }

    /// The local names of the elements at which a walk must stop; `None` for all.
    #[inline]
    pub fn sought(&self) -> Option<&NameSet> {
        self.sought.as_ref()
    }

    /// False if no rule can apply, whatever the tree's shape.
    pub fn may_apply(&self, tree: &Tree) -> bool {
        self.needs_no_name || self.sought.as_ref().is_none_or(|sought| tree.may_have_element(sought))
    }

    /// Whether a node could be a focus, or have one inside it.
    #[inline]
    pub fn concerns(&self, kind: Kind) -> bool {
        match kind {
            Kind::Root | Kind::Element => true,
            Kind::Attribute => self.takes_attributes,
            _ => self.takes_leaves,
        }
    }

    /// The rules to try at a node, in order. `is_whole` says whether the tree has all its children.
    #[inline]
    pub fn rules<'d>(
        &'d self,
        tree: &Tree,
        node: Node,
        is_whole: bool,
    ) -> impl Iterator<Item = usize> + use<'d> {
        let (rules, lists_children) = match tree.kind(node) {
            Kind::Element => {
                let list = self.list(tree, tree.name(node));
                (&list.rules[..], list.lists_children)
            }
            kind => (
                OTHER_KINDS.iter().position(|&k| k == kind).map_or(&[][..], |index| &self.others[index]),
                false,
            ),
        };
        let glance = if lists_children && is_whole { Glance::at(tree, node) } else { None };
        rules
            .iter()
            .map(|&rule| rule as usize)
            .filter(move |&rule| glance.is_none_or(|glance| self.needs[rule].may_be(glance)))
    }
}
