// Whole firmware images, each from a clean folder through `mcconfig -m -t build`. It prints their sizes.
import assert from "node:assert/strict";
import { existsSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { SDK } from "../../moddable/sdk.js";
import { Build, EXAMPLES, TOOLCHAIN, app, example, needIdf, run, settingsIn, symbols } from "./tools.js";

const sizes = {};

function link(name, folder, options = {}) {
  // Moddable's flags hide a call of an undeclared function.
  const env = { C_FLAGS_SUBPLATFORM: "-Wall -Wimplicit-function-declaration" };
  const build = new Build(folder, { ...options, env, make: true });
  // Make goes on when the IDF's build fails.
  const image = join(build.bin, "xs_esp32.bin");
  assert.ok(existsSync(image), build.printed);
  assert.deepEqual(build.printed.match(/^(\S*redroot_\w+\.[ch]:.*|# .*)warning.*/gm) ?? [], []);

  const elf = join(build.project, "build/xs_esp32.elf");
  const sections = [...run(`${TOOLCHAIN}-size`, ["-A", elf]).matchAll(/^(\S+) +(\d+)/gm)];
  const total = (pattern) =>
    sections.reduce((sum, [, name, size]) => sum + (pattern.test(name) ? +size : 0), 0);
  sizes[name] = {
    image: statSync(image).size,
    IRAM: total(/^\.iram0\./),
    DRAM: total(/^\.dram0\.(data|bss)/),
  };
  return { ...build, has: symbols(elf, "--defined-only"), settings: settingsIn(build.header) };
}

/** Which of the large parts an image has. */
function partsOf({ has }) {
  const marks = {
    usb: "dcd_init",
    "TinyUSB's stack": "tud_task_ext",
    radio: "esp_bt_controller_init",
    crypto: "psa_raw_key_agreement",
    curves: "mbedtls_ecp_mul_restartable",
  };
  return Object.keys(marks).filter((part) => has.has(marks[part]));
}

const PARTS = {
  hello: [],
  starter: [],
  sensor: ["radio", "crypto", "curves"],
  dongle: ["usb", "radio"],
  "keyboard-drive": ["usb"],
  "self-test": ["usb", "radio", "crypto", "curves"],
};

describe("an ESP32-S3 image", function () {
  this.timeout(1_800_000);
  before(function () {
    needIdf(this);
  });
  after(() => Object.keys(sizes).length && console.table(sizes));

  it("links for Moddable's helloworld, which the others are measured against", () =>
    assert.deepEqual(partsOf(link("helloworld", join(SDK, "examples/helloworld"))), []));

  for (const name of EXAMPLES)
    it(`links for ${name}, with only the parts that it uses`, () => {
      const image = link(name, example(name));
      assert.deepEqual(partsOf(image), PARTS[name]);
      assert.ok(image.has.has("redroot_serial_open") && image.has.has("__wrap_esp_panic_handler"));
      assert.match(readFileSync(join(image.bin, "tokens.csv"), "utf8"), /♦/);
    });

  // The second has USE_USB=1, for which Moddable adds a component too.
  for (const [target, psram] of [
    ["xiao_esp32s3", "SPIRAM_MODE_OCT"],
    ["qtpys3", "SPIRAM_MODE_QUAD"],
  ])
    it(`links with Bluetooth for ${target}, which has its own sdkconfig`, () => {
      const { has, settings } = link(`sensor, ${target}`, example("sensor"), { target });
      assert.deepEqual(partsOf({ has }), PARTS.sensor);
      assert.deepEqual([settings[psram], settings.ESPTOOLPY_FLASHSIZE], ["1", '"8MB"']);
    });

  it("links for an outside controller, without the chip's own, and with crypto that is asked for", () => {
    const settings = { hci: { tx: 17, rx: 18 }, crypto: true };
    assert.deepEqual(partsOf(link("outside controller", app(["bluetooth_uart"], settings))), [
      "crypto",
      "curves",
    ]);
  });

  it("links as a debug build, which leaves UART0 to the debugger and a panic to GDB", () => {
    const image = link("self-test, debug", example("self-test"), { debug: true });
    assert.deepEqual(
      [image.has.has("redroot_uart_driver"), image.settings.ESP_SYSTEM_PANIC_GDBSTUB],
      [false, "1"],
    );
  });
});
