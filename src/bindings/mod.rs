//! Omega in other languages. Each binding is a thin layer on the public API.

#[cfg(all(feature = "js", target_arch = "wasm32"))]
mod js;
#[cfg(feature = "python")]
mod python;
