//! The WebAssembly half of the JavaScript package. `omega.ts` wraps it, and `types.ts` describes its objects.

mod data;
mod editing;
mod settings;

use js_sys::Uint8Array;
use wasm_bindgen::prelude::*;

use self::data::{Rules, list, object};
use self::settings::Settings;
use crate::{Code, Document, Error, Input, Node, Program, Report, Value};

/// What is thrown is the list of diagnostics.
type Thrown<T> = Result<T, JsValue>;

#[wasm_bindgen]
pub struct Compiled {
    program: Program,
    rules: Rules,
}

#[wasm_bindgen]
impl Compiled {
    #[wasm_bindgen(js_name = fromText)]
    pub fn from_text(text: String, settings: JsValue) -> Thrown<Compiled> {
        let settings = Settings(settings);
        let rules = Rules { name: settings.rules_name(), text };
        let program = settings.compiler().and_then(|compiler| compiler.compile_as(&rules.text, &rules.name));
        Ok(Compiled { program: rules.or_throw(program)?, rules })
    }

    #[wasm_bindgen(js_name = fromModule)]
    pub fn from_module(name: &str, settings: JsValue) -> Thrown<Compiled> {
        let (rules, names) =
            (Rules::default(), crate::standard_library().map(|(name, _)| name).collect::<Vec<_>>());
        let program = match names.contains(&name) {
            true => Settings(settings).compiler().and_then(|compiler| compiler.load(name)),
            false => {
                Err(Error::new(Code::Import, format!("there is no module `{name}` in the standard library"))
                    .with_hint(&format!("it has: {}", names.join(", "))))
            }
        };
        Ok(Compiled { program: rules.or_throw(program)?, rules })
    }

    /// Two texts may have one name, so the diagnostics of a chain have no ranges.
    pub fn chain(&self, next: &Compiled) -> Thrown<Compiled> {
        let rules = Rules::default();
        Ok(Compiled { program: rules.or_throw(self.program.then(&next.program))?, rules })
    }

    pub fn describe(&self) -> JsValue {
        let rule = |rule: &crate::Rule| {
            object! { label: rule.label.as_deref(), text: &rule.text, location: data::location(&rule.location) }
        };
        object! {
            format: self.program.format().as_str(),
            rules: list(self.program.rules(), rule),
            warnings: self.rules.diagnostics(self.program.warnings()),
        }
    }

    pub fn explain(&self) -> String {
        self.program.explain()
    }

    pub fn run(&self, document: JsValue, settings: JsValue) -> Thrown<JsValue> {
        let settings = Settings(settings);
        let run = || self.program.run_with(input(&document)?, &settings.options()?);
        let output = self.rules.or_throw(run())?;
        let like_input =
            |bytes: &[u8]| match document.is_string().then(|| str::from_utf8(bytes).ok()).flatten() {
                Some(text) => JsValue::from(text),
                None => Uint8Array::from(bytes).into(),
            };
        let file = |file: &crate::FurtherFile| object! { path: &file.path, format: file.format.as_str(), output: like_input(&file.bytes) };
        let diff = || like_input(&output.diff(settings.text("name").as_deref().unwrap_or("input.xml")));
        Ok(object! {
            output: like_input(output.bytes()),
            format: output.format().as_str(),
            files: list(output.files(), file),
            diff: settings.flag("diff").then(diff),
            report: self.report(output.report()),
        })
    }

    pub fn lint(&self, document: JsValue, settings: JsValue) -> Thrown<JsValue> {
        let lint = || self.program.lint(input(&document)?, &Settings(settings).options()?);
        let report = self.rules.or_throw(lint())?;
        Ok(object! {
            findings: self.rules.diagnostics(report.findings()),
            warnings: self.rules.diagnostics(report.warnings()),
        })
    }

    fn report(&self, report: &Report) -> JsValue {
        let step = |step: &crate::Step| {
            object! { rule: step.rule, line: step.line, edits: list(&step.primitives, JsValue::from) }
        };
        object! {
            changed: report.changed(),
            counts: list(report.counts(), |count| object! { matched: count.matched, fired: count.fired as f64 }),
            warnings: self.rules.diagnostics(report.warnings()),
            trace: list(report.trace(), step),
        }
    }
}

#[wasm_bindgen]
pub fn query(expression: String, document: JsValue, settings: JsValue) -> Thrown<JsValue> {
    let (settings, rules) = (Settings(settings), Rules { name: "<query>".to_owned(), text: expression });
    let answer = || {
        let query = settings.compiler()?.query(&rules.text)?;
        let document = Document::parse_with(input(&document)?, &settings.options()?)?;
        let mut answers = query.answer(&document, None)?;
        let (value, mut warnings) = (answers.values.swap_remove(0), document.warnings().to_vec());
        warnings.extend(answers.warnings);
        warnings.extend(value.is_empty().then(|| query.suggestion(&document)).flatten());
        let (mut items, most) = (Vec::new(), settings.count("maxItems")?.unwrap_or(usize::MAX));
        let count = gather(&value, most, &mut items);
        Ok(object! {
            items: list(items, |item| item),
            count: count,
            string: value.to_string(),
            warnings: rules.diagnostics(&warnings),
        })
    };
    rules.or_throw(answer())
}

#[wasm_bindgen(js_name = standardLibrary)]
pub fn standard_library() -> JsValue {
    list(crate::standard_library(), |(name, text)| object! { name: name, text: text })
}

/// Adds a value's items until there are `most`, and tells how many it has.
fn gather(value: &Value, most: usize, items: &mut Vec<JsValue>) -> usize {
    let item = match value {
        Value::Nodes(nodes) => {
            items.extend(nodes.iter().take(most - items.len()).map(node));
            return nodes.len();
        }
        Value::Sequence(values) => return values.iter().map(|value| gather(value, most, items)).sum(),
        Value::String(text) => text.into(),
        Value::Number(number) => (*number).into(),
        Value::Boolean(truth) => (*truth).into(),
    };
    items.extend((items.len() < most).then_some(item));
    1
}

fn node(node: &Node) -> JsValue {
    object! {
        name: node.name(),
        value: node.value(),
        markup: node.markup(),
        path: node.path(),
        location: node.location().as_ref().map(data::location),
        end: node.end().as_ref().map(data::location),
    }
}

fn input(document: &JsValue) -> crate::Result<Input> {
    let bytes = || document.dyn_ref::<Uint8Array>().map(|bytes| bytes.to_vec().into());
    let input = document.as_string().map(Input::from).or_else(bytes);
    input.ok_or_else(|| Error::new(Code::Usage, "a document must be a string or a Uint8Array"))
}
