// Colours for rules. No word is reserved, so a word is a keyword only where no name could stand.

import { StreamLanguage, type StringStream } from "@codemirror/language";

/** `code` is a hole, a quote an attribute's value, and a backtick a template. */
type Context =
  "code" | "tag" | "endTag" | "content" | "comment" | "cdata" | "`" | '"' | "'" | 'string"' | "string'";

interface State {
  /** What is open, the innermost last. */
  open: Context[];
  last: "statement" | "operator" | "operand" | "phase";
  brackets: number;
}

const NAME = /^[\p{L}_](?:[\p{L}\p{N}_.·]|-(?!>))*(?::(?:[\p{L}_](?:[\p{L}\p{N}_.·]|-(?!>))*|\*))?/u;
const STATEMENT =
  /^(?:once|within|except|default +namespace|namespace|param|import|function|where|then|else|in|return|and|or)(?= +(?![\s[|→]|->|:=))/;
const HEADING = /^(?:(?:phase|convert)(?=\s*(?:$|[;#])| +(?![\s[|→]|->|:=|as ))|output +(?:xml|html|text)\b)/;
const PREFIX = /^(?:(?:let|for)(?= +\$)|if(?= *\()|not(?= +[\p{L}_@$/.*]))/u;
const INFIX =
  /^(?:where|let|return|in|then|else|as|by|between|while|within|except|and|or|div|mod|meets|descending)$/;

function code(stream: StringStream, state: State): string | null {
  if (stream.sol() && state.last !== "operator" && !state.brackets && !state.open.length)
    state.last = "statement";
  const { last } = state;
  const token = (style: string | null, next: State["last"]): string | null => {
    state.last = next;
    return style;
  };
  const enter = (context: Context, style: string): string => {
    state.open.push(context);
    return style;
  };
  if (stream.eatSpace()) return null;
  if (stream.match(/^#.*/)) return "comment";
  if (stream.match(/^["']/)) return enter(`string${stream.current() as '"' | "'"}`, "string");
  if (stream.match("`")) return enter("`", "string");
  if (last === "operator" && stream.match(/^<(?:[\p{L}_{]|!--|!\[CDATA\[)/u, false))
    return opener(stream, state);
  if (stream.match(/^(?:->|→|:=)/)) return token("controlOperator", "operator");
  if (stream.match(/^\?(?:[\p{L}_](?:[\p{L}\p{N}_.]|-(?!>))*)?[*+]?/u))
    return token("variableName", "operand");
  if (stream.eat("$")) return token(stream.match(NAME) ? "variableName" : null, "operand");
  if (stream.eat("@"))
    return token(stream.match(NAME) || stream.eat("*") ? "attributeName" : null, "operand");
  if (last === "statement" && stream.match(HEADING)) return token("keyword", "phase");
  if (last === "phase" && stream.match(/^once\b/)) return "keyword";
  if (last === "statement" && stream.match(STATEMENT)) return token("keyword", "operator");
  if (last !== "operand" && stream.match(PREFIX)) return token("keyword", "operator");
  if (stream.match(NAME)) {
    const word = stream.current();
    if (last !== "operator" && last !== "statement" && INFIX.test(word)) {
      return token("keyword", word === "descending" ? "operand" : "operator");
    }
    if (last === "phase") return "labelName";
    if (stream.match("::")) return token("keyword", "operator");
    if (stream.match(/^:(?=\s|$)/)) return token("labelName", "operator");
    return token(stream.match(/^ *\(/, false) ? "variableName.function" : "tagName", "operand");
  }
  if (stream.match(/^(?:\d+(?:\.\d*)?|\.\d+)/)) return token("number", "operand");
  const char = stream.next() ?? "";
  if (char === "{") return token(enter("code", "controlOperator"), "operator");
  if (char === "}") return token(state.open.pop() ? "controlOperator" : null, "operand");
  if ("([".includes(char)) state.brackets++;
  if (")]".includes(char)) state.brackets = Math.max(0, state.brackets - 1);
  if (char === ";") return token("punctuation", "statement");
  const endsOperand = ")].⊥∧".includes(char) || (char === "*" && last !== "operand");
  return token("punctuation", endsOperand ? "operand" : "operator");
}

/** The `<` of a literal, or of something in its content. */
function opener(stream: StringStream, state: State): string {
  if (stream.match("<!--")) state.open.push("comment");
  else if (stream.match("<![CDATA[")) state.open.push("cdata");
  else {
    if (stream.match(/^<\?.*?(?:\?>|$)/)) return "meta";
    state.open.push(stream.match("</") ? "endTag" : "tag");
    stream.match(/^<?[^\s/>{]*/);
    return "tagName";
  }
  return "comment";
}

function token(stream: StringStream, state: State): string | null {
  const context = state.open.at(-1) ?? "code";
  if (context === "code") return code(stream, state);
  const leave = (style: string, levels = 1): string => {
    state.open.splice(-levels);
    state.last = "operand";
    return style;
  };
  const until = (end: string, style: string): string => {
    if (stream.skipTo(end) && stream.match(end)) return leave(style);
    stream.skipToEnd();
    return style;
  };
  if (context === "comment") return until("-->", "comment");
  if (context === "cdata") return until("]]>", "string");
  if (context.startsWith("string")) return until(context.slice(-1), "string");
  if (stream.match(/^(?:\{\{|\}\}|\$\{[\w-]*[.:][\w.:-]*\})/) || (context === "`" && stream.match(/^\\./)))
    return "escape";
  if (stream.eat("{")) {
    state.open.push("code");
    state.last = "operator";
    return "controlOperator";
  }
  if (context === "tag" || context === "endTag") {
    if (stream.match("/>")) return leave("tagName");
    if (stream.match(/^["']/)) state.open.push(stream.current() as Context);
    else if (!stream.eat(">"))
      return stream.match(NAME) ? "attributeName" : stream.next() ? "punctuation" : null;
    else if (context === "endTag") return leave("tagName", 2);
    else state.open.splice(-1, 1, "content");
    return stream.current() === ">" ? "tagName" : "string";
  }
  if (context === "content" && stream.peek() === "<") return opener(stream, state);
  if (context !== "content" && stream.eat(context)) return leave("string");
  if (!stream.match(/^[^<{}$\\`"']+/)) stream.next();
  return context === "content" ? null : "string";
}

export const omegaLanguage = StreamLanguage.define<State>({
  name: "omega",
  startState: () => ({ open: [], last: "statement", brackets: 0 }),
  copyState: (state) => ({ ...state, open: [...state.open] }),
  token,
  languageData: { commentTokens: { line: "#" } },
});
