import { EventType, TYPE_MASK } from "./format.js";
import { currentRing } from "./global.js";

export type Body = (this: unknown, ...args: unknown[]) => unknown;

/** The `details` of a scope's start, then the tokens of `scopeSites`. */
export type ScopeSite = [details: number, start: number, end: number, asyncStart: number, asyncEnd: number];

/** Apart from `runScope`, so that a scope with no promise makes no closure. */
function endWhenSettled(
  promise: Promise<unknown>,
  token: number,
  details: number,
  id: number,
): Promise<unknown> {
  return promise.finally(() => currentRing().event?.(token, details, id));
}

/**
 * Calls `body` between a start and an end. Calls of an async function can overlap, which spans on one
 * track cannot, so each of them is an async flow with an id of its own.
 */
export function runScope(
  body: Body,
  details: number,
  start: number,
  end: number,
  asyncStart: number,
  asyncEnd: number,
  self?: unknown,
  args?: unknown[],
): unknown {
  const ring = currentRing();
  if (!ring.event) return body.apply(self, args!);
  const isAsync = (body as { [Symbol.toStringTag]?: string })[Symbol.toStringTag] === "AsyncFunction";
  const id = isAsync ? ring.nextFlowId() : 0;
  // Each kind of span has its end as the type after its start.
  const endDetails = isAsync ? (details & ~TYPE_MASK) | EventType.ASYNC_END : details + 1;
  if (isAsync) ring.event(asyncStart, (details & ~TYPE_MASK) | EventType.ASYNC_START, id);
  else ring.event(start, details);
  let result;
  try {
    result = body.apply(self, args!);
  } finally {
    if (!(result instanceof Promise)) ring.event?.(end, endDetails);
  }
  return result instanceof Promise
    ? endWhenSettled(result, isAsync ? asyncEnd : end, endDetails, id)
    : result;
}

export function wrapInScope(body: Body, ...[details, start, end, asyncStart, asyncEnd]: ScopeSite): Body {
  return function (...args) {
    return runScope(body, details, start, end, asyncStart, asyncEnd, this, args);
  };
}
