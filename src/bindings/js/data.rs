//! Diagnostics and places as plain JavaScript objects.

use std::ops::Range;

use js_sys::Array;
use wasm_bindgen::JsValue;

use super::Thrown;
use crate::{Diagnostic, Fix, Location, Remedy};

/// A plain object. `None` becomes `undefined`.
macro_rules! object {
    ($($key:ident: $value:expr),* $(,)?) => {{
        let object = wasm_bindgen::JsValue::from(js_sys::Object::new());
        $(_ = js_sys::Reflect::set(&object, &stringify!($key).into(), &wasm_bindgen::JsValue::from($value));)*
        object
    }};
}
pub(super) use object;

pub fn list<T>(items: impl IntoIterator<Item = T>, convert: impl FnMut(T) -> JsValue) -> JsValue {
    items.into_iter().map(convert).collect::<Array>().into()
}

pub fn location(location: &Location) -> JsValue {
    object! { file: &location.file, line: location.line, column: location.column }
}

/// The text that the caller gave. JavaScript counts places in it by UTF-16 code units.
#[derive(Default)]
pub struct Rules {
    pub name: String,
    pub text: String,
}

impl Rules {
    pub fn or_throw<T>(&self, result: crate::Result<T>) -> Thrown<T> {
        result.map_err(|error| self.diagnostics(error.diagnostics()))
    }

    pub fn diagnostics(&self, diagnostics: &[Diagnostic]) -> JsValue {
        list(diagnostics, |diagnostic| self.diagnostic(diagnostic))
    }

    pub fn range(&self, bytes: Range<usize>) -> JsValue {
        let units = |offset| self.text[..self.text.floor_char_boundary(offset)].encode_utf16().count();
        object! { from: units(bytes.start), to: units(bytes.end) }
    }

    /// The offset in bytes of an index into the JavaScript string.
    pub fn offset(&self, index: usize) -> usize {
        let mut units = 0;
        let is_reached = |c: char| {
            units += c.len_utf16();
            units > index
        };
        self.text.find(is_reached).unwrap_or(self.text.len())
    }

    fn diagnostic(&self, diagnostic: &Diagnostic) -> JsValue {
        let own = |location: &Location, bytes| (location.file == self.name).then(|| self.range(bytes));
        let fix = |fix: &Fix| {
            object! {
                location: location(&fix.location),
                end: location(&fix.end),
                range: own(&fix.location, fix.range.clone()),
                text: &fix.text,
            }
        };
        object! {
            code: diagnostic.name(),
            severity: diagnostic.level(),
            message: diagnostic.message(),
            hint: diagnostic.hint(),
            option: diagnostic.remedy().and_then(option),
            rule: diagnostic.rule_location().map(location),
            range: diagnostic.rule_location().zip(diagnostic.rule_range()).and_then(|(at, bytes)| own(at, bytes)),
            document: diagnostic.document_location().map(location),
            fixes: list(diagnostic.fixes(), fix),
        }
    }
}

fn option(remedy: Remedy) -> Option<&'static str> {
    Some(match remedy {
        Remedy::Steps => "limits.steps",
        Remedy::Growth => "limits.growth",
        Remedy::Depth => "limits.depth",
        Remedy::Attributes => "limits.attributes",
        Remedy::EntityExpansion => "limits.entityExpansion",
        Remedy::Nesting => "limits.nesting",
        Remedy::Unpacked => "limits.unpacked",
        Remedy::Encoding => "encoding",
        Remedy::Entities => "entities",
        Remedy::Param => "params",
        Remedy::Namespace => "namespaces",
        _ => return None,
    })
}
