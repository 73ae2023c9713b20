import { PORT_NAME } from "../../../modules/usb/testing/remote.js";
import { parseAddress } from "../../console/source.js";
import { UsbHost } from "../../usb/host.js";
import { pcapHeader, pcapRecord } from "../../usb/pcap.js";
import { RemoteBus } from "../../usb/remote-bus.js";
import { UsbipServer } from "../../usb/usbip-server.js";
import { BUS_ID } from "../../usb/usbip-wire.js";
import { UserError } from "../../user-error.js";
import type { Attachment, Session } from "../session.js";

const CAPTURE = "usb.pcap";

function say(message: string): void {
  console.error(`redroot: ${message}`);
}

async function offer(session: Session, usbHost: UsbHost, address: string): Promise<void> {
  const server = new UsbipServer(usbHost, say);
  const { host, port } = parseAddress(address);
  const bound = await server.listen(host, port).catch((error: Error) => {
    throw new UserError(`cannot offer USB/IP on ${address}: ${error.message}`);
  });
  let hasConnected = false;
  usbHost.bus.once("connected", () => {
    hasConnected = true;
    say(`attach the USB device with: usbip --tcp-port ${bound.port} attach -r ${bound.address} -b ${BUS_ID}`);
  });
  session.onFinish(() => {
    if (!hasConnected) say("the app started no USB device, so --usbip had nothing to offer");
    return server.close();
  });
}

export const attachment: Attachment = {
  addOptions(command) {
    command.option(
      "--usbip <[host:]port>",
      `offer the app's USB device as bus id ${BUS_ID}, and run until stopped`,
    );
  },

  async attach(session) {
    const bus = new RemoteBus();
    const host = new UsbHost(bus, (event) => session.record(CAPTURE, pcapRecord(event)));
    bus.once("connected", () => session.record(CAPTURE, pcapHeader()));
    session.offerPort(PORT_NAME, (stream) => bus.connect(stream));
    const { usbip } = session.options as { usbip?: string };
    if (usbip === undefined) bus.on("connected", () => void host.enumerate());
    else await offer(session, host, usbip);
  },
};
