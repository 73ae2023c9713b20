export { BluetoothHci, type BluetoothHciOptions } from "./bluetooth-hci.js";
