export function toHex(bytes: Uint8Array): string {
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
}

/** Bytes from pairs of hex digits, which white space may separate. */
export function fromHex(hex: string): Uint8Array {
  const digits = hex.replace(/\s/g, "");
  if (digits.length % 2 || /[^0-9a-f]/i.test(digits)) throw new SyntaxError(`not hex bytes: ${hex}`);
  return Uint8Array.from(digits.match(/../g) ?? [], (pair) => parseInt(pair, 16));
}

const MAX_DEPTH = 5;

/** A value as a failed assertion prints it. */
export function show(value: unknown, depth = 0): string {
  if (typeof value === "string") return JSON.stringify(value);
  if (typeof value === "bigint") return `${value}n`;
  if (typeof value !== "object" || !value) return Object.is(value, -0) ? "-0" : String(value);
  if (value instanceof Uint8Array) return `<${toHex(value)}>`;
  if (depth === MAX_DEPTH) return "...";
  if (Symbol.iterator in value)
    return `[${Array.from(value as Iterable<unknown>, (item) => show(item, depth + 1)).join(", ")}]`;
  const fields = Object.entries(value).map(([key, field]) => `${key}: ${show(field, depth + 1)}`);
  return `{ ${fields.join(", ")} }`;
}
