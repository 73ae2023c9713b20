import {
  ClockParameters,
  Device,
  LogEntry,
  Logs,
  RPC_ADDRESS,
  TEXT_ADDRESS,
} from "../../modules/console/protocol.js";
import { TimeFormat, TraceCapture, TraceRpc } from "../../modules/console/protocol.js";
import type { Frame } from "../../modules/hdlc/decoder.js";
import { PacketType, RpcPacket } from "../../modules/rpc/packet.js";
import { type Message, decodeMessage } from "../../modules/rpc/protobuf.js";
import { type Method, isFor } from "../../modules/rpc/service.js";
import { isOk } from "../../modules/status/result.js";
import type { Database } from "../tokens/database.js";
import { BuildTokens } from "./build-check.js";
import type { ConsoleRecord, LogLine, LossRecord, TextRecord } from "./console-records.js";
import { TextAssembler } from "./console-text.js";
import { Detokenizer } from "./detokenizer.js";
import { FrameSplitter } from "./frame-splitter.js";
import { decodeLogEntry, decodeUntokenized } from "./log-entry.js";
import { DEFAULT_TICKS_PER_SECOND, TraceDecoder } from "./trace-events.js";

export interface ConsoleDecoderOptions {
  database: Database;
  /** The unit of times whose packets do not give one, as a Pigweed device's do not. The default is 1000. */
  ticksPerSecond?: number;
  onRecord(record: ConsoleRecord): void;
  /** Every RPC packet, after its records, for a client. Its payload is valid until this returns. */
  onPacket?(packet: RpcPacket): void;
}

type Response<M extends Method> = Message<M["response"]>;

/** What is known of the device since it last started. Times are in microseconds. */
interface Boot {
  nextLog?: number;
  nextEvent?: number;
  logTime: number;
  uptime: number;
}

const RAW_TOKEN = /^\$(?:[A-Za-z0-9+/]{4})+[A-Za-z0-9+/]{2}[A-Za-z0-9+/=]{2}\n?$/;
const NEWLINE = 0x0a;

/** Turns what a device sends into records, in order. No input makes it throw or grow. */
export class ConsoleDecoder {
  readonly #options: ConsoleDecoderOptions;
  readonly #splitter: FrameSplitter;
  readonly #text: TextAssembler;
  readonly #trace: TraceDecoder;
  #detokenizer!: Detokenizer;
  #hasWarnedOfDatabase = false;
  #build: BuildTokens | undefined;
  #buildId: string | undefined;
  #boot: Boot | undefined;

