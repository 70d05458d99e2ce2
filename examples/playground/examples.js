// The menu of examples, taken from the manual, examples/jobs and the standard library.

import { readdirSync, readFileSync } from "node:fs";

import { check, compile, standardLibrary } from "omega-xml";

/** @import { Example } from "./src/work.js" */
/** @typedef {Pick<Example, "title" | "note" | "rules" | "document" | "params" | "files">} Found */

const repository = new URL("../../", import.meta.url);

/** @type {(path: string) => string} */
const read = (path) => readFileSync(new URL(path, repository), "utf8").replaceAll("\r\n", "\n");
/** @type {(path: string) => string[]} */
const list = (path) => readdirSync(new URL(path, repository)).sort();

/** @returns {Example[]} */
export function examples() {
  const welcome = {
    title: "Welcome",
    note: "Each rule has an XPath on both sides: what is there, and what should be. Change one, and the result follows.",
    rules: read("examples/playground/welcome/rules.om"),
    document: read("examples/playground/welcome/input.xml"),
    params: {},
    files: {},
  };
  const groups = {
    "Start here": [welcome],
    Tutorial: numbered(fromPage(read("spec/tutorial.md"))),
    Jobs: list("examples/jobs").map(job),
    "Standard library": library(),
  };
  return Object.entries(groups).flatMap(([group, found]) =>
    found.map((it) => ({ ...it, group, view: view(it) })),
  );
}

/**
 * The runs that a page shows, by the conventions of tests/docs: rules before an `xml input`, and `omega run` in a
 * `console` block.
 * @type {(page: string) => Found[]}
 */
export function fromPage(page) {
  /** @type {Record<string, string>} */
  const files = {};
  const found = [];
  let [title, note, rules] = ["", "", ""];
  for (const [block, , info, text = ""] of page.matchAll(
    /^(`{3,})(.*)\n([^]*?)^\1$|^.+(?:\n(?!`{3}).+)*/gm,
  )) {
    if (info === undefined) {
      if (block.startsWith("#")) title = block.replace(/^#+ *|`/g, "");
      else note = block.replace(/\[([^\]]*)\]\([^)]*\)|\*\*/g, "$1");
      continue;
    }
    const file = /\bfile=(\S+)/.exec(info)?.[1];
    if (file) files[file] = text;
    if (info.startsWith("omega")) rules = text;
    const runs = info === "xml input" ? [{ rules, document: text, params: {} }] : [];
    if (info === "console") runs.push(...text.split("\n").flatMap((line) => fromCommand(line, files)));
    for (const run of runs) {
      const named = Object.entries(files).filter(([name]) => (run.rules + run.document).includes(name));
      found.push({ title, note, ...run, files: Object.fromEntries(named) });
    }
  }
  return found;
}

/** @type {(line: string, files: Record<string, string>) => Pick<Found, "rules" | "document" | "params">[]} */
function fromCommand(line, files) {
  const words = [...line.matchAll(/'([^']*)'|"([^"]*)"|\S+/g)].map((word) => word[1] ?? word[2] ?? word[0]);
  if (words.slice(0, 3).join(" ") !== "$ omega run") return [];
  /** @type {(flag: string) => string[]} */
  const after = (flag) => words.filter((_, at) => words[at - 1] === flag);
  const operands = words.filter(
    (word, at) => at > 2 && !word.startsWith("-") && !/^-[ep]$/.test(words[at - 1] ?? ""),
  );
  const module = standardLibrary().find(({ name }) => operands.includes(name));
  const ruleFile = files[operands.find((name) => name.endsWith(".om")) ?? ""];
  const rules = ruleFile ?? `${module ? imported(module) : after("-e").join("\nphase\n")}\n`;
  const document = files[operands.find((name) => name in files && !name.endsWith(".om")) ?? ""];
  const params = Object.fromEntries(
    after("-p").map((pair) => /** @type {[string, string]} */ (pair.split(/=(.*)/, 2))),
  );
  // On the command line, a parameter of `-e` needs no declaration.
  const undeclared = after("-e").length
    ? Object.keys(params).filter((name) => !rules.includes(`param ${name}`))
    : [];
  const declarations = undeclared.map((name) => `param ${name}\n`).join("");
  return rules.trim() && document ? [{ rules: declarations + rules, document, params }] : [];
}

/** @type {(found: Found[]) => Found[]} */
function numbered(found) {
  return found.map((example) => {
    const namesakes = found.filter((other) => other.title === example.title);
    return namesakes.length > 1
      ? { ...example, title: `${example.title} (${namesakes.indexOf(example) + 1})` }
      : example;
  });
}

/** @type {(name: string) => Found} */
function job(name) {
  const folder = `examples/jobs/${name}/`;
  const rules = read(`${folder}rules.om`);
  const files = list(folder).filter((file) => rules.includes(`"${file}"`));
  return {
    title: name,
    note: read(`${folder}task.md`).trim(),
    rules,
    document: read(`${folder}input.xml`),
    params: {},
    files: Object.fromEntries(files.map((file) => [file, read(folder + file)])),
  };
}

/**
 * The rules that do what a module does by itself. An import does not bring its `output` along.
 * @type {(module: { name: string, text: string }) => string}
 */
function imported({ name, text }) {
  return `${/^output \w+\n/m.exec(text)?.[0] ?? ""}import "${name}"`;
}

/**
 * Each module, on the first document that the manual runs it on.
 * @returns {Found[]}
 */
function library() {
  const pages = list("spec/stdlib").sort((a, b) => Number(a === "README.md") - Number(b === "README.md"));
  const runs = pages.flatMap((page) => fromPage(read(`spec/stdlib/${page}`)));
  return standardLibrary().map(({ name, text }) => {
    const rules = `${imported({ name, text })}\n`;
    const run =
      runs.find((it) => it.rules === rules) ?? runs.find((it) => it.rules.includes(`import "${name}"`));
    const note = /^(?:#.*\n)*/.exec(text)?.[0].replace(/^# ?/gm, "").trim() ?? "";
    return { rules, document: "<document/>\n", params: {}, files: {}, ...run, title: name, note };
  });
}

/** @type {(example: Found) => Example["view"]} */
function view({ rules, files }) {
  if (check(rules, { files }).some(({ severity }) => severity === "error")) return "diff";
  const { format } = compile(rules, { files });
  if (format === "html" || /import "mathml\/(present|core)"/.test(rules)) return "preview";
  return format === "text" || /^convert\b/m.test(rules) ? "output" : "diff";
}
