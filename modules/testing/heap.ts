import { type HeapUse, measureHeap } from "./kernels.js";
import type { TestContext } from "./suite.js";

function measure(test: Pick<TestContext, "skip">): NonNullable<typeof measureHeap> {
  return measureHeap ?? test.skip("only XS counts its heap");
}

/** Exactly what `action` allocates, garbage included. Pass the test's `this`: off XS the test is skipped. */
export function allocatedBy(test: Pick<TestContext, "skip">, action: () => void): HeapUse {
  return measure(test)(action);
}

/** What is still in use after a collection. Pass the test's `this`: off XS the test is skipped. */
export function heapInUse(test: Pick<TestContext, "skip">): HeapUse {
  return measure(test)();
}
