//! The writer: which bytes are kept, how new markup is spelt, and how it is laid out.

mod corpus;
mod encodings;
mod examples;
mod properties;
mod random;
mod scale;
mod support;
