//! Queries over a stream, one record at a time.
//!
//! The stream selects the records. Their markup is gathered into small documents, on whose trees any expression
//! can be evaluated, so long as it stays inside its record.

use std::sync::Arc;

use crate::diagnostic::{Code, Problem, Remedy, Result, Span};
use crate::document::read::{Prolog, Source};
use crate::document::tree::{Kind, Node, Tree};
use crate::language::ir::{Axis, Expr, ExprKind};
use crate::limits::Limits;
use crate::run::stream::Found;

fn refusal(span: Span, reason: &str) -> Problem {
    Problem::error(Code::NotStreamable, "this expression cannot be answered from one record alone")
        .label(span, reason)
        .hint("any expression can be answered once the whole document is read")
        .remedy(Remedy::WholeDocument)
}

/// Fails unless the expression reads nothing of the document but its context node and what is inside that.
pub fn check_stays_inside(expr: &Expr) -> Result<()> {
    least_depth(expr, 0, &mut Vec::new()).map(drop)
}

/// How far below the record the expression's nodes lie at least, if its context node lies `depth` below it.
/// `variables` has the same for each variable in scope.
fn least_depth(expr: &Expr, depth: u32, variables: &mut Vec<(u32, u32)>) -> Result<u32> {
    let outside = || Err(refusal(expr.span, "this can lead out of the record"));
    let filtered = |depth: u32, predicates: &[Expr], variables: &mut _| {
        predicates
            .iter()
            .try_for_each(|predicate| least_depth(predicate, depth, variables).map(drop))
            .map(|()| depth)
    };
    match &expr.kind {
        ExprKind::Root => outside(),
        ExprKind::Call(function, _) if function.reads_context() => outside(),
        ExprKind::Variable(var) => {
            Ok(variables.iter().rfind(|(id, _)| *id == var.id).map_or(0, |(_, depth)| *depth))
        }
        ExprKind::Step(step) => {
            let reached = match step.axis {
                Axis::Itself | Axis::DescendantOrSelf => depth,
                Axis::Child | Axis::Attribute | Axis::Namespace | Axis::Descendant => depth + 1,
                Axis::FollowingSibling | Axis::PrecedingSibling if depth > 0 => depth,
                Axis::Parent if depth > 0 => depth - 1,
                _ => return outside(),
            };
            filtered(reached, &step.predicates, variables)
        }
        ExprKind::Path(parts) => {
            parts.iter().try_fold(depth, |depth, part| least_depth(part, depth, variables))
        }
        ExprKind::Filter(base, predicates) => {
            filtered(least_depth(base, depth, variables)?, predicates, variables)
        }
        ExprKind::Let(binding) | ExprKind::For(binding) => {
            let value = least_depth(&binding.value, depth, variables)?;
            variables.push((binding.var.id, value));
            least_depth(&binding.body, depth, variables)
        }
        ExprKind::Each(each) => {
            least_depth(&each.body, least_depth(&each.items, depth, variables)?, variables).map(|_| 0)
        }
        // Any other form gives nodes of its operands, or of another tree, which may be as high as that tree's top.
        kind => {
            let mut least = Ok(if matches!(kind, ExprKind::Union(_)) { u32::MAX } else { 0 });
            expr.for_each_child(|child, has_same_context| {
                let reached = least_depth(child, if has_same_context { depth } else { 0 }, variables);
                least = least.clone().and_then(|least| Ok(least.min(reached?)));
            });
            least
        }
    }
}

/// Records that wait to be read as one document.
///
/// Under its root, one element for each run of records declares the namespaces that were in scope for them.
/// A record that is no element has an element of its own around it, so that two texts stay apart.
#[derive(Default)]
pub struct Batch {
    text: String,
    prolog: Option<Arc<Prolog>>,
    /// The declarations of the run of records that is open.
    declarations: Option<Arc<str>>,
    pub records: Vec<Record>,
}

pub struct Record {
    kind: Kind,
    /// Its line and column in the stream.
    pub start: (usize, usize),
    /// Empty unless the stream keeps track of paths.
    pub path: String,
}

impl Batch {
    /// `selector` is the expression that selected the record.
    pub fn add(&mut self, found: Found, selector: Span) -> Result<()> {
        let (Some(scope), Some(start)) = (&found.scope, found.line_and_column) else {
            return Err(refusal(selector, "the root and namespace nodes cannot be records"));
        };
        if !self.declarations.as_ref().is_some_and(|open| Arc::ptr_eq(open, &scope.declarations)) {
            let opening = if self.records.is_empty() { "<_><_" } else { "</_><_" };
            self.text.extend([opening, &scope.declarations, ">"]);
            (self.prolog, self.declarations) = (Some(scope.prolog.clone()), Some(scope.declarations.clone()));
        }
        match scope.kind {
            Kind::Element => self.text.push_str(&found.markup),
            Kind::Attribute => self.text.extend(["<_ ", &found.markup, "/>"]),
            _ => self.text.extend(["<_>", &found.markup, "</_>"]),
        }
        self.records.push(Record { kind: scope.kind, start, path: found.path });
        Ok(())
    }

    /// `None` if it has no record.
    pub fn parse(&mut self, limits: &Limits) -> Option<Result<Source>> {
        let text = std::mem::take(&mut self.text) + "</_></_>";
        // The stream has held the records to the limits, which the wrapping must not tip them over.
        let limits = Limits { depth: usize::MAX, attributes: usize::MAX, ..limits.clone() };
        Some(Source::parse_chunk_text(text, self.prolog.as_ref()?, &limits))
    }

    /// Each record with its node, in the tree of what [`Batch::parse`] gave.
    pub fn nodes<'a>(&'a self, tree: &'a Tree) -> impl Iterator<Item = (&'a Record, Node)> {
        let runs = tree.children(tree.root()).flat_map(|top| tree.children(top));
        self.records.iter().zip(runs.flat_map(|run| tree.children(run))).filter_map(|(record, node)| {
            let node = match record.kind {
                Kind::Element => Some(node),
                Kind::Attribute => tree.attributes(node).next(),
                _ => tree.children(node).next(),
            };
            Some((record, node?))
        })
    }
}

impl Record {
    /// The line and column in the stream of a place in the batch, where the record starts at `start`.
    pub fn place(&self, start: (usize, usize), (line, column): (usize, usize)) -> (usize, usize) {
        match line.saturating_sub(start.0) {
            0 => (self.start.0, self.start.1 + column.saturating_sub(start.1)),
            below => (self.start.0 + below, column),
        }
    }
}
