// The USB transport layer of Bluetooth: Core 5.4, Vol 4, Part B.
import type { HciTransport } from "../../../bluetooth/hci/transport.js";
import { inRange } from "../../descriptors.js";
import {
  Direction,
  type FunctionBuilder,
  Recipient,
  type Request,
  RequestType,
  type UsbFunction,
} from "../../index.js";
import { MAX_COMMAND_SIZE, ToController } from "./to-controller.js";
import { ToHost } from "./to-host.js";

const BLUETOOTH = Object.freeze({ classCode: 0xe0, subclass: 0x01, protocol: 0x01 });

export interface BluetoothHciOptions {
  /** The class takes over its callbacks. */
  readonly transport: HciTransport;
  readonly name?: string;
  /** The most data in one ACL packet, in either direction. Default 1,024. */
  readonly maxAclLength?: number;
  /**
   * With 64, the default, an event that fills its last packet is followed by an empty one, which Linux needs
   * since October 2024 and ignored before. With 16, the size that the specification suggests, none is, and a
   * host that reads more than a packet at a time gets such an event only with the next.
   */
  readonly eventPacketSize?: 16 | 64;
}

/** Section 2.2: bRequest, wValue and wIndex do not count, since some hosts send 0xE0 in place of 0. */
function isCommand({ direction, type, recipient }: Request): boolean {
  return direction === Direction.Out && type === RequestType.Class && recipient !== Recipient.Endpoint;
}

/** A Bluetooth adapter, without SCO or ISO data. It takes two IN endpoints and one OUT. */
export class BluetoothHci implements UsbFunction {
  /** Before version 6.4, Linux takes a Bluetooth function only at interface 0. */
  readonly isFirst: boolean = true;
  readonly #options: BluetoothHciOptions;

  constructor(options: BluetoothHciOptions) {
    this.#options = options;
  }

  describe(builder: FunctionBuilder): void {
    const { transport, name, maxAclLength = 1024, eventPacketSize = 64 } = this.#options;
    inRange("maxAclLength", maxAclLength, 27, 0xffff);
    const toHost = new ToHost(builder, transport, { maxAclLength, eventPacketSize });
    const toController = new ToController(builder, transport, maxAclLength);
    transport.onReadable = () => toHost.pump();
    transport.onError = () => toHost.reportLoss();
    transport.onWritable = () => toController.pump();
    builder.addInterface({
      ...BLUETOOTH,
      name,
      endpoints: [toHost.events, toHost.acl, toController.acl],
      takesDeviceRequests: true,
      maxRequestData: MAX_COMMAND_SIZE,
      onRequest: (request, data) => isCommand(request) && toController.sendCommand(data),
      onSetting: (setting) => {
        toController.reset();
        toHost.reset(setting !== undefined);
      },
    });
    // Linux claims the next interface for SCO whatever it is, and would take a serial port that came here.
    builder.addInterface(BLUETOOTH);
  }
}
