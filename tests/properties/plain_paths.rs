//! Vion-Dury's definition of Φ: afterwards, the right side selects the nodes that it placed.

use fastrand::Rng;
use omega::internals::diagnostic::Code;

use crate::random_rules::document;
use crate::random_xpath::{pick, seeds};
use crate::rules::Job;

/// A path from the context node that reuses `$x` and `$y`. With it, the same path as a left side,
/// where the nodes that the variables held are told by their marks.
fn plain_path(rng: &mut Rng) -> (String, String) {
    let mut steps = vec![Some("x"), Some("y"), None, None];
    rng.shuffle(&mut steps);
    steps.retain(|variable| variable.is_some() || rng.bool());
    let (mut right, mut left) = (String::new(), String::new());
    let mut axis = "";
    for (index, variable) in steps.iter().enumerate() {
        let is_last = index + 1 == steps.len();
        let next_axis = pick(rng, &["/", "/", "/f-s::", "/p-s::"]);
        // A later sibling may go between a node and what its position is counted from.
        let position = if is_last || next_axis == "/" { pick(rng, &["", "", "[1]", "[last()]"]) } else { "" };
        let says = pick(rng, &["", "", "[@k = '7']", "[d = '7']", "[d/@k = '7'][@id = '8']", "[d/f-s::e]"]);
        let value = if is_last && says.is_empty() { pick(rng, &["", "[. = '9']"]) } else { "" };
        let step = format!("{axis}{}{position}{says}{value}", pick(rng, &["a", "b", "c"]));
        right += &variable.map_or(step.clone(), |name| format!("{step}[?{name}]"));
        left += &variable.map_or(step.clone(), |name| format!("{step}[@is = '{name}']"));
        axis = next_axis;
    }
    (right, left)
}

#[test]
fn a_plain_path_selects_what_it_placed() {
    let (mut rounds, mut applied) = (0, 0);
    for mut rng in seeds(150) {
        let input = document(&mut rng, 14);
        let link = pick(&mut rng, &["/", "//", "/f-s::", "/p-s::"]);
        let (right, left) = plain_path(&mut rng);
        let rules = format!(
            "once /r let $x := (.//*[.{link}*])[1] let $y := ($x{link}*)[last()] where $y
               -> $x[@is = 'x']/..[@context = ''], $y[@is = 'y']
             once *[?x][@is = 'x']{link}*[?y][@is = 'y'] -> {right}
             once *[@context][not {left}] -> fail('not selected')
             once *[@context] -> warn('selected')"
        );
        let ran = Job::new(&rules, &input).by_reference();
        // A value that would drop the node's children is refused, and places nothing.
        if ran.as_ref().is_err_and(|error| error.code == Code::Flattening) {
            continue;
        }
        let ran = ran.unwrap_or_else(|error| panic!("{rules}\n{input}\n{}", error.message));
        rounds += 1;
        applied += usize::from(ran.warnings.iter().any(|warning| warning.message == "selected"));
    }
    assert!(applied * 10 > rounds * 9, "only {applied} of {rounds} paths were applied");
}
