import type { TraceEvent } from "./trace-events.js";

// Strings here are as the device sent them. Escape them for wherever they are shown.

export interface LogLine {
  readonly kind: "log";
  /** In microseconds since boot. A bare `$Base64` line has no time, and its level and line are 0. */
  readonly time: number | undefined;
  readonly level: number;
  readonly flags: number;
  readonly module: string;
  readonly file: string;
  readonly line: number;
  /** The function that made the call, if it has a name. */
  readonly function?: string;
  /** `$` and Base64 if the database lacks its token. */
  readonly message: string;
}

export interface TraceRecord extends TraceEvent {
  readonly kind: "trace";
}

/** Plain text from between the frames: at most one line, which ends in "\n" once it is whole. */
export interface TextRecord {
  readonly kind: "text";
  readonly text: string;
}

export interface LossRecord {
  readonly kind: "loss";
  readonly count: number;
  readonly unit: "logs" | "trace events" | "bytes";
  /** Ends the sentence "3 logs were lost: ...". */
  readonly reason: string;
  readonly time?: number;
}

/** The device has restarted, and times begin again. */
export interface RebootRecord {
  readonly kind: "reboot";
}

export interface BuildRecord {
  readonly kind: "build";
  /** Eight hex digits, the same for builds with the same tokens. */
  readonly id: string;
  readonly isInDatabase: boolean;
}

/** From the decoder, not the device. */
export interface WarningRecord {
  readonly kind: "warning";
  readonly message: string;
}

export type ConsoleRecord =
  LogLine | TraceRecord | TextRecord | LossRecord | RebootRecord | BuildRecord | WarningRecord;

export function describeLoss({ count, unit, reason }: LossRecord): string {
  return `${count} ${count === 1 ? `${unit.slice(0, -1)} was` : `${unit} were`} lost: ${reason}`;
}
