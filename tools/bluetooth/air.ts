// The built-in controllers of one run, on their radio.
import type { Duplex } from "node:stream";
import { MAX_PACKET_SIZE } from "../../modules/bluetooth/hci/packet.js";
import { H4Splitter } from "../../modules/bluetooth/hci/splitter.js";
import type { HciTransport } from "../../modules/bluetooth/hci/transport.js";
import { VirtualController, VirtualRadio } from "../../modules/bluetooth/testing/index.js";
import type { Alarm, Clock } from "../../modules/clock/index.js";

/** The first bytes of the addresses that RFC 7042 keeps for documentation. */
const ADDRESS_PREFIX = "00:00:5E:00:53";

/** Node's time. Its alarms do not keep the process running. */
export const nodeClock: Clock = {
  now: () => performance.now() * 1000,
  alarm(onAlarm): Alarm {
    let timeout: NodeJS.Timeout | undefined;
    let immediate: NodeJS.Immediate | undefined;
    const cancel = (): void => {
      clearTimeout(timeout);
      clearImmediate(immediate);
    };
    const set = (milliseconds: number): void => {
      cancel();
      if (milliseconds > 0) timeout = setTimeout(onAlarm, milliseconds).unref();
      else immediate = setImmediate(onAlarm);
    };
    return { set, cancel, close: cancel };
  },
};

export class Air {
  readonly #radio = new VirtualRadio({ clock: nodeClock });
  #count = 0;

  /** The first has the address 00:00:5E:00:53:01, the second :02, and so on. */
  addController(): VirtualController {
    const last = (++this.#count & 0xff).toString(16).padStart(2, "0");
    return new VirtualController({ radio: this.#radio, address: `${ADDRESS_PREFIX}:${last}` });
  }
}

/** Serves a built-in controller to the host at the other end of `stream`, until that ends or misbehaves. */
export function serveController(
  controller: HciTransport,
  stream: Duplex,
  onFault: (fault: string) => void,
): void {
  const splitter = new H4Splitter({ maxPacketSize: MAX_PACKET_SIZE });
  const fail = (fault: string): void => {
    onFault(fault);
    stream.destroy();
  };
  const flush = (): void => {
    for (let packet; stream.writable && !stream.writableNeedDrain && (packet = controller.receive());)
      stream.write(packet.slice());
  };
  controller.onReadable = flush;
  controller.onError = () => fail("the host left its events unread, and some were lost");
  stream.on("drain", flush).on("close", () => controller.close());
  stream.on("data", (bytes: Buffer) => {
    try {
      for (let at = 0; at < bytes.length;) {
        at = splitter.push(bytes, at);
        if (splitter.isLost) return fail("the host sent bytes that are not H4");
        if (splitter.packet) controller.send(splitter.packet);
      }
    } catch (error) {
      fail((error as Error).message);
    }
  });
}
