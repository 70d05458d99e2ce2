//! A compiled program on a document: on the whole tree, record by record, or as a query over a stream.

pub mod engine;
pub mod query;
pub mod records;
pub mod stream;
