// Stands in for the chip's HCI binding. The controller is in Node, and nothing is captured.
import { H4Transport } from "redroot/bluetooth/hci";
import { HCI_PORT } from "../../../../modules/bluetooth/testing/ports.js";
import { clock, openPort } from "./host.js";

export function openHciTransport() {
  const stream = openPort(HCI_PORT);
  stream.hold(true);
  return new H4Transport({ stream, clock });
}
