import { join } from "node:path";
import { PACKAGE_ROOT } from "../../../tools/package.js";
import { startRedroot } from "../../support/command.js";

export const SENSOR = join(PACKAGE_ROOT, "examples/sensor/main.ts");

/** Runs an app with its radio on a free loopback port, which is the result's `port`. */
export async function startDevice(app, ...args) {
  const device = startRedroot(["sim", app, "--radio", "tcp:127.0.0.1:0", ...args]);
  const [, port] = await device.waitFor(/127\.0\.0\.1:(\d+)/);
  await device.waitFor(/Ready as/);
  return Object.assign(device, { port: Number(port) });
}
