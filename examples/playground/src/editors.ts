// The CodeMirror editors: for the rules, for the document, and for reading the output.

import { autocompletion, type CompletionSource } from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { xmlLanguage } from "@codemirror/lang-xml";
import { bracketMatching, HighlightStyle, syntaxHighlighting } from "@codemirror/language";
import { lintKeymap } from "@codemirror/lint";
import { searchKeymap } from "@codemirror/search";
import { EditorState, type Extension, StateEffect, StateField } from "@codemirror/state";
import {
  Decoration,
  type DecorationSet,
  EditorView,
  hoverTooltip,
  keymap,
  lineNumbers,
  placeholder,
} from "@codemirror/view";
import { tags } from "@lezer/highlight";
import type { Completions, Help, Hover, Range } from "omega-xml";

import { element, prose } from "./dom.js";
import { omegaLanguage } from "./language.js";

const colours = HighlightStyle.define([
  { tag: tags.comment, class: "t-comment" },
  { tag: [tags.keyword, tags.controlOperator], class: "t-keyword" },
  { tag: [tags.string, tags.attributeValue], class: "t-string" },
  { tag: [tags.tagName, tags.angleBracket], class: "t-tag" },
  { tag: tags.attributeName, class: "t-attribute" },
  { tag: tags.variableName, class: "t-variable" },
  { tag: [tags.function(tags.variableName), tags.labelName], class: "t-function" },
  { tag: [tags.number, tags.escape, tags.character], class: "t-number" },
  { tag: [tags.punctuation, tags.meta, tags.processingInstruction], class: "t-quiet" },
]);

function common(label: string): Extension {
  return [
    lineNumbers(),
    syntaxHighlighting(colours),
    keymap.of([...defaultKeymap, ...historyKeymap, ...searchKeymap, ...lintKeymap]),
    EditorView.contentAttributes.of({ "aria-label": label }),
  ];
}

/** An editor whose text can be read cheaply, and replaced without counting as the user's edit. */
export class Editor {
  readonly view: EditorView;
  readonly #extensions: Extension;
  #text: string | undefined;

  constructor(parent: Element, extensions: Extension, onEdit: () => void) {
    const listener = EditorView.updateListener.of(({ docChanged }) => {
      if (!docChanged) return;
      this.#text = undefined;
      onEdit();
    });
    this.#extensions = [extensions, history(), listener];
    this.view = new EditorView({ parent, extensions: this.#extensions });
  }

  get text(): string {
    return (this.#text ??= this.view.state.doc.toString());
  }

  set text(doc: string) {
    this.view.setState(EditorState.create({ doc, extensions: this.#extensions }));
    this.#text = undefined;
  }

  /** The text may have become shorter since a range was worked out. */
  within({ from, to }: Range): Range {
    const { length } = this.view.state.doc;
    return { from: Math.min(from, length), to: Math.min(to, length) };
  }

  select(range: Range): void {
    const { from, to } = this.within(range);
    this.view.dispatch({
      selection: { anchor: from, head: to },
      effects: EditorView.scrollIntoView(from, { y: "center" }),
    });
    this.view.focus();
  }

  selectLine(number: number): void {
    const { doc } = this.view.state;
    this.select(doc.line(Math.max(1, Math.min(number, doc.lines))));
  }
}

export interface Assistant {
  hover(index: number): Promise<Hover | undefined>;
  complete(index: number): Promise<Completions>;
}

function help({ code, meaning }: Help): HTMLElement {
  return element(
    "div",
    "help",
    element("pre", "", code),
    meaning !== "" && element("p", "", ...prose(meaning)),
  );
}

export function rulesExtensions(assistant: Assistant): Extension {
  const complete: CompletionSource = async (context) => {
    // Most words in rules are the names of elements, so the list opens by itself only where none can stand.
    if (!context.explicit && !context.matchBefore(/\$[\w.-]*|import +["'][^"']*/)) return null;
    const { range, words } = await assistant.complete(context.pos);
    const options = words.map((word) => ({ label: word.text, detail: word.kind, info: () => help(word) }));
    return { from: range.from, options, validFor: /^[\w.-]*$/ };
  };
  return [
    common("Rules"),
    omegaLanguage,
    bracketMatching(),
    EditorView.lineWrapping,
    placeholder("b[?x] -> strong[?x]"),
    autocompletion({ override: [complete], icons: false }),
    hoverTooltip(async (_, index) => {
      const hover = await assistant.hover(index);
      return hover
        ? { pos: hover.range.from, end: hover.range.to, create: () => ({ dom: help(hover) }) }
        : null;
    }),
  ];
}

export const setMatches = StateEffect.define<Range[]>();

const matches = StateField.define<DecorationSet>({
  create: () => Decoration.none,
  update(marks, transaction) {
    const ranges = transaction.effects.find((effect) => effect.is(setMatches))?.value;
    const mark = Decoration.mark({ class: "match" });
    const marked = ranges?.filter(({ from, to }) => from < to).map(({ from, to }) => mark.range(from, to));
    return marked ? Decoration.set(marked, true) : marks.map(transaction.changes);
  },
  provide: (field) => EditorView.decorations.from(field),
});

export const documentExtensions: Extension = [
  common("Document"),
  xmlLanguage,
  matches,
  placeholder("Paste XML here, or drop a file."),
];

const outputView = new EditorView();

/** There is one such editor. It keeps its place in the text from one result to the next. */
export function outputEditor(text: string, isMarkup: boolean): HTMLElement {
  const { state } = outputView;
  if (state.readOnly && xmlLanguage.isActiveAt(state, 0) === isMarkup) {
    outputView.dispatch({ changes: { from: 0, to: state.doc.length, insert: text } });
  } else {
    const extensions = [
      common("Output"),
      EditorState.readOnly.of(true),
      EditorView.lineWrapping,
      isMarkup ? xmlLanguage : [],
    ];
    outputView.setState(EditorState.create({ doc: text, extensions }));
  }
  return outputView.dom;
}
