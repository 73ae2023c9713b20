export { assert } from "./assert.js";
export { FakeClock, FakeStream } from "./fakes.js";
export { allocatedBy, heapInUse } from "./heap.js";
export type { HeapUse } from "./kernels.js";
export { SeededRandom } from "./random.js";
export { fromHex, toHex } from "./show.js";
export { type TestContext, after, afterEach, before, beforeEach, describe, it } from "./suite.js";
