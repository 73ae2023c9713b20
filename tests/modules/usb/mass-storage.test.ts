import { Status } from "redroot/status";
import { assert, fromHex, toHex } from "redroot/testing";
import { MassStorage, RamDisk } from "redroot/usb/classes/mass-storage";
import { connect, counting, join } from "./rig.js";

const [IN, OUT] = [0x81, 0x01];
const TEST_UNIT_READY = "000000000000";
const LOCK = "1e0000000100";
const EJECT = "1b0000000200";
const hex = (value: number, digits: number) => value.toString(16).padStart(digits, "0");
const read10 = (block: number, count: number) => `2800${hex(block, 8)}00${hex(count, 4)}00`;
const write10 = (block: number, count: number) => `2a${read10(block, count).slice(2)}`;

function wrapper(command: string, length: number, isIn: boolean) {
  const size = [length, length >> 8, length >> 16, length >> 24];
  return join(
    fromHex("55534243 01020304"),
    size,
    [isIn ? 0x80 : 0, 0, command.length / 2],
    fromHex(command.padEnd(32, "0")),
  );
}

function mount(options = {}) {
  const disk = new RamDisk({ blockCount: 16 });
  const drive = new MassStorage({ blockDevice: disk, ...options });
  const rig = connect([drive]);
  const { host } = rig;
  /** Runs a command as section 5.3.3 has a host do. `data` is a length to read, or bytes to write. */
  function run(command: string, data: number | Uint8Array = 0) {
    const isIn = typeof data === "number";
    const length = isIn ? data : data.length;
    assert.equal(host.write(OUT, wrapper(command, length, isIn)).outcome, "ack");
    const moved = length ? (isIn ? host.read(IN, length) : host.write(OUT, data)) : undefined;
    if (moved?.outcome === "stall") host.clearHalt(isIn ? IN : OUT);
    let csw = host.read(IN, 13);
    if (csw.outcome === "stall") csw = (host.clearHalt(IN), host.read(IN, 13));
    assert.match(toHex(csw.data), /^5553425301020304.{10}$/);
    return { status: csw.data[12], residue: csw.data[8] | (csw.data[9] << 8), data: moved?.data ?? join() };
  }
  /** Runs a command that must fail, and gives its sense key and code. */
  function failure(command: string, data?: number | Uint8Array) {
    assert.equal(run(command, data).status, 1, command);
    const sense = run("030000001200", 18).data;
    return toHex(Uint8Array.of(sense[2], sense[12]));
  }
  function recover() {
    host.request(0x21, 0xff);
    host.clearHalt(IN);
    host.clearHalt(OUT);
    assert.equal(run(TEST_UNIT_READY).status, 0);
  }
  return { ...rig, disk, drive, run, failure, recover };
}

