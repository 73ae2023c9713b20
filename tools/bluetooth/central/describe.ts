// Attributes and their values, in words.
import { isUtf8 } from "node:buffer";
import { AttError } from "../../../modules/bluetooth/gatt/att.js";
import { escapeControls } from "../../decode/index.js";

/** From Bluetooth's Assigned Numbers: the ones that Redroot's own services and examples use. */
const NAMES: Readonly<Record<string, string>> = {
  "1800": "Generic Access",
  "1801": "Generic Attribute",
  "180a": "Device Information",
  "180f": "Battery",
  "181a": "Environmental Sensing",
  "2a00": "Device Name",
  "2a01": "Appearance",
  "2a05": "Service Changed",
  "2a19": "Battery Level",
  "2a23": "System ID",
  "2a24": "Model Number",
  "2a25": "Serial Number",
  "2a26": "Firmware Revision",
  "2a27": "Hardware Revision",
  "2a28": "Software Revision",
  "2a29": "Manufacturer Name",
  "2a2a": "Regulatory Certifications",
  "2a50": "PnP ID",
  "2a6e": "Temperature",
  "2b29": "Client Supported Features",
  "2b2a": "Database Hash",
};

export function nameOf(uuid: Uint8Array): string {
  const digits = Buffer.from(uuid).reverse().toString("hex");
  return NAMES[digits] ?? digits.replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
}

export function describeValue(name: string, value: Uint8Array): string {
  const bytes = Buffer.from(value);
  if (name === "Battery Level" && bytes.length === 1) return `${bytes[0]}%`;
  if (name === "Temperature" && bytes.length === 2) return `${(bytes.readInt16LE() / 100).toFixed(2)} C`;
  const text = bytes.toString();
  const isText = name !== "Appearance" && isUtf8(bytes) && escapeControls(text) === text;
  return isText ? `"${text}"` : bytes.toString("hex").replace(/..(?!$)/g, "$& ");
}

export function describeError(error: number): string {
  const name = Object.entries(AttError).find(([, code]) => code === error)?.[0];
  return `refused: ${name?.toLowerCase().replaceAll("_", " ") ?? `error 0x${error.toString(16)}`}`;
}
