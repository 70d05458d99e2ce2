//! Omega in other languages. Each binding is a thin layer on the public API.

#[cfg(feature = "js")]
mod js;
#[cfg(feature = "python")]
mod python;