  constructor(options: ConsoleDecoderOptions) {
    const { database, ticksPerSecond } = (this.#options = options);
    this.#trace = new TraceDecoder({
      database,
      ticksPerSecond,
      onWarning: (message) => this.#warnOfTrace(message),
    });
    this.#text = new TextAssembler(
      () => this.#detokenizer,
      (record) => this.#onMessage(record),
    );
    this.#splitter = new FrameSplitter({
      onFrame: (frame) => this.#onFrame(frame),
      onText: (bytes) => this.#text.push(bytes),
      onDamage: (size) => this.#lose(size, "bytes", "a frame was damaged"),
    });
    this.setDatabase(database);
  }

  /** Decodes what follows with another database. */
  setDatabase(database: Database): void {
    this.#trace.database = database;
    this.#detokenizer = new Detokenizer(database);
    this.#hasWarnedOfDatabase = false;
    if (this.#buildId) this.#checkBuild();
  }

  push(bytes: Uint8Array): void {
    this.#splitter.push(bytes);
  }

  /** Call this when the device has been quiet for a moment, to get text that might have been more. */
  flush(): void {
    this.#splitter.flush();
    this.#text.flush();
  }

  /** The stream has ended. The same device's next connection may follow. */
  end(): void {
    this.#splitter.end();
    this.#text.end();
  }

  #onFrame({ address, payload }: Frame): void {
    this.#text.end();
    if (address === TEXT_ADDRESS)
      this.#text.push(payload.at(-1) === NEWLINE ? payload : Uint8Array.of(...payload, NEWLINE));
    if (address !== RPC_ADDRESS) return;
    const packet = decodeMessage(RpcPacket, payload);
    if (!isOk(packet)) return this.#lose(payload.length, "bytes", "a packet was malformed");
    if (packet.type === PacketType.SERVER_STREAM) {
      this.#read(packet, Logs.Listen, (batch) => this.#onLogs(batch));
      this.#read(packet, Device.GetInfo, (info) => this.#onInfo(info));
      this.#read(packet, Device.ReadTrace, (batch) => this.#onTrace(batch));
      this.#read(packet, TraceRpc.GetTraceData, ({ data }) => {
        const event = data && this.#trace.decodeEvent(data);
        if (event) this.#options.onRecord({ kind: "trace", ...event });
      });
    } else if (packet.type === PacketType.RESPONSE) {
      if (isFor(Device.GetInfo, packet)) this.#checkBuild();
      if (isFor(TraceRpc.GetTraceData, packet)) this.#trace.ticks = 0;
      this.#read(packet, TraceCapture.GetClockParameters, ({ clockParameters }) => {
        const clock = clockParameters && decodeMessage(ClockParameters, clockParameters);
        if (typeof clock === "object" && clock.numerator && clock.denominator)
          this.#trace.ticksPerSecond = clock.denominator / clock.numerator;
      });
    }
    this.#options.onPacket?.(packet);
  }

  #read<Body extends object>(
    packet: RpcPacket,
    method: Method<object, Body>,
    use: (body: Body) => void,
  ): void {
    if (!isFor(method, packet) || !packet.payload) return;
    const body = decodeMessage(method.response, packet.payload);
    if (isOk(body)) use(body);
    else this.#lose(packet.payload.length, "bytes", "a packet was malformed");
  }

  #onLogs({ entries = [], firstEntrySequenceId = 0, timeFormat }: Response<typeof Logs.Listen>): void {
    const { ticksPerSecond = DEFAULT_TICKS_PER_SECOND } = this.#options;
    const scale =
      timeFormat === undefined || timeFormat === TimeFormat.MILLISECONDS ? 1e6 / ticksPerSecond : 1;
    const decoded = entries.map((bytes) => decodeMessage(LogEntry, bytes));
    const [first] = decoded;
    // A second allows for a change of unit, and for a notice of loss, which is stamped a little late.
    const isEarlier =
      typeof first === "object" && first.timestamp! * scale + 1e6 < (this.#boot?.logTime ?? 0);
    const boot = this.#follow("nextLog", firstEntrySequenceId, "logs", isEarlier);
    let time: number | undefined;
    for (const entry of decoded) {
      if (!isOk(entry) || !entry.dropped) boot.nextLog!++;
      if (!isOk(entry)) {
        this.#lose(1, "logs", "its entry was malformed");
        continue;
      }
      if (entry.timestamp !== undefined) time = entry.timestamp * scale;
      else if (entry.timeSinceLastEntry !== undefined)
        time = (time ?? boot.logTime) + entry.timeSinceLastEntry * scale;
      boot.logTime = time ?? boot.logTime;
      if (entry.dropped) {
        const reason =
          entry.message?.length &&
          (this.#detokenizer.decode(entry.message) ?? decodeUntokenized(entry.message, this.#detokenizer));
        this.#lose(entry.dropped, "logs", reason || "the device's buffer was full", time);
      } else
        for (const line of decodeLogEntry(entry, time, this.#trace.database, this.#detokenizer))
          this.#onMessage(line);
    }
  }

  #onTrace({
    events,
    baseTicks = 0,
    ticksPerSecond,
    firstEventId = 0,
  }: Response<typeof Device.ReadTrace>): void {
    const boot = this.#follow("nextEvent", firstEventId, "trace events", false);
    this.#trace.ticks = baseTicks;
    this.#trace.ticksPerSecond = ticksPerSecond || DEFAULT_TICKS_PER_SECOND;
    if (!events) return;
    for (let at = 0; at < events.length; at += 1 + events[at]) boot.nextEvent!++;
    for (const event of this.#trace.decodeFile(events)) this.#options.onRecord({ kind: "trace", ...event });
  }

  #onInfo({ buildTokens, uptime, isBoot }: Response<typeof Device.GetInfo>): void {
    if (uptime !== undefined) {
      if (this.#boot && (isBoot || uptime < Math.max(this.#boot.uptime, this.#boot.logTime))) this.#reboot();
      this.#boot ??= { logTime: 0, uptime, ...(isBoot ? { nextLog: 0, nextEvent: 0 } : {}) };
      this.#boot.uptime = uptime;
      this.#build = new BuildTokens();
    }
    if (buildTokens) this.#build?.add(buildTokens);
  }

  /** Takes up a sequence at `id`. A gap is a loss, and a step back is a reboot. */
  #follow(key: "nextLog" | "nextEvent", id: number, unit: LossRecord["unit"], isEarlier: boolean): Boot {
    // Ids wrap at 2^32.
    if (isEarlier || ((id - (this.#boot?.[key] ?? id)) | 0) < 0) this.#reboot();
    const boot = (this.#boot ??= { logTime: 0, uptime: 0 });
    const gap = (id - (boot[key] ?? 0)) >>> 0;
    const reason = unit === "logs" ? "dropped on the link" : "dropped by the device, or on the link";
    if (gap) this.#lose(gap, unit, boot[key] === undefined ? "from before this connection" : reason);
    boot[key] = id;
    return boot;
  }

  #reboot(): void {
    this.#boot = undefined;
    this.#options.onRecord({ kind: "reboot" });
  }

  #lose(count: number, unit: LossRecord["unit"], reason: string, time?: number): void {
    this.#text.end();
    this.#options.onRecord({ kind: "loss", count, unit, reason, time });
  }

  #checkBuild(): void {
    const build = this.#build?.check(this.#trace.database);
    if (!build) return;
    if (build.id !== this.#buildId) {
      if (this.#buildId) this.#hasWarnedOfDatabase = false;
      this.#options.onRecord(build);
    }
    this.#buildId = build.id;
    if (!build.isInDatabase)
      this.#warnOfDatabase(`the token database is not from the device's build, ${build.id}`);
  }

  /** Not every device says which build it is, so a raw token is the other sign of a wrong database. */
  #onMessage(record: LogLine | TextRecord): void {
    if (RAW_TOKEN.test(record.kind === "log" ? record.message : record.text))
      this.#warnOfDatabase("a token is not in the database, which may be from another build");
    this.#options.onRecord(record);
  }

  #warnOfDatabase(problem: string): void {
    if (this.#hasWarnedOfDatabase) return;
    this.#hasWarnedOfDatabase = true;
    this.#options.onRecord({ kind: "warning", message: `${problem}; unknown tokens stay as they are` });
  }

  #warnOfTrace(message: string): void {
    if (!this.#hasWarnedOfDatabase) this.#options.onRecord({ kind: "warning", message });
  }
}
