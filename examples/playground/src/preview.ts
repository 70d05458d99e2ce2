// The result as a browser draws it. The frame's sandbox stops every script, and its policy every load.

import type { Format } from "omega-xml";

const HEAD = `<!DOCTYPE html>
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
<meta http-equiv="x-dns-prefetch-control" content="off">
<style>
  :where(body) { margin: 1rem 1.25rem; font: 16px/1.5 system-ui, sans-serif; color: #1c1d26; background: white; }
  :where(math) { font-size: 1.25em; }
</style>`;

/** No policy covers the connections that a browser opens in advance for these. */
const REMOVED = "script, link, meta, base, iframe, frame, object, embed, template, noscript, animate, set";

export function preview(text: string, format: Format): HTMLIFrameElement {
  const page = parsed(text, format);
  for (const removed of page.querySelectorAll(REMOVED)) removed.remove();
  for (const link of page.querySelectorAll("a, area")) {
    // A link in the page must name the frame, or it would lead to the playground.
    const target = link.getAttribute("href");
    link.removeAttribute("xlink:href");
    if (target !== null) link.setAttribute("href", `about:srcdoc${target.startsWith("#") ? target : "#-"}`);
  }
  const frame = document.createElement("iframe");
  frame.title = "Preview of the result";
  frame.setAttribute("sandbox", "");
  frame.srcdoc = HEAD + page.documentElement.outerHTML;
  return frame;
}

/** A document from `DOMParser` is inert: it runs and loads nothing. */
function parsed(text: string, format: Format): Document {
  const html = (markup: string): Document => new DOMParser().parseFromString(markup, "text/html");
  if (format === "text") {
    const page = html('<pre style="white-space: pre-wrap"></pre>');
    page.querySelector("pre")?.append(text);
    return page;
  }
  const xml = format === "xml" ? new DOMParser().parseFromString(text, "application/xml") : undefined;
  // HTML's entities, which MathML files often use undeclared, are no XML to a browser.
  if (!xml || xml.querySelector("parsererror")) return html(text);
  return html(withoutPrefixes(xml.documentElement, html("")).outerHTML);
}

/** HTML knows `m:math` only as `math`, and `<mspace/>` only with an end tag. */
function withoutPrefixes(original: Element, page: Document): Element {
  const copy = page.createElement(original.localName);
  for (const { name, value } of original.attributes) copy.setAttribute(name, value);
  for (const child of original.childNodes) {
    if (child instanceof Element) copy.append(withoutPrefixes(child, page));
    else if (child instanceof Text) copy.append(child.data);
  }
  return copy;
}
