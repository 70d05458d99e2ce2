//! What can be said without a document about whether a phase runs record by record.

use super::needs::{Need, needs};
use crate::compile::Compiled;
use crate::document::write::Format;
use crate::language::ir::{Action, Expr, Phase};

/// The answer for `explain`.
pub fn outlook(compiled: &Compiled, phase: &Phase<Expr>) -> String {
    let mut needs = needs(phase);
    needs.extend(obstacle(compiled).map(|reason| (Need::WholeTree(reason.into()), None)));
    needs.sort();
    needs.dedup_by(|later, kept| later.0 == kept.0);
    let is_certain = matches!(needs.first(), Some((Need::WholeTree(_), _)));
    let mut foci = Vec::new();
    let mut reasons: Vec<String> = Vec::new();
    for (need, rule) in &needs {
        let by = rule.map_or("the phase".to_owned(), |number| format!("rule {}", number + 1));
        reasons.push(match need {
            Need::WholeTree(reason) => format!("{by} {reason}"),
            _ if is_certain => continue,
            Need::Confined(name) => format!("the rules read no content outside each `{name}`"),
            Need::ShortParent(name) => format!("the parent of each `{name}` is short ({by})"),
            Need::ShortOuter(name) => format!("each `{name}` is short ({by})"),
            Need::Uninvolved => format!("{by} has nothing to do among the children of a long element"),
            Need::Header(step) => {
                format!("all that `{step}` takes from the root element is in its first 8 kB ({by})")
            }
            Need::Near(step) => format!("`{step}` never reaches into another record ({by})"),
            Need::Blanks => format!("the blanks between records all stay or all go ({by})"),
            Need::ShortFocus(name) => {
                foci.push(format!("`{name}`"));
                continue;
            }
        });
    }
    let is_plain = reasons.is_empty();
    reasons.extend((!foci.is_empty()).then(|| format!("each {} is short", foci.join(" and "))));
    match reasons.join("; ") {
        reasons if is_certain => format!("no, it needs the whole tree: {reasons}"),
        reasons if reasons.is_empty() => "yes".to_owned(),
        reasons if is_plain => format!("yes, if {reasons}"),
        reasons => format!("only if {reasons}"),
    }
}

/// Why no phase of a program can run in parts.
pub fn obstacle(compiled: &Compiled) -> Option<&'static str> {
    let sets_prolog =
        || phases(compiled).flat_map(|p| &p.rules).any(|r| matches!(r.action, Action::Prolog(..)));
    match compiled.output() {
        Format::Html | Format::Text => Some("is part of a program that writes HTML or text"),
        Format::Xml if compiled.writes_files() => Some("is part of a program that writes further files"),
        Format::Xml => sets_prolog().then_some("is part of a program that sets the prolog"),
    }
}

/// Whether a rule reads the first children of the root element.
pub fn reads_header(compiled: &Compiled) -> bool {
    // The standard library has no such rule, and following all of its rules would take a while.
    let is_own =
        |phase: &&Phase<Expr>| phase.rules.iter().any(|r| !compiled.files.get(r.span.file).is_built_in());
    phases(compiled).filter(is_own).flat_map(needs).any(|(need, _)| matches!(need, Need::Header(_)))
}

/// Whether some rule needs each element of this name in one piece.
pub fn needs_whole(compiled: &Compiled, name: &str) -> bool {
    let local = |name: &str| name.rsplit(':').next().map(str::to_owned);
    phases(compiled).flat_map(needs).any(|(need, _)| match need {
        Need::ShortFocus(own) | Need::ShortOuter(own) | Need::Confined(own) => local(&own) == local(name),
        _ => false,
    })
}

fn phases(compiled: &Compiled) -> impl Iterator<Item = &Phase<Expr>> {
    compiled.units.iter().flat_map(|unit| &unit.lowered.program.phases)
}
