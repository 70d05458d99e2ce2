//! Operations as a listing of the primitives, in the manner of Vion-Dury's section 3.3.

use std::fmt::{self, Display, Write};

use super::Operations;
use super::compiled_right::{
    Assertion, CompiledRight, ExprId, Naming, Outcome, RightStep, RightStepId, Row, Subject,
};
use crate::document::tree::{Kind, Name, Names};
use crate::language::ir::{Attach, Axis, Prolog, RowKind};

impl<E: Display> Operations<E> {
    /// One primitive a line. `x` is the context node; a comment says what is decided during the run.
    pub fn listing(&self, names: &Names) -> String {
        let (compiled_right, expressions) = (&*self.compiled_right, &self.expressions[..]);
        let mut listing =
            Listing { compiled_right, expressions, names, text: String::new(), depth: 0, made: 0 };
        match compiled_right.outcome {
            Outcome::Warn(message) => listing.line(format_args!("warn({})", expressions[message.0])),
            Outcome::Fail(message) => listing.line(format_args!("fail({})", expressions[message.0])),
            Outcome::Prolog(part, id) => {
                let name = if part == Prolog::Doctype { "doctype" } else { "declaration" };
                listing.line(format_args!("{name}() := {}", expressions[compiled_right.value(id).expr.0]));
            }
            Outcome::Write(call) => listing.line(format_args!("{}", expressions[call.0])),
            Outcome::Rewrite => {
                for deleted in &compiled_right.deleted {
                    listing.line(format_args!("${}.unbind()", deleted.held.var.name));
                }
                listing.right_step(0, "", None);
            }
        }
        listing.text
    }
}

struct Listing<'a, E> {
    compiled_right: &'a CompiledRight,
    expressions: &'a [E],
    names: &'a Names,
    text: String,
    depth: usize,
    /// How many of the names `x1`, `x2`, … have been given to new nodes.
    made: usize,
}

/// Where a step is placed.
#[derive(Clone, Copy)]
struct Place<'a> {
    /// `None` beside a node that is spoken of where it stands.
    parent: Option<&'a str>,
    /// The primitive that orders it, and its neighbour.
    beside: Option<(&'a str, &'a str)>,
    permutes: bool,
}

impl<'a, E: Display> Listing<'a, E> {
    fn line(&mut self, line: fmt::Arguments) {
        // Writing to a string cannot fail.
        let _ = writeln!(self.text, "{:1$}{line}", "", 2 * self.depth);
    }

    fn block(&mut self, head: fmt::Arguments, body: impl FnOnce(&mut Self)) {
        let before = self.text.len();
        self.line(head);
        let start = self.text.len();
        self.depth += 1;
        body(self);
        self.depth -= 1;
        if self.text.len() == start {
            self.text.truncate(before);
        }
    }

