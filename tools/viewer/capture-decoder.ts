import { type BtsnoopRecord, BtsnoopReader } from "../../modules/bluetooth/hci/btsnoop.js";
import type { ChromeEvent } from "../decode/chrome-trace.js";
import { ConsoleDecoder } from "../decode/console-decoder.js";
import type { Database } from "../tokens/database.js";
import { ConsoleEvents, type OnEvent, notice } from "./events.js";
import { summarizeHci } from "./hci-summary.js";
import { CaptureFile } from "./protocol.js";
import { type UsbTransfer, UsbTransferReader, pipeName, summarizeUsb } from "./usb-transfers.js";
import { hexBytes } from "./wording.js";

/** Twenty years, in microseconds. No device has been up for so long, so a later time is a date. */
const MAX_UPTIME = 20 * 365 * 86_400e6;

export const HCI_SENT = "to controller";

function hciEvent({ time, isFromController, packet }: BtsnoopRecord): ChromeEvent {
  const tid = isFromController ? "from controller" : HCI_SENT;
  const args = { bytes: hexBytes(packet) };
  return { pid: "HCI", tid, name: summarizeHci(packet), ts: time, ph: "I", s: "t", cat: "hci", args };
}

function usbEvent(transfer: UsbTransfer): ChromeEvent {
  const { time, duration, setup, data } = transfer;
  const args = { "pending (µs)": duration, setup: setup ? hexBytes(setup) : "", bytes: hexBytes(data) };
  const [tid, name] = [pipeName(transfer), summarizeUsb(transfer)];
  return { pid: "USB", tid, name, ts: time, ph: "I", s: "t", cat: "usb", args };
}

/** Turns the files of a capture into events, whole or as they grow. No input makes it throw. */
export class CaptureDecoder {
  readonly #onEvent: OnEvent;
  readonly #events: ConsoleEvents;
  readonly #console: ConsoleDecoder;
  readonly #hci = new BtsnoopReader();
  readonly #usb = new UsbTransferReader();
  readonly #damaged = new Set<string>();
  /** The date that stands for time 0, once a packet has come that is not on the device's clock. */
  #origin: number | undefined;
  #lastPacketTime = 0;

  constructor(database: Database, onEvent: OnEvent, ticksPerSecond?: number) {
    this.#onEvent = onEvent;
    this.#events = new ConsoleEvents(onEvent);
    const onRecord = this.#events.add.bind(this.#events);
    this.#console = new ConsoleDecoder({ database, ticksPerSecond, onRecord });
  }

  /** Takes more of a CaptureFile, and ignores any other. */
  push(file: string, bytes: Uint8Array): void {
    if (this.#damaged.has(file)) return;
    if (file === CaptureFile.CONSOLE) this.#console.push(bytes);
    if (file === CaptureFile.HCI) this.#addPackets(file, "H4", this.#hci.push(bytes)?.map(hciEvent));
    if (file === CaptureFile.USB) this.#addPackets(file, "usbmon", this.#usb.push(bytes)?.map(usbEvent));
  }

  end(): void {
    this.#console.end();
    this.#events.flush();
    for (const transfer of this.#usb.end()) this.#addPacket(usbEvent(transfer));
  }

  #addPackets(file: string, format: string, packets: ChromeEvent[] | undefined): void {
    if (packets) return packets.forEach((packet) => this.#addPacket(packet));
    this.#damaged.add(file);
    this.#warn(`${file} is damaged or is not in ${format} format, so the rest of it is left out`);
  }

  #addPacket(event: ChromeEvent): void {
    if (event.ts > MAX_UPTIME) {
      if (this.#origin === undefined)
        this.#warn("these packets carry dates, not the device's time, so the first is placed at 0");
      event.ts -= this.#origin ??= event.ts;
    }
    this.#lastPacketTime = event.ts = Math.max(event.ts, 0);
    this.#onEvent(event);
  }

  #warn(message: string): void {
    this.#onEvent(notice("warning", message, this.#lastPacketTime));
  }
}
