// Errors and warnings: underlined in the editors, and listed with their hints and fixes.

import { type Diagnostic, setDiagnostics } from "@codemirror/lint";
import type { Fix, Range } from "omega-xml";

import { button, byId, element, prose } from "./dom.js";
import type { Editor } from "./editors.js";
import type { Problem } from "./tasks.js";

export interface Inputs {
  rules: Editor;
  document: Editor;
  query: HTMLInputElement;
}

export function showProblems(problems: Problem[], inputs: Inputs): void {
  const { rules, document, query } = inputs;
  const checked = { rules: rules.text, query: query.value };

  const apply = (source: Problem["source"], { from, to }: Range, insert: string): void => {
    // A fix for an older text would land in the wrong place.
    if (source === "rules" && rules.text === checked.rules) {
      rules.view.dispatch({ changes: { from, to, insert }, selection: { anchor: from + insert.length } });
      rules.view.focus();
    } else if (source === "query" && query.value === checked.query) {
      query.setRangeText(insert, from, to);
      query.dispatchEvent(new Event("input"));
      query.focus();
    }
  };
  const fixButton = ({ source }: Problem, { range, text }: Fix): HTMLElement | undefined =>
    range &&
    button(
      "fix",
      () => apply(source, range, text),
      text ? "Apply " : "Remove it",
      text !== "" && element("code", "", text),
    );
  const body = (problem: Problem): HTMLElement =>
    element(
      "div",
      "problem",
      element("p", "message", ...prose(problem.message)),
      problem.hint !== undefined && element("p", "hint", ...prose(problem.hint)),
      element("div", "fixes", ...problem.fixes.map((fix) => fixButton(problem, fix))),
    );

  const inRules = ({ source, range }: Problem): Range | undefined => (source === "rules" ? range : undefined);
  const inDocument = ({ at }: Problem): Range | undefined => {
    if (at === undefined) return undefined;
    // Omega tells where it starts. The tag's name, or the word there, is what gets the line.
    const ahead = document.view.state.sliceDoc(at, at + 80);
    return { from: at, to: at + (/^.[^\s<>]*/u.exec(ahead)?.[0].length ?? 0) };
  };
  for (const [editor, locate] of [
    [rules, inRules],
    [document, inDocument],
  ] as const) {
    const marks = problems.flatMap((problem): Diagnostic[] => {
      const { severity, message } = problem;
      const range = locate(problem);
      return range
        ? [{ ...editor.within(range), severity, message, renderMessage: () => body(problem) }]
        : [];
    });
    editor.view.dispatch(setDiagnostics(editor.view.state, marks));
  }

  const row = (problem: Problem): HTMLElement => {
    const [own, inside] = [inRules(problem), inDocument(problem)];
    const elsewhere = inside || problem.range ? undefined : (problem.document ?? problem.rule);
    const places = element(
      "div",
      "places",
      own && button("link", () => rules.select(own), `rules, line ${problem.rule?.line}`),
      inside && button("link", () => document.select(inside), `document, line ${problem.document?.line}`),
      elsewhere && element("span", "quiet", `${elsewhere.file}, line ${elsewhere.line}`),
    );
    const badge = element("span", "badge", `${problem.severity}: ${problem.code}`);
    return element("li", problem.severity, badge, body(problem), places);
  };
  byId("problems", HTMLElement).replaceChildren(...problems.map(row));
}
