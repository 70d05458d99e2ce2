//! Scanning the later stretches of a long text on other threads.
//!
//! A stretch starts at what looks like a tag, in elements that are not known yet. Its scan takes the runs of
//! whole siblings that it finds. The main scan adopts a run if it reaches the run's start as the start of a
//! token, and otherwise goes over the text itself. So it alone finds and words every mistake.

use std::ops::Range;
use std::thread::{Builder, Scope, ScopedJoinHandle};

use super::check::Checker;
use super::scan::Tape;
use super::tape::NO_PARENT;
use crate::diagnostic::Result;

/// What a thread found in its stretch.
pub struct Ahead {
    checker: Checker,
    tape: Tape,
    runs: Vec<Run>,
}

/// Whole siblings, one after another.
#[derive(Clone)]
struct Run {
    text: Range<usize>,
    /// Where its elements end on the stretch's tape.
    elements_end: usize,
    /// The leaves and the attributes of the stretch up to its end.
    counts: (usize, usize),
    /// Whether a comment or instruction is among the siblings.
    has_asides: bool,
}

/// Starts the scans of all but the first of `count` stretches. `root` is where the root's start tag is, which
/// `checker` has just read. Gives where each stretch starts.
pub fn start<'scope>(
    scope: &'scope Scope<'scope, '_>,
    (checker, root): (&Checker, usize),
    text: &'scope str,
    count: usize,
) -> Vec<(usize, ScopedJoinHandle<'scope, Option<Ahead>>)> {
    let tag_after =
        |at: usize| memchr::memchr(b'<', &text.as_bytes()[at..]).map_or(text.len(), |found| at + found);
    let share = (text.len() - root) / count;
    let starts: Vec<usize> =
        (1..count).map(|rank| tag_after(root + 1 + share * rank)).chain([text.len()]).collect();
    let spawn = |pair: &[usize]| {
        let (checker, stretch) = (checker.for_stretch()?, pair[0]..pair[1]);
        let thread = Builder::new().spawn_scoped(scope, move || Ahead::scan(checker, text, root, stretch));
        Some((pair[0], thread.ok()?))
    };
    starts.windows(2).filter_map(spawn).collect()
}

impl Ahead {
    fn scan(mut checker: Checker, text: &str, root: usize, stretch: Range<usize>) -> Option<Ahead> {
        checker.token(text, root).ok()?;
        let (mut tape, mut runs, mut at) = (Tape::for_length(stretch.len()), Vec::new(), stretch.start);
        let root_attributes = checker.attribute_count;
        let mut run = Run { text: at..at, elements_end: 0, counts: (0, 0), has_asides: false };
        while at < stretch.end {
            if text[at..].starts_with("</") {
                at += text[at..].find('>')? + 1;
                runs.push(run.clone());
                (run.text, run.has_asides) = (at..at, false);
                continue;
            }
            let Some(end) = tape.take_node(&mut checker, text, at..stretch.end) else { break };
            run.has_asides |= text[at..].starts_with("<!--") || text[at..].starts_with("<?");
            (at, run.text.end, run.elements_end) = (end, end, tape.elements.len());
            run.counts = (tape.leaves, checker.attribute_count - root_attributes);
        }
        runs.push(run);
        checker.references.faults.kinds.is_empty().then_some(Ahead { checker, tape, runs })
    }

    /// Goes on with the main scan, which has reached `at`, through the runs of this stretch.
    pub fn join(self, checker: &mut Checker, tape: &mut Tape, text: &str, at: &mut usize) -> Result<()> {
        let (mut names, mut first, mut counts) = (None, 0, (0, 0));
        for run in &self.runs {
            tape.scan_to(checker, text, at, run.text.start)?;
            if *at != run.text.start || !checker.can_adopt() {
                break;
            }
            let names = match &mut names {
                Some(names) => names,
                None => names.insert(checker.take_in(&self.checker)?),
            };
            let (open, shift) = (tape.open, (tape.elements.len() as u32).wrapping_sub(first as u32));
            tape.elements.extend(self.tape.elements[first..run.elements_end].iter().map(|element| {
                let mut element = *element;
                element.parent =
                    if element.parent == NO_PARENT { open } else { element.parent.wrapping_add(shift) };
                (element.next, element.name) =
                    (element.next.wrapping_add(shift), names[element.name as usize]);
                element
            }));
            tape.elements[open as usize].has_asides |= run.has_asides;
            tape.leaves += run.counts.0 - counts.0;
            checker.attribute_count += run.counts.1 - counts.1;
            (*at, first, counts) = (run.text.end, run.elements_end, run.counts);
        }
        Ok(())
    }
}
