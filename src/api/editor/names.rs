//! The variables, functions and modes that the rules declare, and which of them a cursor can see.

use std::sync::LazyLock;

use regex::Regex;

use super::cursor::Cursor;
use super::glossary::{self, Section};
use super::{Draft, OWN};
use crate::diagnostic::Span;
use crate::language::syntax::ast::{Count, Expr, ExprKind, Name, QualifierKind, Statement, StatementKind};

/// How many lines of a declaration are shown.
const LINES_SHOWN: usize = 8;

pub struct Declared {
    pub name: Name,
    /// The text that declares it.
    whole: Span,
    /// The glossary's word for such a declaration.
    by: &'static str,
}

impl Declared {
    fn new(name: &Name, whole: Span, by: &'static str) -> Declared {
        Declared { name: name.clone(), whole, by }
    }

    pub fn is_binder(&self) -> bool {
        self.by.starts_with('[')
    }
}

impl Draft {
    /// The variables in scope. Of two with one name, the first hides the other.
    pub(super) fn variables(&self, cursor: &Cursor) -> Vec<Declared> {
        let mut variables = match cursor.statement {
            Some(statement) => locals(statement, cursor.offset as u32),
            None => self.guessed_locals(cursor),
        };
        variables.extend(self.visible_statements().filter_map(|statement| match &statement.kind {
            StatementKind::Param { name, .. } => Some(Declared::new(name, statement.span, "param")),
            StatementKind::Constant { name, .. } => Some(Declared::new(name, statement.span, "let")),
            StatementKind::Broken(Some(name)) if !self.is_function(statement) => {
                Some(Declared::new(name, statement.span, ""))
            }
            _ => None,
        }));
        variables
    }

    pub(super) fn functions(&self) -> impl Iterator<Item = Declared> {
        self.visible_statements().filter_map(|statement| match &statement.kind {
            StatementKind::Function { name, .. } | StatementKind::Broken(Some(name))
                if self.is_function(statement) =>
            {
                Some(Declared::new(name, statement.span, ""))
            }
            _ => None,
        })
    }

    /// A mode is declared by each rule or import that has it.
    pub(super) fn modes(&self) -> impl Iterator<Item = Declared> {
        self.visible_statements().filter_map(|statement| {
            let mode = match &statement.kind {
                StatementKind::Rule(rule) => &rule.mode,
                StatementKind::Import { mode, .. } => mode,
                _ => &None,
            };
            Some(Declared::new(mode.as_ref()?, statement.span, ""))
        })
    }

    /// The text of a declaration, and its comment or else what the glossary says of its kind.
    pub(super) fn describe(&self, declared: &Declared) -> (String, String) {
        let mut lines: Vec<_> =
            self.files.text(declared.whole).trim().lines().take(LINES_SHOWN + 1).collect();
        if let Some(last) = lines.get_mut(LINES_SHOWN) {
            *last = "  …";
        }
        let general = || {
            let entry =
                glossary::find(&[Section::Statements, Section::Keywords, Section::Binders], declared.by);
            entry.map(|entry| entry.meaning.clone())
        };
        let is_statement = self.visible_statements().any(|statement| statement.span == declared.whole);
        let comment = if is_statement { self.comment_on(declared.whole) } else { None };
        (lines.join("\n"), comment.or_else(general).unwrap_or_default())
    }

    /// The comment at the end of a statement's line, or else the lines of comment just above it.
    pub(super) fn comment_on(&self, statement: Span) -> Option<String> {
        let text = &self.files.get(statement.file).text;
        let end = statement.start as usize + self.files.text(statement).trim_end().len();
        if let Some(beside) = text[end..].lines().next().and_then(comment) {
            return Some(beside.to_owned());
        }
        let above = text[..statement.start as usize].trim_end_matches([' ', '\t']).lines().rev();
        let mut lines: Vec<_> = above.map_while(comment).collect();
        lines.reverse();
        (!lines.is_empty()).then(|| lines.join("\n"))
    }

    fn is_function(&self, statement: &Statement) -> bool {
        self.files.text(statement.span).starts_with("function")
    }

