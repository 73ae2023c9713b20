// The HCI commands and events that the proxy follows.
import { readUint16, writeUint16 } from "../../bytes/integers.js";
import { copyBytes } from "../../bytes/kernels.js";
import { PacketBuffer } from "../hci/buffer.js";
import { EventCode, HciError, Opcode } from "../hci/codes.js";
import { FLOW_CONTROL_ACL } from "../hci/host-flow.js";
import {
  BUFFER_SIZE,
  HOST_BUFFER_SIZE,
  LE_BUFFER_SIZE,
  ROW_COUNT,
  ROW_SIZE,
  connectedHandle,
  disconnectedHandle,
} from "../hci/layouts.js";
import {
  COMMAND_OPCODE,
  COMMAND_PARAMETERS,
  COMPLETE_OPCODE,
  COMPLETE_STATUS,
  EVENT_CODE,
  EVENT_PARAMETERS,
  HANDLE_BITS,
  HANDLE_MASK,
} from "../hci/packet.js";
import type { Links, Send } from "./links.js";
import { AclTransportType } from "./types.js";

/** Takes whole commands and events, and sends each on: as it is, rewritten in a copy, or not at all. */
export class Control {
  readonly #links: Links;
  /** What the host's last Set Controller To Host Flow Control asked for. */
  #isFlowControlWanted = false;
  /** For rewriting. It is taken away while in use, since a callback may bring another packet. */
  #spare: PacketBuffer | undefined;

  constructor(links: Links) {
    this.#links = links;
  }

  command(packet: Uint8Array): void {
    const links = this.#links;
    switch (readUint16(packet, COMMAND_OPCODE)) {
      case Opcode.HOST_NUMBER_OF_COMPLETED_PACKETS:
        this.#completedPackets(packet, COMMAND_PARAMETERS, links.sendToController);
        return links.resumeToHost();
      case Opcode.RESET:
        if (packet.length === COMMAND_PARAMETERS) links.reset();
        break;
      case Opcode.SET_CONTROLLER_TO_HOST_FLOW_CONTROL:
        this.#isFlowControlWanted = (packet[COMMAND_PARAMETERS] & FLOW_CONTROL_ACL) !== 0;
        break;
      case Opcode.HOST_BUFFER_SIZE:
        if (packet.length >= HOST_BUFFER_SIZE.SIZE)
          links.hostBufferCount = readUint16(packet, HOST_BUFFER_SIZE.TOTAL);
    }
    links.sendToController(packet);
  }

  event(packet: Uint8Array): void {
    const links = this.#links;
    switch (packet[EVENT_CODE]) {
      case EventCode.NUMBER_OF_COMPLETED_PACKETS:
        this.#completedPackets(packet, EVENT_PARAMETERS, links.sendToHost);
        return links.resume();
      case EventCode.COMMAND_COMPLETE:
        if (packet[COMPLETE_STATUS] === HciError.SUCCESS) return this.#commandComplete(packet);
        break;
      case EventCode.CONNECTION_COMPLETE:
        links.connect(connectedHandle(packet), AclTransportType.BR_EDR);
        break;
      case EventCode.LE_META:
        links.connect(connectedHandle(packet), AclTransportType.LE);
        break;
      case EventCode.DISCONNECTION_COMPLETE: {
        const link = links.byHandle.get(disconnectedHandle(packet));
        if (link) return links.disconnect(link, packet);
      }
    }
    links.sendToHost(packet);
  }

  /** The fast path for the commonest event, given its `completedRow`. `event` gives the same result. */
  completedOnOneLink(event: Uint8Array, row: number): void {
    const links = this.#links;
    const link = links.byHandle.get(row & HANDLE_MASK);
    if (!link) return links.sendToHost(event);
    const count = row >> HANDLE_BITS;
    const rest = link.complete(count);
    if (rest === count) links.sendToHost(event);
    else if (rest > 0) {
      const copy = this.#copyOf(event);
      writeUint16(copy.bytes, event.length - ROW_SIZE + ROW_COUNT, rest);
      links.sendToHost(copy.view(event.length));
      this.#spare = copy;
    }
    if (links.buffers.hostLimit > 0) return links.resume();
    link.toController.drain();
    link.sender.resume();
  }

  #commandComplete(event: Uint8Array): void {
    const links = this.#links;
    const { buffers } = links;
    switch (readUint16(event, COMPLETE_OPCODE)) {
      case Opcode.RESET:
        // Events that crossed the command on its way may have brought links back.
        links.reset();
        break;
      case Opcode.SET_CONTROLLER_TO_HOST_FLOW_CONTROL:
        links.isHostFlowControlOn = this.#isFlowControlWanted;
        break;
      case Opcode.READ_BUFFER_SIZE: {
        if (event.length < BUFFER_SIZE.SIZE) break;
        const total = buffers.divideBrEdr(
          readUint16(event, BUFFER_SIZE.LENGTH),
          readUint16(event, BUFFER_SIZE.TOTAL),
        );
        writeUint16((event = new Uint8Array(event)), BUFFER_SIZE.TOTAL, total);
        break;
      }
      case Opcode.LE_READ_BUFFER_SIZE:
      case Opcode.LE_READ_BUFFER_SIZE_V2: {
        if (event.length < LE_BUFFER_SIZE.SIZE) break;
        const total = buffers.divideLe(readUint16(event, LE_BUFFER_SIZE.LENGTH), event[LE_BUFFER_SIZE.TOTAL]);
        (event = new Uint8Array(event))[LE_BUFFER_SIZE.TOTAL] = total;
      }
    }
    links.sendToHost(event);
    links.resume();
  }

  /** Takes the proxy's share out of the list at `offset`, and sends on what is left, if anything is. */
  #completedPackets(packet: Uint8Array, offset: number, send: Send): void {
    if (packet.length !== offset + 1 + packet[offset] * ROW_SIZE) return send(packet);
    const isEvent = offset === EVENT_PARAMETERS;
    let copy: PacketBuffer | undefined;
    let left = 0;
    for (let row = offset + 1; row < packet.length; row += ROW_SIZE) {
      const link = this.#links.byHandle.get(readUint16(packet, row) & HANDLE_MASK);
      const count = readUint16(packet, row + ROW_COUNT);
      const rest = !link ? count : isEvent ? link.complete(count) : link.toHost.settle(count);
      left += rest;
      if (rest === count) continue;
      copy ??= this.#copyOf(packet);
      writeUint16(copy.bytes, row + ROW_COUNT, rest);
    }
    if (!copy) return send(packet);
    if (left > 0) send(copy.view(packet.length));
    this.#spare = copy;
  }

  #copyOf(packet: Uint8Array): PacketBuffer {
    const copy = this.#spare ?? new PacketBuffer();
    this.#spare = undefined;
    copyBytes(copy.reserve(packet.length), 0, packet, 0, packet.length);
    return copy;
  }
}
