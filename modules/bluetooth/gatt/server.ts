import { decodeUtf8, encodeUtf8 } from "../../bytes/utf8.js";
import type { Clock } from "../../clock/index.js";
import { Status } from "../../status/index.js";
import { checkInteger } from "./check.js";
import type { BluetoothCrypto } from "../security/crypto.js";
import { DEFAULT_MTU, MAX_MTU } from "./att.js";
import { Bearer } from "./bearer.js";
import { CoreServices } from "./core-services.js";
import { Database } from "./database.js";
import type {
  AttBearer,
  AttLink,
  LocalService,
  LocalServiceDelegate,
  LocalServiceInfo,
  PeerId,
} from "./types.js";

/** With its L2CAP header, this fills one 251-byte link-layer packet. */
const PREFERRED_MTU = 247;
const MAX_NAME_LENGTH = 248;
/** `notify` keeps one bit of an integer for each. */
const MAX_PEERS = 30;

export interface GattServerOptions {
  readonly clock: Clock;
  /** The GAP Device Name. */
  readonly name?: string;
  /** The GAP Appearance, from Bluetooth's Assigned Numbers; 0 unless given. */
  readonly appearance?: number;
  /** The largest ATT packet, from 23 to 517 bytes; 247 unless given. */
  readonly mtu?: number;
  /** Without it the GATT service has no Database Hash. */
  readonly crypto?: BluetoothCrypto;
}

/** Publishes services to every connected peer. It comes with the GAP and GATT services. */
export class GattServer {
  readonly #database: Database;
  readonly #core: CoreServices;
  #lastPeerId = 0;
  #isClosed = false;

  constructor({ clock, name = "Redroot", appearance = 0, mtu = PREFERRED_MTU, crypto }: GattServerOptions) {
    this.#database = new Database(clock, checkInteger("mtu", mtu, DEFAULT_MTU, MAX_MTU), crypto);
    this.#core = new CoreServices(this.#database, crypto !== undefined);
    this.#core.appearance = checkInteger("appearance", appearance, 0, 0xffff);
    this.name = name;
  }

  /** The GAP Device Name. Setting one of more than 248 bytes throws. */
  get name(): string {
    return decodeUtf8(this.#core.name);
  }

  set name(name: string) {
    const bytes = encodeUtf8(name);
    checkInteger("the name's length in bytes", bytes.length, 0, MAX_NAME_LENGTH);
    this.#core.name = bytes;
  }

  /** The largest ATT packet that this server agrees to. */
  get mtu(): number {
    return this.#database.pdu.length;
  }

  get isClosed(): boolean {
    return this.#isClosed;
  }

  /** The MTU agreed with a peer, or undefined if it is not connected. */
  mtuOf(peerId: PeerId): number | undefined {
    return this.#database.bearer(peerId)?.mtu;
  }

  /**
   * Adds a service at the lowest handles that it fits in, and tells connected peers. `info` is not kept.
   * Throws at a mistake in it, and then changes nothing.
   */
  publishService(info: LocalServiceInfo, delegate: LocalServiceDelegate): LocalService {
    if (this.#isClosed) throw new Error("the GATT server is closed");
    return this.#database.add(info, delegate);
  }

  /** Serves one more peer. `Peripheral` calls it; call it yourself only to test, or for a link of your own. */
  connect(link: AttLink): AttBearer {
    const database = this.#database;
    if (this.#isClosed) throw new Error("the GATT server is closed");
    if (database.bearers.length === MAX_PEERS)
      throw new RangeError(`a server has at most ${MAX_PEERS} peers`);
    const bearer = new Bearer(database, link, ++this.#lastPeerId);
    database.bearers = [...database.bearers, bearer];
    return bearer;
  }

  /** Disconnects every peer, and ends every service with `onError(CANCELLED)`. */
  close(): void {
    this.#isClosed = true;
    for (const bearer of this.#database.bearers) {
      bearer.link.disconnect();
      bearer.close();
    }
    // Newest first, so that each goes before any service that it includes.
    for (const service of [...this.#database.services].reverse()) service.fail(Status.CANCELLED);
  }
}
