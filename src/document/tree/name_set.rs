//! A set of names, as bits.

use super::Name;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct NameSet(Vec<u64>);

impl NameSet {
    #[inline]
    pub fn insert(&mut self, name: Name) {
        let word = name.index() / 64;
        if self.0.len() <= word {
            self.0.resize(word + 1, 0);
        }
        self.0[word] |= 1 << (name.index() % 64);
    }

    #[inline]
    pub fn contains(&self, name: Name) -> bool {
        self.0.get(name.index() / 64).is_some_and(|word| word >> (name.index() % 64) & 1 == 1)
    }

    pub fn meets(&self, other: &NameSet) -> bool {
        self.0.iter().zip(&other.0).any(|(own, other)| own & other != 0)
    }
}

impl FromIterator<Name> for NameSet {
    fn from_iter<I: IntoIterator<Item = Name>>(names: I) -> NameSet {
        let mut set = NameSet::default();
        names.into_iter().for_each(|name| set.insert(name));
        set
    }
}
