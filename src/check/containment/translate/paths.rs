//! Expressions that give nodes.

use super::Translator;
use crate::check::containment::logic::{Atom, Formula, Kind, Selection};
use crate::language::ir::{Axis, Expr, ExprKind, NameTest, Space, Step, Test};

/// Whether the step's nodes are in the logic's trees, which hold no namespace nodes or declarations.
fn is_modelled(step: &Step) -> bool {
    match (step.axis, &step.test) {
        (Axis::Namespace, _) => false,
        (Axis::Attribute, Test::Name(name)) => !name.selects_declarations(),
        _ => true,
    }
}

fn is_double_slash(expr: &Expr) -> bool {
    matches!(&expr.kind, ExprKind::Step(Step { axis: Axis::DescendantOrSelf, test: Test::Node, predicates })
        if predicates.is_empty())
}

/// If `expr` is all the nodes on one axis that pass a test: whether it is absolute, and that axis.
fn course(expr: &Expr) -> Option<(bool, Axis)> {
    let plain = |predicates: &[Expr]| !predicates.iter().any(Expr::is_positional);
    match &expr.kind {
        ExprKind::Step(step) => {
            // On these axes a node's position does not depend on where the step starts.
            let local = matches!(step.axis, Axis::Child | Axis::Attribute);
            (is_modelled(step) && (local || plain(&step.predicates))).then_some((false, step.axis))
        }
        ExprKind::Filter(base, predicates) if plain(predicates) => course(base),
        ExprKind::Union(parts) => {
            let first = course(parts.first()?)?;
            parts[1..].iter().all(|part| course(part) == Some(first)).then_some(first)
        }
        ExprKind::Path(parts) => path_course(parts),
        _ => None,
    }
}

fn path_course(parts: &[Expr]) -> Option<(bool, Axis)> {
    match parts {
        [only] => course(only),
        [first, rest @ ..] if first.is_context() => path_course(rest),
        [Expr { kind: ExprKind::Root, .. }, rest @ ..] => path_course(rest).map(|(_, axis)| (true, axis)),
        [first, last] if is_double_slash(first) => match course(last)? {
            (false, Axis::Child | Axis::Descendant) => Some((false, Axis::Descendant)),
            _ => None,
        },
        _ => None,
    }
}

