// The built playground, in Chromium.

import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { gzipSync } from "node:zlib";

import { compile, standardLibrary } from "omega-xml";

import { examples } from "../../examples/playground/examples.js";
import { repository, startPlayground } from "./common.js";

const { browser, requests, stop, url } = await startPlayground();
after(stop);

/** Takes far longer than any test waits, and little memory. */
const RUNAWAY =
  "/r := count(for $a in //a return //a[count(for $b in //a return //a[concat(., $a, $b) = position()]) > 0])";
const MANY = `<r>${Array.from({ length: 400 }, (_, at) => `<a>${at}</a>`).join("")}</r>`;

/** Runs a test as a new visitor, and fails it if the page throws or asks another host for anything. */
function visit(name, body, options = {}) {
  test(name, async () => {
    const context = await browser.newContext({
      permissions: ["clipboard-read", "clipboard-write"],
      ...options,
    });
    context.setDefaultTimeout(60_000);
    const faults = [];
    context.on("weberror", (error) => faults.push(error.error().stack));
    context.on("response", (response) => response.url().startsWith(url) || faults.push(response.url()));
    try {
      const page = await context.newPage();
      await page.goto(url);
      await settled(page);
      await body(page);
      assert.deepEqual(faults, []);
    } finally {
      await context.close();
    }
  });
}

const settled = (page) => page.waitForSelector("#result[aria-busy=false]");
const editor = (page, name) => page.getByRole("textbox", { name, exact: true });
const textOf = (page, name) =>
  editor(page, name)
    .locator(".cm-line")
    .allTextContents()
    .then((lines) => lines.join("\n"));
const texts = (page, selector) => page.locator(selector).allTextContents();

async function enter(page, name, text) {
  await editor(page, name).press("ControlOrMeta+a");
  await page.keyboard.insertText(text);
  await page.waitForFunction(() => new Promise((resolve) => requestAnimationFrame(() => resolve(true))));
}
async function work(page, rules, document) {
  await enter(page, "Rules", rules);
  if (document) await enter(page, "Document", document);
  await settled(page);
}
async function tab(page, name) {
  await page.getByRole("tab", { name }).click();
  await settled(page);
}
async function open(page, name, buffer) {
  const [chooser] = await Promise.all([
    page.waitForEvent("filechooser"),
    page.getByText("Open a file").click(),
  ]);
  await chooser.setFiles({ name, mimeType: "text/xml", buffer });
}
async function opened(page, name, buffer) {
  await open(page, name, buffer);
  await page.locator("#file", { hasText: name }).waitFor();
  await settled(page);
}
async function download(page) {
  const [saved] = await Promise.all([
    page.waitForEvent("download"),
    page.getByRole("button", { name: "Download" }).click(),
  ]);
  return [saved.suggestedFilename(), readFileSync(await saved.path())];
}

test("the whole download is under 2 MB gzipped", { skip: process.env.OMEGA_PROFILE === "dev" }, () => {
  const dist = join(repository, "examples/playground/dist");
  const size = readdirSync(dist).reduce(
    (sum, name) => sum + gzipSync(readFileSync(join(dist, name))).length,
    0,
  );
  assert.ok(size < 2_000_000, `${size} bytes`);
});

test("the menu has the tutorial, every job and every module, and they run", () => {
  const all = examples();
  const titles = (group) => all.filter((it) => it.group === group).map((it) => it.title);
  assert.deepEqual(titles("Jobs"), readdirSync(join(repository, "examples/jobs")).sort());
  assert.deepEqual(
    titles("Standard library"),
    standardLibrary().map(({ name }) => name),
  );
  assert.equal(new Set(all.map((it) => it.title)).size, all.length);
  const tutorial = readFileSync(join(repository, "spec/tutorial.md"), "utf8");
  for (const [, input] of tutorial.matchAll(/^```xml input\n([^]*?)^```/gm))
    assert.ok(
      all.some((it) => it.document === input),
      input,
    );
  for (const { group, title, rules, document, files, params } of all) {
    try {
      compile(rules, { files }).run(document, { params });
    } catch (error) {
      // The tutorial shows some mistakes on purpose.
      assert.ok(group === "Tutorial" && tutorial.match(`error.${error.code}`), `${title}: ${error.message}`);
    }
  }
});

