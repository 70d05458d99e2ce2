// A field for each parameter of the rules.

import type { Parameter } from "omega-xml";

import { byId, element } from "./dom.js";

export class ParameterFields {
  /** Also of those that are not declared just now, as while their line is being edited. */
  #values = new Map<string, string>();
  #declared: Parameter[] | undefined;

  constructor(private readonly onEdit: () => void) {}

  /** An empty field leaves its parameter at the default. */
  get values(): Record<string, string> {
    const isSet = ([name, value]: [string, string]): boolean =>
      value !== "" && (this.#declared?.some((parameter) => parameter.name === name) ?? true);
    return Object.fromEntries([...this.#values].filter(isSet));
  }

  set values(values: Record<string, string>) {
    this.#values = new Map(Object.entries(values));
    this.#declared = undefined;
  }

  declare(parameters: Parameter[]): void {
    // Making the fields again would take the focus from the one that is being typed in.
    if (JSON.stringify(parameters) === JSON.stringify(this.#declared)) return;
    this.#declared = parameters;
    byId("parameters", HTMLElement).replaceChildren(...parameters.map((parameter) => this.#field(parameter)));
  }

  #field({ name, default: fallback, comment }: Parameter): HTMLElement {
    const input = element("input", "");
    Object.assign(input, { name, value: this.#values.get(name) ?? "", placeholder: fallback ?? "required" });
    Object.assign(input, { title: comment ?? "", spellcheck: false, autocapitalize: "off" });
    input.addEventListener("input", () => {
      this.#values.set(name, input.value);
      this.onEdit();
    });
    return element("label", "", element("code", "t-variable", `$${name}`), input);
  }
}
