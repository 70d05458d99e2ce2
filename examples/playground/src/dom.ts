// Making and finding elements. Text always goes in as text, never as markup.

type Child = Node | string | undefined | false;

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className: string,
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children.filter((child) => child !== undefined && child !== false));
  return made;
}

export function button(className: string, action: () => void, ...children: Child[]): HTMLButtonElement {
  const made = element("button", className, ...children);
  made.type = "button";
  made.addEventListener("click", action);
  return made;
}

export function byId<Type extends HTMLElement>(id: string, type: new () => Type): Type {
  const found = document.getElementById(id);
  if (!(found instanceof type)) throw new Error(`the page has no #${id}`);
  return found;
}

/** Text in which what stands between backticks is code. */
export function prose(text: string): Child[] {
  return text.split(/`([^`\n]+)`/).map((part, at) => (at % 2 ? element("code", "", part) : part));
}

let toastTimer: ReturnType<typeof setTimeout> | undefined;

/** Tells something for a while. With an action it stays until that or its close button is used. */
export function toast(message: string, action?: { label: string; run: () => void }): void {
  const box = byId("toast", HTMLElement);
  const close = (): void => box.replaceChildren();
  clearTimeout(toastTimer);
  box.replaceChildren(element("span", "", ...prose(message)));
  if (!action) {
    toastTimer = setTimeout(close, 3000 + 40 * message.length);
    return;
  }
  const act = (): void => {
    close();
    action.run();
  };
  const offer = button("primary", act, action.label);
  box.append(offer, button("", close, "Close"));
  offer.focus();
}

export function plural(count: number, one: string, many = `${one}s`): string {
  return `${count.toLocaleString("en")} ${count === 1 ? one : many}`;
}
