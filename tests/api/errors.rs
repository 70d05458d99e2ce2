//! Errors have a code and places, and any miette handler can show them.

use miette::{Diagnostic, NarratableReportHandler};
use omega::{Code, Compiler, Limits, Options, Program};

#[test]
fn an_error_holds_all_that_is_wrong_with_errors_first() {
    let error = Program::new("é[?x] -> $y\nb -> strong").unwrap_err();
    let found: Vec<_> =
        error.diagnostics().iter().map(|d| (d.code(), d.location().unwrap().to_string())).collect();
    assert_eq!(found[0], (Code::UnboundVariable, "<rules>:1:10".to_owned()));
    assert_eq!(found[1].0, Code::RenameOrAdd);
    assert_eq!(error.related().unwrap().count(), 1);
    assert_eq!(Diagnostic::code(&error).unwrap().to_string(), "unbound-variable");
}

#[test]
fn an_error_of_a_run_has_a_place_in_the_rules_and_one_in_the_document() {
    let program = Program::new("\n\nonce b -> fail('no')").unwrap();
    let error = program.run_with("<p>\n <b/></p>", &Options::new().name("p.xml")).unwrap_err();
    assert_eq!((error.code(), error.line(), error.column()), (Code::Fail, Some(2), Some(2)));
    assert_eq!(error.first().rule_location().unwrap().line, 3);
    assert!(
        error.to_string().starts_with("error[fail]: no (at p.xml:2:2, by the rule at <rules>:3:"),
        "{error}"
    );
}

#[test]
fn a_handler_sees_only_a_window_of_a_long_line() {
    let document = format!("<a>{}&</a>", "x".repeat(200_000));
    let error = Program::new("b -> .").unwrap().run(document).unwrap_err();
    let mut shown = String::new();
    NarratableReportHandler::new().render_report(&mut shown, &error).unwrap();
    assert!(shown.contains("<input>:1:200004") && shown.contains("xx&</a>") && shown.len() < 1000, "{shown}");
}

#[test]
fn limits_and_parameters_are_checked() {
    let mut limits = Limits::default();
    (limits.depth, limits.nesting) = (2, 3);
    let nested = "a[b[c[d[e[f]]]]] -> .";
    assert_eq!(Compiler::new().limits(limits.clone()).compile(nested).unwrap_err().code(), Code::Limit);

    let program = Program::new("param p; param n = 1; a[@p = $p][@n = $n] -> .").unwrap();
    let given = Options::new().param("p", "x");
    assert_eq!(
        program.run_with("<a><a><a/></a></a>", &given.clone().limits(limits)).unwrap_err().code(),
        Code::Limit
    );
    for (options, code) in [
        (Options::new(), Code::MissingParam),
        (given.clone().param("n", "many"), Code::Type),
        (given.clone().param("q", 1), Code::Usage),
    ] {
        assert_eq!(program.check_params(&options).unwrap_err().code(), code);
        assert_eq!(program.run_with("<r/>", &options).unwrap_err().code(), code);
    }
}
