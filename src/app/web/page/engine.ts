// Asking the library, in a worker that can be stopped.

import type { Jobs, Reply, Report, Setting, WorkerMessage } from "./protocol";

async function compile(): Promise<WebAssembly.Module> {
  const response = await fetch("gentzen.wasm.gz");
  if (!response.ok) throw new Error(`gentzen.wasm.gz: ${response.status}`);
  const blob = await response.blob();
  // Some servers have the browser unpack it on the way.
  const isPacked = new Uint8Array(await blob.slice(0, 1).arrayBuffer())[0] === 0x1f;
  const stream = isPacked ? blob.stream().pipeThrough(new DecompressionStream("gzip")) : blob.stream();
  return WebAssembly.compile(await new Response(stream).arrayBuffer());
}

export const library = compile();

function undecided(reason: string): Reply<never> {
  const words = `undecided: ${reason}`;
  const refusal: Report = { verdict: "undecided", status: 3, checked: false, errors: [], notes: [], words, picture: "" };
  return { refusal };
}

/** Does one job at a time. A new one takes the place of one that is running, which then never replies. */
export class Engine {
  private worker?: Worker;
  private settle?: (reply: Reply<unknown>) => void;

  constructor(private readonly onBusy: (isBusy: boolean) => void = () => {}) {}

  async ask<K extends keyof Jobs>(kind: K, job: Jobs[K][0], setting: Setting = {}): Promise<Reply<Jobs[K][1]>> {
    const module = await library;
    if (this.settle) this.retire();
    const worker = (this.worker ??= this.start(module));
    this.onBusy(true);
    return new Promise((resolve) => {
      this.settle = resolve as (reply: Reply<unknown>) => void;
      worker.postMessage({ job: { kind, ...job }, ...setting }, []);
    });
  }

  stop(): void {
    this.retire();
    this.finish(undecided("the search was stopped"));
  }

  private start(module: WebAssembly.Module): Worker {
    const worker = new Worker("worker.js");
    const receive = ({ reply, failure, isSpent }: WorkerMessage) => {
      if (worker !== this.worker) return;
      if (isSpent) this.retire();
      this.finish(reply ?? undecided(failure ?? ""));
    };
    worker.addEventListener("message", (event) => receive(event.data));
    worker.addEventListener("error", () => receive({ failure: "worker.js could not be run", isSpent: true }));
    worker.postMessage(module, []);
    return worker;
  }

  private retire(): void {
    this.worker?.terminate();
    this.worker = undefined;
  }

  private finish(reply: Reply<unknown>): void {
    const settle = this.settle;
    this.settle = undefined;
    this.onBusy(false);
    settle?.(reply);
  }
}

/** An engine whose jobs `button` stops. That shows only while one runs. */
export function stoppedBy(button: HTMLElement): Engine {
  const engine = new Engine((isBusy) => (button.hidden = !isBusy));
  button.addEventListener("click", () => engine.stop());
  return engine;
}
