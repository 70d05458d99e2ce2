//! The way of a document: it is read, held as a tree, and written.

pub mod pool;
pub mod read;
pub mod tree;
pub mod write;
