// The far end of device/usb.ts: the controller's hardware and the computer, both outside the measured heap.
import { readUint16 } from "../../../modules/bytes/integers.js";
import { TransferType } from "../../../modules/usb/controller.js";
import { CONFIGURATION_VALUE, DescriptorType, US_ENGLISH } from "../../../modules/usb/descriptors.js";
import { CONTROL_IN, CONTROL_OUT, Direction } from "../../../modules/usb/endpoint-address.js";
import { StandardRequest } from "../../../modules/usb/request.js";
import { DeviceField, parseConfiguration } from "../../../modules/usb/testing/parse.js";
import { setupPacket } from "../../../modules/usb/testing/pipes.js";
import { Call, ENDPOINT, HEADER_SIZE, KIND, LENGTH, Report } from "./device/usb-wire.js";
import { Inbox } from "./inbox.js";

const CONTROL_PACKET_SIZE = 64;
const LONG_READ = 1024;
const NO_BYTES = new Uint8Array(0);

export class UsbHost {
  interfaces = [];
  #stream;
  #calls = new Inbox();
  #input = Buffer.alloc(0);
  #lastRequest = Promise.resolve();

  connect(stream) {
    this.#stream = stream.on("data", (bytes) => this.#onData(bytes));
  }

  async enumerate() {
    const describe = (type, index = 0, language = 0) =>
      this.request(Direction.In, StandardRequest.GetDescriptor, (type << 8) | index, language, LONG_READ);
    this.#report(Report.RESET, 0);
    await this.request(Direction.Out, StandardRequest.SetAddress, 1);
    const device = await describe(DescriptorType.Device);
    this.interfaces = parseConfiguration(await describe(DescriptorType.Configuration));
    for (const index of device.subarray(DeviceField.Strings, DeviceField.Configurations))
      await describe(DescriptorType.String, index, index && US_ENGLISH);
    await this.request(Direction.Out, StandardRequest.SetConfiguration, CONFIGURATION_VALUE);
  }

  /** The first interface of a class, with the addresses of its endpoints by kind. */
  find(classCode) {
    const { number, endpoints } = this.interfaces.find((each) => each.classCode === classCode);
    const address = (type, direction) =>
      endpoints.find((each) => each.type === type && (each.address & Direction.In) === direction)?.address;
    return {
      number,
      in: address(TransferType.Bulk, Direction.In),
      out: address(TransferType.Bulk, Direction.Out),
      interrupt: address(TransferType.Interrupt, Direction.In),
    };
  }

  /** A control transfer, after those already asked for. `data` is the bytes to write or the length to read. */
  request(requestType, code, value = 0, index = 0, data = NO_BYTES) {
    return (this.#lastRequest = this.#lastRequest.then(async () => {
      this.#report(Report.SETUP, 0, setupPacket(requestType, code, value, index, data.length ?? data));
      if (typeof data !== "number") {
        if (data.length) await this.write(CONTROL_OUT, data);
        return this.read(CONTROL_IN);
      }
      const packets = [];
      do packets.push(await this.read(CONTROL_IN));
      while (packets.at(-1).length === CONTROL_PACKET_SIZE);
      await this.write(CONTROL_OUT, NO_BYTES);
      return Buffer.concat(packets);
    }));
  }

  /** The bytes of the device's next `send`. */
  async read(endpoint) {
    const { bytes } = await this.#next(endpoint);
    this.#report(Report.SENT, endpoint);
    return bytes;
  }

  /** Reads for as long as the device runs. */
  async listen(endpoint, onBytes) {
    for (;;) onBytes(await this.read(endpoint));
  }

  async write(endpoint, bytes) {
    do {
      const { length } = await this.#next(endpoint);
      this.#report(Report.RECEIVED, endpoint, bytes.subarray(0, length));
      bytes = bytes.subarray(length);
    } while (bytes.length);
  }

  /** A function that writes to an endpoint, in order, without being waited for. */
  writer(endpoint) {
    let last = Promise.resolve();
    return (bytes) => {
      const copy = Uint8Array.from(bytes);
      last = last.then(() => this.write(endpoint, copy));
    };
  }

  async #next(endpoint) {
    const call = await this.#calls.take((each) => each.endpoint === endpoint);
    if (call.kind === Call.STALL) throw new Error(`endpoint ${endpoint} stalled`);
    return call;
  }

  #report(kind, endpoint, bytes = NO_BYTES) {
    this.#stream.write(Uint8Array.of(kind, endpoint, bytes.length, bytes.length >> 8, ...bytes));
  }

  #onData(bytes) {
    let input = Buffer.concat([this.#input, bytes]);
    while (input.length >= HEADER_SIZE) {
      const [kind, endpoint, length] = [input[KIND], input[ENDPOINT], readUint16(input, LENGTH)];
      const size = HEADER_SIZE + (kind === Call.SEND ? length : 0);
      if (input.length < size) break;
      this.#calls.push({ kind, endpoint, length, bytes: input.subarray(HEADER_SIZE, size) });
      input = input.subarray(size);
    }
    this.#input = input;
  }
}
