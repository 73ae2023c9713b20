// Legacy advertising, which every central can see. Core Vol 4, Part E, 7.8.5 to 7.8.9.
import { logger } from "../../log/index.js";
import { Status } from "../../status/index.js";
import { HciError, Opcode } from "../hci/codes.js";
import { uint16 } from "../hci/packet.js";
import { ADDRESS_SIZE } from "../security/address.js";
import { concatBytes } from "../security/octets.js";
import { freezeGenerators } from "../security/preload.js";
import { type AdvertisingData, MAX_DATA_SIZE, encodeAdvertisingData } from "./advertising-data.js";
import { type Procedure, attempt, demand } from "./commands.js";
import type { Controller } from "./controller.js";

const log = logger("BLE");

const INTERVAL_UNIT_MS = 0.625;
const LEAST_INTERVAL_MS = 20;
const MOST_INTERVAL_MS = 10_240;
const CONNECTABLE = 0;
const SCANNABLE = 2;
const NOT_CONNECTABLE = 3;
const ALL_CHANNELS = 7;
const NO_FILTER = 0;

export interface AdvertisingOptions {
  /** When it is connectable, the Flags take 3 of its 31 bytes. */
  readonly data: AdvertisingData;
  readonly scanResponse?: AdvertisingData;
  /** From 20 to 10,240; 100 unless given. */
  readonly intervalMs?: number;
  /** True unless given. */
  readonly connectable?: boolean;
}

interface Settings {
  readonly type: number;
  readonly interval: number;
  readonly data: Uint8Array;
  readonly scanResponse: Uint8Array;
}

function padded(data: Uint8Array): Uint8Array {
  return concatBytes([data.length], data, new Uint8Array(MAX_DATA_SIZE - data.length));
}

/** Keeps the controller's advertising in step with what the application wants and the connections allow. */
export class Advertiser {
  readonly #controller: Controller;
  readonly #maxConnections: number;
  #wanted: Settings | undefined;
  /** What the controller has been given. */
  #loaded: Settings | undefined;
  #isOn = false;
  /** Whether it has been turned off by a command since the last connection. */
  #wasDisabled = false;
  #isQueued = false;
  #connections = 0;

  constructor(controller: Controller, maxConnections: number) {
    this.#controller = controller;
    this.#maxConnections = maxConnections;
  }

  start({ data, scanResponse = {}, intervalMs = 100, connectable = true }: AdvertisingOptions): Status {
    if (!(intervalMs >= LEAST_INTERVAL_MS && intervalMs <= MOST_INTERVAL_MS)) return Status.INVALID_ARGUMENT;
    const first = encodeAdvertisingData(data, connectable);
    const second = encodeAdvertisingData(scanResponse, false);
    if (first.length > MAX_DATA_SIZE || second.length > MAX_DATA_SIZE) {
      log.error(
        "Advertising data of %d and %d bytes is refused: each may have 31",
        first.length,
        second.length,
      );
      return Status.OUT_OF_RANGE;
    }
    const type = connectable ? CONNECTABLE : second.length ? SCANNABLE : NOT_CONNECTABLE;
    this.#wanted = {
      type,
      interval: Math.round(intervalMs / INTERVAL_UNIT_MS),
      data: first,
      scanResponse: second,
    };
    this.update();
    return Status.OK;
  }

  stop(): void {
    this.#wanted = undefined;
    this.update();
  }

  /** The controller stops advertising by itself when a central connects, or fails to. */
  onStopped(): void {
    // The central may have answered the advertising before this one, which is then still on (7.8.9).
    if (this.#isOn && this.#wasDisabled) this.#loaded = undefined;
    else this.#isOn = false;
    this.#wasDisabled = false;
  }

  onReset(): void {
    this.#loaded = undefined;
    this.#isOn = this.#wasDisabled = this.#isQueued = false;
  }

  update(connections = this.#connections): void {
    this.#connections = connections;
    if (this.#isQueued || !this.#controller.isReady) return;
    this.#isQueued = true;
    this.#controller.run(this.apply());
  }

  /** What should be on the air now. */
  #due(): Settings | undefined {
    const isFull = this.#wanted?.type === CONNECTABLE && this.#connections >= this.#maxConnections;
    return isFull ? undefined : this.#wanted;
  }

  private *apply(): Procedure {
    this.#isQueued = false;
    const due = this.#due();
    if (this.#isOn && (!due || due !== this.#loaded)) {
      this.#isOn = false;
      this.#wasDisabled = true;
      // Some controllers refuse this if a connection has just stopped it.
      yield* attempt(Opcode.LE_SET_ADVERTISING_ENABLE, [0]);
    }
    if (due && due !== this.#loaded) yield* this.load(due);
    if (!due || due !== this.#due() || this.#isOn) return;
    this.#isOn = true;
    const status = yield* attempt(Opcode.LE_SET_ADVERTISING_ENABLE, [1]);
    if (status === HciError.SUCCESS) return;
    this.#isOn = false;
    if (!this.#connections) throw new Error(`advertising was refused with status ${status}`);
    log.warn("The controller cannot advertise until a peer disconnects: status 0x%02x", status);
  }

  private *load(settings: Settings): Procedure {
    const interval = uint16(settings.interval);
    const ownAddressType = this.#controller.info!.address[0];
    const noPeer = new Uint8Array(ADDRESS_SIZE);
    yield* demand(
      Opcode.LE_SET_ADVERTISING_PARAMETERS,
      concatBytes(interval, interval, [settings.type, ownAddressType], noPeer, [ALL_CHANNELS, NO_FILTER]),
    );
    yield* demand(Opcode.LE_SET_ADVERTISING_DATA, padded(settings.data));
    yield* demand(Opcode.LE_SET_SCAN_RESPONSE_DATA, padded(settings.scanResponse));
    this.#loaded = settings;
  }

  static {
    freezeGenerators(this.prototype.apply, this.prototype.load);
  }
}
