//! Calls of the built-in functions, and what one tree's calls share.

use std::borrow::Cow;
use std::sync::Arc;

use super::lookup::{self, Documents, Ids, Loaded};
use super::picture::Picture;
use super::regexes::{Compiled, Regexes};
use super::{Value, date, deep_equal, format_number, number, parse_number, pieces, string};
use crate::diagnostic::{Code, Problem, Result, Span};
use crate::document::read::{Source, chars};
use crate::document::tree::{Name, Node, Tree};
use crate::language::ir::Function;
use crate::limits::Limits;

/// Serves one tree.
pub struct Library<'s> {
    limits: Limits,
    /// How many bytes one string may have.
    longest: usize,
    regexes: Regexes,
    loaded: Loaded<'s>,
    ids: Ids<'s>,
}

impl<'s> Library<'s> {
    pub fn new(documents: &'s dyn Documents, limits: &Limits, input_size: usize) -> Self {
        Library {
            limits: limits.clone(),
            longest: input_size.max(1 << 20).saturating_mul(limits.growth),
            regexes: Regexes::default(),
            loaded: Loaded::new(documents),
            ids: Ids::default(),
        }
    }

    /// There must be as many arguments as the function takes, with a default `.` spelt out.
    pub fn call(
        &mut self,
        function: Function,
        arguments: &[Value<'s>],
        tree: &Tree<'s>,
        context: Node,
        span: Span,
    ) -> Result<Value<'s>> {
        use Function as F;
        let call = Call { function, arguments, tree, span };
        let truth = |truth| Ok(Value::Boolean(truth));
        let number = |number| Ok(Value::Number(number));
        let borrowed = |text| Ok(Value::String(Cow::Borrowed(text)));
        let longest = self.longest;
        let text = |text: Cow<'s, str>| match text.len() <= longest {
            true => Ok(Value::String(text)),
            false => Err(call.too_long(longest)),
        };
        match function {
            F::True => truth(true),
            F::False => truth(false),
            F::Boolean => truth(arguments[0].boolean()),
            F::IsNumber => truth(matches!(arguments[0], Value::Number(_))),
            F::StartsWith => truth(call.text(0).starts_with(&*call.text(1))),
            F::EndsWith => truth(call.text(0).ends_with(&*call.text(1))),
            F::Contains => truth(call.text(0).contains(&*call.text(1))),
            F::Matches => truth(self.regex(&call, 2)?.regex.is_match(&call.text(0))),
            F::Lang => truth(lookup::has_language(context, &call.text(0), tree)),
            F::DeepEqual => truth(deep_equal::deep_equal(&arguments[0], &arguments[1], tree)),

            F::Number => number(call.number(0)),
            F::Count => number(call.nodes()?.len() as f64),
            F::Sum => number(call.nodes()?.iter().fold(0.0, |sum, &n| sum + parse_number(&tree.value(n)))),
            F::Floor => number(call.number(0).floor()),
            F::Ceiling => number(call.number(0).ceil()),
            F::Abs => number(call.number(0).abs()),
            F::Round if arguments.len() == 1 => number(number::round(call.number(0))),
            F::Round => number(number::round_to(call.number(0), call.number(1))),
            F::Min => number(call.extreme(f64::min)),
            F::Max => number(call.extreme(f64::max)),
            F::StringLength => number(call.text(0).chars().count() as f64),
            F::Compare => number((call.text(0).cmp(&call.text(1)) as i8).into()),
            F::Codepoint => number(call.text(0).chars().next().map_or(f64::NAN, |c| u32::from(c).into())),

            F::Name => borrowed(call.name(|node| tree.name(node))?),
            F::LocalName => borrowed(call.name(|node| tree.local_of(tree.name(node)))?),
            F::NamespaceUri => borrowed(call.name(|node| lookup::namespace(node, tree))?),
            F::String => text(call.string(0)),
            F::Concat => {
                text(call.join(arguments.iter().map(|argument| argument.text(tree)), "", longest)?)
            }
            F::StringJoin => text(call.string_join(longest)?),
            F::Serialize => text(call.join(call.nodes()?.iter().map(|&n| markup(tree, n)), "", longest)?),
            F::SubstringBefore => text(string::before(call.string(0), &call.text(1))),
            F::SubstringAfter => text(string::after(call.string(0), &call.text(1))),
            F::Substring => {
                let length = arguments.get(2).map(|length| length.number(tree));
                text(string::substring(call.string(0), call.number(1), length))
            }
            F::NormalizeSpace => text(string::normalize_space(call.string(0))),
            F::Trim => text(string::trimmed(call.string(0))),
            F::Translate => text(string::translate(call.string(0), &call.text(1), &call.text(2))),
            F::LowerCase => text(string::lower_case(call.string(0))),
            F::UpperCase => text(string::upper_case(call.string(0))),
            F::NormalizeUnicode => {
                text(call.accept(string::normalize_unicode(call.string(0), &call.text_or(1, "NFC")))?)
            }
            F::Replace => text(self.replace(&call)?),
            F::FormatNumber => {
                text(call.accept(Picture::parse(&call.text(1)))?.format(call.number(0)).into())
            }
            F::Character => text(call.accept(character(call.number(0)))?.to_string().into()),
            F::AddSeconds => text(call.accept(date::add_seconds(&call.text(0), call.number(1)))?.into()),

            F::Id => Ok(Value::Nodes(self.ids.elements(&arguments[0], context, tree))),
            F::Doc => self.loaded.root(&call.text(0), span, tree).map(Value::node),
            F::ParseXmlFragment => self.parse_fragment(&call).map(Value::node),
            F::Tokenize => {
                Ok(Value::Nodes(pieces::tokenize(&arguments[0], &self.regex(&call, 2)?.regex, tree)))
            }
            F::Mark => {
                let name = tree.intern(call.accept(element_name(&call.text(2)))?);
                Ok(Value::Nodes(pieces::mark(&arguments[0], &self.regex(&call, 3)?.regex, name, tree)))
            }
        }
    }

    /// The pattern is always the second argument.
    fn regex(&mut self, call: &Call, flags: usize) -> Result<Arc<Compiled>> {
        call.accept(self.regexes.get(&call.text(1), &call.text_or(flags, "")))
    }

    fn replace(&mut self, call: &Call<'_, 's>) -> Result<Cow<'s, str>> {
        let (compiled, replacement) = (self.regex(call, 3)?, call.text(2));
        let replacement = call.accept(compiled.replacement(&replacement))?;
        replacement.apply(call.string(0), self.longest).ok_or_else(|| call.too_long(self.longest))
    }

    fn parse_fragment(&self, call: &Call) -> Result<Node> {
        let source = Source::fragment(call.text(0).into_owned(), &self.limits).map_err(|problem| {
            format!("{:?} is not well-formed: {}", string::excerpt(&call.text(0)), problem.message)
        });
        Ok(call.tree.attach(Arc::new(call.accept(source)?)))
    }
}

