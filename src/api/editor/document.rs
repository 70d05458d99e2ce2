//! A document as an editor holds it: text that came from bytes and goes back to them, with nodes to mark.

use crate::api::diagnostic::Setting;
use crate::api::{Document, Location, Node, Options, Result};
use crate::document::read::{Decoder, Encoding, detect};

/// The text of a document that need not be well-formed, and the way back to its encoding.
///
/// ```
/// let file = omega::editor::DecodedText::new(b"\xFF\xFE<\0a\0", None)?;
/// assert_eq!(file.text(), "<a");
/// assert_eq!(file.encode("<b")?, b"\xFF\xFE<\0b\0");
/// # Ok::<(), omega::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct DecodedText {
    text: String,
    encoding: Encoding,
    has_bom: bool,
}

impl DecodedText {
    /// Decodes bytes as a run would. `encoding` is as in [`Options::encoding`](crate::Options::encoding).
    pub fn new(bytes: &[u8], encoding: Option<&str>) -> Result<DecodedText> {
        let detected = detect(bytes, encoding).map_err(|problem| Setting::default().fail(problem))?;
        let mut text = String::new();
        let decoded = Decoder::new(detected.encoding.clone()).decode(&bytes[detected.bom..], &mut text, true);
        if let Err(problem) = decoded {
            // The reader stops at the same byte, and knows its line.
            let options = encoding.into_iter().fold(Options::new(), Options::encoding);
            return Err(Document::parse_with(bytes, &options)
                .err()
                .unwrap_or_else(|| Setting::default().fail(problem)));
        }
        Ok(DecodedText { text, encoding: detected.encoding, has_bom: detected.bom > 0 })
    }

    /// Without the byte order mark.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The name of the encoding.
    pub fn encoding(&self) -> &str {
        self.encoding.name()
    }

    /// Another text in the same encoding, after a byte order mark if the bytes had one.
    pub fn encode(&self, text: &str) -> Result<Vec<u8>> {
        let mut bytes = if self.has_bom { self.encoding.bom() } else { Vec::new() };
        self.encoding.encode(text, &mut bytes).map_err(|problem| Setting::default().fail(problem))?;
        Ok(bytes)
    }
}

impl Node<'_> {
    /// The place just after it, if it has a [`location`](Node::location).
    pub fn end(&self) -> Option<Location> {
        let (line, column) = self.view.with_dependent(|_, opened| {
            let end = opened.tree.origin(self.handle)?.span.end;
            Some(opened.lines.borrow_mut().line_and_column(end))
        })?;
        Some(Location { line, column, ..self.location()? })
    }
}
