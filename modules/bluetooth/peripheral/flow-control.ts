// Turns on controller-to-host flow control, so that the controller holds a peer back while the app is busy.
// Core Vol 4, Part E, 4.2.
import { logger } from "../../log/index.js";
import { HciError, Opcode } from "../hci/codes.js";
import { FLOW_CONTROL_ACL } from "../hci/host-flow.js";
import { ACL_DATA, commandPacket, uint16 } from "../hci/packet.js";
import { freezeGenerators } from "../security/preload.js";
import { type Procedure, attempt } from "./commands.js";

const log = logger("BLE");

/** The three commands' bits in the Supported Commands (6.27). */
const COMMANDS_OCTET = 10;
const COMMANDS_BITS = 0xe0;

/** What NimBLE gives Espressif's controllers. The ESP32-S3's refuses less than 251. */
const PACKET_LENGTH = 255;
/** What one takes of `HciTransport.receiveSize`. */
const PACKET_COST = ACL_DATA + PACKET_LENGTH + 2;
const DEFAULT_RECEIVE_SIZE = 4096;
/**
 * Data gets this much of the transport. Events then have room even if advertisements fill half, or if a
 * controller takes back the buffers of a link that has ended (4.3) and fills them again before any is read.
 */
const DATA_SHARE = 3 / 8;
/** More would not be faster, and the commands that return them must fit in the writer's backlog. */
const MAX_PACKETS = 32;

/** Gives the number of packets that the controller may leave unread, or 0 if it cannot be held back. */
export function* startFlowControl(receiveSize = DEFAULT_RECEIVE_SIZE): Procedure<number> {
  const supported = yield commandPacket(Opcode.READ_LOCAL_COMMANDS);
  if (supported[0] !== HciError.SUCCESS || (supported[1 + COMMANDS_OCTET] & COMMANDS_BITS) !== COMMANDS_BITS)
    return 0;
  const fitting = Math.floor((receiveSize * DATA_SHARE) / PACKET_COST);
  const count = fitting >= 1 ? Math.min(fitting, MAX_PACKETS) : 1;
  // There are no buffers for synchronous data. The sizes go first, so that a refusal leaves nothing to undo.
  const sizes = [...uint16(PACKET_LENGTH), 0, ...uint16(count), ...uint16(0)];
  const status =
    (yield* attempt(Opcode.HOST_BUFFER_SIZE, sizes)) ||
    (yield* attempt(Opcode.SET_CONTROLLER_TO_HOST_FLOW_CONTROL, [FLOW_CONTROL_ACL]));
  if (status === HciError.SUCCESS) return count;
  log.warn("The controller refused flow control, with status 0x%02x", status);
  return 0;
}

freezeGenerators(startFlowControl);
