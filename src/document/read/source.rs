//! A checked document: its text, and the index from which nodes are read on demand.

use std::borrow::Cow;
use std::collections::HashSet;
use std::ops::Range;
use std::sync::Arc;

use super::attributes::{Attribute, Attributes};
use super::check::{Checker, References};
use super::dtd::{AttributeType, Dtd, Meaning};
use super::encoding::{self, Decoded, Encoding, Oddity};
use super::fault::check_characters;
use super::inline::{self, Inlined};
use super::leaves::Leaves;
use super::place::{Lines, Position};
use super::prolog::Prolog;
use super::scan::{Tape, scan};
use super::tape::Element;
use super::value::{self, Context, Units};
use crate::diagnostic::{Code, Problem, Result};
use crate::limits::Limits;

pub struct Source {
    text: String,
    tape: Tape,
    prolog: Arc<Prolog>,
    element_names: Vec<Box<str>>,
    attribute_names: Vec<Box<str>>,
    attribute_count: usize,
    /// The XML declaration and the DOCTYPE.
    no_nodes: Vec<Range<usize>>,
    kept: HashSet<Box<str>>,
    warning: Option<Problem>,
    is_fragment: bool,
    pub(super) has_bom: bool,
    pub(super) inlined: Option<Inlined>,
    pub(super) oddities: Vec<Oddity>,
}

enum Form {
    Document,
    Fragment,
    Chunk(Arc<Prolog>),
}

impl Source {
    /// Reads a document from the bytes of its file. UTF-8 is not copied.
    pub fn parse(bytes: Vec<u8>, limits: &Limits) -> Result<Source> {
        Source::read(encoding::decode_document(bytes)?, Form::Document, limits)
    }

    /// Reads a document that is already decoded. The encoding that it declares is ignored.
    pub fn parse_text(text: String, limits: &Limits) -> Result<Source> {
        Source::read(Decoded::from_text(text), Form::Document, limits)
    }

    /// Reads what could be the content of an element.
    pub fn fragment(text: String, limits: &Limits) -> Result<Source> {
        Source::read(Decoded { text, ..Decoded::default() }, Form::Fragment, limits)
    }

    /// Reads one element of a larger document, in that document's encoding and with its DOCTYPE.
    /// The bytes have no BOM, declaration or DOCTYPE of their own, and lines are counted from their start.
    pub fn parse_chunk(bytes: Vec<u8>, prolog: &Arc<Prolog>, limits: &Limits) -> Result<Source> {
        Source::read(
            encoding::decode(bytes, prolog.encoding.clone())?,
            Form::Chunk(Arc::clone(prolog)),
            limits,
        )
    }

    fn read(decoded: Decoded, form: Form, limits: &Limits) -> Result<Source> {
        let Decoded { text, encoding, has_bom, oddities } = decoded;
        let is_fragment = matches!(form, Form::Fragment);
        let mut checker =
            prepare(&text, encoding, form, limits).map_err(|problem| Lines::of(&text).locate(problem))?;
        let no_nodes = checker.checked.iter().rev().cloned().collect();
        let (text, inlined) = inline::whole(text, &mut checker)?;
        check_size(&text)?;
        let lines = || Lines::new(&text, inlined.as_ref(), Position::START);
        let tape = scan(&mut checker, &text, lines())?;
        let (element_names, attribute_names) = checker.take_names();
        Ok(Source {
            warning: checker.references.warning.map(|warning| lines().locate(warning)),
            kept: checker.references.kept,
            attribute_count: checker.attribute_count,
            prolog: checker.prolog,
            text,
            tape,
            element_names,
            attribute_names,
            no_nodes,
            is_fragment,
            has_bom,
            inlined,
            oddities,
        })
    }

    /// The decoded text, without a BOM, and with the entities that hold markup replaced. All offsets are into
    /// it.
    #[inline]
    pub fn text(&self) -> &str {
        &self.text
    }

    #[inline]
    pub fn elements(&self) -> &[Element] {
        &self.tape.elements
    }

    /// The distinct names of elements, as written.
    #[inline]
    pub fn element_names(&self) -> &[Box<str>] {
        &self.element_names
    }

    /// The distinct names of attributes and namespace declarations, written or defaulted.
    pub fn attribute_names(&self) -> &[Box<str>] {
        &self.attribute_names
    }

    pub fn node_count(&self) -> usize {
        self.tape.elements.len() + self.tape.leaves + self.attribute_count
    }

    pub fn warnings(&self) -> &[Problem] {
        self.warning.as_slice()
    }

    pub fn is_fragment(&self) -> bool {
        self.is_fragment
    }

    /// What [`Source::parse_chunk`] needs.
    pub fn prolog(&self) -> &Arc<Prolog> {
        &self.prolog
    }

