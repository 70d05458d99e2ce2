//! Properties of random rules on random documents. `OMEGA_ROUNDS` multiplies the rounds.

#[path = "../common/random_content.rs"]
mod random_content;
#[path = "../common/random_rules.rs"]
mod random_rules;
#[allow(dead_code, reason = "each test crate uses its own part of this module")]
#[path = "../common/random_xpath.rs"]
mod random_xpath;
#[allow(dead_code, reason = "each test crate uses its own part of this module")]
#[path = "../common/rules.rs"]
mod rules;

mod agreement;
mod holes;
mod laid_out;
mod parts;
mod plain_paths;
mod splices;
mod threads;
mod unmade;
