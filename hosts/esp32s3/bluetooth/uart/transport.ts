import { H4Transport, type HciTransport } from "../../../../modules/bluetooth/hci/index.js";
import { Status } from "../../../../modules/status/index.js";
import { clock } from "../../../moddable/clock.js";
import { checkOpened } from "../../errors.js";
import { SerialStream } from "../../serial.js";
import { Source } from "../../wake.js";

declare function native<Kernel>(name: string): Kernel;

const open: () => number = native("redroot_esp_hci_uart_open");
const receiveSize: () => number = native("redroot_esp_hci_uart_receive_size");

/** An outside controller, on the UART that `defines.redroot.hci` describes. Throws if that is taken. */
export function openHciTransport(): HciTransport {
  checkOpened("the Bluetooth controller's UART", open());
  const stream = new SerialStream(Source.Hci);
  const transport = new H4Transport({ stream, clock, receiveSize: receiveSize() });
  stream.onLoss = () => {
    transport.resync();
    transport.onError?.(Status.DATA_LOSS);
  };
  return transport;
}
