/** A failure that the user can mend. The command prints its message, without a stack. */
export class UserError extends Error {
  override readonly name: string = "UserError";
}
