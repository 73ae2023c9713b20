import { readUint16 } from "../../bytes/integers.js";
import { EventCode, HciError, Opcode } from "../hci/codes.js";
import { COMMAND_OPCODE, COMMAND_PARAMETERS, uint16 } from "../hci/packet.js";
import { AIR_COMMANDS } from "./air-commands.js";
import { type Command, type Context, commandTable } from "./command.js";
import { CONNECTION_COMMANDS } from "./connection-commands.js";
import { FLOW_COMMANDS } from "./flow-commands.js";
import { SETUP_COMMANDS } from "./setup-commands.js";

const SUPPORTED_COMMANDS_SIZE = 64;
/** Num_HCI_Command_Packets: one command at a time. */
const COMMAND_CREDITS = 1;

const COMMANDS: readonly Command[] = commandTable([
  ...SETUP_COMMANDS,
  ...FLOW_COMMANDS,
  ...AIR_COMMANDS,
  ...CONNECTION_COMMANDS,
  {
    opcode: Opcode.READ_LOCAL_COMMANDS,
    run() {
      const supported = new Array<number>(SUPPORTED_COMMANDS_SIZE).fill(0);
      for (const { bit } of COMMANDS) if (bit !== undefined) supported[bit >> 3] |= 1 << (bit & 7);
      return supported;
    },
  },
]);

/** Carries out one whole command packet, and queues its reply. */
export function execute(
  packet: Uint8Array,
  controller: Pick<Context, "station" | "aclPacketLength" | "aclPacketCount">,
): void {
  const opcode = readUint16(packet, COMMAND_OPCODE);
  const command = COMMANDS.find((candidate) => candidate.opcode === opcode);
  const parameters = new Uint8Array(packet.subarray(COMMAND_PARAMETERS));
  const handle = readUint16(parameters, 0);
  const connection = controller.station.connections.get(handle)!;
  const length = typeof command?.length === "function" ? command.length(parameters) : (command?.length ?? 0);
  let followUp: (() => void) | undefined;

  let result: number | number[];
  if (!command) result = HciError.UNKNOWN_COMMAND;
  else if (parameters.length !== length) result = HciError.INVALID_PARAMETERS;
  else if (command.takesHandle && !connection) result = HciError.UNKNOWN_CONNECTION;
  else
    result = command.run({ ...controller, parameters, connection, afterReply: (next) => (followUp = next) });

  const { host } = controller.station;
  const [status, ...values] = typeof result === "number" ? [result] : [HciError.SUCCESS, ...result];
  // An unknown command's return parameters are unknown too, and Command Status needs none.
  if (!command || command.isPending)
    host.event(EventCode.COMMAND_STATUS, [status, COMMAND_CREDITS, ...uint16(opcode)]);
  else if (!command.isSilent || status !== HciError.SUCCESS) {
    const returned = command.takesHandle ? uint16(handle) : values;
    host.event(EventCode.COMMAND_COMPLETE, [COMMAND_CREDITS, ...uint16(opcode), status, ...returned]);
  }
  followUp?.();
}
