//! The reader: what it accepts, what it refuses, and that it gives every byte back.

mod accepted;
mod corpus;
mod encodings;
mod limits;
mod model;
mod refused;
mod spelling;
mod streams;
mod support;
mod tolerated;
