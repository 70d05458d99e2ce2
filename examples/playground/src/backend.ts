// A worker whose tasks are called like functions, and which can be stopped in the middle of one.

import type { tasks } from "./tasks.js";

type Tasks = typeof tasks;

export interface Call {
  name: keyof Tasks;
  args: unknown[];
}
export type Reply = { value: unknown } | { failure: string };

export class Stopped extends Error {}

export class Backend {
  #started?: { worker: Worker; ready: Promise<unknown>; document?: string };
  /** The worker replies in order. */
  #waiting: { resolve: (value: unknown) => void; reject: (error: Error) => void }[] = [];

  /** Starts the worker if there is none, and waits until it can take calls. */
  async ready(): Promise<void> {
    await this.#start().ready;
  }

  async call<Name extends keyof Tasks>(
    name: Name,
    ...args: Parameters<Tasks[Name]>
  ): Promise<ReturnType<Tasks[Name]>> {
    const started = this.#start();
    await started.ready;
    if (started !== this.#started) throw new Stopped();
    started.worker.postMessage({ name, args } satisfies Call);
    return (await this.#reply()) as ReturnType<Tasks[Name]>;
  }

  /** A document may be large, so it is sent only if the worker has another. */
  async supply(document: string): Promise<void> {
    const started = this.#start();
    if (started.document === document) return;
    started.document = document;
    await this.call("setDocument", document);
  }

  stop(reason: Error = new Stopped()): void {
    this.#started?.worker.terminate();
    this.#started = undefined;
    for (const { reject } of this.#waiting.splice(0)) reject(reason);
  }

  #start(): { worker: Worker; ready: Promise<unknown>; document?: string } {
    if (this.#started) return this.#started;
    const worker = new Worker(new URL("worker.js", import.meta.url), { type: "module" });
    worker.addEventListener("message", ({ data }: MessageEvent<Reply>) => {
      if (worker !== this.#started?.worker) return;
      const waiting = this.#waiting.shift();
      if ("failure" in data) waiting?.reject(new Error(data.failure));
      else waiting?.resolve(data.value);
    });
    worker.addEventListener("error", () =>
      this.stop(new Error("Omega could not be loaded. Reload the page.")),
    );
    return (this.#started = { worker, ready: this.#reply() });
  }

  #reply(): Promise<unknown> {
    return new Promise((resolve, reject) => this.#waiting.push({ resolve, reject }));
  }
}
