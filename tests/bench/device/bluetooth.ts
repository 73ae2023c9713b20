// The proxy and the GATT server.
import { ProxyHost } from "redroot/bluetooth/proxy";
import { Status } from "redroot/status";
import { assert } from "redroot/testing";
import { ATT, Central, startPeripheral } from "../../modules/bluetooth/peripheral/rig.js";
import {
  completed,
  counting,
  frame,
  leBufferSize,
  leConnected,
} from "../../modules/bluetooth/proxy/packets.js";
import "../../support/quiet.js";
import { measure } from "./measure.js";

const HANDLE = 1;
/** The controller reports this many packets complete at a time. */
const BATCH = 8;
const value = counting(20);
const done = completed(HANDLE, BATCH);
let packets = 0;
const count = () => (packets++, Status.OK);

/** Fails a loop that did less than it is counted for. */
function expecting(loop) {
  return (steps) => {
    packets = 0;
    loop(steps);
    assert.equal(packets, steps);
  };
}

function connectedProxy() {
  const proxy = new ProxyHost({
    sendToHost: count,
    sendToController: count,
    leAclCreditsToReserve: BATCH,
    brEdrAclCreditsToReserve: 0,
  });
  proxy.handleH4HciFromController(leBufferSize(1021, 2 * BATCH));
  proxy.handleH4HciFromController(leConnected(HANDLE));
  const channel = proxy.acquireGattNotifyChannel({ connectionHandle: HANDLE, attributeHandle: 3 });
  return { proxy, channel };
}

function proxyNotifications() {
  const { proxy, channel } = connectedProxy();
  return expecting((steps) => {
    for (let at = 1; at <= steps; at++) {
      channel.write(value);
      if (at % BATCH === 0) proxy.handleH4HciFromController(done);
    }
  });
}

/** An ATT notification, in each direction by turns. */
function passThrough(size) {
  const { proxy } = connectedProxy();
  const packet = frame(HANDLE, ATT, [0x1b, ...counting(size - 5)]);
  return expecting((steps) => {
    for (let at = 0; at < steps; at += 2) {
      proxy.handleH4HciFromHost(packet);
      proxy.handleH4HciFromController(packet);
    }
  });
}

function serverNotifications() {
  const { peripheral, controller } = startPeripheral();
  const service = peripheral.gatt.publishService(
    { uuid: 1, characteristics: [{ handle: 0, uuid: 2, notify: "open" }] },
    {},
  );
  new Central(controller, HANDLE).ask(ATT, "12 0d00 0100");
  let waiting;
  controller.send = count;
  controller.receive = () => {
    const packet = waiting;
    waiting = undefined;
    return packet;
  };
  return expecting((steps) => {
    for (let at = 1; at <= steps; at++) {
      service.notify(0, value);
      if (at % BATCH) continue;
      waiting = done;
      controller.onReadable();
    }
  });
}

measure({
  "pass-27": () => passThrough(27),
  "pass-1021": () => passThrough(1021),
  "proxy-notify": proxyNotifications,
  "server-notify": serverNotifications,
});
