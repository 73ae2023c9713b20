import type { Connection } from "./connection.js";
import type { LinkLayer } from "./link-layer.js";

/** What a command has to work with. */
export interface Context {
  readonly parameters: Uint8Array;
  readonly station: LinkLayer;
  /** The connection that the first parameter names, for a command that `takesHandle`. */
  readonly connection: Connection;
  readonly aclPacketLength: number;
  readonly aclPacketCount: number;
  /** Runs `action` once the reply is queued, so that the events it causes come second. */
  afterReply(action: () => void): void;
}

/** One HCI command of the virtual controller. */
export interface Command {
  readonly opcode: number;
  /** Its octet and bit in the Supported Commands (Vol 4, Part E, section 6.27), as `octet * 8 + bit`. */
  readonly bit?: number;
  /** The length of its parameters, if it has any, or how to tell that from the first of them. */
  readonly length?: number | ((parameters: Uint8Array) => number);
  readonly takesHandle?: true;
  /** It answers with Command Status, where others answer with Command Complete. */
  readonly isPending?: true;
  /** It answers only if it fails. */
  readonly isSilent?: true;
  /** Returns an HCI status, or the return parameters of a success. */
  run(context: Context): number | number[];
}

/** Freezes a table at every depth, so that it can be preloaded. */
export function commandTable(commands: Command[]): readonly Command[] {
  return Object.freeze(commands.map((command) => Object.freeze(command)));
}