    fn expression(&self, id: ExprId) -> &'a E {
        &self.expressions[id.0]
    }

    fn fresh(&mut self) -> String {
        self.made += 1;
        format!("x{}", self.made)
    }

    /// Lists a step, and gives what its node, or its list, is called.
    fn right_step(&mut self, id: RightStepId, owner: &str, place: Option<Place>) -> String {
        let right_step = self.compiled_right.right_step(id);
        let (node, said) = match &right_step.subject {
            Subject::Context => ("x".to_owned(), 0),
            Subject::Root => ("root".to_owned(), 0),
            Subject::Parent => (format!("parent({owner})"), 0),
            Subject::FocusParent => (format!("parent(${})", self.compiled_right.focus.name), 0),
            Subject::One(held) | Subject::List(held) => (format!("${}", held.var.name), 0),
            Subject::New | Subject::Ensure(..) | Subject::Copy(_) => self.make(right_step, owner),
        };
        if let Some(sought) = &right_step.sought {
            let lookup = self.expression(sought.lookup);
            self.line(format_args!(
                "# {node} is each of {owner}/{lookup}, if there is one; what it has already is not made"
            ));
        }
        if !right_step.order.is_empty() {
            let key = |&(key, descending): &(ExprId, bool)| {
                format!("{}{}", self.expression(key), if descending { " descending" } else { "" })
            };
            let keys: Vec<String> = right_step.order.iter().map(key).collect();
            self.line(format_args!(
                "order {node} by {}  # by after(), among their own places",
                keys.join(", ")
            ));
        }
        let names = right_step.assertions[said..]
            .iter()
            .take_while(|assertion| matches!(assertion, Assertion::Name(_)))
            .count();
        let (early, late) =
            right_step.assertions[said..].split_at(if right_step.is_list() { 0 } else { names });
        self.assertions(early, &node, right_step, place);
        place.into_iter().for_each(|place| self.place(&node, right_step, place));
        if right_step.is_list() {
            self.members(&node, right_step, place);
        } else {
            self.assertions(late, &node, right_step, place);
        }
        node
    }

    /// Gives the new node, and how many of the step's assertions its line has covered.
    fn make(&mut self, right_step: &RightStep, owner: &str) -> (String, usize) {
        let node = self.fresh();
        if let Some(literal) = &right_step.literal {
            let written = self.expression(literal.expr).to_string();
            self.line(format_args!(
                "{node} = {written}  # a hole moves what would be deleted, and copies all else"
            ));
            return (
                node,
                usize::from(matches!(
                    right_step.assertions.first(),
                    Some(Assertion::Name(Naming::Written(_)))
                )),
            );
        }
        let value = |assertion: &Assertion| match assertion {
            Assertion::Value(id) => Some(self.expression(self.compiled_right.value(*id).expr).to_string()),
            _ => None,
        };
        let name = |assertion: &Assertion| {
            if let Assertion::Name(naming) = assertion { Some(self.name(*naming)) } else { None }
        };
        let (target, content) = match right_step.kind {
            Some(Kind::Instruction) => {
                (right_step.assertions.first().and_then(name), right_step.assertions.get(1).and_then(value))
            }
            Some(Kind::Text | Kind::Comment) => (None, right_step.assertions.first().and_then(value)),
            _ => (None, None),
        };
        let content = content.filter(|_| target.is_some() || right_step.kind != Some(Kind::Instruction));
        let said = usize::from(target.is_some()) + usize::from(content.is_some());
        let [target, content] = [target, content].map(|text| text.unwrap_or_else(|| "\"\"".to_owned()));
        let (primitive, said) = match (&right_step.subject, right_step.kind) {
            (Subject::Copy(nodes), _) => (format!("copy({})", self.expression(*nodes)), 0),
            (_, Some(Kind::Attribute)) => (format!("attribute()  # unless {owner} has one of its name"), 0),
            (_, Some(Kind::Text)) => {
                (format!("text({content}){}", if right_step.cdata { "  # as CDATA" } else { "" }), said)
            }
            (_, Some(Kind::Comment)) => (format!("comment({content})"), said),
            (_, Some(Kind::Instruction)) => (format!("pi({target}, {content})"), said),
            _ => ("element()".to_owned(), 0),
        };
        match right_step.subject {
            Subject::Ensure(..) if right_step.kind != Some(Kind::Attribute) => {
                self.line(format_args!("{node} = {primitive}  # unless {owner} has such a child"));
            }
            _ => self.line(format_args!("{node} = {primitive}")),
        }
        (node, said)
    }

    fn place(&mut self, node: &str, right_step: &RightStep, place: Place) {
        let is_reused = matches!(right_step.subject, Subject::One(_) | Subject::List(_));
        let only_if = match right_step.attach {
            Attach::IfOrphaned => "  # only if it would go with a deleted node",
            _ if is_reused && (right_step.keeps_parent || place.parent.is_none()) => {
                "  # unless it stands so"
            }
            _ => "",
        };
        if let Some(parent) = place.parent.filter(|_| !right_step.keeps_parent) {
            if is_reused {
                self.line(format_args!("{node}.unbind(){only_if}"));
            }
            self.line(format_args!("{node}.bind({parent}){only_if}"));
        }
        let may_move = !right_step.keeps_parent || place.permutes || right_step.attach == Attach::Sibling;
        match (&right_step.position, place.beside) {
            (Some(position), beside)
                if position.index != 1 || position.axis == Axis::Child || beside.is_none() =>
            {
                let forwards = (position.index > 0) != (position.axis == Axis::PrecedingSibling);
                let (primitive, axis) = (if forwards { "before" } else { "after" }, position.axis.name());
                self.line(format_args!(
                    "{node}.{primitive}(the node at {} on the {axis} axis){only_if}",
                    position.index
                ));
            }
            (_, Some((primitive, neighbour))) if may_move => {
                self.line(format_args!("{node}.{primitive}({neighbour}){only_if}"));
            }
            _ => {}
        }
    }

    fn members(&mut self, list: &str, right_step: &RightStep, place: Option<Place>) {
        let member = if right_step.assertions.is_empty() && right_step.between.is_none() {
            String::new()
        } else {
            self.fresh()
        };
        self.block(format_args!("for {member} in {list}:"), |this| {
            this.assertions(&right_step.assertions, &member, right_step, place);
            if let Some(between) = right_step.between {
                let parent = place.and_then(|place| place.parent);
                let place = Place { parent, beside: Some(("after", &member)), permutes: false };
                this.block(format_args!("unless it is the last:"), |this| {
                    drop(this.right_step(between, &member, Some(place)))
                });
            }
        });
        right_step.around.iter().for_each(|row| self.row(row, list, place));
    }

    fn name(&self, naming: Naming) -> String {
        match naming {
            Naming::Written(name_spec) => match name_spec.whole {
                Some(whole) => format!("\"{}\"", self.names.text(whole)),
                None => format!(
                    "\"{}:\" and its local name",
                    self.names.text(name_spec.prefix.unwrap_or(Name::EMPTY))
                ),
            },
            Naming::Name(name) => self.expression(name).to_string(),
            Naming::LocalName(name) => format!("its prefix and {}", self.expression(name)),
        }
    }

    fn assertions(
        &mut self,
        assertions: &[Assertion],
        node: &str,
        right_step: &RightStep,
        place: Option<Place>,
    ) {
        for assertion in assertions {
            match assertion {
                Assertion::Name(naming) => self.line(format_args!("{node}.name({})", self.name(*naming))),
                Assertion::Value(id) => {
                    let value = self.expression(self.compiled_right.value(*id).expr);
                    if matches!(right_step.subject, Subject::New)
                        && right_step.kind.is_none_or(|kind| kind == Kind::Element)
                    {
                        let text = self.fresh();
                        self.line(format_args!("{text} = text({value})"));
                        self.line(format_args!("{text}.bind({node})"));
                    } else {
                        self.line(format_args!("{node}.value({value})"));
                    }
                }
                Assertion::Attribute(id) => {
                    self.right_step(
                        *id,
                        node,
                        Some(Place { parent: Some(node), beside: None, permutes: false }),
                    );
                }
                Assertion::Row(row) => self.row(row, node, place),
                Assertion::Visit(id) => drop(self.right_step(*id, node, None)),
                Assertion::If(condition, assertions) => {
                    let condition = self.expression(*condition);
                    self.block(format_args!("if {condition}:"), |this| {
                        this.assertions(assertions, node, right_step, place)
                    });
                }
            }
        }
    }

    fn row(&mut self, row: &Row, owner: &str, owners_place: Option<Place>) {
        let is_children = row.kind == RowKind::Children;
        let parent = if is_children { Some(owner) } else { owners_place.and_then(|place| place.parent) };
        let primitive = if row.kind == RowKind::Before { "before" } else { "after" };
        let mut neighbour = (!is_children).then(|| owner.to_owned());
        for &id in &row.members {
            let beside = neighbour.as_deref().map(|neighbour| (primitive, neighbour));
            let node = self.right_step(id, owner, Some(Place { parent, beside, permutes: row.permutes }));
            if self.compiled_right.right_step(id).attach != Attach::IfOrphaned {
                neighbour = Some(node);
            }
        }
    }
}
