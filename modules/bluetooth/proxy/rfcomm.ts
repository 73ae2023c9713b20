// RFCOMM with credit-based flow control: RFCOMM 1.2, sections 5 and 6.5, over TS 07.10, section 5.2.
import { PACKET_PAYLOAD } from "../l2cap/frame.js";
import { CreditChannel } from "./credits.js";
import { rfcommFcs } from "./kernels.js";
import type { Link } from "./link.js";
import { Interest, type Listener, type Verdict } from "./listener.js";
import { L2capChannelEvent, type RfcommChannelOptions } from "./types.js";

export const MAX_CHANNEL_NUMBER = 30;
export const MAX_INFORMATION_LENGTH = 0x7fff;
export const MAX_RFCOMM_CREDITS = 0xff;
/** The peer's grants add up without limit, so stop counting somewhere. */
const MAX_TX_CREDITS = 0xffff;
const REFILL_PERCENT = 50;

// A frame: address, control, one or two bytes of length, perhaps credits, the information, and the FCS.
const CONTROL = 1;
const LENGTH = 2;
const MAX_OVERHEAD = 6;
/** The low bit of the address and of the length says that the field ends with this byte. */
const LAST_BYTE = 1;
const COMMAND = 2;
const DLCI_SHIFT = 2;
const MAX_SHORT_LENGTH = 0x7f;
/** In a UIH frame, the poll/final bit says that there is a credit byte. */
const POLL_FINAL = 0x10;
const UIH = 0xef;
const DISC = 0x43;
const DM = 0x0f;

/** The server channel, and a bit that is set when the server is on the side that started the session. */
export function dlciOf({
  channelNumber,
  isInitiator = false,
  isServer = !isInitiator,
}: RfcommChannelOptions): number {
  return (channelNumber << 1) | (isServer === isInitiator ? 1 : 0);
}

/** The channels that share one L2CAP channel. What is for none of them goes to the host. */
export class Multiplexer implements Listener {
  readonly channels = new Map<number, RfcommChannel>();

  interest(isFromHost: boolean): Interest {
    return isFromHost ? Interest.WATCH : Interest.DECIDE;
  }

  receive(bytes: Uint8Array, start: number, isFromHost: boolean): Verdict {
    const type = bytes[start + CONTROL] & ~POLL_FINAL;
    const hasCredits = bytes[start + CONTROL] === (UIH | POLL_FINAL);
    let at = start + LENGTH;
    let length = bytes[at] >> 1;
    if (!(bytes[at++] & LAST_BYTE)) length |= bytes[at++] << 7;
    const fcs = at + (hasCredits ? 1 : 0) + length;
    if (fcs !== bytes.length - 1 || !(bytes[start] & LAST_BYTE)) return false;
    if (bytes[fcs] !== rfcommFcs(bytes, start, type === UIH ? start + LENGTH : at)) return false;

    const dlci = bytes[start] >> DLCI_SHIFT;
    if (type === DISC || type === DM) this.#close(dlci);
    const channel = type === UIH && !isFromHost ? this.channels.get(dlci) : undefined;
    channel?.takeFrame(hasCredits ? bytes[at] : 0, bytes, fcs - length, fcs);
    return channel !== undefined;
  }

  /** DLCI 0 is the session itself. */
  #close(dlci: number): void {
    for (const [key, channel] of [...this.channels])
      if (dlci === 0 || dlci === key) channel.closeWith(L2capChannelEvent.CHANNEL_CLOSED_BY_OTHER);
  }
}

export class RfcommChannel extends CreditChannel {
  readonly dlci: number;
  readonly #multiplexer: Multiplexer;
  readonly #address: number;
  readonly #maxRxLength: number;
  readonly #onPayload: RfcommChannelOptions["onPayloadFromController"];

  constructor(link: Link, options: RfcommChannelOptions) {
    const { rxConfig, txConfig } = options;
    super(link, {
      localCid: rxConfig.cid,
      remoteCid: txConfig.cid,
      maxPayloadSize: txConfig.maxInformationLength,
      onEvent: options.onEvent,
      rxCredits: rxConfig.credits,
      txCredits: txConfig.credits,
      maxRxCredits: MAX_RFCOMM_CREDITS,
      refillPercent: REFILL_PERCENT,
    });
    this.dlci = dlciOf(options);
    this.#address = (this.dlci << DLCI_SHIFT) | (options.isInitiator ? COMMAND : 0) | LAST_BYTE;
    this.#maxRxLength = rxConfig.maxInformationLength;
    this.#onPayload = options.onPayloadFromController;

    const listener = link.toHost.listeners.get(rxConfig.cid);
    this.#multiplexer = listener instanceof Multiplexer ? listener : new Multiplexer();
    this.#multiplexer.channels.set(this.dlci, this);
    link.toHost.listeners.set(rxConfig.cid, this.#multiplexer);
    link.toController.listeners.set(txConfig.cid, this.#multiplexer);
    link.maxPayloadSize = Math.max(link.maxPayloadSize, rxConfig.maxInformationLength + MAX_OVERHEAD);
  }

  override takePdu(): boolean {
    const canSend = this.payloads.count > 0 && this.txCredits > 0;
    const length = canSend ? this.payloads.nextLength : 0;
    // The credit byte comes out of the frame's size, so beside a full payload it needs a frame of its own.
    const isFull = length === this.maxPayloadSize;
    if (canSend && !(isFull && this.isRefillDue)) {
      // A frame with no information is free.
      if (length > 0) this.txCredits--;
      this.#beginFrame(isFull ? 0 : this.refill(), true);
    } else if (this.isRefillDue) this.#beginFrame(this.refill(), false);
    else return false;
    return true;
  }

  /** Takes a UIH frame from the peer, whose information is `bytes[start..end)`. */
  takeFrame(credits: number, bytes: Uint8Array, start: number, end: number): void {
    if (!this.admits()) return;
    if (end - start > this.#maxRxLength) return this.stopWith(L2capChannelEvent.RX_INVALID);
    this.txCredits = Math.min(this.txCredits + credits, MAX_TX_CREDITS);
    if (end > start) {
      // The host may have granted credits too, so a frame without one of ours is not a fault.
      this.spendRxCredit();
      this.#onPayload?.(bytes.subarray(start, end));
    }
    this.link.sender.pump();
  }

  protected override stopListening(): void {
    this.#multiplexer.channels.delete(this.dlci);
    if (this.#multiplexer.channels.size > 0) return;
    this.link.toHost.listeners.delete(this.localCid);
    this.link.toController.listeners.delete(this.remoteCid);
  }

  /** Writes a UIH frame, with the oldest payload or with no information. */
  #beginFrame(credits: number, hasPayload: boolean): void {
    const length = hasPayload ? this.payloads.nextLength : 0;
    const isShort = length <= MAX_SHORT_LENGTH;
    const pdu = this.link.beginPdu(
      this.remoteCid,
      MAX_OVERHEAD - (isShort ? 1 : 0) - (credits ? 0 : 1) + length,
    );
    let at = PACKET_PAYLOAD;
    pdu[at++] = this.#address;
    pdu[at++] = credits ? UIH | POLL_FINAL : UIH;
    pdu[at++] = (length << 1) | (isShort ? LAST_BYTE : 0);
    if (!isShort) pdu[at++] = length >> 7;
    if (credits) pdu[at++] = credits;
    pdu[at + length] = rfcommFcs(pdu, PACKET_PAYLOAD, PACKET_PAYLOAD + LENGTH);
    if (hasPayload) this.payloads.read(pdu, at, length);
  }
}
