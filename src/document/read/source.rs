//! A checked document: its text, and the index from which nodes are read on demand.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use super::attributes::{Attribute, Attributes};
use super::check::{Checker, References};
use super::declaration::Declaration;
use super::dtd::{AttributeType, Dtd, EntityKind, Meaning};
use super::encoding::{self, Decoded, Detected, Encoding, Oddity, Shift};
use super::inline::{self, Inlined};
use super::leaves::Leaves;
use super::merged::Merged;
use super::output::Piece;
use super::place::{Lines, Position};
use super::prolog::Prolog;
use super::reference::Reference;
use super::refusal::check_characters;
use super::scan::{Tape, scan};
use super::tape::{Element, NO_PARENT};
use super::tolerated::{Fault, Faults};
use super::unread;
use super::value::{self, Context, Units};
use crate::diagnostic::{Code, Problem, Remedy, Result, Severity};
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
    has_unread: bool,
    assumes_html: bool,
    is_fragment: bool,
    /// It was given as a string, so it is written as one, whatever it declares.
    is_text: bool,
    pub(super) faults: Faults,
    pub(super) merged: Option<Merged>,
    pub(super) shifts: Vec<Shift>,
    pub(super) has_bom: bool,
    pub(super) inlined: Option<Inlined>,
    pub(super) oddities: Vec<Oddity>,
}

enum Form {
    /// A whole document, and the number of threads that scan it.
    Document(usize),
    Fragment,
    Chunk(Arc<Prolog>),
}

impl Source {
    /// Reads a document from the bytes of its file. UTF-8 is not copied.
    pub fn parse(bytes: Vec<u8>, limits: &Limits) -> Result<Source> {
        Source::parse_on_threads(bytes, limits, 1)
    }

    /// Like [`Source::parse`], with the same result. A thread pays for every two megabytes or so.
    pub fn parse_on_threads(bytes: Vec<u8>, limits: &Limits, threads: usize) -> Result<Source> {
        Source::read(
            encoding::decode_document(bytes, limits.reading.encoding.as_deref())?,
            Form::Document(threads),
            limits,
        )
    }

    /// Reads a document that is already decoded. The encoding that it declares is ignored.
    pub fn parse_text(text: String, limits: &Limits) -> Result<Source> {
        Ok(Source { is_text: true, ..Source::read(Decoded::from_text(text), Form::Document(1), limits)? })
    }

