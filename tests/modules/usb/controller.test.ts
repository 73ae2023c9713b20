import { assert } from "redroot/testing";
import { VirtualController, testController } from "redroot/usb/testing";

describe("VirtualController", () => {
  for (const limits of [{}, { controlPacketSize: 8, detectsDetach: false, maxTransferPackets: 32 }])
    describe(`with limits ${JSON.stringify(limits)}`, () => {
      testController(it, () => {
        const controller = new VirtualController(limits);
        return { controller, bus: controller.bus };
      });
    });

  it("says which rule was broken, and where", () => {
    assert.throws(
      () => new VirtualController().send(0x82, new Uint8Array(1)),
      /contract broken: endpoint 0x82 is not open/,
    );
  });
});
