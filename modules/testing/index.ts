export { assert } from "./assert.js";
export { FakeClock, FakeStream } from "./fakes.js";
export { type HeapUse, allocatedBy, heapInUse } from "./heap.js";
export { SeededRandom } from "./random.js";
export { fromHex, toHex } from "./show.js";
