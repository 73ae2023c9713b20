/** An amount of XS's heap. */
export interface HeapUse {
  readonly slots: number;
  readonly chunkBytes: number;
}

/** What a test host on XS offers as `globalThis.redrootHeap`. */
export interface HeapCounters {
  allocatedBy(action: () => void): HeapUse;
  inUse(): HeapUse;
}

/** The part of a test's `this` that the measurements need. */
interface Skippable {
  skip(reason?: string): never;
}

function counters(test: Skippable): HeapCounters {
  return (globalThis as { redrootHeap?: HeapCounters }).redrootHeap ?? test.skip("only XS counts its heap");
}

/**
 * Exactly what `action` allocates, garbage included. Pass the test's `this`: off XS the test is skipped.
 * Throws if the action allocates so much that the engine has to collect.
 */
export function allocatedBy(test: Skippable, action: () => void): HeapUse {
  return counters(test).allocatedBy(action);
}

/** What is still in use after a collection. Pass the test's `this`: off XS the test is skipped. */
export function heapInUse(test: Skippable): HeapUse {
  return counters(test).inUse();
}