/// Line ends are line feeds here as in every value, or text made from it would be full of `&#13;`.
fn markup<'s>(tree: &Tree<'s>, node: Node) -> Cow<'s, str> {
    match crate::document::write::markup(tree, node) {
        written if written.contains('\r') => {
            crate::document::read::normalize_line_ends(&written).into_owned().into()
        }
        written => written,
    }
}

struct Call<'a, 's> {
    function: Function,
    arguments: &'a [Value<'s>],
    tree: &'a Tree<'s>,
    span: Span,
}

impl<'a, 's> Call<'a, 's> {
    fn string(&self, index: usize) -> Cow<'s, str> {
        self.arguments[index].string(self.tree)
    }

    fn text(&self, index: usize) -> Cow<'a, str> {
        self.arguments[index].text(self.tree)
    }

    fn text_or(&self, index: usize, default: &'a str) -> Cow<'a, str> {
        if index < self.arguments.len() { self.text(index) } else { Cow::Borrowed(default) }
    }

    fn number(&self, index: usize) -> f64 {
        self.arguments[index].number(self.tree)
    }

    fn nodes(&self) -> Result<&'a [Node]> {
        self.arguments[0].nodes(self.span)
    }

    fn name(&self, of: impl Fn(Node) -> Name) -> Result<&'s str> {
        Ok(self.nodes()?.first().map_or("", |&node| self.tree.text_of(of(node))))
    }

    /// NaN if there is no number, or if one is NaN.
    fn extreme(&self, pick: fn(f64, f64) -> f64) -> f64 {
        let numbers = self.arguments.iter().flat_map(|argument| {
            let (nodes, single) = match argument {
                Value::Nodes(nodes) => (&nodes[..], None),
                _ => (&[][..], Some(argument.number(self.tree))),
            };
            nodes.iter().map(|&node| parse_number(&self.tree.value(node))).chain(single)
        });
        numbers
            .reduce(|a, b| if a.is_nan() || b.is_nan() { f64::NAN } else { pick(a, b) })
            .unwrap_or(f64::NAN)
    }

    fn string_join(&self, longest: usize) -> Result<Cow<'s, str>> {
        match &self.arguments[0] {
            Value::Nodes(nodes) if nodes.len() > 1 => {
                self.join(nodes.iter().map(|&node| self.tree.value(node)), &self.text_or(1, ""), longest)
            }
            _ => Ok(self.string(0)),
        }
    }

    fn join<'p>(
        &self,
        parts: impl Iterator<Item = Cow<'p, str>>,
        separator: &str,
        longest: usize,
    ) -> Result<Cow<'s, str>> {
        let mut joined = String::new();
        for (index, part) in parts.enumerate() {
            if joined.len() + part.len() > longest {
                return Err(self.too_long(longest));
            }
            joined.extend([if index == 0 { "" } else { separator }, &part]);
        }
        Ok(joined.into())
    }

    /// Blames a failure on the arguments, and on the first node among them.
    fn accept<T>(&self, outcome: Result<T, String>) -> Result<T> {
        outcome.map_err(|why| {
            let node = self.arguments.iter().find_map(|argument| argument.nodes(self.span).ok()?.first());
            bad_argument(self.function, &why, self.span).at(node.and_then(|&node| self.tree.offset(node)))
        })
    }

    #[cold]
    fn too_long(&self, longest: usize) -> Problem {
        let message = format!("{}() would give a string of over {longest} bytes", self.function.name());
        Problem::error(Code::StepLimit, message)
            .label(self.span, "this value keeps growing")
            .hint("if a rule feeds on its own result, give it a guard or `once`")
    }
}

