//! The wording of the errors and warnings that are raised while a right side is applied.

use super::compiled_right::Deleted;
use crate::diagnostic::{Code, Problem, Span};
use crate::document::tree::{Kind, Name, Node, Tree};
use crate::language::ir::{ValueForm, Var};
use crate::rewrite::construct::wording::kind_name;
pub use crate::rewrite::construct::wording::{describe, excerpt, invalid};

fn kind_test(kind: Kind) -> &'static str {
    match kind {
        Kind::Attribute => "@*",
        Kind::Text => "text()",
        Kind::Comment => "comment()",
        Kind::Instruction => "processing-instruction()",
        _ => "*",
    }
}

pub fn kind_change(found: Kind, wanted: Kind, span: Span) -> Problem {
    let (found, test, wanted) = (kind_name(found), kind_test(wanted), kind_name(wanted));
    Problem::error(Code::KindChange, format!("this node is {found}, and cannot become {wanted}"))
        .label(span, format!("asks for {wanted}"))
        .hint(format!("select only `{test}`, or write `node()` here so that each node keeps its kind"))
}

pub fn nameless_kind(kind: Kind, span: Span) -> Problem {
    Problem::error(Code::KindChange, format!("this node is {}, which has no name", kind_name(kind)))
        .label(span, "gives it a name")
        .hint("select only elements with `*`, or name it under a condition: `[if (self::*) then self::name]`")
}

pub fn no_name(span: Span) -> Problem {
    invalid("a new node gets no name", span, "makes the node").hint("write a name test, or `[name() = E]`")
}

pub fn namespace_node(span: Span) -> Problem {
    Problem::error(Code::IllegalBinding, "a namespace node cannot be placed, changed or deleted")
        .label(span, "is a namespace node")
        .hint("select the declaration instead: `@xmlns`, `@xmlns:p` or `@xmlns:*`")
}

pub fn foreign_node(var: &Var, span: Span) -> Problem {
    Problem::error(Code::IllegalBinding, "a node of another document cannot be placed, changed or deleted")
        .label(span, "is not in the document being rewritten")
        .hint(format!("place a copy of it: `node()[copy(${})]`", var.name))
}

pub fn deleted_root(span: Span) -> Problem {
    invalid("the document's root cannot be deleted", span, "holds the root")
        .hint("select only elements here, with `*` in place of `node()` or `..`")
}

/// `what` is a child, an attribute or a sibling.
pub fn cannot_have(owner: Kind, what: &str, span: Span) -> Problem {
    Problem::error(Code::IllegalBinding, format!("{} cannot have {what}", kind_name(owner)))
        .label(span, format!("is given to {}", kind_name(owner)))
        .hint("have the left side select only elements there, with `*` in place of `node()`")
}

pub fn cannot_be_child(kind: Kind, span: Span) -> Problem {
    Problem::error(Code::IllegalBinding, format!("{} cannot stand among children", kind_name(kind)))
        .label(span, "is placed here")
        .hint("to use its value, write a new node: `text()[. = $v]`")
}

pub fn no_parent(span: Span) -> Problem {
    Problem::error(Code::IllegalBinding, "the document's root has no parent")
        .label(span, "goes up from the root")
        .hint("begin the left side with `*/`, so that it does not match at the top of the document")
}

pub fn inside_itself(node: &str, span: Span) -> Problem {
    invalid(format!("{node} would be put inside itself"), span, "this rule").hint(
        "give the inner node a place of its own first, as in `b[?inner]/a[?outer]`, or place a `copy(…)`",
    )
}

pub fn flattening(element: &str, child: &str, is_own_text: bool, span: Span) -> Problem {
    let label = if is_own_text {
        "reads the text of the element that it replaces"
    } else {
        "replaces all its content"
    };
    Problem::error(Code::Flattening, format!("setting the value of {element} would drop the {child} in it"))
        .label(span, label)
        .hint("set the value of a text or of a child instead; to drop the children, bind them with `[*[?_*]]` on the left")
}

pub fn self_feeding(node: &str, text: &str, span: Span) -> Problem {
    let message =
        format!("the value of {node} is computed from itself, and changes again, to {}", excerpt(text));
    Problem::error(Code::SelfFeeding, message).label(span, "reads the value that it sets").hint(
        "rules repeat until nothing changes: put `once` before this one, or add a condition on the value",
    )
}

/// A node with the start of its value.
fn with_value(tree: &Tree, node: Node) -> String {
    format!("the value {} of {}", excerpt(tree.value(node).trim()), describe(tree, node))
}

pub fn dropped_content(tree: &Tree, element: Node, lost: Node, deleted: &Deleted) -> Problem {
    let element = describe(tree, element);
    let lost = match tree.kind(lost) {
        Kind::Text => format!("the text {}", excerpt(tree.value(lost).trim())),
        _ => format!("the {}", describe(tree, lost)),
    };
    Problem::error(Code::DroppedContent, format!("{element} would be deleted with {lost} still in it"))
        .label(deleted.span, "is deleted with all that is left in it")
        .hint("keep the content on the right side, or bind this step with a name that starts with `_` if it is meant to go")
}

pub fn only_first_read(tree: &Tree, lost: Node, value: Span, deleted: &Deleted) -> Problem {
    let name = &deleted.held.var.name;
    Problem::error(Code::DroppedContent, format!("{} would be lost", with_value(tree, lost)))
        .label(value, "reads only the first of several nodes")
        .label(deleted.span, "all of them are deleted")
        .hint(format!(
            "join the values with `string-join`, or write `?_{name}` if the others are meant to go"
        ))
}

