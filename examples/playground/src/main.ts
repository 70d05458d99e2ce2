// The page: it holds the work, and runs it after each change.

import { Backend, Stopped } from "./backend.js";
import { acceptFiles, Menu, saveFile, Tabs } from "./controls.js";
import { byId, element, plural, prose, toast } from "./dom.js";
import { documentExtensions, Editor, rulesExtensions, setMatches } from "./editors.js";
import { ParameterFields } from "./parameters.js";
import { showProblems } from "./problems.js";
import { remark, render } from "./result.js";
import type { Outcome, Request } from "./tasks.js";
import { type Example, fromFragment, restore, store, storeEarlier, toFragment, type Work } from "./work.js";

/** The build puts them here. */
declare const EXAMPLES: [Example, ...Example[]];

/** After this many milliseconds a run shows that it is busy, and the next change stops it. */
const PATIENCE = 300;
/** Copying a longer document takes time, so its edits wait for a pause in the typing. */
const LARGE_DOCUMENT = 500_000;

// A runaway rule holds up only the runner.
const [runner, assistant] = [new Backend(), new Backend()];
let rest: Pick<Work, "files" | "origin" | "example"> = { files: {} };
let earlier: Work | undefined;

const source = (): Pick<Work, "rules" | "files"> => ({ rules: rules.text, files: rest.files });
const help = rulesExtensions({
  hover: (index) => assistant.call("hover", source(), index),
  complete: (index) => assistant.call("complete", source(), index),
});
const rules = new Editor(byId("rules", HTMLElement), help, edited);
const input = new Editor(byId("document", HTMLElement), documentExtensions, documentEdited);
const parameters = new ParameterFields(changed);
const tabs = new Tabs(changed);
const menu = new Menu(EXAMPLES, choose);
const query = byId("query", HTMLInputElement);
const outputs = byId("outputs", HTMLSelectElement);
const result = byId("result", HTMLElement);
const status = byId("status", HTMLElement);
const stop = byId("stop", HTMLButtonElement);
const download = byId("download", HTMLButtonElement);

function work(): Work {
  return {
    ...rest,
    rules: rules.text,
    document: input.text,
    params: parameters.values,
    view: tabs.view,
    query: query.value,
  };
}

function request(): Request {
  const [name, file] = [rest.origin?.name ?? "document.xml", Math.max(outputs.selectedIndex, 0)];
  return { ...source(), params: parameters.values, view: tabs.view, query: query.value, name, file };
}

function show(next: Work): void {
  const { files, origin, example } = next;
  rest = { files, origin, example };
  [rules.text, input.text, parameters.values, tabs.view, query.value] = [
    next.rules,
    next.document,
    next.params,
    next.view,
    next.query,
  ];
  const note = EXAMPLES.find(({ title }) => title === example)?.note ?? "";
  byId("note", HTMLElement).replaceChildren(element("span", "", ...prose(note)));
  byId("note", HTMLElement).hidden = !note;
  byId("file", HTMLElement).textContent = origin ? `${origin.name} · ${origin.encoding}` : "";
  const names = Object.keys(files).join(", ");
  byId("supplied", HTMLElement).textContent = names && `can read ${names}`;
  menu.show(example, earlier !== undefined);
  outputs.replaceChildren();
  result.replaceChildren();
  changed();
}

/** Shows other work, and keeps the present one within reach unless it is an untouched example. */
function replace(next: Work): void {
  if (rest.example === undefined) {
    earlier = work();
    storeEarlier(earlier).catch(cannotStore);
  }
  show(next);
}

function choose(example?: Example): void {
  const next = example ? fromExample(example) : earlier;
  if (next) replace(next);
}

function fromExample({ rules, document, params, files, view, title }: Example): Work {
  return { rules, document, params, files, view, query: "", example: title };
}

// Running

let isRunning = false;
let isLate = false;
/** Whether the work has changed since the run began. */
let isOutdated = false;
let pause: ReturnType<typeof setTimeout> | undefined;
let hasWarnedOfStorage = false;

function edited(): void {
  rest.example = undefined;
  menu.show(undefined, earlier !== undefined);
  changed();
}

function documentEdited(): void {
  clearTimeout(pause);
  if (input.view.state.doc.length > LARGE_DOCUMENT) pause = setTimeout(edited, PATIENCE);
  else edited();
}

function changed(): void {
  store(work()).catch(cannotStore);
  isOutdated = true;
  if (isLate) runner.stop();
  if (!isRunning) void runUntilCurrent();
}

function cannotStore(): void {
  if (!hasWarnedOfStorage)
    toast("This browser does not let the page keep your work, so a reload will lose it.");
  hasWarnedOfStorage = true;
}

async function runUntilCurrent(): Promise<void> {
  isRunning = true;
  result.ariaBusy = "true";
  while (isOutdated) {
    let timer: ReturnType<typeof setTimeout> | undefined;
    try {
      isOutdated = false;
      await runner.ready();
      isOutdated = false;
      timer = setTimeout(beLate, PATIENCE);
      await run();
    } catch (error) {
      if (!isOutdated)
        fail(error instanceof Stopped ? "Stopped. Any change starts it again." : (error as Error).message);
    }
    clearTimeout(timer);
    isLate = false;
  }
  isRunning = false;
  result.ariaBusy = "false";
  stop.hidden = true;
}

function beLate(): void {
  isLate = true;
  stop.hidden = false;
  status.textContent = "Running…";
  result.classList.add("stale");
  if (isOutdated) runner.stop();
}

