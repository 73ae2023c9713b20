import { logger } from "../../../modules/log/index.js";

const log = logger("HOST");

/** On the chip, restarts into the ROM's bootloader. A desktop has none, so the app goes on. */
export function enterBootloader(): void {
  log.warn("A chip would now restart into its bootloader");
}
