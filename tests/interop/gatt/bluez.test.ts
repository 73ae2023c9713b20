import assert from "node:assert/strict";
import { Guest, needsLinux } from "../linux/guest.js";
import { SENSOR, startDevice } from "./device.js";

describe("BlueZ, in QEMU, with the sensor", function () {
  this.timeout(400_000);
  let device, guest, address, gatttool;

  before(async function () {
    needsLinux(this, "/usr/bin/btattach", "/usr/bin/btmgmt", "/usr/bin/gatttool");
    device = await startDevice(SENSOR);
    guest = await Guest.boot({ modules: ["hci_uart"] });
    const { guestPort } = await guest.forward(device.port);
    await guest.run(`
      mkdir -p /dev/pts; mountpoint -q /dev/pts || mount -t devpts devpts /dev/pts
      socat PTY,link=/dev/hci,rawer TCP4:127.0.0.1:${guestPort},nodelay &
      until [ -e /dev/hci ]; do sleep 0.1; done
      btattach -B /dev/hci -P h4 &`);
    // It reads commands from its input, and quits at once if that has ended.
    await guest.until("sleep 1 | btmgmt power on | grep -q 'powered'");
    [, address] = await device.waitFor(/Ready as ([\dA-F:]+)/);
    gatttool = `gatttool -b ${address} -t random`;
  });

  after(() => Promise.all([device?.stop(), guest?.close()]));

  it("discovers its services and characteristics", async () => {
    const uuids = (output) =>
      [...output.matchAll(/uuid(?::| =) (\w{8})/g)].map(([, start]) => start.replace(/^0000/, ""));
    assert.deepEqual(uuids(await guest.run(`${gatttool} --primary`)), [
      "1800",
      "1801",
      "180a",
      "180f",
      "181a",
    ]);
    assert.equal(
      uuids(await guest.run(`${gatttool} --characteristics`)).join(" "),
      "2a00 2a01 2a05 2b29 2b2a 2a29 2a24 2a25 2a27 2a26 2a28 2a23 2a2a 2a50 2a19 2a6e 5c3a0001",
    );
  });

  it("reads a long value", async () => {
    const [, bytes] = (await guest.run(`${gatttool} --char-read -a 16`)).split(": ");
    assert.equal(Buffer.from(bytes.replace(/\s/g, ""), "hex").toString(), "The Redroot project's examples");
  });

  it("subscribes", async () => {
    const output = await guest.run(`
      stdbuf -oL ${gatttool} --char-write-req -a 40 -n 0100 --listen > listened &
      until grep -qs Notification listened; do sleep 0.1; done
      kill $!; cat listened`);
    assert.match(output, /Notification handle = 0x0027 value: \w\w 0[78]/);
  });

  it("pairs with the kernel's own Secure Connections, and then reads the setting", async () => {
    await guest.run(`
      for setting in sc bondable; do sleep 0.5 | btmgmt $setting on; done
      {
        echo pair -c 3 -t 2 ${address}
        until grep -qs "User Confirm" pairing; do sleep 0.1; done
        echo yes
        until grep -qs Paired pairing; do sleep 0.1; done
        echo quit
      } | stdbuf -o0 btmgmt > pairing`);
    await device.waitFor(/Paired with peer/);
    assert.match(await guest.run(`${gatttool} --char-read -a 42`), /e8 03/);
  });
});
