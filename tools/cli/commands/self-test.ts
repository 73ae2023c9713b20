import type { Command } from "commander";
import { positiveNumber } from "../compile-options.js";
import { type Link, findSource } from "../../console/source.js";
import { escapeControls } from "../../decode/escape.js";
import { checkConsole, checkCrypto, checkHci, checkStorage } from "../../self-test/checks.js";
import { Device } from "../../self-test/device.js";
import { checkUsb } from "../../self-test/usb.js";
import { UserError } from "../../user-error.js";

interface Flags {
  readonly usb?: string;
  readonly baud: number;
  readonly timeout: number;
}

async function runSelfTest(name: string, { usb, baud, timeout }: Flags): Promise<void> {
  const source = findSource(name, baud);
  if (!source.isLive) throw new UserError(`${name} is not a serial port or tcp:HOST:PORT`);
  const link = await source.open().catch((error: Error) => {
    throw new UserError(`cannot open ${name}: ${error.message}`);
  });
  const device = new Device(link as Required<Link>, timeout * 1000);
  const checks: Record<string, (device: Device) => Promise<string>> = {
    console: checkConsole,
    USB: () => checkUsb(device, usb, timeout * 1000),
    HCI: checkHci,
    storage: checkStorage,
    crypto: checkCrypto,
  };

  // Each check runs even if an earlier one failed: USB does not need the console.
  for (const [title, check] of Object.entries(checks)) {
    const { reboots } = device;
    const [verdict, detail] = await check(device).then(
      (seen) => ["PASS", seen],
      (error: Error) => ["FAIL", error.message + (device.reboots > reboots ? ", and it restarted" : "")],
    );
    if (verdict === "FAIL") process.exitCode = 1;
    console.log(`${verdict}  ${title.padEnd(8)} ${escapeControls(detail)}`);
  }
  link.close();
}

export function register(program: Command): void {
  program
    .command("self-test")
    .description("check the console, USB, HCI, storage and crypto of a board that runs examples/self-test")
    .argument("<console>", "the board's console: a serial port, or tcp:HOST:PORT")
    .option("--usb <port>", "the app's USB serial port, or usbip:HOST:PORT (default: found by its USB id)")
    .option("--baud <rate>", "the console's speed", positiveNumber, 115200)
    .option("--timeout <seconds>", "how long to wait for each answer", positiveNumber, 5)
    .action(runSelfTest);
}
