// A device's levels, in a form that JSON can carry.
import { type Levels, parseLevels } from "../console/levels.js";
import type { LevelList } from "./protocol.js";

/** The least level that keeps nothing. */
export const OFF = parseLevels("off").get(undefined)!;

export function toLevelList(levels: Levels): LevelList {
  return [...levels].map(([module, level]) => [module ?? null, level]);
}

export function toLevels(list: LevelList): Levels {
  return new Map(list.map(([module, level]) => [module ?? undefined, level]));
}

export function isLevelList(value: unknown): value is LevelList {
  const isPair = ([module, level]: unknown[]): boolean =>
    (module === null || typeof module === "string") &&
    Number.isInteger(level) &&
    (level as number) > 0 &&
    (level as number) <= OFF;
  return Array.isArray(value) && value.every((pair) => Array.isArray(pair) && isPair(pair));
}
