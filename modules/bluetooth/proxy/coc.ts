// Credit-based connection-oriented channels: Vol 3, Part A, sections 3.4 and 10.1.
import { readUint16, writeUint16 } from "../../bytes/integers.js";
import { copyBytes } from "../../bytes/kernels.js";
import { PacketBuffer } from "../hci/buffer.js";
import { PACKET_PAYLOAD } from "../l2cap/frame.js";
import { CreditChannel } from "./credits.js";
import type { Link } from "./link.js";
import { Interest, type Listener, type Verdict } from "./listener.js";
import { L2capChannelEvent, type L2capCocOptions } from "./types.js";

export const MIN_MPS = 23;
export const MAX_MPS = 65533;
export const MAX_COC_CREDITS = 0xffff;
/** The first frame of an SDU opens with its length. */
const SDU_LENGTH_SIZE = 2;
const REFILL_PERCENT = 30;

export class Coc extends CreditChannel implements Listener {
  readonly #txMps: number;
  readonly #rxMps: number;
  readonly #rxMtu: number;
  readonly #maxRxBufferSize: number;
  readonly #onReceive: L2capCocOptions["onReceive"];
  #isMidSdu = false;
  readonly #sdu = new PacketBuffer();
  /** The length of the SDU that is arriving, or -1 between SDUs; and how much of it is here. */
  #sduLength = -1;
  #received = 0;

  constructor(link: Link, { rxConfig, txConfig, maxRxBufferSize, onReceive, onEvent }: L2capCocOptions) {
    super(link, {
      localCid: rxConfig.cid,
      remoteCid: txConfig.cid,
      maxPayloadSize: txConfig.mtu,
      onEvent,
      rxCredits: rxConfig.credits,
      txCredits: txConfig.credits,
      maxRxCredits: MAX_COC_CREDITS,
      refillPercent: REFILL_PERCENT,
    });
    this.#txMps = txConfig.mps;
    this.#rxMps = rxConfig.mps;
    this.#rxMtu = rxConfig.mtu;
    this.#maxRxBufferSize = maxRxBufferSize ?? rxConfig.mtu;
    this.#onReceive = onReceive;
    link.maxPayloadSize = Math.max(link.maxPayloadSize, rxConfig.mps);
    link.toHost.listeners.set(rxConfig.cid, this);
    link.signaling.cocs.set(txConfig.cid, this);
  }

  override takePdu(): boolean {
    if (this.isRefillDue) {
      this.link.signaling.beginCreditIndication(this.localCid, this.refill());
      return true;
    }
    if (this.payloads.count === 0 || this.txCredits === 0) return false;
    const left = this.payloads.nextLength;
    const headerSize = this.#isMidSdu ? 0 : SDU_LENGTH_SIZE;
    const count = Math.min(left, this.#txMps - headerSize);
    const pdu = this.link.beginPdu(this.remoteCid, headerSize + count);
    if (headerSize) writeUint16(pdu, PACKET_PAYLOAD, left);
    this.payloads.read(pdu, PACKET_PAYLOAD + headerSize, count);
    this.#isMidSdu = count < left;
    this.txCredits--;
    return true;
  }

  /** Takes the peer's credit indication. */
  addTxCredits(count: number): void {
    if (this.txCredits + count > MAX_COC_CREDITS) return this.stopWith(L2capChannelEvent.RX_INVALID);
    this.txCredits += count;
    this.link.sender.pump();
  }

  interest(): Interest {
    return Interest.TAKE;
  }

  receive(bytes: Uint8Array, start: number): Verdict {
    if (!this.admits()) return true;
    const fault = this.#takeFrame(bytes, start);
    if (fault) this.stopWith(fault);
    else if (this.isRefillDue) this.link.sender.pump();
    return true;
  }

  onDamagedPdu(): void {
    this.stopWith(L2capChannelEvent.RX_INVALID);
  }

  protected override stopListening(): void {
    this.link.toHost.listeners.delete(this.localCid);
    this.link.signaling.cocs.delete(this.remoteCid);
  }

  #takeFrame(bytes: Uint8Array, start: number): L2capChannelEvent | undefined {
    const end = bytes.length;
    if (end - start > this.#rxMps || !this.spendRxCredit()) return L2capChannelEvent.RX_INVALID;
    if (this.#sduLength < 0) {
      const length = readUint16(bytes, start);
      start += SDU_LENGTH_SIZE;
      if (start > end || length > this.#rxMtu || end - start > length) return L2capChannelEvent.RX_INVALID;
      if (end - start === length) return void this.#onReceive?.(bytes.subarray(start));
      if (length > this.#maxRxBufferSize) return L2capChannelEvent.RX_OUT_OF_MEMORY;
      this.#sduLength = length;
      this.#received = 0;
    }

    const length = this.#sduLength;
    if (this.#received + end - start > length) return L2capChannelEvent.RX_INVALID;
    copyBytes(this.#sdu.reserve(length), this.#received, bytes, start, end);
    if ((this.#received += end - start) < length) return undefined;
    this.#sduLength = -1;
    return void this.#onReceive?.(this.#sdu.view(length));
  }
}
