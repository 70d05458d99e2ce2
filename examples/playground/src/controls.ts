// The tabs, the menu of examples, and the ways in which files come and go.

import { byId, element } from "./dom.js";
import type { Example, View } from "./work.js";

export class Tabs {
  readonly #tabs = [...document.querySelectorAll<HTMLButtonElement>("[role=tab]")];
  #view: View = "diff";

  constructor(onChoice: () => void) {
    for (const [at, tab] of this.#tabs.entries()) {
      tab.id = `tab-${tab.dataset.view}`;
      tab.setAttribute("aria-controls", "result");
      tab.addEventListener("click", () => {
        this.view = tab.dataset.view as View;
        onChoice();
      });
      tab.addEventListener("keydown", (event) => {
        const to = { ArrowLeft: at - 1, ArrowRight: (at + 1) % this.#tabs.length, Home: 0, End: -1 }[
          event.key
        ];
        if (to === undefined) return;
        event.preventDefault();
        this.#tabs.at(to)?.focus();
        this.#tabs.at(to)?.click();
      });
    }
  }

  get view(): View {
    return this.#view;
  }

  set view(view: View) {
    this.#view = view;
    for (const tab of this.#tabs) {
      tab.ariaSelected = String(tab.dataset.view === view);
      tab.tabIndex = tab.dataset.view === view ? 0 : -1;
    }
    byId("result", HTMLElement).setAttribute("aria-labelledby", `tab-${view}`);
    byId("query-bar", HTMLElement).hidden = view !== "query";
  }
}

export class Menu {
  readonly #select = byId("examples", HTMLSelectElement);
  readonly #earlier = new Option("Your earlier work", "earlier");

  /** `onChoice` gets no example for the earlier work. */
  constructor(examples: Example[], onChoice: (example?: Example) => void) {
    const own = new Option("Examples…", "");
    own.hidden = this.#earlier.hidden = this.#earlier.disabled = true;
    this.#select.append(own, this.#earlier);
    for (const group of new Set(examples.map((example) => example.group))) {
      const members = examples.filter((example) => example.group === group);
      const options = element("optgroup", "", ...members.map(({ title }) => new Option(title, title)));
      options.label = group;
      this.#select.append(options);
    }
    this.#select.addEventListener("change", () =>
      onChoice(examples.find(({ title }) => title === this.#select.value)),
    );
  }

  show(example: string | undefined, hasEarlier: boolean): void {
    this.#select.value = example ?? "";
    this.#earlier.hidden = this.#earlier.disabled = !hasEarlier;
  }
}

/** Calls `open` with the files that are chosen, or dropped anywhere on the page. */
export function acceptFiles(open: (files: File[]) => void): void {
  const chooser = byId("chooser", HTMLInputElement);
  byId("open", HTMLElement).addEventListener("click", () => chooser.click());
  chooser.addEventListener("change", () => {
    open([...(chooser.files ?? [])]);
    chooser.value = "";
  });
  const onDrag = (event: DragEvent): void => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    // An editor would paste the file as text, and lose its encoding.
    event.preventDefault();
    event.stopPropagation();
    document.body.classList.toggle("dropping", event.type === "dragover");
    if (event.type === "drop") open([...event.dataTransfer.files]);
  };
  for (const type of ["dragover", "dragleave", "drop"] as const)
    addEventListener(type, onDrag, { capture: true });
}

export function saveFile(name: string, bytes: Uint8Array<ArrayBuffer>): void {
  // With this type, the browser saves a page and never shows it.
  const href = URL.createObjectURL(new Blob([bytes], { type: "application/octet-stream" }));
  Object.assign(element("a", ""), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
