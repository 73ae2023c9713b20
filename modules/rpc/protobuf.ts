// As much of protobuf as small services need. One schema both encodes and decodes, on the device and off it.
import { readUint32, writeUint32 } from "../bytes/integers.js";
import { readVarint, varintEnd, varintSize, writeVarint } from "../bytes/varint.js";
import type { Result } from "../status/result.js";
import { Status } from "../status/status.js";

export const WireType = Object.freeze({ VARINT: 0, FIXED64: 1, DELIMITED: 2, FIXED32: 5 } as const);
const WIRE_TYPE_BITS = 3;
const WIRE_TYPE_MASK = 7;
/** So that a tag fits in 31 bits. */
const FIELD_NUMBER_LIMIT = 2 ** 28;

/** What each kind of field holds. A nested message is `bytes`; a bool or an enum is a `uint`. */
interface Values {
  /** A whole number from 0 to 2^53. */
  uint: number;
  fixed32: number;
  bytes: Uint8Array;
  "repeated bytes": Uint8Array[];
}

type Kind = keyof Values;
type Fields = Readonly<Record<string, readonly [number: number, kind: Kind]>>;
type Value = Values[Kind];

const WIRE_TYPES: Readonly<Record<Kind, number>> = Object.freeze({
  uint: WireType.VARINT,
  fixed32: WireType.FIXED32,
  bytes: WireType.DELIMITED,
  "repeated bytes": WireType.DELIMITED,
});

interface Field {
  readonly name: string;
  readonly kind: Kind;
  readonly tag: number;
}

export interface Schema<Body = object> {
  readonly fields: readonly Field[];
  /** Never set: it carries the message's type. */
  readonly body?: Body;
}

/** The type of a schema's messages. A field that is absent from the wire is undefined. */
export type Message<S extends Schema> = NonNullable<S["body"]>;

/** Describes a message: `message({ id: [1, "uint"], name: [2, "bytes"] })`. Throws for a bad field. */
export function message<const F extends Fields>(
  fields: F,
): Schema<{ -readonly [Name in keyof F]?: Values[F[Name][1]] }> {
  const list = Object.entries(fields).map(([name, [number, kind]]) => {
    const wireType = WIRE_TYPES[kind];
    if (typeof wireType !== "number") throw new TypeError(`the field ${name} has the unknown kind "${kind}"`);
    const isUnique = Object.values(fields).filter(([other]) => other === number).length === 1;
    if (!(isUnique && Number.isInteger(number) && number > 0 && number < FIELD_NUMBER_LIMIT))
      throw new RangeError(`the field ${name} needs a number of its own, from 1 to 2^28 - 1`);
    return Object.freeze({ name, kind, tag: (number << WIRE_TYPE_BITS) | wireType });
  });
  return Object.freeze({ fields: Object.freeze(list) });
}

/** The tag that opens a field on the wire. */
export function tagOf<Body>(schema: Schema<Body>, name: keyof Body): number {
  return schema.fields.find((field) => field.name === name)!.tag;
}

/** Whatever `decodeMessage` gives fits, so an answer can repeat a part of any request. */
function fits({ tag }: Field, value: Value): boolean {
  if ((tag & WIRE_TYPE_MASK) === WireType.DELIMITED) return value instanceof Uint8Array;
  return Number.isInteger(value) && (value as number) >= 0;
}

/** Writes a field at `at`, or with no target only measures it. Returns the offset after it. */
function writeField(target: Uint8Array | undefined, at: number, field: Field, value: Value): number {
  if (Array.isArray(value)) return value.reduce((next, item) => writeField(target, next, field, item), at);
  if (!target && !fits(field, value)) throw new TypeError(`the field ${field.name} cannot hold ${value}`);
  at = target ? writeVarint(target, at, field.tag) : at + varintSize(field.tag);
  if (field.kind === "fixed32") {
    if (target) writeUint32(target, at, value as number);
    return at + 4;
  }
  const varint = typeof value === "number" ? value : value.length;
  at = target ? writeVarint(target, at, varint) : at + varintSize(varint);
  if (typeof value === "number") return at;
  target?.set(value, at);
  return at + value.length;
}

function writeFields(target: Uint8Array | undefined, fields: readonly Field[], body: object): number {
  let at = 0;
  for (let index = 0; index < fields.length; index++) {
    const value = (body as Record<string, Value | undefined>)[fields[index].name];
    if (value !== undefined) at = writeField(target, at, fields[index], value);
  }
  return at;
}

/** Encodes every field that is not undefined, zeros included. Throws for a value that its field cannot hold. */
export function encodeMessage<Body extends object>(schema: Schema<Body>, body: NoInfer<Body>): Uint8Array {
  const bytes = new Uint8Array(writeFields(undefined, schema.fields, body));
  writeFields(bytes, schema.fields, body);
  return bytes;
}

/**
 * Decodes a message, passing over fields that the schema lacks. Its byte fields are views of `bytes`.
 * @returns the message, or DATA_LOSS if it is malformed.
 */
export function decodeMessage<Body extends object>(schema: Schema<Body>, bytes: Uint8Array): Result<Body> {
  const body: Record<string, Value> = {};
  const { fields } = schema;
  for (let at = 0; at < bytes.length;) {
    let start = varintEnd(bytes, at, bytes.length);
    if (start < 0) return Status.DATA_LOSS;
    const tag = readVarint(bytes, at);
    const wireType = tag & WIRE_TYPE_MASK;
    if (wireType === WireType.FIXED32) at = start + 4;
    else if (wireType === WireType.FIXED64) at = start + 8;
    else if (wireType === WireType.VARINT || wireType === WireType.DELIMITED)
      at = varintEnd(bytes, start, bytes.length);
    else return Status.DATA_LOSS;
    if (at >= 0 && wireType === WireType.DELIMITED) {
      const size = readVarint(bytes, start);
      start = at;
      at += size;
    }
    if (at < 0 || at > bytes.length) return Status.DATA_LOSS;

    let index = 0;
    while (index < fields.length && fields[index].tag !== tag) index++;
    if (index === fields.length) continue;
    const { name, kind } = fields[index];
    if (kind === "uint") body[name] = readVarint(bytes, start);
    else if (kind === "fixed32") body[name] = readUint32(bytes, start);
    else if (kind === "bytes") body[name] = bytes.subarray(start, at);
    else ((body[name] ??= []) as Uint8Array[]).push(bytes.subarray(start, at));
  }
  return body as Body;
}

export const Empty = message({});
