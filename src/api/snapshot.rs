//! The files that a program has read, kept so that compiling it again gives the same program.

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::compile::Reader;

pub type Contents = BTreeMap<PathBuf, Vec<u8>>;

pub struct Snapshot {
    reader: Arc<dyn Reader>,
    contents: Mutex<Contents>,
}

impl Snapshot {
    pub fn new(reader: Arc<dyn Reader>) -> Snapshot {
        Snapshot { reader, contents: Mutex::default() }
    }

    pub fn contents(&self) -> MutexGuard<'_, Contents> {
        self.contents.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Reader for Snapshot {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        if let Some(bytes) = self.contents().get(path) {
            return Ok(bytes.clone());
        }
        let bytes = self.reader.read(path)?;
        Ok(self.contents().entry(path.to_owned()).or_insert(bytes).clone())
    }
}
