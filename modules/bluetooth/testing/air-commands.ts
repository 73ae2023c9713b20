// Legacy advertising, scanning and connecting: Vol 4, Part E, sections 7.8.4 to 7.8.17.
import { HciError, Opcode } from "../hci/codes.js";
import { type Command, type Context, commandTable } from "./command.js";
import { chooseTiming } from "./connection-commands.js";
import { ADV_IND, ADV_NONCONN_IND, ADV_SCAN_IND } from "./link-layer.js";

const MAX_ADVERTISING_DATA = 31;
const ACCEPT_LIST_SIZE = 12;
const ADDRESS_SIZE = 7;

/** Offsets in the parameters of LE Set Advertising Parameters, Set Scan Parameters and Create Connection. */
const ADVERTISING = Object.freeze({ TYPE: 4, OWN_ADDRESS_TYPE: 5, FILTER_POLICY: 14 });
const SCAN = Object.freeze({ TYPE: 0, FILTER_POLICY: 6 });
const CREATE = Object.freeze({ FILTER_POLICY: 4, PEER: 5, OWN_ADDRESS_TYPE: 12, TIMING: 13 });

function setData({ station, parameters }: Context, field: "advertisingData" | "scanResponseData"): number {
  if (parameters[0] > MAX_ADVERTISING_DATA) return HciError.INVALID_PARAMETERS;
  station[field] = [...parameters.subarray(1, 1 + parameters[0])];
  return HciError.SUCCESS;
}

export const AIR_COMMANDS: readonly Command[] = commandTable([
  {
    opcode: Opcode.LE_SET_RANDOM_ADDRESS,
    bit: 25 * 8 + 4,
    length: 6,
    run({ station, parameters }) {
      if (station.isAdvertising || station.isScanning || station.initiation)
        return HciError.COMMAND_DISALLOWED;
      station.randomAddress = [...parameters];
      return HciError.SUCCESS;
    },
  },
  {
    opcode: Opcode.LE_SET_ADVERTISING_PARAMETERS,
    bit: 25 * 8 + 5,
    length: 15,
    run({ station, parameters }) {
      if (station.isAdvertising) return HciError.COMMAND_DISALLOWED;
      const type = parameters[ADVERTISING.TYPE];
      if (![ADV_IND, ADV_SCAN_IND, ADV_NONCONN_IND].includes(type) || parameters[ADVERTISING.FILTER_POLICY])
        return HciError.UNSUPPORTED_PARAMETER;
      station.advertisingType = type;
      station.advertisingAddressType = parameters[ADVERTISING.OWN_ADDRESS_TYPE];
      return HciError.SUCCESS;
    },
  },
  { opcode: Opcode.LE_READ_ADVERTISING_TX_POWER, bit: 25 * 8 + 6, run: () => [0] },
  {
    opcode: Opcode.LE_SET_ADVERTISING_DATA,
    bit: 25 * 8 + 7,
    length: 32,
    run: (context) => setData(context, "advertisingData"),
  },
  {
    opcode: Opcode.LE_SET_SCAN_RESPONSE_DATA,
    bit: 26 * 8,
    length: 32,
    run: (context) => setData(context, "scanResponseData"),
  },
  {
    opcode: Opcode.LE_SET_ADVERTISING_ENABLE,
    bit: 26 * 8 + 1,
    length: 1,
    run({ station, parameters: [enable] }) {
      if (enable && !station.ownAddress(station.advertisingAddressType)) return HciError.INVALID_PARAMETERS;
      station.isAdvertising = enable !== 0;
      return HciError.SUCCESS;
    },
  },
  {
    opcode: Opcode.LE_SET_SCAN_PARAMETERS,
    bit: 26 * 8 + 2,
    length: 7,
    run({ station, parameters }) {
      if (station.isScanning) return HciError.COMMAND_DISALLOWED;
      station.isScanActive = parameters[SCAN.TYPE] !== 0;
      station.scansAcceptListOnly = (parameters[SCAN.FILTER_POLICY] & 1) !== 0;
      return HciError.SUCCESS;
    },
  },
  {
    opcode: Opcode.LE_SET_SCAN_ENABLE,
    bit: 26 * 8 + 3,
    length: 2,
    run({ station, parameters: [enable, filterDuplicates] }) {
      station.isScanning = enable !== 0;
      station.reported = filterDuplicates ? new Set() : undefined;
      return HciError.SUCCESS;
    },
  },
  {
    opcode: Opcode.LE_CREATE_CONNECTION,
    bit: 26 * 8 + 4,
    length: 25,
    isPending: true,
    run({ station, parameters }) {
      if (station.initiation) return HciError.COMMAND_DISALLOWED;
      if (!station.hasRoomToConnect) return HciError.CONNECTION_LIMIT_EXCEEDED;
      const own = station.ownAddress(parameters[CREATE.OWN_ADDRESS_TYPE]);
      const timing = chooseTiming(parameters, CREATE.TIMING);
      if (!own || !timing) return HciError.INVALID_PARAMETERS;
      const peer = [...parameters.subarray(CREATE.PEER, CREATE.PEER + ADDRESS_SIZE)];
      station.initiation = { own, peer: parameters[CREATE.FILTER_POLICY] ? undefined : peer, timing };
      return HciError.SUCCESS;
    },
  },
  {
    opcode: Opcode.LE_CREATE_CONNECTION_CANCEL,
    bit: 26 * 8 + 5,
    run({ station, afterReply }) {
      if (!station.initiation) return HciError.COMMAND_DISALLOWED;
      afterReply(() => station.cancelInitiation());
      return HciError.SUCCESS;
    },
  },
  { opcode: Opcode.LE_READ_ACCEPT_LIST_SIZE, bit: 26 * 8 + 6, run: () => [ACCEPT_LIST_SIZE] },
  {
    opcode: Opcode.LE_CLEAR_ACCEPT_LIST,
    bit: 26 * 8 + 7,
    run({ station }) {
      station.acceptList.clear();
      return HciError.SUCCESS;
    },
  },
  {
    opcode: Opcode.LE_ADD_TO_ACCEPT_LIST,
    bit: 27 * 8,
    length: ADDRESS_SIZE,
    run({ station, parameters }) {
      if (station.acceptList.size >= ACCEPT_LIST_SIZE) return HciError.MEMORY_CAPACITY_EXCEEDED;
      station.acceptList.add(String(parameters));
      return HciError.SUCCESS;
    },
  },
  {
    opcode: Opcode.LE_REMOVE_FROM_ACCEPT_LIST,
    bit: 27 * 8 + 1,
    length: ADDRESS_SIZE,
    run({ station, parameters }) {
      station.acceptList.delete(String(parameters));
      return HciError.SUCCESS;
    },
  },
]);
