// Calls into the application. A peer chooses when they happen and with what, so nothing may escape them.
import { logger } from "../../log/index.js";
import { freezeGenerators } from "../security/preload.js";
import { AttError, type Steps } from "./att.js";

const log = logger("GATT");

export function reportFault(error: unknown): void {
  log.error("A callback failed: %s", String(error));
}

export function guard(callback: () => void): void {
  try {
    callback();
  } catch (error) {
    reportFault(error);
  }
}

export function isPromise(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === "function";
}

export function isAttError(value: unknown): value is AttError {
  return typeof value === "number" && value > 0 && (value & 0xff) === value;
}

/** What `question` answers, now or later, or UNLIKELY_ERROR if it fails. */
export function* ask(question: () => unknown): Steps<unknown> {
  try {
    const answer = question();
    return isPromise(answer) ? yield answer : answer;
  } catch (error) {
    reportFault(error);
    return AttError.UNLIKELY_ERROR;
  }
}

freezeGenerators(ask);
