// Runs the library off the page's thread. The first message is its module, and each later one a request.

import type { WorkerMessage } from "./protocol";

interface Library {
  memory: WebAssembly.Memory;
  gentzen_request(length: number): number;
  gentzen_respond(): void;
  gentzen_response(): number;
  gentzen_response_length(): number;
}

/** WebAssembly never gives memory back, so a worker that has taken this much is replaced. */
const MOST_BYTES = 256 << 20;

let instance: Promise<WebAssembly.Instance>;

function respond(library: Library, request: unknown): WorkerMessage {
  const bytes = (start: number, length: number) => new Uint8Array(library.memory.buffer, start >>> 0, length);
  const response = () => new TextDecoder().decode(bytes(library.gentzen_response(), library.gentzen_response_length()));
  try {
    const encoded = new TextEncoder().encode(JSON.stringify(request));
    bytes(library.gentzen_request(encoded.length), encoded.length).set(encoded);
    library.gentzen_respond();
    return { reply: JSON.parse(response()), isSpent: library.memory.buffer.byteLength > MOST_BYTES };
  } catch (error) {
    const cause = response() || String(error);
    return { failure: `the browser could not finish this, which the command line may (${cause})`, isSpent: true };
  }
}

addEventListener("message", async ({ data }: MessageEvent<unknown>) => {
  if (data instanceof WebAssembly.Module) {
    instance = WebAssembly.instantiate(data);
    return;
  }
  try {
    postMessage(respond((await instance).exports as unknown as Library, data));
  } catch (error) {
    postMessage({ failure: `the library could not start (${error})`, isSpent: true } satisfies WorkerMessage);
  }
});
