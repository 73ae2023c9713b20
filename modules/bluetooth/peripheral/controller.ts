import { readUint16 } from "../../bytes/integers.js";
import type { Alarm, Clock } from "../../clock/index.js";
import { logger } from "../../log/index.js";
import { type ErrorStatus, Status, statusName } from "../../status/index.js";
import { MAX_MTU } from "../gatt/att.js";
import { EventCode, Opcode } from "../hci/codes.js";
import { hostCompletedPacket, setHostCompleted } from "../hci/host-flow.js";
import { aclHeader } from "../hci/kernels.js";
import {
  ACL_HANDLE,
  EVENT_CODE,
  EVENT_PARAMETERS,
  HANDLE_MASK,
  PacketType,
  commandPacket,
} from "../hci/packet.js";
import type { HciTransport } from "../hci/transport.js";
import { HciWriter } from "../hci/writer.js";
import { PDU_HEADER_SIZE } from "../l2cap/frame.js";
import { AclSender } from "../l2cap/sender.js";
import { freezeGenerators } from "../security/preload.js";
import { type CommandOwner, CommandQueue, type Procedure } from "./commands.js";
import { startFlowControl } from "./flow-control.js";
import { type AddressOptions, type ControllerInfo, startController } from "./startup.js";

const log = logger("BLE");

const LEAST_RETRY_MS = 100;
const MOST_RETRY_MS = 30_000;
/** A controller that has worked for this long is retried promptly when it next fails. */
const HEALTHY_MICROSECONDS = 60_000_000;
/** Even at the largest MTU, this many packets fit in the writer's backlog. */
const MAX_BUFFERS = 24;
/** The sender keeps one buffer's worth of memory, and nothing that we send is larger than this. */
const MAX_PDU_SIZE = PDU_HEADER_SIZE + MAX_MTU;

/** The rest of the peripheral. It gets packets only between `onReady` and `onDown`. */
export interface ControllerOwner {
  onReady(): void;
  /** Every connection has gone. With UNAVAILABLE a reset follows; any other status is for good. */
  onDown(status: ErrorStatus): void;
  onEvent(event: Uint8Array): void;
  onAcl(handle: number, packet: Uint8Array): void;
}

export interface ControllerOptions extends AddressOptions {
  /** The peripheral takes over its callbacks, and closes it. */
  readonly transport: HciTransport;
  readonly clock: Clock;
}

/** The host's end of HCI. It starts the controller, and starts it again whenever it goes wrong. */
export class Controller implements CommandOwner {
  /** A field, so that the sender can call it with no wrapper in between. */
  readonly send = (packet: Uint8Array): void => {
    const status = this.#writer.write(packet);
    if (!status) return;
    if (status === Status.FAILED_PRECONDITION) this.#lose(status);
    else this.fail(`the transport gave ${statusName(status)}`);
  };
  readonly sender: AclSender = new AclSender(this.send);
  /** From the last start-up. */
  info: ControllerInfo | undefined;
  isReady = false;
  readonly #owner: ControllerOwner;
  readonly #options: ControllerOptions;
  readonly #writer: HciWriter;
  readonly #commands: CommandQueue;
  readonly #restart: Alarm;
  readonly #readOn: Alarm;
  readonly #completed = hostCompletedPacket();
  /** How many ACL packets the controller may leave unread; 0 without flow control. */
  #hostBuffers = 0;
  #retryMs = LEAST_RETRY_MS;
  #failedAt = 0;
  #isClosed = false;

  constructor(owner: ControllerOwner, { transport, clock, addressType, storage }: ControllerOptions) {
    this.#owner = owner;
    this.#options = { transport, clock, addressType, storage };
    this.#writer = new HciWriter(transport);
    this.#commands = new CommandQueue(this, clock);
    this.#restart = clock.alarm(() => this.#start());
    transport.onReadable = () => this.#drain();
    this.#readOn = clock.alarm(transport.onReadable);
    transport.onWritable = () => this.#writer.flush();
    transport.onError = (status) =>
      status === Status.DATA_LOSS ? this.fail("packets were lost") : this.#lose(status);
    this.#restart.set(0);
  }

