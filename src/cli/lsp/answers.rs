//! Hover, completion, definitions and the outline, in the protocol's terms.

use lsp_types::{
    CompletionItem, CompletionItemKind, CompletionParams, DocumentSymbol, DocumentSymbolParams,
    Documentation, GotoDefinitionParams, Hover, HoverContents, HoverParams, Location, MarkupContent,
    MarkupKind, SymbolKind, TextDocumentPositionParams, TextEdit,
};

use super::positions::Positions;
use super::workspace::Workspace;
use crate::editor::{Completion, Draft, Heading, HeadingKind, WordKind};

pub fn hover(workspace: &Workspace, params: HoverParams) -> Option<Hover> {
    let (draft, positions, offset) = locate(workspace, &params.text_document_position_params)?;
    let hover = draft.hover(offset)?;
    // The fence must be longer than any run of backticks in a template.
    let fence = "`".repeat(hover.code.split(|c| c != '`').map(str::len).max().unwrap_or(0).max(2) + 1);
    let contents = markdown(format!("{fence}omega\n{}\n{fence}\n\n{}", hover.code, hover.meaning));
    Some(Hover { contents: HoverContents::Markup(contents), range: Some(positions.range(hover.range)) })
}

pub fn completion(workspace: &Workspace, params: CompletionParams) -> Option<Vec<CompletionItem>> {
    let (draft, positions, offset) = locate(workspace, &params.text_document_position)?;
    let mut completions = draft.completions(offset);
    // These characters open the list for a module or after an axis, but are mostly typed for something else.
    match params.context.and_then(|context| context.trigger_character).as_deref() {
        Some("/" | "\"") => completions.words.retain(|word| word.kind == WordKind::Module),
        Some(":") if completions.words.iter().any(|word| word.kind == WordKind::Axis) => {
            completions.words.clear()
        }
        _ => {}
    }
    let range = positions.range(completions.range);
    let item = |word: Completion| CompletionItem {
        kind: Some(match word.kind {
            WordKind::Function => CompletionItemKind::FUNCTION,
            WordKind::Axis => CompletionItemKind::OPERATOR,
            WordKind::Variable => CompletionItemKind::VARIABLE,
            WordKind::Keyword => CompletionItemKind::KEYWORD,
            WordKind::Module => CompletionItemKind::MODULE,
            WordKind::Mode => CompletionItemKind::ENUM_MEMBER,
        }),
        detail: word.code.lines().next().map(String::from),
        documentation: Some(Documentation::MarkupContent(markdown(word.meaning))),
        text_edit: Some(TextEdit::new(range, word.text.clone()).into()),
        label: word.text,
        ..Default::default()
    };
    Some(completions.words.into_iter().map(item).collect())
}

pub fn definition(workspace: &Workspace, params: GotoDefinitionParams) -> Option<Location> {
    let (draft, _, offset) = locate(workspace, &params.text_document_position_params)?;
    let found = draft.definition(offset)?;
    Some(Location::new(
        workspace.uri(found.file, found.is_standard)?,
        Positions::of(found.text).range(found.range),
    ))
}

pub fn outline(workspace: &Workspace, params: DocumentSymbolParams) -> Option<Vec<DocumentSymbol>> {
    let file = workspace.get(&params.text_document.uri)?;
    Some(symbols(workspace.draft(file).outline(), &Positions::of(&file.text)))
}

fn symbols(headings: Vec<Heading>, positions: &Positions) -> Vec<DocumentSymbol> {
    #[expect(deprecated, reason = "the type has no default that would fill the old field")]
    let symbol = |heading: Heading| DocumentSymbol {
        name: heading.title,
        kind: match heading.kind {
            HeadingKind::Phase => SymbolKind::NAMESPACE,
            HeadingKind::Rule => SymbolKind::METHOD,
            HeadingKind::Function => SymbolKind::FUNCTION,
            HeadingKind::Variable => SymbolKind::CONSTANT,
        },
        range: positions.range(heading.range),
        selection_range: positions.range(heading.title_range),
        children: Some(symbols(heading.children, positions)),
        detail: None,
        tags: None,
        deprecated: None,
    };
    headings.into_iter().map(symbol).collect()
}

fn locate<'w>(
    workspace: &'w Workspace,
    at: &TextDocumentPositionParams,
) -> Option<(Draft, Positions<'w>, usize)> {
    let file = workspace.get(&at.text_document.uri)?;
    let positions = Positions::of(&file.text);
    let offset = positions.offset(at.position);
    Some((workspace.draft(file), positions, offset))
}

fn markdown(value: String) -> MarkupContent {
    MarkupContent { kind: MarkupKind::Markdown, value }
}
