// `omega lsp`, through the protocol library of VS Code.

import assert from "node:assert/strict";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, before, test } from "node:test";
import { fileURLToPath, pathToFileURL } from "node:url";

import * as lsp from "vscode-languageserver-protocol/node";

import { scratchFolder, startServer } from "./common.js";

const folder = scratchFolder();
const uriOf = (name) => pathToFileURL(join(folder, name)).href;
const uri = uriOf("rules.om");
// Every case has this before its cursor: letters of two, three and four bytes, the last of two code units.
const ODD = 'é[. = "日本😀"] -> .; ';
let server;

before(async () => {
  mkdirSync(join(folder, "lib"));
  writeFileSync(join(folder, "lib/deep.om"), `${ODD}let $deep := 1\n`);
  writeFileSync(
    join(folder, "lib/shared.om"),
    '# Shared things.\nimport "deep.om"\n# Doubles it.\nfunction twice($n) := $n * 2\n',
  );
  writeFileSync(join(folder, "empty.om"), "");
  server = await startServer();
});
after(() => server.child.kill());

const lines = (text) => text.split(/\r\n?|\n/);
const positionAfter = (text) => ({ line: lines(text).length - 1, character: lines(text).at(-1).length });
const offsetOf = (text, { line, character }) =>
  (text.match(/[^\r\n]*(\r\n?|\n)/g) ?? []).slice(0, line).join("").length + character;
const slice = (text, { start, end }) => text.slice(offsetOf(text, start), offsetOf(text, end));
const apply = (text, { range, newText }) =>
  text.slice(0, offsetOf(text, range.start)) + newText + text.slice(offsetOf(text, range.end));

/** Sends a request at the ‸ of a text. */
async function ask(request, marked, more = {}) {
  const text = marked.replace("‸", "");
  await server.type(uri, text);
  const position = positionAfter(marked.split("‸")[0]);
  return [
    await server.connection.sendRequest(request.type, { textDocument: { uri }, position, ...more }),
    text,
  ];
}
const hover = async (marked) => (await ask(lsp.HoverRequest, ODD + marked))[0]?.contents.value;
const words = async (marked, more) =>
  (await ask(lsp.CompletionRequest, ODD + marked, more))[0].map(({ label }) => label);

/** The file of a definition, and its line with the name in «». */
async function definition(marked) {
  const [found, own] = await ask(lsp.DefinitionRequest, ODD + marked);
  const text = found.uri === uri ? own : readFileSync(fileURLToPath(found.uri), "utf8");
  const shown = apply(text, { range: found.range, newText: `«${slice(text, found.range)}»` });
  return [found.uri, lines(shown)[found.range.start.line].replace(ODD, "")];
}

test("diagnostics follow the typing, at the right place for any line end", async () => {
  for (const end of ["\n", "\r\n", "\r"]) {
    const text = `\u{feff}# é${end}${ODD}a[?x] -> $y${end}`;
    const [diagnostic, ...others] = await server.type(uri, text);
    assert.deepEqual(
      [diagnostic.code, diagnostic.severity, slice(text, diagnostic.range), others],
      ["unbound-variable", 1, "$y", []],
    );
    assert.deepEqual(await server.type(uri, text.replace("$y", "b[?x]")), []);
  }
  const [warning] = await server.type(uri, "p[?p][br] -> verse[?p]\nbr -> .");
  assert.deepEqual([warning.code, warning.severity], ["shadowed", 2]);
});

test("each fix is a code action, which cures its diagnostic", async () => {
  for (const [wrong, right] of [
    ["a[contians(., 'x')] -> .", "a[contains(., 'x')] -> ."],
    ["book -> book/stock", "once book -> book/stock"],
  ]) {
    const [diagnostic] = await server.type(uri, ODD + wrong);
    const request = (range) =>
      server.connection.sendRequest(lsp.CodeActionRequest.type, {
        textDocument: { uri },
        range,
        context: { diagnostics: [] },
      });
    const actions = await request(diagnostic.range);
    const results = actions.map(({ edit }) => apply(ODD + wrong, edit.changes[uri][0]));
    assert.ok(results.includes(ODD + right), results.join("\n"));
    assert.ok(actions.every(({ kind }) => kind === "quickfix"));
    assert.deepEqual(await request({ start: positionAfter(""), end: positionAfter("") }), []);
    assert.deepEqual(await server.type(uri, ODD + right), []);
  }
});

