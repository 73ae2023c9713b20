// Finds the reports that a report descriptor declares (HID 1.11, 6.2.2).

/** As in GET_REPORT (7.2.1). */
export const ReportType = Object.freeze({ Input: 1, Output: 2, Feature: 3 } as const);

// An item's first byte, without its two size bits.
const Item = Object.freeze({
  Input: 0x80,
  Output: 0x90,
  Feature: 0xb0,
  ReportSize: 0x74,
  ReportId: 0x84,
  ReportCount: 0x94,
  Push: 0xa4,
  Pop: 0xb4,
} as const);
const SIZE_MASK = 0x03;
const DATA_SIZES: readonly number[] = Object.freeze([0, 1, 2, 4]);
const LONG_ITEM = 0xfe;
const TYPE_OF_ITEM: Readonly<Partial<Record<number, number>>> = Object.freeze({
  [Item.Input]: ReportType.Input,
  [Item.Output]: ReportType.Output,
  [Item.Feature]: ReportType.Feature,
});

export class Reports {
  /** Whether each report begins with its id. */
  readonly hasIds: boolean = false;
  /** By type and id, packed as in wValue. */
  readonly #bits = new Map<number, number>();

  /** Throws a RangeError if the descriptor is malformed. */
  constructor(bytes: Uint8Array) {
    const stack = [{ size: 0, count: 0, id: 0 }];
    for (let at = 0; at < bytes.length;) {
      const item = bytes[at] & ~SIZE_MASK;
      const start = at + 1;
      at = start + (bytes[at] === LONG_ITEM ? 2 + (bytes[start] ?? 0) : DATA_SIZES[bytes[at] & SIZE_MASK]);
      if (at > bytes.length)
        throw new RangeError(`the report descriptor ends inside the item at ${start - 1}`);
      const value = bytes.subarray(start, at).reduceRight((high, byte) => high * 256 + byte, 0);
      const globals = stack[stack.length - 1];
      const type = TYPE_OF_ITEM[item];
      if (type) {
        const key = (type << 8) | globals.id;
        this.#bits.set(key, (this.#bits.get(key) ?? 0) + globals.size * globals.count);
      } else if (item === Item.ReportSize) globals.size = value;
      else if (item === Item.ReportCount) globals.count = value;
      else if (item === Item.Push) stack.push({ ...globals });
      else if (item === Item.Pop) {
        if (stack.length === 1) throw new RangeError("the report descriptor has a Pop with no Push");
        stack.pop();
      } else if (item === Item.ReportId) {
        if (value < 1 || value > 255) throw new RangeError(`a report id is 1 to 255, not ${value}`);
        globals.id = value;
        this.hasIds = true;
      }
    }
    if (this.#bits.size === 0) throw new RangeError("the report descriptor declares no report");
  }

  /** The bytes in a report, with its id if it has one; 0 if there is no such report. */
  size(type: number, id: number): number {
    const bits = this.#bits.get((type << 8) | id);
    return bits ? Math.ceil(bits / 8) + (this.hasIds ? 1 : 0) : 0;
  }

  longest(type: number): number {
    return Math.max(...Array.from(this.#bits.keys(), (key) => this.size(type, key & 0xff)));
  }

  idOf(report: Uint8Array): number {
    return this.hasIds ? report[0] : 0;
  }
}
