import { Status } from "../../../status/index.js";
import { Hid, type HidOptions } from "./hid.js";

/** The boot mouse's report (HID 1.11, appendix B.2), and then a wheel. */
// prettier-ignore
const REPORT_DESCRIPTOR: readonly number[] = Object.freeze([
  0x05, 0x01, 0x09, 0x02, 0xa1, 0x01,             // Generic Desktop: a mouse application
  0x09, 0x01, 0xa1, 0x00,                         // with a pointer
  0x15, 0x00, 0x25, 0x01, 0x75, 0x01, 0x95, 0x08, // eight bits:
  0x05, 0x09, 0x19, 0x01, 0x29, 0x08, 0x81, 0x02, //   the buttons
  0x15, 0x81, 0x25, 0x7f, 0x75, 0x08, 0x95, 0x03, // three signed bytes:
  0x05, 0x01, 0x09, 0x30, 0x09, 0x31, 0x09, 0x38, //   X, Y and the wheel,
  0x81, 0x06,                                     //   each relative
  0xc0, 0xc0,
]);
const BOOT_REPORT_SIZE = 3;
const MAX_STEP = 127;

export const Button = Object.freeze({ Left: 1, Right: 2, Middle: 4, Back: 8, Forward: 16 } as const);

export type MouseOptions = Pick<HidOptions, "name" | "interval" | "queueLength" | "onWritable">;

function isStep(value: number): boolean {
  return Number.isInteger(value) && Math.abs(value) <= MAX_STEP;
}

/** A mouse with a wheel that also works in a BIOS. It takes one IN endpoint. */
export class Mouse extends Hid {
  #buttons = 0;

  constructor(options: MouseOptions = {}) {
    super({ ...options, reportDescriptor: REPORT_DESCRIPTOR, boot: "mouse" });
  }

  /**
   * Moves right, down and away from the user.
   *
   * - OK
   * - UNAVAILABLE: there is no host, or the queue is full. `onWritable` says when to try again.
   * - OUT_OF_RANGE: a step is not a whole number from -127 to 127.
   */
  move(x: number, y: number, wheel = 0): Status {
    return isStep(x) && isStep(y) && isStep(wheel)
      ? this.#send(this.#buttons, x, y, wheel)
      : Status.OUT_OF_RANGE;
  }

  /** Holds these Button bits down and lets the others go. Returns OK, or UNAVAILABLE as `move` does. */
  setButtons(buttons: number): Status {
    return this.#send(buttons, 0, 0, 0);
  }

  protected override onReset(): void {
    this.#buttons = 0;
  }

  #send(buttons: number, x: number, y: number, wheel: number): Status {
    const report = Uint8Array.of(buttons, x, y, wheel);
    const status = this.sendInput(this.isBootProtocol ? report.subarray(0, BOOT_REPORT_SIZE) : report);
    if (status === Status.OK) this.#buttons = buttons;
    return status;
  }
}
