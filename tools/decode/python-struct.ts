// Python's `struct` formats, in which Pigweed describes a trace event's data.

export type StructValue = number | string | boolean;

type Reader = (view: DataView, at: number, isLittle: boolean) => StructValue;

/** JSON has no 64-bit integers, so one that a double cannot hold becomes its digits. */
function exact(value: bigint): StructValue {
  return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
}

/** Nor has it NaN or the infinities. */
function finite(value: number): StructValue {
  return Number.isFinite(value) ? value : String(value);
}

function half(bits: number): number {
  const exponent = (bits >> 10) & 0x1f;
  const fraction = (bits & 0x3ff) / 0x400;
  const sign = bits & 0x8000 ? -1 : 1;
  if (exponent === 0x1f) return fraction ? NaN : sign * Infinity;
  return sign * (exponent ? (1 + fraction) * 2 ** (exponent - 15) : fraction * 2 ** -14);
}

const int32: [number, Reader] = [4, (view, at, isLittle) => view.getInt32(at, isLittle)];
const uint32: [number, Reader] = [4, (view, at, isLittle) => view.getUint32(at, isLittle)];

/** By format character: its size on a 32-bit device, and how to read it. */
const SCALARS: Record<string, [size: number, read: Reader]> = {
  "?": [1, (view, at) => view.getUint8(at) !== 0],
  c: [1, (view, at) => String.fromCharCode(view.getUint8(at))],
  b: [1, (view, at) => view.getInt8(at)],
  B: [1, (view, at) => view.getUint8(at)],
  h: [2, (view, at, isLittle) => view.getInt16(at, isLittle)],
  H: [2, (view, at, isLittle) => view.getUint16(at, isLittle)],
  i: int32,
  l: int32,
  n: int32,
  I: uint32,
  L: uint32,
  N: uint32,
  P: uint32,
  q: [8, (view, at, isLittle) => exact(view.getBigInt64(at, isLittle))],
  Q: [8, (view, at, isLittle) => exact(view.getBigUint64(at, isLittle))],
  e: [2, (view, at, isLittle) => finite(half(view.getUint16(at, isLittle)))],
  f: [4, (view, at, isLittle) => finite(view.getFloat32(at, isLittle))],
  d: [8, (view, at, isLittle) => finite(view.getFloat64(at, isLittle))],
};

const FORMAT = /^([@=<>!]?)((?:\s|\d*[xsp?cbBhHilnILNPqQefd])*)$/;
const utf8 = new TextDecoder();

/**
 * Unpacks `data`, which is packed and little-endian unless the format says otherwise. `size` is what the
 * format describes, and `values` is whole only if the data has that size. Undefined for a malformed format.
 */
export function unpackStruct(
  format: string,
  data: Uint8Array,
): { size: number; values: StructValue[] } | undefined {
  const [, order, items] = FORMAT.exec(format) ?? [];
  if (items === undefined) return undefined;
  const view = new DataView(data.buffer, data.byteOffset, data.length);
  const values: StructValue[] = [];
  let size = 0;
  for (const [, digits, code] of items.matchAll(/(\d*)(\S)/g)) {
    const count = digits ? Number(digits) : 1;
    const [width, read] = SCALARS[code] ?? [1];
    const start = order === "@" ? Math.ceil(size / width) * width : size;
    size = start + count * width;
    if (size > data.length || code === "x") continue;
    const bytes = data.subarray(start, size);
    if (!read) values.push(utf8.decode(code === "p" ? bytes.subarray(1, 1 + bytes[0]) : bytes));
    else for (let at = start; at < size; at += width) values.push(read(view, at, !/[>!]/.test(order)));
  }
  return { size, values };
}
