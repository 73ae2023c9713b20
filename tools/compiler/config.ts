import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { UserError } from "../user-error.js";

export const LEVEL_NAMES = { debug: 1, info: 2, warn: 3, error: 4, critical: 5, fatal: 7, off: 8 } as const;
export type LevelName = keyof typeof LEVEL_NAMES;

/** What `redroot.config.mjs` exports as its default. */
export interface Config {
  log?: {
    /** Calls below this level are compiled out. */
    level?: LevelName;
    /** The same for single modules, in place of `level`. */
    modules?: Record<string, LevelName>;
    /** The flags of each logger that is given none. */
    flags?: number;
    /** Calls for which this returns false are compiled out too. */
    enableIf?(level: number, flags: number, module: string | undefined): boolean;
    /** False leaves the text in the firmware. Calls are still checked and filtered. */
    tokenize?: boolean;
  };
  trace?: {
    /** False compiles trace calls out. */
    enabled?: boolean;
    /** The same for single modules, in place of `enabled`. */
    modules?: Record<string, boolean>;
  };
  /** Makes a Status, StatusWithSize or Result that a statement drops an error. */
  checkDroppedStatus?: boolean;
}

const CONFIG_FILE = "redroot.config.mjs";

type Check = (value: unknown, path: string) => void;

function expect(what: string, test: (value: unknown) => boolean): Check {
  return (value, path) => {
    if (!test(value)) throw new UserError(`${path} must be ${what}`);
  };
}

function record(checkOf: (key: string) => Check | undefined): Check {
  return (value, path) => {
    expect("an object", (it) => typeof it === "object" && it !== null && !Array.isArray(it))(value, path);
    for (const [key, field] of Object.entries(value as object)) {
      const check = checkOf(key);
      if (!check) throw new UserError(`${path}.${key} is not a setting`);
      if (field !== undefined) check(field, `${path}.${key}`);
    }
  };
}

const fields = (checks: Record<string, Check>): Check =>
  record((key) => (Object.hasOwn(checks, key) ? checks[key] : undefined));
const flag = expect("true or false", (value) => typeof value === "boolean");
const level = expect(`one of ${Object.keys(LEVEL_NAMES).join(", ")}`, (value) =>
  Object.hasOwn(LEVEL_NAMES, `${value}`),
);
const bits = expect(
  "a whole number from 0 to 2^31 - 1",
  (value) => typeof value === "number" && value >= 0 && value === (value | 0),
);
const rule = expect("a function", (value) => typeof value === "function");

export const checkConfig: Check = fields({
  log: fields({ level, modules: record(() => level), flags: bits, enableIf: rule, tokenize: flag }),
  trace: fields({ enabled: flag, modules: record(() => flag) }),
  checkDroppedStatus: flag,
});

/** The settings file in `folder` or above it, looking no higher than the nearest package.json. */
export function findConfig(folder: string): string | undefined {
  const path = join(folder, CONFIG_FILE);
  if (existsSync(path)) return path;
  const isTop = existsSync(join(folder, "package.json")) || dirname(folder) === folder;
  return isTop ? undefined : findConfig(dirname(folder));
}

export async function loadConfig(folder: string): Promise<Config> {
  const path = findConfig(folder);
  if (!path) return {};
  const { default: config } = await import(pathToFileURL(path).href).catch((error: unknown) => {
    throw new UserError(`cannot load ${path}: ${error}`);
  });
  checkConfig(config, `${path}: default`);
  return config;
}
