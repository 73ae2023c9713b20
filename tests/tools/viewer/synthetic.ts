// Captures of any size, written with the encoders that a device and the simulator use.
import { BtsnoopTransport } from "../../../modules/bluetooth/hci/btsnoop.js";
import { aclPacket } from "../../../modules/bluetooth/hci/packet.js";
import { writeUint32 } from "../../../modules/bytes/integers.js";
import { writeVarint } from "../../../modules/bytes/varint.js";
import { Device, LogEntry, Logs, RPC_ADDRESS, TimeFormat } from "../../../modules/console/protocol.js";
import { encodeFrame } from "../../../modules/hdlc/encoder.js";
import { LINE_SHIFT, Level } from "../../../modules/log/metadata.js";
import { PacketType, RpcPacket } from "../../../modules/rpc/packet.js";
import { encodeMessage } from "../../../modules/rpc/protobuf.js";
import { Status } from "../../../modules/status/status.js";
import { hash } from "../../../modules/tokenizer/hash.js";
import { Database, toCsv } from "../../../tools/tokens/index.js";
import { pcapHeader, pcapRecord } from "../../../tools/usb/pcap.js";

const LOGS = ["IMU", "MOTOR", "POWER", "LINK"].map(
  (module) => `■msg♦Reading %d of the ${module.toLowerCase()} is in range■module♦${module}■file♦src/app.ts`,
);
const EVENTS = [
  "DURATION_START|0|IMU||read",
  "INSTANT|0|IMU||depth|@pw_arg_counter",
  "DURATION_END|0|IMU||read",
].map((site) => `PW_TRACE_EVENT_TYPE_${site}`);
const entry = (domain) => (text) => ({ token: hash(text), domain, text, removed: undefined });

export const DATABASE = new Database([...LOGS.map(entry("")), ...EVENTS.map(entry("trace"))]);

/** Each millisecond has 15 logs, a span around a counter's value, an HCI packet and a USB transfer. */
export const LOGS_PER_STEP = 15;
export const RECORDS_PER_STEP = LOGS_PER_STEP + EVENTS.length + 2;

function tokenized(text, ...numbers) {
  const bytes = new Uint8Array(32);
  writeUint32(bytes, 0, hash(text));
  return bytes.slice(
    0,
    numbers.reduce((at, number) => writeVarint(bytes, at, number), 4),
  );
}

function frame({ serviceId, methodId, response }, body) {
  const payload = encodeMessage(response, body);
  const packet = { type: PacketType.SERVER_STREAM, channelId: 1, serviceId, methodId, payload };
  return encodeFrame(RPC_ADDRESS, encodeMessage(RpcPacket, packet));
}

/** What the console sends in one millisecond. Log N says "Reading N", and each 1000th is a warning. */
export function consoleStep(step) {
  const first = step * LOGS_PER_STEP;
  const entries = Array.from({ length: LOGS_PER_STEP }, (_, at) => {
    const level = (first + at) % 1000 === 999 ? Level.WARN : at % 3 ? Level.INFO : Level.DEBUG;
    const message = tokenized(LOGS[at % LOGS.length], 2 * (first + at));
    const time = at ? { timeSinceLastEntry: 60 } : { timestamp: step * 1000 };
    return encodeMessage(LogEntry, { message, lineLevel: ((10 + at) << LINE_SHIFT) | level, ...time });
  });
  const depth = Math.round(60 + 50 * Math.sin(step / 3000));
  const events = [tokenized(EVENTS[0], 100), tokenized(EVENTS[1], 100, depth), tokenized(EVENTS[2], 100)];
  return Buffer.concat([
    frame(Logs.Listen, { entries, firstEntrySequenceId: first, timeFormat: TimeFormat.MICROSECOND_DELTAS }),
    frame(Device.ReadTrace, {
      events: Uint8Array.from(events.flatMap((event) => [event.length, ...event])),
      baseTicks: step * 1000,
      ticksPerSecond: 1e6,
      firstEventId: step * events.length,
    }),
  ]);
}

/** A btsnoop file of `[time, packet]`, all sent by the host. */
export function btsnoop(packets) {
  const pieces = [];
  let now;
  const capture = new BtsnoopTransport({
    transport: { send: () => Status.OK },
    now: () => now,
    write: (bytes) => pieces.push(bytes),
  });
  for (const [time, packet] of packets) {
    now = time;
    capture.send(packet);
  }
  return Buffer.concat(pieces);
}

/** The records of one transfer in a pcap file. Without a result, it never ends. */
export function transfer(id, time, urb, result?) {
  const event = { id, time, device: 2, urb: { length: 0, data: new Uint8Array(0), ...urb } };
  const ended = result && { status: 0, length: result.data?.length ?? 0, data: new Uint8Array(0), ...result };
  return Buffer.concat([
    pcapRecord(event),
    ...(ended ? [pcapRecord({ ...event, time: time + 50, result: ended })] : []),
  ]);
}

/** The files of a capture of this many milliseconds, by name. */
export function captureFiles(steps) {
  const each = (make) => Array.from({ length: steps }, (_, step) => make(step));
  const notification = (step) => aclPacket(1, [5, 0, 4, 0, 0x1b, 0x27, 0, step, step >> 8]);
  const read = (step) => transfer(step, step * 1000 + 700, { endpoint: 0x81 }, { data: new Uint8Array(8) });
  return {
    "tokens.csv": toCsv(DATABASE),
    "console.bin": Buffer.concat(each(consoleStep)),
    "hci.btsnoop": btsnoop(each((step) => [step * 1000 + 500, notification(step)])),
    "usb.pcap": Buffer.concat([pcapHeader(), ...each(read)]),
  };
}
