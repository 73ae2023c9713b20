import type { Result } from "../status/result.js";
import type { Status } from "../status/status.js";

/** A resource that a client can read, through pw_transfer. */
export interface TransferHandler {
  /** What the client asks for, from 0 to 2^32 - 1. */
  readonly id: number;
  /**
   * The whole of it, which must not change until `finalizeRead`: the client may ask for any part again. An
   * error goes to the client, and no `finalizeRead` follows.
   */
  prepareRead(): Result<Uint8Array>;
  /** The transfer has ended. If its client just vanished, this comes with ABORTED when the next one starts. */
  finalizeRead(status: Status): void;
}

/** They are kept apart from the console, so that adding one neither starts it nor disturbs its client. */
type Scope = { __redrootTransfers?: readonly TransferHandler[] };

/**
 * Lets the console's clients read a resource. It takes the place of any other with its id, such as the trace's, 1.
 * Throws for an id that no client could ask for.
 */
export function registerTransferHandler(handler: TransferHandler): void {
  const { id } = handler;
  if (id >>> 0 !== id) throw new RangeError(`a transfer's id is a whole number below 2^32, not ${id}`);
  const scope = globalThis as Scope;
  scope.__redrootTransfers = [
    ...(scope.__redrootTransfers ?? []).filter((other) => other.id !== id),
    handler,
  ];
}

export function findTransferHandler(id: number | undefined): TransferHandler | undefined {
  return (globalThis as Scope).__redrootTransfers?.find((handler) => handler.id === id);
}