visit("it opens on a working example in colours, and the result follows each keystroke", async (page) => {
  assert.deepEqual(await texts(page, "#problems li"), []);
  assert.ok((await texts(page, ".diff .added .text")).includes("    <title>Persuasion</title>"));
  assert.ok((await texts(page, "#rules .t-variable")).includes("?n"));
  assert.ok((await texts(page, "#document .t-attribute")).includes("lang"));

  await work(page, "b[?x] -> i[?x]", "<p>a <b>word</b></p>");
  await editor(page, "Rules").press("End");
  for (let step = 0; step < 4; step++) await page.keyboard.press("ArrowLeft");
  for (const [key, name] of [
    ["n", "in"],
    ["s", "ins"],
  ]) {
    await page.keyboard.press(key);
    await page.locator(".diff .added", { hasText: `<p>a <${name}>word</${name}></p>` }).waitFor();
  }
  await tab(page, "Output");
  assert.equal(await textOf(page, "Output"), "<p>a <ins>word</ins></p>");
  await tab(page, "Steps");
  assert.match((await texts(page, ".steps li")).join("|"), /^line 1b\[\?x\] -> ins\[\?x\][^|]*ins[^|]*$/);
  await tab(page, "Explain");
  assert.match(await page.textContent("#result"), /rule 1: b\[\?x\] -> ins[^]*plan/);
});

visit("literals, holes and templates have their colours", async (page) => {
  await work(page, 'convert\na as m -> <b c="{@d}">it\'s # {$e}</b>, `x{f(1)}` # end');
  assert.deepEqual(await texts(page, "#rules .t-comment"), ["# end"]);
  assert.deepEqual(await texts(page, "#rules .t-keyword"), [
    "convert",
    "as",
    "->",
    "{",
    "}",
    "{",
    "}",
    "{",
    "}",
  ]);
  assert.deepEqual(
    [await texts(page, "#rules .t-variable"), await texts(page, "#rules .t-function")],
    [["$e"], ["f"]],
  );
});

visit("a query's matches are marked in the document, and its fix applies", async (page) => {
  await enter(page, "Document", "<r>😀 <a n='1'>x</a>\n<b/><a n='2'/></r>");
  await tab(page, "Query");
  const marked = async (query) => {
    if (query) await page.getByLabel("XPath").fill(query);
    await settled(page);
    return (await texts(page, ".match")).join("");
  };
  assert.equal(await marked("//@n"), "n='1'n='2'");
  assert.equal(await marked("count(//a)"), "");
  assert.deepEqual(await texts(page, ".matches pre"), ["2"]);
  assert.equal(await marked("a"), "");
  await page.locator("#problems .fix").click();
  assert.equal(await marked(), "<a n='1'>x</a><a n='2'/>");
  await page.getByRole("button", { name: "/r[1]/a[2]" }).click();
  assert.equal(await page.evaluate(() => String(getSelection())), "<a n='2'/>");
});

visit("errors and warnings are underlined where they are, with their hints and fixes", async (page) => {
  await work(page, 'a[@b = "😀"][contians(., "x")] -> .', "<r><a/></r>");
  assert.deepEqual(await texts(page, "#rules .cm-lintRange-error"), ["contians"]);
  assert.match(await page.textContent("#problems .hint"), /contains/);
  assert.ok(await page.isDisabled("#download"));
  await page.locator("#problems .fix").click();
  await settled(page);
  assert.equal(await textOf(page, "Rules"), 'a[@b = "😀"][contains(., "x")] -> .');
  assert.deepEqual(await texts(page, "#problems li, .cm-lintRange"), []);

  await work(page, 'once a -> warn("<img src=x>")', "<r>\n😀<a/></r>");
  assert.equal((await texts(page, "#document .cm-lintRange-warning")).join(""), "<a/");
  assert.deepEqual(await texts(page, "#problems .warning .message"), ["<img src=x>"]);
  await enter(page, "Document", "<r>\n<a></r>");
  await settled(page);
  assert.equal((await texts(page, "#document .cm-lintRange-error")).join(""), "</r");
});

visit("the rules have completion and hover", async (page) => {
  await work(page, "a[?item] -> ");
  await page.keyboard.type("$i");
  await page.locator(".cm-tooltip-autocomplete").getByText("item", { exact: true }).click();
  assert.equal(await textOf(page, "Rules"), "a[?item] -> $item");
  await work(page, "a[normalize-space()] -> .");
  await page.locator("#rules .t-function").hover();
  await page.locator(".help", { hasText: "one space between them" }).waitFor();
});

