//! Calls of the built-in functions, and what one tree's calls share.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::ops::Range;
use std::sync::Arc;

use super::files::{self, Documents, Files, Named, NoFiles, Surroundings};
use super::ids::{self, GeneratedIds, Ids};
use super::not_finite::NotFinite;
use super::picture::Picture;
use super::regexes::{Compiled, Regexes};
use super::replace::Replacement;
use super::units::{self, Packing};
use super::{Numbers, Value, date, deep_equal, format_number, key_text, number, order, pieces, string};
use crate::diagnostic::{Code, Problem, Remedy, Result, Span};
use crate::document::read::chars::{self, is_blank};
use crate::document::read::{Source, normalize_line_ends, unread};
use crate::document::tree::{Name, Node, Tree};
use crate::language::ir::{Binary, Function};
use crate::limits::{Cancel, Limits};

/// The functions and operators, at work on one tree.
pub struct Library<'s> {
    limits: Limits,
    /// How many bytes one string may have.
    longest: usize,
    pub(super) numbers: Numbers,
    pub(super) not_finite: NotFinite,
    warnings: Vec<Problem>,
    regexes: Regexes,
    files: Files<'s>,
    ids: Ids<'s>,
    generated_ids: GeneratedIds<'s>,
}

impl<'s> Library<'s> {
    pub fn new(documents: &'s dyn Documents, limits: &Limits, input_size: usize) -> Self {
        Library {
            limits: limits.clone(),
            longest: input_size.max(1 << 20).saturating_mul(limits.growth),
            numbers: Numbers::default(),
            not_finite: NotFinite::default(),
            warnings: Vec::new(),
            regexes: Regexes::default(),
            files: Files::new(documents),
            ids: Ids::default(),
            generated_ids: GeneratedIds::default(),
        }
    }

    pub fn without_files(limits: &Limits) -> Self {
        Library::new(&NoFiles, limits, 0)
    }

    pub fn limits(&self) -> &Limits {
        &self.limits
    }

    /// How many bytes one string, or all that a run makes, may have.
    pub fn longest(&self) -> usize {
        self.longest
    }

    pub fn with_numbers(self, numbers: Numbers) -> Self {
        Library { numbers, ..self }
    }

    pub fn surrounded_by(mut self, surroundings: &Surroundings) -> Self {
        self.files.surroundings = Some(surroundings.clone());
        self
    }

    /// The caller's way to end the work, if there is one.
    pub fn cancel(&self) -> Option<Cancel> {
        Some(self.files.surroundings.as_ref()?.cancel.clone()).filter(|cancel| cancel.0.is_some())
    }

    /// Whether numbers that cannot be what was meant are reported.
    #[inline]
    pub(super) fn is_strict(&self) -> bool {
        self.numbers == Numbers::Omega
    }

    /// The source of a node of another file. It never changes, and other trees share it.
    pub fn file_source(&self, node: Node, tree: &Tree<'s>) -> Option<&Arc<Source>> {
        self.files.source_of(node, tree)
    }

    /// The warnings so far: at most one for each place in the rules, which is its first label.
    pub fn take_warnings(&mut self) -> Vec<Problem> {
        std::mem::take(&mut self.warnings)
    }

    /// For a trial evaluation, whose warnings must not count. Gives the warnings that there were.
    pub fn replace_warnings(&mut self, warnings: Vec<Problem>) -> Vec<Problem> {
        std::mem::replace(&mut self.warnings, warnings)
    }

