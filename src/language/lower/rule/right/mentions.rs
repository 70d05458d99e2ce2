//! The variables that are steps of a right side. All other left variables are deleted.

use crate::language::lower::rule::written::{ANONYMOUS, Path, conjuncts, equation};
use crate::language::syntax::ast::{Expr, ExprKind, QualifierKind};

#[derive(Default)]
pub struct Mentions<'a> {
    /// Those that a step gives a place.
    placed: Vec<&'a str>,
    /// Those that start a top-level path, as in `$v[…]`.
    leading: Vec<&'a str>,
}

impl<'a> Mentions<'a> {
    pub fn of(right: &'a [Expr]) -> Mentions<'a> {
        let mut mentions = Mentions::default();
        for path in right.iter().filter_map(Path::at_top) {
            let leading = path.leading_variable();
            mentions.leading.extend(leading);
            mentions.path(&path, leading.is_some());
        }
        mentions
    }

    /// Has these variables kept where they stand.
    pub fn keep(&mut self, names: impl Iterator<Item = &'a str>) {
        self.leading.extend(names);
    }

    pub fn places(&self, name: &str) -> bool {
        self.placed.contains(&name)
    }

    pub fn keeps(&self, name: &str) -> bool {
        name != ANONYMOUS && (self.places(name) || self.leading.contains(&name))
    }

    fn path(&mut self, path: &Path<'a>, leading: bool) {
        for (index, step) in path.steps.iter().enumerate() {
            self.placed.extend(step.variable().filter(|_| index > 0 || !leading));
            for qualifier in step.qualifiers {
                match &qualifier.kind {
                    QualifierKind::Binder(binder) => self.placed.push(&binder.name.text),
                    QualifierKind::Parts(parts) => {
                        parts.iter().flat_map(conjuncts).for_each(|part| self.part(part))
                    }
                    QualifierKind::Ensure(_) => {}
                }
            }
        }
    }

    fn part(&mut self, part: &'a Expr) {
        match &part.kind {
            ExprKind::If { then, .. } => self.part(then),
            _ => Path::of(equation(part).0).iter().for_each(|path| self.path(path, false)),
        }
    }
}
