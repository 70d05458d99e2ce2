// From the editor's text, whose lines all end in a line feed, back to the bytes of a file.

import { decode, encode } from "omega-xml";

import type { Origin } from "./work.js";

/** The bytes, and the name of their encoding if the user had to give it. */
export function bytesOf(text: string, origin: Origin | undefined): { bytes: Uint8Array; encoding?: string } {
  if (origin) {
    const encoding = origin.isForced ? origin.encoding : undefined;
    const opened = decode(origin.bytes, encoding).text;
    const edited = withLineEnds(text, opened);
    if (edited === opened) return { bytes: origin.bytes, encoding };
    if (declared(text) === declared(opened))
      return { bytes: encode(edited, origin.bytes, encoding), encoding };
    text = edited;
  }
  const name = declared(text) ?? "UTF-8";
  const like = /^utf-16/i.test(name)
    ? Uint8Array.from(/be$/i.test(name) ? [0xfe, 0xff, 0, 0x3c] : [0xff, 0xfe, 0x3c, 0])
    : new TextEncoder().encode(`<?xml version="1.0" encoding="${name}"?>`);
  return { bytes: encode(text, like) };
}

function declared(text: string): string | undefined {
  return /^\s*<\?xml\s[^>]*?encoding\s*=\s*["']([^"']*)/.exec(text)?.[1];
}

/** The lines before the first change and after the last end as they did, and the others like the first line. */
function withLineEnds(text: string, opened: string): string {
  if (!opened.includes("\r")) return text;
  const [lines, old, ends] = [text.split("\n"), opened.split(/\r\n?|\n/), opened.match(/\r\n?|\n/g) ?? []];
  const growth = lines.length - old.length;
  const firstChange = lines.findIndex((line, at) => line !== old[at]);
  const lastChange = lines.findLastIndex((line, at) => line !== old[at - growth]);
  const end = (at: number): string | undefined => {
    if (growth === 0 || at < firstChange) return ends[at];
    return at > lastChange ? ends[at - growth] : undefined;
  };
  return lines
    .map((line, at) => (at + 1 < lines.length ? line + (end(at) ?? ends[0] ?? "\n") : line))
    .join("");
}
