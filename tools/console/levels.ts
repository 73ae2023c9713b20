import { writeUint32 } from "../../modules/bytes/integers.js";
import { Filter, FilterAction, FilterRule } from "../../modules/console/protocol.js";
import { LEVEL_MASK, Level, moduleToken } from "../../modules/log/metadata.js";
import { encodeMessage } from "../../modules/rpc/protobuf.js";
import { UserError } from "../user-error.js";

/** The least level to keep, by module. The key `undefined` is for every other module. */
export type Levels = ReadonlyMap<string | undefined, number>;

const OFF = LEVEL_MASK + 1;
const LEVELS = new Map<string, number>(
  Object.entries({ ...Level, OFF }).map(([name, level]) => [name.toLowerCase(), level]),
);

/** Reads a list such as `warn,USB=debug`. */
export function parseLevels(text: string, earlier: Levels = new Map()): Levels {
  const levels = new Map(earlier);
  for (const item of text.split(",")) {
    const split = item.lastIndexOf("=");
    const name = item.slice(split + 1).trim();
    const level = LEVELS.get(name.toLowerCase());
    if (!level) throw new UserError(`"${name}" is not a level; use ${[...LEVELS.keys()].join(", ")}`);
    levels.set(split < 0 ? undefined : item.slice(0, split).trim(), level);
  }
  return levels;
}

/** A log whose level is not known passes, unless its module is off. */
export function passes(levels: Levels, { module, level }: { module: string; level: number }): boolean {
  return (level || LEVEL_MASK) >= (levels.get(module) ?? levels.get(undefined) ?? 0);
}

/** The pw_log filter that keeps just these levels. */
export function encodeFilter(levels: Levels): Uint8Array {
  const namedFirst = [...levels].sort(([a], [b]) => Number(a === undefined) - Number(b === undefined));
  const rules = namedFirst.flatMap(([name, leastLevel]) => {
    const module = name === undefined ? undefined : new Uint8Array(4);
    if (module) writeUint32(module, 0, moduleToken(name!));
    const keep = leastLevel === OFF ? [] : [{ module, leastLevel, action: FilterAction.KEEP }];
    return [...keep, { module, action: FilterAction.DROP }];
  });
  return encodeMessage(Filter, { rules: rules.map((rule) => encodeMessage(FilterRule, rule)) });
}
