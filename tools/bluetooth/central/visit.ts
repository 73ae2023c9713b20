// What the scripted central does: it reads all that it may, and subscribes to all that notifies.
import { AttOpcode, LAST_HANDLE } from "../../../modules/bluetooth/gatt/att.js";
import { Property } from "../../../modules/bluetooth/gatt/layout.js";
import { NOTIFY } from "../../../modules/bluetooth/gatt/subscriptions.js";
import { AttributeType } from "../../../modules/bluetooth/gatt/table.js";
import { uint16 } from "../../../modules/bluetooth/hci/packet.js";
import { formatAddress } from "../../../modules/bluetooth/security/address.js";
import { readUint16 } from "../../../modules/bytes/integers.js";
import { describeError, describeValue, nameOf } from "./describe.js";
import { CENTRAL_MTU, type CentralLink } from "./link.js";

const ERROR_CODE = 4;
/** In a service's entry, after its first handle. */
const SERVICE_END = 2;
const SERVICE_UUID = 4;
/** In a characteristic's entry, after its declaration's handle. */
const PROPERTIES = 2;
const VALUE_HANDLE = 3;
const CHARACTERISTIC_UUID = 5;

/** The entries of a discovery procedure (Core Vol 3, Part G, 4.4 and 4.6). Each begins with its handle. */
async function* discover(
  link: CentralLink,
  opcode: number,
  type: number,
  start: number,
  end: number,
): AsyncGenerator<Uint8Array> {
  while (start <= end) {
    const response = await link.request(opcode, ...[start, end, type].flatMap(uint16));
    const size = response[1];
    if (response[0] === AttOpcode.ERROR_RESPONSE || size < 2 || response.length < 2 + size) return;
    for (let at = 2; at + size <= response.length; at += size) {
      yield response.subarray(at, at + size);
      start = Math.max(start, readUint16(response, at)) + 1;
    }
  }
}

async function read(link: CentralLink, mtu: number, name: string, handle: number): Promise<string> {
  const value: number[] = [];
  let response = await link.request(AttOpcode.READ, ...uint16(handle));
  while (response[0] !== AttOpcode.ERROR_RESPONSE) {
    value.push(...response.subarray(1));
    if (response.length < mtu) return describeValue(name, Uint8Array.from(value));
    response = await link.request(AttOpcode.READ_BLOB, ...uint16(handle), ...uint16(value.length));
  }
  return describeError(response[ERROR_CODE]);
}

async function subscribe(link: CentralLink, valueHandle: number, end: number): Promise<string> {
  for await (const entry of discover(
    link,
    AttOpcode.READ_BY_TYPE,
    AttributeType.CLIENT_CONFIGURATION,
    valueHandle,
    end,
  )) {
    const response = await link.request(AttOpcode.WRITE, ...entry.subarray(0, 2), ...uint16(NOTIFY));
    return response[0] === AttOpcode.ERROR_RESPONSE
      ? `subscription ${describeError(response[ERROR_CODE])}`
      : "subscribed";
  }
  return "no configuration descriptor";
}

/** Resolves once it has been through the table. Notifications go on being told after that. */
export async function visit(link: CentralLink, tell: (line: string) => void): Promise<void> {
  const address = await link.connect();
  const mtu = Math.min(
    CENTRAL_MTU,
    readUint16(await link.request(AttOpcode.EXCHANGE_MTU, ...uint16(CENTRAL_MTU)), 1),
  );
  tell(`Connected to ${formatAddress(address)}, with an MTU of ${mtu}`);
  const names = new Map<number, string>();
  link.onValue = (handle, value) => {
    const name = names.get(handle) ?? `Handle ${handle}`;
    tell(`Notified: ${name} is ${describeValue(name, value)}`);
  };
  for await (const service of discover(
    link,
    AttOpcode.READ_BY_GROUP_TYPE,
    AttributeType.PRIMARY_SERVICE,
    1,
    LAST_HANDLE,
  )) {
    tell(nameOf(service.subarray(SERVICE_UUID)));
    const [start, end] = [readUint16(service, 0), readUint16(service, SERVICE_END)];
    for await (const entry of discover(
      link,
      AttOpcode.READ_BY_TYPE,
      AttributeType.CHARACTERISTIC,
      start,
      end,
    )) {
      const handle = readUint16(entry, VALUE_HANDLE);
      const name = nameOf(entry.subarray(CHARACTERISTIC_UUID));
      names.set(handle, name);
      const findings = [];
      if (entry[PROPERTIES] & Property.READ) findings.push(await read(link, mtu, name, handle));
      if (entry[PROPERTIES] & Property.NOTIFY) findings.push(await subscribe(link, handle, end));
      tell(`  ${name}${findings.length ? ": " : ""}${findings.join(", ")}`);
    }
  }
}
