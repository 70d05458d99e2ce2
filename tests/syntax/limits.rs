//! Rule files that are too deep or too large get an error, and those that are only long do not.

use omega::internals::diagnostic::Code;

use crate::{codes, query};

/// Unoptimised code needs more than a test thread's stack to reach the limit. This is a main thread's.
fn on_main_stack(test: fn()) {
    std::thread::Builder::new().stack_size(8 << 20).spawn(test).unwrap().join().unwrap();
}

#[test]
fn depth_is_bounded() {
    on_main_stack(deep_expressions_are_refused);
    on_main_stack(inlining_is_bounded);
}

fn deep_expressions_are_refused() {
    for (before, after) in [
        ("(", ")"),
        ("a[", "]"),
        ("-", ""),
        ("1 + ", ""),
        ("a = not ", ""),
        ("not(", ")"),
        ("if (a) then b else ", ""),
    ] {
        let nested = |levels| format!("{}a{}", before.repeat(levels), after.repeat(levels));
        assert!(query(&nested(60), false).is_ok(), "{before}");
        for levels in [300, 20_000] {
            assert_eq!(query(&nested(levels), false).unwrap_err()[0].code, Code::Limit, "{before}");
        }
    }
}

#[test]
fn long_flat_expressions_are_fine() {
    for joint in [" | ", " and ", " or not ", "/", "//"] {
        assert!(query(&["a"; 3000].join(joint), false).is_ok(), "{joint}");
    }
}

#[test]
fn unclosed_brackets_cause_no_backtracking() {
    assert_eq!(query(&"a[(f(".repeat(20), false).unwrap_err()[0].code, Code::Syntax);
}

fn inlining_is_bounded() {
    let chain = |length, body: &str| -> String {
        let link = |i: usize| format!("function f{i}($x) := {}\n", body.replace('g', &format!("f{}", i + 1)));
        (0..length).map(link).chain([format!("function f{length}($x) := $x[1]")]).collect()
    };
    assert_eq!(codes(&chain(8, "g($x) | g($x)"), &[]), []);
    assert_eq!(codes(&chain(40, "g($x) | g($x)"), &[])[0], Code::Limit);
    assert_eq!(codes(&chain(40, "g(g($x))"), &[])[0], Code::Limit);
    assert_eq!(codes(&chain(1000, "g($x)"), &[])[0], Code::Limit);
}

#[test]
fn repeated_imports_are_bounded() {
    let file = |i| (format!("{i}.om"), format!("import '{0}.om'; import '{0}.om'", i + 1));
    let files: Vec<_> = (0..40).map(file).chain([("40.om".into(), "a -> .".into())]).collect();
    let disk: Vec<_> = files.iter().map(|(name, text)| (&**name, &**text)).collect();
    assert_eq!(codes("import '0.om'", &disk), [Code::Limit]);
}
