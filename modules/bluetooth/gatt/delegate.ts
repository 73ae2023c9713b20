// Questions for a service's delegate.
import { isPromise, reportFault } from "../security/guard.js";
import { freezeGenerators } from "../security/preload.js";
import { AttError, type Steps } from "./att.js";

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
