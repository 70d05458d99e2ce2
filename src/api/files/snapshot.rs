//! The files that a program has read, kept so that compiling it again gives the same program.

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::compile::Reader;

/// The answers that a reader has given.
#[derive(Clone, Default)]
pub struct Known {
    pub contents: BTreeMap<PathBuf, Vec<u8>>,
    pub real_paths: BTreeMap<PathBuf, PathBuf>,
    pub listings: BTreeMap<PathBuf, Vec<(String, bool)>>,
}

pub struct Snapshot {
    reader: Arc<dyn Reader>,
    known: Mutex<Known>,
}

impl Snapshot {
    pub fn new(reader: Arc<dyn Reader>, known: Known) -> Snapshot {
        Snapshot { reader, known: Mutex::new(known) }
    }

    pub fn known(&self) -> MutexGuard<'_, Known> {
        self.known.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The lock is not held during `ask`, which may wait for a slow file.
    fn remembered<T: Clone>(
        &self,
        answers: fn(&mut Known) -> &mut BTreeMap<PathBuf, T>,
        path: &Path,
        ask: impl FnOnce() -> io::Result<T>,
    ) -> io::Result<T> {
        if let Some(answer) = answers(&mut self.known()).get(path) {
            return Ok(answer.clone());
        }
        let answer = ask()?;
        Ok(answers(&mut self.known()).entry(path.to_owned()).or_insert(answer).clone())
    }
}

impl Reader for Snapshot {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.remembered(|known| &mut known.contents, path, || self.reader.read(path))
    }

    fn real(&self, path: &Path) -> io::Result<PathBuf> {
        self.remembered(|known| &mut known.real_paths, path, || self.reader.real(path))
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<(String, bool)>> {
        self.remembered(|known| &mut known.listings, folder, || self.reader.list(folder))
    }

    fn is_plain_file(&self, path: &Path) -> bool {
        self.reader.is_plain_file(path)
    }

    fn beside(&self, file: &Path, path: &Path) -> PathBuf {
        self.reader.beside(file, path)
    }
}