test("an error in an import shows at the import, and follows that file's unsaved text", async () => {
  const text = `${ODD}import "lib/shared.om"\na := twice($deep)`;
  assert.deepEqual(await server.type(uri, text), []);
  const broken = server.published(uri, ({ diagnostics }) => diagnostics.length);
  await server.type(uriOf("lib/deep.om"), "let $deep := (");
  const [diagnostic] = await broken;
  assert.equal(slice(text, diagnostic.range), 'import "lib/shared.om"');
  assert.match(diagnostic.message, /deep\.om:1:/);

  const [mended, cleared] = [server.published(uri), server.published(uriOf("lib/deep.om"))];
  await server.connection.sendNotification(lsp.DidCloseTextDocumentNotification.type, {
    textDocument: { uri: uriOf("lib/deep.om") },
  });
  assert.deepEqual([await mended, await cleared], [[], []]);
});

test("hover explains functions, axes, variables, keywords and imports", async () => {
  for (const [marked, expected] of [
    ["a[sub‸string(., 2)] -> .", /substring\(s, start \[, length\]\)[^]*first character is number 1/],
    ["a[‸f-s::b] -> .", /f-s::[^]*later children/],
    ["a[f-s::te‸xt()] -> .", /text\(\)[^]*CDATA/],
    ["a[posi‸tion() = 1] -> .", /rank/],
    ["a/b[?ké+] -> ‸$ké", /b\[\?ké\+\][^]*at least one/],
    ["param rate = 2 # In percent.\na := $ra‸te", /param rate = 2\n[^]*In percent\./],
    ["a -> <b>{for $i in c return $‸i}</b>", /for \$i in c/],
    ['import "lib/shared.om"; a := tw‸ice(1)', /function twice\(\$n\) := \$n \* 2[^]*Doubles it\./],
    ['import "lib/sha‸red.om"', /Shared things\./],
    ["a[b d‸iv c] -> .", /Division/],
    ["on‸ce a -> .", /one time/],
    ["a[?x][con‸tains($x, ", /contains\(s, part\)/],
  ]) {
    assert.match((await hover(marked)) ?? "", expected, marked);
  }
  for (const marked of [
    "a/d‸iv -> .",
    "a -> . # con‸cat(",
    'a[. = "con‸cat()"] -> .',
    "a -> <b>con‸cat()</b>",
  ]) {
    assert.equal(await hover(marked), undefined, marked);
  }
  const [{ range }, text] = await ask(lsp.HoverRequest, `${ODD}a[1 -las‸t()] -> .`);
  assert.equal(slice(text, range), "last");
});

test("completion offers the variables in scope, also in a half-typed rule", async () => {
  assert.deepEqual(await words("param p = 1\nb[?other] -> .\na[?é]/b[?k*] let $v := 1 -> $‸"), [
    "v",
    "k",
    "é",
    "p",
  ]);
  assert.deepEqual(await words("function f($a, $b) := $‸"), ["b", "a"]);
  assert.deepEqual(await words("a[?x] -> <b>{$‸"), ["x"]);
  assert.deepEqual(await words("a[?x] let $v := 1 -> b[?‸"), ["x"]);
  assert.deepEqual(await words("a[?x] := concat((for $i in b return $i), $x‸)"), ["x"]);
  assert.deepEqual(await words('import "lib/shared.om"\na := $‸'), ["deep"]);
});

test("completion offers functions, axes, keywords, modes and modules where they fit", async () => {
  const inside = await words('import "lib/shared.om"\na[‸');
  for (const word of ["twice", "concat", "position", "f-s::", "ancestor::", "text", "if"])
    assert.ok(inside.includes(word), word);
  assert.ok(!inside.includes("phase"));
  assert.ok((await words("\nph‸")).includes("phase"));
  assert.deepEqual(await words("a/anc::‸"), [
    "node",
    "element",
    "text",
    "cdata",
    "comment",
    "processing-instruction",
  ]);
  assert.deepEqual(await words("output ‸"), ["xml", "html", "text"]);
  assert.deepEqual(await words("convert\nb as toc -> .\na -> <i>{b as ‸}</i>"), ["toc"]);
  const modules = await words('import "‸');
  for (const word of ["mathml/present", "empty.om", "lib/"]) assert.ok(modules.includes(word), word);
  assert.ok((await words('import "lib/‸"')).includes("lib/deep.om"));
  for (const marked of ["a -> . # ‸", 'a[. = "‸"] -> .', "a -> <b>x ‸</b>", "a := `x{1}‸`", "a/@‸"]) {
    assert.deepEqual(await words(marked), [], marked);
  }
  assert.deepEqual(await words("a/‸", { context: { triggerKind: 2, triggerCharacter: "/" } }), []);

  const [items, text] = await ask(lsp.CompletionRequest, `${ODD}a[starts-w‸] -> .`);
  assert.equal(
    apply(text, items.find(({ label }) => label === "starts-with").textEdit),
    `${ODD}a[starts-with] -> .`,
  );
});

