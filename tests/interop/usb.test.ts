// Debian's kernel as the USB host of apps that run on XS, and Wireshark as the reader of their captures.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { copyFileSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { PACKAGE_ROOT } from "../../tools/package.js";
import { folderWith, redroot, startRedroot } from "../support/command.js";
import { Guest, needsLinux } from "./linux/guest.js";

const FIXTURES = join(PACKAGE_ROOT, "tests/interop/fixtures/usb");
const APPS = {
  example: join(PACKAGE_ROOT, "examples/keyboard-drive/main.ts"),
  echo: join(FIXTURES, "echo.ts"),
  sourceSink: join(FIXTURES, "source-sink.ts"),
};
const MODULES = "cdc-acm evdev hid-generic usbhid sd_mod usb-storage vfat nls_cp437 nls_ascii".split(" ");
const PROGRAMS = ["/usr/bin/python3", "/usr/sbin/mkfs.vfat", "/usr/bin/lsusb", "/usr/bin/tshark"];

async function simulate(app) {
  const out = folderWith();
  const running = startRedroot(["sim", app, "--usbip", "0", "--out", out]);
  return { running, out, port: Number((await running.waitFor(/--tcp-port (\d+)/))[1]) };
}

describe("USB, with Linux as the host", function () {
  this.timeout(600_000);
  const apps = {};
  let guest;
  let device;

  const check = async (...args) =>
    JSON.parse(await guest.run(`/usr/bin/python3 guest.py ${args.join(" ")}`, { seconds: 400 }));
  /** The lines that tshark prints for these fields of the packets that match. */
  const decode = (app, filter, ...fields) => {
    const args = [
      "-r",
      join(app.out, "usb.pcap"),
      "-Y",
      filter,
      "-T",
      "fields",
      ...fields.flatMap((field) => ["-e", field]),
    ];
    return execFileSync("tshark", args, { encoding: "utf8", stdio: "pipe" }).split("\n").slice(0, -1);
  };

  before(async function () {
    needsLinux(this, ...PROGRAMS);
    const booting = Guest.boot({ modules: [...MODULES, "usbtest pattern=1"] });
    try {
      for (const [name, path] of Object.entries(APPS)) apps[name] = await simulate(path);
    } finally {
      guest = await booting;
    }
    await guest.run("dmesg -c >/dev/null");
    copyFileSync(join(FIXTURES, "guest.py"), join(guest.share, "guest.py"));
  });

  after(async () => {
    await guest?.close();
    for (const { running } of Object.values(apps)) await running.stop();
  });

  it("has no network card", async () => {
    assert.equal(await guest.run("ls /sys/class/net"), "lo\n");
  });

  describe("the keyboard-drive example", () => {
    it("is listed", async () => {
      const { guestPort } = await guest.forward(apps.example.port);
      const listing = await guest.run(`usbip -t ${guestPort} list -r 127.0.0.1`);
      assert.match(
        listing,
        /1-1: .*\(1209:0002\).*\(ef\/02\/01\).*\(02\/02\/00\).*\(0a\/00\/00\).*\(03\/01\/01\).*\(08\/06\/50\)/s,
      );
    });

    it("gets a driver for each function", async () => {
      device = await guest.attach(apps.example.port);
      await guest.until("[ -e /dev/ttyACM0 -a -e /dev/sda ]");
      const drivers = await guest.run(
        `for each in ${device.sysfs}/*/driver; do basename $(readlink $each); done`,
      );
      assert.equal(drivers, "cdc_acm\ncdc_acm\nusbhid\nusb-storage\n");
      assert.equal(await guest.run(`cat ${device.sysfs}/product`), "Keyboard and drive\n");
    });

    it("takes an LED, types keys, and logs that on its serial port", async () => {
      // Linux keeps these settings while the port is closed.
      await guest.run("stty -F /dev/ttyACM0 raw -echo; cat /dev/ttyACM0 >/tmp/console &");
      await guest.until("[ -s /tmp/console ]");
      const [SHIFT, H, E, L, O, ONE] = [42, 35, 18, 38, 24, 2];
      const events = await check("keyboard", device.sysfs, 16);
      assert.deepEqual(
        events.filter(([, isDown]) => isDown).map(([key]) => key),
        [SHIFT, H, E, L, L, O, SHIFT, ONE],
      );
      const capture = join(guest.share, "console.bin");
      let text = "";
      for (let tries = 0; tries < 20 && !text.includes("LEDs are 0x04"); tries++) {
        await guest.run("cp /tmp/console console.bin");
        text = redroot(["console", "-d", join(apps.example.out, "tokens.csv"), capture]).stdout;
      }
      assert.match(text, /The serial port is open.*Keyboard LEDs are 0x04/s);
    });

    it("keeps a file on its drive through a format, a mount and a remount", async () => {
      await guest.run(`
        /usr/sbin/mkfs.vfat -I -r 16 /dev/sda
        head -c 20000 /dev/urandom >written
        mount -t vfat /dev/sda /mnt; cp written /mnt/file.bin; umount /mnt
        echo 3 >/proc/sys/vm/drop_caches
        mount -t vfat /dev/sda /mnt; cp /mnt/file.bin read; umount /mnt`);
      assert.deepEqual(readFileSync(join(guest.share, "read")), readFileSync(join(guest.share, "written")));
    });

    it("still has the file after a detach and a second attach, and can be ejected once unlocked", async () => {
      await device.detach();
      device = await guest.attach(apps.example.port);
      await guest.until("[ -e /dev/sda ]");
      await guest.run("mount -t vfat /dev/sda /mnt; cmp written /mnt/file.bin; umount /mnt");
      assert.deepEqual(await check("eject"), [false, true]);
      await apps.example.running.waitFor(/ejected the drive/);
    });

    it("asks for its bootloader when stty sets 1200 baud, and has not before", async () => {
      await guest.until("[ -e /dev/ttyACM0 ]");
      await guest.run("stty -F /dev/ttyACM0 9600");
      assert.doesNotMatch(apps.example.running.stdout, /bootloader/);
      await guest.run("stty -F /dev/ttyACM0 1200");
      await apps.example.running.waitFor(/restart into its bootloader/);
      await device.detach();
    });
  });

  describe("a serial port, a vendor interface and a mouse", () => {
    before(async () => {
      device = await guest.attach(apps.echo.port);
      await guest.until(`[ -e /dev/ttyACM0 -a -e ${device.sysfs}/*/*/input/input*/event* ]`);
    });
    after(() => device.detach());

    it("echoes 1 MiB intact", async () => {
      assert.deepEqual(await check("echo", 1 << 20), { length: 1 << 20, isIntact: true });
    });

    it("passes line settings one way and the carrier the other", async () => {
      assert.deepEqual(await check("carrier"), [false, true]);
    });

    it("moves the pointer at a break", async () => {
      const [X, Y, WHEEL, FINE_WHEEL, RIGHT_BUTTON] = [0, 1, 8, 11, 0x111];
      const events = await check("mouse", device.sysfs, 5);
      assert.deepEqual(
        events.filter(([code]) => code !== FINE_WHEEL),
        [
          [X, 5],
          [Y, -7],
          [WHEEL, 1],
          [RIGHT_BUTTON, 1],
        ],
      );
    });

    it("echoes exactly one packet on the vendor interface", async () => {
      assert.equal(await check("vendor_echo", device.sysfs, 0x02, 0x83, "v".repeat(64)), "v".repeat(64));
    });

    it("shows lsusb its strings and its WebUSB page", async () => {
      assert.equal(await guest.run(`cat ${device.sysfs}/product`), "Écho 🌱\n");
      const listing = await guest.run("/usr/bin/lsusb -v -d 1209:0003");
      assert.match(listing, /WebUSB:.*iLandingPage +1 https:\/\/example.test\/echo/s);
      assert.match(listing, /\{d8dd60df-4589-4cc7-9cd2-659d9e648a9f\}/);
    });
  });

  describe("a class of the app's own", () => {
    it("passes usbtest 1 to 14", async () => {
      device = await guest.attach(apps.sourceSink.port);
      await guest.until(`[ -e ${device.sysfs}/*/driver ]`);
      assert.deepEqual(
        await check("usbtest", device.sysfs),
        new Array(14).fill(0),
        await guest.run("dmesg | tail -30"),
      );
      await device.detach();
    });
  });

  describe("afterwards", () => {
    it("left every app running, and the kernel with no complaint", async () => {
      for (const { running } of Object.values(apps)) assert.equal(await running.stop(), 0, running.stderr);
      const lines = (await guest.run("dmesg")).split("\n");
      assert.deepEqual(
        lines.filter((line) => /reset full-speed|invalid|descriptor read|I\/O error|WARNING/i.test(line)),
        [],
      );
    });
  });

  describe("usb.pcap", () => {
    const faults = (app) =>
      decode(app, '_ws.malformed || _ws.expert.severity >= "Warning"', "frame.number", "_ws.expert.message");

    it("has nothing that tshark finds malformed, though it does find a damaged descriptor", () => {
      for (const app of Object.values(apps)) assert.deepEqual(faults(app), []);
      const capture = readFileSync(join(apps.example.out, "usb.pcap"));
      capture[capture.indexOf(Buffer.from("0904000001", "hex"))] = 1;
      assert.notDeepEqual(faults({ out: folderWith({ "usb.pcap": capture }) }), []);
    });

    it("decodes as the descriptors, requests and data that were sent", () => {
      const first = (filter, ...fields) => decode(apps.example, filter, ...fields)[0];
      assert.equal(
        first("usb.idVendor", "usb.idVendor", "usb.idProduct", "usb.bDeviceClass"),
        "0x1209\t0x0002\t0xef",
      );
      assert.equal(
        first(
          "usb.bEndpointAddress",
          "usb.bNumInterfaces",
          "usb.bInterfaceClass",
          "usb.bEndpointAddress",
          "usb.bLength",
        ),
        "4\t0x02,0x0a,0x03,0x08\t0x81,0x01,0x82,0x83,0x84,0x02\t9,8,9,5,5,4,5,7,9,7,7,9,9,7,9,7,7",
      );
      assert.equal(first("usbcom.control.request_code == 0x22", "usbcom.control.value"), "3");
      assert.equal(
        first("scsi.inquiry.vendor_id", "scsi.inquiry.vendor_id", "scsi.inquiry.product_id"),
        "Redroot \tRAM disk        ",
      );
      assert.equal(first("usbhid.data", "usbhid.data"), "02000b0000000000");
    });
  });
});
