// What the user is working on, and how it is kept: in the browser's storage, or in a link.

import { getMany, set, setMany } from "idb-keyval";

export const VIEWS = ["diff", "output", "preview", "steps", "explain", "query"] as const;
export type View = (typeof VIEWS)[number];

export interface Work {
  rules: string;
  document: string;
  params: Record<string, string>;
  /** The texts that `import` and `doc()` can read. */
  files: Record<string, string>;
  view: View;
  query: string;
  /** The file that the document came from. */
  origin?: Origin;
  /** The title of the example, until the user changes it. */
  example?: string;
}

export interface Origin {
  name: string;
  bytes: Uint8Array;
  encoding: string;
  /** Whether the user named the encoding. */
  isForced: boolean;
}

export interface Example extends Pick<Work, "rules" | "document" | "params" | "files" | "view"> {
  group: string;
  title: string;
  note: string;
}

/** Browsers and chat programs cut longer addresses. */
const LONGEST_LINK = 100_000;
/** A short link could otherwise unpack to more than the page can hold. */
const LARGEST_LINKED_WORK = 5_000_000;

export async function toFragment({ rules, document, params, files, view, query }: Work): Promise<string> {
  const json = new Blob([JSON.stringify({ rules, document, params, files, view, query })]);
  const tooLarge = new Error("This is too large for a link. Shorten the document, or share it as a file.");
  if (json.size > LARGEST_LINKED_WORK) throw tooLarge;
  const packed = await new Response(
    json.stream().pipeThrough(new CompressionStream("deflate")),
  ).arrayBuffer();
  if (packed.byteLength > (LONGEST_LINK * 3) / 4) throw tooLarge;
  const base64 = btoa(Array.from(new Uint8Array(packed), (byte) => String.fromCharCode(byte)).join(""));
  return base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

/** It fails on anything that `toFragment` did not make. */
export async function fromFragment(fragment: string): Promise<Work> {
  const binary = atob(fragment.replaceAll("-", "+").replaceAll("_", "/"));
  let size = 0;
  const bounded = new TransformStream<Uint8Array, Uint8Array>({
    transform(chunk, stream) {
      size += chunk.length;
      if (size > LARGEST_LINKED_WORK) throw new RangeError("the link unpacks to too much");
      stream.enqueue(chunk);
    },
  });
  const packed = new Blob([Uint8Array.from(binary, (byte) => byte.charCodeAt(0))]).stream();
  const unpacked = packed.pipeThrough(new DecompressionStream("deflate")).pipeThrough(bounded);
  const given = (await new Response(unpacked).json()) as Record<string, unknown>;
  const text = (value: unknown): string => (typeof value === "string" ? value : "");
  const texts = (value: unknown): Record<string, string> =>
    Object.fromEntries(Object.entries(value ?? {}).map(([name, member]) => [name, text(member)]));
  return {
    rules: text(given.rules),
    document: text(given.document),
    params: texts(given.params),
    files: texts(given.files),
    view: VIEWS.find((view) => view === given.view) ?? "diff",
    query: text(given.query),
  };
}

let stored: Work | undefined;

/** The document is stored apart, so that a keystroke in the rules does not write it again. */
export async function store(work: Work): Promise<void> {
  const { document, origin, ...rest } = work;
  const entries: [string, unknown][] = [["omega.work", rest]];
  if (stored?.document !== document) entries.push(["omega.document", document]);
  if (!stored || stored.origin !== origin) entries.push(["omega.origin", origin]);
  stored = work;
  try {
    await setMany(entries);
  } catch (error) {
    stored = undefined;
    throw error;
  }
}

/** Keeps work that an example, a link or a file is about to replace. */
export function storeEarlier(work: Work): Promise<void> {
  return set("omega.earlier", work);
}

export async function restore(): Promise<{ work?: Work; earlier?: Work }> {
  const keys = ["omega.work", "omega.document", "omega.origin", "omega.earlier"];
  const [rest, document, origin, earlier] = (await getMany(keys)) as [Work?, string?, Origin?, Work?];
  return { work: rest && { ...rest, document: document ?? "", origin }, earlier };
}
