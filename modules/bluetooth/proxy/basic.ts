import { MAX_PAYLOAD_SIZE } from "../l2cap/frame.js";
import { Channel, RUNNING, STOPPED } from "./channel.js";
import { DEFAULT_MTU, type Link } from "./link.js";
import { Interest, type Listener, type Verdict } from "./listener.js";
import type { BasicL2capChannelOptions, PayloadCallback } from "./types.js";

/** A channel in basic mode (Vol 3, Part A, section 3.1), which the host may go on using too. */
export class BasicChannel extends Channel implements Listener {
  readonly #fromController: PayloadCallback | undefined;
  readonly #fromHost: PayloadCallback | undefined;

  constructor(link: Link, options: BasicL2capChannelOptions) {
    const { localCid, remoteCid, mtu = DEFAULT_MTU, onEvent } = options;
    super(link, { localCid, remoteCid, maxPayloadSize: mtu, onEvent });
    this.#fromController = options.onPayloadFromController;
    this.#fromHost = options.onPayloadFromHost;
    link.maxPayloadSize = Math.max(link.maxPayloadSize, mtu);
    link.toHost.listeners.set(localCid, this);
    link.toController.listeners.set(remoteCid, this);
  }

  interest(isFromHost: boolean): Interest {
    const isWanted = isFromHost ? this.#fromHost : this.#fromController || this.state === STOPPED;
    return isWanted ? Interest.DECIDE : Interest.NONE;
  }

  receive(bytes: Uint8Array, start: number, isFromHost: boolean): Verdict {
    if (!isFromHost && !this.admits()) return true;
    const callback = isFromHost ? this.#fromHost : this.#fromController;
    if (!callback || this.state !== RUNNING) return false;
    const payload = bytes.subarray(start);
    const returned = callback(payload);
    if (!(returned instanceof Uint8Array)) return true;
    if (returned.length > MAX_PAYLOAD_SIZE) throw new RangeError("an L2CAP payload is at most 65,535 bytes");
    return returned === payload ? false : returned;
  }

  protected override stopListening(): void {
    this.link.toHost.listeners.delete(this.localCid);
    this.link.toController.listeners.delete(this.remoteCid);
  }
}
