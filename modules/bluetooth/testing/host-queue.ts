import type { Alarm } from "../../clock/index.js";
import { EventCode } from "../hci/codes.js";
import { eventPacket } from "../hci/packet.js";
import { PacketQueue } from "../hci/queue.js";
import { HostBuffers } from "./host-buffers.js";

/** With this much unread, data from peers waits in their controllers, and advertising goes unheard. */
const FULL_BYTES = 1024;
/** Other events cannot wait, so with this much unread they are lost. */
const MAX_BYTES = 16384;

/** The masks after a reset (Vol 4, Part E, sections 7.3.1 and 7.8.1). Bit n is for code n + 1. */
const DEFAULT_EVENT_MASK: readonly number[] = Object.freeze([0xff, 0xff, 0xff, 0xff, 0xff, 0x1f, 0, 0]);
const DEFAULT_LE_EVENT_MASK: readonly number[] = Object.freeze([0x1f, 0, 0, 0, 0, 0, 0, 0]);
const UNMASKABLE: readonly number[] = Object.freeze([
  EventCode.COMMAND_COMPLETE,
  EventCode.COMMAND_STATUS,
  EventCode.NUMBER_OF_COMPLETED_PACKETS,
]);

function isEnabled(mask: ArrayLike<number>, code: number): boolean {
  return (mask[(code - 1) >> 3] & (1 << ((code - 1) & 7))) !== 0;
}

/** What a virtual controller has for its host. */
export class HostQueue {
  readonly packets = new PacketQueue();
  /** The way in for ACL data. */
  buffers = new HostBuffers((packet) => this.push(packet));
  eventMask: ArrayLike<number> = DEFAULT_EVENT_MASK;
  leEventMask: ArrayLike<number> = DEFAULT_LE_EVENT_MASK;
  hasLostPackets = false;
  /** Gives the controller a turn. */
  readonly turn: Alarm;

  constructor(turn: Alarm) {
    this.turn = turn;
  }

  get isFull(): boolean {
    return this.packets.byteLength >= FULL_BYTES;
  }

  push(packet: Uint8Array): void {
    if (this.packets.byteLength < MAX_BYTES) this.packets.push(packet);
    else this.hasLostPackets = true;
    this.turn.set(0);
  }

  event(code: number, parameters: number[]): void {
    if (UNMASKABLE.includes(code) || isEnabled(this.eventMask, code))
      this.push(eventPacket(code, parameters));
  }

  leEvent(code: number, parameters: number[]): void {
    if (isEnabled(this.leEventMask, code)) this.event(EventCode.LE_META, [code, ...parameters]);
  }

  reset(): void {
    this.packets.clear();
    this.buffers = new HostBuffers((packet) => this.push(packet));
    this.eventMask = DEFAULT_EVENT_MASK;
    this.leEventMask = DEFAULT_LE_EVENT_MASK;
  }
}
