import { type Database, type TokenEntry, tokenText } from "./database.js";

/** Named as in Pigweed's report. A size is that of the texts as C strings. */
export interface DomainReport {
  present_entries: number;
  present_size_bytes: number;
  total_entries: number;
  total_size_bytes: number;
  /** The texts of each token that has more than one. */
  collisions: Record<string, string[]>;
}

/** Counts each domain's entries, and lists its collisions. */
export function report(database: Database): Map<string, DomainReport> {
  const encoder = new TextEncoder();
  const textOf = ({ text }: TokenEntry): string => text;
  const reports = new Map<string, DomainReport>();
  for (const { token, domain, text, removed } of database.entries()) {
    const figures = reports.get(domain) ?? {
      present_entries: 0,
      present_size_bytes: 0,
      total_entries: 0,
      total_size_bytes: 0,
      collisions: {},
    };
    reports.set(domain, figures);
    const size = encoder.encode(text).length + 1;
    figures.total_entries++;
    figures.total_size_bytes += size;
    if (!removed) {
      figures.present_entries++;
      figures.present_size_bytes += size;
    }
    const entries = database.lookup(token, domain);
    if (entries.length > 1) figures.collisions[tokenText(token)] ??= entries.map(textOf).sort();
  }
  return reports;
}
