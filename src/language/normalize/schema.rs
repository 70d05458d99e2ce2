//! Equations are written as XPath in which some names stand for parts of the expression at hand.

use rustc_hash::FxHashMap;

use crate::diagnostic::{Files, RuleFile, Span};
use crate::language::ir::{Axis, Binding, Expr, ExprKind, NameTest, Step, Test, Var, Variables};
use crate::language::lower::{self, Settings};

/// Reads one side of an equation.
pub fn parse(text: &str) -> Expr {
    let mut files = Files::default();
    let file = files.add(RuleFile { name: "equation".into(), text: text.into(), folder: None });
    lower::query(&files, file, &Settings::default(), &mut Variables::default()).expect("equations are valid")
}

/// Makes copies of schemas for one place.
pub struct Filler<'a> {
    pub span: Span,
    pub variables: &'a mut Variables,
    /// The copy of each of the schema's variables.
    pub renamed: FxHashMap<u32, Var>,
}

impl Filler<'_> {
    /// `hole` gives what a name stands for on an axis; the schema's own predicates are added to that.
    pub fn fill(&mut self, schema: &Expr, hole: &impl Fn(&str, Axis) -> Expr) -> Expr {
        let mut copy = match &schema.kind {
            ExprKind::Variable(var) => Expr::variable(&self.renamed[&var.id], self.span),
            ExprKind::Let(binding) => {
                let Binding { var, value, body } = &**binding;
                let fresh = self.variables.fresh(&var.name, var.ty);
                self.renamed.insert(var.id, fresh.clone());
                Expr::bind(fresh, self.fill(value, hole), self.fill(body, hole))
            }
            ExprKind::Step(Step {
                axis,
                test: Test::Name(NameTest { local: Some(name), .. }),
                predicates,
            }) => {
                let predicates: Vec<_> =
                    predicates.iter().map(|predicate| self.fill(predicate, hole)).collect();
                return super::paths::qualified(hole(name, *axis), predicates);
            }
            _ => schema.map_children(|child| self.fill(child, hole)),
        };
        copy.span = self.span;
        copy
    }
}
