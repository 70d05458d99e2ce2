// What the tests and the benchmark share.

import { spawn } from "node:child_process";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { delimiter, extname, join } from "node:path";
import { fileURLToPath } from "node:url";

import { chromium } from "playwright-core";
import * as lsp from "vscode-languageserver-protocol/node";

export const repository = fileURLToPath(new URL("../..", import.meta.url));
export const omega = process.env.OMEGA ?? join(repository, "target/debug/omega");

export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), "omega test é "));
  process.on("exit", () => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** `omega lsp`, behind the client library of VS Code. */
export async function startServer() {
  const child = spawn(omega, ["lsp"], { stdio: ["pipe", "pipe", "inherit"] });
  const connection = lsp.createProtocolConnection(child.stdout, child.stdin);
  const listeners = new Set();
  connection.onNotification(lsp.PublishDiagnosticsNotification.type, (params) => {
    for (const listener of listeners) listener(params);
  });
  connection.listen();
  const greeting = await connection.sendRequest(lsp.InitializeRequest.type, {
    processId: null,
    rootUri: null,
    capabilities: {},
  });
  await connection.sendNotification(lsp.InitializedNotification.type, {});

  /** The next diagnostics of a file that pass a test. */
  const published = (uri, isAwaited = () => true) =>
    new Promise((resolve) => {
      listeners.add(function listener(params) {
        if (params.uri !== uri || !isAwaited(params)) return;
        listeners.delete(listener);
        resolve(params.diagnostics);
      });
    });
  const versions = new Map();
  /** Opens or changes a file, and gives its diagnostics. */
  async function type(uri, text) {
    const version = (versions.get(uri) ?? 0) + 1;
    versions.set(uri, version);
    const diagnostics = published(uri, (params) => params.version === version);
    await (version === 1
      ? connection.sendNotification(lsp.DidOpenTextDocumentNotification.type, {
          textDocument: { uri, version, text, languageId: "omega" },
        })
      : connection.sendNotification(lsp.DidChangeTextDocumentNotification.type, {
          textDocument: { uri, version },
          contentChanges: [{ text }],
        }));
    return diagnostics;
  }
  async function stop() {
    const exited = new Promise((resolve) => child.on("exit", resolve));
    await connection.sendRequest(lsp.ShutdownRequest.type);
    await connection.sendNotification(lsp.ExitNotification.type);
    return exited;
  }
  return { child, connection, greeting, published, type, stop };
}

/** The built playground below a path of a plain web server, and a Chromium to look at it. */
export async function startPlayground() {
  const types = {
    ".html": "text/html",
    ".js": "text/javascript",
    ".css": "text/css",
    ".wasm": "application/wasm",
  };
  const requests = [];
  const server = createServer((request, response) => {
    requests.push(request.url);
    const name = /^\/omega\/([\w.]*)$/.exec(request.url)?.[1];
    const file = name === "" ? "index.html" : String(name);
    readFile(join(repository, "examples/playground/dist", file)).then(
      (content) => response.setHeader("Content-Type", types[extname(file)]).end(content),
      () => response.writeHead(404).end(),
    );
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  const onPath = process.env.PATH.split(delimiter).map((folder) => join(folder, "chromium"));
  const browser = await chromium.launch({
    executablePath: process.env.CHROMIUM ?? onPath.find((path) => existsSync(path)),
    args: ["--disable-gpu", "--disable-quic"],
  });
  const stop = () => browser.close().then(() => server.close());
  return { browser, requests, stop, url: `http://127.0.0.1:${server.address().port}/omega/` };
}
