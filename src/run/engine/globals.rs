//! Giving parameters and constants their values.

use crate::compile::Compiled;
use crate::diagnostic::{Code, Problem, Remedy, Result};
use crate::document::tree::Tree;
use crate::language::ir::{Global, GlobalValue, Type};
use crate::language::value::{Evaluate, Value, parse_number};

/// Whether each parameter gets a value of its type, and each value a parameter.
pub fn check_params(compiled: &Compiled, params: &[(String, String)]) -> Result<()> {
    check_names(compiled, params)?;
    compiled
        .units
        .iter()
        .flat_map(|unit| &unit.globals)
        .try_for_each(|global| given(global, params).map(drop))
}

/// A misspelt parameter must not leave its default in force in silence.
fn check_names(compiled: &Compiled, params: &[(String, String)]) -> Result<()> {
    let globals = compiled.units.iter().flat_map(|unit| &unit.globals);
    let declared = globals
        .filter(|global| matches!(global.value, GlobalValue::Param(_)))
        .map(|global| &*global.var.name);
    let Some((unknown, _)) = params.iter().find(|(name, _)| !declared.clone().any(|known| known == name))
    else {
        return Ok(());
    };
    let hint = match &declared.collect::<Vec<_>>()[..] {
        [] => format!("declare it in the rules: param {unknown}"),
        names => format!("they declare: {}", names.join(", ")),
    };
    Err(Problem::error(Code::Usage, format!("the rules have no parameter `{unknown}`")).hint(hint))
}

pub fn set<'s, E>(
    globals: &[Global<E>],
    params: &[(String, String)],
    tree: &Tree<'s>,
    evaluator: &mut impl Evaluate<'s, E>,
) -> Result<()> {
    for global in globals {
        let value = match (given(global, params)?, &global.value) {
            (None, GlobalValue::Constant(value) | GlobalValue::Param(Some(value))) => {
                evaluator.evaluate(tree, value, tree.root())?
            }
            (value, _) => value.unwrap_or_default(),
        };
        evaluator.set(&global.var, value);
    }
    Ok(())
}

/// The value from outside, if there is one or must be.
fn given<'s, E>(global: &Global<E>, params: &[(String, String)]) -> Result<Option<Value<'s>>> {
    let name = &*global.var.name;
    match (&global.value, params.iter().rfind(|(given, _)| given == name)) {
        (GlobalValue::Param(_), Some((_, text))) => typed(global, text).map(Some),
        (GlobalValue::Param(None), None) => {
            let problem = Problem::error(Code::MissingParam, format!("the parameter `{name}` has no value"));
            let hint = format!("give it a value, or a default: param {name} = \"…\"");
            Err(problem.label(global.span, "declared here").hint(hint).remedy(Remedy::Param))
        }
        _ => Ok(None),
    }
}

fn typed<'s, E>(global: &Global<E>, text: &str) -> Result<Value<'s>> {
    let expected = match (global.var.ty, text) {
        (Type::String | Type::Any, _) => return Ok(Value::String(text.to_owned().into())),
        (Type::Boolean, "true" | "false") => return Ok(Value::Boolean(text == "true")),
        (Type::Number, _) if !parse_number(text).is_nan() => return Ok(Value::Number(parse_number(text))),
        (Type::Boolean, _) => "`true` or `false`",
        (Type::Number, _) => "a number",
        (Type::Nodes, _) => "nodes, which cannot be given from outside",
        (Type::Sequence, _) => "a sequence, which cannot be given from outside",
    };
    let message = format!("the parameter `{}` takes {expected}, but was given {text:?}", global.var.name);
    Err(Problem::error(Code::Type, message).label(global.span, "it has the type of its default"))
}
