// What boards and manifests make of a build. These stop short of the IDF's own build, which takes minutes.
import assert from "node:assert/strict";
import { existsSync, readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { SDK } from "../../moddable/sdk.js";
import { configure } from "./sdkconfig.js";
import { Build, app, needIdf, symbols } from "./tools.js";

/** Compiles one of Redroot's C files, and gives the symbols that it needs. */
function compile(name, folder, options = {}) {
  const build = new Build(folder, options);
  configure(build);
  const object = join(build.tmp, `redroot_esp_${name}.c.o`);
  // `-o` keeps make from remaking a file. Any Xtensa compiler will do to find the #errors of another chip.
  const kept = [build.header, join(build.tmp, "mc.xs.c")].flatMap((file) => ["-o", file]);
  build.make([...kept, "GXX_PREFIX=xtensa-esp32s3", object]);
  return symbols(object, "--undefined-only");
}

const withSdkconfig = (hosts, lines) =>
  app(
    [...hosts, "./settings/manifest.json"],
    {},
    {},
    {
      "settings/manifest.json": '{ "build": { "SDKCONFIGPATH": "./" } }',
      "settings/sdkconfig.defaults": lines.map((line) => `CONFIG_${line}`).join("\n"),
    },
  );

function boards() {
  const targets = join(SDK, "build/devices/esp32/targets");
  return readdirSync(targets).filter((name) => {
    const manifest = join(targets, name, "manifest.json");
    return existsSync(manifest) && /"ESP32_SUBCLASS":\s*"esp32s3"/.test(readFileSync(manifest, "utf8"));
  });
}

describe("for the ESP32-S3", function () {
  this.timeout(900_000);
  before(function () {
    needIdf(this);
  });

  describe("the sdkconfig", () => {
    it("has Bluetooth on every board, with the flash and PSRAM that the board has without Redroot", () => {
      const memory = (settings) =>
        Object.entries(settings).filter(([name]) => /^(SPIRAM|ESPTOOLPY_|PARTITION_TABLE)/.test(name));
      const folder = app(["bluetooth"]);
      assert.ok(boards().length > 20);
      for (const target of boards()) {
        const build = new Build(folder, { target });
        const ours = configure(build);
        assert.deepEqual(memory(ours), memory(configure(build, "sdkconfig.mc")), target);
        const wanted = [
          "BT_CONTROLLER_ONLY",
          "BT_CTRL_HCI_MODE_VHCI",
          "ESP_SYSTEM_PANIC_PRINT_REBOOT",
          "ESP_INT_WDT",
        ];
        assert.deepEqual(
          wanted.filter((name) => !ours[name]),
          [],
          target,
        );
        assert.equal(ours.ESP_IPC_TASK_STACK_SIZE, "1280", target);
      }
    });

    it("gives an app's own folder the last word on all but Bluetooth", () => {
      const lines = [
        "BT_ENABLED=n",
        "ESP_SYSTEM_PANIC_PRINT_HALT=y",
        "ESP_INT_WDT=n",
        "ESP_IPC_TASK_STACK_SIZE=2048",
      ];
      const got = configure(new Build(withSdkconfig(["bluetooth"], [...lines, "FREERTOS_HZ=500"])));
      assert.deepEqual(
        [
          got.BT_ENABLED,
          got.ESP_SYSTEM_PANIC_PRINT_HALT,
          got.ESP_INT_WDT,
          got.ESP_IPC_TASK_STACK_SIZE,
          got.FREERTOS_HZ,
        ],
        ["1", "1", undefined, "2048", "500"],
      );
    });

    it("leaves Bluetooth off in an app that does not include it", () =>
      assert.equal(configure(new Build(app([]))).BT_ENABLED, undefined));
  });

  describe("the console's port", () => {
    const PINS = { uart: 1, tx: 4, rx: 5 };
    const ONE_CONNECTOR = { target: "xiao_esp32s3" };
    for (const [title, driver, hosts, console, options] of [
      ["is a UART by default", "uart", [], {}, {}],
      ["is USB-Serial-JTAG if asked for", "jtag", [], { usb_serial_jtag: true }, {}],
      ["is USB-Serial-JTAG on a board with one connector", "jtag", [], {}, ONE_CONNECTOR],
      ["is a UART on that board once USB takes the connector", "uart", ["usb"], {}, ONE_CONNECTOR],
      ["can be a second UART in a debug build", "uart", [], PINS, { debug: true }],
      ["is a UART on an original ESP32", "uart", [], {}, { target: "nodemcu" }],
      ["can be turned off", undefined, [], { off: true }, {}],
    ])
      it(title, () => {
        const needed = compile("console", app(hosts, { console }), options);
        assert.equal([...needed].join().match(/redroot_(\w+)_driver/)?.[1], driver);
      });
  });

  describe("a setting that conflicts stops the build, and is named", () => {
    const laterFragment = {
      "later.json": '{ "build": { "MAKE_FRAGMENT": "$(MODDABLE)/tools/mcconfig/make.esp32.mk" } }',
    };
    for (const [name, source, options, make] of [
      ["USE_USB=1", "usb", { target: "esp32s3_usb" }, () => app(["usb"])],
      ["USE_USB=2", "usb", { target: "esp32s3_cdc", debug: true }, () => app(["usb"])],
      ["ESP32_SUBCLASS", "usb", { target: "saola_wroom" }, () => app(["usb"])],
      ["usb_serial_jtag", "console", {}, () => app(["usb"], { console: { usb_serial_jtag: true } })],
      ["defines.ble", "vhci", {}, () => app(["bluetooth"], {}, { defines: { ble: { server: true } } })],
      ["MAKE_FRAGMENT", "vhci", {}, () => app(["bluetooth", "./later.json"], {}, {}, laterFragment)],
      [
        "IPC_TASK_STACK_SIZE",
        "vhci",
        {},
        () => withSdkconfig(["bluetooth"], ["ESP_IPC_TASK_STACK_SIZE=1024"]),
      ],
      [
        "defines.redroot.hci.uart",
        "hci_uart",
        {},
        () => app(["bluetooth_uart"], { hci: { uart: 0, tx: 1, rx: 2 } }),
      ],
    ])
      it(name, () =>
        assert.throws(
          () => compile(source, make(), options),
          ({ message }) =>
            message.split("\n").some((line) => /error: #error/.test(line) && line.includes(name)),
        ),
      );
  });
});
