// pw_log's filter rules, in the compact form of layout.ts.
import { readUint16, writeUint16 } from "../bytes/integers.js";
import { decodeUtf8 } from "../bytes/utf8.js";
import { FLAGS_MASK, LEVEL_MASK, moduleToken } from "../log/metadata.js";
import { decodeMessage } from "../rpc/protobuf.js";
import { type Result, isOk } from "../status/result.js";
import { Status } from "../status/status.js";
import {
  RULE_ANY_FLAGS,
  RULE_HAS_MODULE,
  RULE_KEEPS,
  RULE_LEAST_LEVEL,
  RULE_MODULE,
  RULE_SIZE,
} from "./layout.js";
import { FilterAction, FilterRule } from "./protocol.js";

/** Stands for every module that no rule names. */
export const OTHER_MODULES = -1;

/** A module is given as C++ logs it, by its token in four bytes, or by name. */
function tokenIn(module: Uint8Array): number {
  const isToken = module.length === 4 && readUint16(module, 2) === 0;
  return isToken ? readUint16(module, 0) : moduleToken(decodeUtf8(module));
}

/** @returns the rules; DATA_LOSS if one is malformed; INVALID_ARGUMENT for an unknown level or action. */
export function compileRules(encoded: readonly Uint8Array[]): Result<Uint8Array> {
  const rules = new Uint8Array(encoded.length * RULE_SIZE);
  let at = 0;
  for (const bytes of encoded) {
    const rule = decodeMessage(FilterRule, bytes);
    if (!isOk(rule)) return rule;
    const { action = FilterAction.INACTIVE, leastLevel = 0, anyFlags = 0, module, thread } = rule;
    if (action > FilterAction.DROP || leastLevel > LEVEL_MASK) return Status.INVALID_ARGUMENT;
    // A record has no thread and only two flags, so some rules can match nothing.
    if (action === FilterAction.INACTIVE || thread?.length || (anyFlags && !(anyFlags & FLAGS_MASK)))
      continue;
    rules[at + RULE_KEEPS] = Number(action === FilterAction.KEEP);
    rules[at + RULE_LEAST_LEVEL] = leastLevel;
    rules[at + RULE_ANY_FLAGS] = anyFlags & FLAGS_MASK;
    if (module?.length) {
      rules[at + RULE_HAS_MODULE] = 1;
      writeUint16(rules, at + RULE_MODULE, tokenIn(module));
    }
    at += RULE_SIZE;
  }
  return rules.slice(0, at);
}

export function isKept(rules: Uint8Array, level: number, flags: number, module: number): boolean {
  for (let at = 0; at + RULE_SIZE <= rules.length; at += RULE_SIZE) {
    const anyFlags = rules[at + RULE_ANY_FLAGS];
    const isModule = !rules[at + RULE_HAS_MODULE] || readUint16(rules, at + RULE_MODULE) === module;
    if (isModule && level >= rules[at + RULE_LEAST_LEVEL] && (!anyFlags || anyFlags & flags))
      return rules[at + RULE_KEEPS] !== 0;
  }
  return true;
}

/** The module tokens that the rules name, with OTHER_MODULES if any rule is for every module. */
export function modulesOf(rules: Uint8Array): number[] {
  const modules: number[] = [];
  for (let at = 0; at < rules.length; at += RULE_SIZE) {
    const module = rules[at + RULE_HAS_MODULE] ? readUint16(rules, at + RULE_MODULE) : OTHER_MODULES;
    if (!modules.includes(module)) modules.push(module);
  }
  return modules;
}

/** The level below which the rules keep nothing of a module's. */
export function leastKeptLevel(rules: Uint8Array, module: number): number {
  for (let level = 0; level <= LEVEL_MASK; level++)
    for (let flags = 0; flags <= FLAGS_MASK; flags++) if (isKept(rules, level, flags, module)) return level;
  return LEVEL_MASK + 1;
}
