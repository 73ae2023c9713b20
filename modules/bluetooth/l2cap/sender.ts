import { withLength } from "../hci/kernels.js";
import { ACL_DATA } from "../hci/packet.js";
import { writeFrame } from "./kernels.js";
import type { AclLink } from "./link.js";

/** Something with PDUs to send on a link. It calls the sender's `pump` when it gets one. */
export interface PduSource {
  readonly link: AclLink;
  /** If a PDU is ready, writes it with `link.beginPdu` and returns true. It must call nothing else. */
  takePdu(): boolean;
  /** Follows a `takePdu` that returned true, at a point where any call is safe. */
  onPduTaken(): void;
}

/**
 * Spends one pool of the controller's ACL buffers (Vol 4, Part E, section 4.1.1). Sources take turns, one
 * PDU each. It allocates nothing to send, and any callback may call back into it.
 */
export class AclSender {
  #inFlight = 0;
  #total = 0;
  /** Whether no source has anything that could go. */
  #isIdle = true;
  #isSending = false;
  readonly #send: (packet: Uint8Array) => void;
  /** One buffer's worth of memory for `sendNow`, and a view of it. */
  #frame: Uint8Array | undefined;
  #view: Uint8Array | undefined;
  #packetLength = 0;
  #links: AclLink[] = [];
  #sources: PduSource[] = [];
  #turn = 0;

  /** `send` must take every packet. Put an HciWriter before a transport. */
  constructor(send: (packet: Uint8Array) => void) {
    this.#send = send;
  }

  /** How many buffers it may use. */
  get total(): number {
    return this.#total;
  }

  /** How many of them are empty. */
  get free(): number {
    return Math.max(0, this.#total - this.#inFlight);
  }

  /** Gives it `total` buffers of `packetLength` data bytes. Call `pump` afterwards. */
  setBuffers(packetLength: number, total: number): void {
    this.#packetLength = packetLength;
    this.#frame = this.#view = undefined;
    this.#total = packetLength > 0 ? total : 0;
    // With no buffers an open PDU would block its link for ever. The peer drops the part that it has.
    if (this.#total === 0) for (const link of this.#links) link.isMidPdu = false;
  }

  addLink(link: AclLink): void {
    this.#links.push(link);
  }

  /** Forgets a disconnected link and its sources, and takes its buffers back. Call `pump` afterwards. */
  removeLink(link: AclLink): void {
    this.complete(link, link.inFlight);
    this.#links = this.#links.filter((other) => other !== link);
    this.#sources = this.#sources.filter((source) => source.link !== link);
  }

  addSource(source: PduSource): void {
    this.#sources.push(source);
  }

  /** A PDU that the source has begun is still finished. */
  removeSource(source: PduSource): void {
    this.#sources = this.#sources.filter((other) => other !== source);
  }

  /** Takes back the buffers of completed packets, but no more than the link has. Call `resume` afterwards. */
  complete(link: AclLink, count: number): void {
    // A link that had its whole share was passed over, and may have something waiting.
    if (link.inFlight >= link.share) this.#isIdle = false;
    if (count > link.inFlight) count = link.inFlight;
    link.inFlight -= count;
    this.#inFlight -= count;
  }

  /** Sends until the buffers or the PDUs run out. */
  pump(): void {
    this.#isIdle = false;
    // The call that is already sending will see whatever the caller has changed.
    if (this.#isSending) return;
    this.#isSending = true;
    try {
      while (this.#inFlight < this.#total && !this.#isIdle)
        if (!this.#continuePdu() && !this.#beginPdu()) this.#isIdle = true;
    } finally {
      this.#isSending = false;
    }
  }

  /** A quicker `pump`, for when nothing has changed but the number of free buffers. */
  resume(): void {
    if (!this.#isIdle) this.pump();
  }

  /**
   * The fast path: sends any `prefix` and `bytes[0..length)` as one PDU's payload, if nobody is waiting and it
   * fits a free buffer. Otherwise it returns false, and the caller queues the payload for `takePdu`.
   */
  sendNow(link: AclLink, cid: number, bytes: Uint8Array, length: number, prefix?: Uint8Array): boolean {
    if (!this.#isIdle || this.#isSending) return false;
    if (this.#inFlight >= this.#total || !link.mayBeginPdu()) return false;
    const frame = (this.#frame ??= new Uint8Array(ACL_DATA + this.#packetLength));
    const size = writeFrame(frame, link.handle, cid, bytes, length, prefix);
    if (size === 0) return false;
    this.#inFlight++;
    link.countPacket();
    this.#isSending = true;
    try {
      this.#send((this.#view = withLength(this.#view ?? frame.subarray(), size)));
    } finally {
      this.#isSending = false;
    }
    if (!this.#isIdle) this.pump();
    return true;
  }

  #continuePdu(): boolean {
    const links = this.#links;
    for (let at = 0; at < links.length; at++) {
      const link = links[at];
      if (!link.isMidPdu || link.inFlight >= link.share) continue;
      this.#sendFragment(link);
      return true;
    }
    return false;
  }

  #beginPdu(): boolean {
    const sources = this.#sources;
    const count = sources.length;
    for (let step = 0; step < count; step++) {
      const at = (this.#turn + step) % count;
      const source = sources[at];
      if (!source.link.mayBeginPdu() || !source.takePdu()) continue;
      this.#turn = at + 1;
      this.#sendFragment(source.link);
      source.onPduTaken();
      return true;
    }
    return false;
  }

  #sendFragment(link: AclLink): void {
    this.#inFlight++;
    link.countPacket();
    this.#send(link.nextFragment(this.#packetLength));
    if (!link.isMidPdu) link.onPduSent();
  }
}
