//! The public Rust API, used from outside.

mod errors;
#[cfg(feature = "folders")]
mod files;
mod programs;
mod queries;
mod records;
mod structure;

#[path = "../../examples/pipeline.rs"]
#[allow(dead_code, reason = "the example's `main`")]
mod pipeline;

#[test]
fn the_example_pipeline_displays_formulas() {
    let mut out = Vec::new();
    let article = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/articles/speed.xml");
    pipeline::pipeline([article.to_owned()].into_iter(), &mut out).unwrap();
    let out = String::from_utf8(out).unwrap();
    assert!(out.starts_with("<article id='speed' edition='2'>"), "{out}");
    assert!(out.contains("<mi>v</mi>") && out.contains("<!-- formulas: 1, "), "{out}");
}
