// The options that the package takes, and the plain objects that it gives.

/** Text is decoded already. Bytes are decoded as their byte order mark or declaration says. */
export type Input = string | Uint8Array;

/** The files that `import` and `doc()` may read, by their paths. A function gives `undefined` for a missing one. */
export type Files = Record<string, Input> | ((path: string) => Input | undefined);

/** The bounds that turn runaway input into an error. */
export interface Limits {
  /** How deeply elements may nest. */
  depth?: number;
  /** How many bytes entity references may expand to. */
  entityExpansion?: number;
  /** How many attributes one tag may have. */
  attributes?: number;
  /** How deeply an expression may nest. */
  nesting?: number;
  /** How many steps a run may take. */
  steps?: number;
  /** How many times its size a document may grow to. */
  growth?: number;
  /** How many bytes gzip may expand to. */
  unpacked?: number;
}

export interface CompileOptions {
  /** What diagnostics call the rules. Their imports are relative to it. */
  name?: string;
  /** Without them, only the standard library can be read. */
  files?: Files;
  /** URIs by their prefixes. */
  namespaces?: Record<string, string>;
  /** The namespace in which unprefixed element names match. */
  defaultNamespace?: string;
  /** Gives `not`, negative positions and names the meaning that they have in XPath 1.0. */
  xpath1?: boolean;
  denyWarnings?: boolean;
  limits?: Limits;
}

export interface DocumentOptions {
  /** What diagnostics and `file-path()` call the document. */
  name?: string;
  /** The encoding of its bytes, whatever it declares. */
  encoding?: string;
  /** The texts of files of entity declarations, by their names. */
  entities?: Record<string, string>;
  denyWarnings?: boolean;
  limits?: Limits;
}

export interface RunOptions extends DocumentOptions {
  params?: Record<string, string | number | boolean>;
  /** With `none`, no white space is added or removed. */
  layout?: "keep" | "none";
  /** Fails if a rule never matched. */
  requireMatch?: boolean;
  /** Fills the `trace` of the result. */
  trace?: boolean;
  /** Gives the result a `diff`. */
  diff?: boolean;
}

export interface QueryOptions extends CompileOptions, DocumentOptions {
  /** Strings for the variables of the expression. They are never parsed. */
  variables?: Record<string, string>;
  /** How many items are given at most. All are counted. */
  maxItems?: number;
}

/** Lines and columns count from 1, and columns by code points. */
export interface Location {
  file: string;
  line: number;
  column: number;
}

/** Indexes into the text of the rules or the query, as `slice` takes them. */
export interface Range {
  from: number;
  to: number;
}

/** An edit that cures a diagnostic. */
export interface Fix {
  location: Location;
  end: Location;
  /** What is replaced, unless it lies in another file. */
  range: Range | undefined;
  text: string;
}

export interface Diagnostic {
  /** Such as `syntax`. A finding of `lint` has the label of its rule here. */
  code: string;
  severity: "error" | "warning";
  message: string;
  hint: string | undefined;
  /** The option that would cure it, such as `limits.steps`. */
  option: string | undefined;
  /** The place in the rules, or in a file that they import. */
  rule: Location | undefined;
  /** What it marks, unless that lies in another file. */
  range: Range | undefined;
  /** The place in the document. */
  document: Location | undefined;
  /** Each is a choice of its own. */
  fixes: Fix[];
}

export type Format = "xml" | "html" | "text";

export interface Rule {
  label: string | undefined;
  text: string;
  location: Location;
}

/** One application of a rule that changed the tree. */
export interface Step {
  /** An index into the program's `rules`. */
  rule: number;
  /** The line of the input at which it applied. */
  line: number;
  /** For people to read. Their wording may change. */
  edits: string[];
}

export interface Result<Output> {
  /** Text for text. Bytes for bytes, which for XML are in the input's encoding and else in UTF-8. */
  output: Output;
  format: Format;
  /** The further files that `write` made. */
  files: { path: string; format: Format; output: Output }[];
  changed: boolean;
  /** One for each of the program's `rules`. */
  counts: { matched: boolean; fired: number }[];
  /** Those about the document and the run. The program has those about the rules. */
  warnings: Diagnostic[];
  trace: Step[];
  /** The change as a unified diff, if it was asked for. */
  diff: Output | undefined;
}

export interface Findings {
  findings: Diagnostic[];
  warnings: Diagnostic[];
}

/** A node that a query selected. */
export interface Node {
  name: string;
  /** All the text inside it. */
  value: string;
  markup: string;
  /** A path that selects just this node. */
  path: string;
  /** Where it starts, unless it comes from another file or was made by the query. */
  location: Location | undefined;
  /** The place just after it. */
  end: Location | undefined;
}

export interface Answer {
  /** The nodes of a node set, the items of a sequence, or the one string, number or boolean. */
  items: (Node | string | number | boolean)[];
  /** How many items there are, also beyond `maxItems`. */
  count: number;
  /** The value as XPath's `string()` gives it. */
  string: string;
  warnings: Diagnostic[];
}

export interface Parameter {
  name: string;
  /** The content of a plain string, and else the expression as it is written. */
  default: string | undefined;
  comment: string | undefined;
}

export interface Help {
  /** A declaration, or how a word is used. */
  code: string;
  /** Markdown, which may be empty. */
  meaning: string;
}

export interface Hover extends Help {
  range: Range;
}

export interface Completion extends Help {
  text: string;
  kind: "function" | "axis" | "variable" | "keyword" | "module" | "mode";
}

export interface Completions {
  /** What has been typed of the word, and is replaced by the choice. */
  range: Range;
  words: Completion[];
}
