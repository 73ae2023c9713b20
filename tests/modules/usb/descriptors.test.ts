import { assert, fromHex, toHex } from "redroot/testing";
import {
  Direction,
  type FunctionBuilder,
  TransferType,
  endpointAddress,
  endpointDirection,
  endpointNumber,
  isEndpointAddress,
} from "redroot/usb";
import { CdcAcm } from "redroot/usb/classes/cdc-acm";
import { Keyboard } from "redroot/usb/classes/hid";
import { MassStorage, RamDisk } from "redroot/usb/classes/mass-storage";
import { VendorBulk } from "redroot/usb/classes/vendor";
import { GUID, connect, plug } from "./rig.js";

const drive = () => new MassStorage({ blockDevice: new RamDisk({ blockCount: 1 }) });
const utf16 = (text: string) =>
  Array.from(text, (letter) => `${toHex(Uint8Array.of(letter.charCodeAt(0), 0))}`).join("");
const build = (describe: (builder: FunctionBuilder) => unknown) => () => plug([{ describe }]);

describe("USB endpoint addresses", () => {
  it("are a direction bit and a number, 32 in all", () => {
    assert.equal(endpointAddress(3, Direction.In), 0x83);
    assert.deepEqual([endpointNumber(0x8f), endpointDirection(0x8f), endpointDirection(0x0f)], [15, 0x80, 0]);
    assert.equal(Array.from({ length: 512 }, (_, value) => value).filter(isEndpointAddress).length, 32);
    assert.throws(() => endpointAddress(16, Direction.Out), /0 to 15/);
  });
});

describe("USB descriptors", () => {
  it("give a function of two interfaces an association, and the device the class that announces it", () => {
    const { info } = connect([new CdcAcm()], { product: "P", version: 0x0123, milliamps: 251 });
    assert.deepEqual(info.device, fromHex("1201 0002 ef0201 40 0912 0100 2301 000100 01"));
    assert.deepEqual(
      info.configuration,
      fromHex(`0902 4b00 02 01 00 80 7e   080b 00 02 020200 00
        0904 00 00 01 020200 00  0524002001 0524010001 04240206 0524060001  0705 81 03 1000 10
        0904 01 00 02 0a0000 00  0705 01 02 4000 00  0705 82 02 4000 00`),
    );
  });

  it("leave the class to the interfaces when there is no association", () => {
    assert.equal(toHex(connect([new Keyboard(), drive()]).info.device.subarray(4, 7)), "000000");
  });

  it("number interfaces and endpoints across functions, for Linux and Windows alike", () => {
    for (const system of ["linux", "windows"] as const) {
      const { interfaces, configuration } = plug([new Keyboard(), new CdcAcm(), drive()]).host.enumerate(
        system,
      );
      const summary = interfaces.map((each) => [
        each.number,
        each.classCode,
        ...each.endpoints.map((e) => e.address),
      ]);
      assert.deepEqual(summary, [
        [0, 3, 0x81],
        [1, 2, 0x82],
        [2, 10, 0x01, 0x83],
        [3, 8, 0x84, 0x02],
      ]);
      assert.match(toHex(configuration), /080b010202020000090401.*0524060102/);
    }
  });

  it("carry the app's strings as UTF-16", () => {
    const strings = { manufacturer: "Müller", product: "🌱 sensor", serialNumber: "x".repeat(126) };
    const { info, host, stalls } = connect([new CdcAcm()], strings);
    assert.deepEqual([info.manufacturer, info.product, info.serialNumber], Object.values(strings));
    assert.equal(toHex(host.getDescriptor(3, 0)), "04030904");
    assert.equal(toHex(host.getDescriptor(3, 2, 6)), "14033cd831df");
    stalls("80 06 0403 0904 ff00");
    stalls("80 06 ee03 0000 1200");
  });

  it("put a class's own after their interface and endpoint", () => {
    const describe = (builder: FunctionBuilder) => {
      const endpoints = [builder.addOutEndpoint({ type: TransferType.Bulk, descriptors: [3, 0x25, 1] })];
      builder.addInterface({ classCode: 1, descriptors: [3, 0x24, builder.addString("Jack")], endpoints });
    };
    const { configuration } = connect([{ describe }]).info;
    assert.deepEqual(configuration.subarray(9), fromHex("090400000101000000 032401 07050102400000 032501"));
  });

  it("can be read in part, even up to the first byte of a wTotalLength that it equals", () => {
    const descriptors = new Uint8Array(241).fill(241, 0, 1);
    const { host, info } = connect([{ describe: (b) => b.addInterface({ classCode: 0xff, descriptors }) }]);
    assert.equal(info.configuration.length, 0x103);
    for (let length = 0; length < 10; length++)
      assert.deepEqual(host.getDescriptor(2, 0, length), info.configuration.slice(0, length));
  });

  it("have no BOS unless something needs one", () => {
    connect([new CdcAcm()]).stalls("80 06 000f 0000 0500");
  });

  it("announce WebUSB and its landing page", () => {
    const { info, control, stalls } = connect([new VendorBulk()], {
      webUsb: { landingPage: "https://a.test" },
    });
    assert.equal(toHex(info.device.subarray(2, 4)), "1002");
    assert.deepEqual(
      info.bos,
      fromHex("050f 2400 02  071002 00000000  181005 00 38b60834a909a0478bfda0768815b665 0001 fe 01"),
    );
    assert.equal(toHex(control("c0 fe 0100 0200 ff00").data), "090301612e74657374");
    stalls("c0 fe 0200 0200 ff00");
    stalls("c0 fe 0000 0700 ff00");
  });

  const features = `1400 0300 57494e5553420000 0000000000000000
    8400 0400 0700 2a00 ${utf16("DeviceInterfaceGUIDs")}0000 5000 ${utf16(GUID)}00000000`;

  it("have Windows bind WinUSB to a whole device, with no subsets", () => {
    const info = plug([new VendorBulk({ winUsbGuid: GUID })]).host.enumerate("windows");
    assert.match(toHex(info.bos!), /1c100500df60ddd88945c74c9cd2659d9e648a9f00000306a200fe00$/);
    assert.deepEqual(info.windowsDescriptors, fromHex(`0a00 0000 00000306 a200 ${features}`));
  });

  it("have Windows bind WinUSB to one function of several", () => {
    const info = plug([new CdcAcm(), new VendorBulk({ winUsbGuid: GUID })]).host.enumerate("windows");
    const headers = "0a00 0000 00000306 b200  0800 0100 00 00 a800  0800 0200 02 00 a000";
    assert.deepEqual(info.windowsDescriptors, fromHex(headers + features));
  });
});

