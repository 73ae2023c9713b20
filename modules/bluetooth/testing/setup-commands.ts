// What a host asks and sets as it starts: Vol 4, Part E, sections 7.3, 7.4 and 7.8.
import { readUint16 } from "../../bytes/integers.js";
import { HciError, Opcode } from "../hci/codes.js";
import { uint16 } from "../hci/packet.js";
import { type Command, commandTable } from "./command.js";
import { MAX_DATA_LENGTH, octetsAndTime } from "./connection.js";
import { LE_FEATURES, VERSION, isDataLength } from "./connection-commands.js";

/** "BR/EDR Not Supported" and "LE Supported". */
const FEATURES: readonly number[] = Object.freeze([0, 0, 0, 0, 0x60, 0, 0, 0]);
/** All 42 combinations of roles. */
const STATES: readonly number[] = Object.freeze([0xff, 0xff, 0xff, 0xff, 0xff, 0x03, 0, 0]);
const RANDOM_SIZE = 8;

export const SETUP_COMMANDS: readonly Command[] = commandTable([
  // The controller has made a new LinkLayer by now.
  { opcode: Opcode.RESET, bit: 5 * 8 + 7, run: () => HciError.SUCCESS },
  {
    opcode: Opcode.SET_EVENT_MASK,
    bit: 5 * 8 + 6,
    length: 8,
    run({ station, parameters }) {
      station.host.eventMask = parameters;
      return HciError.SUCCESS;
    },
  },
  {
    opcode: Opcode.LE_SET_EVENT_MASK,
    bit: 25 * 8,
    length: 8,
    run({ station, parameters }) {
      station.host.leEventMask = parameters;
      return HciError.SUCCESS;
    },
  },
  { opcode: Opcode.READ_LOCAL_VERSION, bit: 14 * 8 + 3, run: () => [VERSION[0], ...uint16(0), ...VERSION] },
  { opcode: Opcode.READ_LOCAL_FEATURES, bit: 14 * 8 + 5, run: () => [...FEATURES] },
  { opcode: Opcode.READ_BD_ADDR, bit: 15 * 8 + 1, run: ({ station }) => station.publicAddress },
  {
    opcode: Opcode.LE_READ_BUFFER_SIZE,
    bit: 25 * 8 + 1,
    run: ({ aclPacketLength, aclPacketCount }) => [...uint16(aclPacketLength), aclPacketCount],
  },
  { opcode: Opcode.LE_READ_LOCAL_FEATURES, bit: 25 * 8 + 2, run: () => [...LE_FEATURES] },
  { opcode: Opcode.LE_READ_SUPPORTED_STATES, bit: 28 * 8 + 3, run: () => [...STATES] },
  {
    opcode: Opcode.LE_RAND,
    bit: 27 * 8 + 7,
    // Good enough for a private address in a test, and not for a key.
    run: () => Array.from({ length: RANDOM_SIZE }, () => Math.floor(Math.random() * 256)),
  },
  {
    opcode: Opcode.LE_READ_MAXIMUM_DATA_LENGTH,
    bit: 35 * 8 + 3,
    run: () => [...octetsAndTime(MAX_DATA_LENGTH), ...octetsAndTime(MAX_DATA_LENGTH)],
  },
  {
    opcode: Opcode.LE_READ_DEFAULT_DATA_LENGTH,
    bit: 33 * 8 + 7,
    run: ({ station }) => octetsAndTime(station.defaultTxOctets),
  },
  {
    opcode: Opcode.LE_WRITE_DEFAULT_DATA_LENGTH,
    bit: 34 * 8,
    length: 4,
    run({ station, parameters }) {
      const octets = readUint16(parameters, 0);
      if (!isDataLength(octets)) return HciError.INVALID_PARAMETERS;
      station.defaultTxOctets = octets;
      return HciError.SUCCESS;
    },
  },
]);
