//! The planner reads back every step that the passes rewrite. One that it missed would still give the right
//! nodes, but in quadratic time.

use omega::internals::compile::forward;
use omega::internals::ir::Binary;
use omega::internals::plan::{Op, Plan, Planner};
use omega::internals::tree::Names;

use crate::random::{Grammar, seeds};
use crate::xpath::parse;

#[test]
fn no_search_and_no_count_of_the_passes_is_left_in_a_plan() {
    for mut rng in seeds(2000) {
        let text = Grammar { positions: true, functions: true, depth: rng.usize(1..3) }.absolute(&mut rng);
        let (expr, mut variables) = parse(&text);
        let mut planner = Planner::new(variables.count(), Names::default());
        let plan = planner.plan(&forward(&expr, &mut variables));
        // The grammar has none of these operators, and the passes write one for each step that they rewrite.
        let mut is_of_the_passes =
            |part: &Plan| matches!(part.op, Op::Binary(Binary::Meets | Binary::Before | Binary::After, ..));
        assert!(!plan.any(&mut is_of_the_passes), "{text}\n{}", planner.catalog.describe(&plan));
    }
}
