import type { Item, Kind } from "./item.js";

export interface Filter {
  readonly kinds: readonly Kind[];
  /** A log of no known level passes. */
  readonly leastLevel: number;
  /** Of logs and trace events. */
  readonly module?: string;
  /** Looked for in the text, the module and the file and line. */
  readonly search?: RegExp;
}

export const ALL_LOGS: Filter = { kinds: ["log"], leastLevel: 0 };

/** Plain text in any case, or a regular expression between slashes. Throws a SyntaxError for a bad one. */
export function parseSearch(text: string): RegExp | undefined {
  const [, pattern = text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&")] = /^\/(.+)\/$/.exec(text) ?? [];
  return text.trim() ? new RegExp(pattern, "i") : undefined;
}

export function passes({ kinds, leastLevel, module, search }: Filter, item: Item): boolean {
  const { kind, level, event } = item;
  if (kind !== "notice") {
    if (!kinds.includes(kind) || item.isEnd || (level && level < leastLevel)) return false;
    if (module !== undefined && (kind === "log" || kind === "trace") && event.pid !== module) return false;
  }
  return !search || search.test(event.name) || search.test(event.pid) || search.test(item.place);
}
