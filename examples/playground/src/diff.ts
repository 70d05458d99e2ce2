// From a unified diff to numbered rows, with the part of each line that changed.

/** How much of a long line is kept on each side of its change, and of the change. */
const REACH = 400;

export interface DiffRow {
  kind: "kept" | "removed" | "added" | "gap";
  /** Its line in the document, and in the result. */
  before?: number;
  after?: number;
  /** The text before the change, the change, and the text after it. */
  parts: [string, string, string];
}

export function diffRows(diff: string, most: number): { rows: DiffRow[]; isCut: boolean } {
  const lines = diff.split("\n", most + 3).slice(2);
  const rows: DiffRow[] = [];
  let [before, after] = [0, 0];
  for (const line of lines.slice(0, most)) {
    const parts: DiffRow["parts"] = [line.slice(1), "", ""];
    const header = /^@@ -(\d+)\S* \+(\d+)/.exec(line);
    if (header) {
      [before, after] = [Number(header[1]), Number(header[2])];
      if (before > 1) rows.push({ kind: "gap", parts: ["", "", ""] });
    } else if (line.startsWith(" ")) rows.push({ kind: "kept", before: before++, after: after++, parts });
    else if (line.startsWith("-")) rows.push({ kind: "removed", before: before++, parts });
    else if (line.startsWith("+")) rows.push({ kind: "added", after: after++, parts });
  }
  markChanges(rows);
  for (const row of rows) {
    const [head, change, tail] = row.parts;
    const start = (text: string): string => (text.length > REACH ? `${text.slice(0, REACH)}…` : text);
    const isPaired = Boolean(change || tail);
    row.parts = [
      isPaired && head.length > REACH ? `…${head.slice(-REACH)}` : start(head),
      start(change),
      start(tail),
    ];
  }
  return { rows, isCut: lines.length > most && lines[most] !== "" };
}

/** Where as many lines come as go, each is compared with the one that it replaces. */
function markChanges(rows: DiffRow[]): void {
  const signs = rows.map(({ kind }) => kind[0]).join("");
  for (const { index, 1: removed = "", 2: added = "" } of signs.matchAll(/(r+)(a*)/g)) {
    if (removed.length !== added.length) continue;
    for (const [at, old] of rows.slice(index, index + removed.length).entries()) {
      const row = rows[index + removed.length + at];
      if (row) [old.parts, row.parts] = split(old.parts[0], row.parts[0]);
    }
  }
}

function split(a: string, b: string): [DiffRow["parts"], DiffRow["parts"]] {
  const shorter = Math.min(a.length, b.length);
  let [head, tail] = [0, 0];
  while (head < shorter && a[head] === b[head]) head++;
  while (tail < shorter - head && a.at(-1 - tail) === b.at(-1 - tail)) tail++;
  // Whole words read better, and a surrogate pair must not be cut.
  const isInWord = (char = ""): boolean => /[\p{L}\p{N}\p{Cs}]/u.test(char);
  while (head > 0 && isInWord(a[head - 1])) head--;
  while (tail > 0 && isInWord(a.at(-tail))) tail--;
  const parts = (text: string): DiffRow["parts"] => {
    const end = text.length - tail;
    return [text.slice(0, head), text.slice(head, end), text.slice(end)];
  };
  return [parts(a), parts(b)];
}
