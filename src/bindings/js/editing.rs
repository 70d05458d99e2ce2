//! What an editor in a page needs: help with half-typed rules, and documents as text.

use wasm_bindgen::prelude::*;

use super::Thrown;
use super::data::{Rules, list, object};
use super::settings::Settings;
use crate::editor::{Completion, DecodedText, Draft, Parameter};

fn draft(text: String, settings: JsValue) -> Thrown<(Draft, Rules)> {
    let settings = Settings(settings);
    let rules = Rules { name: settings.rules_name(), text };
    Ok((Draft::new(&rules.or_throw(settings.compiler())?, &rules.text, &rules.name), rules))
}

#[wasm_bindgen]
pub fn parameters(text: String, settings: JsValue) -> Thrown<JsValue> {
    let parameter = |it: Parameter| object! { name: it.name, default: it.default, comment: it.comment };
    Ok(list(draft(text, settings)?.0.parameters(), parameter))
}

#[wasm_bindgen]
pub fn hover(text: String, index: usize, settings: JsValue) -> Thrown<JsValue> {
    let (draft, rules) = draft(text, settings)?;
    let hover = draft.hover(rules.offset(index));
    Ok(hover.map(|it| object! { range: rules.range(it.range), code: it.code, meaning: it.meaning }).into())
}

#[wasm_bindgen]
pub fn complete(text: String, index: usize, settings: JsValue) -> Thrown<JsValue> {
    let (draft, rules) = draft(text, settings)?;
    let completions = draft.completions(rules.offset(index));
    let word = |it: Completion| {
        let kind = format!("{:?}", it.kind).to_lowercase();
        object! { text: it.text, kind: kind, code: it.code, meaning: it.meaning }
    };
    Ok(object! { range: rules.range(completions.range), words: list(completions.words, word) })
}

#[wasm_bindgen]
pub fn decode(bytes: &[u8], encoding: Option<String>) -> Thrown<JsValue> {
    let decoded = Rules::default().or_throw(DecodedText::new(bytes, encoding.as_deref()))?;
    Ok(object! { text: decoded.text(), encoding: decoded.encoding() })
}

#[wasm_bindgen]
pub fn encode(text: &str, like: &[u8], encoding: Option<String>) -> Thrown<Vec<u8>> {
    Rules::default().or_throw(DecodedText::new(like, encoding.as_deref()).and_then(|like| like.encode(text)))
}
