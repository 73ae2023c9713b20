// What stands around the simulated chip: its console, its USB host, its radio. Each is an attachment.
import { closeSync, mkdirSync, openSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Duplex } from "node:stream";
import { Command } from "commander";
import type { Database } from "../tokens/index.js";
import { Machine, type MachineOptions } from "./machine.js";

/** What each file in attachments/ exports as `attachment`. */
export interface Attachment {
  /** Adds its options to `redroot sim`. */
  addOptions?(command: Command): void;
  /** Called before the machine starts. */
  attach(session: Session): void | Promise<void>;
}

export async function loadAttachments(): Promise<Attachment[]> {
  const folder = new URL("attachments/", import.meta.url);
  const names = readdirSync(folder).filter((name) => /^[\w-]+\.[jt]s$/.test(name));
  const modules = await Promise.all(names.sort().map((name) => import(new URL(name, folder).href)));
  return modules.map((module) => module.attachment);
}

/** The options that the attachments would get from these arguments of `redroot sim`. */
export function attachmentOptions(
  attachments: readonly Attachment[],
  args: readonly string[] = [],
): Record<string, unknown> {
  const command = new Command();
  for (const attachment of attachments) attachment.addOptions?.(command);
  return command.parse(args, { from: "user" }).opts();
}

export class Session {
  readonly #ports = new Map<string, (stream: Duplex) => void>();
  readonly #deviceOptions = new Map<string, string>();
  readonly #files = new Map<string, number>();
  readonly #listeners: ((fileName: string, bytes: Uint8Array) => void)[] = [];
  readonly #finishers: (() => void | Promise<void>)[] = [];
  #machine: Machine | undefined;
  #failure: Error | undefined;

  constructor(
    /** The command's options, by commander's names for them. */
    readonly options: Readonly<Record<string, unknown>>,
    readonly tokens: Database,
    readonly outDir: string | undefined,
  ) {
    if (outDir) mkdirSync(outDir, { recursive: true });
  }

  /** Gives the device a port of this name. `connect` gets this end when the machine starts, and must read it. */
  offerPort(name: string, connect: (stream: Duplex) => void): void {
    this.#ports.set(name, connect);
  }

  /** Sets what the device's `option(name)` gives. */
  setDeviceOption(name: string, value: string): void {
    this.#deviceOptions.set(name, value);
  }

  /** Appends to a file under `--out`, if there is one, and tells the listeners. */
  record(fileName: string, bytes: Uint8Array): void {
    for (const listener of this.#listeners) listener(fileName, bytes);
    if (!this.outDir) return;
    try {
      if (!this.#files.has(fileName)) this.#files.set(fileName, openSync(join(this.outDir, fileName), "w"));
      writeFileSync(this.#files.get(fileName)!, bytes);
    } catch (error) {
      this.fail(error as Error);
    }
  }

  onRecord(listener: (fileName: string, bytes: Uint8Array) => void): void {
    this.#listeners.push(listener);
  }

  /** Runs after the machine has ended, or has failed to start; the last one added runs first. */
  onFinish(finish: () => void | Promise<void>): void {
    this.#finishers.unshift(finish);
  }

  /** Ends the run. */
  stop(): void {
    this.#machine?.stop();
  }

  /** Ends the run, and makes it fail with this error. */
  fail(error: Error): void {
    this.#failure ??= error;
    this.stop();
  }

  /** Runs a machine with the attachments around it, and gives what went wrong in the app, if anything. */
  async run(
    attachments: readonly Attachment[],
    options: Omit<MachineOptions, "ports" | "options">,
    onStart: (machine: Machine) => void,
  ): Promise<string | undefined> {
    let fault: string | undefined;
    try {
      for (const attachment of attachments) await attachment.attach(this);
      this.#machine = new Machine({ ...options, ports: this.#ports, options: this.#deviceOptions });
      onStart(this.#machine);
      fault = await this.#machine.ended;
    } finally {
      for (const finish of this.#finishers) await finish();
      this.#files.forEach((file) => closeSync(file));
    }
    if (this.#failure) throw this.#failure;
    return fault;
  }
}