describe("A USB device that cannot be built", () => {
  const bulk = { type: TransferType.Bulk };

  it("names the limit of IN endpoints", () => {
    assert.throws(() => plug([new CdcAcm(), new CdcAcm(), drive()]), /RangeError.*only 4 IN endpoints/);
    assert.equal(
      connect([new CdcAcm(), new CdcAcm(), drive()], {}, { inEndpoints: 5 }).info.interfaces.length,
      5,
    );
  });

  it("names the other limits of the controller", () => {
    assert.throws(
      build((b) => Array.from({ length: 7 }, () => b.addOutEndpoint(bulk))),
      /only 6 OUT endpoints/,
    );
    assert.throws(
      build((b) => b.addInEndpoint({ ...bulk, maxPacketSize: 512 })),
      /maxPacketSize.* 64, not 512/,
    );
    assert.throws(
      build((b) => b.addInEndpoint({ ...bulk, maxTransferSize: 8129 })),
      /maxTransferSize.* 8128/,
    );
  });

  it("names a mistake in the declaration", () => {
    const serial = new CdcAcm();
    assert.throws(() => plug([]), /number of interfaces/);
    assert.throws(() => plug([serial, serial]), /listed twice/);
    assert.throws(
      build((b) => b.addInterface({ classCode: 1, descriptors: [2, 0x24, 9, 0x24] })),
      /bLength at offset 2/,
    );
    assert.throws(() => plug([new CdcAcm()], { vendorId: 0x10000 }), /vendorId/);
    assert.throws(() => plug([new CdcAcm()], { milliamps: 501 }), /milliamps/);
    assert.throws(() => plug([new CdcAcm()], { product: "🌱".repeat(64) }), /UTF-16 length.*126, not 128/);
    assert.throws(() => plug([new CdcAcm()], { webUsb: { landingPage: "a.test" } }), /landingPage/);
    assert.throws(() => plug([new VendorBulk({ winUsbGuid: "1234" })]), /GUID/);
    assert.throws(
      build(() => {}),
      /a function's interfaces/,
    );
    assert.throws(
      build((b) => b.addInEndpoint({ ...bulk, maxPacketSize: 20 })),
      /8, 16, 32 or 64/,
    );
    assert.throws(
      build((b) => b.addInEndpoint({ type: TransferType.Interrupt, interval: 0 })),
      /interval/,
    );
    assert.throws(
      build((b) => {
        const shared = { classCode: 0xff, endpoints: [b.addInEndpoint(bulk)] };
        b.addInterface(shared);
        b.addInterface(shared);
      }),
      /by one interface/,
    );
    assert.throws(
      build((b) =>
        b.addInterface({
          classCode: 0xff,
          endpoints: [b.addInEndpoint(bulk), b.addOutEndpoint(bulk)].slice(1),
        }),
      ),
      /endpoint 0x81 is in no interface/,
    );
  });
});
