import {
  Status,
  TRY,
  ignoreError,
  isOk,
  sizeOf,
  statusName,
  statusOf,
  statusWithSize,
  update,
} from "redroot/status";
import * as everything from "redroot/status";
import type { Result, StatusWithSize } from "redroot/status";
import { allocatedBy, assert } from "redroot/testing";

const NAMES =
  `OK CANCELLED UNKNOWN INVALID_ARGUMENT DEADLINE_EXCEEDED NOT_FOUND ALREADY_EXISTS PERMISSION_DENIED
  RESOURCE_EXHAUSTED FAILED_PRECONDITION ABORTED OUT_OF_RANGE UNIMPLEMENTED INTERNAL UNAVAILABLE DATA_LOSS
  UNAUTHENTICATED`.split(/\s+/);

describe("Status", () => {
  it("has Pigweed's 17 codes and names", () => {
    assert.deepEqual(
      Object.entries(Status),
      NAMES.map((name, code) => [name, code]),
    );
    assert.deepEqual(
      NAMES.map((_, code) => statusName(code)),
      NAMES,
    );
    assert.equal(statusName(17), "INVALID STATUS");
  });

  it("keeps the first error in update", () => {
    assert.equal([Status.OK, Status.ABORTED, Status.OK, Status.INTERNAL].reduce(update), Status.ABORTED);
    assert.equal(update(Status.OK, Status.OK), Status.OK);
  });

  it("packs every status with sizes up to 27 bits", () => {
    for (const status of Object.values(Status))
      for (const size of [0, 1, 5, 2 ** 26, 2 ** 27 - 1]) {
        const packed = statusWithSize(status, size);
        assert.deepEqual(
          [statusOf(packed), sizeOf(packed), isOk(packed)],
          [status, size, status === Status.OK],
        );
      }
  });

  it("refuses a size that does not fit, rather than wrapping it", () => {
    for (const size of [2 ** 27, 2 ** 32, -1, 0.5, NaN])
      assert.equal(statusWithSize(Status.OK, size), Status.OUT_OF_RANGE);
  });

  it("has a test for each error, which takes a Status, a StatusWithSize or a Result", () => {
    NAMES.slice(1).forEach((name, at) => {
      const words = name.split("_").map((word) => word[0] + word.slice(1).toLowerCase());
      const test = everything[`is${words.join("")}`];
      assert.deepEqual(Object.values(Status).filter(test), [at + 1], name);
      assert.deepEqual([test(statusWithSize(at + 1, 9)), test(`${at + 1}`), test({})], [true, false, false]);
    });
  });

  it("takes any value but a number as an OK Result", () => {
    for (const value of [{}, "", false, 0n])
      assert.deepEqual([isOk(value), statusOf(value)], [true, Status.OK]);
    assert.equal(isOk(Status.NOT_FOUND), false);
  });
});

describe("TRY", () => {
  it("returns early on an error, evaluating its operand once", () => {
    const steps = [];
    function run(first: Status): Status {
      TRY((steps.push("first"), first));
      steps.push("second");
      return Status.OK;
    }
    assert.deepEqual([run(Status.DATA_LOSS), run(Status.OK)], [Status.DATA_LOSS, Status.OK]);
    assert.deepEqual(steps, ["first", "first", "second"]);
  });

  it("assigns a size or a Result's value", () => {
    function run(sized: StatusWithSize, result: Result<string>): Result<string> {
      const before = "<",
        size = TRY(sized),
        after = ">";
      let text = "?";
      if (size) text = TRY(result);
      text += TRY(result);
      return before + size + text + after;
    }
    assert.equal(run(statusWithSize(Status.OK, 2 ** 27 - 1), "a"), "<134217727aa>");
    assert.equal(run(Status.OK, "a"), "<0?a>");
    assert.equal(run(statusWithSize(Status.ABORTED, 9), "a"), Status.ABORTED);
    assert.equal(run(Status.OK, Status.NOT_FOUND), Status.NOT_FOUND);
  });

  it("keeps an error's size only in a function that returns a StatusWithSize", () => {
    const partial = statusWithSize(Status.RESOURCE_EXHAUSTED, 10);
    const sized = (): StatusWithSize => {
      TRY(partial);
      return Status.OK;
    };
    const plain = (): Status => {
      TRY(partial);
      return Status.OK;
    };
    assert.deepEqual([sized(), plain()], [partial, Status.RESOURCE_EXHAUSTED]);
  });

  it("works across await, in loops and in switches", async () => {
    async function run(statuses: Status[]): Promise<Status> {
      for (const status of statuses)
        switch (status) {
          case Status.UNKNOWN:
            break;
          default:
            TRY(await Promise.resolve(status));
        }
      return Status.OK;
    }
    assert.equal(await run([Status.OK, Status.UNKNOWN, Status.INTERNAL, Status.ABORTED]), Status.INTERNAL);
  });

  it("says how to enable the compiler when it was not compiled", () => {
    assert.throws(
      () => Reflect.apply(TRY, undefined, [Status.OK]),
      /TRY needs the Redroot compiler.*redroot build/,
    );
  });

  it("allocates nothing", function () {
    function run(): StatusWithSize {
      const size = TRY(statusWithSize(Status.OK, 7));
      TRY(statusWithSize(Status.ABORTED, size));
      return Status.OK;
    }
    assert.deepEqual(
      allocatedBy(this, () => ignoreError(isOk(run()) || statusOf(run()))),
      { slots: 0, chunkBytes: 0 },
    );
  });
});
