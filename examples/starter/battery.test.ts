import { Status } from "redroot/status";
import { assert, describe, it } from "redroot/testing";
import { checkBattery } from "./battery.js";

describe("checkBattery", () => {
  it("accepts 3400 mV, and nothing lower", () => {
    assert.equal(checkBattery(3400), Status.OK);
    assert.equal(checkBattery(3399), Status.UNAVAILABLE);
  });
});