impl Translator<'_> {
    /// `nodes` selects a node that satisfies `wanted`.
    pub fn reach(&mut self, nodes: &Expr, wanted: Formula) -> Formula {
        if wanted == Formula::FALSE || !self.has_fuel() {
            return Formula::FALSE;
        }
        if let Some(selection) = self.selection(nodes) {
            return self.logic.some(selection, wanted);
        }
        match &nodes.kind {
            ExprKind::Empty => Formula::FALSE,
            ExprKind::Root => self.logic.at_root(wanted),
            ExprKind::Path(parts) if !parts.iter().any(Expr::reads_position) => {
                self.reach_along(parts, wanted)
            }
            ExprKind::Union(parts) => {
                let branches: Vec<_> = parts.iter().map(|part| self.reach(part, wanted)).collect();
                self.logic.any(branches)
            }
            ExprKind::If(parts) => {
                let condition = self.condition(&parts[0]);
                let (then, otherwise) = (self.reach(&parts[1], wanted), self.reach(&parts[2], wanted));
                self.logic.choose(condition, then, otherwise)
            }
            ExprKind::Step(step) if is_modelled(step) => {
                let selection = Selection::on(step.axis, self.node_test(step.axis, &step.test));
                self.reach_ranked(nodes, selection, false, &step.predicates, wanted)
            }
            ExprKind::Filter(base, predicates) => self.reach_filtered(nodes, base, predicates, wanted),
            _ => self.open_about(nodes, wanted, 1),
        }
    }

    fn reach_along(&mut self, mut parts: &[Expr], mut wanted: Formula) -> Formula {
        while let [before @ .., last] = parts {
            let pair = &parts[parts.len().saturating_sub(2)..];
            if let (2, Some((absolute, axis))) = (pair.len(), path_course(pair)) {
                let test = self.passes(last);
                wanted = self.logic.some(Selection { absolute, axis, test }, wanted);
                parts = &parts[..parts.len() - 2];
            } else {
                wanted = self.reach(last, wanted);
                parts = before;
            }
        }
        wanted
    }

    fn reach_filtered(&mut self, whole: &Expr, base: &Expr, predicates: &[Expr], wanted: Formula) -> Formula {
        let positional = predicates.iter().position(Expr::is_positional);
        if let Some(selection) = positional.and_then(|_| self.selection(base)) {
            return self.reach_ranked(whole, selection, selection.axis.is_reverse(), predicates, wanted);
        }
        let conditions = self.plain_conditions(predicates);
        let both = self.logic.and(conditions, wanted);
        let upper = self.reach(base, both);
        let Some(index) = positional else { return upper };

        // The first or last node is a wanted one if they all are.
        let mut lower = Formula::FALSE;
        if predicates[index..].iter().all(|q| !q.is_positional() || self.picks_an_end(q)) {
            let counted = self.plain_conditions(&predicates[..index]);
            let unwanted = self.logic.and(counted, !both);
            lower = !self.reach(base, unwanted);
        }
        let open = self.open_about(whole, wanted, 1);
        let picked = self.logic.or(lower, open);
        self.logic.and(upper, picked)
    }

    /// The first node of `nodes` satisfies `wanted`; if there is none, `otherwise`.
    pub fn first(&mut self, nodes: &Expr, wanted: Formula, otherwise: bool) -> Formula {
        let wanted = if otherwise { !wanted } else { wanted };
        let found = if is_single(nodes) {
            self.reach(nodes, wanted)
        } else {
            let one = Expr::new(ExprKind::Number(1.0), nodes.span);
            self.reach(&Expr::new(ExprKind::Filter(Box::new(nodes.clone()), vec![one]), nodes.span), wanted)
        };
        if otherwise { !found } else { found }
    }

    pub fn selection(&mut self, nodes: &Expr) -> Option<Selection> {
        let (absolute, axis) = course(nodes)?;
        Some(Selection { absolute, axis, test: self.passes(nodes) })
    }

    /// The test of an expression that has a [`course`].
    fn passes(&mut self, nodes: &Expr) -> Formula {
        match &nodes.kind {
            ExprKind::Step(step) => {
                let mut test = self.node_test(step.axis, &step.test);
                for (index, predicate) in step.predicates.iter().enumerate() {
                    let next = match predicate.is_positional() {
                        true => self.among_siblings(step, index, test),
                        false => self.condition(predicate),
                    };
                    test = self.logic.and(test, next);
                }
                test
            }
            ExprKind::Filter(base, predicates) => {
                let (base, conditions) = (self.passes(base), self.plain_conditions(predicates));
                self.logic.and(base, conditions)
            }
            ExprKind::Union(parts) => {
                let branches: Vec<_> = parts.iter().map(|part| self.passes(part)).collect();
                self.logic.any(branches)
            }
            ExprKind::Path(parts) => parts.last().map_or(Formula::TRUE, |last| self.passes(last)),
            _ => Formula::TRUE,
        }
    }

    /// All the predicates that are not positional.
    pub fn plain_conditions(&mut self, predicates: &[Expr]) -> Formula {
        let plain = predicates.iter().filter(|predicate| !predicate.is_positional());
        let conditions: Vec<_> = plain.map(|predicate| self.condition(predicate)).collect();
        self.logic.all(conditions)
    }

    fn node_test(&mut self, axis: Axis, test: &Test) -> Formula {
        let principal = if axis == Axis::Attribute { Kind::Attribute } else { Kind::Element };
        self.logic.atom(match test {
            Test::Node => return Formula::TRUE,
            Test::Any => Atom::Kind(principal),
            Test::Element => Atom::Kind(Kind::Element),
            Test::Text => Atom::Kind(Kind::Text),
            Test::Cdata => Atom::Cdata,
            Test::Comment => Atom::Kind(Kind::Comment),
            Test::Instruction(None) => Atom::Kind(Kind::Instruction),
            Test::Instruction(target) => {
                let name = NameTest { prefix: None, local: target.clone(), space: Space::AsWritten };
                Atom::Name(Kind::Instruction, name)
            }
            Test::Name(name) => Atom::Name(principal, name.clone()),
        })
    }
}

/// Whether it plainly selects at most one node.
fn is_single(nodes: &Expr) -> bool {
    match &nodes.kind {
        ExprKind::Root => true,
        ExprKind::Path(parts) => parts.iter().all(is_single),
        ExprKind::Step(Step { axis: Axis::Attribute, test: Test::Name(name), .. }) => {
            name.local.is_some() && name.space == Space::AsWritten
        }
        ExprKind::Step(Step { axis, predicates, .. }) => {
            matches!(axis, Axis::Itself | Axis::Parent)
                || predicates.iter().any(|predicate| matches!(predicate.kind, ExprKind::Number(_)))
        }
        _ => false,
    }
}
