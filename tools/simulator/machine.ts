// One run of the engine.
import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import type { Duplex, Readable } from "node:stream";
import { UserError } from "../user-error.js";
import type { Image } from "./image.js";

export interface Heap {
  readonly slots: number;
  readonly chunkBytes: number;
}

/** Moddable's default machine on the ESP32-S3. */
export const ESP32S3_HEAP: Heap = { slots: 4928, chunkBytes: 78848 };
/** The chip has 512. This engine's frames are larger, and it keeps its built-ins on the stack. */
const FIXED_STACK_SLOTS = 1024;
/** How long an app gets to finish its turn after it is told to stop. */
const GRACE_MS = 3000;
const FIRST_PORT_FD = 3;
const MAX_FAULT_LENGTH = 1 << 16;

export interface MachineOptions {
  readonly engine: string;
  readonly image: Image;
  /** From `image.addMain`. */
  readonly main: string;
  /** Without one, the heap grows as needed. */
  readonly heap?: Heap;
  readonly seconds?: number;
  /** What the device's `openPort` finds. Each function gets this end of its port. */
  readonly ports: ReadonlyMap<string, (stream: Duplex) => void>;
  /** What the device's `option` finds. */
  readonly options: ReadonlyMap<string, string>;
}

export class Machine {
  /** What the app prints with `trace` or `console.log`. */
  readonly output: Readable;
  /** Settles once the process has ended and its ports have been read to their ends: what went wrong, if anything. */
  readonly ended: Promise<string | undefined>;
  readonly #process: ChildProcess;
  #killer: NodeJS.Timeout | undefined;
  #wasKilled = false;

  constructor({ engine, image, main, heap, seconds, ports, options }: MachineOptions) {
    const settings = {
      ...Object.fromEntries(options),
      ...Object.fromEntries([...ports.keys()].map((name, at) => [`port.${name}`, FIRST_PORT_FD + at])),
      ...(heap && { ...heap, stack: FIXED_STACK_SLOTS }),
      ...(seconds !== undefined && { duration: Math.round(seconds * 1e6) }),
      image: image.folder,
      main,
    };
    const args = Object.entries(settings).map(([name, value]) => `${name}=${value}`);
    const child = spawn(engine, args, {
      stdio: ["ignore", "pipe", "pipe", ...Array.from(ports, () => "pipe" as const)],
    });
    this.#process = child;
    this.output = child.stdout!;
    [...ports.values()].forEach((connect, at) => {
      const stream = child.stdio[FIRST_PORT_FD + at] as Duplex;
      // Writing to an app that has just ended is no fault.
      stream.on("error", () => {});
      // A port that its reader has paused would keep the run from ever ending.
      child.once("exit", () => setTimeout(() => stream.isPaused() && stream.destroy(), GRACE_MS).unref());
      connect(stream);
    });
    if (seconds !== undefined) this.#killAfter(seconds * 1000 + GRACE_MS);
    this.ended = this.#watch(image);
  }

  /** Asks the app to end after its turn, and ends it anyway if it does not. */
  stop(): void {
    if (this.#process.kill("SIGTERM")) this.#killAfter(GRACE_MS);
  }

  #killAfter(milliseconds: number): void {
    clearTimeout(this.#killer);
    const interrupt = (): void => {
      this.#process.kill("SIGUSR1");
      // An interrupt takes effect at the next line, which a loop within one line never reaches.
      this.#killer = setTimeout(() => (this.#wasKilled = this.#process.kill("SIGKILL")), GRACE_MS);
    };
    this.#killer = setTimeout(interrupt, Math.min(milliseconds, 2 ** 31 - 1));
  }

  async #watch(image: Image): Promise<string | undefined> {
    let fault = "";
    this.#process
      .stderr!.setEncoding("utf8")
      .on("data", (text) => (fault = (fault + text).slice(0, MAX_FAULT_LENGTH)));
    const [code, signal] = await once(this.#process, "close").catch((error: Error) => {
      throw new UserError(`cannot run the simulator: ${error.message}`);
    });
    clearTimeout(this.#killer);
    if (this.#wasKilled) return "the app was killed, because it never returned to the event loop";
    if (code === 0) return undefined;
    return image.locate(fault).trimEnd() || `the simulator ended with ${signal ?? `status ${code}`}`;
  }
}
