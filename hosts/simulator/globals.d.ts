// What the simulator has beyond the engine's own globals.

/** Prints a line as plain text, apart from the logs. */
declare const console: {
  log(...values: unknown[]): void;
  warn(...values: unknown[]): void;
  error(...values: unknown[]): void;
};
