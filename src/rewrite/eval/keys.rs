//! The numbers of a table's keys.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use crate::document::tree::Tree;

/// A key of up to 15 bytes, and then its length. Comparing it needs no look into the document, which would
/// miss the processor's cache.
type Short = [u8; 16];

#[derive(Default)]
pub(super) struct Keys<'s> {
    short: FxHashMap<Packed, u32>,
    long: FxHashMap<&'s str, u32>,
}

#[derive(PartialEq, Eq)]
struct Packed(Short);

impl std::hash::Hash for Packed {
    #[inline]
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        state.write(&self.0);
    }
}

impl<'s> Keys<'s> {
    /// The number of a key. One that has none yet gets `fresh`.
    #[inline]
    #[expect(clippy::ptr_arg, reason = "a borrowed key is kept without a copy")]
    pub fn number(&mut self, key: &Cow<'s, str>, fresh: u32, tree: &Tree<'s>) -> u32 {
        let mut short = Short::default();
        let [bytes @ .., length] = &mut short;
        match (bytes.get_mut(..key.len()), key) {
            (Some(start), _) => {
                start.copy_from_slice(key.as_bytes());
                *length = key.len() as u8;
                *self.short.entry(Packed(short)).or_insert(fresh)
            }
            (None, Cow::Borrowed(key)) => *self.long.entry(key).or_insert(fresh),
            (None, Cow::Owned(key)) => match self.long.get(&**key) {
                Some(&known) => known,
                None => *self.long.entry(tree.keep(key)).or_insert(fresh),
            },
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = (Cow<'_, str>, u32)> {
        let short = self.short.iter().map(|(Packed([bytes @ .., length]), &number)| {
            (String::from_utf8_lossy(&bytes[..usize::from(*length)]), number)
        });
        short.chain(self.long.iter().map(|(&key, &number)| (key.into(), number)))
    }
}
