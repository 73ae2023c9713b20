// Runs the *.chip.ts files on XS, with the host's own C built in, over fakes, under the sanitizers.
import assert from "node:assert/strict";
import { mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { PACKAGE_ROOT } from "../../../tools/package.js";
import { STRICT, hostFiles, includesFor, xsFlags } from "../../../tools/simulator/engine.js";
import { xsSources } from "../../../tools/simulator/xs-sources.js";
import { temporaryFolder } from "../../../tools/temporary.js";
import { Tally } from "../../../tools/testing/report.js";
import { testInSimulator } from "../../../tools/testing/simulator.js";
import { complaints, need, needClang } from "../../c/clang.js";
import { canLink } from "../../c/link.js";

const HERE = dirname(fileURLToPath(import.meta.url));
const FAKED_HEADERS = `device/dcd.h device/usbd_pvt.h driver/uart.h driver/uart_select.h
  driver/usb_serial_jtag_select.h esp_bt.h esp_err.h esp_heap_caps.h esp_intr_alloc.h esp_private/usb_phy.h
  esp_timer.h freertos/FreeRTOS.h freertos/task.h mc.defines.h nvs.h sdkconfig.h soc/interrupts.h
  soc/uart_pins.h xsHost.h bootloader_random.h esp_attr.h esp_debug_helpers.h esp_memory_utils.h
  esp_private/panic_internal.h esp_random.h esp_rom_sys.h esp_system.h soc/rtc_cntl_reg.h soc/soc.h soc/system_reg.h
  soc/uart_reg.h soc/usb_serial_jtag_reg.h soc/usb_wrap_reg.h xtensa_context.h`.split(/\s+/);

function filesUnder(folder) {
  return readdirSync(folder, { recursive: true, encoding: "utf8" })
    .filter((path) => /\.[ch]$/.test(path))
    .sort()
    .map((path) => join(folder, path));
}

/** The binding, the fakes, and the headers that forward to them. */
function bindingFiles() {
  const headers = temporaryFolder();
  for (const name of FAKED_HEADERS) {
    mkdirSync(dirname(join(headers, name)), { recursive: true });
    writeFileSync(join(headers, name), '#include "fake_idf.h"\n');
  }
  return [join(PACKAGE_ROOT, "hosts/esp32s3"), join(HERE, "fake"), headers].flatMap(filesUnder);
}

// Mbed TLS is the real library, not a fake.
const CRYPTO = ["-Wl,--no-as-needed", "-lmbedcrypto"];

describe("the ESP32-S3 host's C, under clang", () => {
  for (const [build, defines, pattern] of [
    ["a debug build", ["-DmxDebug=1"], /\.c$/],
    ["a release build", [], /redroot_esp_\w+\.c$/],
    ["a build with no console", ["-DMODDEF_REDROOT_CONSOLE_OFF=1"], /_(console|restart)\.c$/],
    ["a build with no crypto", ["-DREDROOT_CRYPTO_UNNAMED=1"], /_crypto\.c$/],
  ])
    it(`has no warning in ${build}`, async function () {
      needClang(this);
      need(this, canLink(CRYPTO), "libmbedtls-dev");
      const files = bindingFiles();
      const flags = [...xsFlags(await xsSources()), ...includesFor([...hostFiles(), ...files]), ...defines];
      const sources = files.filter((file) => pattern.test(file));
      assert.ok(sources.length);
      assert.equal(await complaints(sources, ["-Wall", "-Wextra", "-Werror", ...STRICT, ...flags]), "");
    });
});

describe("the ESP32-S3 host's C, on desktop XS", () => {
  let engine, hasCrypto;

  before(function () {
    if (
      !process.env.REQUIRE_PEERS &&
      (process.platform !== "linux" || !canLink(["-fsanitize=address,undefined"]))
    )
      this.skip("it needs Linux, and a C compiler with sanitizers");
    hasCrypto = canLink(CRYPTO);
    engine = {
      variant: "sanitized",
      extraFiles: bindingFiles().filter((file) => hasCrypto || !file.endsWith("_crypto.c")),
      extraFlags: hasCrypto ? CRYPTO : [],
    };
  });

  for (const name of readdirSync(HERE).filter((name) => name.endsWith(".chip.ts")))
    it(`passes ${name}`, async function () {
      if (name === "crypto.chip.ts" && !hasCrypto && !process.env.REQUIRE_PEERS)
        this.skip("libmbedtls-dev is not installed");
      const tally = new Tally();
      const options = { root: PACKAGE_ROOT, config: {}, typeCheck: false, seconds: 120 };
      await testInSimulator({ ...options, engine, entries: [join(HERE, name)] }, tally);
      assert.ok(tally.passed > 0 && tally.failed + tally.skipped === 0, `${tally}`);
    });
});
