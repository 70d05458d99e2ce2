// Answers the calls of a `Backend`. Its first message says that the WebAssembly is loaded.

import type { Call, Reply } from "./backend.js";
import { tasks } from "./tasks.js";

const reply = (message: Reply): void => postMessage(message);

addEventListener("message", ({ data: { name, args } }: MessageEvent<Call>) => {
  try {
    reply({ value: (tasks[name] as (...args: unknown[]) => unknown)(...args) });
  } catch (error) {
    reply({ failure: (error as Error).message });
  }
});
reply({ value: undefined });
