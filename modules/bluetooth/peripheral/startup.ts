// Brings a controller from any state to ready. Core Vol 6, Part D, 2.1.
import { readUint16 } from "../../bytes/integers.js";
import { logger } from "../../log/index.js";
import { Status, isOk, statusName } from "../../status/index.js";
import { Opcode } from "../hci/codes.js";
import { MIN_ACL_LENGTH } from "../hci/packet.js";
import { ADDRESS_SIZE, PUBLIC_ADDRESS, RANDOM_ADDRESS, STATIC } from "../security/address.js";
import { concatBytes } from "../security/octets.js";
import { freezeGenerators } from "../security/preload.js";
import { readRecord, writeRecord } from "../security/records.js";
import type { KeyValueStorage } from "../security/storage.js";
import { type Procedure, demand } from "./commands.js";

const log = logger("BLE");

/** Disconnection Complete, Encryption Change, Hardware Error, Key Refresh Complete and LE Meta. */
const EVENT_MASK: readonly number[] = Object.freeze([0x90, 0x80, 0, 0, 0, 0x80, 0, 0x20]);
/** Connection Complete, Update Complete, Long Term Key Request, Parameter Request and Data Length Change. */
const LE_EVENT_MASK: readonly number[] = Object.freeze([0x75, 0, 0, 0, 0, 0, 0, 0]);
/** In the first byte of the LE features. */
const DATA_LENGTH_EXTENSION = 0x20;
const ADDRESS_RECORD = "address";

export interface Buffers {
  readonly packetLength: number;
  readonly packetCount: number;
}

export interface ControllerInfo extends Buffers {
  readonly address: Uint8Array;
  readonly hasDataLength: boolean;
}

export interface AddressOptions {
  /**
   * "random", the default, is a static address that is made once and kept in `storage`; without storage it is
   * new at each boot. "public" is the controller's own.
   */
  readonly addressType?: "random" | "public";
  readonly storage?: KeyValueStorage;
}

function* readBuffers(): Procedure<Buffers> {
  const le = yield* demand(Opcode.LE_READ_BUFFER_SIZE, [], 3);
  if (readUint16(le, 0) && le[2]) return { packetLength: readUint16(le, 0), packetCount: le[2] };
  // LE shares the buffers of BR/EDR.
  const shared = yield* demand(Opcode.READ_BUFFER_SIZE, [], 7);
  return { packetLength: readUint16(shared, 0), packetCount: readUint16(shared, 3) };
}

function* findAddress({ addressType, storage }: AddressOptions): Procedure<Uint8Array> {
  const size = ADDRESS_SIZE - 1;
  if (addressType === "public") {
    const address = yield* demand(Opcode.READ_BD_ADDR, [], size);
    if (!address.some(Boolean)) throw new Error("the controller has no public address");
    return concatBytes([PUBLIC_ADDRESS], address);
  }
  const stored = storage ? readRecord(storage, ADDRESS_RECORD) : Status.UNAVAILABLE;
  if (isOk(stored) && stored.length === ADDRESS_SIZE) return stored;
  const address = concatBytes([RANDOM_ADDRESS], yield* demand(Opcode.LE_RAND, [], size));
  address[size] |= STATIC;
  // A record that cannot be read now may be readable later, and bonded peers know the address in it.
  const status =
    isOk(stored) || stored === Status.NOT_FOUND ? writeRecord(storage!, ADDRESS_RECORD, address) : stored;
  if (storage && status !== Status.OK) log.error("The address was not saved: %s", statusName(status));
  return address;
}

/** `address` is the one from before a reset, which stays. */
export function* startController(
  options: AddressOptions,
  address: Uint8Array | undefined,
): Procedure<ControllerInfo> {
  yield* demand(Opcode.RESET);
  yield* demand(Opcode.SET_EVENT_MASK, EVENT_MASK);
  yield* demand(Opcode.LE_SET_EVENT_MASK, LE_EVENT_MASK);
  const buffers = yield* readBuffers();
  if (buffers.packetLength < MIN_ACL_LENGTH || !buffers.packetCount) throw new Error("it has no ACL buffers");
  const features = (yield* demand(Opcode.LE_READ_LOCAL_FEATURES, [], 1))[0];
  address ??= yield* findAddress(options);
  if (address[0] === RANDOM_ADDRESS) yield* demand(Opcode.LE_SET_RANDOM_ADDRESS, address.subarray(1));
  return { ...buffers, address, hasDataLength: (features & DATA_LENGTH_EXTENSION) !== 0 };
}

freezeGenerators(readBuffers, findAddress, startController);
