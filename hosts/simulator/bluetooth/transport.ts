import { readUint16 } from "../../../modules/bytes/integers.js";
import { EventCode, Opcode } from "../../../modules/bluetooth/hci/codes.js";
import { BtsnoopTransport, H4Transport, type HciTransport } from "../../../modules/bluetooth/hci/index.js";
import {
  COMPLETE_OPCODE,
  EVENT_CODE,
  PacketType,
  commandPacket,
} from "../../../modules/bluetooth/hci/packet.js";
import { CAPTURE_PORT, HCI_PORT } from "../../../modules/bluetooth/testing/ports.js";
import { type ErrorStatus, Status } from "../../../modules/status/index.js";
import { clock } from "../../moddable/clock.js";
import { openPort } from "../port.js";

/** The stream and its capture outlive any one user, since neither could start again part-way. */
let wire: HciTransport | undefined;
let user: SimulatorTransport | undefined;
/** Resets that `close` sent, and that have not been answered. Until they are, what arrives is stale. */
let resetsOwed = 0;

function openWire(): HciTransport {
  const capture = openPort(CAPTURE_PORT)!;
  const transport = new BtsnoopTransport({
    transport: new H4Transport({ stream: openPort(HCI_PORT)!, clock }),
    now: clock.now,
    write: (bytes) => capture.writeAll(bytes),
  });
  transport.onReadable = () => (user ? user.onReadable?.() : receiveFresh());
  transport.onWritable = () => user?.onWritable?.();
  transport.onError = (status) => user?.onError?.(status);
  return transport;
}

function receiveFresh(): Uint8Array | undefined {
  for (;;) {
    const packet = wire!.receive();
    if (!packet || (resetsOwed === 0 && user)) return packet;
    const isReply = packet[0] === PacketType.EVENT && packet[EVENT_CODE] === EventCode.COMMAND_COMPLETE;
    if (isReply && resetsOwed > 0 && readUint16(packet, COMPLETE_OPCODE) === Opcode.RESET) resetsOwed--;
  }
}

class SimulatorTransport implements HciTransport {
  onReadable?: () => void;
  onWritable?: () => void;
  onError?: (status: ErrorStatus) => void;
  /** The chip's default, so that a peer is held back at the same point. The port itself loses nothing. */
  readonly receiveSize = 8192;

  send(packet: Uint8Array): Status {
    return user === this ? wire!.send(packet) : Status.FAILED_PRECONDITION;
  }

  receive(): Uint8Array | undefined {
    return user === this ? receiveFresh() : undefined;
  }

  close(): void {
    if (user !== this) return;
    user = undefined;
    // Reading to the end makes the port report what comes next.
    receiveFresh();
    // On the chip, closing turns the controller off.
    if (wire!.send(commandPacket(Opcode.RESET)) === Status.OK) resetsOwed++;
    openPort(HCI_PORT)!.hold(false);
  }
}

/** The chip's one Bluetooth controller. The app keeps running while it is open. */
export function openHciTransport(): HciTransport {
  if (user) throw new Error("the Bluetooth controller is already open");
  wire ??= openWire();
  openPort(HCI_PORT)!.hold(true);
  return (user = new SimulatorTransport());
}