test("definitions are found in the rule, in the file and across imports", async () => {
  assert.deepEqual(await definition("a[?x] -> b[?‸x]"), [uri, "a[?«x»] -> b[?x]"]);
  assert.deepEqual(await definition("let $x := 1; a[?x] -> $‸x[@b = 1]"), [
    uri,
    "let $x := 1; a[?«x»] -> $x[@b = 1]",
  ]);
  assert.deepEqual(await definition("a := $‸late\nparam late"), [uri, "param «late»"]);
  assert.deepEqual(await definition("convert\na -> {b as t‸oc}\nb as toc -> ."), [uri, "b as «toc» -> ."]);
  const imports = 'import "empty.om"; import "lib/shared.om"; ';
  assert.deepEqual(await definition(`${imports}a := tw‸ice(1)`), [
    uriOf("lib/shared.om"),
    "function «twice»($n) := $n * 2",
  ]);
  assert.deepEqual(await definition(`${imports}a := $de‸ep`), [uriOf("lib/deep.om"), "let «$deep» := 1"]);
  assert.deepEqual(await definition(`${imports}import "lib/d‸eep.om"`), [
    uriOf("lib/deep.om"),
    "«»let $deep := 1",
  ]);
  const [file, line] = await definition('import "xml/strip-comments"; a := $ke‸ep');
  assert.match(file, /\/xml\/strip-comments\.om$/);
  assert.match(line, /^param «keep»/);
});

test("the outline has phases with their labelled rules", async () => {
  const text = `${ODD}first: a -> .\nphase clean\nb -> .\nsecond: c -> .\nbroken[ ->\nconvert\nfunction f() := 1\n`;
  await server.type(uri, text);
  const symbols = await server.connection.sendRequest(lsp.DocumentSymbolRequest.type, {
    textDocument: { uri },
  });
  const tree = (symbol) => [symbol.name, slice(text, symbol.selectionRange), ...symbol.children.map(tree)];
  assert.deepEqual(symbols.map(tree), [
    ["first", "first"],
    ["clean", "clean", ["second", "second"]],
    ["convert", "convert", ["f", "f"]],
  ]);
  assert.equal(slice(text, symbols[1].range), "phase clean\nb -> .\nsecond: c -> .");
});

test("no half-typed file, wrong place or unknown request ends the server", async () => {
  const whole = `import "empty.om"\r\nparam é = "😀"\nfunction f($a) := \`{$a}\\n\`\nconvert\nl: a[?k* by .] as m -> <h{1} b="{@c}"><!-- x -->{f(.) as m}</> # 日\n`;
  const pieces = [...whole];
  const texts = pieces.flatMap((_, at) =>
    [pieces.slice(0, at), pieces.toSpliced(at, 1)].map((it) => [it.join(""), pieces.slice(0, at).join("")]),
  );
  const odd = [
    "(".repeat(50_000),
    `a -> ${"<a>".repeat(5000)}`,
    "\0\u{1}\u{4}\u{ffff}$",
    '<?xml version="1.0"?><a/>',
    'import "rules.om"',
    'import "lib"',
  ];
  for (const [text, start] of [...texts, ...odd.map((text) => [text, text])]) {
    await server.type(uri, text);
    const at = { textDocument: { uri }, position: positionAfter(start) };
    const requests = [
      lsp.HoverRequest,
      lsp.CompletionRequest,
      lsp.DefinitionRequest,
      lsp.DocumentSymbolRequest,
    ];
    await Promise.all(requests.map(({ type }) => server.connection.sendRequest(type, at)));
  }
  const { connection } = server;
  assert.equal(
    await connection.sendRequest(lsp.HoverRequest.type, {
      textDocument: { uri },
      position: { line: 99, character: 99 },
    }),
    null,
  );
  assert.equal(
    await connection.sendRequest(lsp.HoverRequest.type, {
      textDocument: { uri: uriOf("closed.om") },
      position: positionAfter(""),
    }),
    null,
  );
  await assert.rejects(connection.sendRequest("textDocument/hover", {}), {
    code: lsp.ErrorCodes.InvalidParams,
  });
  await assert.rejects(connection.sendRequest("omega/unknown", {}), { code: lsp.ErrorCodes.MethodNotFound });
  await connection.sendNotification("textDocument/didOpen", {});
  assert.equal((await server.type("untitled:Untitled-1", "a ->"))[0].code, "syntax");
});

test("it ends when told to, and takes its copy of the standard library along", async () => {
  const [file] = await definition('import "xml/tr‸im"');
  assert.equal(server.greeting.serverInfo.name, "omega");
  assert.equal(await server.stop(), 0);
  assert.ok(!existsSync(fileURLToPath(file)));
});

test("it ends when the editor goes away", async () => {
  const { child } = await startServer();
  child.stdin.end();
  assert.equal(await new Promise((resolve) => child.on("exit", resolve)), 1);
});
