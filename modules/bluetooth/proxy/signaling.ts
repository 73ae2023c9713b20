import { readUint16, writeUint16 } from "../../bytes/integers.js";
import {
  PACKET_PAYLOAD,
  SIGNAL_CODE,
  SIGNAL_DATA,
  SIGNAL_IDENTIFIER,
  SIGNAL_LENGTH,
  SignalCode,
  nextIdentifier,
} from "../l2cap/frame.js";
import type { Coc } from "./coc.js";
import { Connections } from "./connections.js";
import type { Link } from "./link.js";
import { Interest, type Listener, type Verdict } from "./listener.js";

/** L2CAP_FLOW_CONTROL_CREDIT_IND has the sender's own CID and then the credits (Vol 3, Part A, 4.24). */
const CREDITS = SIGNAL_DATA + 2;
const CREDIT_INDICATION_SIZE = SIGNAL_DATA + 4;

/** A link's signalling channel. It takes the credits for the proxy's channels, and watches the rest go by. */
export class Signaling implements Listener {
  readonly cid: number;
  readonly connections: Connections;
  /** By remote CID. */
  readonly cocs = new Map<number, Coc>();
  readonly #link: Link;
  #identifier = 0;

  constructor(link: Link, cid: number) {
    this.#link = link;
    this.cid = cid;
    this.connections = new Connections(link);
  }

  interest(isFromHost: boolean): Interest {
    if (!isFromHost && this.cocs.size > 0) return Interest.DECIDE;
    const { channels, links } = this.#link;
    return channels.length > 0 || links.delegates.length > 0 ? Interest.WATCH : Interest.NONE;
  }

  /** On BR/EDR a frame can hold several commands, and each gets its own fate. */
  receive(bytes: Uint8Array, start: number, isFromHost: boolean): Verdict {
    // Once a command has been taken out: a copy of the frame, whose first `length` bytes are those to keep.
    let kept: Uint8Array | undefined;
    let length = 0;
    let at = start;
    while (at + SIGNAL_DATA <= bytes.length && !this.#link.isClosed) {
      const end = at + SIGNAL_DATA + readUint16(bytes, at + SIGNAL_LENGTH);
      if (end > bytes.length) break;
      const isCredit =
        bytes[at + SIGNAL_CODE] === SignalCode.FLOW_CONTROL_CREDIT && end - at === CREDIT_INDICATION_SIZE;
      const coc = isCredit && !isFromHost ? this.cocs.get(readUint16(bytes, at + SIGNAL_DATA)) : undefined;
      if (coc) {
        coc.addTxCredits(readUint16(bytes, at + CREDITS));
        if (end - at === bytes.length - start) return true;
        kept ??= new Uint8Array(bytes.subarray(start));
      } else {
        if (isCredit && isFromHost) this.#countHostGrant(bytes, at);
        else this.connections.observe(bytes, at, end, isFromHost);
        kept?.copyWithin(length, at - start, end - start);
        length += end - at;
      }
      at = end;
    }
    if (!kept) return false;
    kept.copyWithin(length, at - start);
    length += bytes.length - at;
    return length === 0 || kept.subarray(0, length);
  }

  /** Opens a PDU on the link that gives the peer credits for the channel with this local CID. */
  beginCreditIndication(localCid: number, credits: number): void {
    const pdu = this.#link.beginPdu(this.cid, CREDIT_INDICATION_SIZE);
    pdu[PACKET_PAYLOAD + SIGNAL_CODE] = SignalCode.FLOW_CONTROL_CREDIT;
    pdu[PACKET_PAYLOAD + SIGNAL_IDENTIFIER] = this.#identifier = nextIdentifier(this.#identifier);
    writeUint16(pdu, PACKET_PAYLOAD + SIGNAL_LENGTH, CREDIT_INDICATION_SIZE - SIGNAL_DATA);
    writeUint16(pdu, PACKET_PAYLOAD + SIGNAL_DATA, localCid);
    writeUint16(pdu, PACKET_PAYLOAD + CREDITS, credits);
  }

  /** The host still thinks that the channel is its own, and some hosts grant credits once it is open. */
  #countHostGrant(bytes: Uint8Array, at: number): void {
    const localCid = readUint16(bytes, at + SIGNAL_DATA);
    for (const coc of this.cocs.values())
      if (coc.localCid === localCid) coc.countHostGrant(readUint16(bytes, at + CREDITS));
  }
}
