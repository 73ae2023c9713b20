import { Status, sizeOf, statusOf } from "redroot/status";
import { FakeClock, assert, fromHex, toHex } from "redroot/testing";
import { CdcAcm } from "redroot/usb/classes/cdc-acm";
import { Button, Hid, Key, Keyboard, Led, Mouse } from "redroot/usb/classes/hid";
import type { ScriptedHost } from "redroot/usb/testing";
import { connect, counting, join, plug } from "./rig.js";

/** Vendor reports: 1 is 2 bytes in and 3 out; 2 is 63 bytes in; 3 is 99 in; 4 is a 100-byte feature. */
const REPORTS = fromHex(`0600ff 0901 a101 7508 1500 26ff00
  8501 9502 0901 8102  a4 7504 9506 0901 9102 b4
  8502 953f 0901 8102  8503 9563 0901 8102  8504 966400 0901 b102  c0`);

function drain(host: ScriptedHost, length = 8) {
  const reports: string[] = [];
  for (let read; (read = host.read(0x81, length)).outcome === "ack";) reports.push(toHex(read.data));
  return reports;
}

describe("Hid", () => {
  it("sits beside a serial port and another Hid, with its own strings, and takes output reports", () => {
    const outputs: string[] = [];
    const hid = new Hid({
      reportDescriptor: REPORTS,
      name: "Panel",
      onOutput: (report) => outputs.push(toHex(report)),
    });
    const { host } = plug([new CdcAcm(), hid, new Mouse()], { manufacturer: "Mine", product: "Thing" });
    const info = host.enumerate("windows");
    assert.deepEqual(
      [info.manufacturer, info.product, toHex(host.getDescriptor(3, 1))],
      ["Mine", "Thing", "0c03500061006e0065006c00"],
    );
    host.write(0x02, fromHex("01 aabbcc"));
    host.write(0x02, fromHex("09 aabbcc"));
    host.write(0x02, fromHex("01 11"));
    host.request(0x21, 9, 0x0201, 2, fromHex("01 ddeeff"));
    assert.deepEqual(outputs, ["01aabbcc", "01110000", "01ddeeff"]);
  });

  it("gives its descriptors", () => {
    const { host, info, stalls } = connect([new Hid({ reportDescriptor: REPORTS })]);
    const hid = toHex(host.request(0x81, 6, 0x2100, 0, 255));
    assert.equal(hid, `09211101000122${REPORTS.length.toString(16)}00`);
    assert.ok(toHex(info.configuration).includes(hid));
    assert.deepEqual(host.request(0x81, 6, 0x2200, 0, 255), REPORTS);
    stalls("81 06 0023 0000 ff00");
  });

  it("sends input reports of the declared sizes, each ending where the host can tell", () => {
    const hid = new Hid({ reportDescriptor: REPORTS });
    const { host, control } = connect([hid]);
    assert.equal(toHex(control("a1 01 0101 0000 4000").data), "010000");
    for (const bad of ["", "01aa", "01aabbcc", "05aabb"])
      assert.equal(hid.sendInput(fromHex(bad)), Status.INVALID_ARGUMENT);
    for (const report of [fromHex("01aabb"), join([2], counting(63)), join([3], counting(99))])
      hid.sendInput(report);
    assert.deepEqual(
      [1, 2, 3].map(() => host.read(0x81, 100).packets),
      [[3], [64, 0], [64, 36]],
    );
    assert.equal(toHex(control("a1 01 0101 0000 4000").data), "01aabb");
  });

  it("passes feature reports both ways, and stalls those that the app or the descriptor refuses", () => {
    let feature = join([4], counting(100));
    const onSetFeature = (report) => report[1] !== 0xff && !!(feature = report.slice());
    const { host, stalls } = connect([
      new Hid({ reportDescriptor: REPORTS, onGetFeature: () => feature, onSetFeature }),
    ]);
    host.request(0x21, 9, 0x0304, 0, join([4], counting(100, 9)));
    stalls("21 09 0403 0000 0200", "04ff");
    stalls("21 09 0403 0000 0200", "0100");
    stalls("21 09 0101 0000 0300", "010000");
    stalls("a1 01 0503 0000 4000");
    stalls("21 0b 0000 0000 0000");
    assert.deepEqual(host.request(0xa1, 1, 0x0304, 0, 255), join([4], counting(100, 9)));
  });

  it("bounds its queue, says when there is room, and loses no report to a halt", () => {
    let calls = 0;
    const hid = new Hid({ reportDescriptor: REPORTS, queueLength: 2, onWritable: () => calls++ });
    const { host } = plug([hid]);
    const send = (value: number) => hid.sendInput(Uint8Array.of(1, value, 0));
    assert.equal(send(0), Status.UNAVAILABLE);
    host.enumerate();
    assert.deepEqual([calls, send(1), send(2), send(3)], [1, Status.OK, Status.OK, Status.UNAVAILABLE]);
    host.setHalt(0x81);
    host.clearHalt(0x81);
    assert.deepEqual([drain(host, 100), calls], [["010100", "010200"], 2]);
  });

  it("forgets its last report when the protocol changes the format, and only then", () => {
    const hid = new Hid({ reportDescriptor: fromHex("7508 9510 8102"), boot: "keyboard" });
    const { control } = connect([hid]);
    const after = (protocol: string) => {
      control(`21 0b ${protocol}00 0000 0000`);
      return control("a1 01 0001 0000 4000").data;
    };
    hid.sendInput(counting(16));
    assert.deepEqual([after("01"), after("00")], [counting(16), new Uint8Array(8)]);
  });

  it("refuses a malformed report descriptor", () => {
    for (const [hex, problem] of [
      ["7508 26ff", /ends inside the item at 2/],
      ["b4", /Pop/],
      ["8500", /report id/],
      ["0501", /no report/],
    ] as const)
      assert.throws(() => new Hid({ reportDescriptor: fromHex(hex) }), problem);
  });
});

