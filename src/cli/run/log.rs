//! `--trace`, `--stats` and the last line, as text or as JSON lines.

use clap::Args;
use serde_json::json;

use crate::cli::messages::Format;
use crate::cli::terminal::escaped;
use crate::{Count, Report, Rule, Totals};

#[derive(Args)]
#[command(next_help_heading = "Reports, on standard error")]
pub struct Log {
    /// Show each step with its rule, line and primitives
    #[arg(long)]
    trace: bool,

    /// Show how often each rule fired
    #[arg(long)]
    stats: bool,

    /// Give --trace and --stats as JSON lines; alone, it gives both
    #[arg(long)]
    json: bool,

    /// Leave out the progress bar and the last line of a run over many files
    #[arg(short, long)]
    pub quiet: bool,

    /// Whether the messages are JSON lines, which the reports among them must be too.
    #[arg(skip)]
    is_among_json: bool,
}

impl Log {
    pub fn follow(&mut self, format: Format) {
        self.is_among_json = format == Format::Json;
    }

    fn is_json(&self) -> bool {
        self.json || self.is_among_json
    }

    pub fn has_trace(&self) -> bool {
        self.trace || (self.json && !self.stats)
    }

    pub fn has_stats(&self) -> bool {
        self.stats || (self.json && !self.trace)
    }

    pub fn trace(&self, rules: &[Rule], document: &str, report: &Report) -> String {
        let mut text = String::new();
        for (number, step) in (1..).zip(report.trace()) {
            let rule = &rules[step.rule];
            if self.is_json() {
                let line = json!({
                    "type": "step", "step": number, "rule": step.rule + 1, "label": rule.label,
                    "rule_file": rule.location.file, "rule_line": rule.location.line,
                    "file": document, "line": step.line, "primitives": step.primitives,
                });
                text += &format!("{line}\n");
                continue;
            }
            text += &escaped(&format!("step {number} at {document}:{} by {}", step.line, describe(rule)));
            text.extend(step.primitives.iter().map(|primitive| format!("\n  {}", escaped(primitive))));
            text.push('\n');
        }
        text
    }

    pub fn stats(&self, rules: &[Rule], counts: &[Count]) -> String {
        let row = |(index, (rule, count)): (usize, (&Rule, &Count))| {
            if self.is_json() {
                let line = json!({
                    "type": "rule", "rule": index + 1, "label": rule.label,
                    "rule_file": rule.location.file, "rule_line": rule.location.line,
                    "matched": count.matched, "fired": count.fired,
                });
                return format!("{line}\n");
            }
            let note = if count.matched { "" } else { "  (never matched)" };
            format!("{:>7}  {}{note}\n", count.fired, escaped(&describe(rule)))
        };
        let heading = if self.is_json() { String::new() } else { "  fired  rule\n".to_owned() };
        heading + &rules.iter().zip(counts).enumerate().map(row).collect::<String>()
    }

    pub fn summary(&self, totals: &Totals, wrote_nothing: bool) -> String {
        let Totals { changed, unchanged, failed, counts, .. } = totals;
        if self.is_json() {
            let line =
                json!({"type": "summary", "changed": changed, "unchanged": unchanged, "failed": failed});
            return format!("{line}\n");
        }
        let verb = if wrote_nothing { "would change" } else { "changed" };
        // A rule may well have matched in a document that failed.
        let is_idle =
            (*changed, *failed) == (0, 0) && *unchanged > 0 && !counts.iter().any(|count| count.matched);
        let note = if is_idle { ": no rule matched" } else { "" };
        format!("{changed} {verb}, {unchanged} unchanged, {failed} failed{note}\n")
    }
}

/// A rule's place, then its label or the start of its text.
fn describe(rule: &Rule) -> String {
    const WIDTH: usize = 72;
    let mut title =
        rule.label.clone().unwrap_or_else(|| rule.text.split_whitespace().collect::<Vec<_>>().join(" "));
    if let Some((end, _)) = title.char_indices().nth(WIDTH) {
        title.replace_range(end.., "…");
    }
    format!("{}:{}  {title}", rule.location.file, rule.location.line)
}
