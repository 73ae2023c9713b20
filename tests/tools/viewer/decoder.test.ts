import assert from "node:assert/strict";
import fc from "fast-check";
import { aclPacket, commandPacket, eventPacket } from "../../../modules/bluetooth/hci/packet.js";
import { Database } from "../../../tools/tokens/index.js";
import { pcapHeader } from "../../../tools/usb/pcap.js";
import { CaptureDecoder } from "../../../tools/viewer/capture-decoder.js";
import { ConsoleEvents } from "../../../tools/viewer/events.js";
import { summarizeHci } from "../../../tools/viewer/hci-summary.js";
import { DATABASE, RECORDS_PER_STEP, btsnoop, captureFiles, transfer } from "./synthetic.js";

const SEED = { seed: 1, numRuns: 200 };

function decode(pieces, database = new Database([])) {
  const events = [];
  const decoder = new CaptureDecoder(database, (event) => events.push(event));
  for (const [file, bytes] of pieces) decoder.push(file, Buffer.from(bytes));
  decoder.end();
  return events;
}

const usb = (...records) => decode([["usb.pcap", Buffer.concat([pcapHeader(), ...records])]]);
const l2cap = (cid, ...payload) => aclPacket(0x2040, [payload.length, 0, cid, 0, ...payload]);

describe("the viewer's HCI summaries", () => {
  for (const [expected, packet] of [
    ["LE Set Advertising Enable", commandPacket(0x200a, [1])],
    ["Command 0xfc01", commandPacket(0xfc01)],
    ["Read BD ADDR complete", eventPacket(0x0e, [1, 0x09, 0x10, 0])],
    ["LE Read Buffer Size V2 failed: Unknown Command", eventPacket(0x0e, [1, 0x60, 0x20, 1])],
    ["Disconnect pending", eventPacket(0x0f, [0, 1, 0x06, 0x04])],
    ["LE Connection Complete, link 0x0040", eventPacket(0x3e, [1, 0, 0x40, 0, ...Array(15).fill(0)])],
    ["Disconnection Complete, link 0x0040: Remote User Terminated", eventPacket(5, [0, 0x40, 0, 0x13])],
    ["ATT Read Request, attribute 0x0103", l2cap(4, 0x0a, 3, 1)],
    ["ATT Read Response, 1 byte", l2cap(4, 0x0b, 7)],
    ["ATT Exchange MTU Response", l2cap(4, 0x03, 23, 0)],
    ["ATT Write Command, attribute 0x0009, 2 bytes", l2cap(4, 0x52, 9, 0, 1, 2)],
    ["ATT Write Request failed: Insufficient Encryption", l2cap(4, 0x01, 0x12, 9, 0, 0x0f)],
    ["ATT opcode 0xd2", l2cap(4, 0xd2)],
    ["SMP Pairing Request", l2cap(6, 1, 0, 0, 0, 0, 0, 0)],
    ["L2CAP Parameter Update Request", l2cap(5, 0x12, 1, 0, 0)],
    ["L2CAP channel 0x0041, 2 bytes", l2cap(0x41, 1, 2)],
    ["ACL continuation, 6 bytes", aclPacket(0x1040, [2, 0, 4, 0, 0x0a, 0])],
    ["Malformed packet, 3 bytes", Uint8Array.of(4, 0x0e, 9)],
  ])
    it(`say "${expected}"`, () => assert.equal(summarizeHci(packet), expected));

  it("are one short line for any packet", () => {
    const bytes = fc.array(fc.oneof(fc.nat(255), fc.nat(30)), { maxLength: 12 });
    const packet = fc.oneof(
      fc.uint8Array(),
      fc.tuple(fc.constantFrom(3, 5, 0x0e, 0x0f, 0x3e), bytes).map(([code, rest]) => eventPacket(code, rest)),
      fc.tuple(fc.nat(7), bytes).map(([cid, rest]) => l2cap(cid, ...rest)),
    );
    const check = (each) => assert.match(summarizeHci(each), /^(?!.*(undefined|NaN|-\d))[ -~]{3,100}$/);
    fc.assert(fc.property(packet, check), { ...SEED, numRuns: 3000 });
  });
});

