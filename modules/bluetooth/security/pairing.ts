import type { Alarm, Clock } from "../../clock/index.js";
import type { Identity, Keys } from "./bonds.js";
import { type PairingContext, type Wait, respond } from "./responder.js";
import { PairingError, Refusal, SMP_TIMEOUT_MS } from "./smp.js";

export interface PairingOwner {
  onPaired(identity: Identity | undefined): void;
  onRefused(refusal: Refusal): void;
  onTimeout(): void;
}

/** One pairing in progress. It feeds the responder what that waits for, and fails at anything else. */
export class Pairing {
  /** The new keys, from when both sides have them. */
  agreedKeys: Keys | undefined;
  readonly #owner: PairingOwner;
  readonly #alarm: Alarm;
  #steps: Generator<Wait, Identity | undefined, unknown> | undefined;
  #wait: Wait | undefined;
  /** The peer's user may answer before ours, so one command can come early. */
  #early: Uint8Array | undefined;

  constructor(owner: PairingOwner, clock: Clock) {
    this.#owner = owner;
    this.#alarm = clock.alarm(() => owner.onTimeout());
  }

  /** The new keys, while it waits for the link to be encrypted with them. */
  get keys(): Keys | undefined {
    return typeof this.#wait === "object" && "encryption" in this.#wait ? this.#wait.encryption : undefined;
  }

  start(context: PairingContext, request: Uint8Array): void {
    this.#steps = respond(context, request.slice(1));
    this.#resume("next", undefined);
  }

  /** Takes a command of the right length. */
  receive(command: Uint8Array): void {
    const wait = this.#wait;
    if (wait === command[0]) this.#resume("next", command.slice(1));
    else if (typeof wait === "object" && "user" in wait && !this.#early) this.#early = command.slice();
    else this.#owner.onRefused(new Refusal(PairingError.UNSPECIFIED_REASON, "command out of order"));
  }

  onEncrypted(): void {
    this.#resume("next", undefined);
  }

  /** Fails it, unless it is over. */
  abort(error: unknown): void {
    this.#resume("throw", error);
  }

  close(): void {
    this.#alarm.close();
    this.#steps = this.#wait = undefined;
  }

  #resume(how: "next" | "throw", value: unknown): void {
    if (!this.#steps) return;
    this.#alarm.set(SMP_TIMEOUT_MS);
    let step: IteratorResult<Wait, Identity | undefined>;
    try {
      step = this.#steps[how](value);
    } catch (error) {
      const refusal =
        error instanceof Refusal ? error : new Refusal(PairingError.UNSPECIFIED_REASON, String(error));
      if (this.#steps) this.#owner.onRefused(refusal);
      return;
    }
    // The delegate may have closed the connection meanwhile.
    if (!this.#steps) return;
    if (step.done) this.#owner.onPaired(step.value);
    else this.#await(step.value);
  }

  #await(wait: Wait): void {
    this.#wait = wait;
    this.agreedKeys ??= this.keys;
    if (typeof wait === "object" && "user" in wait) {
      Promise.resolve(wait.user).then(
        (answer) => this.#resume("next", answer),
        (error) => this.abort(error),
      );
    } else if (this.#early) {
      const command = this.#early;
      this.#early = undefined;
      this.receive(command);
    }
  }
}
