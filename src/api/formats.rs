//! Diagnostics in the forms that other programs read: short lines, JSON, GitHub's commands and SARIF.

use std::collections::BTreeSet;
use std::fmt::Write;

use serde_json::{Value, json};

use super::{Diagnostic, Fix, Location, printable};

impl Diagnostic {
    /// `file:line:column: warning[code]: message`, on one line.
    pub fn to_short(&self) -> String {
        let place = self.location().map_or(String::new(), |location| format!("{location}: "));
        // A CI log takes a line that starts with two colons for a command.
        let guard = if place.trim_start().starts_with("::") { "./" } else { "" };
        format!("{guard}{place}{}[{}]: {}", self.level(), self.name(), self.message())
    }

    /// One line of JSON, with `file`, `line`, `column`, `severity`, `code`, `message` and `hint`.
    pub fn to_json(&self) -> String {
        let (line, column) = self.location().map(|at| (at.line, at.column)).unzip();
        without_controls(&json!({
            "file": self.file(), "line": line, "column": column, "severity": self.level(),
            "code": self.name(), "message": self.exact_message, "hint": self.hint(),
        }))
    }

    /// A workflow command, with which GitHub Actions annotates a line.
    pub fn to_github(&self) -> String {
        let data =
            |text: &str| printable(&text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A"));
        let property = |text: &str| data(text).replace(':', "%3A").replace(',', "%2C");
        let file = self.file().map_or(String::new(), |file| format!("file={},", property(file)));
        let place =
            self.location().map_or(String::new(), |at| format!("line={},col={},", at.line, at.column));
        format!(
            "::{} {file}{place}title={}::{}",
            self.level(),
            property(self.name()),
            data(&self.with_help())
        )
    }

    fn with_help(&self) -> String {
        self.hint().map_or(self.exact_message.clone(), |hint| format!("{}\n{hint}", self.exact_message))
    }
}

/// A log in SARIF 2.1.0, as code scanning services take it. `troubles` tell what went wrong with the check itself.
pub fn sarif(results: &[Diagnostic], troubles: &[Diagnostic]) -> String {
    let names: BTreeSet<_> = results.iter().map(Diagnostic::name).collect();
    let result = |diagnostic: &Diagnostic| {
        let mut result = sarif_notification(diagnostic);
        result["ruleId"] = diagnostic.name().into();
        if !diagnostic.fixes().is_empty() {
            result["fixes"] = diagnostic.fixes().iter().map(sarif_fix).collect();
        }
        result
    };
    without_controls(&json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [{
            "tool": {"driver": {
                "name": "omega",
                "version": env!("CARGO_PKG_VERSION"),
                "rules": names.iter().map(|name| json!({"id": name})).collect::<Value>(),
            }},
            "columnKind": "unicodeCodePoints",
            "invocations": [{
                "executionSuccessful": !troubles.iter().any(Diagnostic::is_error),
                "toolExecutionNotifications": troubles.iter().map(sarif_notification).collect::<Value>(),
            }],
            "results": results.iter().map(result).collect::<Value>(),
        }],
    }))
}

fn sarif_notification(diagnostic: &Diagnostic) -> Value {
    let location = |file| {
        let mut physical = json!({"artifactLocation": {"uri": file_uri(file)}});
        if let Some(at) = diagnostic.location() {
            physical["region"] = json!({"startLine": at.line, "startColumn": at.column});
        }
        json!({"physicalLocation": physical})
    };
    json!({
        "level": diagnostic.level(),
        // To SARIF, a bracket can start a link.
        "message": {"text": diagnostic.with_help().replace("](", "\\](")},
        "locations": diagnostic.file().map(location).into_iter().collect::<Value>(),
    })
}

fn sarif_fix(Fix { location: Location { file, line, column }, end, text, title, .. }: &Fix) -> Value {
    let region =
        json!({"startLine": line, "startColumn": column, "endLine": end.line, "endColumn": end.column});
    json!({
        "description": {"text": if title.is_empty() { text } else { title }},
        "artifactChanges": [{
            "artifactLocation": {"uri": file_uri(file)},
            "replacements": [{"deletedRegion": region, "insertedContent": {"text": text}}],
        }],
    })
}

/// A path as a URI: a relative reference for a relative path, and a `file` URI for an absolute one.
pub fn file_uri(path: &str) -> String {
    let is_absolute = std::path::Path::new(path).is_absolute();
    let path = path.replace(std::path::MAIN_SEPARATOR, "/");
    let mut uri = String::from(if is_absolute { "file:///" } else { "" });
    for byte in path.trim_start_matches('/').bytes() {
        if byte.is_ascii_alphanumeric() || b"-._~/!".contains(&byte) || byte == b':' && is_absolute {
            uri.push(byte.into());
        } else {
            write!(uri, "%{byte:02X}").expect("a string takes any write");
        }
    }
    uri
}

/// JSON text that a terminal can show. JSON itself escapes only the controls below the space.
fn without_controls(value: &Value) -> String {
    let mut escaped = String::new();
    for c in value.to_string().chars() {
        if c.is_control() {
            write!(escaped, "\\u{:04x}", c as u32).expect("a string takes any write");
        } else {
            escaped.push(c);
        }
    }
    escaped
}
