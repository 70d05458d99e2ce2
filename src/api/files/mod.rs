//! Documents in the file system: gzip and zip, folders, and writing results back.

mod archive;
pub(super) mod disk;
mod entry;
pub(super) mod gzip;
mod kinds;
pub(super) mod snapshot;

#[cfg(feature = "folders")]
mod batch;
#[cfg(feature = "folders")]
mod finder;
#[cfg(feature = "folders")]
mod finished;
#[cfg(feature = "folders")]
mod permissions;
#[cfg(feature = "folders")]
mod repack;
#[cfg(feature = "folders")]
mod replace;
#[cfg(feature = "folders")]
mod targets;
#[cfg(feature = "folders")]
mod totals;
#[cfg(feature = "folders")]
mod walk;

pub use entry::{Entry, Fate, Handled, Stored};
pub use kinds::extensions;
#[cfg(feature = "folders")]
pub use {
    batch::{Batch, Rewritten},
    finder::{Finder, Found},
    replace::{abandon_writes, write_file},
    targets::Destination,
    totals::Totals,
};
