import { Status } from "redroot/status";
import { assert, fromHex } from "redroot/testing";
import { openHciTransport } from "../../../hosts/esp32s3/bluetooth/transport.js";
import { OtgController } from "../../../hosts/esp32s3/usb/controller.js";
import { settle, usb, vhci, wire } from "./chip.js";

declare function native(name: string): (...values) => number;

const [CLAIM_USB, RUN_USB, OPEN_VHCI, OPEN_UART] = [0, 1, 2, 3];
const throwsInWorker = (index) => native("redroot_fake_call_in_worker")(index) === 1;
const inWorker = (...indexes) => indexes.forEach((index) => assert.ok(!throwsInWorker(index)));
const endWorker = native("redroot_fake_end_worker");
const ignore = () => {};

// The main machine keeps what it has once used, so it comes last each time.
describe("hardware that a worker has opened", () => {
  it("is closed, if it is a UART, when the worker ends", () => {
    inWorker(OPEN_UART);
    assert.equal(wire(1).settings()[0], 115200);
    wire(1).give(fromHex("04"));
    endWorker();
    assert.equal(wire(1).settings()[0], 0);
  });

  it("is closed, if it is the radio, and is then free", async () => {
    inWorker(OPEN_VHCI);
    vhci.give("040e0401030c00");
    assert.throws(openHciTransport, /another worker/);
    endWorker();
    assert.equal(vhci.isOn(), false);

    const hci = openHciTransport();
    await settle();
    let calls = 0;
    hci.onReadable = () => calls++;
    vhci.give("040e0401030c00");
    await settle();
    assert.equal(calls, 1);
    assert.ok(throwsInWorker(OPEN_VHCI));
    endWorker();
    assert.ok(vhci.isOn());
  });

  it("is safe from other machines, if it is USB, until the worker ends", () => {
    inWorker(CLAIM_USB, RUN_USB);
    usb.reset();
    const controller = new OtgController();
    assert.throws(() => controller.initialize(ignore, ignore), /another worker/);
    controller.stop(ignore);
    controller.close(ignore);
    assert.ok(usb.isConnected());
    endWorker();
    assert.equal(usb.isPowered(), false);

    controller.initialize(ignore, ignore);
    controller.run((status) => assert.equal(status, Status.OK));
    assert.ok(usb.isConnected());
  });
});
