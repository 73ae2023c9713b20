// A live console: the decoder, and the calls that keep a device talking. It imports nothing of Node's.
import { Device, Filters, Logs, TimeFormat, TraceCapture, TraceRpc } from "../../modules/console/protocol.js";
import { PacketType } from "../../modules/rpc/packet.js";
import { isFor } from "../../modules/rpc/service.js";
import { Status, statusName } from "../../modules/status/status.js";
import { ConsoleDecoder, type ConsoleDecoderOptions } from "../decode/console-decoder.js";
import type { ConsoleRecord } from "../decode/console-records.js";
import { type Levels, encodeFilter } from "./levels.js";
import { RpcClient } from "./rpc-client.js";

export interface ConsoleClientOptions extends Omit<ConsoleDecoderOptions, "onPacket"> {
  /** Set on the device at each connection and after each reboot. */
  levels?: Levels;
  /** Enables tracing, and follows the trace from the oldest event that the device still has. */
  trace?: boolean;
  /** How long to wait for an answer, and between checks on a device that is silent. */
  timeoutMs?: number;
}

/** After this much silence, text that might have been the start of something else is shown. */
const QUIET_MS = 200;
const DEFAULT_TIMEOUT_MS = 2000;

export class ConsoleClient {
  readonly decoder: ConsoleDecoder;
  readonly #options: ConsoleClientOptions;
  readonly #timeout: number;
  #levels: Levels | undefined;
  #rpc: RpcClient | undefined;
  #quietTimer: ReturnType<typeof setTimeout> | undefined;
  #checkTimer: ReturnType<typeof setInterval> | undefined;
  /** The set-up that is under way or done. Without one, the next check starts one. */
  #setUp: Promise<void> | undefined;
  #hasAnswered = false;
  #hasHeard = false;

  constructor(options: ConsoleClientOptions) {
    this.#options = options;
    this.#levels = options.levels;
    this.#timeout = options.timeoutMs ?? DEFAULT_TIMEOUT_MS;
    this.decoder = new ConsoleDecoder({
      ...options,
      onRecord: (record) => this.#onRecord(record),
      onPacket: (packet) => {
        this.#hasHeard = true;
        this.#rpc?.onPacket(packet);
        // A device announces itself when it boots, and when its console moves to this link.
        if (!packet.callId && packet.type === PacketType.RESPONSE && isFor(Device.GetInfo, packet))
          this.#start();
      },
    });
  }

  /** A link is open. Without `write`, as for a file, the client only listens. */
  connect(write?: (bytes: Uint8Array) => void): void {
    if (!write) return;
    this.#rpc = new RpcClient({ write, timeoutMs: this.#timeout });
    this.#checkTimer = setInterval(() => this.#check(), this.#timeout);
    this.#start();
  }

  /** Takes bytes from the device. */
  push(bytes: Uint8Array): void {
    this.decoder.push(bytes);
    this.resume();
  }

  /** The caller has stopped reading for now, so silence says nothing of the device. */
  pause(): void {
    clearTimeout(this.#quietTimer);
  }

  resume(): void {
    this.pause();
    // In two halves: if this process was held up, bytes that came meanwhile are read during the second.
    this.#quietTimer = setTimeout(() => {
      this.#quietTimer = setTimeout(() => this.decoder.flush(), QUIET_MS / 2);
    }, QUIET_MS / 2);
  }

  /** The link has gone. `connect` may follow. */
  disconnect(): void {
    clearTimeout(this.#quietTimer);
    clearInterval(this.#checkTimer);
    this.#rpc?.reset();
    this.#rpc = undefined;
    this.decoder.end();
  }

  /** Sets the device's levels, now and after each reboot. Gives the device's status, or UNAVAILABLE. */
  async setLevels(levels: Levels): Promise<Status> {
    this.#levels = levels;
    const rpc = this.#rpc;
    if (!rpc) return Status.UNAVAILABLE;
    const { status, response } = await rpc.call(Filters.ListFilterIds, {});
    if (status !== Status.OK) return status;
    const filter = { filterId: response?.filterIds?.[0], filter: encodeFilter(levels) };
    return (await rpc.call(Filters.SetFilter, filter)).status;
  }

  /** Fetches the last of the trace, then stops the streams, so that the device keeps what follows. */
  async finish(): Promise<void> {
    clearInterval(this.#checkTimer);
    const rpc = this.#rpc;
    if (!rpc) return;
    if (this.#options.trace && (await rpc.call(Device.ReadTrace, {})).status === Status.NOT_FOUND) {
      // It is a Pigweed device.
      await rpc.call(TraceCapture.GetClockParameters, {});
      this.#warnUnlessOk("fetch the trace", (await rpc.call(TraceRpc.GetTraceData, {})).status);
    }
    rpc.cancel(Logs.Listen);
    // The answer follows the last batch of logs.
    if (this.#hasAnswered) await rpc.call(TraceRpc.IsEnabled, {});
  }

  #onRecord(record: ConsoleRecord): void {
    this.#options.onRecord(record);
    if (record.kind === "reboot") this.#start();
  }

  /** A reboot can go unseen, and a request can be damaged, so a silent device is asked again. */
  #check(): void {
    if (!this.#setUp) this.#start();
    else if (!this.#hasHeard) this.#openStreams();
    this.#hasHeard = false;
  }

  #start(): void {
    const rpc = this.#rpc;
    if (!rpc) return;
    rpc.reset();
    this.#hasAnswered = false;
    const setUp = (this.#setUp = this.#setUpDevice(rpc).then((status) => {
      if (status === Status.DEADLINE_EXCEEDED && this.#setUp === setUp) this.#setUp = undefined;
    }));
  }

  async #setUpDevice(rpc: RpcClient): Promise<Status> {
    // Any answer will do: a Pigweed device knows no such service.
    let { status } = await rpc.call(Device.GetInfo, {});
    if (status === Status.DEADLINE_EXCEEDED || status === Status.CANCELLED) return status;
    this.#hasAnswered = true;
    if (this.#levels)
      status = this.#warnUnlessOk("set the device's levels", await this.setLevels(this.#levels));
    if (status === Status.CANCELLED) return status;
    this.#openStreams();
    if (!this.#options.trace || status === Status.DEADLINE_EXCEEDED) return status;
    return this.#warnUnlessOk("enable tracing", (await rpc.call(TraceRpc.Enable, { enable: 1 })).status);
  }

  #openStreams(): void {
    if (!this.#hasAnswered) return;
    this.#rpc?.open(Logs.Listen, { timeFormat: TimeFormat.MICROSECOND_DELTAS });
    if (this.#options.trace) this.#rpc?.open(Device.ReadTrace, { follow: 1 });
  }

  #warnUnlessOk(action: string, status: Status): Status {
    if (status !== Status.OK && status !== Status.CANCELLED)
      this.#options.onRecord({ kind: "warning", message: `cannot ${action}: ${statusName(status)}` });
    return status;
  }
}
