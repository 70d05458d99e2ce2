//! Which of a phase's rules can have a given node as their focus, so that most are never tried.

use super::Search;
use super::children::{Children, Glance};
use crate::plan::Catalog;
use crate::tree::{Kind, Name, Node, Tree};

const OTHER_KINDS: [Kind; 5] = [Kind::Root, Kind::Attribute, Kind::Text, Kind::Comment, Kind::Instruction];

#[derive(Debug)]
pub struct Dispatch {
    /// By the program's local names: an index into `lists`. Other names have the first list.
    by_name: Vec<u16>,
    /// The rules for elements of one local name.
    lists: Vec<Rules>,
    others: [Vec<u32>; OTHER_KINDS.len()],
    /// By rule.
    needs: Vec<Children>,
    /// Some rule's focus can be text, a comment or an instruction.
    pub takes_leaves: bool,
    pub takes_attributes: bool,
}

#[derive(Clone, Debug, Default)]
struct Rules {
    rules: Vec<u32>,
    /// A walk must stop at such elements. It comes by their ancestors anyway.
    is_sought: bool,
    /// So many of the rules need some child that listing the children first pays.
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
            lists: vec![Rules::default()],
            needs: searches.clone().map(|search| search.children.clone()).collect(),
            takes_attributes: !others[1].is_empty(),
            takes_leaves: others[2..].iter().any(|rules| !rules.is_empty()),
            others,
        };
        for (rule, search) in (0..).zip(searches) {
            dispatch.add(rule, search, catalog);
        }
        for list in &mut dispatch.lists {
            list.is_sought |= dispatch.takes_attributes;
            list.lists_children =
                list.rules.iter().filter(|&&rule| dispatch.needs[rule as usize].asks_anything()).count() > 2;
        }
        dispatch
    }

    fn add(&mut self, rule: u32, search: &Search, catalog: &Catalog) {
        let Some(names) = search.test.local_names(Kind::Element, catalog) else {
            let child = search.children.names.first();
            for list in &mut self.lists {
                list.rules.push(rule);
                list.is_sought |= child.is_none();
            }
            return child.into_iter().for_each(|&child| self.list_of(child).is_sought = true);
        };
        for name in names {
            let list = self.list_of(name);
            list.is_sought = true;
            if list.rules.last() != Some(&rule) {
                list.rules.push(rule);
            }
        }
    }

    /// The name's own list. When there are too many to number, it shares the one for all other names.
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

    /// Whether a walk must stop at elements of this name.
    #[inline]
    pub fn seeks(&self, tree: &Tree, name: Name) -> bool {
        self.list(tree, name).is_sought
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
