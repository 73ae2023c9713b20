import { UserError } from "../user-error.js";

/** A fault at a line of a text file. The caller knows the file's name. */
export class LineError extends UserError {
  constructor(
    readonly line: number,
    message: string,
  ) {
    super(message);
  }
}

/** Runs `action`, and puts the file's name, and the line if it is known, in front of what a user can mend. */
export function inFile<T>(name: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    throw new UserError(`${name}${error instanceof LineError ? `:${error.line}` : ""}: ${error.message}`);
  }
}

/** A cell of a file, as it may safely stand in a message. */
export function quote(cell: string): string {
  const shown = cell.length > 40 ? `${cell.slice(0, 40)}...` : cell;
  return `"${shown.replace(/\p{C}/gu, "?")}"`;
}

/** Node's own message ends with the call and its path, which may be a temporary one, or absent. */
export function fileError(failure: string, cause: unknown): UserError {
  return new UserError(`${failure}: ${(cause as Error).message.split(",")[0]}`, { cause });
}
