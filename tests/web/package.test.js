// The package as a user gets it: its tarball, installed in an empty folder outside the checkout.

import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";

import { omega as command, repository, scratchFolder } from "./common.js";

const folder = scratchFolder();
const run = (program, args, options) =>
  execFileSync(program, args, { cwd: folder, stdio: "pipe", ...options });
const tarball = run("npm", ["pack", "--silent", join(repository, "src/bindings/js")])
  .toString()
  .trim();
writeFileSync(join(folder, "package.json"), '{"type": "module"}');
run("npm", ["install", "--offline", "--no-audit", `./${tarball}`]);
writeFileSync(join(folder, "index.js"), 'export * from "omega-xml";');
const omega = await import(pathToFileURL(join(folder, "index.js")));

function failure(work) {
  try {
    work();
  } catch (error) {
    assert.ok(error instanceof omega.OmegaError, error);
    return error;
  }
  assert.fail("nothing was thrown");
}

test("every job gives the command's bytes", () => {
  const jobs = readdirSync(join(repository, "examples/jobs")).map((job) =>
    join(repository, "examples/jobs", job),
  );
  assert.ok(jobs.length >= 30);
  for (const job of jobs) {
    const [name, input] = [join(job, "rules.om"), join(job, "input.xml")];
    const program = omega.compile(readFileSync(name, "utf8"), { name, files: (path) => readFileSync(path) });
    assert.deepEqual(
      Buffer.from(program.run(readFileSync(input)).output),
      run(command, ["run", name, input]),
      job,
    );
  }
});

for (const [module, format, input, expected] of [
  ["mathml/present", "xml", "<math><apply><root/><ci>a</ci></apply></math>", "<msqrt><mi>a</mi></msqrt>"],
  [
    "jats/html",
    "html",
    "<article><body><p>An <italic>old</italic> idea.</p></body></article>",
    "<!DOCTYPE html>",
  ],
]) {
  test(`${module} is built in`, () => {
    const result = omega.load(module).run(input);
    assert.equal(result.format, format);
    assert.ok(result.output.includes(expected), result.output);
    assert.equal(result.output, run(command, ["run", module], { input }).toString());
  });
}

test("the manual's examples run, and have the declared types", () => {
  const examples = [
    ...readFileSync(join(repository, "spec/javascript.md"), "utf8").matchAll(/^```js\n([^]*?)^```/gm),
  ];
  assert.ok(examples.length);
  const names = examples.map(([, text], at) => {
    writeFileSync(join(folder, `example${at}.js`), text);
    run(process.execPath, [`example${at}.js`]);
    return `example${at}.js`;
  });
  writeFileSync(
    join(folder, "wrong.ts"),
    'import { compile } from "omega-xml";\n// @ts-expect-error\ncompile("").run("<a/>").output.buffer;',
  );
  const options = [
    "--noEmit",
    "--strict",
    "--allowJs",
    "--checkJs",
    "--module",
    "nodenext",
    "--types",
    "node",
    "--skipLibCheck",
  ];
  const types = ["--typeRoots", join(repository, "node_modules/@types")];
  run(
    process.execPath,
    [join(repository, "node_modules/typescript/bin/tsc"), ...options, ...types, ...names, "wrong.ts"],
    { stdio: "inherit" },
  );
});

test("bytes come back in their encoding, and text as text", () => {
  const utf16 = (text) => new Uint8Array(Buffer.from(`\u{feff}${text}`, "utf16le"));
  const program = omega.compile("b[?x] -> i[?x]");
  assert.deepEqual(program.run(utf16("<a>\r\n<b >😀</b></a>")).output, utf16("<a>\r\n<i >😀</i></a>"));
  assert.equal(
    program.run('<?xml version="1.0" encoding="latin1"?><b>é</b>').output,
    '<?xml version="1.0" encoding="latin1"?><i>é</i>',
  );
  assert.equal(omega.decode(utf16("<a")).text, "<a");
  assert.deepEqual(omega.encode("<é", utf16("<a")), utf16("<é"));
  const undeclared = failure(() => omega.decode(Buffer.from("<a>\né</a>", "latin1")));
  assert.deepEqual(
    [undeclared.diagnostics[0].option, undeclared.diagnostics[0].document.line],
    ["encoding", 2],
  );
});

test("a run has parameters, counts, a trace and a diff, and programs chain", () => {
  const program = omega.compile("param n = 1; param on = false(); set: a[$on] := $n * 2");
  const result = program.run("<a/>\n", {
    params: { n: 1.5, on: true },
    trace: true,
    diff: true,
    name: "x.xml",
  });
  assert.deepEqual(
    [result.output, result.changed, result.counts],
    ["<a>3</a>\n", true, [{ matched: true, fired: 1 }]],
  );
  assert.equal(program.rules[result.trace[0].rule].label, "set");
  assert.equal(result.diff, "--- a/x.xml\n+++ b/x.xml\n@@ -1 +1 @@\n-<a/>\n+<a>3</a>\n");
  assert.match(program.explain(), /rule 1: set: a/);
  program.free();
  assert.equal(
    program.chain(omega.compile("a[?x] -> b[?x]")).run("<a/>", { params: { on: true } }).output,
    "<b>2</b>",
  );
});

test("a conversion has its kind and its further files", () => {
  const program = omega.compile(
    "output text\nconvert\np -> `{string()}!`, {write(`{@id}.html`, <b>{string()}</b>)}",
  );
  const { output, format, files } = program.run('<r><p id="one">é</p></r>');
  assert.deepEqual([program.format, format, output], ["text", "text", "é!"]);
  assert.deepEqual(
    files.map((file) => [file.path, file.format, file.output.trim()]),
    [["one.html", "html", "<b>é</b>"]],
  );
});