visit("the menu loads examples with their files and parameters, and keeps the earlier work", async (page) => {
  await work(page, "mine -> .");
  const choose = (label) =>
    page
      .getByLabel("Examples")
      .selectOption({ label })
      .then(() => settled(page));
  await choose("wrap-glossary-words");
  const expected = readFileSync(join(repository, "examples/jobs/wrap-glossary-words/expected.xml"));
  assert.deepEqual(await download(page), ["document.xml", expected]);

  await choose("mathml/present");
  await enter(
    page,
    "Document",
    '<m:math xmlns:m="http://www.w3.org/1998/Math/MathML"><m:apply><m:divide/><m:ci>a</m:ci><m:ci>b</m:ci></m:apply></m:math>',
  );
  await page.getByLabel("$divide").fill("fraction");
  await settled(page);
  const box = (text) =>
    page.frameLocator("#result iframe").locator("mfrac mi", { hasText: text }).boundingBox();
  assert.ok((await box("a")).y < (await box("b")).y, "the fraction is drawn as one");

  await work(page, "mine -> .");
  await choose("pom-set-version");
  await choose("Your earlier work");
  assert.equal(await textOf(page, "Rules"), "mine -> .");
});

visit("a preview runs no script and loads nothing", async (page) => {
  const trap = `${url}trap`;
  const document = `<html><head><meta http-equiv="refresh" content="0; url=${trap}"/><link rel="stylesheet" href="${trap}"/>
    <style>@import "${trap}"; p { background: url(${trap}) }</style></head>
    <body onload="document.body.append('ran')"><p>Shown</p><script>document.body.append('ran'); parent.document.title = 'ran'</script>
    <img src="${trap}" onerror="document.body.append('ran')"/><iframe src="${trap}"></iframe><video poster="${trap}"></video>
    <a href="${trap}" target="_top">away</a> <a href="javascript:document.body.append('ran')">code</a>
    <form action="${trap}"><button>send</button></form></body></html>`;
  for (const rules of ["x -> .", "output html"]) {
    await work(page, rules, document);
    await tab(page, "Preview");
    const frame = page.frameLocator("#result iframe");
    for (const text of ["away", "code", "send"]) await frame.getByText(text).click();
    assert.match(await frame.locator("body").textContent(), /^Shown\s+away code\s+send\s*$/);
    assert.equal(await page.getAttribute("#result iframe", "sandbox"), "");
  }
  assert.deepEqual(
    [await page.title(), requests.filter((path) => path.includes("trap"))],
    ["Omega playground", []],
  );
});

visit("a download has the file's encoding and every untouched byte, also after an edit", async (page) => {
  const utf16 = (text) =>
    Buffer.from(`\u{feff}<?xml version='1.0' encoding='UTF-16'?>\r\n${text}`, "utf16le");
  await work(page, "b[?x] -> i[?x]");
  await opened(page, "wide.xml", utf16("<a  k = 'é'>\r\n<b>😀&#33;</b>\n</a>\r\n"));
  assert.deepEqual(await download(page), ["wide.xml", utf16("<a  k = 'é'>\r\n<i>😀&#33;</i>\n</a>\r\n")]);
  await editor(page, "Document").press("ControlOrMeta+End");
  await page.keyboard.insertText("<!--ü-->\n");
  await page.locator("#document", { hasText: "ü" }).waitFor();
  await settled(page);
  await page.reload();
  await settled(page);
  assert.deepEqual(await download(page), [
    "wide.xml",
    utf16("<a  k = 'é'>\r\n<i>😀&#33;</i>\n</a>\r\n<!--ü-->\r\n"),
  ]);

  await enter(page, "Document", '<?xml version="1.0" encoding="ISO-8859-1"?><b>é</b>');
  await settled(page);
  assert.deepEqual(
    (await download(page))[1],
    Buffer.from('<?xml version="1.0" encoding="ISO-8859-1"?><i>é</i>', "latin1"),
  );

  await open(page, "undeclared.xml", Buffer.from("<b>é</b>", "latin1"));
  await page.getByRole("button", { name: "Read it as windows-1252" }).click();
  await page.locator("#file", { hasText: "undeclared.xml" }).waitFor();
  await settled(page);
  assert.deepEqual((await download(page))[1], Buffer.from("<i>é</i>", "latin1"));
});

