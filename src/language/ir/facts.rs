//! What an expression gives, makes and reads. Every other stage asks here.
//!
//! No match in this file has a `_` arm, so a new form does not compile until it has all its answers.

use super::{Dialect, EachKind, Expr, ExprKind, Form, Markup, Reads, Type, Var};
use crate::diagnostic::Span;

impl Type {
    /// The type of what is either of the two.
    pub fn or(self, other: Type) -> Type {
        if self == other {
            self
        } else if self == Type::Sequence || other == Type::Sequence {
            Type::Sequence
        } else {
            Type::Any
        }
    }

    /// Whether a value of this type can hold nodes, and so can stand where a node set is needed.
    pub fn may_be_nodes(self) -> bool {
        match self {
            Type::Nodes | Type::Sequence | Type::Any => true,
            Type::String | Type::Number | Type::Boolean => false,
        }
    }
}

impl<E> Markup<E> {
    pub fn ty(&self) -> Type {
        match self.form {
            Form::Template(_) => Type::String,
            Form::Literal(_) | Form::Convert(_) | Form::Warn(_) | Form::Fail(_) | Form::Write(..) => {
                Type::Nodes
            }
            Form::Copy(_) => Type::Nodes,
        }
    }

    /// Whether it depends on the conversion under way, or leaves a warning or a file behind.
    /// Such a value is never kept for later, nor put into an index.
    pub fn is_part_of_a_run(&self) -> bool {
        match self.form {
            Form::Template(_) | Form::Copy(_) => false,
            Form::Literal(_) | Form::Convert(_) | Form::Warn(_) | Form::Fail(_) | Form::Write(..) => true,
        }
    }

    /// The name of the call, if it can stand only in a conversion.
    pub fn needs_conversion(&self) -> Option<&'static str> {
        match self.form {
            Form::Literal(_) | Form::Template(_) | Form::Copy(_) => None,
            Form::Convert(_) => Some("convert"),
            Form::Warn(_) => Some("warn"),
            Form::Fail(_) => Some("fail"),
            Form::Write(..) => Some("write"),
        }
    }
}

impl<D: Dialect> Expr<D> {
    pub fn ty(&self) -> Type {
        use ExprKind::*;
        match &self.kind {
            Number(_) | Negate(_) | Position(_) => Type::Number,
            String(_) => Type::String,
            Variable(var) => var.ty,
            Root | Empty | Step(_) | Path(_) | Filter(..) | Union(_) => Type::Nodes,
            Sequence(_) | For(_) | Each(_) => Type::Sequence,
            Binary(operator, _) if operator.is_arithmetic() => Type::Number,
            And(_) | Or(_) | Not(_) | Binary(..) => Type::Boolean,
            If(parts) => parts[1].ty().or(parts[2].ty()),
            Let(binding) => binding.body.ty(),
            Call(function, _) => function.result(),
            Markup(markup) => markup.ty(),
        }
    }

    /// The expressions whose items are, or may be, the items of this one.
    pub fn results(&self) -> &[Self] {
        use ExprKind::*;
        match &self.kind {
            If(parts) => &parts[1..],
            Let(binding) | For(binding) => std::slice::from_ref(&binding.body),
            Sequence(parts) => parts,
            Each(each) => std::slice::from_ref(match each.kind {
                EachKind::Map => &each.body,
                EachKind::Keep => &each.items,
            }),
            Number(_) | String(_) | Variable(_) | Root | Empty | Position(_) => &[],
            Step(_) | Path(_) | Filter(..) | Union(_) => &[],
            And(_) | Or(_) | Not(_) | Negate(_) | Binary(..) | Call(..) | Markup(_) => &[],
        }
    }

    /// The type that each of its items has. It is never [`Type::Sequence`].
    pub fn item_type(&self) -> Type {
        let results = self.results().iter().filter(|result| result.kind != ExprKind::Empty);
        let ty = results.map(Expr::item_type).reduce(Type::or).unwrap_or_else(|| self.ty());
        if ty == Type::Sequence { Type::Any } else { ty }
    }

    /// The type of the variable in `for $v in` this. What another `for` gave comes as text nodes.
    pub fn round_type(&self) -> Type {
        match (&self.kind, self.item_type()) {
            (ExprKind::For(_), _) | (_, Type::Nodes) => Type::Nodes,
            (ExprKind::Sequence(_), ty) => ty,
            (_, ty) if self.ty() == ty => ty,
            (_, Type::String | Type::Number | Type::Boolean | Type::Sequence | Type::Any) => Type::Any,
        }
    }

