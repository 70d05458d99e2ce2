//! Operations as a listing of the primitives, in the manner of Vion-Dury's section 3.3.

use std::fmt::{self, Display, Write};

use super::Operations;
use super::recipe::{ExprId, Naming, Outcome, Recipe, Row, Say, Shape, ShapeId, Subject};
use crate::ir::{Attach, Axis, RowKind};
use crate::tree::{Kind, Name, Names};

impl<E: Display> Operations<E> {
    /// One primitive a line. `x` is the context node; a comment says what is decided during the run.
    pub fn listing(&self, names: &Names) -> String {
        let (recipe, expressions) = (&*self.recipe, &self.expressions[..]);
        let mut listing = Listing { recipe, expressions, names, text: String::new(), depth: 0, made: 0 };
        match recipe.outcome {
            Outcome::Warn(message) => listing.line(format_args!("warn({})", expressions[message.0])),
            Outcome::Fail(message) => listing.line(format_args!("fail({})", expressions[message.0])),
            Outcome::Rewrite => {
                for deleted in &recipe.deleted {
                    listing.line(format_args!("${}.unbind()", deleted.held.var.name));
                }
                listing.shape(0, "", None);
            }
        }
        listing.text
    }
}

struct Listing<'a, E> {
    recipe: &'a Recipe,
    expressions: &'a [E],
    names: &'a Names,
    text: String,
    depth: usize,
    /// How many of `x1`, `x2`, … are taken.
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
    fn shape(&mut self, id: ShapeId, owner: &str, place: Option<Place>) -> String {
        let shape = self.recipe.shape(id);
        let (node, said) = match &shape.subject {
            Subject::Context => ("x".to_owned(), 0),
            Subject::Root => ("root".to_owned(), 0),
            Subject::Parent => (format!("parent({owner})"), 0),
            Subject::One(held) | Subject::List(held) => (format!("${}", held.var.name), 0),
            Subject::New | Subject::Ensure(..) | Subject::Copy(_) => self.make(shape, owner),
        };
        if !shape.order.is_empty() {
            let key = |&(key, descending): &(ExprId, bool)| {
                format!("{}{}", self.expression(key), if descending { " descending" } else { "" })
            };
            let keys: Vec<String> = shape.order.iter().map(key).collect();
            self.line(format_args!(
                "order {node} by {}  # by after(), among their own places",
                keys.join(", ")
            ));
        }
        let names = shape.says[said..].iter().take_while(|say| matches!(say, Say::Name(_))).count();
        let (early, late) = shape.says[said..].split_at(if shape.is_list() { 0 } else { names });
        self.says(early, &node, shape, place);
        place.into_iter().for_each(|place| self.place(&node, shape, place));
        if shape.is_list() {
            self.members(&node, shape, place);
        } else {
            self.says(late, &node, shape, place);
        }
        node
    }

    /// Gives the new node, and how many of the step's says its making has used.
    fn make(&mut self, shape: &Shape, owner: &str) -> (String, usize) {
        let node = self.fresh();
        let value = |say: &Say| match say {
            Say::Value(id) => Some(self.expression(self.recipe.value(*id).expr).to_string()),
            _ => None,
        };
        let name = |say: &Say| if let Say::Name(naming) = say { Some(self.name(*naming)) } else { None };
        let (target, content) = match shape.kind {
            Some(Kind::Instruction) => (shape.says.first().and_then(name), shape.says.get(1).and_then(value)),
            Some(Kind::Text | Kind::Comment) => (None, shape.says.first().and_then(value)),
            _ => (None, None),
        };
        let content = content.filter(|_| target.is_some() || shape.kind != Some(Kind::Instruction));
        let said = usize::from(target.is_some()) + usize::from(content.is_some());
        let [target, content] = [target, content].map(|text| text.unwrap_or_else(|| "\"\"".to_owned()));
        let (primitive, said) = match (&shape.subject, shape.kind) {
            (Subject::Copy(nodes), _) => (format!("copy({})", self.expression(*nodes)), 0),
            (_, Some(Kind::Attribute)) => (format!("attribute()  # unless {owner} has one of its name"), 0),
            (_, Some(Kind::Text)) => {
                (format!("text({content}){}", if shape.cdata { "  # as CDATA" } else { "" }), said)
            }
            (_, Some(Kind::Comment)) => (format!("comment({content})"), said),
            (_, Some(Kind::Instruction)) => (format!("pi({target}, {content})"), said),
            _ => ("element()".to_owned(), 0),
        };
        match shape.subject {
            Subject::Ensure(..) if shape.kind != Some(Kind::Attribute) => {
                self.line(format_args!("{node} = {primitive}  # unless {owner} has such a child"));
            }
            _ => self.line(format_args!("{node} = {primitive}")),
        }
        (node, said)
    }

    fn place(&mut self, node: &str, shape: &Shape, place: Place) {
        let is_reused = matches!(shape.subject, Subject::One(_) | Subject::List(_));
        let only_if = match shape.attach {
            Attach::IfOrphaned => "  # only if it would go with a deleted node",
            _ if is_reused && (shape.keeps_parent || place.parent.is_none()) => "  # unless it stands so",
            _ => "",
        };
        if let Some(parent) = place.parent.filter(|_| !shape.keeps_parent) {
            if is_reused {
                self.line(format_args!("{node}.unbind(){only_if}"));
            }
            self.line(format_args!("{node}.bind({parent}){only_if}"));
        }
        let may_move = !shape.keeps_parent || place.permutes || shape.attach == Attach::Sibling;
        match (&shape.position, place.beside) {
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

    fn members(&mut self, list: &str, shape: &Shape, place: Option<Place>) {
        let member =
            if shape.says.is_empty() && shape.between.is_none() { String::new() } else { self.fresh() };
        self.block(format_args!("for {member} in {list}:"), |this| {
            this.says(&shape.says, &member, shape, place);
            if let Some(between) = shape.between {
                let parent = place.and_then(|place| place.parent);
                let place = Place { parent, beside: Some(("after", &member)), permutes: false };
                this.block(format_args!("unless it is the last:"), |this| {
                    drop(this.shape(between, &member, Some(place)))
                });
            }
        });
        shape.around.iter().for_each(|row| self.row(row, list, place));
    }

    fn name(&self, naming: Naming) -> String {
        match naming {
            Naming::Written(spoken) => match spoken.whole {
                Some(whole) => format!("\"{}\"", self.names.text(whole)),
                None => format!(
                    "\"{}:\" and its local name",
                    self.names.text(spoken.prefix.unwrap_or(Name::EMPTY))
                ),
            },
            Naming::Name(name) => self.expression(name).to_string(),
            Naming::LocalName(name) => format!("its prefix and {}", self.expression(name)),
        }
    }

    fn says(&mut self, says: &[Say], node: &str, shape: &Shape, place: Option<Place>) {
        for say in says {
            match say {
                Say::Name(naming) => self.line(format_args!("{node}.name({})", self.name(*naming))),
                Say::Value(id) => {
                    let value = self.expression(self.recipe.value(*id).expr);
                    if matches!(shape.subject, Subject::New)
                        && shape.kind.is_none_or(|kind| kind == Kind::Element)
                    {
                        let text = self.fresh();
                        self.line(format_args!("{text} = text({value})"));
                        self.line(format_args!("{text}.bind({node})"));
                    } else {
                        self.line(format_args!("{node}.value({value})"));
                    }
                }
                Say::Attribute(id) => {
                    self.shape(*id, node, Some(Place { parent: Some(node), beside: None, permutes: false }));
                }
                Say::Row(row) => self.row(row, node, place),
                Say::Visit(id) => drop(self.shape(*id, node, None)),
                Say::If(condition, says) => {
                    let condition = self.expression(*condition);
                    self.block(format_args!("if {condition}:"), |this| this.says(says, node, shape, place));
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
            let node = self.shape(id, owner, Some(Place { parent, beside, permutes: row.permutes }));
            if self.recipe.shape(id).attach != Attach::IfOrphaned {
                neighbour = Some(node);
            }
        }
    }
}
