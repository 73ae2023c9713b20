// The USB check: the app's CDC-ACM port must give back what it is sent.
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { type Link, findSource, parseAddress } from "../console/source.js";
import { expectSame } from "./checks.js";
import { type Device, PRODUCT_ID, Step, VENDOR_ID } from "./device.js";
import { openUsbipSerial } from "./usbip.js";

/** Around the edges of a packet and of the device's buffers, and then enough to time. */
const SIZES = [1, 63, 64, 65, 128, 512, 513, 1024, 4096, ...Array<number>(8).fill(8192)];
const ANY_BAUD_RATE = 115200;

async function findPort(signal: AbortSignal): Promise<string> {
  const { SerialPort } = await import("serialport");
  while (!signal.aborted) {
    const port = (await SerialPort.list()).find(
      ({ vendorId = "", productId = "" }) =>
        parseInt(vendorId, 16) === VENDOR_ID && parseInt(productId, 16) === PRODUCT_ID,
    );
    if (port) return port.path;
    await sleep(200);
  }
  throw new Error(
    "no serial port has the self-test's USB id; check the second cable, or name the port with --usb",
  );
}

async function open(name: string | undefined, timeoutMs: number): Promise<Link> {
  if (name?.startsWith("usbip:"))
    return openUsbipSerial(parseAddress(name.slice("usbip:".length)), timeoutMs);
  const source = findSource(name ?? (await findPort(AbortSignal.timeout(timeoutMs))), ANY_BAUD_RATE);
  if (!source.isLive) throw new Error(`${name} is not a serial port`);
  return source.open();
}

async function echo(link: Link, timeoutMs: number): Promise<string> {
  let received = Buffer.alloc(0);
  link.input.on("data", (bytes) => (received = Buffer.concat([received, bytes])));
  const start = performance.now();
  let total = 0;
  for (const size of SIZES) {
    const sent = randomBytes(size);
    const signal = AbortSignal.timeout(timeoutMs);
    received = Buffer.alloc(0);
    link.write!(sent);
    while (received.length < size)
      await once(link.input, "data", { signal }).catch(() => {
        throw new Error(`${received.length} of ${size} bytes came back`);
      });
    expectSame(received, sent, `the echo of ${size} bytes`);
    total += size;
  }
  return `${total} bytes came back whole, at ${Math.round(total / (performance.now() - start))} kB/s`;
}

/** `name` is a serial port or `usbip:HOST:PORT`. Without it, the port is found by its USB id. */
export async function checkUsb(device: Device, name: string | undefined, timeoutMs: number): Promise<string> {
  let link;
  try {
    return await echo((link = await open(name, timeoutMs)), timeoutMs);
  } catch (error) {
    const state = await device.run(Step.UsbState).catch(() => "not known");
    throw new Error(`${(error as Error).message} (the device's USB state is ${state})`, { cause: error });
  } finally {
    link?.close();
  }
}
