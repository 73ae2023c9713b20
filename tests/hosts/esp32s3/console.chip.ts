import { logger } from "redroot/log";
import { assert, toHex } from "redroot/testing";
import { clock, openConsoleStream } from "../../../hosts/esp32s3/index.js";
import { SerialStream } from "../../../hosts/esp32s3/serial.js";
import setup from "../../../hosts/esp32s3/setup.js";
import { Source } from "../../../hosts/esp32s3/wake.js";
import { Logs } from "../../../modules/console/protocol.js";
import { Peer } from "../../modules/console/peer.js";
import { openJtag, panic, restarted, settle, until, wire } from "./chip.js";

const log = logger("TEST");
const pattern = (length) => Uint8Array.from({ length }, (_, index) => index % 251);

describe("a stream on USB-Serial-JTAG", () => {
  const computer = wire(3);
  let stream;
  beforeEach(() => {
    assert.equal(openJtag(Source.Hci), 0);
    stream = new SerialStream(Source.Hci);
  });
  afterEach(() => stream.close());

  it("comes up short with no reader, and loses nothing once there is one", async () => {
    const bytes = pattern(5000);
    let sent = stream.write(bytes);
    await settle();
    assert.deepEqual([sent, stream.write(bytes, sent)], [1024, 0]);
    stream.onWritable = () => (sent += stream.write(bytes, sent));
    let received = "";
    await until(() => (received += toHex(computer.take(100))).length === 10_000);
    assert.equal(received, toHex(bytes));
  });

  it("reads across the end of the driver's ring, and calls nothing once closed", async () => {
    const buffer = new Uint8Array(256);
    const counts = [];
    stream.onReadable = () => counts.push(stream.read(buffer));
    computer.give(pattern(200));
    await settle();
    computer.give(pattern(1));
    stream.close();
    await settle();
    assert.deepEqual([counts, buffer.slice(0, 200)], [[200], pattern(200)]);
    assert.deepEqual([stream.read(buffer), stream.write(buffer)], [0, 0]);
  });
});

describe("the console at boot", () => {
  const computer = wire(2);
  const peer = new Peer();
  peer.stream = { take: computer.take, give: (bytes) => (computer.give(bytes), bytes.length) };

  /** Reads until this many logs have come, or been said to be dropped. */
  async function readLogs(count) {
    const logs = [];
    await until(() => {
      logs.push(...peer.logs());
      return logs.reduce((sum, { dropped }) => sum + (dropped ?? 1), 0) === count;
    });
    return logs;
  }

  before(() => new Promise(setup));

  it("has the UART, as the manifest describes it", () => {
    assert.deepEqual(computer.settings(), [115200, 0, 4, 5, -1, -1]);
    assert.equal(openConsoleStream(), openConsoleStream());
  });

  it("keeps the first logs for a reader who comes later", async () => {
    log.info("v=%d", 7);
    await settle();
    assert.deepEqual(peer.logs(), []);
    peer.post(Logs.Listen);
    const [{ message }] = await readLogs(1);
    assert.match(toHex(message), /^.{8}0e$/);
  });

  it("lets timers fire while nothing reads, and then says how many logs it dropped", async () => {
    for (let turn = 0; turn < 100; turn++) {
      for (let count = 0; count < 20; count++) log.info("Filler %d", count);
      await new Promise((resolve) => clock.alarm(resolve).set(0));
    }
    assert.ok((await readLogs(2000)).some(({ dropped }) => dropped));
  });

  it("prints a panic's reason and backtrace, clear of any frame, and restarts", () => {
    const printed = (options) => (computer.take(), panic(options), String.fromCharCode(...computer.take()));
    assert.equal(
      printed(),
      "~\r\nPanic: LoadProhibited\r\n" +
        "Backtrace: 0x42001000:0x3fc90000 0x42002000:0x3fc90020 0x42002100:0x3fc90040\r\n",
    );
    assert.equal(
      printed({ isAbort: true, stack: 4 }),
      "~\r\nPanic: abort() was called\r\nBacktrace: 0x42001000:0x00000004\r\n",
    );
    assert.deepEqual(restarted(), ["has USB-Serial-JTAG"]);
  });
});
