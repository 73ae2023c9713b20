// As much of a USB host as it takes to use a CDC-ACM port through a USB/IP server, with no kernel.
import { once } from "node:events";
import { type Socket, connect } from "node:net";
import { PassThrough } from "node:stream";
import { CONFIGURATION_VALUE, DescriptorType } from "../../modules/usb/descriptors.js";
import { Direction, endpointDirection, endpointNumber } from "../../modules/usb/endpoint-address.js";
import { StandardRequest } from "../../modules/usb/request.js";
import { parseConfiguration } from "../../modules/usb/testing/parse.js";
import { setupPacket } from "../../modules/usb/testing/pipes.js";
import type { Link } from "../console/source.js";
import { readExactly } from "../usb/usbip-client.js";
import { BUS_ID, BUS_ID_SIZE, COMMAND_SIZE, Command, Field, OPERATION_SIZE } from "../usb/usbip-wire.js";
import { Operation, VERSION, bigEndian, padded } from "../usb/usbip-wire.js";

const DEVICE_SIZE = 312;
const CDC_DATA_CLASS = 0x0a;
const READ_SIZE = 4096;

interface Transfer {
  readonly isRead: boolean;
  resolve(data: Buffer): void;
  reject(error: Error): void;
}

class ImportedDevice {
  readonly #socket: Socket;
  readonly #pending = new Map<number, Transfer>();
  #sequence = 0;

  constructor(socket: Socket) {
    this.#socket = socket;
    void this.#readReplies();
  }

  /** `bytes` are written to an OUT endpoint. An IN endpoint is read instead. */
  submit(
    endpoint: number,
    bytes: Uint8Array = Buffer.alloc(0),
    setup: Uint8Array = Buffer.alloc(8),
  ): Promise<Buffer> {
    const isRead = endpointDirection(endpoint) === Direction.In;
    const sequence = ++this.#sequence;
    const length = isRead ? READ_SIZE : bytes.length;
    const fields = bigEndian(
      4,
      Command.Submit,
      sequence,
      0,
      Number(isRead),
      endpointNumber(endpoint),
      0,
      length,
    );
    this.#socket.write(Buffer.concat([Buffer.concat([fields], Field.Setup), setup, bytes]));
    return new Promise((resolve, reject) => this.#pending.set(sequence, { isRead, resolve, reject }));
  }

  async #readReplies(): Promise<void> {
    for (let reply; (reply = await readExactly(this.#socket, COMMAND_SIZE));) {
      const sequence = reply.readUInt32BE(Field.Sequence);
      const transfer = this.#pending.get(sequence);
      const length = transfer?.isRead ? reply.readUInt32BE(Field.Length) : 0;
      const data = length <= READ_SIZE && (await readExactly(this.#socket, length));
      if (!transfer || !data) break;
      this.#pending.delete(sequence);
      // A reply has its status where a submission has its flags.
      const status = reply.readInt32BE(Field.Flags);
      if (status === 0) transfer.resolve(data);
      else transfer.reject(new Error(`a transfer ended with status ${status}`));
    }
    this.#socket.destroy();
    for (const { reject } of this.#pending.values()) reject(new Error("the USB/IP connection ended"));
  }
}

async function openPort(socket: Socket): Promise<Link> {
  await once(socket, "connect");
  socket.write(Buffer.concat([bigEndian(2, VERSION, Operation.Import, 0, 0), padded(BUS_ID, BUS_ID_SIZE)]));
  const reply = await readExactly(socket, OPERATION_SIZE);
  if (reply?.readUInt32BE(4) !== 0 || !(await readExactly(socket, DEVICE_SIZE)))
    throw new Error(`the USB/IP server has no free device ${BUS_ID}`);

  const device = new ImportedDevice(socket);
  const request = setupPacket(
    Direction.In,
    StandardRequest.GetDescriptor,
    DescriptorType.Configuration << 8,
    0,
    READ_SIZE,
  );
  const interfaces = parseConfiguration(await device.submit(Direction.In, undefined, request));
  const endpoints = interfaces.find(({ classCode }) => classCode === CDC_DATA_CLASS)?.endpoints ?? [];
  const [fromDevice, toDevice] = [Direction.In, Direction.Out].map(
    (direction) => endpoints.find(({ address }) => endpointDirection(address) === direction)?.address,
  );
  if (!fromDevice || !toDevice) throw new Error("the USB device has no serial port");
  await device.submit(
    Direction.Out,
    undefined,
    setupPacket(Direction.Out, StandardRequest.SetConfiguration, CONFIGURATION_VALUE),
  );

  const input = new PassThrough();
  const close = (): void => void socket.destroy();
  const read = (): void => void device.submit(fromDevice).then((data) => (input.write(data), read()), close);
  read();
  return { input, write: (bytes) => void device.submit(toDevice, bytes).catch(close), close };
}

export async function openUsbipSerial(
  address: { host: string; port: number },
  timeoutMs: number,
): Promise<Link> {
  const socket = connect({ ...address, noDelay: true, timeout: timeoutMs });
  socket.on("timeout", () => socket.destroy(new Error("the USB/IP server timed out"))).on("error", () => {});
  return openPort(socket).catch((error: Error) => {
    socket.destroy();
    throw error;
  });
}
