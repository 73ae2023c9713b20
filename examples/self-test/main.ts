// Flash this to a new board, and run `redroot self-test`, which does the checking. See docs/bring-up.md.
import { type HciTransport, PacketType } from "redroot/bluetooth/hci";
import { encodeUtf8 } from "redroot/bytes";
import { startConsole } from "redroot/console";
import { clock, openConsoleStream } from "redroot/host";
import { openCrypto, openHciTransport, openStorage } from "redroot/host/bluetooth";
import { enterBootloader, openUsbController } from "redroot/host/usb";
import { logger } from "redroot/log";
import { MethodType, message, service } from "redroot/rpc";
import { type Result, Status, isOk, statusName } from "redroot/status";
import { UsbDevice } from "redroot/usb";
import { CdcAcm } from "redroot/usb/classes/cdc-acm";
import { FIELDS, PRODUCT_ID, SERVICE_NAME, Step, VENDOR_ID } from "./protocol.js";

const log = logger("TEST");

const COMMAND_COMPLETE = 0x0e;
const COMMAND_STATUS = 0x0f;

function need<T extends object>(result: Result<T> | undefined): T {
  if (result === undefined) throw new Error("this host has none");
  if (!isOk(result)) throw new Error(statusName(result));
  return result;
}

function succeed(status: Status): void {
  if (status !== Status.OK) throw new Error(statusName(status));
}

// The USB serial port gives back all that it gets.
const serial = new CdcAcm({ name: "Echo", onBootloaderTouch: enterBootloader });
const echoed = new Uint8Array(512);
let [echoStart, echoEnd] = [0, 0];
serial.onReadable = serial.onWritable = (): void => {
  do {
    if (echoStart === echoEnd) [echoStart, echoEnd] = [0, serial.read(echoed)];
    echoStart += serial.write(echoed, echoStart, echoEnd);
  } while (echoEnd > 0 && echoStart === echoEnd);
};

let usbError: string | undefined;
const usb = new UsbDevice({
  controller: openUsbController(),
  vendorId: VENDOR_ID,
  productId: PRODUCT_ID,
  manufacturer: "Redroot",
  product: "Self-test",
  functions: [serial],
  onError: (status) => (usbError = `stopped by ${statusName(status)}`),
});

// It is opened when first asked for, so that a controller that does not start fails only its own check.
let hci: HciTransport | undefined;

function sendCommand(command: Uint8Array): Promise<Uint8Array> {
  const transport = (hci ??= openHciTransport());
  return new Promise((resolve, reject) => {
    transport.onError = (status) => reject(new Error(statusName(status)));
    transport.onReadable = () => {
      for (let packet; (packet = transport.receive());) {
        const isAnswer = packet[1] === COMMAND_COMPLETE || packet[1] === COMMAND_STATUS;
        if (packet[0] === PacketType.EVENT && isAnswer) resolve(packet.slice());
      }
    };
    transport.onWritable = () => {
      const status = transport.send(command);
      if (status !== Status.OK && status !== Status.UNAVAILABLE) reject(new Error(statusName(status)));
    };
    transport.onWritable();
  });
}

function store(value: Uint8Array): Uint8Array {
  const storage = need(openStorage());
  succeed(storage.write("self-test", value));
  const stored = need(storage.read("self-test"));
  succeed(storage.remove("self-test"));
  if (storage.read("self-test") !== Status.NOT_FOUND) throw new Error("a removed record is still there");
  return stored;
}

function compute(peerKey: Uint8Array): Uint8Array {
  const crypto = need(openCrypto());
  const zeros = new Uint8Array(16);
  const { privateKey, publicKey } = need(crypto.generateP256KeyPair());
  return Uint8Array.of(
    ...need(crypto.aes128(zeros, peerKey.subarray(0, 16))),
    ...need(crypto.aesCmac(zeros, peerKey)),
    ...publicKey,
    ...need(crypto.ecdhP256(privateKey, peerKey)),
  );
}

async function run(step: number | undefined, data: Uint8Array): Promise<Uint8Array> {
  if (step === Step.Hci) return sendCommand(data);
  if (step === Step.Storage) return store(data);
  if (step === Step.Crypto) return compute(data);
  if (step === Step.UsbState) return encodeUtf8(usbError ?? usb.state);
  log.info("Echoing %d bytes", data.length);
  return data;
}

const Body = message(FIELDS);
const console = startConsole({ stream: openConsoleStream(), clock });
console.register(service(SERVICE_NAME, { Run: [MethodType.UNARY, Body, Body] }), {
  Run(call, { step, data = new Uint8Array(0) }) {
    function answer(status: Status, data: Uint8Array): void {
      call.onWritable = () => call.finish(status, { data }) === Status.OK;
      console.flush();
    }
    run(step, data.slice()).then(
      (result) => answer(Status.OK, result),
      (error: Error) => answer(Status.INTERNAL, encodeUtf8(error.message)),
    );
  },
});
log.info("The self-test is ready");
