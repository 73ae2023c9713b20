// Entries, messages and ELF files for the tests of databases and decoding.
import fc from "fast-check";
import { hash } from "../../../modules/tokenizer/hash.js";

export function entry(text, { token = hash(text), domain = "", removed = undefined } = {}) {
  return { token, domain, text, removed };
}

export function varint(value) {
  let zigzag = BigInt.asUintN(64, (BigInt(value) << 1n) ^ (BigInt(value) >> 63n));
  const bytes = [];
  for (; zigzag >= 0x80n; zigzag >>= 7n) bytes.push(Number(zigzag & 0x7fn) | 0x80);
  return [...bytes, Number(zigzag)];
}

export const float = (value) => [...new Uint8Array(Float32Array.of(value).buffer)];
export const string = (text) => [Buffer.byteLength(text), ...Buffer.from(text)];

/** A binary message: the token, or a text to hash, and then the bytes of each argument. */
export function message(token, ...args) {
  const bytes = Buffer.from([0, 0, 0, 0, ...args.flat()]);
  bytes.writeUint32LE(typeof token === "string" ? hash(token) : token);
  return bytes;
}

export const prefixed = (token, ...args) => `$${message(token, ...args).toString("base64")}`;

/** Entries that often collide, with texts that need quoting and that sort differently in UTF-16. */
export const anyEntries = fc.array(
  fc.record({
    token: fc.oneof(fc.nat(3), fc.integer({ min: 0, max: 0xffffffff })),
    domain: fc.constantFrom("", "", "trace", "a::B"),
    text: fc.string({ unit: fc.constantFrom(..."ab ,;\"'\n\r\t\\%#=é■\uffee😀\ufeff"), maxLength: 6 }),
    removed: fc.constantFrom(undefined, undefined, "2020-02-29", "2024-12-01"),
  }),
  { maxLength: 12 },
);

/** An ELF file with a section of entries for each name in `sections`. */
export function elfFile(sections, { is64 = false, isLittle = true } = {}) {
  const integer = (value, size) => {
    const bytes = Buffer.from(value.toString(16).padStart(2 * size, "0"), "hex");
    return isLittle ? bytes.reverse() : bytes;
  };
  const word = (value) => integer(value, 4);
  const address = (value) => integer(value, is64 ? 8 : 4);
  const record = ({ token, domain, text }) => {
    const strings = [Buffer.from(`${domain}\0`), Buffer.from(`${text}\0`)];
    return Buffer.concat([
      word(0xbaa98dee),
      word(token),
      ...strings.map(({ length }) => word(length)),
      ...strings,
    ]);
  };
  const names = ["", ".shstrtab", ...Object.keys(sections)];
  const table = `${names.join("\0")}\0`;
  const contents = [[], table, ...Object.values(sections).map((list) => Buffer.concat(list.map(record)))];
  const headerSize = is64 ? 64 : 52;
  let offset = headerSize;
  const headers = contents.flatMap(({ length }, index) => [
    ...[
      word(index && table.indexOf(`\0${names[index]}\0`) + 1),
      word([0, 3][index] ?? 1),
      address(0),
      address(0),
    ],
    ...[address((offset += length) - length), address(length), word(0), word(0), address(1), address(0)],
  ]);
  return Buffer.concat([
    Buffer.from([0x7f, ...Buffer.from("ELF"), is64 ? 2 : 1, isLittle ? 1 : 2, 1, ...Array(9).fill(0)]),
    ...[integer(1, 2), integer(0, 2), word(1), address(0), address(0), address(offset), word(0)],
    ...[headerSize, 0, 0, is64 ? 64 : 40, names.length, 1].map((value) => integer(value, 2)),
    ...contents.map((content) => Buffer.from(content)),
    ...headers,
  ]);
}
