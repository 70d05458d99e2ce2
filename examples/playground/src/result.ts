// The views of a result.

import type { DiffRow } from "./diff.js";
import { button, element, plural, prose } from "./dom.js";
import { type Editor, outputEditor } from "./editors.js";
import { preview } from "./preview.js";
import type { Shown } from "./tasks.js";

export function remark(text: string): HTMLElement {
  return element("p", "remark", ...prose(text));
}

export function render(shown: Shown, rules: Editor, document: Editor): HTMLElement[] {
  const cut = (isCut: boolean): HTMLElement[] =>
    isCut ? [remark("This is only the start. The download has the whole result.")] : [];
  switch (shown.view) {
    case "diff":
      if (!shown.rows.length) return [remark("No change: the result is the document, byte for byte.")];
      return [element("div", "diff", ...shown.rows.map(diffRow)), ...cut(shown.isCut)];
    case "output":
      return [outputEditor(shown.text, shown.format !== "text"), ...cut(shown.isCut)];
    case "preview":
      return shown.isCut
        ? [remark("The result is too large for a preview.")]
        : [preview(shown.text, shown.format)];
    case "explain":
      return [shown.text ? element("pre", "explain", shown.text) : remark("There are no rules to explain.")];
    case "steps": {
      if (!shown.steps.length) return [remark("No rule made a step.")];
      const rows = shown.steps.map(({ written, line, edits }) => {
        const rule = element("code", "", written?.label ?? written?.text.replace(/\s+/g, " ") ?? "");
        const at = written?.location;
        return element(
          "li",
          "",
          button("link", () => document.selectLine(line), `line ${line}`),
          at?.file === "rules.om"
            ? button("link rule", () => rules.selectLine(at.line), rule)
            : element("span", "rule", rule),
          element("pre", "quiet", edits.join("\n")),
        );
      });
      return [element("ol", "rows steps", ...rows), ...(shown.isCut ? [remark("More steps followed.")] : [])];
    }
    case "query": {
      if (!shown.count) return [remark("Nothing is selected.")];
      const rows = shown.matches.map(({ path, text, range }) => {
        const place = range
          ? button("link", () => document.select(range), path)
          : element("span", "quiet", path);
        return element("li", "", place, element("pre", "", text));
      });
      const more = shown.count - rows.length;
      return [
        element("ol", "rows matches", ...rows),
        ...(more ? [remark(`And ${plural(more, "more", "more")}.`)] : []),
      ];
    }
  }
}

function diffRow({ kind, before, after, parts: [head, change, tail] }: DiffRow): HTMLElement {
  const sign = { kept: "", removed: "−", added: "+", gap: "⋯" }[kind];
  return element(
    "div",
    kind,
    element("span", "number", String(before ?? "")),
    element("span", "number", String(after ?? "")),
    element("span", "sign", sign),
    element("span", "text", head, change !== "" && element("mark", "", change), tail),
  );
}
