// Runs the *.chip.ts files on XS, with the host's own C built in, over fakes, under the sanitizers.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { PACKAGE_ROOT } from "../../../tools/package.js";
import { temporaryFolder } from "../../../tools/temporary.js";
import { Tally } from "../../../tools/testing/report.js";
import { testInSimulator } from "../../../tools/testing/simulator.js";

const HERE = dirname(fileURLToPath(import.meta.url));
const FAKED_HEADERS = `device/dcd.h device/usbd_pvt.h driver/uart.h driver/uart_select.h
  driver/usb_serial_jtag_select.h esp_bt.h esp_err.h esp_heap_caps.h esp_intr_alloc.h esp_private/usb_phy.h
  esp_timer.h freertos/FreeRTOS.h freertos/task.h mc.defines.h nvs.h sdkconfig.h soc/interrupts.h
  soc/uart_pins.h xsHost.h`.split(/\s+/);

function filesUnder(folder) {
  return readdirSync(folder, { recursive: true, encoding: "utf8" })
    .filter((path) => /\.[ch]$/.test(path))
    .sort()
    .map((path) => join(folder, path));
}

function canLink(flags) {
  const [program, ...first] = (process.env.CC || "cc").split(" ");
  const args = [...first, "-x", "c", "-", ...flags, "-o", join(temporaryFolder(), "probe")];
  return spawnSync(program, args, { input: "int main(void) { return 0; }" }).status === 0;
}

describe("the ESP32-S3 host's C, on desktop XS", () => {
  // Mbed TLS is the real library, not a fake.
  const CRYPTO = ["-Wl,--no-as-needed", "-lmbedcrypto"];
  let engine, hasCrypto;

  before(function () {
    if (
      !process.env.REQUIRE_PEERS &&
      (process.platform !== "linux" || !canLink(["-fsanitize=address,undefined"]))
    )
      this.skip("it needs Linux, and a C compiler with sanitizers");
    hasCrypto = canLink(CRYPTO);
    const headers = temporaryFolder();
    for (const name of FAKED_HEADERS) {
      mkdirSync(dirname(join(headers, name)), { recursive: true });
      writeFileSync(join(headers, name), '#include "fake_idf.h"\n');
    }
    const files = [join(PACKAGE_ROOT, "hosts/esp32s3"), join(HERE, "fake"), headers].flatMap(filesUnder);
    engine = {
      variant: "sanitized",
      extraFiles: files.filter((file) => hasCrypto || !file.endsWith("_crypto.c")),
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