describe("MassStorage", () => {
  it("describes itself", () => {
    const { run, host, stalls } = mount({ vendor: "V", product: "P", revision: "2" });
    assert.equal(
      toHex(run("120000002400", 36).data),
      `008002021f00000056${"20".repeat(7)}50${"20".repeat(15)}32202020`,
    );
    assert.equal(toHex(run("25000000000000000000", 8).data), "0000000f00000200");
    assert.equal(toHex(run("2300000000000000fc00", 252).data), "000000080000001002000200");
    assert.equal(toHex(run("1a003f00c000", 192).data), `170000000812${"00".repeat(18)}`);
    assert.equal(toHex(run("5a000800000000000800", 8).data), "001a000000000000");
    assert.equal(toHex(host.request(0xa1, 0xfe, 0, 0, 1)), "00");
    for (const setup of ["a1 fe 0100 0000 0100", "a1 fe 0000 0000 0200", "21 ff 0100 0000 0000"])
      stalls(setup);
  });

  it("writes and reads many blocks at a time", () => {
    const { run, disk } = mount();
    assert.equal(run(write10(3, 13), counting(13 * 512)).status, 0);
    assert.deepEqual(run(read10(3, 13), 13 * 512), { status: 0, residue: 0, data: counting(13 * 512) });
    const block = new Uint8Array(512);
    disk.read(4, block);
    assert.deepEqual(block, counting(512, 512));
  });

  // The host's expectation, the command, then the status, the residue and the bytes that move.
  const cases = [
    ["Hn = Dn", 0, TEST_UNIT_READY, 0, 0, 0],
    ["Hn < Di", 0, read10(0, 1), 2, 0, 0],
    ["Hn < Do", 0, write10(0, 1), 2, 0, 0],
    ["Hi > Dn", 512, TEST_UNIT_READY, 0, 512, 0],
    ["Hi > Di", 1024, read10(0, 1), 0, 512, 512],
    ["Hi = Di", 512, read10(0, 1), 0, 0, 512],
    ["Hi < Di", 512, read10(0, 2), 2, 512, 0],
    ["Hi <> Do", 512, write10(0, 1), 2, 512, 0],
    ["Ho > Dn", -512, TEST_UNIT_READY, 0, 512, 0],
    ["Ho <> Di", -512, read10(0, 1), 2, 512, 0],
    ["Ho > Do", -1024, write10(0, 1), 0, 512, 512],
    ["Ho = Do", -512, write10(0, 1), 0, 0, 512],
    ["Ho < Do", -512, write10(0, 2), 2, 512, 0],
  ] as const;
  for (const [name, length, command, ...expected] of cases)
    it(`handles the bulk-only case ${name}`, () => {
      const { run, recover } = mount();
      const { status, residue, data } = run(command, length < 0 ? counting(-length) : length);
      assert.deepEqual([status, residue, data.length], expected);
      if (status === 2) recover();
      assert.equal(run(read10(0, 1), 512).status, 0);
    });

  it("stalls after an invalid wrapper until a reset, however often the host clears the halts", () => {
    const valid = wrapper(TEST_UNIT_READY, 0, false);
    for (const invalid of [valid.subarray(0, 30), join(valid, [0]), join([0], valid.subarray(1))]) {
      const { host, recover } = mount();
      host.write(OUT, invalid);
      host.clearHalt(IN);
      host.clearHalt(OUT);
      assert.deepEqual([host.read(IN, 13).outcome, host.write(OUT, valid).outcome], ["stall", "stall"]);
      recover();
    }
  });

  it("fails a command for another unit", () => {
    const { host } = mount();
    host.write(OUT, wrapper(TEST_UNIT_READY, 0, false).fill(1, 13, 14));
    assert.equal(host.read(IN, 13).data[12], 1);
  });

  it("recovers from a reset in the middle of any stage", () => {
    const { host, recover } = mount();
    host.write(OUT, wrapper(read10(0, 8), 4096, true));
    host.read(IN, 64);
    recover();
    host.write(OUT, wrapper(write10(0, 8), 4096, false));
    host.write(OUT, counting(64));
    recover();
    host.write(OUT, wrapper(TEST_UNIT_READY, 0, false));
    recover();
  });

  it("stores no part of a block when the host's data ends early", () => {
    const { host, run, recover } = mount();
    host.write(OUT, wrapper(write10(0, 1), 512, false));
    host.write(OUT, counting(100));
    assert.equal(host.read(IN, 13).data[12], 2);
    recover();
    assert.deepEqual(run(read10(0, 1), 512).data, new Uint8Array(512));
  });

  it("says why a command failed, once", () => {
    const access = (block: number) => (block < 4 ? Status.OK : Status.DATA_LOSS);
    const { failure, run } = mount({
      blockDevice: { blockSize: 512, blockCount: 16, read: access, write: access },
    });
    assert.equal(failure("ff0000000000"), "0520");
    assert.equal(failure("120180002400", 36), "0524");
    assert.equal(failure(read10(15, 2), 1024), "0521");
    assert.equal(failure(write10(0xffffffff, 1), counting(512)), "0521");
    assert.equal(run("030000001200", 18).data[2], 0);
    assert.equal(failure(read10(0, 12), 12 * 512), "0311");
    assert.equal(failure(write10(0, 12), counting(12 * 512)), "030c");
  });

  it("can be read-only", () => {
    const { failure, run } = mount({ isReadOnly: true });
    assert.deepEqual([run("1a003f000400", 4).data[2], failure(write10(0, 1), counting(512))], [0x80, "0727"]);
  });

  it("refuses the app's writes while the host has the medium, and the host's while the app has it", () => {
    let ejections = 0;
    const { drive, run, failure } = mount({ onEject: () => ejections++ });
    run(LOCK);
    assert.deepEqual(
      [drive.write(0, counting(512)), drive.eject()],
      [Status.FAILED_PRECONDITION, Status.FAILED_PRECONDITION],
    );
    assert.deepEqual([failure(EJECT), run(read10(0, 1), 512).data], ["0553", new Uint8Array(512)]);
    run("1e0000000000");
    assert.deepEqual([run(EJECT).status, ejections, drive.write(0, counting(512))], [0, 1, Status.OK]);
    assert.deepEqual([failure(write10(0, 1), counting(512, 1)), failure("1b0000000300")], ["023a", "023a"]);
    drive.insert();
    assert.deepEqual([failure(TEST_UNIT_READY), run(read10(0, 1), 512).data], ["0628", counting(512)]);
  });

  it("can start with the medium out, for the app to fill", () => {
    const { drive, failure } = mount({ isInserted: false });
    assert.deepEqual([failure(TEST_UNIT_READY), drive.write(0, counting(512))], ["023a", Status.OK]);
    drive.insert();
    assert.equal(failure(TEST_UNIT_READY), "0628");
  });

  it("stops the host's write when the app takes the medium by force", () => {
    const { drive, host, run } = mount();
    run(LOCK);
    host.write(OUT, wrapper(write10(0, 1), 512, false));
    assert.equal(drive.eject({ force: true }), Status.OK);
    host.write(OUT, counting(512));
    const block = new Uint8Array(512);
    assert.deepEqual(
      [host.read(IN, 13).data[12], drive.read(0, block), block],
      [1, Status.OK, new Uint8Array(512)],
    );
  });

  it("refuses a block size or a name that it cannot report", () => {
    assert.throws(
      () => new MassStorage({ blockDevice: new RamDisk({ blockCount: 1, blockSize: 100 }) }),
      /blockSize/,
    );
    assert.throws(() => mount({ vendor: "More than 8" }), /vendor is at most 8/);
  });
});

describe("RamDisk", () => {
  it("refuses anything but its whole blocks", () => {
    const disk = new RamDisk({ blockCount: 2 });
    for (const [block, length] of [
      [-1, 512],
      [0.5, 512],
      [1, 1024],
      [0, 511],
    ])
      for (const method of ["read", "write"])
        assert.equal(disk[method](block, new Uint8Array(length)), Status.OUT_OF_RANGE);
  });
});
