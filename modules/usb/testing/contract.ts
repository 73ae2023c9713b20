import { BUS_CASES } from "./contract-bus.js";
import { ENDPOINT_CASES } from "./contract-endpoints.js";
import { ContractRig, type ControllerUnderTest, succeeds } from "./contract-rig.js";

/**
 * Declares the Controller contract as tests, through the test runner's `it`. Each test calls `open` for a
 * new controller, and closes it afterwards.
 */
export function testController(
  it: (title: string, test: () => Promise<void>) => unknown,
  open: () => ControllerUnderTest,
): void {
  for (const [title, check] of Object.entries({ ...BUS_CASES, ...ENDPOINT_CASES }))
    it(title, async () => {
      const rig = new ContractRig(open());
      try {
        await check(rig);
      } finally {
        await succeeds((done) => rig.controller.close(done));
      }
    });
}
