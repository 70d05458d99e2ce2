// The package's interface. `node.ts` and `browser.ts` load the WebAssembly, and export this.

import * as native from "./native.js";

import type * as T from "./types.js";

export type * from "./types.js";

/** Compiling, reading or running failed. */
export class OmegaError extends Error {
  override readonly name = "OmegaError";
  /** The code of the first error. */
  readonly code: string;
  /** All the errors, then the warnings. */
  readonly diagnostics: T.Diagnostic[];

  constructor(diagnostics: [T.Diagnostic, ...T.Diagnostic[]]) {
    const [{ code, message, hint, option, document, rule }] = diagnostics;
    const at = document ?? rule;
    const place = at ? `${at.file}:${at.line}:${at.column}: ` : "";
    super([place + message, hint, option && `the option is ${option}`].filter(Boolean).join("\n"));
    this.code = code;
    this.diagnostics = diagnostics;
  }
}

/** Counts the times that the WebAssembly was started afresh, which ends all that it held. */
let life = 0;

function guarded<Value>(work: () => Value): Value {
  try {
    return work();
  } catch (thrown) {
    if (Array.isArray(thrown)) throw new OmegaError(thrown as [T.Diagnostic]);
    if (thrown instanceof OmegaError) throw thrown;
    // Anything else has left Rust's frames without unwinding them.
    native.__wbg_reset_state();
    life += 1;
    // Firefox has a name of its own for a full stack.
    if (!(thrown instanceof RangeError || (thrown as Error).name === "InternalError")) {
      throw new Error("Omega ran out of memory, or has a fault", { cause: thrown });
    }
    const message = "the document or the rules nest too deeply for the stack of this JavaScript engine";
    const unknown = {
      hint: undefined,
      option: undefined,
      rule: undefined,
      range: undefined,
      document: undefined,
    };
    throw new OmegaError([{ ...unknown, code: "limit", severity: "error", message, fixes: [] }]);
  }
}

/** The options with their files as a function. */
function settings<Options extends T.CompileOptions>(options: Options): Options {
  const { files = {} } = options;
  if (typeof files === "function") return options;
  const plain = (path: string): string =>
    new URL(path.split("/").map(encodeURIComponent).join("/"), "file:///").href;
  const known = new Map(Object.entries(files).map(([path, content]) => [plain(path), content]));
  return { ...options, files: (path: string) => known.get(plain(path)) };
}

function text(value: unknown, what: string): string {
  if (typeof value !== "string") throw new TypeError(`${what} must be a string`);
  return value;
}

/** Compiled rules. Compile once, and run on any number of documents. */
export class Program {
  /** What a run writes. */
  readonly format: T.Format;
  /** In the order in which their phases run, those of imports included. */
  readonly rules: T.Rule[];
  /** The warnings about the rules. */
  readonly warnings: T.Diagnostic[];
  readonly #compile: () => native.Compiled;
  #held: { compiled: native.Compiled; life: number } | undefined;

  /** @internal */
  constructor(compile: () => native.Compiled) {
    this.#compile = compile;
    const described = guarded(
      () => this.#compiled().describe() as Pick<Program, "format" | "rules" | "warnings">,
    );
    ({ format: this.format, rules: this.rules, warnings: this.warnings } = described);
  }

  /** Rewrites or converts a document. */
  run(document: string, options?: T.RunOptions): T.Result<string>;
  run(document: Uint8Array, options?: T.RunOptions): T.Result<Uint8Array<ArrayBuffer>>;
  run(document: T.Input, options?: T.RunOptions): T.Result<string | Uint8Array<ArrayBuffer>>;
  run(document: T.Input, options: T.RunOptions = {}): T.Result<T.Input> {
    const { report, ...made } = guarded(() => this.#compiled().run(document, options) as { report: object });
    return { ...made, ...report } as T.Result<T.Input>;
  }

  /** Runs the rules as checks: each `warn`, `fail` or change is a finding. */
  lint(document: T.Input, options: T.RunOptions = {}): T.Findings {
    return guarded(() => this.#compiled().lint(document, options) as T.Findings);
  }

  /** A program that runs this one and then `next` on the same tree. */
  chain(next: Program): Program {
    return new Program(() => this.#compiled().chain(next.#compiled()));
  }

  /** Each rule after each pass of the compiler, for people to read. */
  explain(): string {
    return guarded(() => this.#compiled().explain());
  }

  /** Gives its memory back now, and not when it is collected. A later use compiles it again. */
  free(): void {
    if (this.#held?.life === life) this.#held.compiled.free();
    this.#held = undefined;
  }

  #compiled(): native.Compiled {
    if (this.#held?.life !== life) this.#held = { compiled: this.#compile(), life };
    return this.#held.compiled;
  }
}

/** Compiles the text of a rule file. */
export function compile(rules: string, options: T.CompileOptions = {}): Program {
  const given = [text(rules, "the rules"), settings(options)] as const;
  return new Program(() => native.Compiled.fromText(...given));
}

/** Compiles a module of the standard library, such as `mathml/present`. */
export function load(module: string, options: T.CompileOptions = {}): Program {
  const given = [text(module, "the module"), settings(options)] as const;
  return new Program(() => native.Compiled.fromModule(...given));
}

/** The errors and warnings of rules. It does not throw for their mistakes. */
export function check(rules: string, options: T.CompileOptions = {}): T.Diagnostic[] {
  try {
    const program = compile(rules, { thorough: true, ...options } as T.CompileOptions);
    program.free();
    return program.warnings;
  } catch (error) {
    if (error instanceof OmegaError) return error.diagnostics;
    throw error;
  }
}

/** Evaluates an expression at the root of a document. */
export function query(expression: string, document: T.Input, options: T.QueryOptions = {}): T.Answer {
  const given = [text(expression, "the expression"), document, settings(options)] as const;
  return guarded(() => native.query(...given) as T.Answer);
}

/** The name and the text of each module of the standard library. */
export function standardLibrary(): { name: string; text: string }[] {
  return guarded(() => native.standardLibrary() as { name: string; text: string }[]);
}

/** The parameters that rules and their imports declare. The rules may have mistakes. */
export function parameters(rules: string, options: T.CompileOptions = {}): T.Parameter[] {
  const given = [text(rules, "the rules"), settings(options)] as const;
  return guarded(() => native.parameters(...given) as T.Parameter[]);
}

/** What the word at an index into the rules means. */
export function hover(rules: string, index: number, options: T.CompileOptions = {}): T.Hover | undefined {
  const given = [text(rules, "the rules"), index, settings(options)] as const;
  return guarded(() => native.hover(...given) as T.Hover | undefined);
}

/** The words that fit at an index into the rules. */
export function complete(rules: string, index: number, options: T.CompileOptions = {}): T.Completions {
  const given = [text(rules, "the rules"), index, settings(options)] as const;
  return guarded(() => native.complete(...given) as T.Completions);
}

/** The text of a document's bytes, which need not be well-formed, and the name of their encoding. */
export function decode(bytes: Uint8Array, encoding?: string): { text: string; encoding: string } {
  return guarded(() => native.decode(bytes, encoding) as { text: string; encoding: string });
}

/** Text in the encoding of the document `like`, after a byte order mark if that has one. */
export function encode(document: string, like: Uint8Array, encoding?: string): Uint8Array<ArrayBuffer> {
  const given = [text(document, "the document"), like, encoding] as const;
  return guarded(() => native.encode(...given) as Uint8Array<ArrayBuffer>);
}
