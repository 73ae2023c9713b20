// Calls into the application. A peer chooses when they happen and with what, so nothing may escape them.
import { logger } from "../../log/index.js";

const log = logger("BLE");

export function reportFault(error: unknown): void {
  log.error("A callback failed: %s", String(error));
}

export function isPromise(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === "function";
}

/** Takes what a callback returned. Any callback may be async, and XS aborts at an unhandled rejection. */
export function reportRejection(result: unknown): void {
  if (isPromise(result)) Promise.resolve(result).catch(reportFault);
}

export function guard(callback: () => unknown): void {
  try {
    reportRejection(callback());
  } catch (error) {
    reportFault(error);
  }
}