    pub(super) fn warn_once(&mut self, span: Span, warning: impl FnOnce() -> Problem) {
        if !self.warnings.iter().any(|known| known.labels[0].0 == span) {
            self.warnings.push(warning());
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
        let call = Call { function, arguments, tree, span };
        let result = match tree.has_unread() && call.counts_references() {
            true => self.apply_packed(&call, context)?,
            false => self.apply(&call, context)?,
        };
        match &result {
            Value::String(text) if text.len() > self.longest => return Err(call.too_long(self.longest)),
            Value::String(text) if function == Function::String => self.not_finite.meant(text),
            Value::String(text) => self.not_finite.made(text, arguments),
            _ => {}
        }
        Ok(result)
    }

    /// Like [`Library::call`], for a function that reads files and a path made only of literals and parameters.
    /// Such a path may lead anywhere.
    pub fn call_with_fixed_path(
        &mut self,
        function: Function,
        arguments: &[Value<'s>],
        tree: &Tree<'s>,
        span: Span,
    ) -> Result<Value<'s>> {
        self.read_files(&Call { function, arguments, tree, span }, true)
    }

    fn apply(&mut self, call: &Call<'_, 's>, context: Node) -> Result<Value<'s>> {
        use Function as F;
        let &Call { function, arguments, tree, span } = call;
        let (truth, number, text) = (Value::Boolean, Value::Number, Value::String);
        let borrowed = |text| Value::String(Cow::Borrowed(text));
        let (longest, numbers) = (self.longest, self.numbers);
        Ok(match function {
            F::True => truth(true),
            F::False => truth(false),
            F::Boolean => truth(arguments[0].boolean()),
            F::IsNumber => truth(matches!(arguments[0], Value::Number(_))),
            F::StartsWith => truth(units::starts_with(&call.text(0), &call.text(1), tree)),
            F::EndsWith => truth(units::ends_with(&call.text(0), &call.text(1), tree)),
            F::Contains => truth(units::contains(&call.text(0), &call.text(1), tree)),
            F::Matches => truth(self.regex(call, &call.text(1), 2)?.is_match(&call.text(0))),
            F::Lang => truth(ids::has_language(context, &call.text(0), tree)),
            F::DeepEqual => truth(deep_equal::deep_equal(&arguments[0], &arguments[1], tree)),

            F::Number => number(self.number(&arguments[0], tree)),
            F::Count => number(call.nodes()?.len() as f64),
            F::Sum => {
                if !matches!(arguments[0], Value::Sequence(_)) {
                    call.nodes()?;
                }
                let add = |sum, next| numbers.arithmetic(Binary::Add, sum, next);
                number(self.fold_numbers(&arguments[0], 0.0, tree, span, add)?)
            }
            F::Floor => number(self.argument(call, 0)?.floor()),
            F::Ceiling => number(self.argument(call, 0)?.ceil()),
            F::Abs => number(self.argument(call, 0)?.abs()),
            F::Round if arguments.len() == 1 => number(number::round(self.argument(call, 0)?)),
            F::Round => number(numbers.round_to(self.argument(call, 0)?, self.argument(call, 1)?)),
            F::Min => number(self.extreme(call, f64::min)?),
            F::Max => number(self.extreme(call, f64::max)?),
            F::StringLength => number(call.text(0).chars().count() as f64),
            F::Compare => number((call.compare()? as i8).into()),
            F::Codepoint => {
                let first = call.text(0).chars().next().filter(|&c| c != unread::MARK);
                number(first.map_or(f64::NAN, |c| u32::from(c).into()))
            }
            F::Date => number(self.date(call)?),

            F::Name => borrowed(call.name(|node| tree.name(node))?),
            F::LocalName => borrowed(call.name(|node| tree.local_of(tree.name(node)))?),
            F::NamespaceUri => borrowed(call.name(|node| ids::namespace(node, tree))?),
            F::GenerateId => {
                call.nodes()?.first().map_or(borrowed(""), |&n| text(self.generated_ids.of(n, tree)))
            }
            F::String => text(call.string(0)),
            F::Concat => {
                text(call.join(arguments.iter().map(|argument| argument.text(tree)), "", longest)?)
            }
            F::StringJoin => text(call.string_join(longest)?),
            F::Serialize => text(call.join(call.nodes()?.iter().map(|&n| markup(tree, n)), "", longest)?),
            F::Doctype => text(normalize_line_ends(tree.doctype()).into_owned().into()),
            F::Declaration => text(normalize_line_ends(tree.xml_declaration()).into_owned().into()),
            F::Json => text(call.json()),
            F::SubstringBefore | F::SubstringAfter => {
                let whole = call.string(0);
                let found = units::find(&whole, &call.text(1), tree);
                let side = |at: Range<usize>| {
                    if function == F::SubstringBefore { 0..at.start } else { at.end..whole.len() }
                };
                let range = found.map_or(0..0, side);
                text(string::part(whole, range))
            }
            F::Substring => {
                let length = arguments.get(2).map(|length| self.number(length, tree));
                text(string::substring(call.string(0), self.number(&arguments[1], tree), length))
            }
            F::NormalizeSpace => text(string::normalize_space(call.string(0))),
            F::Trim => text(string::trimmed(call.string(0))),
            F::Translate => text(string::translate(call.string(0), &call.text(1), &call.text(2))),
            F::LowerCase => text(string::lower_case(call.string(0))),
            F::UpperCase => text(string::upper_case(call.string(0))),
            F::NormalizeUnicode => {
                text(call.accept(string::normalize_unicode(call.string(0), &call.text_or(1, "NFC")))?)
            }
            F::Replace => text(self.replace(call)?),
            F::FormatNumber => {
                let given = self.argument(call, 0)?;
                let formatted = call.accept(Picture::parse(&call.text(1)))?.format(given, numbers);
                self.not_finite.made(&formatted, &[number(given)]);
                text(formatted.into())
            }
            F::Character => text(call.accept(character(self.argument(call, 0)?))?.to_string().into()),
            F::AddSeconds => {
                text(call.accept(date::add_seconds(&call.text(0), self.argument(call, 1)?))?.into())
            }
            F::FormatDate => {
                let seconds = self.seconds(call)?;
                let formatted = call.accept(date::format(seconds, &call.text(1)))?;
                self.not_finite.made(&formatted, &[number(seconds)]);
                text(formatted.into())
            }
            F::VersionKey => text(order::version_key(&call.text(0)).into()),

            F::Id => Value::Nodes(self.ids.elements(&arguments[0], context, tree)),
            F::ParseXmlFragment => Value::node(self.parse_fragment(call)?),
            F::Tokenize => Value::Nodes(pieces::tokenize(&arguments[0], self.matches(call, 2)?, tree)),
            F::Mark => {
                let name = tree.intern(call.accept(element_name(&call.text(2)))?);
                Value::Nodes(pieces::mark(&arguments[0], self.matches(call, 3)?, name, tree))
            }

            F::FilePath
            | F::FileName
            | F::Doc
            | F::DocAvailable
            | F::UnparsedText
            | F::UnparsedTextAvailable
            | F::Collection => self.read_files(call, false)?,
        })
    }

