// What can be learned of an ESP32-S3 build from the real SDK, IDF and TinyUSB headers, with no board.
import assert from "node:assert/strict";
import { existsSync, readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { PACKAGE_ROOT } from "../../tools/package.js";
import { folderWith } from "../support/command.js";
import { EspBuild, needEspTools } from "./esp32s3/build.js";

const EXAMPLES = join(PACKAGE_ROOT, "examples");
const example = (name) => join(EXAMPLES, name);

/** An app with these of Redroot's host manifests, and these `defines.redroot`. */
function app(hosts, redroot = {}, more = {}, files = {}) {
  const include = [
    "$(MODDABLE)/examples/manifest_base.json",
    join(PACKAGE_ROOT, "manifest.json"),
    ...hosts.map((name) => (name.startsWith(".") ? name : join(PACKAGE_ROOT, `hosts/manifest_${name}.json`))),
  ];
  const manifest = { include, modules: { "*": "./main" }, ...more, defines: { redroot, ...more.defines } };
  return folderWith({
    "manifest.json": JSON.stringify(manifest),
    "main.js": 'import "redroot/host";',
    ...files,
  });
}

/** Takes an app through every tool, and checks that each native that it names is defined. */
function buildWhole(folder) {
  const build = new EspBuild(folder).compileC();
  const linked = build.linkJavaScript();
  const { defined, needed } = build.symbols();
  const wanted = [...linked.matchAll(/\{ (redroot_\w+),/g)].map(([, name]) => name);
  assert.ok(wanted.includes("redroot_esp_console_open"), "the host is in the build");
  assert.ok(linked.includes('"setup/redroot"'), "it starts at boot");
  const missing = [...wanted, ...needed].filter(
    (name) => /^(redroot|tud|tusb|tu|usbd)_/.test(name) && !defined.has(name),
  );
  assert.deepEqual(missing, []);
  return { build, needed: [...needed].join(" ") };
}

describe("for the ESP32-S3", function () {
  this.timeout(900_000);
  before(function () {
    needEspTools(this);
  });

  for (const name of readdirSync(EXAMPLES).filter((name) => existsSync(join(example(name), "manifest.json"))))
    it(`${name} compiles, and has only the hardware that it includes`, () => {
      const { build, needed } = buildWhole(example(name));
      const manifest = readFileSync(join(example(name), "manifest.json"), "utf8");
      const [usb, bluetooth] = ["manifest_usb", "manifest_bluetooth"].map((part) => manifest.includes(part));
      const hasRadio = /^#define CONFIG_BT_ENABLED 1/m.test(readFileSync(build.header, "utf8"));
      assert.deepEqual([build.components.includes("espressif__tinyusb"), /\bdcd_/.test(needed)], [usb, usb]);
      assert.deepEqual(
        [build.components.includes("bt"), /\besp_bt_/.test(needed), hasRadio],
        Array(3).fill(bluetooth),
      );
      assert.ok(existsSync(join(build.bin, "tokens.csv")));
    });

  it("an outside controller compiles, and leaves the chip's own off", () => {
    const { build, needed } = buildWhole(app(["bluetooth_uart"], { hci: { tx: 17, rx: 18 } }));
    assert.ok(!build.components.includes("bt") && !/esp_bt_/.test(needed));
  });

  it("a debug build compiles, and leaves UART0 to the debugger", () => {
    const build = new EspBuild(example("self-test"), { debug: true }).compileC();
    assert.ok(!build.symbols(/_console/).needed.has("redroot_serial_open"));
  });

  it("the binding defines all that TinyUSB's driver could take from its stack", () => {
    const source = (path) =>
      readFileSync(join(process.env.TINYUSB_COMPONENTS, "espressif__tinyusb/src", path), "utf8");
    const functions = (text) =>
      [...text.matchAll(/^\w[\w *]*?\b(\w+) ?\([^;{]*\) ?\{/gm)].map(([, name]) => name);
    const driver = source("portable/synopsys/dwc2/dcd_dwc2.c") + source("device/dcd.h");
    const calls = driver.replace(/^[^\s].*$/gm, "");
    const taken = functions(source("device/usbd.c")).filter((name) =>
      new RegExp(`\\b${name}\\(`).test(calls),
    );
    // The driver defines its cache functions only for other chips.
    const own = functions(driver).filter((name) => !name.includes("dcache"));
    const wanted = taken.filter((name) => !own.includes(name));
    const { defined, needed } = new EspBuild(app(["usb"])).compileC(/usb_bus/).symbols();
    assert.ok(
      wanted.includes("dcd_event_handler") && wanted.includes("dcd_dcache_clean") && needed.has("dcd_init"),
    );
    assert.deepEqual(
      wanted.filter((name) => !defined.has(name)),
      [],
    );
  });

  describe("the console's port", () => {
    const PINS = { uart: 1, tx: 4, rx: 5 };
    for (const [title, driver, hosts, console, options] of [
      ["is a UART by default", "uart", [], {}, {}],
      ["is USB-Serial-JTAG if asked for", "jtag", [], { usb_serial_jtag: true }, {}],
      ["is USB-Serial-JTAG on a board with one connector", "jtag", [], {}, { target: "xiao_esp32s3" }],
      [
        "is a UART on that board once USB takes the connector",
        "uart",
        ["usb"],
        {},
        { target: "xiao_esp32s3" },
      ],
      ["can be a second UART in a debug build", "uart", [], PINS, { debug: true }],
      ["is a UART on an original ESP32", "uart", [], {}, { target: "nodemcu" }],
      ["can be turned off", undefined, [], { off: true }, {}],
    ])
      it(title, () => {
        const { needed } = new EspBuild(app(hosts, { console }), options).compileC(/esp_console/).symbols();
        assert.equal([...needed].join().match(/redroot_(\w+)_driver/)?.[1], driver);
      });
  });

  describe("a setting that conflicts stops the build, and is named", () => {
    const ownSettings = { build: { SDKCONFIGPATH: "./settings" } };
    for (const [name, source, options, ...settings] of [
      ["USE_USB=1", /usb_bus/, { target: "esp32s3_usb" }, ["usb"]],
      ["USE_USB=2", /usb_bus/, { target: "esp32s3_cdc", debug: true }, ["usb"]],
      ["ESP32_SUBCLASS", /esp_usb\./, { target: "saola_wroom" }, ["usb"]],
      ["usb_serial_jtag", /esp_console/, {}, ["usb"], { console: { usb_serial_jtag: true } }],
      ["CONFIG_BT_CONTROLLER_ONLY", /vhci/, { target: "moddable_six" }, ["bluetooth"]],
      ["defines.ble", /vhci/, {}, ["bluetooth"], {}, { defines: { ble: { server: true } } }],
      ["SDKCONFIGPATH", /vhci/, {}, ["bluetooth"], {}, ownSettings],
      ["defines.redroot.hci.uart", /hci_uart/, {}, ["bluetooth_uart"], { hci: { uart: 0, tx: 1, rx: 2 } }],
    ])
      it(name, () =>
        assert.throws(
          () => new EspBuild(app(...settings), options).compileC(source),
          ({ message }) =>
            message.split("\n").some((line) => /error|not found/i.test(line) && line.includes(name)),
        ),
      );
  });

  it("a board with settings of its own keeps them, and gets Bluetooth as the docs say", () => {
    const board = join(
      process.env.MODDABLE,
      "build/devices/esp32/targets/moddable_six/sdkconfig/sdkconfig.defaults",
    );
    const ours = join(PACKAGE_ROOT, "hosts/esp32s3/bluetooth/sdkconfig/sdkconfig.defaults");
    const files = {
      "settings/sdkconfig.defaults": `${readFileSync(board)}\n${readFileSync(ours)}`,
      "settings/manifest.json": '{ "build": { "SDKCONFIGPATH": "./" } }',
    };
    const build = new EspBuild(app(["bluetooth", "./settings/manifest.json"], {}, {}, files), {
      target: "moddable_six",
    });
    assert.ok(build.compileC(/vhci/).symbols().needed.has("esp_bt_controller_init"));
    assert.match(readFileSync(build.header, "utf8"), /^#define CONFIG_SPIRAM 1/m);
  });
});
