// How the arguments of a trace call choose its token. The compiler and uncompiled calls both ask here.
import { hash } from "../tokenizer/hash.js";
import { type EventKind, type EventSite, LABEL_FORMAT, eventType, packDetails, siteText } from "./format.js";

/** Of `id`, `name` and `data`, only their presence counts. */
export interface SiteOptions {
  readonly group?: string;
  readonly flags?: number;
  readonly format?: string;
  readonly id?: unknown;
  readonly name?: unknown;
  readonly data?: unknown;
}

/** Any format that decoders do not know is shown in hex. */
const DEFAULT_FORMAT = "hex";

/** Throws a RangeError for options that contradict each other. */
export function siteOf(kind: EventKind, module: string, label: string, options: SiteOptions): EventSite {
  const { group, flags = 0, id, name, data } = options;
  if (name !== undefined && (data ?? options.format) !== undefined)
    throw new RangeError("an event carries a run-time name or data, not both");
  const format =
    name !== undefined ? LABEL_FORMAT : (options.format ?? (data === undefined ? undefined : DEFAULT_FORMAT));
  const type = eventType(kind, group !== undefined, id !== undefined);
  return { type, flags, module, group: group ?? (id === undefined ? "" : label), label, format };
}

/** A scope's start and end, then those that it uses instead for an async function. */
export function scopeSites(module: string, label: string, group: string | undefined): EventSite[] {
  return [undefined, 0].flatMap((id) => [
    siteOf("start", module, label, { group, id }),
    siteOf("end", module, label, { group, id }),
  ]);
}

export function tokenOf(site: EventSite): number {
  return hash(siteText(site));
}

/** The low 16 bits of the name's hash, as in a log. */
export function moduleTokenOf(module: string): number {
  return hash(module) & 0xffff;
}

export function detailsOf(site: EventSite): number {
  return packDetails(site.type, site.flags, moduleTokenOf(site.module));
}
