//! The parts of a rule file that have names: phases, labelled rules and declarations.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::{Draft, bytes};
use crate::language::syntax::ast::{ExprKind, Name, StatementKind};

/// An entry of [`Draft::outline`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Heading {
    /// Its name or, for a phase without one, its line.
    pub title: String,
    /// What it heads.
    pub kind: HeadingKind,
    /// The statement. A phase reaches to the end of its last statement.
    pub range: Range<usize>,
    /// Where the title is written.
    pub title_range: Range<usize>,
    /// What stands in a phase.
    pub children: Vec<Heading>,
}

/// The sorts of [`Heading`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum HeadingKind {
    /// `phase` or `convert`.
    Phase,
    /// A rule with a label.
    Rule,
    /// `function`
    Function,
    /// `param` or `let`.
    Variable,
}

/// A parameter that a run can set.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Parameter {
    /// Without a `$`.
    pub name: String,
    /// Its default: the content of a plain string, and else the expression as it is written.
    pub default: Option<String>,
    /// The comment after its declaration, or above it.
    pub comment: Option<String>,
}

impl Draft {
    /// The phases, labelled rules and declarations of the text itself, in their order.
    pub fn outline(&self) -> Vec<Heading> {
        let mut outline: Vec<Heading> = Vec::new();
        for statement in self.statements() {
            let range = bytes(statement.span);
            let heading = |kind, name: Option<&Name>| Heading {
                title: name.map_or(self.files.text(statement.span).trim(), |name| &name.text).to_owned(),
                kind,
                range: range.clone(),
                title_range: name.map_or(range.clone(), |name| bytes(name.span)),
                children: Vec::new(),
            };
            let member = match &statement.kind {
                StatementKind::Phase { name, .. } => {
                    outline.push(heading(HeadingKind::Phase, name.as_ref()));
                    continue;
                }
                StatementKind::Convert(_) => {
                    outline.push(heading(HeadingKind::Phase, None));
                    continue;
                }
                StatementKind::Rule(rule) => {
                    rule.label.as_ref().map(|label| heading(HeadingKind::Rule, Some(label)))
                }
                StatementKind::Function { name, .. } => Some(heading(HeadingKind::Function, Some(name))),
                StatementKind::Param { name, .. } | StatementKind::Constant { name, .. } => {
                    Some(heading(HeadingKind::Variable, Some(name)))
                }
                _ => None,
            };
            match outline.last_mut().filter(|last| last.kind == HeadingKind::Phase) {
                Some(phase) => {
                    phase.range.end = range.end;
                    phase.children.extend(member);
                }
                None => outline.extend(member),
            }
        }
        outline
    }

    /// The parameters of the text and of all that it imports, each name once.
    pub fn parameters(&self) -> Vec<Parameter> {
        let mut seen = FxHashSet::default();
        let parameters = self.visible_statements().filter_map(|statement| {
            let StatementKind::Param { name, default } = &statement.kind else { return None };
            let default = default.as_ref().map(|default| match &default.kind {
                ExprKind::String(text) => text.clone(),
                _ => self.files.text(default.span).to_owned(),
            });
            Some(Parameter { name: name.text.clone(), default, comment: self.comment_on(statement.span) })
        });
        parameters.filter(|parameter| seen.insert(parameter.name.clone())).collect()
    }
}
