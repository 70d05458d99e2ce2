//! The manual's page on functions has each as the table of functions has it.

use omega::internals::ir::Function;

#[test]
fn every_function_has_its_row() {
    let page = include_str!("../../spec/functions.md");
    let row = |function: &Function| format!("| `{}` | {} |", function.signature(), function.description());
    let missing: Vec<_> = Function::ALL.iter().map(row).filter(|row| !page.contains(row)).collect();
    assert!(missing.is_empty(), "spec/functions.md lacks:\n{}", missing.join("\n"));
}

#[test]
fn every_signature_has_as_many_arguments_as_its_function() {
    for function in Function::ALL {
        let signature = function.signature();
        let parameters = &signature[function.name().len()..];
        let count = |text: &str| text.split(',').filter(|part| part.contains(char::is_alphabetic)).count();
        let most = if parameters.contains('…') { usize::MAX } else { count(parameters) };
        assert_eq!(function.arity(), count(parameters.split('[').next().unwrap_or(""))..=most, "{signature}");
    }
}