    /// Applies a function on characters to strings in which each unread reference is one character.
    #[cold]
    fn apply_packed(&mut self, call: &Call<'_, 's>, context: Node) -> Result<Value<'s>> {
        let packing = call.packing()?;
        let pack = |(index, argument): (usize, &Value<'s>)| match (call.function, index, argument) {
            (_, _, Value::Number(_) | Value::Boolean(_)) => argument.clone(),
            (Function::Matches, 1, _) => Value::String(call.packed_pattern(&packing, 2).into()),
            (Function::Replace, 1, _) => Value::String(call.packed_pattern(&packing, 3).into()),
            _ => Value::String(packing.pack(&call.text(index)).into()),
        };
        let arguments: Vec<_> = call.arguments.iter().enumerate().map(pack).collect();
        Ok(match self.apply(&Call { arguments: &arguments, ..*call }, context)? {
            Value::String(packed) => Value::String(packing.unpack(&packed).into()),
            other => other,
        })
    }

    fn read_files(&mut self, call: &Call<'_, 's>, is_fixed: bool) -> Result<Value<'s>> {
        let (tree, files) = (call.tree, &mut self.files);
        let Some(first) = call.arguments.first() else {
            return files.all_documents(call.span, tree).map(Value::Nodes);
        };
        if matches!(call.function, Function::FilePath | Function::FileName) {
            let path = call.nodes()?.first().map_or(Cow::Borrowed(""), |&node| files.path_of(node, tree));
            let name = if call.function == Function::FileName { files::name_start(&path) } else { 0 };
            let range = name..path.len();
            return Ok(Value::String(string::part(path, range)));
        }
        let base = match call.arguments.get(1) {
            Some(node) => node.nodes(call.span)?.first(),
            None => first.nodes(call.span).ok().and_then(<[Node]>::first),
        };
        let path = key_text(call.text(0), tree);
        let named = Named { path: &path, base: base.copied(), is_fixed, call: call.span };
        match call.function {
            Function::DocAvailable | Function::UnparsedTextAvailable if path.is_empty() => {
                Ok(Value::Boolean(false))
            }
            Function::DocAvailable => files::is_available(files.root(named, tree)).map(Value::Boolean),
            Function::UnparsedTextAvailable => {
                files::is_available(files.text(named, tree)).map(Value::Boolean)
            }
            _ if path.is_empty() => call.accept(Err("the path is missing or empty".into())),
            Function::UnparsedText => Ok(Value::String(files.text(named, tree)?.into())),
            Function::Collection => files.collection(named, tree).map(Value::Nodes),
            _ => files.root(named, tree).map(Value::node),
        }
    }

    fn argument(&mut self, call: &Call<'_, 's>, index: usize) -> Result<f64> {
        self.operand(&call.arguments[index], call.tree, call.span)
    }

    /// NaN if there is no number, or if one is NaN.
    fn extreme(&mut self, call: &Call<'_, 's>, pick: fn(f64, f64) -> f64) -> Result<f64> {
        let step = |best: Option<f64>, next: f64| {
            Some(best.map_or(
                next,
                |best| if best.is_nan() || next.is_nan() { f64::NAN } else { pick(best, next) },
            ))
        };
        let best = call
            .arguments
            .iter()
            .try_fold(None, |best, argument| self.fold_numbers(argument, best, call.tree, call.span, step))?;
        Ok(best.unwrap_or_else(|| self.number(&Value::default(), call.tree)))
    }

    fn date(&mut self, call: &Call<'_, 's>) -> Result<f64> {
        let seconds = call.accept(date::date(&call.text(0)))?;
        // An empty date is remembered as the cause of its NaN.
        Ok(if seconds.is_nan() { self.number(&call.arguments[0], call.tree) } else { seconds })
    }

    /// The first argument of `format-date`, which may also be the text of a date.
    fn seconds(&mut self, call: &Call<'_, 's>) -> Result<f64> {
        let seconds = self.number(&call.arguments[0], call.tree);
        let is_word =
            seconds.is_nan() && !matches!(call.arguments[0], Value::Number(_)) && !is_blank(&call.text(0));
        if is_word { self.date(call) } else { Ok(seconds) }
    }

    /// `flags` says which argument has the flags.
    fn regex(&mut self, call: &Call, pattern: &str, flags: usize) -> Result<Arc<Compiled>> {
        call.accept(self.regexes.get(pattern, &call.text_or(flags, "")))
    }

    /// Where the second argument matches in the first.
    fn matches(&mut self, call: &Call, flags: usize) -> Result<Vec<Range<usize>>> {
        let text = call.text(0);
        if !(call.tree.has_unread() && unread::is_in(&text)) {
            return Ok(self.regex(call, &call.text(1), flags)?.matches(&text));
        }
        let packing = call.packing()?;
        let packed = packing.pack(&text);
        let mut ranges = self.regex(call, &call.packed_pattern(&packing, flags), flags)?.matches(&packed);
        packing.unpack_ranges(&packed, &mut ranges);
        Ok(ranges)
    }

    fn replace(&mut self, call: &Call<'_, 's>) -> Result<Cow<'s, str>> {
        let (compiled, replacement) = (self.regex(call, &call.text(1), 3)?, call.text(2));
        let replacement = call.accept(Replacement::new(&compiled, &replacement))?;
        replacement.apply(call.string(0), self.longest).ok_or_else(|| call.too_long(self.longest))
    }

    fn parse_fragment(&self, call: &Call) -> Result<Node> {
        let text = key_text(call.text(0), call.tree);
        let source =
            Source::fragment(without_declaration(&text).to_owned(), &self.limits).map_err(|problem| {
                // The text may be that of a file which a document named, and no message quotes such a file.
                match self.files.has_read_confined_text() {
                    true => "the text is not well-formed".to_owned(),
                    false => format!("{:?} is not well-formed: {}", string::excerpt(&text), problem.message),
                }
            });
        Ok(call.tree.attach(Arc::new(call.accept(source)?)))
    }
}

