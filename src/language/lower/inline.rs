//! Putting a function's body in the place of its call.

use super::Scope;
use super::types::{check_literals, literals};
use crate::diagnostic::{Code, Problem, Result, Span};
use crate::language::ir::{Binding, Each, Expr, ExprKind, Function, Type, Var};
use crate::language::syntax::too_deep;

/// Functions that each call the next one twice double in size, so one call and the whole program are
/// both bounded, in expression nodes.
const LARGEST_CALL: usize = 100_000;
const LARGEST_PROGRAM: usize = 2_000_000;

/// A function of the program. Its body has its own calls inlined.
pub struct Macro {
    parameters: Vec<(Var, Uses)>,
    pub body: Expr,
}

#[derive(Default)]
struct Uses {
    count: usize,
    /// Whether one has another context than the call, or is evaluated round after round.
    elsewhere: bool,
}

impl Macro {
    pub fn new(parameters: Vec<Var>, body: Expr) -> Macro {
        let mut parameters: Vec<_> = parameters.into_iter().map(|var| (var, Uses::default())).collect();
        count_uses(&body, false, &mut parameters);
        Macro { parameters, body }
    }

    pub fn arity(&self) -> usize {
        self.parameters.len()
    }
}

fn count_uses(expr: &Expr, elsewhere: bool, parameters: &mut [(Var, Uses)]) {
    match &expr.kind {
        ExprKind::Variable(var) => {
            if let Some((_, uses)) = parameters.iter_mut().find(|(parameter, _)| parameter.id == var.id) {
                uses.count += 1;
                uses.elsewhere |= elsewhere;
            }
        }
        ExprKind::For(binding) => {
            count_uses(&binding.value, elsewhere, parameters);
            count_uses(&binding.body, true, parameters);
        }
        _ => expr
            .for_each_child(|child, same_context| count_uses(child, elsewhere || !same_context, parameters)),
    }
}

/// Whether writing `argument` at each use means the same as a `let`, and costs no more.
fn can_substitute(argument: &Expr, uses: &Uses) -> bool {
    match &argument.kind {
        ExprKind::Variable(_) | ExprKind::String(_) | ExprKind::Number(_) | ExprKind::Empty => true,
        _ if uses.count == 0 => true,
        // As an argument a template is a plain string, and in a hole it would be content.
        _ if may_be_a_template(argument) => false,
        _ => !uses.elsewhere && (uses.count == 1 || argument.is_context()),
    }
}

fn may_be_a_template(expr: &Expr) -> bool {
    matches!(&expr.kind, ExprKind::Markup(markup) if markup.ty() == Type::String)
        || expr.results().iter().any(may_be_a_template)
}

impl Scope<'_> {
    pub fn inline(&mut self, function: &Macro, arguments: Vec<Expr>, call: Span) -> Result<Expr> {
        if self.inlined > LARGEST_PROGRAM {
            self.fail();
            return Ok(Expr::new(ExprKind::Empty, call));
        }
        let mut copier = Copier { scope: self, values: Vec::new(), fault: None };
        let mut lets = Vec::new();
        for ((parameter, uses), argument) in function.parameters.iter().zip(arguments) {
            if can_substitute(&argument, uses) {
                copier.values.push((parameter.id, argument));
            } else {
                lets.push((copier.rename(parameter, argument.ty(), argument.span), argument));
            }
        }
        let body = copier.copy(&function.body);
        if let Some(mut problem) = copier.fault {
            problem.labels.insert(0, (call, "in this call".into()));
            return Err(problem);
        }
        let mut expr = lets.into_iter().rev().fold(body, |body, (var, value)| Expr::bind(var, value, body));
        // `doc` finds its folder by its span.
        if !matches!(expr.kind, ExprKind::Call(function, _) if function.opens_files()) {
            expr.span = call;
        }
        self.check_size(expr, call)
    }

    fn check_size(&mut self, expr: Expr, call: Span) -> Result<Expr> {
        let (size, depth) = measure(&expr);
        self.inlined += size;
        let nesting = self.settings.limits.nesting;
        if size > LARGEST_CALL || self.inlined > LARGEST_PROGRAM {
            Err(too_large(call))
        } else if self.depth + depth > 2 * nesting {
            // A level as it is written, a qualifier in a path, is two here.
            Err(too_deep(call, nesting))
        } else {
            Ok(expr)
        }
    }
}

