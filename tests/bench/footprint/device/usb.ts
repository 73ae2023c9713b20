// Stands in for the chip's USB binding, and like it keeps only one buffer, for the longest OUT transfer.
import { Status } from "redroot/status";
import { readUint16, writeUint16 } from "../../../../modules/bytes/integers.js";
import { Event } from "../../../../modules/usb/controller.js";
import { CONTROL_IN, Direction, endpointDirection } from "../../../../modules/usb/endpoint-address.js";
import { openPort } from "./host.js";
import { Call, ENDPOINT, HEADER_SIZE, KIND, LENGTH, Report } from "./usb-wire.js";

const PACKET_SIZE = 64;

class PortController {
  readonly limits = {
    inEndpoints: 4,
    outEndpoints: 6,
    controlPacketSize: PACKET_SIZE,
    maxPacketSize: PACKET_SIZE,
    maxTransferPackets: 127,
    detectsDetach: true,
  };
  readonly #port = openPort("usb");
  readonly #header = new Uint8Array(HEADER_SIZE);
  #buffer = new Uint8Array(PACKET_SIZE);
  #onEvent;
  #onSetup;
  #onReceive;
  #onSent;

  setEventFunction(onEvent) {
    this.#onEvent = onEvent;
  }

  setSetupFunction(onSetup) {
    this.#onSetup = onSetup;
  }

  setReceiveFunction(onReceive) {
    this.#onReceive = onReceive;
  }

  setSentFunction(onSent) {
    this.#onSent = onSent;
  }

  initialize(onComplete) {
    this.#port.onReadable = () => this.#report();
    this.#port.hold(true);
    onComplete(Status.OK);
  }

  run(onComplete) {
    onComplete(Status.OK);
  }

  initEndpoint(endpoint, { maxTransferSize }, onComplete) {
    if (endpointDirection(endpoint) === Direction.Out && maxTransferSize > this.#buffer.length)
      this.#buffer = new Uint8Array(maxTransferSize);
    onComplete(Status.OK);
  }

  deinitAllEndpoints(onComplete) {
    onComplete(Status.OK);
  }

  stallEndpoint(endpoint, onComplete) {
    onComplete(this.#call(Call.STALL, endpoint, 0));
  }

  unstallEndpoint(_endpoint, onComplete) {
    onComplete(Status.OK);
  }

  cancel() {
    return Status.OK;
  }

  send(endpoint, data, start = 0, end = data.length) {
    this.#call(Call.SEND, endpoint, end - start);
    this.#port.writeAll(data, start, end);
    return Status.OK;
  }

  receive(endpoint, length) {
    return this.#call(Call.RECEIVE, endpoint, length);
  }

  setAddress() {
    return this.#call(Call.SEND, CONTROL_IN, 0);
  }

  #call(kind, endpoint, length) {
    this.#header[KIND] = kind;
    this.#header[ENDPOINT] = endpoint;
    writeUint16(this.#header, LENGTH, length);
    this.#port.writeAll(this.#header);
    return Status.OK;
  }

  #report() {
    const header = this.#header;
    for (let count; (count = this.#port.read(header));) {
      this.#port.readExactly(header.subarray(count));
      const bytes = this.#buffer.subarray(0, readUint16(header, LENGTH));
      this.#port.readExactly(bytes);
      if (header[KIND] === Report.SETUP) this.#onSetup(bytes);
      else if (header[KIND] === Report.SENT) this.#onSent(header[ENDPOINT]);
      else if (header[KIND] === Report.RECEIVED) this.#onReceive(header[ENDPOINT], bytes);
      else {
        this.#onEvent(Event.Attach);
        this.#onEvent(Event.BusReset);
      }
    }
  }
}

export function openUsbController() {
  return new PortController();
}

export { enterBootloader } from "../../../../hosts/desktop/usb/no-bootloader.js";
