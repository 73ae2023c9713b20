import { logger } from "../../log/index.js";
import { type ErrorStatus, Status } from "../../status/index.js";
import { checkInteger } from "../gatt/check.js";
import { GattServer, type GattServerOptions } from "../gatt/server.js";
import { HciError } from "../hci/codes.js";
import { formatAddress } from "../security/address.js";
import { guard } from "../security/guard.js";
import { SecurityManager, type SecurityOptions } from "../security/manager.js";
import { Advertiser, type AdvertisingOptions } from "./advertiser.js";
import type { Connection, ConnectionCallbacks } from "./connection.js";
import { Controller, type ControllerOptions } from "./controller.js";
import { Links } from "./links.js";

const log = logger("BLE");
const MAX_CONNECTIONS = 10;
const HARDWARE_FAILURE = 0x03;

export interface PeripheralOptions
  extends ControllerOptions, GattServerOptions, SecurityOptions, ConnectionCallbacks {
  /** How many centrals may be connected at once, up to 10; 3 unless given. */
  readonly maxConnections?: number;
  /** The controller has started, or started again. Nothing need wait for this. */
  onReady?(): void;
  /**
   * The controller has failed, and every connection has ended. After UNAVAILABLE it is reset, and advertising
   * resumes. After any other status it has gone for good.
   */
  onError?(status: ErrorStatus): void;
}

/** A Bluetooth LE peripheral: it advertises, accepts centrals, pairs with them and serves `gatt`. */
export class Peripheral {
  readonly gatt: GattServer;
  readonly #options: PeripheralOptions;
  readonly #security: SecurityManager;
  readonly #controller: Controller;
  readonly #advertiser: Advertiser;
  readonly #links: Links;

  /** The controller starts on a later turn, so services that are published at once are there for every peer. */
  constructor(options: PeripheralOptions) {
    const max = checkInteger("maxConnections", options.maxConnections ?? 3, 1, MAX_CONNECTIONS);
    this.#options = options;
    const gatt = (this.gatt = new GattServer(options));
    const security = (this.#security = new SecurityManager(options));
    const controller = (this.#controller = new Controller(
      {
        onReady: () => this.#onReady(),
        onDown: (status) => this.#onDown(status),
        onEvent: (event) => this.#links.onEvent(event),
        onAcl: (handle, packet) => this.#links.find(handle)?.onAcl(packet),
      },
      options,
    ));
    this.#advertiser = new Advertiser(controller, max);
    this.#links = new Links({ controller, gatt, security, callbacks: options }, this.#advertiser, max);
  }

  /** This device's address, such as "C0:11:22:33:44:55/random", once the controller has started. */
  get address(): string | undefined {
    const { info } = this.#controller;
    return info && formatAddress(info.address);
  }

  get connections(): readonly Connection[] {
    return this.#links.all;
  }

  /** The addresses of the bonded peers, oldest bond first. */
  get bonds(): string[] {
    return this.#security.bonds?.list().map((bond) => formatAddress(bond.address)) ?? [];
  }

  /**
   * Advertises from now on, in place of any earlier call, whenever there is room for another connection.
   * Throws at a malformed field. After an error, what was advertised before goes on.
   *
   * - OK
   * - OUT_OF_RANGE: `data` or `scanResponse` takes more than 31 bytes.
   * - INVALID_ARGUMENT: the interval is outside its limits.
   * - FAILED_PRECONDITION: the peripheral is closed.
   */
  startAdvertising(options: AdvertisingOptions): Status {
    if (this.gatt.isClosed) return Status.FAILED_PRECONDITION;
    const status = this.#advertiser.start(options);
    const name = options.data.name ?? options.scanResponse?.name;
    if (status === Status.OK && name !== undefined) this.gatt.name = name;
    return status;
  }

  stopAdvertising(): void {
    this.#advertiser.stop();
  }

  /**
   * Forgets one of `bonds` or, without an address, all of them. A peer that loses its bond is disconnected.
   *
   * - OK
   * - NOT_FOUND: there is no such bond.
   * - INTERNAL: the storage failed.
   */
  removeBond(address?: string): Status {
    const status = this.#security.bonds?.remove(address) ?? (address ? Status.NOT_FOUND : Status.OK);
    for (const link of this.#links.all)
      if (link.smp.bond && (address ?? link.address) === link.address) link.close();
    return status;
  }

  /** Ends every connection and service, and closes the transport. */
  close(): void {
    this.#controller.close();
    this.#dropLinks(HciError.TERMINATED_BY_LOCAL_HOST);
    this.gatt.close();
  }

  #onReady(): void {
    log.info("Ready as %s", this.address!);
    this.#advertiser.update();
    guard(() => this.#options.onReady?.());
  }

  #onDown(status: ErrorStatus): void {
    this.#advertiser.onReset();
    this.#dropLinks(HARDWARE_FAILURE);
    if (status !== Status.UNAVAILABLE) this.gatt.close();
    guard(() => this.#options.onError?.(status));
  }

  #dropLinks(reason: number): void {
    for (const link of this.#links.all) this.#links.remove(link, reason);
  }
}