async function run(): Promise<void> {
  const checked = await runner.call("check", source());
  if (isOutdated) return;
  parameters.declare(checked.parameters);
  const inputs = { rules, document: input, query };
  // A long run must not keep the problems of older rules on show. A short one replaces them without a flicker.
  const meanwhile = setTimeout(() => isOutdated || showProblems(checked.problems, inputs), PATIENCE);
  try {
    await runner.supply(input.text);
    const outcome = await runner.call("run", request());
    if (isOutdated) return;
    showProblems([...outcome.problems, ...checked.problems], inputs);
    showOutcome(outcome);
  } finally {
    clearTimeout(meanwhile);
  }
}

function showOutcome({ shown, summary, problems }: Outcome): void {
  const ranges =
    shown?.view === "query" ? shown.matches.flatMap(({ range }) => (range ? [input.within(range)] : [])) : [];
  input.view.dispatch({ effects: setMatches.of(ranges) });
  download.disabled = !summary;
  if (summary) {
    const names = ["Main result", ...summary.files];
    const chosen = outputs.value;
    outputs.replaceChildren(...names.map((name) => new Option(name, name, false, name === chosen)));
  }
  outputs.hidden = !summary?.files.length;

  if (tabs.view === "query" && !shown && !problems.length) {
    fill([remark("Type a path, and its matches are marked in the document.")]);
    status.textContent = "";
  } else if (!shown) {
    fail("No result");
  } else {
    fill(render(shown, rules, input));
    const steps = summary?.changed || summary?.steps ? plural(summary.steps, "step") : "No change";
    if (shown.view === "query") status.textContent = plural(shown.count, "item");
    else
      status.textContent = summary
        ? `${steps} · ${Math.max(1, Math.round(summary.milliseconds))} ms`
        : "No result";
  }
}

function fill(parts: HTMLElement[]): void {
  // The output's editor would lose its place if it were put in again.
  const isKept = parts[0] === result.firstChild && parts.length === result.children.length;
  if (!isKept) result.replaceChildren(...parts);
  result.classList.remove("stale");
  result.dataset.view = tabs.view;
}

/** The last result stays, dimmed, so that the page does not jump at each half-typed rule. */
function fail(message: string): void {
  status.textContent = message;
  download.disabled = true;
  if (result.dataset.view === tabs.view && result.querySelector(":scope > :not(.remark)"))
    result.classList.add("stale");
  else fill([remark("There is no result yet.")]);
}

// Files and links

/** The first rule file becomes the rules, and the first other file the document. The rules can read the others. */
async function open(files: File[], forced?: string): Promise<void> {
  const next: Work = { ...work(), example: undefined };
  const [ruleFile, documentFile] = [true, false].map((isRules) =>
    files.find(({ name }) => name.endsWith(".om") === isRules),
  );
  for (const file of files) {
    const bytes = new Uint8Array(await file.arrayBuffer());
    const isForced = forced !== undefined && file === documentFile;
    const { text, encoding, error } = await assistant.call("decode", bytes, isForced ? forced : undefined);
    if (text === undefined || encoding === undefined) {
      const retry = { label: "Read it as windows-1252", run: () => openOrTell(files, "windows-1252") };
      const canRetry = error?.option === "encoding" && file === documentFile && !isForced;
      return toast(`Cannot open ${file.name}: ${error?.message}.`, canRetry ? retry : undefined);
    }
    if (file === ruleFile) next.rules = text;
    else if (file === documentFile)
      Object.assign(next, { document: text, origin: { name: file.name, bytes, encoding, isForced } });
    else next.files = { ...next.files, [file.name]: text };
  }
  if (files.length) replace(next);
}

function openOrTell(files: File[], encoding?: string): void {
  open(files, encoding).catch(tell);
}

async function save(): Promise<void> {
  const saver = new Backend();
  try {
    const [asked, document, origin] = [request(), input.text, rest.origin];
    await saver.supply(document);
    const { name, bytes } = await saver.call("download", asked, origin);
    saveFile(name, bytes);
  } finally {
    saver.stop();
  }
}

async function share(): Promise<void> {
  const link = new URL(`#${await toFragment(work())}`, location.href).href;
  try {
    await navigator.clipboard.writeText(link);
    toast("The link is copied. It holds the rules and the document.");
  } catch {
    // A page that is not served over HTTPS has no clipboard.
    prompt("Copy this link:", link);
  }
}

/** The fragment goes once it is read, so that a reload keeps the edits made since. */
async function takeLink(): Promise<Work | undefined> {
  const fragment = location.hash.slice(1);
  if (!fragment) return undefined;
  history.replaceState(null, "", location.pathname + location.search);
  return fromFragment(fragment).catch(() => void toast("This link is damaged. Perhaps it was cut short."));
}

function tell(error: Error): void {
  toast(error.message);
}

query.addEventListener("input", changed);
outputs.addEventListener("change", () => {
  if (tabs.view !== "preview") tabs.view = "output";
  changed();
});
stop.addEventListener("click", () => runner.stop());
download.addEventListener("click", () => void save().catch(tell));
byId("share", HTMLElement).addEventListener("click", () => void share().catch(tell));
addEventListener("hashchange", () => void takeLink().then((linked) => linked && replace(linked)));
acceptFiles(openOrTell);

// The download starts while the storage is read. The first run reports if it fails.
runner.ready().catch(() => undefined);
const [stored, linked] = await Promise.all([restore().catch(() => undefined), takeLink()]);
earlier = stored?.earlier;
show(stored?.work ?? fromExample(EXAMPLES[0]));
if (linked) replace(linked);
