// Builds the page into dist/. With --serve it then serves that folder on this computer.

import { cpSync, rmSync } from "node:fs";
import { fileURLToPath } from "node:url";

import * as esbuild from "esbuild";

import { examples } from "./examples.js";

const here = fileURLToPath(new URL(".", import.meta.url));

rmSync(`${here}dist`, { recursive: true, force: true });
cpSync(fileURLToPath(import.meta.resolve("omega-xml/native_bg.wasm")), `${here}dist/native_bg.wasm`);
const build = await esbuild.context({
  absWorkingDir: here,
  entryPoints: ["src/index.html", "src/style.css", "src/main.ts", "src/worker.ts"],
  loader: { ".html": "copy" },
  define: { EXAMPLES: JSON.stringify(examples()) },
  outdir: "dist",
  bundle: true,
  minify: true,
  format: "esm",
  target: "es2022",
});
await build.rebuild();
if (process.argv.includes("--serve")) {
  const { port } = await build.serve({ servedir: "dist", host: "127.0.0.1" });
  console.log(`The playground is at http://127.0.0.1:${port}/`);
} else {
  await build.dispose();
}
