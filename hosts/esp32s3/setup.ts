import { startConsole } from "../../modules/console/index.js";
import { configureLog } from "../../modules/log/index.js";
import { clock } from "../moddable/clock.js";
import { openConsolePort } from "./console.js";

declare function native<Kernel>(name: string): Kernel;

const sendsUnasked: () => number = native("redroot_esp_console_sends_unasked");

/** Moddable runs this before `main`. Without a port, logs are printed as `trace` prints: to xsbug. */
export default function setup(done: () => void): void {
  const stream = openConsolePort();
  // Otherwise logs wait to be asked for, so that a reader who comes after boot still gets the first ones.
  const isUnasked = sendsUnasked() !== 0;
  if (stream) startConsole({ stream, clock, sendLogs: isUnasked, sendTrace: isUnasked });
  else configureLog({ clock });
  done();
}
