//! Numbers for names, so that each distinct name is checked once.

use std::collections::HashMap;

const SLOTS: usize = 256;
const PROBES: usize = 4;
const FREE: u32 = u32::MAX;

/// Distinct names, each with what the checker knows of it.
pub struct Names<T> {
    texts: Vec<Box<str>>,
    entries: Vec<(Key, T)>,
    /// A small table with a cheap hash, which holds all the names of most documents.
    slots: [u32; SLOTS],
    /// The names that found no slot. Its hash is keyed, so no choice of names makes it slow.
    overflow: HashMap<Box<str>, u32>,
}

/// Tells names of up to 16 bytes apart.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Key {
    head: u64,
    tail: u64,
    length: usize,
}

impl Key {
    /// The key of the name that fills `bytes[start..end]`.
    #[inline(always)]
    fn new(bytes: &[u8], start: usize, end: usize) -> Key {
        let length = end - start;
        let head = match bytes[start..].first_chunk() {
            Some(&word) => u64::from_le_bytes(word) & !u64::MAX.unbounded_shl(8 * length.min(8) as u32),
            None => bytes[start..end].iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte)),
        };
        let tail = bytes[..end].last_chunk().map_or(0, |&word| u64::from_le_bytes(word));
        let tail = std::hint::select_unpredictable(length > 8, tail, 0);
        Key { head, tail, length }
    }

    #[inline(always)]
    fn slot(self, probe: usize) -> usize {
        let hash = (self.head ^ self.tail.rotate_left(29)).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        ((hash >> 56) as usize + probe) % SLOTS
    }
}

impl<T> Default for Names<T> {
    fn default() -> Names<T> {
        Names { texts: Vec::new(), entries: Vec::new(), slots: [FREE; SLOTS], overflow: HashMap::new() }
    }
}

impl<T> Names<T> {
    /// The number of the name `text[start..end]`.
    #[inline(always)]
    pub fn find(&self, text: &str, start: usize, end: usize) -> Option<u32> {
        let key = Key::new(text.as_bytes(), start, end);
        for probe in 0..PROBES {
            let number = self.slots[key.slot(probe)];
            let (known, _) = self.entries.get(number as usize)?;
            if *known == key && (key.length <= 16 || self.text(number) == &text[start..end]) {
                return Some(number);
            }
        }
        self.find_in_overflow(&text[start..end])
    }

    #[cold]
    fn find_in_overflow(&self, name: &str) -> Option<u32> {
        self.overflow.get(name).copied()
    }

    /// Does this name stand at `at`? Gives its end.
    #[inline(always)]
    pub fn end_at(&self, number: u32, bytes: &[u8], at: usize) -> Option<usize> {
        let key = self.entries[number as usize].0;
        let end = at + key.length;
        let same = end <= bytes.len()
            && Key::new(bytes, at, end) == key
            && (key.length <= 16 || self.text(number).as_bytes() == &bytes[at..end]);
        same.then_some(end)
    }

    /// Adds a name that is not yet there.
    pub fn add(&mut self, name: &str, facts: T) -> u32 {
        let (number, key) = (self.texts.len() as u32, Key::new(name.as_bytes(), 0, name.len()));
        match (0..PROBES).map(|probe| key.slot(probe)).find(|&slot| self.slots[slot] == FREE) {
            Some(slot) => self.slots[slot] = number,
            None => _ = self.overflow.insert(name.into(), number),
        }
        self.texts.push(name.into());
        self.entries.push((key, facts));
        number
    }

    pub fn intern(&mut self, name: &str) -> u32
    where
        T: Default,
    {
        self.find(name, 0, name.len()).unwrap_or_else(|| self.add(name, T::default()))
    }

    #[inline]
    pub fn text(&self, number: u32) -> &str {
        &self.texts[number as usize]
    }

    #[inline]
    pub fn facts(&mut self, number: u32) -> &mut T {
        &mut self.entries[number as usize].1
    }

    pub fn facts_of(&self, name: &str) -> Option<&T> {
        self.find(name, 0, name.len()).map(|number| &self.entries[number as usize].1)
    }

    pub fn count(&self) -> usize {
        self.texts.len()
    }

    pub fn texts(&self) -> &[Box<str>] {
        &self.texts
    }

    pub fn into_texts(self) -> Vec<Box<str>> {
        self.texts
    }
}
