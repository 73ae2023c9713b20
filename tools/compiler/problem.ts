import { UserError } from "../user-error.js";

/** A fault in the user's source. Lines and columns count from 1. */
export interface Problem {
  readonly file?: string;
  readonly line?: number;
  readonly column?: number;
  readonly message: string;
}

export function placeOf({ file, line, column }: Omit<Problem, "message">): string {
  return [file, line, column].filter((part) => part !== undefined).join(":");
}

export function printWarning(warning: Problem): void {
  console.error(`${placeOf(warning)}: warning: ${warning.message}`);
}

export class CompileError extends UserError {
  override readonly name = "CompileError";

  constructor(readonly problems: readonly Problem[]) {
    const lines = problems.map((problem) => `${placeOf(problem) || "redroot"}: error: ${problem.message}`);
    super(`the app does not compile\n${lines.join("\n")}`);
  }
}
