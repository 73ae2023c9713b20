// The LE signalling channel of a peripheral that has no dynamic channels. Core Vol 3, Part A, section 4.
import { readUint16 } from "../../bytes/integers.js";
import type { Alarm, Clock } from "../../clock/index.js";
import { Status } from "../../status/index.js";
import { uint16 } from "../hci/packet.js";
import {
  Cid,
  SIGNAL_CODE,
  SIGNAL_DATA,
  SIGNAL_IDENTIFIER,
  SIGNAL_LENGTH,
  SignalCode,
  nextIdentifier,
} from "../l2cap/frame.js";
import { concatBytes } from "../security/octets.js";
import type { Outbox } from "./outbox.js";

const RESPONSE_TIMEOUT_MS = 30_000;
const SIGNALING_MTU = 23;
const ENHANCED_CONNECTION_REQUEST = 0x17;
const ENHANCED_CONNECTION_RESPONSE = 0x18;
const RECONFIGURE_RESPONSE = 0x1a;

const NOT_UNDERSTOOD = 0;
const MTU_EXCEEDED = 1;
const INVALID_CID = 2;
const PARAMETERS_ACCEPTED = 0;
const SPSM_NOT_SUPPORTED = 2;
/** An enhanced request's or response's data before its list of channels. */
const ENHANCED_HEADER_SIZE = 8;

export const INTERVAL_UNIT_MS = 1.25;
export const TIMEOUT_UNIT_MS = 10;

export interface ParameterRequest {
  /** From 7.5 to 4,000. */
  readonly minIntervalMs: number;
  readonly maxIntervalMs: number;
  /** How many connection events this device may skip, up to 499; 0 unless given. */
  readonly latency?: number;
  /** From 100 to 32,000, and over twice the longest silence that the others allow; 4,000 unless given. */
  readonly timeoutMs?: number;
}

/** The request's data, if it keeps to the limits of section 4.20. */
function encodeRequest(request: ParameterRequest): number[] | undefined {
  const { minIntervalMs, maxIntervalMs, latency = 0, timeoutMs = 4000 } = request;
  const min = Math.round(minIntervalMs / INTERVAL_UNIT_MS);
  const max = Math.round(maxIntervalMs / INTERVAL_UNIT_MS);
  const timeout = Math.round(timeoutMs / TIMEOUT_UNIT_MS);
  const isValid =
    min >= 6 &&
    min <= max &&
    max <= 3200 &&
    Number.isInteger(latency) &&
    latency >= 0 &&
    latency <= 499 &&
    timeout >= 10 &&
    timeout <= 3200 &&
    timeout * TIMEOUT_UNIT_MS > 2 * (1 + latency) * max * INTERVAL_UNIT_MS;
  return isValid ? [min, max, latency, timeout].flatMap(uint16) : undefined;
}

export class Signaling {
  readonly #outbox: Outbox;
  #identifier = 0;
  #pending: { alarm: Alarm; onDone(status: Status): void } | undefined;

  constructor(outbox: Outbox) {
    this.#outbox = outbox;
  }

  requestParameters(request: ParameterRequest, clock: Clock): Promise<Status> {
    return new Promise((onDone) => {
      const data = encodeRequest(request);
      if (!data) return onDone(Status.INVALID_ARGUMENT);
      if (this.#pending) return onDone(Status.UNAVAILABLE);
      this.#pending = { alarm: clock.alarm(() => this.#finish(Status.DEADLINE_EXCEEDED)), onDone };
      this.#pending.alarm.set(RESPONSE_TIMEOUT_MS);
      this.#send(
        SignalCode.PARAMETER_UPDATE_REQUEST,
        (this.#identifier = nextIdentifier(this.#identifier)),
        data,
      );
    });
  }

  receive(frame: Uint8Array): void {
    const identifier = frame[SIGNAL_IDENTIFIER];
    if (frame.length < SIGNAL_DATA || identifier === 0) return;
    const data = frame.subarray(SIGNAL_DATA);
    const code = frame[SIGNAL_CODE];
    switch (code) {
      case SignalCode.PARAMETER_UPDATE_RESPONSE:
      case SignalCode.COMMAND_REJECT: {
        const isAccepted = code !== SignalCode.COMMAND_REJECT && readUint16(data, 0) === PARAMETERS_ACCEPTED;
        if (identifier === this.#identifier && data.length >= 2)
          this.#finish(isAccepted ? Status.OK : Status.PERMISSION_DENIED);
        return;
      }
      // These belong to channels that cannot exist, and are never answered.
      case SignalCode.DISCONNECTION_RESPONSE:
      case SignalCode.LE_CONNECTION_RESPONSE:
      case SignalCode.FLOW_CONTROL_CREDIT:
      case ENHANCED_CONNECTION_RESPONSE:
      case RECONFIGURE_RESPONSE:
        return;
    }
    if (frame.length > SIGNALING_MTU) this.#reject(identifier, MTU_EXCEEDED, uint16(SIGNALING_MTU));
    else if (readUint16(frame, SIGNAL_LENGTH) !== data.length) this.#reject(identifier, NOT_UNDERSTOOD);
    else this.#refuse(code, identifier, data);
  }

  close(): void {
    this.#finish(Status.CANCELLED);
  }

  #refuse(code: number, identifier: number, data: Uint8Array): void {
    const result = uint16(SPSM_NOT_SUPPORTED);
    if (code === SignalCode.LE_CONNECTION_REQUEST && data.length === 10)
      this.#send(SignalCode.LE_CONNECTION_RESPONSE, identifier, concatBytes(new Uint8Array(8), result));
    else if (
      code === ENHANCED_CONNECTION_REQUEST &&
      data.length > ENHANCED_HEADER_SIZE &&
      data.length % 2 === 0
    ) {
      const noChannels = new Uint8Array(data.length);
      noChannels.set(result, ENHANCED_HEADER_SIZE - result.length);
      this.#send(ENHANCED_CONNECTION_RESPONSE, identifier, noChannels);
    } else if (code === SignalCode.DISCONNECTION_REQUEST && data.length === 4)
      this.#reject(identifier, INVALID_CID, data);
    else this.#reject(identifier, NOT_UNDERSTOOD);
  }

  #reject(identifier: number, reason: number, data: ArrayLike<number> = []): void {
    this.#send(SignalCode.COMMAND_REJECT, identifier, concatBytes(uint16(reason), data));
  }

  #send(code: number, identifier: number, data: ArrayLike<number>): void {
    this.#outbox.sendControl(Cid.LE_SIGNALING, concatBytes([code, identifier], uint16(data.length), data));
  }

  #finish(status: Status): void {
    this.#pending?.alarm.close();
    this.#pending?.onDone(status);
    this.#pending = undefined;
  }
}
