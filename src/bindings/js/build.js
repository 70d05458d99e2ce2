// Builds the package into dist/. OMEGA_PROFILE=dev makes it quickly, without optimising.

import { execFileSync } from "node:child_process";
import { cpSync, rmSync } from "node:fs";
import { fileURLToPath } from "node:url";

const here = fileURLToPath(new URL(".", import.meta.url));
const profile = process.env.OMEGA_PROFILE ?? "wasm";
const target = "wasm32-unknown-unknown";
const web = "../../../target/web";

/** @type {(command: string, ...args: string[]) => void} */
const run = (command, ...args) => void execFileSync(command, args, { cwd: here, stdio: ["ignore", 2, 2] });

run(
  "cargo",
  ...["rustc", "--locked", "--lib", "--crate-type=cdylib", "--no-default-features", "--features=js"],
  ...[`--target=${target}`, `--profile=${profile}`, `--target-dir=${web}`],
);
run(
  "cargo",
  ...["run", "--locked", "--manifest-path=.bindgen/Cargo.toml", `--target-dir=${web}/bindgen`, "--"],
  ...[`${web}/${target}/${profile === "dev" ? "debug" : profile}/omega.wasm`, `${web}/native`],
);
rmSync(`${here}dist`, { recursive: true, force: true });
run(process.execPath, fileURLToPath(import.meta.resolve("typescript/bin/tsc")));
for (const file of ["native.js", "native_bg.wasm"])
  cpSync(`${here}${web}/native/${file}`, `${here}dist/${file}`);
