import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { appendFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { folderWith, redroot, startRedroot } from "../../support/command.js";
import { needsPrograms } from "../linux/guest.js";
import { startBumble } from "./bumble.js";
import { SENSOR, startDevice } from "./device.js";

const KEYPAD = fileURLToPath(new URL("fixtures/keypad.ts", import.meta.url));
const [SERVICE_CHANGED, TEMPERATURE, SETTING] = [8, 39, 42];
const hex = (text) => Buffer.from(text).toString("hex");

describe("a Bumble central", function () {
  this.timeout(240_000);
  let bumble;
  before(() => (bumble = startBumble()));
  after(() => bumble.close());

  /** The device of the tests in a `describe`, and centrals that are closed after each test. */
  function useDevice(app) {
    const folder = folderWith();
    const centrals = [];
    const rig = {
      out: join(folder, "out"),
      async start(which = app) {
        await rig.device?.stop();
        rig.device = await startDevice(which, "--storage", join(folder, "storage"), "--out", rig.out);
      },
      async connect() {
        const central = bumble.central();
        centrals.push(central);
        return { central, ...(await central.connect(rig.device.port)) };
      },
      /** Pairs by typing the next passkey that the device shows, or another. */
      async pairByTyping(central, error = 0) {
        rig.device.stdout = "";
        const typing = rig.device
          .waitFor(/To pair, enter (\d{6})/)
          .then(([, digits]) => central.type(digits ^ error));
        await Promise.all([central.pair("KEYBOARD_INPUT_ONLY"), typing]);
      },
    };
    before(() => rig.start());
    afterEach(() => Promise.all(centrals.splice(0).map((central) => central.close())));
    after(() => rig.device?.stop());
    return rig;
  }

  describe("with the sensor", () => {
    const rig = useDevice(SENSOR);

    async function expectSettingRefused(central) {
      for (const pdu of [
        "0a2a00",
        "0c2a000100",
        "082a002a0037d6f2b0e1c8419a6e4f2b7d01003a5c",
        "0e27002a00",
        "2027002a00",
        "122a00c800",
        "162a000000c800",
      ])
        assert.equal(await central.request(pdu), `01${pdu.slice(0, 2)}2a0005`);
      assert.equal(await central.request("1801"), "19");
      await central.command("522a00c800");
      await central.command(`d22a00c800${"00".repeat(12)}`);
      await central.read(3);
      assert.doesNotMatch(rig.device.stdout, /Sampling every 200/);
    }

    it("finds it by name, and discovers exactly its table", async () => {
      const { central, name } = await rig.connect();
      assert.equal(name, "Redroot Sensor");
      assert.equal(await central.read(3), hex(name));
      const information = ["2A29", "2A24", "2A25", "2A27", "2A26", "2A28", "2A23", "2A2A", "2A50"];
      const table = [
        ...["1-5 1800", "  3 2A00 READ", "  5 2A01 READ"],
        ...["6-13 1801", "  8 2A05 INDICATE", "    9 2902", "  11 2B29 READ|WRITE", "  13 2B2A READ"],
        ...["14-32 180A", ...information.map((uuid, at) => `  ${16 + 2 * at} ${uuid} READ`)],
        ...["33-36 180F", "  35 2A19 READ|NOTIFY", "    36 2902"],
        ...["37-43 181A", "  39 2A6E READ|NOTIFY", "    40 2902"],
        ...["  42 5C3A0001-7D2B-4F6E-9A41-C8E1B0F2D637 READ|WRITE", "    43 2901"],
      ];
      assert.deepEqual(await central.table(), table);
      assert.equal(await central.mtu(517), 247);
      assert.deepEqual(await central.table(), table);
    });

    it("reads all nine fields, the first of them by a long read", async () => {
      const { central } = await rig.connect();
      const values = [];
      for (let handle = 16; handle <= 32; handle += 2) values.push(await central.read(handle));
      assert.deepEqual(values, [
        ...["The Redroot project's examples", "Sensor 1", "0001", "A", "0.1.0", "0.1.0"].map(hex),
        ...["015300feff5e0000", "00000000", "02091201001000"],
      ]);
    });

    it("subscribes, beside another central", async () => {
      const centrals = [(await rig.connect()).central, (await rig.connect()).central];
      for (const central of centrals) await central.write(TEMPERATURE + 1, "0100");
      for (const central of centrals) {
        const [handle, value] = await central.next_value();
        assert.equal(handle, TEMPERATURE);
        assert.ok(Math.abs(Buffer.from(value, "hex").readInt16LE() - 2150) <= 150);
      }
    });

    it("is refused the setting before it pairs, and after legacy pairing or a wrong passkey, which are logged", async () => {
      const { central } = await rig.connect();
      await expectSettingRefused(central);
      await assert.rejects(central.pair("NO_OUTPUT_NO_INPUT", false), /AUTHENTICATION_REQUIREMENTS/);
      await rig.device.waitFor(/failed: legacy pairing/);
      await expectSettingRefused(central);
      await assert.rejects(rig.pairByTyping(central, 1), /CONFIRM_VALUE_FAILED/);
      await rig.device.waitFor(/failed: wrong passkey/);
      await expectSettingRefused(central);
    });

    it("pairs by Just Works and by passkey, and then has the setting", async () => {
      const [first, second] = [(await rig.connect()).central, (await rig.connect()).central];
      await first.pair("NO_OUTPUT_NO_INPUT");
      await first.write(SETTING, "6400");
      await rig.pairByTyping(second);
      assert.equal(await second.read(SETTING), "6400");
    });

    it("leaves a capture in which tshark finds the pairing and nothing malformed", async function () {
      needsPrograms(this, "/usr/bin/tshark");
      await rig.device.stop();
      const frames = (filter) =>
        execFileSync("tshark", ["-r", join(rig.out, "hci.btsnoop"), "-Y", filter], {
          encoding: "utf8",
          stdio: "pipe",
        });
      assert.equal(frames("_ws.malformed && hci_h4.direction == 0"), "");
      assert.match(frames("btsmp.opcode == 5"), /Authentication Requirements[^]*Confirm Value Failed/);
    });

    it("returns from a new private address after a restart, and is notified without subscribing again", async () => {
      await rig.start();
      const central = bumble.central();
      const first = await central.connect(rig.device.port, true);
      await central.write(SERVICE_CHANGED + 1, "0200");
      await central.pair("NO_OUTPUT_NO_INPUT");
      await central.write(TEMPERATURE + 1, "0100");

      await rig.start();
      const second = await central.connect(rig.device.port, true);
      assert.equal(second.address, first.address);
      assert.notEqual(second.ownAddress, first.ownAddress);
      await assert.rejects(central.read(SETTING), /INSUFFICIENT_ENCRYPTION/);
      await central.encrypt();
      assert.equal((await central.next_value())[0], TEMPERATURE);
      assert.equal(await central.read(SETTING), "e803");
      assert.equal(await (await rig.connect()).central.read(TEMPERATURE + 1), "0000");

      // Other firmware, with the same storage.
      await rig.start(KEYPAD);
      await central.connect(rig.device.port, true);
      await central.encrypt();
      assert.deepEqual(await central.next_value(), [SERVICE_CHANGED, "0100ffff"]);

      await central.close();
      await central.spoil_key();
      await central.connect(rig.device.port, true);
      assert.equal(await central.ending(), 0x3d, "a wrong key is a MIC failure");
      await central.close();
    });
  });

  it("pairs with the sensor and is notified when that runs on Bumble's controller", async () => {
    const central = bumble.central();
    const [ours, theirs] = ["ours", "theirs"].map((name) => join(folderWith(), name));
    await central.offer_controllers(ours, theirs);
    const device = startRedroot(["sim", SENSOR, "--hci", `unix:${ours}`]);
    try {
      await device.waitFor(/Ready as/);
      await central.connect(theirs);
      await assert.rejects(central.read(SETTING), /INSUFFICIENT_AUTHENTICATION/);
      await central.pair("NO_OUTPUT_NO_INPUT");
      await central.write(SETTING, "6400");
      await central.write(TEMPERATURE + 1, "0100");
      assert.equal((await central.next_value())[0], TEMPERATURE);
    } finally {
      await device.stop();
    }
  });

  describe("with a device that has a display and keys", () => {
    const rig = useDevice(KEYPAD);
    const [TEXT, ALERT, MOVE_CONSOLE, UART_TX] = [16, 18, 21, 28];

    it("agrees to new parameters, and discovers an included service", async () => {
      const { central } = await rig.connect();
      await rig.device.waitFor(/Parameters: OK/);
      await rig.device.waitFor(/Interval 50 ms, data length 251/);
      assert.ok((await central.table()).includes("  includes 14 FFF0"));
    });

    it("pairs by numeric comparison, then writes and reads 512 bytes", async () => {
      const { central } = await rig.connect();
      const number = await central.pair("DISPLAY_OUTPUT_AND_YES_NO_INPUT");
      await rig.device.waitFor(new RegExp(`Compare ${String(number).padStart(6, "0")}`));
      const value = Buffer.from(Array.from({ length: 512 }, (_, at) => at * 7)).toString("hex");
      await central.write(TEXT, value);
      assert.equal(await central.read(TEXT), value);
    });

    it("pairs by a passkey that it shows", async () => {
      const { central } = await rig.connect();
      await central.pair("DISPLAY_OUTPUT_ONLY", true, true, 424242);
      await central.write(TEXT, "01");
    });

    it("is refused an authenticated value after a rejected comparison, and after Just Works", async () => {
      const { central } = await rig.connect();
      await assert.rejects(central.pair("DISPLAY_OUTPUT_AND_YES_NO_INPUT", true, false));
      await assert.rejects(central.read(TEXT), /INSUFFICIENT_AUTHENTICATION/);
      await central.pair("NO_OUTPUT_NO_INPUT");
      await assert.rejects(central.read(TEXT), /INSUFFICIENT_AUTHENTICATION/);
    });

    it("confirms an indication", async () => {
      const { central } = await rig.connect();
      await central.write(ALERT + 1, "0200");
      assert.deepEqual(await central.next_value(), [ALERT, "07"]);
      await rig.device.waitFor(/Indication: OK/);
    });

    it("gets the console over the UART service", async () => {
      const { central } = await rig.connect();
      await central.write(MOVE_CONSOLE, "");
      await central.write(UART_TX + 1, "0100");
      const capture = join(rig.out, "uart.bin");
      // Each notification is at most 20 bytes, and a frame ends with 0x7e.
      for (let text = ""; !text.includes("This came over Bluetooth, in 1 piece or more");) {
        const [handle, value] = await central.next_value();
        assert.equal(handle, UART_TX);
        appendFileSync(capture, Buffer.from(value, "hex"));
        if (value.endsWith("7e"))
          text = redroot(["console", "-d", join(rig.out, "tokens.csv"), capture]).stdout;
      }
    });
  });
});