pub fn replaced(tree: &Tree, old: Node, new: &str, value: Span, deleted: &Deleted) -> Problem {
    let (name, message) =
        (&deleted.held.var.name, format!("{} would be lost under {}", with_value(tree, old), excerpt(new)));
    Problem::error(Code::DroppedContent, message)
        .label(value, "replaces a value that it does not read")
        .label(deleted.span, "the new value comes from this deleted node")
        .hint(format!("join the values, or write `?_{name}` if the last one is meant to win"))
}

pub fn displaced(tree: &Tree, other: Node, span: Span) -> Problem {
    let name = tree.name_text(other);
    Problem::error(Code::DroppedContent, format!("{} would be lost", with_value(tree, other)))
        .label(span, "takes the name of an attribute that is there")
        .hint(format!("if the other is meant to go, bind it on the left as `@{name}[?_*]`"))
}

pub fn lost_result(focus: &str, span: Span) -> Problem {
    let message = format!(
        "the result for {focus} would be lost, since an earlier match has replaced it by a value or copy of it as it was"
    );
    Problem::error(Code::DroppedContent, message).label(span, "this rule").hint(
        "`once` computes all values first: to build on the results of inner nodes, \
         use a `convert` phase, or leave out `once`",
    )
}

fn context_hint(context: &str) -> String {
    format!("its context was {context}, and a path that begins with a variable starts somewhere else")
}

pub fn emptied(tree: &Tree, old: Node, context: Node, span: Span) -> Problem {
    let message = format!("this selects no node, so it would erase {}", with_value(tree, old));
    Problem::error(Code::EmptyValue, message)
        .label(span, "selected nothing")
        .hint(context_hint(&describe(tree, context)))
}

pub fn never_selected(context: &str, form: ValueForm, span: Span) -> Problem {
    let problem = match form {
        ValueForm::Name => Problem::error(
            Code::EmptyValue,
            "a name without quotes is a path, and this one never selected a node",
        ),
        _ => Problem::warning(
            Code::EmptyValue,
            "this path never selected a node, so the value was always empty",
        ),
    };
    problem.label(span, "selected nothing").hint(context_hint(context))
}

pub fn second_container(tree: &Tree, present: Node, span: Span) -> Problem {
    let name = describe(tree, present);
    Problem::error(Code::Ambiguous, format!("this could mean the {name} that is there, or a second one"))
        .label(span, "makes a new element")
        .hint("write `[?]` after it to use the one that is there, or a new binder to make another")
}

pub fn one_of_several(tree: &Tree, first: Node, span: Span) -> Problem {
    let message = format!(
        "there are several {} here, and a value of the first would be replaced",
        describe(tree, first)
    );
    Problem::error(Code::Ambiguous, message)
        .label(span, "does not say which one it means")
        .hint("give it a key, as in `[? by @id]`, or select the one to change on the left side")
}

pub fn emptied_prolog(old: &str, span: Span) -> Problem {
    Problem::error(Code::EmptyValue, format!("this selects no node, so it would remove {}", excerpt(old)))
        .label(span, "selected nothing")
        .hint(r#"its context was the document's root; to remove it, write `""`"#)
}

pub fn replace_or_join(tree: &Tree, first: Node, count: usize, span: Span) -> Problem {
    let name = describe(tree, first);
    let message = match count {
        1 => format!("the copied {name} could replace the one that is there, or be added beside it"),
        _ => format!(
            "none of the {count} {name} here is the one that the rule gives: it could replace one, or join them"
        ),
    };
    Problem::error(Code::Ambiguous, message).label(span, format!("gives one {name}")).hint(format!(
        "to add it to a list, go on with steps of their own, as in `…/list[?]/{}[? by .][. = …]`; \
         to change one, select it with `:=`",
        tree.name_text(first)
    ))
}

pub fn other_mixed_content(element: &str, span: Span) -> Problem {
    Problem::error(Code::Ambiguous, format!("the {element} that is there has other text among its elements"))
        .label(span, "could replace its content, or add to it")
        .hint("to replace the element, bind it on the left side with `[?_]`")
}

pub fn copy_in_no_namespace(tree: &Tree, copy: Node, around: Name, span: Span) -> Problem {
    let (copy, uri) = (describe(tree, copy), tree.text_of(around));
    Problem::error(
        Code::Ambiguous,
        format!("the copied {copy} is in no namespace, but its new place is in {uri:?}"),
    )
    .label(span, "could join that namespace, or stay in none")
    .hint("to have it join, read its file with `parse-xml-fragment(unparsed-text(…))`")
}

pub fn skipped(focus: &str, span: Span) -> Problem {
    let message =
        format!("a match at {focus} cannot be applied, since an earlier one has deleted one of its nodes");
    Problem::error(Code::Skipped, message)
        .label(span, "this rule")
        .hint("`once` finds all its matches first: narrow the left side so that they share no node, or leave out `once`")
}

pub fn default_returns(attribute: &str, span: Span) -> Problem {
    let message =
        format!("`@{attribute}` is a default of the DOCTYPE, so it is back when the result is read");
    Problem::warning(Code::NoEffect, message)
        .label(span, "this rule deletes it")
        .hint("give it another value instead, or take the default out of the DOCTYPE")
}
