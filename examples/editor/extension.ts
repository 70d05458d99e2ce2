// Starts `omega lsp` for rule files.

import { type ExtensionContext, window, workspace } from "vscode";
import { LanguageClient } from "vscode-languageclient/node";

let client: LanguageClient | undefined;

export async function activate(context: ExtensionContext): Promise<void> {
  const fileEvents = workspace.createFileSystemWatcher("**/*.om");
  const start = async (): Promise<void> => {
    await deactivate();
    const command = workspace.getConfiguration("omega").get("path", "omega");
    const options = { documentSelector: [{ language: "omega" }], synchronize: { fileEvents } };
    client = new LanguageClient("omega", "Omega", { command, args: ["lsp"] }, options);
    await client.start().catch(() => {
      void window.showErrorMessage(`Cannot start \`${command} lsp\`. Install Omega, or set omega.path.`);
    });
  };
  const onChange = workspace.onDidChangeConfiguration((event) => {
    if (event.affectsConfiguration("omega.path")) void start();
  });
  context.subscriptions.push(fileEvents, onChange);
  await start();
}

export async function deactivate(): Promise<void> {
  if (client?.isRunning()) await client.stop();
}
