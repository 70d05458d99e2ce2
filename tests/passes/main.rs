//! The routes that remove positions and reverse axes keep the meaning of an expression.

mod equations;
mod fast_paths;
#[allow(dead_code, reason = "each test crate uses its own part of this module")]
#[path = "../common/random_xpath.rs"]
mod random;
mod recognition;
mod routes;
#[allow(dead_code, reason = "each test crate uses its own part of this module")]
#[path = "../common/rules.rs"]
mod rules;
mod worked;
#[allow(dead_code, reason = "each test crate uses its own part of this module")]
#[path = "../common/xpath.rs"]
mod xpath;

use omega::internals::ir::Expr;
use omega::internals::normalize::{self, Normalized, Pass, Route};

const LINEAR: Route = Route { pass: Pass::Reverse, counting: false, join_free: false, steps: false };
const COUNTING: Route = Route { counting: true, ..LINEAR };
const JOIN_FREE: Route = Route { join_free: true, ..LINEAR };

fn normalized(text: &str, route: Route) -> Normalized {
    let (expr, mut variables) = xpath::parse(text);
    normalize::normalize(&expr, route, &mut variables)
        .unwrap_or_else(|problem| panic!("{text}: {}", problem.message))
}

/// Where two expressions differ, trying every context node of each document.
fn difference(left: &Expr, right: &Expr, documents: &[String]) -> Option<String> {
    documents.iter().find_map(|document| {
        xpath::with_tree(document.as_str(), |tree| {
            xpath::all_nodes(tree).into_iter().find_map(|context| {
                let [ours, theirs] =
                    [left, right].map(|expr| xpath::evaluate(tree, expr, context).expect("no error"));
                let [place, ours_text, theirs_text] = match ours == theirs {
                    true => return None,
                    false => [
                        xpath::path_of(tree, context),
                        xpath::answer(tree, &ours).to_string(),
                        xpath::answer(tree, &theirs).to_string(),
                    ],
                };
                Some(format!(
                    "on {document} at {place}\n{left} gives {ours_text}\n{right} gives {theirs_text}"
                ))
            })
        })
    })
}

fn assert_equivalent(left: &Expr, right: &Expr, documents: &[String]) {
    if let Some(difference) = difference(left, right, documents) {
        panic!("{difference}");
    }
}

fn documents(count: u64) -> Vec<String> {
    random::seeds(count).map(|mut rng| random::document(&mut rng, 9)).collect()
}
