// The checks that need only the console. Each says what it saw, or throws.
import { createECDH, randomBytes } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { cmac, ecb } from "@noble/ciphers/aes.js";
import { EventCode, HciError, Opcode } from "../../modules/bluetooth/hci/codes.js";
import {
  COMPLETE_OPCODE,
  COMPLETE_STATUS,
  EVENT_CODE,
  commandPacket,
  uint16,
} from "../../modules/bluetooth/hci/packet.js";
import { type Device, Step } from "./device.js";

/** Opening a port resets many boards, which then miss the first request. */
const GREETINGS = 2;
const ECHOES = 20;
const LOG_WAITS = 100;

export function expectSame(actual: Uint8Array, expected: Uint8Array, subject: string): void {
  if (Buffer.compare(actual, expected) !== 0) throw new Error(`${subject} is wrong`);
}

export async function checkConsole(device: Device): Promise<string> {
  for (let tries = 1; ; tries++) {
    const error = await device.run(Step.Echo).then(
      () => undefined,
      (error: Error) => error,
    );
    if (!error) break;
    if (tries === GREETINGS) throw error;
  }
  device.listen();
  // Every value, so that the bytes that HDLC escapes and those that a terminal takes for flow control cross too.
  const bytes = Uint8Array.from({ length: 256 }, (_, index) => index);
  for (let round = 0; round < ECHOES; round++)
    expectSame(await device.run(Step.Echo, bytes), bytes, "an echo");
  for (let waits = 0; device.logs < ECHOES && waits < LOG_WAITS; waits++) await sleep(50);
  if (device.logs < ECHOES) throw new Error(`only ${device.logs} of ${ECHOES} logs came`);
  return `${ECHOES} calls came back whole, each with its log`;
}

export async function checkHci(device: Device): Promise<string> {
  /** Gives the return parameters that follow the status. */
  async function command(name: keyof typeof Opcode, parameters: number[] = [], size = 0): Promise<Buffer> {
    const event = await device.run(Step.Hci, commandPacket(Opcode[name], parameters));
    const isComplete =
      event[EVENT_CODE] === EventCode.COMMAND_COMPLETE && event.length > COMPLETE_STATUS + size;
    if (
      !isComplete ||
      event.readUInt16LE(COMPLETE_OPCODE) !== Opcode[name] ||
      event[COMPLETE_STATUS] !== HciError.SUCCESS
    )
      throw new Error(`${name} was answered with ${event.toString("hex")}`);
    return event.subarray(COMPLETE_STATUS + 1);
  }

  await command("RESET");
  const address = (await command("READ_BD_ADDR", [], 6)).reverse().toString("hex").toUpperCase();
  const buffers = await command("LE_READ_BUFFER_SIZE", [], 3);
  if ((await command("LE_RAND", [], 8)).equals(await command("LE_RAND", [], 8)))
    throw new Error("LE_RAND gave the same bytes twice");
  // Every 100 ms, not connectable, from the public address, on all three channels.
  const interval = uint16(160);
  await command("LE_SET_ADVERTISING_PARAMETERS", [...interval, ...interval, 3, 0, 0, 0, 0, 0, 0, 0, 0, 7, 0]);
  await command("LE_SET_ADVERTISING_ENABLE", [1]);
  await command("LE_SET_ADVERTISING_ENABLE", [0]);
  return `${address.replace(/..\B/g, "$&:")} advertises; ${buffers[2]} LE buffers of ${buffers.readUInt16LE()} bytes`;
}

export async function checkStorage(device: Device): Promise<string> {
  const value = randomBytes(200);
  expectSame(await device.run(Step.Storage, value), value, "the record that was read back");
  return "a record was written, read and removed";
}

export async function checkCrypto(device: Device): Promise<string> {
  const ecdh = createECDH("prime256v1");
  // The first byte of a point says its form.
  const point = ecdh.generateKeys();
  const [form, key] = [point.subarray(0, 1), point.subarray(1)];
  const zeros = new Uint8Array(16);
  const answer = await device.run(Step.Crypto, key);
  const block = Uint8Array.from(key.subarray(0, 16));
  expectSame(answer.subarray(0, 16), ecb(zeros, { disablePadding: true }).encrypt(block), "AES");
  expectSame(answer.subarray(16, 32), cmac(key, zeros), "AES-CMAC");
  expectSame(answer.subarray(96), ecdh.computeSecret(Buffer.concat([form, answer.subarray(32, 96)])), "ECDH");
  return "AES, AES-CMAC and P-256 agree with this computer's";
}