    /// What looks like a declaration in a statement that does not parse, the nearest first.
    fn guessed_locals(&self, cursor: &Cursor) -> Vec<Declared> {
        static DECLARATION: LazyLock<Regex> = LazyLock::new(|| {
            let name = r#"[^\x00-,/:-@\[-^`{-~]+"#;
            Regex::new(&format!(r"\[ *\?({name})([*+]?)\]?|(let|for) +\$({name})|\$({name}) *[,)]"))
                .expect("the expression is valid")
        });
        let end = cursor.word.end.max(cursor.start);
        let text = &self.text()[cursor.start..end];
        let heading =
            text.rfind("function ").map(|at| at..text[at..].find(":=").map_or(text.len(), |end| at + end));
        let span = |found: regex::Match| Span {
            file: OWN,
            start: (cursor.start + found.start()) as u32,
            end: (cursor.start + found.end()) as u32,
        };
        let declared = |found: regex::Captures| {
            let (name, by) = match (found.get(1), found.get(4)) {
                (Some(name), _) if &found[2] == "*" => (name, "[?k*]"),
                (Some(name), _) if &found[2] == "+" => (name, "[?k+]"),
                (Some(name), _) => (name, "[?v]"),
                (_, Some(name)) => (name, if &found[3] == "let" { "let" } else { "for" }),
                _ => (
                    found
                        .get(5)
                        .filter(|name| heading.as_ref().is_some_and(|it| it.contains(&name.start())))?,
                    "",
                ),
            };
            let name = Name { text: name.as_str().to_owned(), span: span(name) };
            Some(Declared { name, whole: span(found.get(0)?), by })
        };
        let mut locals: Vec<_> = DECLARATION.captures_iter(text).filter_map(declared).collect();
        locals.reverse();
        locals
    }
}

pub fn comment(line: &str) -> Option<&str> {
    line.trim_start_matches([' ', '\t', '\u{feff}']).strip_prefix('#').map(str::trim)
}

/// The expressions of a statement and all those inside them, each before its own.
pub fn expressions(statement: &Statement) -> Vec<&Expr> {
    let mut waiting: Vec<&Expr> = match &statement.kind {
        StatementKind::Rule(rule) => {
            let values = rule.lets.iter().map(|(_, value)| value);
            [&rule.left].into_iter().chain(values).chain(&rule.guard).chain(&rule.right).collect()
        }
        StatementKind::Phase { region, .. }
        | StatementKind::Convert(region)
        | StatementKind::Region(region) => region.within.iter().chain(&region.except).collect(),
        StatementKind::Param { default, .. } => default.iter().collect(),
        StatementKind::Constant { value, .. } | StatementKind::Function { body: value, .. } => vec![value],
        _ => Vec::new(),
    };
    let mut all = Vec::new();
    while let Some(expr) = waiting.pop() {
        waiting.extend(expr.children());
        all.push(expr);
    }
    all
}

/// The variables of one statement that are in scope at an offset, the innermost first.
fn locals(statement: &Statement, offset: u32) -> Vec<Declared> {
    let holds = |span: Span| (span.start..=span.end).contains(&offset);
    let (mut inner, mut binders) = (Vec::new(), Vec::new());
    for expr in expressions(statement) {
        match &expr.kind {
            ExprKind::Let { name, value, body } | ExprKind::For { name, value, body }
                if holds(body.span) || holds(name.span) =>
            {
                let by = if matches!(expr.kind, ExprKind::Let { .. }) { "let" } else { "for" };
                inner.push(Declared::new(name, expr.span.to(value.span), by));
            }
            ExprKind::Path(path) => {
                for (step, qualifier) in
                    path.steps.iter().flat_map(|step| step.qualifiers.iter().map(move |it| (step, it)))
                {
                    let QualifierKind::Binder(binder) = &qualifier.kind else { continue };
                    let by = match binder.count {
                        Count::One => "[?v]",
                        Count::Any => "[?k*]",
                        Count::Some => "[?k+]",
                    };
                    binders.push(Declared::new(&binder.name, step.span.to(qualifier.span), by));
                }
            }
            _ => {}
        }
    }
    match &statement.kind {
        StatementKind::Rule(rule) => {
            let visible =
                rule.lets.iter().filter(|(name, value)| holds(name.span) || value.span.end < offset);
            inner.splice(
                0..0,
                visible.map(|(name, value)| Declared::new(name, name.span.to(value.span), "let")),
            );
        }
        StatementKind::Function { parameters, .. } => {
            inner.splice(0..0, parameters.iter().map(|name| Declared::new(name, statement.span, "")));
        }
        _ => {}
    }
    inner.reverse();
    // A binder that the right side repeats is declared on the left.
    binders.sort_by_key(|binder| binder.name.span);
    inner.extend(binders);
    inner
}
