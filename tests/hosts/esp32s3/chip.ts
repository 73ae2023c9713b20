// The test's end of the fakes in fake/.
import Timer from "timer";
import { fromHex, toHex } from "redroot/testing";

declare function native(name: string): (...values) => number;

const unsettled = native("redroot_fake_unsettled");
const act = native("redroot_fake_usb_act");
const usbState = native("redroot_fake_usb_state");

native("redroot_fake_boot")();

/** Makes the next call of the fake with this name fail. */
export const failOnce = native("redroot_fake_fail");
/** With 1, the machine's queue refuses posts. Gives how many it has refused. */
export const fillQueue = native("redroot_fake_fill_queue");

export async function until(isDone) {
  do await new Promise((resolve) => Timer.set(resolve, 0));
  while (!isDone());
}

/** Resolves once every wake-up has been delivered. */
export const settle = () => until(() => unsettled() === 0);

const [RESET, SUSPEND, RESUME, UNPLUG, FRAME, BEGIN_RESET, SETUP, OUT, READ] = [0, 1, 2, 3, 4, 5, 6, 7, 8];
const handshake = (answer) => ["ack", "nak", "stall", "silence"][-answer - 1];
const signal = (action) => () => void act(action, 0, 0, 0, new Uint8Array(0));

/** A Bus, and some more. */
export const usb = {
  isConnected: () => (usbState() & 1) !== 0,
  isWaking: () => (usbState() & 2) !== 0,
  isPowered: () => (usbState() & 4) !== 0,
  reset: signal(RESET),
  suspend: signal(SUSPEND),
  resume: signal(RESUME),
  unplug: signal(UNPLUG),
  frame: signal(FRAME),
  /** The driver closes the endpoints now, but says nothing until `reset`. */
  beginReset: signal(BEGIN_RESET),
  setup: (address, packet) => handshake(act(SETUP, address, 0, 0, packet)),
  out: (address, number, { toggle, data }) => handshake(act(OUT, address, number, toggle, data)),
  in(address, number) {
    const data = new Uint8Array(64);
    const answer = act(READ, address, number, 0, data);
    return answer < 0 ? handshake(answer) : { toggle: answer >> 8, data: data.slice(0, answer & 0xff) };
  },
  settle,
  setVbusPin: native("redroot_fake_usb_set_vbus_pin"),
  /** With 1, the hardware flags events, but the interrupt does not run. */
  holdInterrupt: native("redroot_fake_usb_hold_interrupt"),
  /** The host reads this endpoint just before the next stall takes effect. */
  raceStall: native("redroot_fake_usb_race_stall"),
  /** The core stops no endpoint until it is next powered up. */
  deafen: native("redroot_fake_usb_deafen"),
  startStream: native("redroot_fake_usb_start_stream"),
  echoed: native("redroot_fake_usb_echoed"),
};

function taken(take, size = 8192) {
  const buffer = new Uint8Array(size);
  return buffer.slice(0, take(buffer));
}

export const vhci = {
  give: (hex) => native("redroot_fake_vhci_give")(fromHex(hex)),
  take: () => toHex(taken(native("redroot_fake_vhci_take"))),
  isOn: () => native("redroot_fake_vhci_is_on")() !== 0,
  flood: native("redroot_fake_vhci_flood"),
};

/** The other end of a UART, or with 3, of USB-Serial-JTAG. */
export const wire = (port) => ({
  give: (bytes) => native("redroot_fake_serial_give")(port, bytes),
  /** A byte arrives with bad framing. */
  damage: () => native("redroot_fake_serial_damage")(port),
  take: (size?) => taken((buffer) => native("redroot_fake_serial_take")(port, buffer), size),
  /** The baud rate, the flow control, and the TX, RX, RTS and CTS pins. */
  settings: () => [0, 1, 2, 3, 4, 5].map((index) => native("redroot_fake_serial_setting")(port, index)),
});

export const panic = ({ isAbort = false, stack = 0x3fc90000 } = {}) =>
  native("redroot_fake_panic")(Number(isAbort), stack);

/** What is true of the chip after a restart, or undefined if there has been none since the last call. */
export function restarted() {
  const bits = native("redroot_fake_restarted")();
  const facts = ["has USB-Serial-JTAG", "the host saw a disconnection", "DMA is armed", "in the bootloader"];
  return bits < 0 ? undefined : facts.filter((_, bit) => bits & (1 << bit));
}

export const openJtag = native("redroot_fake_open_jtag");
