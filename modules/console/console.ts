import type { ByteStream } from "../bytes/stream.js";
import type { Alarm, Clock } from "../clock/index.js";
import { FrameDecoder } from "../hdlc/decoder.js";
import { FrameWriter } from "../hdlc/encoder.js";
import { configureLog, logRing } from "../log/global.js";
import { RpcServer } from "../rpc/server.js";
import type { Handlers, Service } from "../rpc/service.js";
import { isOk } from "../status/result.js";
import { PLATFORM_CLOCK } from "../trace/clock.js";
import { getTokenizedTracer } from "../trace/tokenized-tracer.js";
import { DeviceService } from "./device-service.js";
import { FilterService } from "./filter-service.js";
import { LogService } from "./log-service.js";
import { Device, Filters, Logs, MAX_PACKET_SIZE, RPC_ADDRESS, TimeFormat } from "./protocol.js";
import { TraceCapture, TraceRpc, Transfer } from "./protocol.js";
import { traceCaptureService, traceRpcService } from "./trace-services.js";
import { TransferService } from "./transfer-service.js";

export interface ConsoleOptions {
  /** The console takes over its callbacks, and never closes it. */
  stream: ByteStream;
  /** Stamps logs and traces. Only the first call's clock is used. */
  clock: Clock;
  /** Sends logs without being asked, for a reader that cannot write. Otherwise they wait for `Listen`. */
  sendLogs?: boolean;
  /** The same for trace events, as they happen. It does not enable tracing. */
  sendTrace?: boolean;
}

export interface Console {
  /** Serves an RPC service of the app's own. */
  register<S extends Service>(service: S, handlers: Handlers<S>): void;
  /** Sends all that is waiting, as far as the stream has room. Call it when a call has something new. */
  flush(): void;
  /** Returns to the stream that the console first started on. */
  moveBack(): void;
  /** Lets go of the stream. Logs wait in the ring until there is a backend again. */
  close(): void;
}

const INPUT_SIZE = 64;
/** After this many reads in one turn, the app gets a turn. */
const MAX_READS = 16;

class RpcConsole implements Console {
  readonly clock: Clock;
  readonly #home: ConsoleOptions;
  readonly #alarm: Alarm;
  readonly #writer: FrameWriter;
  readonly #decoder = new FrameDecoder({ maxPayloadSize: MAX_PACKET_SIZE });
  readonly #server: RpcServer;
  readonly #logs: LogService;
  readonly #device = new DeviceService(this);
  readonly #input = new Uint8Array(INPUT_SIZE);
  #stream: ByteStream | undefined;
  #inputAt = 0;
  #inputEnd = 0;
  #isReadable = false;
  #readsLeft = 0;
  #isPumping = false;

  constructor(options: ConsoleOptions) {
    const { stream, clock } = (this.#home = options);
    this.clock = clock;
    this.#alarm = clock.alarm(() => this.pump());
    this.#writer = new FrameWriter({ stream, address: RPC_ADDRESS, maxPayloadSize: MAX_PACKET_SIZE });
    this.#logs = new LogService(this.#writer, this);
    this.#server = new RpcServer({ output: this.#writer });
    this.register(Logs, this.#logs);
    this.register(Filters, new FilterService(this.#logs));
    this.register(Device, this.#device);
    this.register(TraceRpc, traceRpcService);
    this.register(TraceCapture, traceCaptureService);
    this.register(Transfer, new TransferService());
    configureLog({ clock });
    if (clock.now !== PLATFORM_CLOCK.now && getTokenizedTracer().clock === PLATFORM_CLOCK)
      getTokenizedTracer().configure({ clock: { ...PLATFORM_CLOCK, now: () => clock.now() } });
  }

  register<S extends Service>(service: S, handlers: Handlers<S>): void {
    this.#server.register(service, handlers);
  }

  attach({ stream, sendLogs, sendTrace }: ConsoleOptions): void {
    this.close();
    this.#stream = stream;
    this.#writer.moveTo(stream);
    this.#isReadable = true;
    stream.onWritable = () => this.pump();
    stream.onReadable = () => {
      this.#isReadable = true;
      this.pump();
    };
    this.#server.open(Device.GetInfo, {});
    if (sendLogs) this.#server.open(Logs.Listen, { timeFormat: TimeFormat.MICROSECONDS });
    if (sendTrace) this.#server.open(Device.ReadTrace, { follow: 1 });
    this.#alarm.set(0);
    this.#logs.ring = logRing();
    configureLog({ backend: this.#logs });
  }

  moveBack(): void {
    this.attach(this.#home);
  }

  close(): void {
    if (!this.#stream) return;
    this.flush();
    this.#stream.onReadable = this.#stream.onWritable = undefined;
    this.#stream = undefined;
    this.#inputAt = this.#inputEnd;
    this.#decoder.clear();
    this.#server.closeCalls();
  }

  flush(): void {
    this.#device.hurry();
    this.pump();
  }

  /** Does all that can be done without waiting. */
  pump(): void {
    this.#run(true);
  }

  /** As `pump`, from inside a log or trace call. Its stack may be short, so requests wait for the next turn. */
  send(): void {
    this.#run(false);
  }

  /** Nothing is read or taken from a ring while a frame waits. */
  #run(mayReceive: boolean): void {
    // A stream may log or trace as it writes.
    if (this.#isPumping) return;
    this.#isPumping = true;
    this.#readsLeft = MAX_READS;
    if (!mayReceive && (this.#isReadable || this.#inputAt < this.#inputEnd)) this.#alarm.set(0);
    try {
      while (
        this.#stream &&
        this.#writer.flush() &&
        ((mayReceive && this.#receive(this.#stream)) || this.#server.poll())
      );
    } finally {
      this.#isPumping = false;
    }
  }

  /** Handles one packet from the client, and says whether there was one. */
  #receive(stream: ByteStream): boolean {
    for (;;) {
      while (this.#inputAt < this.#inputEnd) {
        const frame = this.#decoder.process(this.#input[this.#inputAt++]);
        if (!isOk(frame) || frame.address !== RPC_ADDRESS) continue;
        this.#server.processPacket(frame.payload);
        return true;
      }
      if (!this.#isReadable) return false;
      if (this.#readsLeft-- <= 0) {
        this.#alarm.set(0);
        return false;
      }
      this.#inputAt = 0;
      this.#inputEnd = stream.read(this.#input);
      this.#isReadable = this.#inputEnd === INPUT_SIZE;
    }
  }
}

/**
 * Starts the console on a stream: HDLC, pw_rpc, and the log, filter, trace and transfer services. It becomes
 * the log's backend. There is one console: a later call moves it to another stream, and loses no log.
 */
export function startConsole(options: ConsoleOptions): Console {
  const console = ((globalThis as { __redrootConsole?: RpcConsole }).__redrootConsole ??= new RpcConsole(
    options,
  ));
  console.attach(options);
  return console;
}
