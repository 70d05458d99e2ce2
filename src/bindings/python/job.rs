//! Work on a thread of its own, for all that may wait for a file or hand on items as it goes.
//!
//! That thread never touches Python. It asks the caller's thread to read and write the file objects, so their
//! exceptions and Ctrl-C arrive as they do in any Python code.

use std::io::{self, Cursor, Read, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender, sync_channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::{self, JoinHandle};

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyBytes;

use super::signals::{PAUSE, is_interrupted};
use crate::{Cell, Options};

/// How many items may wait for the caller.
const QUEUE: usize = 256;
/// The most that is copied for one call of `write`.
const CHUNK: usize = 1 << 20;

enum Request {
    Read(SyncSender<Vec<u8>>),
    Write(Vec<u8>, SyncSender<()>),
    Take(Cell),
}

/// The functions `read() -> bytes` and `write(bytes)` of the caller's file objects.
#[derive(Default)]
pub struct Files {
    pub read: Option<Py<PyAny>>,
    pub write: Option<Py<PyAny>>,
}

/// The caller's end. Dropping it cancels the work.
pub struct Job<T> {
    /// The lock is never taken: it only makes a job `Sync`, as Python's objects must be.
    requests: Mutex<Receiver<Request>>,
    files: Files,
    is_cancelled: Arc<AtomicBool>,
    thread: Option<JoinHandle<crate::Result<T>>>,
}

/// What a job came to next.
pub enum Progress<T> {
    Item(Cell),
    Done(T),
    /// Its result was given before.
    Over,
}

impl<T: Send + 'static> Job<T> {
    /// `work` gets these options, made to notice that the job is cancelled.
    pub fn start(
        files: Files,
        options: Options,
        work: impl FnOnce(Caller, Options) -> crate::Result<T> + Send + 'static,
    ) -> PyResult<Job<T>> {
        let (sender, requests) = sync_channel(QUEUE);
        let is_cancelled = Arc::new(AtomicBool::new(false));
        let flag = is_cancelled.clone();
        // A document keeps its options for later queries, which run on the caller's thread.
        let options = options.cancel_when(move || flag.load(Ordering::Relaxed) || is_interrupted());
        // The channel closes only when the work is over, even if the work drops its own end early.
        let thread = thread::Builder::new().spawn(move || work(Caller(sender.clone()), options))?;
        Ok(Job { requests: Mutex::new(requests), files, is_cancelled, thread: Some(thread) })
    }

    /// Serves the work until it has an item or ends.
    pub fn advance(&mut self, py: Python) -> PyResult<Progress<T>> {
        let requests = self.requests.get_mut().unwrap_or_else(PoisonError::into_inner);
        loop {
            let waiting = &mut *requests;
            let request = waiting.try_recv().or_else(|_| py.detach(move || waiting.recv_timeout(PAUSE)));
            match (request, &self.files) {
                (Ok(Request::Take(item)), _) => return Ok(Progress::Item(item)),
                (Ok(Request::Read(reply)), Files { read: Some(read), .. }) => {
                    let chunk: PyBackedBytes = read.bind(py).call0()?.extract()?;
                    drop(reply.send(chunk.to_vec()));
                }
                (Ok(Request::Write(bytes, reply)), Files { write: Some(write), .. }) => {
                    write.call1(py, (PyBytes::new(py, &bytes),))?;
                    let _ = reply.send(());
                }
                (Ok(_) | Err(RecvTimeoutError::Timeout), _) => {}
                (Err(RecvTimeoutError::Disconnected), _) => break,
            }
            py.check_signals()?;
        }
        match self.thread.take().map(JoinHandle::join) {
            Some(Ok(result)) => Ok(Progress::Done(result?)),
            Some(Err(panic)) => std::panic::resume_unwind(panic),
            None => Ok(Progress::Over),
        }
    }

    /// The result of work that has no items.
    pub fn result(&mut self, py: Python) -> PyResult<T> {
        match self.advance(py)? {
            Progress::Done(result) => Ok(result),
            _ => unreachable!("this work has one result and no items"),
        }
    }

    /// Like `result`, but work that is given up has removed its temporary files before this returns.
    pub fn tidy_result(mut self, py: Python) -> PyResult<T> {
        let result = self.result(py);
        if let Some(thread) = self.cancel() {
            drop(self);
            while !thread.is_finished() {
                py.detach(|| thread::sleep(PAUSE / 10));
                py.check_signals()?;
            }
        }
        result
    }
}

impl<T> Job<T> {
    fn cancel(&mut self) -> Option<JoinHandle<crate::Result<T>>> {
        self.thread.take().inspect(|_| self.is_cancelled.store(true, Ordering::Relaxed))
    }
}

impl<T> Drop for Job<T> {
    fn drop(&mut self) {
        self.cancel();
    }
}

/// The work's end of a job. Writing to it writes to the caller's file object.
#[derive(Clone)]
pub struct Caller(SyncSender<Request>);

impl Caller {
    /// Waits if the caller is far behind.
    pub fn give(&self, item: Cell) -> io::Result<()> {
        self.0.send(Request::Take(item)).map_err(|_| gone())
    }

    pub fn reader(&self) -> impl Read + Send + use<> {
        Reader { caller: self.clone(), chunk: Cursor::default() }
    }

    fn ask<T>(&self, request: impl FnOnce(SyncSender<T>) -> Request) -> io::Result<T> {
        let (reply, answer) = sync_channel(1);
        self.0.send(request(reply)).map_err(|_| gone())?;
        answer.recv().map_err(|_| gone())
    }
}

impl Write for Caller {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let bytes = &bytes[..bytes.len().min(CHUNK)];
        self.ask(|reply| Request::Write(bytes.to_vec(), reply)).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

struct Reader {
    caller: Caller,
    chunk: Cursor<Vec<u8>>,
}

impl Read for Reader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.chunk.position() == self.chunk.get_ref().len() as u64 {
            self.chunk = Cursor::new(self.caller.ask(Request::Read)?);
        }
        self.chunk.read(buffer)
    }
}

fn gone() -> io::Error {
    io::Error::other("the caller has stopped waiting")
}
