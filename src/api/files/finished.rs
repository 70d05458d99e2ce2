//! The last steps for an entry whose run has ended: staging its further files, and putting all its files in place.

use std::fs::Metadata;
use std::path::Path;

use super::replace::{self, Staged, Target};
use super::targets::{Claims, real_path};
use super::{Fate, Handled, Rewritten};
use crate::api::{Error, Result};
use crate::diagnostic::Code;
use crate::document::pool;

/// A rename mostly waits for the disk to free the old file, so several threads rename for each that works.
const RENAMERS_PER_THREAD: usize = 4;
const MOST_RENAMERS: usize = 16;
/// Fewer entries than this are not worth a thread.
const ENTRIES_PER_RENAMER: usize = 16;

/// What became of one entry, and the files that wait to take their names for it.
#[derive(Default)]
pub struct Finished {
    pub documents: Vec<Handled<Rewritten>>,
    pub staged: Vec<Staged>,
    /// The entry's file as it was read, for the permissions of further files.
    pub source: Option<Metadata>,
}

impl Finished {
    /// Gives up all of the entry's files.
    pub fn fail(&mut self, error: Error) {
        let name = self.documents.drain(..).next().map(|document| document.name).unwrap_or_default();
        self.documents.push(Handled { name, fate: Fate::Failed(error) });
        self.staged.clear();
    }

    /// Entries come here in their order, so of two that want one path, the same one fails in every run.
    pub fn stage_further_files(&mut self, folder: &Path, claims: &mut Claims) -> Result<()> {
        let mut targets = Vec::new();
        for Handled { name, fate } in &self.documents {
            let Fate::Done(Rewritten { report, .. }) = fate else { continue };
            for file in report.files() {
                let path = folder.join(&file.path);
                let real = real_path(&path);
                let claimed = match real.starts_with(real_path(folder)) {
                    true => claims.claim(&path, real, name.clone(), None),
                    false => {
                        Err(format!("{name} writes {}, which a link leads out of its folder", path.display()))
                    }
                };
                claimed.map_err(|message| Error::new(Code::ForbiddenPath, message))?;
                targets.push((path, &file.bytes));
            }
        }
        for (path, bytes) in targets {
            let target = Target {
                path: &path,
                sources: self.source.as_slice(),
                makes_folders: true,
                ..Target::default()
            };
            self.staged.extend(target.stage_bytes(bytes)?);
        }
        Ok(())
    }
}

/// Puts the staged files in place, and only then tells of their documents. `threads` is how many the batch works on.
pub fn commit(
    mut waiting: Vec<Finished>,
    threads: usize,
    deliver: &mut dyn FnMut(Handled<Rewritten>) -> Result<()>,
) -> Result<()> {
    let mut written: Vec<_> = waiting.iter_mut().filter(|finished| !finished.staged.is_empty()).collect();
    let synced = replace::sync(written.iter().flat_map(|finished| &finished.staged));
    let rename = |share: &mut [&mut Finished]| {
        for finished in share {
            let staged = std::mem::take(&mut finished.staged);
            if let Err(error) = synced.clone().and_then(|()| replace::commit(staged)) {
                finished.fail(error);
            }
        }
    };
    let renamers = if threads > 1 { (threads * RENAMERS_PER_THREAD).min(MOST_RENAMERS) } else { 1 };
    let share = written.len().div_ceil(renamers).max(ENTRIES_PER_RENAMER);
    let mut shares = written.chunks_mut(share);
    pool::map_on_threads(shares.len(), || Ok::<_, Error>(shares.next()), rename, Ok)?;
    waiting.into_iter().flat_map(|finished| finished.documents).try_for_each(deliver)
}
