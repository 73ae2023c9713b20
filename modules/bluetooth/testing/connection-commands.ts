// Commands on a connection: Vol 4, Part E, sections 7.1 and 7.8. Their parameters begin with its handle.
import { readUint16 } from "../../bytes/integers.js";
import { EventCode, HciError, LeEventCode, Opcode } from "../hci/codes.js";
import { MIN_ACL_LENGTH, uint16 } from "../hci/packet.js";
import { type Command, type Context, commandTable } from "./command.js";
import { MAX_DATA_LENGTH } from "./connection.js";

/** Encryption, parameter requests, peripheral-initiated feature exchange and data length extension. */
export const LE_FEATURES: readonly number[] = Object.freeze([0x2b, 0, 0, 0, 0, 0, 0, 0]);
/** Core 4.2, the company identifier that is kept for tests, and subversion 0. */
export const VERSION: readonly number[] = Object.freeze([0x08, 0xff, 0xff, 0, 0]);

const AFTER_HANDLE = 2;
const ENCRYPTION_KEY = 12;

export function isDataLength(octets: number): boolean {
  return octets >= MIN_ACL_LENGTH && octets <= MAX_DATA_LENGTH;
}

/**
 * From the least and greatest interval, latency and timeout at `offset`: the interval, latency and timeout
 * to use, or undefined if they break the rules of section 7.8.18.
 */
export function chooseTiming(parameters: Uint8Array, offset: number): number[] | undefined {
  const [least, greatest, latency, timeout] = [0, 2, 4, 6].map((at) => readUint16(parameters, offset + at));
  const isInRange = least >= 6 && least <= greatest && greatest <= 3200 && latency <= 499;
  // Intervals count 1.25 ms and timeouts 10 ms. The timeout must outlast two connection events.
  const isTimeoutValid = timeout >= 10 && timeout <= 3200 && timeout * 4 > (1 + latency) * greatest;
  return isInRange && isTimeoutValid ? [greatest, latency, timeout].flatMap(uint16) : undefined;
}

function succeed({ afterReply }: Context, action: () => void): number {
  afterReply(action);
  return HciError.SUCCESS;
}

function answerKey(context: Context, key: Uint8Array | undefined): number {
  const { connection } = context;
  return connection.isKeyWanted
    ? succeed(context, () => connection.answerKey(key))
    : HciError.COMMAND_DISALLOWED;
}

export const CONNECTION_COMMANDS: readonly Command[] = commandTable([
  {
    opcode: Opcode.DISCONNECT,
    bit: 5,
    length: 3,
    takesHandle: true,
    isPending: true,
    run: (context) =>
      succeed(context, () => {
        context.connection.transmit();
        context.connection.end(HciError.TERMINATED_BY_LOCAL_HOST, context.parameters[AFTER_HANDLE]);
      }),
  },
  {
    opcode: Opcode.READ_REMOTE_VERSION,
    bit: 2 * 8 + 7,
    length: 2,
    takesHandle: true,
    isPending: true,
    run(context) {
      const reply = [HciError.SUCCESS, ...context.parameters, ...VERSION];
      return succeed(context, () =>
        context.station.host.event(EventCode.READ_REMOTE_VERSION_COMPLETE, reply),
      );
    },
  },
  {
    opcode: Opcode.LE_READ_REMOTE_FEATURES,
    bit: 27 * 8 + 5,
    length: 2,
    takesHandle: true,
    isPending: true,
    run(context) {
      const reply = [HciError.SUCCESS, ...context.parameters, ...LE_FEATURES];
      return succeed(context, () =>
        context.station.host.leEvent(LeEventCode.READ_REMOTE_FEATURES_COMPLETE, reply),
      );
    },
  },
  {
    opcode: Opcode.LE_CONNECTION_UPDATE,
    bit: 27 * 8 + 2,
    length: 14,
    takesHandle: true,
    isPending: true,
    run(context) {
      const timing = chooseTiming(context.parameters, AFTER_HANDLE);
      return timing ? succeed(context, () => context.connection.update(timing)) : HciError.INVALID_PARAMETERS;
    },
  },
  {
    opcode: Opcode.LE_SET_DATA_LENGTH,
    bit: 33 * 8 + 6,
    length: 6,
    takesHandle: true,
    run(context) {
      const octets = readUint16(context.parameters, AFTER_HANDLE);
      if (!isDataLength(octets)) return HciError.INVALID_PARAMETERS;
      return succeed(context, () => context.connection.setDataLength(octets));
    },
  },
  {
    opcode: Opcode.LE_ENABLE_ENCRYPTION,
    bit: 28 * 8,
    length: 28,
    takesHandle: true,
    isPending: true,
    run: ({ connection, parameters }) =>
      connection.offerKey(
        parameters.subarray(AFTER_HANDLE, ENCRYPTION_KEY),
        parameters.subarray(ENCRYPTION_KEY),
      ),
  },
  {
    opcode: Opcode.LE_LONG_TERM_KEY_REPLY,
    bit: 28 * 8 + 1,
    length: 18,
    takesHandle: true,
    run: (context) => answerKey(context, context.parameters.subarray(AFTER_HANDLE)),
  },
  {
    opcode: Opcode.LE_LONG_TERM_KEY_NEGATIVE_REPLY,
    bit: 28 * 8 + 2,
    length: 2,
    takesHandle: true,
    run: (context) => answerKey(context, undefined),
  },
]);
