//! XPath 1.0 and the functions added to it, against known answers.

mod cases;
mod functions;
mod manual;
mod numbers;
#[allow(dead_code, reason = "each test crate uses its own part of this module")]
#[path = "../common/random_xpath.rs"]
mod random;
#[allow(dead_code, reason = "each test crate uses its own part of this module")]
#[path = "../common/xpath.rs"]
mod xpath;
