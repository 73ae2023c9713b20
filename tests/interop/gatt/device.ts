import { join } from "node:path";
import { PACKAGE_ROOT } from "../../../tools/package.js";
import { startRedroot } from "../../support/command.js";

export const SENSOR = join(PACKAGE_ROOT, "examples/sensor/main.ts");

const HALF_THE_HEAP = ["--slots", "2464", "--chunk-bytes", "39424"];

/** Runs an app in half of the ESP32-S3's heap, with its radio on a free loopback port: the result's `port`. */
export async function startDevice(app, ...args) {
  const device = startRedroot(["sim", app, "--radio", "tcp:127.0.0.1:0", ...HALF_THE_HEAP, ...args]);
  const [, port] = await device.waitFor(/127\.0\.0\.1:(\d+)/);
  await device.waitFor(/Ready as/);
  return Object.assign(device, { port: Number(port) });
}
