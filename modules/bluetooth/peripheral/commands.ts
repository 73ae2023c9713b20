// Commands to the controller, one at a time and within its credits. Core Vol 4, Part E, 4.4.
import { readUint16 } from "../../bytes/integers.js";
import type { Alarm, Clock } from "../../clock/index.js";
import { EventCode, HciError } from "../hci/codes.js";
import {
  COMMAND_OPCODE,
  COMPLETE_OPCODE,
  COMPLETE_STATUS,
  EVENT_CODE,
  EVENT_PARAMETERS,
  commandPacket,
} from "../hci/packet.js";
import { freezeGenerators } from "../security/preload.js";

/**
 * A command has 5 s, counted in ticks. A busy app holds up the command and its answer, and however long that
 * lasts it uses one tick. There are more ticks than packets can wait ahead of the command, at one a turn.
 */
const TICK_MS = 50;
const TIMEOUT_TICKS = 100;
/** A few for each connection. A controller that lets more pile up is not working. */
const MAX_PROCEDURES = 64;

const COMPLETE_CREDITS = EVENT_PARAMETERS;
const STATUS_STATUS = EVENT_PARAMETERS;
const STATUS_CREDITS = EVENT_PARAMETERS + 1;
const STATUS_OPCODE = EVENT_PARAMETERS + 2;

/**
 * A run of commands that no other comes between. It yields each packet, and is resumed with the return
 * parameters, status first, which are valid until it yields again. If it throws, the controller is reset.
 */
export type Procedure<T = void> = Generator<Uint8Array, T, Uint8Array>;

export function nameOf(opcode: number): string {
  return `command 0x${opcode.toString(16).padStart(4, "0")}`;
}

/** Gives the status of a command that is allowed to fail. */
export function* attempt(opcode: number, parameters?: ArrayLike<number>): Procedure<number> {
  return (yield commandPacket(opcode, parameters))[0];
}

/** Gives the `size` return parameters after the status of a command that must succeed. */
export function* demand(opcode: number, parameters?: ArrayLike<number>, size = 0): Procedure<Uint8Array> {
  const result = yield commandPacket(opcode, parameters);
  if (result[0] !== HciError.SUCCESS || result.length <= size)
    throw new Error(`${nameOf(opcode)} gave status ${result[0]} and ${result.length} bytes`);
  return result.subarray(1, 1 + size);
}

export interface CommandOwner {
  send(packet: Uint8Array): void;
  /** The controller must be reset. */
  fail(why: string): void;
}

export class CommandQueue {
  readonly #owner: CommandOwner;
  readonly #alarm: Alarm;
  #procedures: Procedure[] = [];
  /** The first procedure's command, from when it is yielded until it is answered. */
  #command: Uint8Array | undefined;
  #isSent = false;
  #credits = 1;
  #ticksLeft = 0;

  constructor(owner: CommandOwner, clock: Clock) {
    this.#owner = owner;
    this.#alarm = clock.alarm(() => this.#tick());
  }

  run(procedure: Procedure): void {
    if (this.#procedures.length === MAX_PROCEDURES) return this.#owner.fail("too many commands are waiting");
    if (this.#procedures.push(procedure) === 1) this.#advance();
  }

  /** Takes a Command Complete or a Command Status event. */
  onAnswer(event: Uint8Array): void {
    const isComplete = event[EVENT_CODE] === EventCode.COMMAND_COMPLETE;
    const opcodeAt = isComplete ? COMPLETE_OPCODE : STATUS_OPCODE;
    if (event.length < opcodeAt + 2) return;
    this.#credits = event[isComplete ? COMPLETE_CREDITS : STATUS_CREDITS];
    if (!this.#isSent || readUint16(event, opcodeAt) !== this.#opcode()) return this.#send();
    this.#alarm.cancel();
    this.#command = undefined;
    this.#isSent = false;
    this.#advance(
      isComplete ? event.subarray(COMPLETE_STATUS) : event.subarray(STATUS_STATUS, STATUS_CREDITS),
    );
  }

  /** Forgets everything. The next command, which must be Reset, needs no credit. */
  clear(): void {
    this.#alarm.cancel();
    this.#procedures = [];
    this.#command = undefined;
    this.#isSent = false;
    this.#credits = 1;
  }

  close(): void {
    this.clear();
    this.#alarm.close();
  }

  #opcode(): number {
    return readUint16(this.#command!, COMMAND_OPCODE);
  }

  #tick(): void {
    if (--this.#ticksLeft > 0) this.#alarm.set(TICK_MS);
    else this.#owner.fail(`no answer to ${nameOf(this.#opcode())}`);
  }

  #advance(result?: Uint8Array): void {
    const procedures = this.#procedures;
    try {
      while (procedures.length) {
        const step = procedures[0].next(result!);
        // A procedure may call the application, which may close everything.
        if (procedures !== this.#procedures) return;
        if (!step.done) {
          this.#command = step.value;
          this.#ticksLeft = TIMEOUT_TICKS;
          this.#alarm.set(TICK_MS);
          return this.#send();
        }
        procedures.shift();
      }
    } catch (error) {
      this.#owner.fail((error as Error).message);
    }
  }

  #send(): void {
    if (!this.#command || this.#isSent || !this.#credits) return;
    this.#isSent = true;
    this.#credits--;
    this.#owner.send(this.#command);
  }
}

freezeGenerators(attempt, demand);
