//! Keeping the messages of `warn` on disk while a run in parts goes on, since there may be one for each record.

use std::io::{self, BufRead, BufReader, BufWriter, Seek, Write};

use tempfile::SpooledTempFile;

use crate::diagnostic::{Place, Problem, Site};

/// How many messages are held in memory at a time.
const BATCH: usize = 1000;

/// A message's kind, text, line, column, excerpt and mark.
type Packed = (usize, String, usize, usize, String, usize, usize);

pub struct Spill {
    file: BufWriter<SpooledTempFile>,
    /// The first message of each rule. Later ones differ from it only in their text and place.
    kinds: Vec<Problem>,
}

impl Default for Spill {
    fn default() -> Spill {
        Spill { file: BufWriter::new(SpooledTempFile::new(1 << 20)), kinds: Vec::new() }
    }
}

impl Spill {
    /// Takes the messages so far, once there have been many. Any that cannot be packed stay.
    pub(super) fn take_from(&mut self, messages: &mut Vec<Problem>) -> io::Result<()> {
        if self.kinds.is_empty() && messages.len() < BATCH {
            return Ok(());
        }
        for message in std::mem::take(messages) {
            let Some(Site::Located(Place { file: None, line, column, excerpt, mark })) = &message.site else {
                messages.push(message);
                continue;
            };
            let is_alike = |kind: &Problem| {
                (kind.code, &kind.labels, &kind.hint) == (message.code, &message.labels, &message.hint)
            };
            let kind = self.kinds.iter().position(is_alike).unwrap_or_else(|| {
                self.kinds.push(message.clone());
                self.kinds.len() - 1
            });
            serde_json::to_writer(
                &mut self.file,
                &(kind, &message.message, line, column, excerpt, mark.start, mark.end),
            )?;
            self.file.write_all(b"\n")?;
        }
        Ok(())
    }

    /// Gives the messages back in batches, in the order of their parts.
    pub fn give_back(self, mut take: impl FnMut(Vec<Problem>)) -> io::Result<()> {
        let (mut file, mut batch) = (self.file.into_inner()?, Vec::new());
        file.rewind()?;
        for packed in BufReader::new(file).lines() {
            let (kind, text, line, column, excerpt, start, end): Packed = serde_json::from_str(&packed?)?;
            let mut message = self.kinds[kind].clone().located(Place {
                file: None,
                line,
                column,
                excerpt,
                mark: start..end,
            });
            message.message = text;
            batch.push(message);
            if batch.len() == BATCH {
                take(std::mem::take(&mut batch));
            }
        }
        take(batch);
        Ok(())
    }
}