    pub fn lines(&self) -> Lines<'_> {
        Lines::new(&self.text, self.inlined.as_ref(), Position::START)
    }

    /// What lies between an element's tags. In an empty tag, the empty range at its end.
    #[inline]
    pub fn content(&self, element: u32) -> Range<usize> {
        let Element { content, end, .. } = self.tape.elements[element as usize];
        let after_start_tag = &self.text.as_bytes()[content as usize..end as usize];
        content as usize
            ..content as usize + after_start_tag.iter().rposition(|&byte| byte == b'<').unwrap_or(0)
    }

    /// The nodes in a stretch that has no element in it. With `top`, it lies outside a document's root
    /// element. A run of text, references and CDATA is one node, or none if its value is empty.
    #[inline]
    pub fn leaves(&self, range: Range<usize>, top: bool) -> Leaves<'_> {
        let outside = (top && !self.is_fragment).then_some(&self.no_nodes[..]);
        Leaves { dtd: self.dtd(), text: &self.text[..range.end], at: range.start, outside }
    }

    /// A text with its references expanded, CDATA sections opened and line ends normalised.
    #[inline]
    pub fn text_value(&self, span: Range<usize>) -> Cow<'_, str> {
        value::text(self.dtd(), &self.text[span])
    }

    pub fn comment_value(&self, span: Range<usize>) -> Cow<'_, str> {
        value::comment(&self.text[span])
    }

    /// The target and the data.
    pub fn instruction(&self, span: Range<usize>) -> (&str, Cow<'_, str>) {
        value::instruction(&self.text[span])
    }

    /// All the text inside an element.
    #[inline]
    pub fn string_value(&self, element: u32) -> Cow<'_, str> {
        let Element { next, has_asides, .. } = self.tape.elements[element as usize];
        let raw = &self.text[self.content(element)];
        if next == element + 1 && !has_asides {
            value::text(self.dtd(), raw)
        } else {
            value::content(self.dtd(), raw)
        }
    }

    /// The written attributes in their order, then the defaulted ones. Namespace declarations are included.
    #[inline]
    pub fn attributes(&self, element: u32) -> Attributes<'_> {
        let start = self.tape.elements[element as usize].start as usize;
        Attributes::new(self.dtd(), &self.text, start, self.name(element))
    }

    /// The normalised value, by the attribute's declared type too.
    #[inline]
    pub fn attribute_value<'a>(&'a self, element: u32, attribute: &Attribute<'a>) -> Cow<'a, str> {
        attribute.value(self.dtd(), self.name(element))
    }

    /// Does the internal subset declare this attribute as an ID?
    pub fn is_id(&self, element_name: &str, attribute_name: &str) -> bool {
        self.dtd().attribute_type(self.dtd().list_number(element_name), attribute_name) == AttributeType::Id
    }

    /// How a text leaf spells its value.
    pub fn text_units(&self, span: Range<usize>) -> Units<'_> {
        Units::new(self.dtd(), &self.text, span, Context::Text)
    }

    /// How the span between an attribute's quotes spells its value. The spaces that a declared type
    /// would collapse are all there.
    pub fn attribute_units(&self, value_span: Range<usize>) -> Units<'_> {
        Units::new(self.dtd(), &self.text, value_span, Context::Attribute)
    }

    /// Whether a new `&name;` in a text, or in an attribute value, would add no fault to this document.
    pub fn can_refer_to(&self, name: &str, in_attribute: bool) -> bool {
        match self.dtd().meaning(name) {
            Meaning::Declared(_, entity) if in_attribute => entity.expansion.not_in_value.is_none(),
            Meaning::Declared(_, entity) => entity.expansion.not_in_content.is_none(),
            Meaning::Html(_) | Meaning::Unknown => {
                self.dtd().tolerates_undeclared || self.kept.contains(name)
            }
        }
    }

    /// Whether `&name;` is read as in HTML, although a DTD that was not read may give it another meaning.
    pub fn assumes(&self, name: &str) -> bool {
        self.dtd().is_partial && matches!(self.dtd().meaning(name), Meaning::Html(_))
    }

    /// The part of a range that is written as the file has it: all but the pieces of entities that its ends
    /// cut.
    pub fn without_cut_entities(&self, range: Range<usize>) -> Range<usize> {
        self.inlined.as_ref().map_or(range.clone(), |inlined| inlined.uncut(range))
    }

    /// Does the internal subset give types or defaults to the attributes of this element?
    pub fn declares_attributes(&self, element_name: &str) -> bool {
        self.dtd().list_number(element_name).is_some()
    }

    /// The XML declaration and the DOCTYPE, in that order, as far as the text has them.
    pub fn prolog_parts(&self) -> &[Range<usize>] {
        &self.no_nodes
    }

    /// Whether some value holds an [unread](super::unread) reference.
    pub fn has_unread(&self) -> bool {
        !self.kept.is_empty()
    }

    /// Can the document's encoding hold this character?
    #[inline]
    pub fn can_encode(&self, c: char) -> bool {
        self.prolog.encoding.can_encode(c)
    }

    pub fn encoding(&self) -> &Encoding {
        &self.prolog.encoding
    }

    #[inline]
    fn dtd(&self) -> &Dtd {
        &self.prolog.dtd
    }

    #[inline]
    fn name(&self, element: u32) -> &str {
        &self.element_names[self.tape.elements[element as usize].name as usize]
    }
}

/// Checks the characters and the prolog.
fn prepare(text: &str, encoding: Encoding, form: Form, limits: &Limits) -> Result<Checker> {
    check_size(text)?;
    check_characters(text, 0)?;
    let references = References::new(limits, text.len());
    Ok(match form {
        Form::Document => Prolog::read(text, encoding, limits)?,
        Form::Fragment => Checker::new(Arc::default(), references, limits, true),
        Form::Chunk(prolog) => Checker::new(prolog, references, limits, false),
    })
}

/// The tape's offsets have 32 bits.
fn check_size(text: &str) -> Result<()> {
    if text.len() < u32::MAX as usize {
        return Ok(());
    }
    Err(Problem::error(Code::Limit, "a document of 4 GiB or more cannot be held as one tree")
        .hint("`omega query --stream` has no such limit"))
}

/// Only the size: a document is too long to print.
impl std::fmt::Debug for Source {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Source({} bytes)", self.text.len())
    }
}
