// Measures the playground's download and its answer to a keystroke, and the language server's answer to an edit.
// It needs `npm run build` and, for the server, OMEGA=target/release/omega.

import { readdirSync, readFileSync } from "node:fs";
import { loadavg } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";

import { standardLibrary } from "omega-xml";

import { examples } from "../../examples/playground/examples.js";
import { repository, startPlayground, startServer } from "./common.js";

const ROUNDS = 21;

async function report(what, measure) {
  const times = [];
  for (let round = 0; round < ROUNDS; round++) times.push(await measure(round));
  times.sort((a, b) => a - b);
  console.log(`${what}: median ${times[ROUNDS >> 1].toFixed(1)} ms, slowest ${times.at(-1).toFixed(1)} ms`);
}

const dist = join(repository, "examples/playground/dist");
const size = readdirSync(dist).reduce(
  (sum, name) => sum + gzipSync(readFileSync(join(dist, name))).length,
  0,
);
console.log(`download: ${(size / 1e6).toFixed(2)} MB gzipped`);

const playground = await startPlayground();
const page = await playground.browser.newPage();
await page.goto(playground.url);
for (const { title } of examples().filter(({ group }) => group === "Tutorial")) {
  await page.getByLabel("Examples").selectOption({ label: title });
  await page.waitForSelector("#result[aria-busy=false]");
  await page.getByRole("textbox", { name: "Rules" }).press("ControlOrMeta+End");
  // From the key's event to the frame that draws the new result. Any new text is compiled and run afresh.
  await report(`keystroke in "${title}"`, async () => {
    const watch = await page.evaluateHandle(() => ({
      time: new Promise((resolve) => {
        addEventListener(
          "keydown",
          ({ timeStamp }) => {
            const result = document.getElementById("result");
            const observer = new MutationObserver(() => {
              if (result.ariaBusy === "true") return;
              observer.disconnect();
              requestAnimationFrame(() => resolve(performance.now() - timeStamp));
            });
            observer.observe(result, { attributeFilter: ["aria-busy"] });
          },
          { once: true },
        );
      }),
    }));
    await page.keyboard.press("Space");
    return watch.evaluate(({ time }) => time);
  });
}
await playground.stop();

const server = await startServer();
for (const { name, text } of standardLibrary()
  .sort((a, b) => b.text.length - a.text.length)
  .slice(0, 3)) {
  const uri = pathToFileURL(join(repository, "stdlib", `${name}.om`)).href;
  await report(`diagnostics for ${name} (${text.length} characters)`, async (round) => {
    const start = performance.now();
    await server.type(uri, `${text}\n# ${round}`);
    return performance.now() - start;
  });
}
await server.stop();
console.log(`load of the machine: ${loadavg()[0].toFixed(1)}`);
