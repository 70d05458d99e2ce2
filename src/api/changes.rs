//! From the writer's pieces to the ranges of bytes that differ between input and output.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::ops::Range;

use super::recording::{self, Recording};
use crate::diagnostic::Result;
use crate::document::read::{Piece, Source};

/// Bytes of the input, and the bytes of the output that stand in their place. One of them may be empty.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Change {
    /// What was replaced.
    pub input: Range<usize>,
    /// What replaces it.
    pub output: Range<usize>,
}

/// A range of the source's text that was copied, and the byte of the output at which it starts.
struct Copied {
    range: Range<usize>,
    at: usize,
}

pub fn between(source: &Source, recording: &Recording, output: &[u8]) -> Result<Vec<Change>> {
    let input = recording::write(source, [Piece::Source(0..source.text().len())], Vec::new())?;
    if recording.is_one_file() {
        return Ok(Vec::from_iter(
            (input != output).then_some(Change { input: 0..input.len(), output: 0..output.len() }),
        ));
    }
    let ruler = Ruler::new(source)?;
    let copies = copies(&ruler, recording)?;

    let mut changes = Vec::new();
    let mut note = |change: Change| {
        if input[change.input.clone()] != output[change.output.clone()] {
            changes.push(change);
        }
    };
    let (mut offset, mut byte) = (0, ruler.bom);
    let (mut input_end, mut output_end) = (ruler.bom, ruler.bom);
    for Copied { range, at } in heaviest_chain(&copies) {
        let start = byte + ruler.length(Piece::Source(offset..range.start))?;
        let length = ruler.length(Piece::Source(range.clone()))?;
        (offset, byte) = (range.end, start + length);
        // In an encoding with shift states, the parts need not add up to the whole.
        if input.get(start..byte).is_some_and(|kept| Some(kept) == output.get(*at..at + length)) {
            note(Change { input: input_end..start, output: output_end..*at });
            (input_end, output_end) = (byte, at + length);
        }
    }
    note(Change { input: input_end..input.len(), output: output_end..output.len() });
    Ok(changes)
}

fn copies(ruler: &Ruler, recording: &Recording) -> Result<Vec<Copied>> {
    let mut copies = Vec::new();
    let mut at = ruler.bom;
    recording.replay(ruler.source, &mut |piece| {
        if let Piece::Source(whole) = &piece {
            let range = ruler.source.without_cut_entities(whole.clone());
            if !range.is_empty() {
                copies
                    .push(Copied { at: at + ruler.length(Piece::Source(whole.start..range.start))?, range });
            }
        }
        at += ruler.length(piece)?;
        Ok(())
    })?;
    Ok(copies)
}

/// The copies that count as staying, while the others have moved: of those that are in the same order
/// in input and output, the longest together. Takes n log n time.
fn heaviest_chain(copies: &[Copied]) -> Vec<&Copied> {
    // By the offset at which a chain ends in the source, its length and its last member. Lengths rise with offsets.
    let mut best: BTreeMap<usize, (usize, usize)> = BTreeMap::new();
    let mut previous = Vec::with_capacity(copies.len());
    for (index, Copied { range, .. }) in copies.iter().enumerate() {
        let up_to = |end| best.range(..=end).next_back().map(|(_, chain)| *chain);
        let before = up_to(range.start);
        previous.push(before.map(|(_, last)| last));
        let length = before.map_or(0, |(length, _)| length) + range.len();
        if up_to(range.end).is_some_and(|(rival, _)| rival >= length) {
            continue;
        }
        while let Some((&end, _)) = best.range(range.end..).next().filter(|(_, chain)| chain.0 <= length) {
            best.remove(&end);
        }
        best.insert(range.end, (length, index));
    }
    let last = best.values().next_back().map(|(_, last)| *last);
    let mut chain: Vec<_> =
        std::iter::successors(last, |&index| previous[index]).map(|index| &copies[index]).collect();
    chain.reverse();
    chain
}

/// Tells how many bytes a piece takes in the file.
struct Ruler<'a> {
    source: &'a Source,
    bom: usize,
}

impl Ruler<'_> {
    fn new(source: &Source) -> Result<Ruler<'_>> {
        Ok(Ruler { source, bom: recording::write(source, [], ByteCount(0))?.0 })
    }

    fn length(&self, piece: Piece) -> Result<usize> {
        Ok(recording::write(self.source, [piece], ByteCount(0))?.0 - self.bom)
    }
}

struct ByteCount(usize);

impl Write for ByteCount {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0 += bytes.len();
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
