// The USB/IP server, from a client's side. The bytes are laid out here again, from the protocol's description.
import assert from "node:assert/strict";
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { connect, createServer } from "node:net";
import { join } from "node:path";
import fc from "fast-check";
import { readExactly } from "../../../tools/usb/usbip-client.js";
import { folderWith, redroot, startRedroot } from "../../support/command.js";

const APP = `
  import { openUsbController } from "redroot/host/usb";
  import { UsbDevice } from "redroot/usb";
  import { VendorBulk } from "redroot/usb/classes/vendor";
  import Timer from "timer";

  const stream = new VendorBulk({
    onRequest: ({ code }) => code === 1 && !!Timer.set(() => device.close()),
  });
  const buffer = new Uint8Array(64);
  let [start, end] = [0, 0];
  stream.onReadable = stream.onWritable = () => {
    do {
      start += stream.write(buffer, start, end);
      if (start < end) return;
      start = 0;
    } while ((end = stream.read(buffer)));
  };
  const device: UsbDevice = new UsbDevice({
    controller: openUsbController(),
    vendorId: 0x1209,
    productId: 0x0001,
    functions: [stream],
    onState: (state) => trace(state + "\\n"),
  });`;
const folder = folderWith({ "main.ts": APP, "plain.ts": "export {};" });
const hex = (text) => Buffer.from(text.replaceAll(" ", ""), "hex");
const words = (...values) => hex(values.map((value) => (value >>> 0).toString(16).padStart(8, "0")).join(""));
const CONFIGURE = hex("0009010000000000");

class Client {
  sequence = 0;
  readonly reads = new Set();

  constructor(port) {
    this.socket = connect({ host: "127.0.0.1", port, noDelay: true }).on("error", () => {});
    this.closed = new Promise((resolve) => this.socket.on("close", resolve));
  }

  async import(busId = "1-1") {
    this.socket.write(Buffer.concat([hex("0111 8003 00000000"), Buffer.from(busId)], 40));
    const status = (await readExactly(this.socket, 8)).readUInt32BE(4);
    if (status === 0) await readExactly(this.socket, 312);
    return status;
  }

  /** `data` is bytes to write, or a length to read. Returns the sequence number. */
  submit(endpoint, data, { setup = Buffer.alloc(8), flags = 0 } = {}) {
    const isIn = typeof data === "number";
    if (isIn) this.reads.add(this.sequence + 1);
    const header = words(
      1,
      ++this.sequence,
      0x10002,
      +isIn,
      endpoint,
      flags,
      isIn ? data : data.length,
      0,
      0,
      0,
    );
    this.socket.write(Buffer.concat([header, setup, isIn ? hex("") : data]));
    return this.sequence;
  }

  unlink(target) {
    this.socket.write(Buffer.concat([words(2, ++this.sequence, 0x10002, 0, 0, target)], 48));
    return this.sequence;
  }

  async reply() {
    const header = await readExactly(this.socket, 48);
    const [sequence, status, length] = [4, 20, 24].map((at) => header.readInt32BE(at));
    return {
      sequence,
      status,
      length,
      data: await readExactly(this.socket, this.reads.has(sequence) ? length : 0),
    };
  }

  control(setup, data = setup[0] & 0x80 ? setup.readUInt16LE(6) : hex("")) {
    this.submit(0, data, { setup });
    return this.reply();
  }

  close() {
    this.socket.end().resume();
    return this.closed;
  }
}