test("diagnostics and fixes are data, with indexes into the JavaScript string", () => {
  const rules = 'a[@b="日本😀x"][contians(., "x")] -> .';
  const [{ severity, range, rule, fixes }] = omega.check(rules, { name: "my.om" });
  assert.deepEqual(
    [severity, rules.slice(range.from, range.to), rule],
    ["error", "contians", { file: "my.om", line: 1, column: 14 }],
  );
  assert.deepEqual(
    omega.check(rules.slice(0, fixes[0].range.from) + fixes[0].text + rules.slice(fixes[0].range.to)),
    [],
  );
  assert.equal(failure(() => omega.compile("book -> book/stock")).code, "endless");
  const broken = failure(() => omega.compile("a -> .").run("<r>\n<a></r>", { name: "in.xml" }));
  assert.match(broken.message, /^in\.xml:2:/);
  const { findings } = omega.compile('once alt: img[not @alt] -> fail("no alt")').lint("<p><img/></p>");
  assert.deepEqual(
    findings.map((it) => [it.code, it.message, it.document.column]),
    [["alt", "no alt", 4]],
  );
});

// The WebAssembly has decision diagrams of its own, where the command has those of oxidd.
test("check proves what the command proves", () => {
  const lines = readFileSync(join(repository, "tests/containment/pairs.jsonl"), "utf8").trim().split("\n");
  const rules = [
    "book -> book/stock",
    "p[?p][br] -> verse[?p]\nbr -> .",
    "book[not stock] -> book/stock",
    ...lines.map((line) => JSON.parse(line)).map(({ p, q }) => `*[?x][${p}][not(${q})] -> .`),
  ];
  const names = rules.map((_, at) => `${at}.om`);
  for (const [at, name] of names.entries()) writeFileSync(join(folder, name), rules[at]);
  const { stdout, stderr } = spawnSync(command, ["check", "--format", "short", ...names], {
    cwd: folder,
    encoding: "utf8",
  });
  const expected = [...(stdout + stderr).matchAll(/^(\d+)\.om:.*?(?:error|warning)\[(.+?)\]/gm)].map(
    ([, at, code]) => `${rules[at]}: ${code}`,
  );
  assert.deepEqual(
    rules.flatMap((text) => omega.check(text).map(({ code }) => `${text}: ${code}`)),
    expected,
  );
  assert.deepEqual(expected.slice(0, 2), [`${rules[0]}: endless`, `${rules[1]}: shadowed`]);
  assert.ok(expected.length > 20 && expected.length < rules.length - 20, expected.join("\n"));
});

test("queries give nodes and plain values", () => {
  const document = "<r>\n<a n='1'>x</a><a n='2'/></r>";
  const { items, count } = omega.query("//a", document, { maxItems: 1 });
  const at = (column) => ({ file: "<input>", line: 2, column });
  assert.deepEqual(
    [items, count],
    [
      [{ name: "a", value: "x", markup: "<a n='1'>x</a>", path: "/r[1]/a[1]", location: at(1), end: at(15) }],
      2,
    ],
  );
  assert.deepEqual(omega.query("sum(//@n)", document).items, [3]);
  assert.deepEqual(omega.query("//a[@n = $n] = 'x'", document, { variables: { n: "1" } }).items, [true]);
  assert.deepEqual(omega.query("//a/concat('#', @n)", document).items, ["#1", "#2"]);
  assert.equal(omega.query("a", document).warnings[0].fixes[0].text, "//a");
});

test("only the supplied files are read", () => {
  writeFileSync(join(folder, "real.xml"), "<a>on the disk</a>");
  const reading = omega.compile(`a := doc("${join(folder, "real.xml")}")`);
  assert.match(failure(() => reading.run("<a/>")).message, /not among the files/);
  assert.equal(failure(() => omega.load(join(folder, "real.xml"))).code, "import");
  const files = { "lib/x.om": 'a := doc("../t.xml")', "./t.xml": new TextEncoder().encode("<t>given</t>") };
  assert.equal(omega.compile('import "lib/x.om"', { files }).run("<a/>").output, "<a>given</a>");
});

test("wrong arguments and limits give errors that name the cause", () => {
  const program = omega.compile("param p = 1; a[?x] -> b[?x][@p = $p]");
  assert.match(failure(() => program.run(42)).message, /string or a Uint8Array/);
  assert.match(failure(() => program.run("<a/>", { params: { p: null } })).message, /params\.p/);
  assert.match(
    failure(() => program.run("<r><a/><a/></r>", { limits: { steps: 1 } })).message,
    /limits\.steps/,
  );
  assert.throws(() => omega.compile(Buffer.from("a -> .")), /the rules must be a string/);
});

test("a document that is too deep for the engine's stack is an error, and programs live on", () => {
  const program = omega.compile("convert\na -> <b>{node()}</b>");
  assert.equal(failure(() => program.run("<a>".repeat(90_000) + "</a>".repeat(90_000))).code, "limit");
  assert.equal(program.run("<a>x</a>").output, "<b>x</b>");
});

test("half-typed rules have parameters, hover and completion", () => {
  const rules = 'import "xml/strip-comments"\nparam é = "😀" # Odd.\na[?x] -> $x[. = concat($';
  assert.deepEqual(omega.parameters(rules)[0], { name: "é", default: "😀", comment: "Odd." });
  assert.deepEqual(
    omega.complete(rules, rules.length).words.map((word) => word.text),
    ["x", "é", "keep"],
  );
  const { range, code } = omega.hover(rules, rules.length - 4);
  assert.deepEqual([rules.slice(range.from, range.to), code], ["concat", "concat(a, b, …)"]);
});
