// Finds the format that a token stands for, choosing among those that collide.
import { type TokenEntry, compareRemoved } from "../tokens/database.js";
import { Output } from "./output.js";
import { Printer } from "./printer.js";
import { Template } from "./template.js";

export class Resolver {
  /** Keyed by the database's own lists, which it replaces when they change, so nothing here goes stale. */
  readonly #templates = new WeakMap<readonly TokenEntry[], Template[]>();
  readonly #scratch = new Output();
  readonly #printer = new Printer(this.#scratch, false);

  /** The templates of a list that `Database.lookup` returned, in its order. */
  templatesOf(entries: readonly TokenEntry[]): Template[] {
    let templates = this.#templates.get(entries);
    if (!templates) this.#templates.set(entries, (templates = entries.map(({ text }) => new Template(text))));
    return templates;
  }

  /** The index of the only entry, or the only live one; otherwise -1. For a token without a message. */
  chooseLive(entries: readonly TokenEntry[]): number {
    if (entries.length === 1) return 0;
    const isLive = ({ removed }: TokenEntry): boolean => removed === undefined;
    const first = entries.findIndex(isLive);
    return first === entries.findLastIndex(isLive) ? first : -1;
  }

  /**
   * The index of the entry that best fits the message's arguments; -1 if two tie, or there is none. Best is:
   * no bytes left over, then fewer failed arguments, then more arguments, then the later removal date.
   */
  chooseByFit(entries: readonly TokenEntry[], message: Uint8Array, size: number): number {
    if (entries.length <= 1) return entries.length - 1;
    const printer = this.#printer;
    const fits = this.templatesOf(entries).map((template, index) => {
      this.#scratch.length = 0;
      printer.start(message, size);
      printer.print(template);
      const { hasLeftover, failed } = printer;
      return { index, leftover: Number(hasLeftover), failed, count: template.conversions.length };
    });
    const compare = (a: (typeof fits)[0], b: (typeof fits)[0]): number =>
      a.leftover - b.leftover ||
      a.failed - b.failed ||
      b.count - a.count ||
      compareRemoved(entries[b.index].removed, entries[a.index].removed);
    const [best, second] = fits.sort(compare);
    return compare(best, second) ? best.index : -1;
  }
}
