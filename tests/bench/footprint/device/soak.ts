// A million log calls through the console and a million packets through the proxy, with nothing outside.
import { ProxyHost } from "redroot/bluetooth/proxy";
import { startConsole } from "redroot/console";
import { logger } from "redroot/log";
import { Status } from "redroot/status";
import { fromHex } from "../../../../modules/testing/show.js";
import { ACL_DATA, aclPacket } from "../../../../modules/bluetooth/hci/packet.js";
import { clock, printHeap } from "./host.js";

const log = logger("SOAK");

const SOAK_COUNT = 1_000_000;
const CHECKS = 10;
const HANDLE = 1;
const ATT_CID = 4;
const L2CAP_HEADER_SIZE = 4;
/** 12 buffers of 251 bytes. */
const LE_READ_BUFFER_SIZE_COMPLETE = "04 0e 07 01 0220 00 fb00 0c";
const LE_CONNECTION_COMPLETE = "04 3e 13 01 00 0100 01 00 a1a2a3a4a5a6 1800 0000 4800 00";
const TWO_PACKETS_COMPLETED = "04 13 05 01 0100 0200";
/** Each round has one from the host, a notification, one from the controller, and the event for the first two. */
const PACKETS_PER_ROUND = 4;

/** A proxy with one connection, on which it notifies. */
export function makeProxy() {
  const made = { passed: 0, proxy: undefined, channel: undefined };
  const count = () => void made.passed++;
  const proxy = (made.proxy = new ProxyHost({
    sendToHost: count,
    sendToController: count,
    leAclCreditsToReserve: 2,
    brEdrAclCreditsToReserve: 0,
  }));
  proxy.handleH4HciFromController(fromHex(LE_READ_BUFFER_SIZE_COMPLETE));
  proxy.handleH4HciFromController(fromHex(LE_CONNECTION_COMPLETE));
  made.channel = proxy.acquireGattNotifyChannel({ connectionHandle: HANDLE, attributeHandle: 3 });
  return made;
}

/** Throws unless every packet comes out again. Each is a new buffer, of any length that LE allows. */
export function passPackets(made, count) {
  const { proxy, channel } = made;
  const completed = fromHex(TWO_PACKETS_COMPLETED);
  made.passed = 0;
  for (let round = 0; round < count / PACKETS_PER_ROUND; round++) {
    const value = new Uint8Array(1 + (round % 244));
    const packet = aclPacket(HANDLE, new Uint8Array(L2CAP_HEADER_SIZE + value.length));
    packet.set([value.length, 0, ATT_CID], ACL_DATA);
    proxy.handleH4HciFromHost(packet);
    if (channel.write(value) !== Status.OK) throw new Error("a notification was refused");
    proxy.handleH4HciFromController(packet);
    proxy.handleH4HciFromController(completed.slice());
  }
  if (made.passed !== count) throw new Error(`${made.passed} of ${count} packets came out`);
}

export function makeSoak() {
  const stream = {
    sent: 0,
    read: () => 0,
    write: (_, start, end) => ((stream.sent += end - start), end - start),
  };
  return { stream, console: startConsole({ stream, clock, sendLogs: true }), proxy: makeProxy() };
}

/** Prints the heap after each tenth. */
export function soak({ stream, console, proxy }) {
  const share = SOAK_COUNT / CHECKS;
  for (let check = 0; check < CHECKS; check++) {
    stream.sent = 0;
    for (let count = 0; count < share; count += 2) {
      log.info("Sample %d is %d", count, check);
      log.warn("Channel %s reads %.2f", `adc${count}`, count / 7);
    }
    console.flush();
    // A token alone has four bytes.
    if (stream.sent < 4 * share) throw new Error("the logs were not sent");
    passPackets(proxy, share);
    printHeap();
  }
}