    /// The variables that this form sets for its last subexpression.
    pub fn bound_variables(&self) -> &[Var] {
        use ExprKind::*;
        match &self.kind {
            Let(binding) | For(binding) => std::slice::from_ref(&binding.var),
            Each(each) => &each.ranks,
            Number(_) | String(_) | Variable(_) | Root | Empty | Position(_) => &[],
            Step(_) | Path(_) | Filter(..) | Union(_) | Sequence(_) | If(_) => &[],
            And(_) | Or(_) | Not(_) | Negate(_) | Binary(..) | Call(..) | Markup(_) => &[],
        }
    }

    /// What this form itself reads of the nodes that its subexpressions give.
    pub fn reads_of_operands(&self) -> Reads {
        use ExprKind::*;
        match &self.kind {
            Call(function, _) => function.reads(),
            Binary(operator, _) if operator.is_comparison() => Reads::AllValues,
            Binary(operator, _) if operator.takes_nodes() => Reads::Identity,
            Binary(..) | Negate(_) => Reads::FirstValue,
            Markup(markup) if markup.ty() == Type::String => Reads::AllValues,
            Markup(_) => Reads::Markup,
            Number(_) | String(_) | Variable(_) | Root | Empty | Position(_) => Reads::Identity,
            Step(_) | Path(_) | Filter(..) | Union(_) | Sequence(_) | Each(_) => Reads::Identity,
            And(_) | Or(_) | Not(_) | If(_) | Let(_) | For(_) => Reads::Identity,
        }
    }

    /// Whether two evaluations of it can give different nodes.
    pub fn makes_nodes(&self) -> bool {
        use ExprKind::*;
        self.any(&mut |part| match &part.kind {
            Call(function, _) => function.makes_nodes(),
            Markup(markup) => markup.ty() == Type::Nodes,
            // An item that is no node becomes a text node where a node set is needed.
            Sequence(_) | For(_) | Each(_) | Variable(_) => {
                part.ty() == Type::Sequence && part.item_type() != Type::Nodes
            }
            Number(_) | String(_) | Root | Empty | Position(_) => false,
            Step(_) | Path(_) | Filter(..) | Union(_) => false,
            And(_) | Or(_) | Not(_) | Negate(_) | Binary(..) | If(_) | Let(_) => false,
        })
    }

    /// Whether it can meet nodes outside the tree of its context and variables: new ones, or another file's.
    pub fn meets_other_trees(&self) -> bool {
        let reads_a_file = |part: &Self| matches!(&part.kind, ExprKind::Call(f, _) if f.gives_other_trees());
        self.makes_nodes() || self.any(&mut |part| reads_a_file(part))
    }

    /// The first part that needs the context of this expression.
    pub fn context_reader(&self) -> Option<Span> {
        use ExprKind::*;
        let reads = match &self.kind {
            Root | Step(_) | Position(_) => true,
            Call(function, _) => function.reads_context(),
            Number(_) | String(_) | Variable(_) | Empty | Markup(_) => false,
            Path(_) | Filter(..) | Union(_) | Sequence(_) | Each(_) => false,
            And(_) | Or(_) | Not(_) | Negate(_) | Binary(..) | If(_) | Let(_) | For(_) => false,
        };
        let mut found = reads.then_some(self.span);
        self.for_each_child(|child, same_context| {
            if same_context && found.is_none() {
                found = child.context_reader();
            }
        });
        found
    }

    pub fn reads_context(&self) -> bool {
        self.context_reader().is_some()
    }

    /// Whether it calls `position()` or `last()` outside its own predicates.
    pub fn reads_position(&self) -> bool {
        let mut found = matches!(self.kind, ExprKind::Position(_));
        self.for_each_child(|child, same_context| found = found || same_context && child.reads_position());
        found
    }

    /// Whether, as a predicate, it depends on where the node stands among the others.
    pub fn is_positional(&self) -> bool {
        matches!(self.ty(), Type::Number | Type::Any) || self.reads_position()
    }

    pub fn mentions(&self, var: &Var) -> bool {
        self.any(&mut |e| matches!(&e.kind, ExprKind::Variable(v) if v.id == var.id))
    }
}
