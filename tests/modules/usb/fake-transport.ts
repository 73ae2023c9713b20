import type { HciTransport } from "redroot/bluetooth/hci";
import { Status } from "redroot/status";

/** A transport whose controller is the test. */
export class FakeTransport implements HciTransport {
  onReadable?: () => void;
  onWritable?: () => void;
  onError?: HciTransport["onError"];
  readonly sent: Uint8Array[] = [];
  readonly waiting: Uint8Array[] = [];
  isFull = false;

  send(packet: Uint8Array) {
    if (this.isFull) return Status.UNAVAILABLE;
    this.sent.push(packet.slice());
    return Status.OK;
  }

  receive() {
    return this.waiting.shift();
  }

  close() {}

  give(...packets: Uint8Array[]) {
    this.waiting.push(...packets);
    this.onReadable?.();
  }
}