describe("redroot sim --usbip", function () {
  this.timeout(240_000);
  let running;
  let port;
  let client;

  async function attach() {
    client = new Client(port);
    assert.equal(await client.import(), 0);
    assert.equal((await client.control(CONFIGURE)).status, 0);
  }

  before(async () => {
    running = startRedroot(["sim", join(folder, "main.ts"), "--usbip", "0"]);
    port = Number((await running.waitFor(/--tcp-port (\d+) attach -r 127.0.0.1 -b 1-1/))[1]);
  });
  beforeEach(attach);
  afterEach(() => client.close());
  after(() => running.stop());

  it("lists the device, without disturbing the client that has it", async () => {
    const other = new Client(port);
    other.socket.write(hex("0111 8005 00000000"));
    const listing = await readExactly(other.socket, 12 + 312 + 4);
    assert.deepEqual(listing.subarray(0, 12), hex("0111 0005 00000000 00000001"));
    assert.equal(listing.toString("latin1", 268, 272), "1-1\0");
    assert.deepEqual(
      listing.subarray(300),
      hex("00000001 00000002 00000002 1209 0001 0100 000000 010101 ff000000"),
    );
    assert.deepEqual((await client.control(hex("8008000000000100"))).data, hex("01"));
  });

  it("refuses another bus id, and a second client", async () => {
    assert.deepEqual([await new Client(port).import("1-2"), await new Client(port).import()], [4, 2]);
  });

  it("unplugs the device when its client leaves, and gives it to the next unconfigured", async () => {
    client.submit(1, 64);
    await client.close();
    await running.waitFor(/configured\ndetached\n$/);
    client = new Client(port);
    assert.equal(await client.import(), 0);
    assert.deepEqual((await client.control(hex("8008000000000100"))).data, hex("00"));
  });

  it("resets the device when asked to reset its port", async () => {
    assert.equal((await client.control(hex("2303040001000000"))).status, 0);
    assert.deepEqual((await client.control(hex("8008000000000100"))).data, hex("00"));
  });

  it("unlinks waiting URBs in any order, and says so when one has already finished", async () => {
    const [first, second, third] = [1, 2, 3].map(() => client.submit(1, 64));
    for (const target of [second, first]) {
      const sequence = client.unlink(target);
      assert.deepEqual(await client.reply(), { sequence, status: -104, length: 0, data: hex("") });
    }
    client.submit(1, hex("abcd"));
    const replies = [await client.reply(), await client.reply()];
    assert.deepEqual(replies.find(({ sequence }) => sequence === third).data, hex("abcd"));
    client.unlink(third);
    assert.equal((await client.reply()).status, 0);
  });

  it("gives Linux's error for a stall, an overflow, a missing endpoint and a contradictory SETUP", async () => {
    assert.equal((await client.control(hex("8006000600000a00"))).status, -32);
    assert.equal((await client.control(hex("8006000100001200"), 17)).status, -22);
    assert.equal((await client.control(hex("4002000000000120"), Buffer.alloc(0x2001))).status, -22);
    client.submit(5, 64);
    assert.equal((await client.reply()).status, -22);
    client.submit(1, hex("010203"));
    await client.reply();
    client.submit(1, 2);
    assert.equal((await client.reply()).status, -75);
  });

  it("echoes URBs of any sizes, far larger than the app's heap too", async () => {
    const sizes = fc.array(fc.oneof(fc.nat(200), fc.constantFrom(64, 1024, 2048)), {
      minLength: 1,
      maxLength: 4,
    });
    const echoes = async (lengths, terminate) => {
      const parts = lengths.map((length) => Buffer.alloc(length, `${length} bytes, `));
      const sent = Buffer.concat(parts);
      const writes = new Set(parts.map((part) => client.submit(1, part, { flags: terminate ? 0x40 : 0 })));
      const received = [];
      for (let [left, isReading] = [sent.length, false]; left > 0 || writes.size > 0;) {
        if (left > 0 && !isReading) client.submit(1, 1 << 20);
        const { sequence, status, data } = await client.reply();
        assert.equal(status, 0);
        isReading = writes.delete(sequence) && left > 0;
        received.push(data);
        left -= data.length;
      }
      assert.ok(Buffer.concat(received).equals(sent));
    };
    await fc.assert(fc.asyncProperty(sizes, fc.boolean(), echoes), {
      seed: 1,
      numRuns: 40,
      examples: [[[200_000], false]],
    });
  });

  it("bounds the URBs that wait", async () => {
    for (let count = 0; count <= 1024; count++) client.submit(1, 64);
    assert.deepEqual(await client.reply(), {
      sequence: client.sequence,
      status: -12,
      length: 0,
      data: hex(""),
    });
  });

  it("drops a client that breaks the protocol, says why, and serves the next", async () => {
    for (const [bytes, reason] of [
      [words(9), /unknown command 9/],
      [words(1, 9, 0, 0, 16), /no possible endpoint/],
      [words(1, 9, 0, 0, 1, 0, 0x7fffffff), /2147483647 bytes/],
      [words(1, 9, 0, 1, 1, 0, 64, 0, 3), /isochronous/],
    ]) {
      client.socket.resume().write(Buffer.concat([bytes], 48));
      await Promise.all([client.closed, running.waitFor(reason)]);
      await attach();
    }
    new Client(port).socket.write("GET / HTTP/1.1\r\n\r\n");
    await running.waitFor(/does not speak USB\/IP/);
  });

  it("answers every random control request", async () => {
    const setups = fc.uint8Array({ minLength: 8, maxLength: 8, max: 12 }).map(Buffer.from);
    const answers = async (setup, type) => {
      setup[0] = type;
      const length = setup.readUInt16LE(6);
      const { status } = await client.control(setup, type & 0x80 ? length : Buffer.alloc(length));
      assert.ok(status === 0 || status === -32, `status ${status}`);
    };
    await fc.assert(fc.asyncProperty(setups, fc.constantFrom(0, 1, 2, 0x80, 0x81, 0x82, 0xa1), answers), {
      seed: 1,
    });
  });

  it("ends the connection, and then the run, when the app closes its device", async () => {
    client.submit(0, hex(""), { setup: hex("4001000000000000") });
    client.socket.resume();
    await client.closed;
    assert.equal(await running.closed, 0);
  });
});

describe("redroot sim and USB", function () {
  this.timeout(240_000);

  it("configures the device when there is no --usbip, captures that, and ends", () => {
    const { status, stdout } = redroot(["sim", join(folder, "main.ts"), "--out", join(folder, "out")]);
    assert.deepEqual([status, stdout], [0, "powered\ndefault\naddressed\nconfigured\n"]);
    const capture = readFileSync(join(folder, "out/usb.pcap"));
    assert.deepEqual(capture.subarray(0, 24), hex("d4c3b2a1 02000400 00000000 00000000 00000400 dc000000"));
    assert.ok(capture.includes(CONFIGURE));
  });

  it("says so when the app has no device, and writes no capture", () => {
    const { status, stderr } = redroot([
      "sim",
      join(folder, "plain.ts"),
      "--usbip",
      "0",
      "--out",
      join(folder, "none"),
    ]);
    assert.deepEqual([status, existsSync(join(folder, "none/usb.pcap"))], [0, false]);
    assert.match(stderr, /started no USB device/);
  });

  it("names a port that is taken", async () => {
    const server = createServer().listen(0, "127.0.0.1");
    await once(server, "listening");
    const { status, stderr } = redroot([
      "sim",
      join(folder, "plain.ts"),
      "--usbip",
      `${server.address().port}`,
    ]);
    server.close();
    assert.notEqual(status, 0);
    assert.match(stderr, /cannot offer USB\/IP on \d+: .*EADDRINUSE/);
  });
});
