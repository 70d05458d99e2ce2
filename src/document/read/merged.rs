//! One document made of several files, in which each offset remembers its file.

use std::ops::Range;

use super::prolog::Prolog;
use super::refit::Refit;
use super::source::Source;
use super::tolerated::Faults;
use super::{LeafKind, NO_PARENT};
use crate::diagnostic::{Result, Site};
use crate::limits::{Limits, Reading};

/// Where the text of a merged document came from.
#[derive(Default)]
pub struct Merged {
    /// The path and the text of each file.
    pub files: Vec<(String, String)>,
    /// The stretches of the merged text, in order.
    stretches: Vec<Stretch>,
}

/// A stretch of the merged text, which lasts until the next one starts.
struct Stretch {
    start: usize,
    file: usize,
    /// What it was in its file. That is of another length if a reference was expanded.
    was: Range<usize>,
}

impl Merged {
    /// The number of the file that an offset came from, and the offset in that file.
    pub fn find(&self, offset: usize) -> Option<(usize, usize)> {
        let Stretch { start, file, was } =
            self.stretches[..self.stretches.partition_point(|stretch| stretch.start <= offset)].last()?;
        Some((*file, was.end.min(was.start + offset - start)))
    }

    /// Appends the root elements and top-level comments of a file, made independent of its DOCTYPE.
    fn append(&mut self, path: String, source: &Source, text: &mut String) -> Result<()> {
        let (file, whole, plain) = (self.files.len(), source.file_text(), Prolog::default());
        let mut push = |text: &mut String, was: Range<usize>, spelt: &str| {
            self.stretches.push(Stretch { start: text.len(), file, was });
            text.push_str(spelt);
        };
        for node in top_nodes(source) {
            let Range { start: mut at, end } = source.file_range(node);
            let refit =
                Refit { old: source.prolog(), new: &plain, transcodes: false, keeps_unread: &|_| true };
            for (was, spelt) in refit.edits(whole, at..end)? {
                push(text, at..was.start, &whole[at..was.start]);
                push(text, was.start..was.start, &spelt);
                at = was.end;
            }
            push(text, at..end, &whole[at..end]);
            text.push_str(if whole[end..].starts_with("\r\n") { "\r\n" } else { "\n" });
        }
        self.files.push((path, whole.to_owned()));
        Ok(())
    }
}

/// The spans of a document's root elements and of the comments beside them.
fn top_nodes(source: &Source) -> Vec<Range<usize>> {
    let comments = |range| {
        source.leaves(range, true).filter(|leaf| leaf.kind == LeafKind::Comment).map(|leaf| leaf.span)
    };
    let (mut spans, mut at) = (Vec::new(), 0);
    for root in source.elements().iter().filter(|element| element.parent == NO_PARENT) {
        spans.extend(comments(at..root.start as usize));
        spans.push(root.start as usize..root.end as usize);
        at = root.end as usize;
    }
    spans.extend(comments(at..source.text().len()));
    spans
}

impl Source {
    /// One document in UTF-8, whose root holds the root elements and top-level comments of all the files.
    /// Each file comes with its path.
    pub fn merge(files: Vec<(String, Source)>, limits: &Limits) -> Result<Source> {
        let (mut merged, mut text, mut faults) = (Merged::default(), String::new(), Faults::default());
        for (path, source) in files {
            for (&fault, warning) in source.faults().kinds.iter().zip(source.warnings()) {
                let mut warning = warning.clone();
                if let Some(Site::Located(place)) = &mut warning.site {
                    place.file.get_or_insert_with(|| path.clone());
                }
                faults.kinds.push(fault);
                faults.warnings.push(warning);
            }
            faults.prefixes.extend(source.faults().prefixes.iter().cloned());
            faults.entities.extend(source.faults().entities.iter().cloned());
            faults.controls |= source.faults().controls;
            merged.append(path, &source, &mut text)?;
        }
        let mut source = Source::parse_text(text, &Limits { reading: Reading::default(), ..limits.clone() })?;
        (source.merged, source.faults) = (Some(merged), faults);
        Ok(source)
    }

    /// In a merged document, the path of the file that an offset came from.
    pub fn file_at(&self, offset: usize) -> Option<&str> {
        let merged = self.merged.as_ref()?;
        Some(&merged.files[merged.find(offset)?.0].0)
    }

    pub fn is_merged(&self) -> bool {
        self.merged.is_some()
    }
}
