import { readUint16 } from "../../bytes/integers.js";
import { logger } from "../../log/index.js";
import { Status } from "../../status/index.js";
import type { GattServer } from "../gatt/server.js";
import type { AttBearer, PeerId, Security } from "../gatt/types.js";
import { HciError, Opcode } from "../hci/codes.js";
import { MIN_ACL_LENGTH, uint16 } from "../hci/packet.js";
import { Cid } from "../l2cap/frame.js";
import { Recombined, Recombiner } from "../l2cap/recombiner.js";
import { formatAddress } from "../security/address.js";
import { Bond } from "../security/bonds.js";
import { guard } from "../security/guard.js";
import { LinkSecurity, type SecuredLink } from "../security/link-security.js";
import type { SecurityManager } from "../security/manager.js";
import { concatBytes } from "../security/octets.js";
import { freezeGenerators } from "../security/preload.js";
import { SMP_MTU } from "../security/smp.js";
import { type Procedure, attempt } from "./commands.js";
import type { Connection, ConnectionCallbacks } from "./connection.js";
import type { Controller } from "./controller.js";
import { Outbox, type OutboxOwner } from "./outbox.js";
import { INTERVAL_UNIT_MS, type ParameterRequest, Signaling, TIMEOUT_UNIT_MS } from "./signaling.js";

const log = logger("BLE");

/** What every link of a peripheral uses. */
export interface Stack {
  readonly controller: Controller;
  readonly gatt: GattServer;
  readonly security: SecurityManager;
  readonly callbacks: ConnectionCallbacks;
}

/** One connection. It joins ATT, SMP and signalling to the controller. */
export class Link implements Connection, SecuredLink, OutboxOwner {
  readonly handle: number;
  readonly peerAddress: Uint8Array;
  readonly outbox: Outbox;
  readonly smp: LinkSecurity;
  intervalMs = 0;
  latency = 0;
  timeoutMs = 0;
  dataLength = MIN_ACL_LENGTH;
  readonly #stack: Stack;
  readonly #bearer: AttBearer;
  readonly #signaling: Signaling;
  readonly #recombiner: Recombiner;
  #state: "open" | "closing" | "gone" = "open";
  /** The bond whose saved state the bearer has been given. */
  #restored: Bond | undefined;

  constructor(stack: Stack, handle: number, peerAddress: Uint8Array) {
    this.#stack = stack;
    this.handle = handle;
    this.peerAddress = peerAddress;
    this.outbox = new Outbox(this, stack.controller.sender, handle);
    this.#signaling = new Signaling(this.outbox);
    // One byte over, so that each protocol sees a packet that is too long as too long, and says so.
    this.#recombiner = new Recombiner(Math.max(stack.gatt.mtu, SMP_MTU) + 1);
    this.#bearer = stack.gatt.connect(this.outbox);
    this.smp = new LinkSecurity(stack.security, this);
    this.#bearer.setSecurity("open", this.smp.bond !== undefined);
  }

  get peerId(): PeerId {
    return this.#bearer.peerId;
  }

  get address(): string {
    return formatAddress(this.smp.bond?.address ?? this.peerAddress);
  }

  get ownAddress(): Uint8Array {
    return this.#stack.controller.info!.address;
  }

  get security(): Security {
    const { keys } = this.smp;
    return keys ? (keys.isAuthenticated ? "authenticated" : "encrypted") : "open";
  }

  get isBonded(): boolean {
    return this.smp.keys instanceof Bond;
  }

  get mtu(): number {
    return this.#bearer.mtu;
  }

  requestParameters(request: ParameterRequest): Promise<Status> {
    if (this.#state !== "open") return Promise.resolve(Status.CANCELLED);
    return this.#signaling.requestParameters(request, this.#stack.security.clock);
  }

  requestSecurity(): Status {
    return this.smp.request();
  }

  close(): void {
    if (this.#state !== "open") return;
    this.#state = "closing";
    this.#stopServing();
    this.command(Opcode.DISCONNECT, [HciError.REMOTE_USER_TERMINATED]);
  }

  disconnect(): void {
    this.close();
  }

  /** Sends a command whose first parameter is this link's handle, unless the link has gone by its turn. */
  command(opcode: number, parameters: ArrayLike<number> = []): void {
    this.#stack.controller.run(this.sendIfPresent(opcode, parameters));
  }

  /** Takes the interval, latency and timeout at `offset` in an event. */
  setParameters(event: Uint8Array, offset: number): void {
    this.intervalMs = readUint16(event, offset) * INTERVAL_UNIT_MS;
    this.latency = readUint16(event, offset + 2);
    this.timeoutMs = readUint16(event, offset + 4) * TIMEOUT_UNIT_MS;
  }

  onUpdate(): void {
    if (this.#state === "open") guard(() => this.#stack.callbacks.onUpdate?.(this));
  }

  onAcl(packet: Uint8Array): void {
    const result = this.#recombiner.push(packet);
    if (this.#state !== "open" || result === Recombined.PARTIAL || result === Recombined.INVALID) return;
    const { cid, payload } = this.#recombiner;
    if (cid === Cid.ATT) this.#bearer.receive(payload);
    else if (cid === Cid.SMP) this.smp.receive(payload);
    else if (cid === Cid.LE_SIGNALING) this.#signaling.receive(payload);
  }

  onDisconnected(reason: number): void {
    this.#state = "gone";
    this.outbox.close();
    this.#stopServing();
    log.info("Peer %d disconnected, with reason 0x%02x", this.peerId, reason);
    guard(() => this.#stack.callbacks.onDisconnect?.(this, reason));
  }

  resume(): void {
    this.#bearer.resume();
  }

  onOverflow(): void {
    if (this.#state === "open") log.warn("Peer %d does not wait for its answers", this.peerId);
    this.close();
  }

  onStateChanged(): void {
    if (this.#state === "open" && this.#restored && this.#restored === this.smp.keys)
      this.smp.saveGattState(this.#bearer.saveState());
  }

  sendSmp(command: Uint8Array): void {
    this.outbox.sendControl(Cid.SMP, command);
  }

  onSecurityChanged(): void {
    const { keys, bond } = this.smp;
    this.#bearer.setSecurity(this.security, bond !== undefined);
    if (keys instanceof Bond && keys !== this.#restored) {
      this.#bearer.restoreState(keys.gattState);
      this.#restored = keys;
      this.onStateChanged();
    }
    this.onUpdate();
  }

  #stopServing(): void {
    this.#signaling.close();
    this.smp.close();
    this.#bearer.close();
  }

  private *sendIfPresent(opcode: number, parameters: ArrayLike<number>): Procedure {
    if (this.#state !== "gone") yield* attempt(opcode, concatBytes(uint16(this.handle), parameters));
  }

  static {
    freezeGenerators(this.prototype.sendIfPresent);
  }
}
