import { clock } from "../../moddable/clock.js";

declare function native<Kernel>(name: string): Kernel;

const restartInBootloader: () => void = native("redroot_esp_usb_enter_bootloader");

/** Time to answer the request that asked for it, so that the program on the computer sees no error. */
const DELAY_MS = 50;

/** Restarts the chip into its ROM's bootloader, which takes a new app through the USB connector. */
export function enterBootloader(): void {
  clock.alarm(restartInBootloader).set(DELAY_MS);
}