/// A fragment may be the text of a whole file, whose XML declaration and the blanks around that are no content.
fn without_declaration(text: &str) -> &str {
    let start = text.trim_start_matches(|c| c == '\u{FEFF}' || string::is_space(c)).strip_prefix("<?xml");
    let declaration =
        start.filter(|rest| rest.starts_with(string::is_space)).and_then(|rest| rest.split_once("?>"));
    declaration.map_or(text, |(_, content)| string::trim(content))
}

/// Line ends are line feeds here as in every value, or text made from it would be full of `&#13;`.
fn markup<'s>(tree: &Tree<'s>, node: Node) -> Cow<'s, str> {
    match crate::document::write::markup(tree, node) {
        written if written.contains('\r') => normalize_line_ends(&written).into_owned().into(),
        written => written,
    }
}

#[derive(Clone, Copy)]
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

    fn nodes(&self) -> Result<&'a [Node]> {
        self.arguments[0].nodes(self.span)
    }

    fn name(&self, of: impl Fn(Node) -> Name) -> Result<&'s str> {
        Ok(self.nodes()?.first().map_or("", |&node| self.tree.text_of(of(node))))
    }

    /// Whether the function goes by characters, and is given an unread reference.
    fn counts_references(&self) -> bool {
        use Function::*;
        matches!(
            self.function,
            StringLength
                | Substring
                | Translate
                | LowerCase
                | UpperCase
                | NormalizeUnicode
                | Matches
                | Replace
        ) && (0..self.arguments.len()).any(|index| unread::is_in(&self.text(index)))
    }

    fn packing(&self) -> Result<Packing> {
        let texts: Vec<_> = (0..self.arguments.len()).map(|index| self.text(index)).collect();
        self.accept(Packing::new(&texts).ok_or("it is given too many different references".into()))
    }

    fn packed_pattern(&self, packing: &Packing, flags: usize) -> String {
        packing.pack_pattern(&self.text(1), self.text_or(flags, "").contains('q'))
    }

    fn compare(&self) -> Result<Ordering> {
        let [left, right] = [0, 1].map(|index| key_text(self.text(index), self.tree));
        if self.arguments.len() == 2 {
            return Ok(left.cmp(&right));
        }
        self.accept(check_order(&self.text(2)))?;
        Ok(order::version_key(&left).cmp(&order::version_key(&right)))
    }

    fn json(&self) -> Cow<'s, str> {
        match &self.arguments[0] {
            Value::Number(number) if !number.is_finite() => "null".into(),
            Value::Number(_) | Value::Boolean(_) => self.string(0),
            Value::String(text) => string::json(text).into(),
            nodes if nodes.boolean() => string::json(&self.text(0)).into(),
            _ => "null".into(),
        }
    }

    fn string_join(&self, longest: usize) -> Result<Cow<'s, str>> {
        match &self.arguments[0] {
            Value::Nodes(nodes) if nodes.len() > 1 => {
                self.join(nodes.iter().map(|&node| self.tree.value(node)), &self.text_or(1, ""), longest)
            }
            Value::Sequence(sequence) => {
                let texts =
                    sequence.items.iter().map(|item| item.clone().into_value().into_string(self.tree));
                self.join(texts, &self.text_or(1, ""), longest)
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
            .remedy(Remedy::Growth)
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

fn check_order(name: &str) -> Result<(), String> {
    match name {
        "version" => Ok(()),
        _ => Err(format!(
            "the only order that it knows by name is \"version\", not {:?}",
            string::excerpt(name)
        )),
    }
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
        Function::Replace => {
            regex(3)?.map_or(Ok(()), |c| Replacement::new(&c, literal(2).unwrap_or("")).map(drop))
        }
        Function::FormatNumber => literal(1).map_or(Ok(()), |picture| Picture::parse(picture).map(drop)),
        Function::Compare => literal(2).map_or(Ok(()), check_order),
        Function::Date => literal(0).map_or(Ok(()), |text| date::date(text).map(drop)),
        Function::FormatDate => literal(1).map_or(Ok(()), |pattern| date::format(0.0, pattern).map(drop)),
        Function::NormalizeUnicode => {
            string::normalize_unicode("".into(), literal(1).unwrap_or("")).map(drop)
        }
        _ => Ok(()),
    };
    check().map_err(|why| bad_argument(function, &why, span))
}
