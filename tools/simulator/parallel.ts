import { availableParallelism } from "node:os";

/** Calls `work` for each item, with at most `jobs` under way. It starts no more once one fails. */
export async function inParallel<Item>(
  items: readonly Item[],
  work: (item: Item) => Promise<void>,
  jobs = availableParallelism(),
): Promise<void> {
  const waiting = [...items];
  async function take(): Promise<void> {
    try {
      while (waiting.length) await work(waiting.shift()!);
    } finally {
      waiting.length = 0;
    }
  }
  await Promise.all(Array.from({ length: jobs }, take));
}
