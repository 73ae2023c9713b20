// Controller-to-host flow control: Vol 4, Part E, sections 7.3.38 to 7.3.40.
import { readUint16 } from "../../bytes/integers.js";
import { HciError, Opcode } from "../hci/codes.js";
import { FLOW_CONTROL_ACL } from "../hci/host-flow.js";
import { HOST_BUFFER_SIZE, ROW_COUNT, ROW_SIZE } from "../hci/layouts.js";
import { COMMAND_PARAMETERS } from "../hci/packet.js";
import { type Command, commandTable } from "./command.js";
import { MAX_DATA_LENGTH } from "./connection.js";

/** On for both ACL and synchronous data. */
const MAX_FLOW_CONTROL = 3;

export const FLOW_COMMANDS: readonly Command[] = commandTable([
  {
    opcode: Opcode.SET_CONTROLLER_TO_HOST_FLOW_CONTROL,
    bit: 10 * 8 + 5,
    length: 1,
    run({ station, parameters }) {
      if (parameters[0] > MAX_FLOW_CONTROL) return HciError.INVALID_PARAMETERS;
      if (station.connections.size > 0) return HciError.COMMAND_DISALLOWED;
      station.host.buffers.isOn = (parameters[0] & FLOW_CONTROL_ACL) !== 0;
      return HciError.SUCCESS;
    },
  },
  {
    opcode: Opcode.HOST_BUFFER_SIZE,
    bit: 10 * 8 + 6,
    length: HOST_BUFFER_SIZE.SIZE - COMMAND_PARAMETERS,
    run({ station, parameters }) {
      const total = readUint16(parameters, HOST_BUFFER_SIZE.TOTAL - COMMAND_PARAMETERS);
      if (total === 0) return HciError.INVALID_PARAMETERS;
      // Like the ESP32-S3's controller, it does not cut up what the radio brought.
      if (readUint16(parameters, 0) < MAX_DATA_LENGTH) return HciError.UNSUPPORTED_PARAMETER;
      station.host.buffers.total = total;
      return HciError.SUCCESS;
    },
  },
  {
    opcode: Opcode.HOST_NUMBER_OF_COMPLETED_PACKETS,
    bit: 10 * 8 + 7,
    length: (parameters) => 1 + parameters[0] * ROW_SIZE,
    isSilent: true,
    run({ station, parameters }) {
      let status: number = HciError.SUCCESS;
      for (let row = 1; row < parameters.length; row += ROW_SIZE) {
        const count = readUint16(parameters, row + ROW_COUNT);
        if (!station.host.buffers.complete(readUint16(parameters, row), count))
          status = HciError.INVALID_PARAMETERS;
      }
      return status;
    },
  },
]);
