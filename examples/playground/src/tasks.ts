// All that calls Omega. It runs in a worker, and cuts each answer down to what a page can show at once.

import * as omega from "omega-xml";

import { type DiffRow, diffRows } from "./diff.js";
import { bytesOf } from "./encoding.js";
import type { Origin, View, Work } from "./work.js";

const LONGEST_OUTPUT = 1_000_000;
const MOST_ROWS = 1000;
const MOST_PROBLEMS = 50;
const LONGEST_CELL = 300;

export type Source = Pick<Work, "rules" | "files">;
export type Request = Source & Pick<Work, "params" | "view" | "query"> & { name: string; file: number };

export interface Match {
  path: string;
  text: string;
  /** Its place in the document. */
  range?: omega.Range;
}

export type Shown =
  | { view: "diff"; rows: DiffRow[]; isCut: boolean }
  | { view: "output" | "preview"; text: string; format: omega.Format; isCut: boolean }
  | { view: "steps"; steps: (omega.Step & { written?: omega.Rule })[]; isCut: boolean }
  | { view: "explain"; text: string }
  | { view: "query"; matches: Match[]; count: number };

export interface Problem extends omega.Diagnostic {
  /** Where its `range` and fixes lie. */
  source: "rules" | "query";
  /** The index of its place in the document. */
  at?: number;
}

export interface Outcome {
  problems: Problem[];
  shown?: Shown;
  /** Only after a run that succeeded. */
  summary?: { steps: number; changed: boolean; milliseconds: number; files: string[] };
}

let document = "";
let compiled: { key: string; program?: omega.Program; diagnostics: omega.Diagnostic[] } | undefined;

function compile({ rules, files }: Source): NonNullable<typeof compiled> {
  const key = JSON.stringify([rules, files]);
  if (compiled?.key !== key) {
    compiled?.program?.free();
    const [program, errors] = attempt(() => omega.compile(rules, { files, name: "rules.om" }));
    compiled = { key, program, diagnostics: program?.warnings ?? errors };
  }
  return compiled;
}

function attempt<Value>(work: () => Value): [Value | undefined, omega.Diagnostic[]] {
  try {
    return [work(), []];
  } catch (error) {
    if (error instanceof omega.OmegaError) return [undefined, error.diagnostics];
    throw error;
  }
}

/** The indexes in the document of places that Omega counts in lines and code points, found in one pass. */
function indexes(places: (omega.Location | undefined)[]): Map<omega.Location | undefined, number> {
  const sorted = places
    .filter((place) => place !== undefined)
    .sort((a, b) => a.line - b.line || a.column - b.column);
  const found = new Map<omega.Location | undefined, number>();
  let [index, line, column] = [0, 1, 1];
  for (const place of sorted) {
    for (; line < place.line; line++, column = 1)
      index = document.indexOf("\n", index) + 1 || document.length;
    for (; column < place.column; column++) index += (document.codePointAt(index) ?? 0) > 0xffff ? 2 : 1;
    found.set(place, Math.min(index, document.length));
  }
  return found;
}

function problems(diagnostics: omega.Diagnostic[], source: Problem["source"], name = ""): Problem[] {
  const shown = diagnostics.slice(0, MOST_PROBLEMS);
  const places = indexes(shown.map((it) => (it.document?.file === name ? it.document : undefined)));
  return shown.map((it) => ({
    ...it,
    message: brief(it.message, 2000),
    source,
    at: places.get(it.document),
  }));
}

function brief(text: string, most = LONGEST_CELL): string {
  return text.length > most ? `${text.slice(0, most)}…` : text;
}

function show(
  view: Exclude<View, "query">,
  program: omega.Program,
  result: omega.Result<string>,
  file: number,
): Shown {
  switch (view) {
    case "diff":
      return { view, ...diffRows(result.diff ?? "", MOST_ROWS) };
    case "steps": {
      const steps = result.trace.slice(0, MOST_ROWS).map((step) => {
        const edits = step.edits.slice(0, 20).map((edit) => brief(edit));
        return { ...step, edits, written: program.rules[step.rule] };
      });
      return { view, steps, isCut: result.trace.length > MOST_ROWS };
    }
    case "explain":
      return { view, text: program.explain() };
    default: {
      const { output, format } = result.files[file - 1] ?? result;
      return { view, text: output.slice(0, LONGEST_OUTPUT), format, isCut: output.length > LONGEST_OUTPUT };
    }
  }
}

function query({ query, name, files }: Request): Outcome {
  if (!query.trim()) return { problems: [] };
  const [answer, errors] = attempt(() => omega.query(query, document, { name, files, maxItems: MOST_ROWS }));
  if (!answer) return { problems: problems(errors, "query", name) };
  const places = indexes(
    answer.items.flatMap((item) => (typeof item === "object" ? [item.location, item.end] : [])),
  );
  const matches = answer.items.map((item): Match => {
    if (typeof item !== "object")
      return { path: typeof item, text: brief(answer.count > 1 ? String(item) : answer.string) };
    const [from, to] = [places.get(item.location), places.get(item.end)];
    const range = from === undefined || to === undefined ? undefined : { from, to };
    return { path: brief(item.path), text: brief(item.markup), range };
  });
  return {
    problems: problems(answer.warnings, "query", name),
    shown: { view: "query", matches, count: answer.count },
  };
}

export const tasks = {
  setDocument(text: string): void {
    document = text;
  },

  check(source: Source): { problems: Problem[]; parameters: omega.Parameter[] } {
    const parameters = omega.parameters(source.rules, { files: source.files });
    return { problems: problems(compile(source).diagnostics, "rules"), parameters };
  },

  run(request: Request): Outcome {
    const { view, params, name } = request;
    if (view === "query") return query(request);
    const { program } = compile(request);
    if (!program) return { problems: [] };
    const start = performance.now();
    const options = { params, name, diff: view === "diff", trace: view === "steps" };
    const [result, errors] = attempt(() => program.run(document, options));
    const milliseconds = performance.now() - start;
    if (!result) {
      const shown = view === "explain" ? { view, text: program.explain() } : undefined;
      return { problems: problems(errors, "rules", name), shown };
    }
    const steps = result.counts.reduce((sum, count) => sum + count.fired, 0);
    return {
      problems: problems(result.warnings, "rules", name),
      shown: show(view, program, result, request.file),
      summary: { steps, changed: result.changed, milliseconds, files: result.files.map((file) => file.path) },
    };
  },

  /** The result as the command would write it. This run is on bytes, where the one that is shown is on text. */
  download(request: Request, origin: Origin | undefined): { name: string; bytes: Uint8Array<ArrayBuffer> } {
    const { program } = compile(request);
    if (!program) throw new Error("The rules have an error.");
    const { bytes, encoding } = bytesOf(document, origin);
    const result = program.run(bytes, { params: request.params, name: request.name, encoding });
    const further = result.files[request.file - 1];
    if (further) return { name: further.path, bytes: further.output };
    const extension = { xml: "$&", html: ".html", text: ".txt" }[result.format];
    return { name: request.name.replace(/\.[^.]*$|$/, extension), bytes: result.output };
  },

  decode(
    bytes: Uint8Array,
    encoding?: string,
  ): { text?: string; encoding?: string; error?: omega.Diagnostic } {
    const [decoded, [error]] = attempt(() => omega.decode(bytes, encoding));
    return { ...decoded, error };
  },

  hover: ({ rules, files }: Source, index: number): omega.Hover | undefined =>
    omega.hover(rules, index, { files }),
  complete: ({ rules, files }: Source, index: number): omega.Completions =>
    omega.complete(rules, index, { files }),
};
