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
  readonly #send: (packet: Uint8Array) => void;
  #links: AclLink[] = [];
  #sources: PduSource[] = [];
  #turn = 0;
  #packetLength = 0;
  #total = 0;
  #inFlight = 0;
  #isPumping = false;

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

  /** Takes back the buffers of completed packets, but no more than the link has. Call `pump` afterwards. */
  complete(link: AclLink, count: number): void {
    if (count > link.inFlight) count = link.inFlight;
    link.inFlight -= count;
    this.#inFlight -= count;
  }

  /** Sends until the buffers or the PDUs run out. */
  pump(): void {
    // The loop that is already running will see whatever the caller has changed.
    if (this.#isPumping) return;
    this.#isPumping = true;
    try {
      while (this.#inFlight < this.#total && (this.#continuePdu() || this.#beginPdu()));
    } finally {
      this.#isPumping = false;
    }
  }

  #continuePdu(): boolean {
    const links = this.#links;
    for (let at = 0; at < links.length; at++) {
      if (!links[at].isMidPdu) continue;
      this.#sendFragment(links[at]);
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
    link.inFlight++;
    this.#send(link.nextFragment(this.#packetLength));
    if (!link.isMidPdu) link.onPduSent();
  }
}
