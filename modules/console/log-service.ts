import { readUint32 } from "../bytes/integers.js";
import { WRITE } from "../log/layout.js";
import type { LogBackend } from "../log/record.js";
import type { LogRing } from "../log/ring.js";
import type { PacketOutput, ServerCall } from "../rpc/call.js";
import { PacketType } from "../rpc/packet.js";
import type { Handlers } from "../rpc/service.js";
import { encodeLogBatch } from "./kernels.js";
import { CURSOR_SIZE, NEXT_RECORD, TIME_FORMAT } from "./layout.js";
import { type Logs, MAX_PACKET_SIZE, TimeFormat } from "./protocol.js";

/** `pw.log.Logs`. Records leave the ring only for a listener, and only when a whole batch can be sent. */
export class LogService implements Handlers<typeof Logs>, LogBackend {
  /** Undefined while the log has another backend. */
  ring: LogRing | undefined;
  rules: Uint8Array = new Uint8Array(0);
  readonly #output: PacketOutput;
  readonly #console: { send(): void };
  readonly #packet = new Uint8Array(MAX_PACKET_SIZE);
  readonly #cursor = new Uint8Array(CURSOR_SIZE);
  /** The packet's fields before its payload are the same for a whole call, so they stay in place. */
  #prefixSize = 0;

  constructor(output: PacketOutput, console: { send(): void }) {
    this.#output = output;
    this.#console = console;
  }

  onRecords(): void {
    this.#console.send();
  }

  close(): void {
    this.ring = undefined;
  }

  Listen(call: ServerCall, { timeFormat = TimeFormat.MILLISECONDS }: { timeFormat?: number }): void {
    const prefix = call.encodePacket(PacketType.SERVER_STREAM);
    this.#packet.set(prefix);
    this.#prefixSize = prefix.length;
    this.#cursor[TIME_FORMAT] = Math.min(timeFormat, TimeFormat.MICROSECOND_DELTAS);
    call.onWritable = () => this.#sendBatch();
  }

  #sendBatch(): boolean {
    const { ring } = this;
    // `peek` also appends a notice of any logs that were dropped last.
    while (ring && (ring.read < ring.state[WRITE] || ring.peek())) {
      const start = this.#prefixSize;
      const end = encodeLogBatch(
        this.#packet,
        start,
        this.#cursor,
        this.rules,
        ring.bytes,
        ring.read,
        ring.state[WRITE],
      );
      ring.popTo(readUint32(this.#cursor, NEXT_RECORD));
      if (end === start) continue;
      this.#output.write(this.#packet, end);
      return true;
    }
    return false;
  }
}
