import { writeUint16 } from "../../bytes/integers.js";
import { Cid } from "../l2cap/frame.js";
import { Channel, type ChannelSettings } from "./channel.js";
import type { Link } from "./link.js";

// ATT_HANDLE_VALUE_NTF: Vol 3, Part F, sections 3.2.9 and 3.4.7.1.
const OPCODE = 0x1b;
const ATTRIBUTE_HANDLE = 1;
const MAX_VALUE_SIZE = 512;

/** It takes nothing from the peer, so it has no local CID, and any number can share the ATT channel. */
export class GattNotifyChannel extends Channel {
  #attributeHandle = 0;

  constructor(link: Link, attributeHandle: number, onEvent: ChannelSettings["onEvent"]) {
    const prefix = Uint8Array.of(OPCODE, 0, 0);
    super(link, { localCid: 0, remoteCid: Cid.ATT, maxPayloadSize: MAX_VALUE_SIZE, prefix, onEvent });
    this.attributeHandle = attributeHandle;
  }

  get attributeHandle(): number {
    return this.#attributeHandle;
  }

  /** Values that are waiting keep the attribute that they were written for. */
  set attributeHandle(handle: number) {
    this.#attributeHandle = handle;
    writeUint16(this.prefix, ATTRIBUTE_HANDLE, handle);
  }
}
