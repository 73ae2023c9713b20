import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { asUtf8 } from "../decode/utf16.js";
import { UserError } from "../user-error.js";
import type { ConsoleClient } from "./client.js";
import type { Link, Source } from "./source.js";

export interface FollowOptions {
  /** The source, as the user named it. */
  name: string;
  source: Source;
  client: ConsoleClient;
  /** Whether to wait for a live source that is not there at first, and for one that goes away. */
  wait: boolean;
  reconnect: boolean;
  signal: AbortSignal;
  onBytes(bytes: Uint8Array): void;
  note(message: string): void;
}

const RETRY_MS = 200;

async function read(link: Link, { name, source, client, signal, onBytes }: FollowOptions): Promise<void> {
  const stop = (): void => void client.finish().then(link.close);
  signal.addEventListener("abort", stop);
  client.connect(link.write);
  if (signal.aborted) stop();
  const chunks = (source.isLive ? link.input : asUtf8(link.input))[Symbol.asyncIterator]();
  try {
    for (;;) {
      const { done, value } = await chunks.next().catch((error: Error) => {
        if (source.isLive || signal.aborted) return { done: true, value: undefined };
        throw new UserError(`cannot read ${name}: ${error.message}`);
      });
      if (done) return;
      onBytes(value);
      client.push(value);
      // The printer writes at the end of the turn.
      await Promise.resolve();
      if (!process.stdout.writableNeedDrain) continue;
      client.pause();
      await once(process.stdout, "drain");
      client.resume();
    }
  } finally {
    signal.removeEventListener("abort", stop);
    client.disconnect();
    link.close();
  }
}

/** Feeds a source to a client until it ends for good, or until `signal` says to stop. */
export async function follow(options: FollowOptions): Promise<void> {
  const { name, source, signal, note } = options;
  let isWaiting = false;
  while (!signal.aborted) {
    const link = await source.open().catch((error: Error) => {
      if (error instanceof UserError) throw error;
      const reason = error.message.replace(/^Error:? /, "");
      if (!isWaiting && !options.wait)
        throw new UserError(`cannot open ${name}: ${reason} (--wait waits for it)`);
      if (!isWaiting) note(`waiting for ${name}: ${reason}`);
    });
    if (link) {
      if (isWaiting) note(`connected to ${name}`);
      await read(link, options);
      if (!source.isLive || !options.reconnect || signal.aborted) return;
      note(`lost ${name}; waiting for it to come back`);
    }
    isWaiting = true;
    await sleep(RETRY_MS);
  }
}
