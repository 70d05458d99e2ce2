//! What the parts know of an element that they share, and whether what each assumed of the others holds.

use rustc_hash::FxHashMap;

/// Stands for every name.
const ANY: &str = "*";

/// Which children have a name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Holder {
    /// Only the shared element with this id.
    One(u64),
    Several,
}

/// The facts of one part, or those of several joined.
#[derive(Default)]
pub struct SharedFacts {
    pub id: u64,
    /// How many parts these facts are of.
    pub parts: usize,
    /// A hash of its name and attributes after the run.
    pub tag: u64,
    /// Whether children came or left.
    pub is_edited: bool,
    /// Whether it has text that is not blank, or blanks that are content.
    pub has_text: bool,
    pub has_markup: bool,
    /// Whether a child that is no text is where it was read.
    pub has_kept: bool,
    /// Whether it is left with text, or with a line break between its children.
    pub has_layout: bool,
    /// Whether a part wrote it as an element whose layout the rules have deleted.
    pub is_stripped: bool,
    /// By local name, the child elements outside the header that there have been.
    pub(super) children: FxHashMap<Box<str>, Holder>,
    /// The names that a part looked for, each with the only child that it knew to have that name.
    pub(super) sought: Vec<(Box<str>, Option<Holder>)>,
    /// By plan: how many parts searched the children in vain, and whether any part found one.
    pub(super) searches: FxHashMap<usize, (usize, bool)>,
}

impl SharedFacts {
    pub fn add_child(&mut self, name: &str, holder: Holder) {
        [name, ANY].into_iter().for_each(|name| self.add_holder(name.into(), holder));
    }

    fn add_holder(&mut self, name: Box<str>, holder: Holder) {
        let known = self.children.entry(name).or_insert(holder);
        if *known != holder {
            *known = Holder::Several;
        }
    }

    /// Notes that the part took its children of this name, or of any, for all that there are.
    /// Its children must have been added before.
    pub fn claim_no_other(&mut self, name: Option<&str>) {
        let name = name.unwrap_or(ANY);
        self.sought.push((name.into(), self.children.get(name).copied()));
    }

    pub fn add_search(&mut self, plan: usize, found: bool) {
        let (misses, has_found) = self.searches.entry(plan).or_default();
        (*misses, *has_found) = (*misses + usize::from(!found), *has_found || found);
    }

    /// Takes in the facts of a later part. False if the parts contradict each other.
    pub fn join(&mut self, later: SharedFacts) -> bool {
        let has_same_tag = self.parts == 0 || self.tag == later.tag;
        (self.tag, self.parts) = (later.tag, self.parts + later.parts);
        self.is_edited |= later.is_edited;
        self.has_text |= later.has_text;
        self.has_markup |= later.has_markup;
        self.has_kept |= later.has_kept;
        self.has_layout |= later.has_layout;
        self.is_stripped |= later.is_stripped;
        later.children.into_iter().for_each(|(name, holder)| self.add_holder(name, holder));
        for claim in later.sought {
            self.sought.extend((!self.sought.contains(&claim)).then_some(claim));
        }
        for (plan, (misses, found)) in later.searches {
            let total = self.searches.entry(plan).or_default();
            *total = (total.0 + misses, total.1 || found);
        }
        let holds = |(name, known): &(Box<str>, Option<Holder>)| {
            *known != Some(Holder::Several) && self.children.get(name) == known.as_ref()
        };
        has_same_tag
            && self.sought.iter().all(holds)
            && self.searches.values().all(|&(misses, found)| misses == 0 || !found)
            && !(self.is_stripped && self.has_layout || self.is_edited && self.has_text)
    }

    /// Whether what can only be told from all the parts is as each assumed. A part lays out an element's
    /// children as if one of them stayed.
    pub fn were_assumed(&self) -> bool {
        (!self.is_edited || self.has_markup)
            && (!self.is_stripped || self.has_kept)
            && self.searches.values().all(|&(misses, _)| misses == 0 || misses == self.parts)
    }
}
