import { readUint16 } from "../../modules/bytes/integers.js";
import { EventCode, HciError, Opcode } from "../../modules/bluetooth/hci/codes.js";
import {
  BUFFER_SIZE,
  LE_BUFFER_SIZE,
  ROW_COUNT,
  ROW_SIZE,
  connectedHandle,
  disconnectedHandle,
} from "../../modules/bluetooth/hci/layouts.js";
import {
  ACL_DATA,
  ACL_HANDLE,
  COMPLETE_OPCODE,
  COMPLETE_STATUS,
  EVENT_CODE,
  EVENT_PARAMETERS,
  HANDLE_MASK,
  PacketType,
} from "../../modules/bluetooth/hci/packet.js";

interface Pool {
  readonly length: number;
  readonly total: number;
}

/**
 * Holds a host to the ACL buffers that its controller announced, going by the packets in the order that the
 * host saw them. A quick controller hides an overrun from itself, but not from this.
 */
export class BufferChecker {
  /** The most buffers of one pool that have been in use at once. */
  peak = 0;
  #le: Pool | undefined;
  #brEdr: Pool | undefined;
  readonly #links = new Map<number, { isLe: boolean; inFlight: number }>();

  /** Takes the next packet, and gives what is wrong with it, if anything is. */
  check(packet: Uint8Array, isFromController: boolean): string | undefined {
    if (isFromController && packet[0] === PacketType.EVENT) this.#event(packet);
    return !isFromController && packet[0] === PacketType.ACL ? this.#data(packet) : undefined;
  }

  #poolOf({ isLe }: { isLe: boolean }): Pool | undefined {
    return isLe && this.#le?.total !== 0 ? this.#le : this.#brEdr;
  }

  #data(packet: Uint8Array): string | undefined {
    const link = this.#links.get(readUint16(packet, ACL_HANDLE) & HANDLE_MASK);
    const pool = link && this.#poolOf(link);
    if (!pool) return undefined;
    link.inFlight++;
    let used = 0;
    for (const other of this.#links.values()) if (this.#poolOf(other) === pool) used += other.inFlight;
    this.peak = Math.max(this.peak, used);
    const length = packet.length - ACL_DATA;
    if (length > pool.length) return `${length} bytes of ACL data for a buffer of ${pool.length}`;
    return used > pool.total ? `an ACL packet was sent with all ${pool.total} buffers in use` : undefined;
  }

  #event(event: Uint8Array): void {
    const code = event[EVENT_CODE];
    const handle = connectedHandle(event);
    if (handle >= 0) this.#links.set(handle, { isLe: code === EventCode.LE_META, inFlight: 0 });
    this.#links.delete(disconnectedHandle(event));
    if (code === EventCode.COMMAND_COMPLETE && event[COMPLETE_STATUS] === HciError.SUCCESS)
      this.#reply(event);
    if (code !== EventCode.NUMBER_OF_COMPLETED_PACKETS) return;
    for (let row = EVENT_PARAMETERS + 1; row + ROW_SIZE <= event.length; row += ROW_SIZE) {
      const link = this.#links.get(readUint16(event, row) & HANDLE_MASK);
      if (link) link.inFlight = Math.max(0, link.inFlight - readUint16(event, row + ROW_COUNT));
    }
  }

  #reply(event: Uint8Array): void {
    switch (readUint16(event, COMPLETE_OPCODE)) {
      case Opcode.RESET:
        this.#links.clear();
        break;
      case Opcode.READ_BUFFER_SIZE:
        this.#brEdr = {
          length: readUint16(event, BUFFER_SIZE.LENGTH),
          total: readUint16(event, BUFFER_SIZE.TOTAL),
        };
        break;
      case Opcode.LE_READ_BUFFER_SIZE:
      case Opcode.LE_READ_BUFFER_SIZE_V2: {
        const length = readUint16(event, LE_BUFFER_SIZE.LENGTH);
        this.#le = { length, total: length && event[LE_BUFFER_SIZE.TOTAL] };
      }
    }
  }
}
