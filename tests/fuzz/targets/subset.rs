//! Any text as an internal subset, before root elements that use what it may declare.

#![no_main]

#[path = "../../xml/model.rs"]
mod model;

const ROOTS: [&str; 4] = ["<a><b/></a>", "<a>]]&e;></a>", "<a b='&e;' c=' x '/>", "<p:a>\r&e;&f;\n</p:a>"];

libfuzzer_sys::fuzz_target!(|subset: &str| {
    let mut limits = omega::internals::limits::Limits::default();
    limits.entity_expansion = 1_000;
    for root in ROOTS {
        let _ = model::read_both_ways(format!("<!DOCTYPE a [{subset}]>{root}").as_bytes(), &limits);
    }
});