describe("the viewer's USB transfers", () => {
  const setup = (...bytes) => ({ endpoint: bytes[0] & 0x80, setup: Uint8Array.from(bytes) });

  it("join a completion to its submission, with the data of whichever has it", () => {
    const events = usb(
      transfer(1, 2e6, setup(0x80, 6, 2, 3, 9, 4, 255, 0), { data: Uint8Array.of(4, 3, 65, 0) }),
      transfer(2, 3e6, setup(0, 5, 2, 0, 0, 0, 0, 0), {}),
      transfer(3, 4e6, setup(0x21, 0x22, 3, 0, 1, 0, 0, 0), { status: -32 }),
      transfer(4, 5e6, { endpoint: 2, length: 2, data: Uint8Array.of(0xab, 1) }, { length: 2 }),
      transfer(5, 6e6, { endpoint: 0x83, length: 64 }),
    );
    assert.deepEqual(
      events.map(({ ts, tid, name, args }) => [ts, tid, name, args.bytes]),
      [
        [2_000_050, "control", "Get Descriptor: String 2, 4 bytes", "04 03 41 00"],
        [3_000_050, "control", "Set Address 2", ""],
        [4_000_050, "control", "Class request 0x22, value 0x0003, index 1, stalled", ""],
        [5_000_050, "0x02 OUT", "Bulk OUT, 2 bytes", "ab 01"],
        [6_000_000, "0x83 IN", "Bulk IN, in progress", ""],
      ],
    );
  });

  it("do not pile up while they wait", () => {
    const events = [];
    const decoder = new CaptureDecoder(new Database([]), (event) => events.push(event));
    decoder.push("usb.pcap", pcapHeader());
    for (let id = 0; id < 1000; id++) decoder.push("usb.pcap", transfer(id, id, { endpoint: 0x81 }));
    assert.equal(events.length, 1000 - 256);
  });
});

describe("the viewer's capture decoder", () => {
  const files = captureFiles(3);
  delete files["tokens.csv"];
  const whole = () => decode(Object.entries(files), DATABASE);

  it("gives the same events however the files are cut", () => {
    assert.equal(whole().length, 3 * RECORDS_PER_STEP);
    const check = (size) => {
      const pieces = Object.entries(files).flatMap(([name, bytes]) =>
        Array.from({ length: bytes.length / size + 1 }, (_, at) => [
          name,
          bytes.subarray(at * size, (at + 1) * size),
        ]),
      );
      assert.deepEqual(decode(pieces, DATABASE), whole());
    };
    fc.assert(fc.property(fc.integer({ min: 1, max: 200 }), check), { ...SEED, numRuns: 30 });
  });

  it("gives times that can be drawn, however the files are damaged", () => {
    const check = (name, changes) => {
      const bytes = Buffer.from(files[name]);
      for (const [at, value] of changes) bytes[at % bytes.length] = value;
      for (const { ts } of decode([[name, bytes]], DATABASE)) assert.ok(ts >= 0 && ts < Infinity);
    };
    const changes = fc.array(fc.tuple(fc.nat(1000), fc.nat(255)));
    fc.assert(fc.property(fc.constantFrom(...Object.keys(files)), changes, check), SEED);
  });

  it("warns once of a file in another format", () => {
    for (const name of ["hci.btsnoop", "usb.pcap"]) {
      const events = decode(Array(2).fill([name, "x".repeat(100)]));
      assert.deepEqual(
        events.map(({ cat }) => cat),
        ["warning"],
      );
      assert.ok(events[0].name.startsWith(`${name} is damaged`));
    }
  });

  it("moves packets that carry dates to 0, and says so", () => {
    const packets = [1.7e15, 1.7e15 + 250].map((time) => [time, commandPacket(0x0c03)]);
    const events = decode([["hci.btsnoop", btsnoop(packets)]]);
    assert.deepEqual(
      events.map(({ cat, ts }) => `${cat} ${ts}`),
      ["warning 0", "hci 0", "hci 250"],
    );
  });

  it("joins plain text into lines of a bounded length", () => {
    const pieces = ["ESP-", "ROM\r\n\n", ...Array(50).fill("x".repeat(100)), "\nend"];
    const lines = decode(pieces.map((text) => ["console.bin", text])).map(({ name }) => name);
    assert.deepEqual(lines, ["ESP-ROM", "x".repeat(4100), "x".repeat(900), "end"]);
  });

  it("keeps a log with no time, or an absurd one, where it came", () => {
    const events = [];
    const console = new ConsoleEvents((event) => events.push(event));
    for (const time of [5, undefined, Infinity, 9])
      console.add({ kind: "log", time, level: 2, flags: 0, module: "A", file: "", line: 0, message: "m" });
    assert.deepEqual(
      events.map(({ cat, ts }) => `${cat} ${ts}`),
      ["log 5", "text 5", "text 5", "log 9"],
    );
  });
});