/// Copies a body with fresh variables. The arguments make types known, so they are checked again.
struct Copier<'s, 'a> {
    scope: &'s mut Scope<'a>,
    /// What stands for each variable of the body, by its id.
    values: Vec<(u32, Expr)>,
    fault: Option<Problem>,
}

impl Copier<'_, '_> {
    fn rename(&mut self, var: &Var, ty: Type, span: Span) -> Var {
        let fresh = self.scope.fresh(&var.name, ty);
        self.values.push((var.id, Expr::variable(&fresh, span)));
        fresh
    }

    fn copy(&mut self, expr: &Expr) -> Expr {
        let kind = match &expr.kind {
            ExprKind::Variable(var) => {
                return self
                    .values
                    .iter()
                    .rfind(|(id, _)| *id == var.id)
                    .map_or(expr, |(_, value)| value)
                    .clone();
            }
            ExprKind::Let(binding) => ExprKind::Let(self.binding(binding, Expr::ty)),
            ExprKind::For(binding) => ExprKind::For(self.binding(binding, Expr::round_type)),
            ExprKind::Filter(base, predicates) => {
                let (base, predicates) = (self.copy(base), predicates.iter().map(|q| self.copy(q)).collect());
                self.scope.filter(base, predicates)
            }
            ExprKind::Each(each) => {
                let items = self.copy(&each.items);
                let ranks = each.ranks.each_ref().map(|var| self.rename(var, Type::Number, expr.span));
                ExprKind::Each(Box::new(Each { kind: each.kind, items, ranks, body: self.copy(&each.body) }))
            }
            ExprKind::If(parts) => {
                let condition = self.copy(&parts[0]);
                // The other branch may be for arguments of another type.
                match known_type_test(&condition) {
                    Some(holds) => return self.copy(&parts[if holds { 1 } else { 2 }]),
                    None => ExprKind::If(Box::new([condition, self.copy(&parts[1]), self.copy(&parts[2])])),
                }
            }
            ExprKind::Path(parts) => {
                let parts = parts.iter().map(|part| self.copy(part)).collect();
                self.scope.joined_path(parts, expr.span)
            }
            _ => expr.map_children(|child| self.copy(child)).kind,
        };
        let copy = Expr::new(kind, expr.span);
        if self.fault.is_none() {
            // Checking a regular expression compiles it, so that is not repeated for each call.
            let has_new_literals = matches!((&expr.kind, &copy.kind),
                (ExprKind::Call(_, before), ExprKind::Call(_, after)) if literals(before) != literals(after));
            let literals_fit = || if has_new_literals { check_literals(&copy) } else { Ok(()) };
            self.fault = self.scope.check(&copy).and_then(|()| literals_fit()).err();
        }
        copy
    }

    fn binding(&mut self, binding: &Binding, ty: fn(&Expr) -> Type) -> Box<Binding> {
        let value = self.copy(&binding.value);
        let var = self.rename(&binding.var, ty(&value), value.span);
        let body = self.copy(&binding.body);
        Box::new(Binding { var, value, body })
    }
}

fn known_type_test(condition: &Expr) -> Option<bool> {
    let ExprKind::Call(Function::IsNumber, arguments) = &condition.kind else { return None };
    Some(arguments[0].ty())
        .filter(|ty| !matches!(ty, Type::Any | Type::Sequence))
        .map(|ty| ty == Type::Number)
}

/// The number of nodes, and the depth.
fn measure(expr: &Expr) -> (usize, usize) {
    let (mut size, mut depth) = (1, 0);
    expr.for_each_child(|child, _| {
        let (child_size, child_depth) = measure(child);
        size += child_size;
        depth = depth.max(child_depth);
    });
    (size, depth + 1)
}

fn too_large(call: Span) -> Problem {
    Problem::error(Code::Limit, "the program grows too large when its functions are written out")
        .label(call, "the limit is passed in this call")
        .hint("a function is copied into each call; name a repeated call's value with `let`")
}
