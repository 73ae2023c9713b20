// Turns the description of a service into attributes. Core Vol 3, Part G, section 3.
import { readUint16 } from "../../bytes/integers.js";
import { type Attribute, AttributeType, Kind, LEVELS, NEVER, OPEN } from "./table.js";
import type { CharacteristicInfo, DescriptorInfo, LocalServiceInfo, Security } from "./types.js";
import { SHORT_UUID_SIZE, encodeUuid } from "./uuid.js";

/** Section 3.3.1.1. */
export const Property = Object.freeze({
  READ: 0x02,
  WRITE_WITHOUT_RESPONSE: 0x04,
  WRITE: 0x08,
  NOTIFY: 0x10,
  INDICATE: 0x20,
} as const);

/** A characteristic's declaration comes just before its value, and its configuration just after. */
export const DECLARATION_OFFSET = -1;
export const CONFIGURATION_OFFSET = 1;

export interface IncludedService {
  readonly start: number;
  readonly end: number;
  readonly uuid: Uint8Array;
}

function permission(security: Security | undefined): number {
  if (security === undefined) return NEVER;
  if (!LEVELS.includes(security)) throw new RangeError(`security is ${LEVELS.join(" or ")}, not ${security}`);
  return LEVELS.indexOf(security);
}

function declaration(type: number, value: Iterable<number>): Attribute {
  return {
    kind: Kind.DECLARATION,
    type: encodeUuid(type),
    permissions: [OPEN, NEVER, NEVER],
    value: Uint8Array.from(value),
  };
}

function delegated({ handle, uuid, read, write }: DescriptorInfo, command?: Security): Attribute {
  if ((handle & 0xffff) !== handle) throw new RangeError(`a handle is from 0 to 65535, not ${handle}`);
  const type = encodeUuid(uuid);
  const short = type.length === SHORT_UUID_SIZE ? readUint16(type, 0) : 0;
  const isDeclaration = short >= AttributeType.PRIMARY_SERVICE && short <= AttributeType.CHARACTERISTIC;
  if (
    isDeclaration ||
    short === AttributeType.CLIENT_CONFIGURATION ||
    short === AttributeType.EXTENDED_PROPERTIES
  )
    throw new RangeError(`the attribute type 0x${short.toString(16)} is reserved for the server`);
  const permissions = [permission(read), permission(write), permission(command)] as const;
  return { kind: Kind.DELEGATED, type, permissions, id: handle };
}

function configuration({ notify, indicate }: CharacteristicInfo): Attribute {
  const level = Math.max(permission(notify ?? indicate), permission(indicate ?? notify));
  return {
    kind: Kind.CONFIGURATION,
    type: encodeUuid(AttributeType.CLIENT_CONFIGURATION),
    permissions: [OPEN, level, level],
  };
}

function properties(info: CharacteristicInfo): number {
  return (
    (info.read ? Property.READ : 0) |
    (info.writeWithoutResponse ? Property.WRITE_WITHOUT_RESPONSE : 0) |
    (info.write ? Property.WRITE : 0) |
    (info.notify ? Property.NOTIFY : 0) |
    (info.indicate ? Property.INDICATE : 0)
  );
}

/** Gives `add` each attribute in turn, for a service that begins at `start`. Throws at a mistake in `info`. */
export function layOut(
  info: LocalServiceInfo,
  includes: readonly IncludedService[],
  start: number,
  add: (handle: number, attribute: Attribute) => void,
): void {
  let handle = start;
  const type = info.primary === false ? AttributeType.SECONDARY_SERVICE : AttributeType.PRIMARY_SERVICE;
  add(handle++, declaration(type, encodeUuid(info.uuid)));
  for (const { start, end, uuid } of includes) {
    const short = uuid.length === SHORT_UUID_SIZE ? uuid : [];
    add(handle++, declaration(AttributeType.INCLUDE, [start, start >> 8, end, end >> 8, ...short]));
  }
  for (const characteristic of info.characteristics) {
    const value = delegated(characteristic, characteristic.writeWithoutResponse);
    const at = handle - DECLARATION_OFFSET;
    const declared = [properties(characteristic), at, at >> 8, ...value.type];
    add(handle++, declaration(AttributeType.CHARACTERISTIC, declared));
    add(handle++, value);
    if (characteristic.notify || characteristic.indicate) add(handle++, configuration(characteristic));
    for (const descriptor of characteristic.descriptors ?? []) add(handle++, delegated(descriptor));
  }
}

/** How many handles a service takes. Throws at a mistake in `info`, or if `delegate` cannot serve it. */
export function checkService(
  info: LocalServiceInfo,
  includes: readonly IncludedService[],
  delegate: { readValue?: unknown; writeValue?: unknown },
): number {
  const ids: number[] = [];
  let count = 0;
  layOut(info, includes, 1, (_, { id, permissions }) => {
    count++;
    if (id === undefined) return;
    if (ids.includes(id)) throw new RangeError(`handle ${id} is used twice in service ${info.uuid}`);
    ids.push(id);
    const [read, write, command] = permissions;
    if (read !== NEVER && !delegate.readValue) throw new TypeError(`handle ${id} needs a readValue method`);
    if (Math.min(write, command) !== NEVER && !delegate.writeValue)
      throw new TypeError(`handle ${id} needs a writeValue method`);
  });
  return count;
}