  /** Does nothing unless the controller is ready: a reset undoes whatever the procedure was for. */
  run(procedure: Procedure): void {
    if (this.isReady) this.#commands.run(procedure);
  }

  /** A link has ended, so what it has not yet sent is dropped. */
  forget(handle: number): void {
    this.#writer.forget(handle);
  }

  fail(why: string): void {
    if (this.#isClosed) return;
    log.error("Resetting the controller: %s", why);
    const now = this.#options.clock.now();
    if (now - this.#failedAt > HEALTHY_MICROSECONDS) this.#retryMs = LEAST_RETRY_MS;
    this.#failedAt = now;
    this.#restart.set(this.#retryMs);
    this.#retryMs = Math.min(2 * this.#retryMs, MOST_RETRY_MS);
    this.#stop();
    this.#owner.onDown(Status.UNAVAILABLE);
  }

  close(): void {
    if (this.#isClosed) return;
    this.#isClosed = true;
    this.#stop();
    this.#commands.close();
    this.#restart.close();
    this.#readOn.close();
    // So that a controller that outlives the transport stops advertising and drops its links.
    this.#options.transport.send(commandPacket(Opcode.RESET));
    this.#options.transport.close();
  }

  #stop(): void {
    this.isReady = false;
    this.#commands.clear();
    this.#writer.clear();
    this.sender.setBuffers(0, 0);
  }

  #lose(status: ErrorStatus): void {
    if (this.#isClosed) return;
    log.error("The controller has gone: %s", statusName(status));
    this.close();
    this.#owner.onDown(status === Status.UNAVAILABLE ? Status.FAILED_PRECONDITION : status);
  }

  #start(): void {
    // What came before the reset is stale, and the transport may not announce more until it has been read.
    this.#drain();
    if (!this.#isClosed) this.#commands.run(this.startUp());
  }

  private *startUp(): Procedure {
    const info = (this.info = yield* startController(this.#options, this.info?.address));
    this.#hostBuffers = yield* startFlowControl(this.#options.transport.receiveSize);
    this.sender.setBuffers(
      Math.min(info.packetLength, MAX_PDU_SIZE),
      Math.min(info.packetCount, MAX_BUFFERS),
    );
    this.isReady = true;
    this.#owner.onReady();
  }

  #drain(): void {
    const { transport } = this.#options;
    for (let packet, count = 0; !this.#isClosed && (packet = transport.receive());) {
      if (packet[0] === PacketType.EVENT) this.#onEvent(packet);
      else if (packet[0] === PacketType.ACL && this.isReady) {
        this.#onAcl(packet);
        // A peer refills each buffer as it is freed, and could keep a slow app in this loop for ever.
        if (++count === this.#hostBuffers && !this.#isClosed) return this.#readOn.set(0);
      }
    }
  }

  /**
   * Frees the packet's buffer at once, with no command credit (7.3.40), whatever becomes of the packet. That
   * goes for a link that has ended too: the ESP32-S3's controller never takes a buffer back by itself. One that
   * does may refuse the command, and with a count of 1 that loses nothing that is due to a later link.
   */
  #onAcl(packet: Uint8Array): void {
    const header = aclHeader(packet);
    const handle = (header < 0 ? readUint16(packet, ACL_HANDLE) : header) & HANDLE_MASK;
    if (this.#hostBuffers) this.send(setHostCompleted(this.#completed, handle, 1));
    if (header >= 0 && this.isReady) this.#owner.onAcl(handle, packet);
  }

  #onEvent(event: Uint8Array): void {
    const code = event[EVENT_CODE];
    if (code === EventCode.COMMAND_COMPLETE || code === EventCode.COMMAND_STATUS)
      this.#commands.onAnswer(event);
    else if (!this.isReady) return;
    else if (code === EventCode.HARDWARE_ERROR) this.fail(`hardware error ${event[EVENT_PARAMETERS]}`);
    else this.#owner.onEvent(event);
  }

  static {
    freezeGenerators(this.prototype.startUp);
  }
}
