//! Any bytes as a document: the scan and the event reader agree, and what is accepted comes back unchanged.

#![no_main]

#[path = "../../xml/model.rs"]
mod model;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut limits = omega::internals::limits::Limits::default();
    limits.entity_expansion = 1_000;
    let _ = model::read_both_ways(bytes, &limits);
});
