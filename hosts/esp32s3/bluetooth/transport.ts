import { PacketBuffer } from "../../../modules/bluetooth/hci/buffer.js";
import { ACL_DATA, PacketType, isWholePacket } from "../../../modules/bluetooth/hci/packet.js";
import type { HciTransport } from "../../../modules/bluetooth/hci/transport.js";
import { logger } from "../../../modules/log/index.js";
import { type ErrorStatus, Status } from "../../../modules/status/index.js";
import { checkOpened } from "../errors.js";
import { Source, listen, wake } from "../wake.js";

declare function native<Kernel>(name: string): Kernel;

const open: () => number = native("redroot_esp_vhci_open");
const receiveSize: () => number = native("redroot_esp_vhci_receive_size");
const close: () => void = native("redroot_esp_vhci_close");
const send: (packet: Uint8Array) => Status = native("redroot_esp_vhci_send");
const receive: (buffer: Uint8Array) => number = native("redroot_esp_vhci_receive");
const takeNews: () => number = native("redroot_esp_vhci_news");

const log = logger("HOST");

const WRITABLE = 1;
const LOST_SHIFT = 1;
const SKIPPED_SHIFT = 16;
const COUNT_MASK = 0x7fff;
/** The controller drops a longer ACL packet, and says nothing. Every command fits. */
const MAX_ACL_SIZE = ACL_DATA + 251;

class VhciTransport implements HciTransport {
  onReadable?: () => void;
  onWritable?: () => void;
  onError?: (status: ErrorStatus) => void;
  readonly receiveSize: number = receiveSize();
  readonly #buffer = new PacketBuffer();
  #isOpen = true;

  constructor() {
    listen(Source.Hci, () => this.#onWake());
    // A packet may have come before there was anything to wake.
    wake(Source.Hci);
  }

  send(packet: Uint8Array): Status {
    if (!this.#isOpen) return Status.FAILED_PRECONDITION;
    // The controller has no synchronous or isochronous channels.
    const isCarried =
      packet[0] === PacketType.COMMAND || (packet[0] === PacketType.ACL && packet.length <= MAX_ACL_SIZE);
    return isCarried && isWholePacket(packet) ? send(packet) : Status.INVALID_ARGUMENT;
  }

  receive(): Uint8Array | undefined {
    const buffer = this.#buffer;
    const length = this.#isOpen ? receive(buffer.bytes) : 0;
    if (length > buffer.bytes.length) receive(buffer.reserve(length));
    return length ? buffer.view(length) : undefined;
  }

  close(): void {
    if (!this.#isOpen) return;
    this.#isOpen = false;
    close();
    listen(Source.Hci, undefined);
  }

  #onWake(): void {
    const news = takeNews();
    const lost = (news >> LOST_SHIFT) & COUNT_MASK;
    if (news >> SKIPPED_SHIFT) log.warn("Skipped %d advertisements", news >> SKIPPED_SHIFT);
    if (lost) {
      log.error("Lost %d packets from the Bluetooth controller", lost);
      this.onError?.(Status.DATA_LOSS);
    }
    if (news & WRITABLE && this.#isOpen) this.onWritable?.();
    if (this.#isOpen) this.onReadable?.();
  }
}

/** Turns on the chip's one Bluetooth controller, which is LE only. Throws if it is open or does not start. */
export function openHciTransport(): HciTransport {
  checkOpened("the Bluetooth controller", open());
  return new VhciTransport();
}
