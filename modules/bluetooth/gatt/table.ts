import { readUint16, writeUint16 } from "../../bytes/integers.js";
import { SHORT_UUID_SIZE } from "./uuid.js";

/** The attribute types that GATT itself defines. Core Vol 3, Part G, 3.4. */
export const AttributeType = Object.freeze({
  PRIMARY_SERVICE: 0x2800,
  SECONDARY_SERVICE: 0x2801,
  INCLUDE: 0x2802,
  CHARACTERISTIC: 0x2803,
  EXTENDED_PROPERTIES: 0x2900,
  USER_DESCRIPTION: 0x2901,
  CLIENT_CONFIGURATION: 0x2902,
  AGGREGATE_FORMAT: 0x2905,
} as const);

/** Where an attribute's value comes from. NONE is a handle that is not in use. */
export const Kind = Object.freeze({ NONE: 0, DECLARATION: 1, CONFIGURATION: 2, DELEGATED: 3 } as const);

/** Each is also the place of its permission in a row. */
export const Access = Object.freeze({ READ: 1, WRITE: 2, COMMAND: 3 } as const);
export type Access = (typeof Access)[keyof typeof Access];

/** Security levels in rising order. A permission is the index of one, or NEVER. */
export const LEVELS = Object.freeze(["open", "encrypted", "authenticated"] as const);
export const OPEN = 0;
export const NEVER = LEVELS.length;

export interface Attribute {
  readonly kind: number;
  readonly type: Uint8Array;
  /** For each `Access` in turn. */
  readonly permissions: readonly [read: number, write: number, command: number];
  /** The delegate's own number for it. */
  readonly id?: number;
  /** A declaration's value. */
  readonly value?: Uint8Array;
}

// A row. Its data is a declaration's value or a 128-bit type: no attribute has both.
const KIND = 0;
const SHORT_TYPE = 4;
const ID = 6;
const DATA_LENGTH = 8;
const DATA = 9;
const ROW_SIZE = DATA + 19;

/** Every attribute of a server, as rows in one buffer. As objects they would take over 200 bytes each. */
export class AttributeTable {
  #rows = new Uint8Array(ROW_SIZE);

  /** No attribute has a greater handle. */
  get lastHandle(): number {
    return this.#rows.length / ROW_SIZE - 1;
  }

  kind(handle: number): number {
    return this.#rows[handle * ROW_SIZE + KIND] ?? Kind.NONE;
  }

  permission(handle: number, access: Access): number {
    return this.#rows[handle * ROW_SIZE + access];
  }

  id(handle: number): number {
    return readUint16(this.#rows, handle * ROW_SIZE + ID);
  }

  /** The 16-bit type, or 0 if it has 128 bits. */
  shortType(handle: number): number {
    return readUint16(this.#rows, handle * ROW_SIZE + SHORT_TYPE);
  }

  type(handle: number): Uint8Array {
    const at = handle * ROW_SIZE + SHORT_TYPE;
    const isLong = this.kind(handle) === Kind.DELEGATED && this.#rows[handle * ROW_SIZE + DATA_LENGTH] > 0;
    return isLong ? this.data(handle) : this.#rows.subarray(at, at + SHORT_UUID_SIZE);
  }

  data(handle: number): Uint8Array {
    const row = handle * ROW_SIZE;
    return this.#rows.subarray(row + DATA, row + DATA + this.#rows[row + DATA_LENGTH]);
  }

  /** The first of the lowest `count` free handles in a row. */
  findRoom(count: number): number {
    let start = 1;
    for (let handle = 1; handle < start + count && handle <= this.lastHandle; handle++)
      if (this.kind(handle) !== Kind.NONE) start = handle + 1;
    return start;
  }

  /** Makes room for handles up to `end`. */
  grow(end: number): void {
    if (end <= this.lastHandle) return;
    const rows = new Uint8Array((end + 1) * ROW_SIZE);
    rows.set(this.#rows);
    this.#rows = rows;
  }

  set(handle: number, { kind, type, permissions, id = 0, value }: Attribute): void {
    const row = this.#rows.subarray(handle * ROW_SIZE);
    const isShort = type.length === SHORT_UUID_SIZE;
    const data = isShort ? (value ?? []) : type;
    row[KIND] = kind;
    row.set(permissions, Access.READ);
    if (isShort) row.set(type, SHORT_TYPE);
    writeUint16(row, ID, id);
    row[DATA_LENGTH] = data.length;
    row.set(data, DATA);
  }

  clear(start: number, end: number): void {
    this.#rows.fill(0, start * ROW_SIZE, (end + 1) * ROW_SIZE);
  }
}