describe("Keyboard", () => {
  it("holds six keys and the modifiers", () => {
    const keyboard = new Keyboard();
    const { host, info } = connect([keyboard]);
    assert.deepEqual([info.interfaces[0].subclass, info.interfaces[0].protocol], [1, 1]);
    for (let key = Key.A; key < Key.A + 6; key++) keyboard.press(key);
    drain(host);
    assert.deepEqual(
      [keyboard.press(Key.Tab), keyboard.press(0)],
      [Status.RESOURCE_EXHAUSTED, Status.INVALID_ARGUMENT],
    );
    keyboard.press(Key.RightAlt);
    keyboard.release(Key.A + 1);
    keyboard.release(Key.RightAlt);
    assert.deepEqual(drain(host), ["4000040506070809", "4000040006070809", "0000040006070809"]);
  });

  it("has no key stuck for the next host, nor a mouse a button", () => {
    const [keyboard, mouse] = [new Keyboard(), new Mouse()];
    const { host } = connect([keyboard, mouse]);
    keyboard.press(Key.LeftControl);
    mouse.setButtons(Button.Left);
    host.enumerate();
    keyboard.press(Key.A);
    mouse.move(1, 0);
    assert.deepEqual([...drain(host), toHex(host.read(0x82, 8).data)], ["0000040000000000", "00010000"]);
  });

  it("types text, and stops at a full queue or a character that it lacks with no key left down", () => {
    const keyboard = new Keyboard({ queueLength: 7 });
    const { host } = connect([keyboard]);
    const type = (text: string) => {
      const result = keyboard.type(text);
      return [
        statusOf(result),
        sizeOf(result),
        drain(host)
          .map((report) => report.slice(0, 6))
          .join(),
      ];
    };
    assert.deepEqual(type("a?\nz"), [Status.UNAVAILABLE, 3, "000004,000000,020038,000000,000028,000000"]);
    assert.deepEqual(type(";éa"), [Status.INVALID_ARGUMENT, 1, "000033,000000"]);
  });

  it("reports its LEDs in either protocol, and returns to the report protocol at a reset", () => {
    const leds: number[] = [];
    const keyboard = new Keyboard({ onLeds: (bits) => leds.push(bits) });
    const { control, host } = connect([keyboard]);
    control("21 09 0002 0000 0100", "02");
    control("21 0b 0000 0000 0000");
    control("21 09 0002 0000 0100", "01");
    assert.deepEqual([leds, control("a1 03 0000 0000 0100").data[0]], [[Led.CapsLock, Led.NumLock], 0]);
    host.enumerate();
    assert.deepEqual([keyboard.isBootProtocol, control("a1 03 0000 0000 0100").data[0]], [false, 1]);
  });

  it("keeps a key down when a BIOS chooses the boot protocol, but not for the next host", () => {
    const clock = new FakeClock();
    const keyboard = new Keyboard({ clock });
    const { control, host } = connect([keyboard]);
    const current = () => toHex(control("a1 01 0001 0000 0800").data);
    const down = "00003a0000000000";
    keyboard.press(Key.F1);
    control("21 0b 0000 0000 0000");
    control("21 0a 0008 0000 0000");
    drain(host);
    clock.advance(32);
    assert.deepEqual([drain(host), current()], [[down], down]);
    host.enumerate();
    assert.equal(current(), "0000000000000000");
  });

  it("repeats its report at the host's idle rate, if it has a clock", () => {
    const clock = new FakeClock();
    const keyboard = new Keyboard({ clock });
    const { control, host } = connect([keyboard]);
    control("21 0a 007d 0000 0000");
    keyboard.press(Key.A);
    const after = (milliseconds: number) => (clock.advance(milliseconds), drain(host).length);
    assert.deepEqual(
      [after(0), after(499), after(1), after(500), control("a1 02 0000 0000 0100").data[0]],
      [1, 0, 1, 1, 125],
    );
    control("21 0a 0000 0000 0000");
    assert.equal(after(5000), 0);
    connect([new Keyboard()]).stalls("21 0a 007d 0000 0000");
  });
});

describe("Mouse", () => {
  it("moves and drags, and leaves out the wheel in the boot protocol", () => {
    const mouse = new Mouse();
    const { host, control } = connect([mouse]);
    mouse.setButtons(Button.Left);
    mouse.move(5, -127, 1);
    assert.equal(mouse.move(128, 0), Status.OUT_OF_RANGE);
    control("21 0b 0000 0000 0000");
    mouse.move(-1, 2, 3);
    assert.deepEqual(drain(host), ["01000000", "01058101", "01ff02"]);
  });
});