fn bad_argument(function: Function, why: &str, span: Span) -> Problem {
    Problem::error(Code::Type, format!("{}(): {why}", function.name())).label(span, "in this call")
}

fn character(code: f64) -> Result<char, String> {
    let exact = Some(code as u32).filter(|&whole| f64::from(whole) == code);
    let character = exact.and_then(char::from_u32).filter(|&c| chars::is_char(c));
    character.ok_or_else(|| format!("XML has no character with the number {}", format_number(code)))
}

fn element_name(name: &str) -> Result<&str, String> {
    if chars::is_qname(name) {
        Ok(name)
    } else {
        Err(format!("{:?} is no element name", string::excerpt(name)))
    }
}

/// Finds before the run what a call would fail on, given those of its arguments that are string literals.
pub fn check_literal_arguments(function: Function, arguments: &[Option<&str>], span: Span) -> Result<()> {
    let literal = |index: usize| arguments.get(index).copied().flatten();
    let regex = |flags: usize| {
        let known = literal(1).zip(arguments.get(flags).copied().unwrap_or(Some("")));
        known.map(|(pattern, flags)| Regexes::default().get(pattern, flags)).transpose()
    };
    let check = || match function {
        Function::Matches | Function::Tokenize => regex(2).map(drop),
        Function::Mark => regex(3).and(literal(2).map_or(Ok(()), |name| element_name(name).map(drop))),
        Function::Replace => regex(3)?.map_or(Ok(()), |c| c.replacement(literal(2).unwrap_or("")).map(drop)),
        Function::FormatNumber => literal(1).map_or(Ok(()), |picture| Picture::parse(picture).map(drop)),
        Function::NormalizeUnicode => {
            string::normalize_unicode("".into(), literal(1).unwrap_or("")).map(drop)
        }
        _ => Ok(()),
    };
    check().map_err(|why| bad_argument(function, &why, span))
}
