import { encodeUtf8 } from "../../bytes/utf8.js";
import type { Status } from "../../status/index.js";
import { isPromise } from "../security/guard.js";
import { checkInteger } from "./check.js";
import { AttError, MAX_VALUE_LENGTH } from "./att.js";
import { valueFrom } from "./reads.js";
import type { GattServer } from "./server.js";
import { AttributeType } from "./table.js";
import type {
  CharacteristicInfo,
  LocalService,
  LocalServiceDelegate,
  PeerId,
  ReadAnswer,
  Security,
  WriteAnswer,
} from "./types.js";
import type { Uuid } from "./uuid.js";

/** What is given decides what a peer may do. */
export interface SimpleCharacteristic {
  readonly uuid: Uuid;
  /** A constant value. A string is sent as UTF-8. */
  readonly value?: Uint8Array | string;
  /** Gives the whole value each time that a peer reads it. */
  readonly read?: (peerId: PeerId) => ReadAnswer;
  /** Takes a whole new value, which is valid only during the call. */
  readonly write?: (value: Uint8Array, peerId: PeerId) => WriteAnswer;
  readonly notify?: boolean;
  readonly indicate?: boolean;
  readonly onSubscription?: (isSubscribed: boolean, peerId: PeerId) => void;
  /** What every operation on the value needs; "open" unless given. */
  readonly security?: Security;
  /** A label that any peer can read, as the Characteristic User Description. */
  readonly description?: string;
}

export interface SimpleServiceOptions<Name extends string> {
  readonly server: GattServer;
  readonly uuid: Uuid;
  readonly characteristics: Readonly<Record<Name, SimpleCharacteristic>>;
}

/** A characteristic's number is its index; its description's has this added. */
const DESCRIPTION = 0x8000;

function bytesOf(value: Uint8Array | string): Uint8Array {
  return typeof value === "string" ? encodeUtf8(value) : value;
}

function describe(
  [name, characteristic]: [string, SimpleCharacteristic],
  handle: number,
): CharacteristicInfo {
  const { uuid, value, read, write, notify, indicate, security = "open", description } = characteristic;
  if (value !== undefined && (read || write))
    throw new TypeError(`${name} has a constant value, so it can have neither read nor write`);
  for (const constant of [value, description])
    checkInteger(`the length of ${name} in bytes`, bytesOf(constant ?? "").length, 0, MAX_VALUE_LENGTH);
  const allow = (isGiven: unknown): Security | undefined => (isGiven ? security : undefined);
  return {
    handle,
    uuid,
    read: allow(read ?? value !== undefined),
    write: allow(write),
    notify: allow(notify),
    indicate: allow(indicate),
    descriptors: description
      ? [{ handle: DESCRIPTION + handle, uuid: AttributeType.USER_DESCRIPTION, read: "open" }]
      : [],
  };
}

class SimpleDelegate implements LocalServiceDelegate {
  readonly #characteristics: readonly SimpleCharacteristic[];

  constructor(characteristics: readonly SimpleCharacteristic[]) {
    this.#characteristics = characteristics;
  }

  readValue(peerId: PeerId, handle: number, offset: number): ReadAnswer {
    const { value, read, description } = this.#characteristics[handle % DESCRIPTION];
    const constant = handle >= DESCRIPTION ? description : value;
    const answer = constant === undefined ? read!(peerId) : bytesOf(constant);
    const cut = (whole: Uint8Array | AttError): Uint8Array | AttError =>
      whole instanceof Uint8Array ? valueFrom(whole, offset) : whole;
    return isPromise(answer) ? answer.then(cut) : cut(answer);
  }

  writeValue(peerId: PeerId, handle: number, offset: number, value: Uint8Array): WriteAnswer {
    return offset ? AttError.INVALID_OFFSET : this.#characteristics[handle].write!(value, peerId);
  }

  characteristicConfiguration(peerId: PeerId, handle: number, notify: boolean, indicate: boolean): unknown {
    return this.#characteristics[handle].onSubscription?.(notify || indicate, peerId);
  }
}

/** The common kind of service, written as named values, getters and setters. Making one publishes it. */
export class SimpleService<Name extends string> implements LocalService<Name> {
  readonly #names: readonly string[];
  /** What to list in another service's `includes`. */
  readonly service: LocalService;

  constructor({ server, uuid, characteristics }: SimpleServiceOptions<Name>) {
    this.#names = Object.keys(characteristics);
    this.service = server.publishService(
      { uuid, characteristics: Object.entries<SimpleCharacteristic>(characteristics).map(describe) },
      new SimpleDelegate(Object.values(characteristics)),
    );
  }

  get onWritable(): (() => void) | undefined {
    return this.service.onWritable;
  }

  set onWritable(callback: (() => void) | undefined) {
    this.service.onWritable = callback;
  }

  notify(name: Name, value: Uint8Array, peerId?: PeerId): Status {
    return this.service.notify(this.#names.indexOf(name), value, peerId);
  }

  indicate(name: Name, value: Uint8Array, peerId?: PeerId): Promise<Status> {
    return this.service.indicate(this.#names.indexOf(name), value, peerId);
  }

  close(): void {
    this.service.close();
  }
}