visit(
  "dropped files become the rules and the document, and further files can be downloaded",
  async (page) => {
    const files = {
      "split.om": "output html\nconvert\np -> <b>{node()}</b>, {write(`{@id}.txt`, string())}",
      "posts.xml": '<p id="one">é</p>',
    };
    const dataTransfer = await page.evaluateHandle((files) => {
      const transfer = new DataTransfer();
      for (const [name, text] of Object.entries(files)) transfer.items.add(new File([text], name));
      return transfer;
    }, files);
    await editor(page, "Document").dispatchEvent("drop", { dataTransfer });
    await page.locator("#file", { hasText: "posts.xml" }).waitFor();
    await settled(page);
    assert.equal(await textOf(page, "Rules"), files["split.om"]);
    assert.match((await download(page)).join(" "), /^posts\.html <b>é<\/b>/);
    await page.getByLabel("File of the result").selectOption("one.txt");
    await settled(page);
    assert.equal(await textOf(page, "Output"), "é");
    assert.equal((await download(page)).join(" "), "one.txt é");
  },
);

visit("work survives a reload, and a link carries it to another browser", async (page) => {
  await work(page, "param v = 1\na := $v", "<a>日本</a>");
  await page.getByLabel("$v").fill("7");
  await tab(page, "Output");
  await page.reload();
  await settled(page);
  assert.equal(await textOf(page, "Output"), "<a>7</a>");
  await page.getByRole("button", { name: "Copy link" }).click();
  await page.getByText("The link is copied").waitFor();
  const link = await page.evaluate(() => navigator.clipboard.readText());
  assert.ok(link.startsWith(`${url}#`));

  const other = await browser.newPage();
  await other.goto(link);
  await settled(other);
  assert.deepEqual(
    [await textOf(other, "Document"), await textOf(other, "Output")],
    ["<a>日本</a>", "<a>7</a>"],
  );
  await other.goto(link.slice(0, -9));
  await other.getByText("This link is damaged").waitFor();
  assert.equal(await textOf(other, "Document"), "<a>日本</a>");
  await other.close();
  assert.ok(
    requests.every((path) => /^\/omega\/[\w.]*$/.test(path)),
    requests.join(),
  );
});

visit("a runaway rule can be stopped, or simply typed over", async (page) => {
  await work(page, "x -> .", MANY);
  await enter(page, "Rules", RUNAWAY);
  await page.getByRole("button", { name: "Stop" }).click();
  await settled(page);
  assert.match(await page.textContent("#status"), /^Stopped/);
  await enter(page, "Rules", `${RUNAWAY} `);
  await page.getByRole("button", { name: "Stop" }).waitFor();
  await work(page, "/r/a[1] := 'done'");
  assert.deepEqual(await texts(page, ".diff .added mark"), ["done"]);
});

visit("a file of 20 MB runs off the page's thread, and is downloaded whole", async (page) => {
  const file = (name) =>
    Buffer.from(`<r>\n${`<row>${"some text ".repeat(20)}</row>\n`.repeat(95_000)}<${name}/></r>\n`);
  await work(page, "last[?x] -> end[?x]");
  await opened(page, "large.xml", file("last"));
  assert.deepEqual(await texts(page, ".diff .added mark"), ["end"]);
  assert.ok((await download(page))[1].equals(file("end")));
  await tab(page, "Output");
  assert.match(await page.textContent("#result .remark"), /only the start/);
  await page.getByRole("button", { name: "Copy link" }).click();
  await page.getByText("too large for a link").waitFor();
});

visit("the keyboard reaches every control, and no editor traps it", async (page) => {
  const reached = [];
  for (let step = 0; step < 9; step++) {
    await page.keyboard.press("Tab");
    reached.push(
      await page.evaluate(
        () => document.activeElement.id || document.activeElement.ariaLabel || document.activeElement.name,
      ),
    );
  }
  assert.deepEqual(reached, [
    "examples",
    "share",
    "Rules",
    "percent",
    "open",
    "Document",
    "tab-diff",
    "download",
    "result",
  ]);
  await page.getByRole("tab", { name: "Diff" }).press("ArrowLeft");
  assert.equal(await page.getByRole("tab", { selected: true }).textContent(), "Query");
});

visit(
  "a dark phone gets a dark page that fits",
  async (page) => {
    await work(page, "a[contians(., 'a long string, longer than the screen is wide')] -> .");
    const { width, colour } = await page.evaluate(() => ({
      width: document.documentElement.scrollWidth,
      colour: getComputedStyle(document.body).backgroundColor,
    }));
    assert.equal(width, 360);
    assert.ok(
      colour.match(/\d+/g).every((part) => part < 60),
      colour,
    );
  },
  { viewport: { width: 360, height: 740 }, colorScheme: "dark" },
);
