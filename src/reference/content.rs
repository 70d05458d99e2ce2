//! Literals and conversions by the book: for each node, every rule's solutions are searched in its whole tree.

use super::Evaluator;
use super::solutions::Solver;
use crate::diagnostic::Result;
use crate::document::tree::{Node, Tree};
use crate::language::ir::{Action, EachKind, Expr, ExprKind, Reads, Strategy, Var};
use crate::language::value::{Evaluate, Value};
use crate::rewrite::construct::{Applied, Construct, Content, Frame, Shape, Workshop};

impl<'s> Construct<'s, Expr> for Evaluator<'s> {
    fn workshop(&mut self) -> &mut Workshop<'s> {
        &mut self.workshop
    }

    fn shape(expr: &Expr) -> Shape<'_, Expr> {
        match &expr.kind {
            ExprKind::If(parts) => Shape::If(parts),
            ExprKind::Let(binding) => Shape::Let(binding.var.id, &binding.value, &binding.body),
            ExprKind::For(binding) => Shape::For(binding.var.id, &binding.value, &binding.body),
            ExprKind::Each(each) if each.kind == EachKind::Map => {
                Shape::Map(each.ranks.each_ref().map(|var| var.id), &each.items, &each.body)
            }
            ExprKind::Sequence(parts) => Shape::Sequence(parts),
            ExprKind::Markup(markup) => Shape::Markup(markup, expr.span),
            _ => Shape::Other,
        }
    }

    fn read(&mut self, tree: &Tree<'s>, expr: &Expr, context: Node, _: Reads) -> Result<Value<'s>> {
        self.evaluate(tree, expr, context)
    }

    fn holds(&mut self, tree: &Tree<'s>, expr: &Expr, context: Node) -> Result<bool> {
        Ok(self.evaluate(tree, expr, context)?.boolean())
    }

    fn bind(&mut self, variable: u32, value: Value<'s>) {
        self.set_by_id(variable, value);
    }

    fn apply_rule(&mut self, tree: &Tree<'s>) -> Result<Applied> {
        let variables = self.variables.clone();
        let applied = self.first_rule(tree);
        self.variables = variables;
        applied
    }
}

impl<'s> Evaluator<'s> {
    fn first_rule(&mut self, tree: &Tree<'s>) -> Result<Applied> {
        let depth = self.workshop.frames.len() - 1;
        let Frame { node, mode, rule: first, ranks, .. } = self.workshop.frames[depth];
        let Some(phase) = self.conversion.clone() else { return Ok(Applied::NoRule) };
        let Strategy::Convert(modes) = &phase.strategy else { return Ok(Applied::NoRule) };
        for (rank, &index) in modes[mode].rules.iter().enumerate().skip(first) {
            let rule = &phase.rules[index];
            let Action::Convert(conversion) = &rule.action else { continue };
            self.workshop.frames[depth].rule = rank;
            let mut solver = Solver { tree, evaluator: self, root: tree.top(node) };
            let mut solutions = solver.of_pattern(index, &rule.pattern)?;
            solutions.retain(|solution| solution.focus == node);
            solver.confine_to_phase(&mut solutions, &phase)?;
            for region in &conversion.regions {
                solver.confine(&mut solutions, &region.path, !region.is_excepted)?;
            }
            for solution in solutions {
                if solver.admits(&rule.pattern, &solution)? {
                    let number = |(var, rank): (&Var, usize)| self.set(var, Value::Number(rank as f64));
                    conversion.ranks.iter().zip(ranks).for_each(number);
                    return Content::new(self, tree).content_of(rule, &conversion.content, node);
                }
            }
        }
        Ok(Applied::NoRule)
    }
}
