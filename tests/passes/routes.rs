//! Whole routes: what they print reads back, means the same, and has no position or reverse axis.

use omega::internals::diagnostic::Code;
use omega::internals::ir::{Expr, ExprKind};
use omega::internals::lower::Settings;
use omega::internals::normalize::{Pass, Route, normalize};

use crate::random::{self, Grammar};
use crate::xpath::{Case, check_cases, elimination_cases, outside_cases, parse, parse_with};
use crate::{COUNTING, JOIN_FREE, LINEAR, assert_equivalent, documents, normalized};

const ROUTES: [Route; 6] = [
    LINEAR,
    COUNTING,
    JOIN_FREE,
    Route { counting: true, ..JOIN_FREE },
    Route { pass: Pass::Position, ..LINEAR },
    Route { pass: Pass::Position, ..COUNTING },
];

fn read_back(result: &Expr, route: Route, settings: &Settings) -> Expr {
    let text = result.to_string();
    let (expr, _) =
        parse_with(&text, settings).unwrap_or_else(|problem| panic!("{text}: {}", problem.message));
    let is_left = expr.any(&mut |e| match &e.kind {
        ExprKind::Position(_) => true,
        ExprKind::Filter(_, predicates) => predicates.iter().any(Expr::is_positional),
        ExprKind::Step(step) => {
            route.pass == Pass::Reverse && step.axis.is_reverse()
                || step.predicates.iter().any(Expr::is_positional)
        }
        _ => false,
    });
    assert!(!is_left, "{route:?} leaves a position or a reverse axis in {text}");
    expr
}

fn check(cases: &[Case]) {
    for route in ROUTES {
        check_cases(cases, |case| {
            let (expr, mut variables) = parse_with(&case.expression, &case.settings).ok()?;
            let result = normalize(&expr, route, &mut variables).ok()?.expr;
            Some(case.by_reference(&read_back(&result, route, &case.settings)))
        });
    }
}

#[test]
fn every_route_keeps_the_elimination_cases() {
    check(&elimination_cases());
}

#[test]
#[ignore = "reads $OMEGA_CORPUS"]
fn every_route_keeps_the_outside_suites() {
    check(&outside_cases());
}

#[test]
fn every_route_keeps_random_expressions() {
    let grammar = Grammar { positions: true, functions: true, depth: 1 };
    for mut rng in random::seeds(120) {
        let text = if rng.bool() { grammar.absolute(&mut rng) } else { grammar.relative(&mut rng) };
        let (route, documents) = (ROUTES[rng.usize(..4)], [random::document(&mut rng, 6)]);
        let (expr, mut variables) = parse(&text);
        match normalize(&expr, route, &mut variables) {
            Ok(result) => {
                assert_equivalent(&expr, &read_back(&result.expr, route, &Settings::default()), &documents)
            }
            Err(problem) => assert!(problem.code == Code::Limit && route != LINEAR, "{text}"),
        }
    }
}

#[test]
fn absolute_paths_need_no_join() {
    let grammar = Grammar { positions: false, functions: false, depth: 1 };
    let mut finished = 0;
    for mut rng in random::seeds(120) {
        let text = grammar.absolute(&mut rng);
        let (expr, mut variables) = parse(&text);
        let Ok(result) = normalize(&expr, JOIN_FREE, &mut variables) else { continue };
        assert!(result.announcements.is_empty() && !result.expr.to_string().contains("meets"), "{text}");
        for _ in 0..2 {
            crate::xpath::with_tree(random::document(&mut rng, 10), |tree| {
                let [before, after] =
                    [&expr, &result.expr].map(|e| crate::xpath::evaluate(tree, e, tree.root()));
                assert_eq!(before, after, "{text} on {}", tree.source().text());
            });
        }
        finished += 1;
    }
    assert!(finished > 100);
}

#[test]
fn each_logged_rewrite_is_an_equation() {
    let text =
        "//a[@x or parent::b/@x = 1]/following::node()/ancestor-or-self::*[preceding-sibling::a and *]";
    let rewrites = normalized(text, Route { steps: true, ..JOIN_FREE }).rewrites;
    assert!(rewrites.len() > 20);
    let documents = &documents(1)[..1];
    for rewrite in rewrites {
        // A comparison becomes a path only inside a predicate.
        let is_test = rewrite.equation == "1.8";
        let [before, after] = [rewrite.before, rewrite.after]
            .map(|side| if is_test { parse(&format!("boolean({side})")).0 } else { side });
        assert_equivalent(&before, &after, documents);
    }
}

#[test]
fn a_join_that_stays_is_announced_at_its_step() {
    for (text, step) in [
        ("//a[not(ancestor::b)]/parent::c", "ancestor::b"),
        ("count(//a[count(preceding::b) = 1])", "preceding::b"),
        ("//a[@x = parent::b/@x]", "parent::b"),
        ("following::a/parent::b", "parent::b"),
    ] {
        let spans = normalized(text, JOIN_FREE).announcements.into_iter().map(|problem| problem.labels[0].0);
        assert_eq!(
            spans.map(|span| &text[span.start as usize..span.end as usize]).collect::<Vec<_>>(),
            [step]
        );
        assert!(normalized(text, LINEAR).announcements.is_empty());
    }
}

#[test]
fn exponential_routes_stop_where_the_linear_one_stays_linear() {
    for (unit, route, option) in [
        ("/following::b/preceding::c", JOIN_FREE, "join-free route"),
        ("[position() > 1]", COUNTING, "counting route"),
    ] {
        let text = |repeats| format!("/descendant::a{}", unit.repeat(repeats));
        let (expr, mut variables) = parse(&text(20));
        let problem = normalize(&expr, route, &mut variables).err().expect("too large");
        assert!(problem.code == Code::Limit && problem.message.contains(option));
        let length = |repeats| normalized(&text(repeats), LINEAR).expr.to_string().len();
        assert!(length(20) < length(10) * 21 / 10);
    }
}
