//! Rule files and expressions as they are written. The only user of pest.

pub mod ast;
