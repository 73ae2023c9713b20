// What passes between the command and its page.
import type { ChromeEvent } from "../decode/chrome-trace.js";

/** The files that `redroot sim --out` keeps, and that the viewer reads. */
export const CaptureFile = {
  TOKENS: "tokens.csv",
  CONSOLE: "console.bin",
  HCI: "hci.btsnoop",
  USB: "usb.pcap",
} as const;
export type CaptureFile = (typeof CaptureFile)[keyof typeof CaptureFile];

/** The most that a page opens of any one file. */
export const MAX_CAPTURE_SIZE = 256 * 2 ** 20;

/** The JSON in a page's `#data` element. */
export interface PageData {
  readonly title?: string;
  /** Each is gzip in Base64. */
  readonly files?: Partial<Record<CaptureFile, string>>;
  readonly ticksPerSecond?: number;
  readonly isLive?: boolean;
}

/** Server-sent events, each a LiveMessage. */
export const EVENTS_PATH = "/events";
/** Takes a LevelList, and answers with the name of the device's status. */
export const LEVELS_PATH = "/levels";

/** Least levels by module, where null is every other module. */
export type LevelList = [module: string | null, level: number][];

export interface LiveMessage {
  readonly events?: ChromeEvent[];
  /** What has been set on the device. It is never sent if the device cannot be asked. */
  readonly levels?: LevelList;
  readonly hasEnded?: boolean;
}