    /// Reads what could be the content of an element, perhaps after an XML declaration. Its prefixes and
    /// entities need not be declared, since the place that it is copied to may declare them.
    pub fn fragment(text: String, limits: &Limits) -> Result<Source> {
        let mut text = unread::printed(Decoded::from_text(text).text).into_owned();
        let declaration = Declaration::read(&text).map_err(|problem| Lines::of(&text).locate(problem))?.span;
        if !declaration.is_empty() {
            text = [text[..declaration.start].trim_ascii(), text[declaration.end..].trim_ascii()].concat();
        }
        let source = Source::read(Decoded { text, ..Decoded::default() }, Form::Fragment, limits)?;
        let mut faults = source.faults.kinds.iter().zip(source.warnings());
        match faults.find(|(fault, _)| !matches!(fault, Fault::UndeclaredPrefix | Fault::UndeclaredEntity)) {
            Some((_, warning)) => {
                let mut refusal = warning.clone();
                (refusal.code, refusal.severity, refusal.hint) = (Code::IllFormed, Severity::Error, None);
                Err(refusal)
            }
            None => Ok(source),
        }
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

    /// Like [`Source::parse_chunk`], for text that is decoded already.
    pub fn parse_chunk_text(text: String, prolog: &Arc<Prolog>, limits: &Limits) -> Result<Source> {
        Source::read(Decoded { text, ..Decoded::default() }, Form::Chunk(Arc::clone(prolog)), limits)
    }

    fn read(decoded: Decoded, form: Form, limits: &Limits) -> Result<Source> {
        let Decoded { text, detected, oddities, shifts } = decoded;
        let threads = if let Form::Document(threads) = form { threads } else { 1 };
        let is_fragment = matches!(form, Form::Fragment);
        let mut checker =
            prepare(&text, &detected, form, limits).map_err(|problem| Lines::of(&text).locate(problem))?;
        let no_nodes = checker.checked.iter().rev().cloned().collect();
        let (text, inlined) = inline::whole(text, &mut checker)?;
        check_size(&text)?;
        let lines = || Lines::new(&text, inlined.as_ref(), Position::START);
        let tape = scan(&mut checker, &text, threads, lines())?;
        let (element_names, attribute_names) = checker.take_names();
        checker.references.faults.locate(|warning| lines().locate(warning));
        Ok(Source {
            faults: checker.references.faults,
            has_unread: checker.references.has_unread,
            assumes_html: checker.references.assumes_html,
            is_text: false,
            merged: None,
            shifts,
            attribute_count: checker.attribute_count,
            prolog: checker.prolog,
            text,
            tape,
            element_names,
            attribute_names,
            no_nodes,
            is_fragment,
            has_bom: detected.bom > 0,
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
        &self.faults.warnings
    }

    /// What the reader tolerated.
    pub fn faults(&self) -> &Faults {
        &self.faults
    }

    /// How many root elements a result may have: as many as were read, unless they came from several files.
    pub fn most_roots(&self) -> usize {
        match self.faults.has(Fault::SeveralRoots) && self.merged.is_none() {
            true => self.elements().iter().filter(|element| element.parent == NO_PARENT).count(),
            false => 1,
        }
    }

    /// Whether the document uses this prefix somewhere without declaring it, so that a result may too.
    pub fn lacks_prefix(&self, prefix: &str) -> bool {
        self.faults.prefixes.contains(prefix)
    }

    /// Whether a reference to this control character would add no fault to the document.
    pub fn allows_control(&self, c: char) -> bool {
        ('\u{1}'..' ').contains(&c)
            && (self.prolog.is_version_1_1 || self.faults.controls >> u32::from(c) & 1 == 1)
    }

    pub fn is_text(&self) -> bool {
        self.is_text
    }

    /// Whether a range of the text has the same bytes in the file.
    #[inline]
    pub fn is_as_in_file(&self) -> bool {
        self.inlined.is_none() && self.encoding().is_utf8()
    }

    pub fn has_bom(&self) -> bool {
        self.has_bom
    }

    /// The text as the file has it, with the references to entities that hold markup.
    pub fn file_text(&self) -> &str {
        self.inlined.as_ref().map_or(&self.text, |inlined| &inlined.file)
    }

    /// Appends what a piece spells, with the references to entities that hold markup.
    pub fn spell(&self, piece: Piece, text: &mut String) {
        match piece {
            Piece::Source(range) => {
                let whole = self.without_cut_entities(range.clone());
                let middle = &self.file_text()[self.file_range(whole.clone())];
                text.extend([&self.text[range.start..whole.start], middle, &self.text[whole.end..range.end]]);
            }
            Piece::New(new) => text.push_str(new),
            Piece::File(bytes) => text.push_str(&String::from_utf8_lossy(bytes)),
        }
    }

    /// Where a range of the text, which cuts no such entity, is in [`Source::file_text`].
    pub fn file_range(&self, range: Range<usize>) -> Range<usize> {
        let in_file = |offset| self.inlined.as_ref().map_or(offset, |inlined| inlined.file_offset(offset));
        in_file(range.start)..in_file(range.end)
    }

    pub fn is_fragment(&self) -> bool {
        self.is_fragment
    }

    /// The encoding and the DOCTYPE, with which [`Source::parse_chunk`] reads further parts of the document.
    pub fn prolog(&self) -> &Arc<Prolog> {
        &self.prolog
    }

    pub fn lines(&self) -> Lines<'_> {
        match &self.merged {
            Some(merged) => Lines::of_merged(merged),
            None => Lines::new(&self.text, self.inlined.as_ref(), Position::START),
        }
    }

    /// What lies between an element's tags. In an empty tag, the empty range at its end.
    #[inline]
    pub fn content(&self, element: u32) -> Range<usize> {
        let Element { content, end, .. } = self.tape.elements[element as usize];
        let (start, after_start_tag) =
            (content as usize, &self.text.as_bytes()[content as usize..end as usize]);
        // An end tag seldom has blanks.
        let tight = after_start_tag.len().wrapping_sub(self.name(element).len() + "</>".len());
        match after_start_tag.get(tight) {
            Some(b'<') => start..start + tight,
            _ => start..start + after_start_tag.iter().rposition(|&byte| byte == b'<').unwrap_or(0),
        }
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

    /// The value of the attribute with this name as written.
    #[inline]
    pub fn value_of_attribute(&self, element: u32, name: &str) -> Option<Cow<'_, str>> {
        // Names are short, and most differ at once, so a call to compare them would cost more than this loop.
        let is_named =
            |own: &str| own.len() == name.len() && own.bytes().zip(name.bytes()).all(|(a, b)| a == b);
        let mut attributes =
            self.tape.elements[element as usize].has_attributes.then(|| self.attributes(element))?;
        Some(self.attribute_value(element, &attributes.find(|attribute| is_named(attribute.name))?))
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

    /// How the markup of a text or an attribute spells its value.
    pub fn units(&self, span: Range<usize>, is_attribute: bool) -> Units<'_> {
        match self.text[span.clone()].find(['"', '\'']).filter(|_| is_attribute) {
            Some(quote) => self.attribute_units(span.start + quote + 1..span.end - 1),
            None => self.text_units(span),
        }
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
            Meaning::Html(_) => self.dtd().tolerates_undeclared,
            Meaning::Unknown => self.dtd().tolerates_undeclared || self.faults.entities.contains(name),
        }
    }

    /// The value of `&name;` in this document, if it is known and holds no markup.
    pub fn entity_value<'a>(&'a self, name: &'a str) -> Option<Cow<'a, str>> {
        let is_known = match self.dtd().meaning(name) {
            Meaning::Declared(_, entity) => {
                // A document is only checked for the entities that it uses, so this one may be of any size.
                const LONGEST: usize = 1 << 20;
                let expansion = &entity.expansion;
                entity.kind == EntityKind::Internal
                    && expansion.not_in_content.is_none()
                    && expansion.size < LONGEST
            }
            Meaning::Html(_) => true,
            Meaning::Unknown => false,
        };
        is_known.then(|| value::expand(self.dtd(), Reference::Entity(name), Context::Text))
    }

    /// Whether [`Source::assumes`] holds for some reference of the document.
    #[inline]
    pub fn assumes_any(&self) -> bool {
        self.assumes_html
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

    /// Does the DOCTYPE declare entities or attributes?
    pub fn has_subset(&self) -> bool {
        !self.dtd().entities.is_empty() || !self.dtd().attribute_lists.is_empty()
    }

    /// The XML declaration and the DOCTYPE, in that order, as far as the text has them.
    pub fn prolog_parts(&self) -> &[Range<usize>] {
        &self.no_nodes
    }

    /// The span of the XML declaration.
    pub fn declaration(&self) -> Option<Range<usize>> {
        self.no_nodes.iter().find(|part| self.text[part.start..].starts_with("<?")).cloned()
    }

    /// The span of the DOCTYPE.
    pub fn doctype(&self) -> Option<Range<usize>> {
        self.no_nodes.iter().find(|part| self.text[part.start..].starts_with("<!")).cloned()
    }

    /// Whether some value holds an [unread](super::unread) reference.
    pub fn has_unread(&self) -> bool {
        self.has_unread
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
fn prepare(text: &str, detected: &Detected, form: Form, limits: &Limits) -> Result<Checker> {
    check_size(text)?;
    check_characters(text, 0)?;
    let references = References::new(limits, text.len());
    Ok(match form {
        Form::Document(_) => Prolog::read(text, detected, limits)?,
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
        .hint("a query that is answered in one pass has no such limit")
        .remedy(Remedy::Stream))
}

/// It prints only the size, since a document is too long.
impl std::fmt::Debug for Source {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Source({} bytes)", self.text.len())
    }
}
