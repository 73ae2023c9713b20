import { Status, type StatusWithSize, statusWithSize } from "../../../status/index.js";
import { inRange } from "../../descriptors.js";
import { Hid, type HidOptions } from "./hid.js";
import { Key, keyFor } from "./keys.js";

/** The boot keyboard's reports (HID 1.11, appendix B.1), so that both protocols are the same. */
// prettier-ignore
const REPORT_DESCRIPTOR: readonly number[] = Object.freeze([
  0x05, 0x01, 0x09, 0x06, 0xa1, 0x01,             // Generic Desktop: a keyboard application
  0x15, 0x00, 0x25, 0x01, 0x75, 0x01, 0x95, 0x08, // eight bits at a time:
  0x05, 0x07, 0x19, 0xe0, 0x29, 0xe7, 0x81, 0x02, //   the modifiers, in
  0x81, 0x01,                                     //   reserved, in
  0x05, 0x08, 0x19, 0x01, 0x29, 0x08, 0x91, 0x02, //   the LEDs, out
  0x26, 0xdf, 0x00, 0x75, 0x08, 0x95, 0x06,       // six bytes:
  0x05, 0x07, 0x19, 0x00, 0x29, 0xdf, 0x81, 0x00, //   the keys that are down, in
  0xc0,
]);
const REPORT_SIZE = 8;
const MODIFIERS = 0;
const KEYS = 2;

export const Led = Object.freeze({ NumLock: 1, CapsLock: 2, ScrollLock: 4, Compose: 8, Kana: 16 } as const);

export interface KeyboardOptions extends Pick<HidOptions, "name" | "interval" | "clock" | "onWritable"> {
  /** How many reports may wait for the host; a character takes two. Default 32. */
  readonly queueLength?: number;
  /** The host has set these Led bits. */
  readonly onLeds?: (leds: number) => void;
}

/** Marks a key as down or up in a report. Returns false if six keys are already down. */
function setKey(report: Uint8Array, key: number, isDown: boolean): boolean {
  if (key >= Key.LeftControl) {
    const bit = 1 << (key - Key.LeftControl);
    report[MODIFIERS] = isDown ? report[MODIFIERS] | bit : report[MODIFIERS] & ~bit;
    return true;
  }
  const at = report.indexOf(report.includes(key, KEYS) ? key : 0, KEYS);
  if (at >= 0) report[at] = isDown ? key : 0;
  return at >= 0 || !isDown;
}

/** A boot keyboard, which for a BIOS needs a `clock`. A reset releases its keys. It takes one IN endpoint. */
export class Keyboard extends Hid {
  #held: Uint8Array = new Uint8Array(REPORT_SIZE);

  constructor({ onLeds, queueLength = 32, ...options }: KeyboardOptions = {}) {
    super({
      ...options,
      reportDescriptor: REPORT_DESCRIPTOR,
      boot: "keyboard",
      queueLength: inRange("queueLength", queueLength, 2, 0xffff),
      onOutput: (report) => onLeds?.(report[0]),
    });
  }

  /**
   * Holds down a Key, or any other usage of the Keyboard page. An error changes nothing.
   *
   * - OK
   * - UNAVAILABLE: there is no host, or the queue is full. `onWritable` says when to try again.
   * - RESOURCE_EXHAUSTED: six keys are down already, modifiers aside.
   * - INVALID_ARGUMENT: it is not a key.
   */
  press(key: number): Status {
    return this.#change(key, true);
  }

  /** Returns OK, UNAVAILABLE or INVALID_ARGUMENT, as `press` does. */
  release(key: number): Status {
    return this.#change(key, false);
  }

  /**
   * Types text as on the US layout. The size is the number of characters queued. The status is OK, or what
   * `press` gives for the first character that was not.
   */
  type(text: string): StatusWithSize {
    let count = 0;
    for (const character of text) {
      const status = this.#tap(character);
      if (status !== Status.OK) return statusWithSize(status, count);
      count++;
    }
    return statusWithSize(Status.OK, count);
  }

  protected override onReset(): void {
    this.#held.fill(0);
  }

  #tap(character: string): Status {
    const stroke = keyFor(character);
    if (!stroke) return Status.INVALID_ARGUMENT;
    // Both reports or neither, so that no key is left down.
    if (!this.hasRoomFor(2)) return Status.UNAVAILABLE;
    const report = this.#held.slice();
    if (stroke.isShifted) setKey(report, Key.LeftShift, true);
    if (!setKey(report, stroke.key, true)) return Status.RESOURCE_EXHAUSTED;
    this.sendInput(report);
    return this.sendInput(this.#held);
  }

  #change(key: number, isDown: boolean): Status {
    if (!Number.isInteger(key) || key < Key.A || key > Key.RightGui) return Status.INVALID_ARGUMENT;
    const report = this.#held.slice();
    if (!setKey(report, key, isDown)) return Status.RESOURCE_EXHAUSTED;
    const status = this.sendInput(report);
    if (status === Status.OK) this.#held = report;
    return status;
  }
}
