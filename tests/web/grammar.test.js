// The TextMate grammar, run by the engine of VS Code.

import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";

import oniguruma from "vscode-oniguruma";
import textmate from "vscode-textmate";

import { repository } from "./common.js";

await oniguruma.loadWASM(readFileSync(new URL(import.meta.resolve("vscode-oniguruma/release/onig.wasm"))));
const registry = new textmate.Registry({
  onigLib: Promise.resolve(oniguruma),
  loadGrammar: async () =>
    JSON.parse(readFileSync(join(repository, "examples/editor/omega.tmLanguage.json"), "utf8")),
});
const grammar = await registry.loadGrammar("source.omega");

/** Each token that is not blank with its innermost scope, and how many constructs are left open. */
function tokenize(text) {
  let state = textmate.INITIAL;
  const tokens = text.split("\n").flatMap((line) => {
    const result = grammar.tokenizeLine(line, state);
    state = result.ruleStack;
    return result.tokens.map((it) => [
      line.slice(it.startIndex, it.endIndex).trim(),
      it.scopes.at(-1).replace(".omega", ""),
    ]);
  });
  return { tokens: tokens.filter(([token]) => token), open: state.depth - 1 };
}

test("every character of the project's rule files has a scope, and nothing is left open", () => {
  const files = ["examples", "stdlib", "tests/bench"].flatMap((folder) =>
    readdirSync(join(repository, folder), { recursive: true }).map((name) => join(repository, folder, name)),
  );
  const ruleFiles = files.filter((file) => file.endsWith(".om"));
  assert.ok(ruleFiles.length > 40);
  for (const file of ruleFiles) {
    const { tokens, open } = tokenize(readFileSync(file, "utf8"));
    const bare = tokens.filter(([, scope]) => scope === "source" || scope === "meta.embedded.hole");
    assert.deepEqual({ file, bare, open }, { file, bare: [], open: 0 });
  }
});

for (const [rule, token, scope] of [
  ["a->b", "->", "keyword.operator.rewrite"],
  ["a/f-s::*[?k+] -> $k", "f-s::", "keyword.other.axis"],
  ["a/f-s::*[?k+] -> $k", "?k+", "variable.parameter.binder"],
  ['a[@b = "#"] -> . # gone', "#", "string.quoted.double"],
  ['a[@b = "#"] -> . # gone', "# gone", "comment.line.number-sign"],
  ["once tidy: a -> .", "once", "keyword.control"],
  ["once tidy: a -> .", "tidy", "entity.name.section"],
  ["phase clean once within math", "within", "keyword.control"],
  ["phase[?p] -> .", "phase", "entity.name.tag"],
  ["param -> .", "param", "entity.name.tag"],
  ["a[b div c] -> .", "div", "keyword.operator.word"],
  ["a/div -> .", "div", "entity.name.tag"],
  ["a[not b] -> .", "not", "keyword.control"],
  ["l/*[?k*] -> l/*[?k* by @n descending]", "descending", "keyword.control"],
  ["function twice($n) := $n * 2", "twice", "entity.name.function"],
  ["a/@b := 1", ":=", "keyword.operator.rewrite"],
  ['phase := "verify"', "phase", "entity.name.tag"],
  ["a -> a/b[? by @id][@id = 1]", "by", "keyword.control"],
  ["a[?by] -> $by", "?by", "variable.parameter.binder"],
  ["convert", "convert", "keyword.control"],
  ["convert within a", "within", "keyword.control"],
  ["convert -> .", "convert", "entity.name.tag"],
  ["output html", "output", "keyword.control"],
  ["output -> .", "output", "entity.name.tag"],
  ["sec as toc -> .", "toc", "entity.name.type.mode"],
  ["function as toc -> .", "function", "entity.name.tag"],
  ["a -> <b>{c as toc}</b>", "as", "keyword.control"],
  ["a -> <b>it's # 1</b>", "it's # 1", "meta.content"],
  ["a -> <b><c/></b> # gone", "# gone", "comment.line.number-sign"],
  ['a -> <b c="{@d}"/>', "c", "entity.other.attribute-name"],
  ['a -> <b c="{concat("x", $v)}"/>', "$v", "variable.other"],
  ["a -> <h{$n}>x</>; b[?x] -> .", "?x", "variable.parameter.binder"],
  ["a -> a/<v>${a.version}</v>", "${a.version}", "constant.other.placeholder"],
  ["a -> <b>{for $i in c return <d>text</d>}</b>", "text", "meta.content"],
  ["a -> <b>{c between <hr/>}</b>", "hr", "entity.name.tag"],
  ["a[b <c] -> .", "<", "keyword.operator"],
  ["a := `v{$n}\\n`", "\\n", "constant.character.escape"],
  ["a := `v{$n}\\n`", "$n", "variable.other"],
  ["a := `{{ # x`", "# x", "string.template"],
]) {
  test(`${token} in ${rule}`, () => {
    const { tokens, open } = tokenize(rule);
    assert.ok(
      tokens.some((it) => it[0] === token && it[1] === scope),
      JSON.stringify(tokens),
    );
    assert.equal(open, 0);
  });
}
