// Puts calls in every position that the language has. `§` marks the place.
import fc from "fast-check";
import { CALL, TRY_STATEMENT, any, text } from "./calls.js";

/** Expressions around an expression. */
// prettier-ignore
export const OPERANDS = [
  "see(§)", "[step('l', 1), §, step('r', 2)].length", "[...[§]]", "({ key: § })", "({ [`${§}`]: 1 })", "({ ...(§ as {}) })",
  "(§, 1)", "(1, §)", "§ && step('and', 1)", "§ || step('or', 1)", "(§) ?? step('else', 1)", "true && §", "false && §", "null ?? §",
  "§ ? step('yes', 1) : step('no', 2)", "flip() ? § : 0", "flip() ? 0 : §", "!§", "-§", "typeof §", "void §", "§ === void 0",
  "1 + §", "§ * 2", "2 ** §", "(§) ** 2", "§ instanceof RangeError", "`<${§}>`", "tag`${§}`", "box[§]", "box?.[§]",
  "lie<typeof see | null>(null)?.(§)", "new Early(§)", "(§)?.valueOf", "(total ??= §)", "(total &&= §)", "see(§ as never)", "see(§ satisfies unknown)",
  "see(§!)", "see(<never>§)", "(() => §)()", "((value = §) => value)()", "((value = §) => value).length", "(({ value = § }) => value)({})",
  "(({ [§]: value }) => value)({})", "(function* (value = §) {})()", "([total = §] = [])", "({ value: total = § } = {})",
  "new (class { field = §; })().field", "(class { static field = §; }).field", "(class { [§]() {} })", "(class extends (§, RangeError) {})",
  "new (class extends Early { constructor() { super(§); } })()", "({ get value() { return §; } }).value",
  "((again: number) => { class Twice { field = [§, again-- && new Twice()]; } return new Twice(); })(1)",
];

/** Statements around an expression. `in` is here because XS 13.3 cannot parse it in the head of a `for`. A TRY can be in the first three. */
// prettier-ignore
export const USES = [
  "§;", "{ const value = §; see(value); }", "total = §;", "see(§);", "see(`${§}` in box);", "if (§) step('then', 0); else step('else', 0);", "while (§) break;", "do step('do', 0); while ((§, false));",
  "for (§; false; );", "for (let value = §; false; );", "for (; §; ) break;", "for (let at = 0; at < 2; §) at++;", "for (const key in [§]) see(key);",
  "for (const value of [§]) see(value);", "for (const { value = § } of [{}]) see(value);", "switch (§) { case void 0: step('case', 0); }", "switch (0) { case §: step('case', 0); }",
  "if (flip()) return § as never;", "try { throw §; } catch (thrown) { if (thrown instanceof Early) throw thrown; see(thrown); }", "try { throw {}; } catch ({ value = § }) { see(value); }",
  "{ class Once { static { see(§); } } }", "{ enum Local { Only = (§, 1) } }", "{ const [value = §] = []; see(value); }",
];
export const TRY_USES = 3;

/** Statements that only a generator, or only an async function, can have. */
const YIELDS = ["see(yield §);", "yield* [§];", "log.info(`@@ ${loud('x')} ${yield §}`);", "TRY(yield §);"];
const AWAITS = [
  "see(await §);",
  "for await (const value of [§]) see(value);",
  "step('logger', flagged)(state.count, 1, '@@ %s', await §);",
  "total += TRY(await (§, Status.OK));",
];

/** Statements around a statement. */
// prettier-ignore
export const BODIES = [
  "§", "{ § }", "if (flip()) §", "if (flip()) § else step('else', 0);", "if (!flip()) § else step('else', 0);", "if (flip()) step('then', 0); else §",
  "if (flip()) if (flip()) § else step('inner', 0); else step('outer', 0);", "if (flip()) for (const _ of [1]) § else step('else', 0);",
  "if (flip()) label@@: § else step('else', 0);", "for (let at = 0; at < 4; at++) §", "for (const _ in [1, 2]) §", "for (const _ of closing()) §",
  "{ let left = 2; while (left--) § }", "do § while (false);", "label@@: §", "switch (1) { case 1: § default: step('default', 0); }", "switch (1) { default: § }",
  "outer@@: for (const _ of closing()) for (;;) { § continue outer@@; }", "out@@: try { § } finally { break out@@; }",
  "try { § } catch (thrown) { caught(thrown); } finally { step('finally', 0); }", "try { throw 0; } catch { § }", "try { step('try', 0); } finally { § }",
];

/** Functions around a body, each with what runs it. */
const guarded = (size = "") =>
  `{ try { § return Status.OK; } catch (thrown) { return early(thrown${size}); } }`;
const FUNCTIONS = [
  [`(function named(): Status ${guarded()})()`, []],
  [`((): StatusWithSize => ${guarded(", true")})()`, []],
  [`new (class Owner { method(): Result<string> ${guarded()} })().method()`, []],
  [`({ get value(): Status ${guarded()} }).value`, []],
  [`(async (): Promise<Status> => ${guarded()})()`, AWAITS],
  [`drain((function* (): Generator<unknown, Status, any> ${guarded()})())`, YIELDS],
  [
    `drainAsync((async function* (): AsyncGenerator<unknown, StatusWithSize, any> ${guarded(", true")})())`,
    [...YIELDS, ...AWAITS],
  ],
];

export const fill = (outer, inner) => outer.replace("§", () => inner);
const inside = (outers, inner) => fc.tuple(any(...outers), inner).map(([outer, it]) => fill(outer, it));

// XS takes no notice of a variable named `undefined`, so that one cannot be compared.
const HEAD = any(
  "",
  "",
  "setLogLevel(Level.ERROR);",
  "const Number = 0, Math = 0, String = 0, Object = 0, Reflect = 0, globalThis = 0, isNaN = 0;",
);

/** A program with `focus` among its statements. */
function program(focus, functions = FUNCTIONS) {
  return fc.constantFrom(...functions).chain(([outer, uses]) => {
    const use = inside([...USES, ...uses, ...uses, ...uses], any(CALL, text`(${inside(OPERANDS, CALL)})`));
    const other = inside(BODIES, any(use, TRY_STATEMENT));
    // Each has a `try` of its own, so that one which throws does not hide the rest.
    const body = text`try { ${focus} } catch (thrown) { caught(thrown); } ${other} see(total); see(box.value);`;
    return text`<L extends Logger>(generic = flagged as unknown as L) => {
      ${HEAD} let total: any = 1, id = 6; const odd = { ...loud("odd"), toString: () => step("odd toString", "odd@" + (total = state.count)) }, box: any = { value: 2 }; return ${inside([outer], body)}; }`;
  });
}

/** For each position, `rounds` programs with a call there. */
export function generate(seed, rounds) {
  const foci = [
    ...OPERANDS.map((outer) => inside(["see(§);"], inside([outer], CALL))),
    ...USES.map((outer) => inside([outer], CALL)),
    ...BODIES.flatMap((outer) => [inside([outer], text`${CALL};`), inside([outer], TRY_STATEMENT)]),
  ];
  let count = 0;
  return foci
    .flatMap((focus, at) =>
      fc.sample(program(focus), { seed: seed * foci.length + at, numRuns: rounds, unbiased: true }),
    )
    .map((source) => {
      // A name keeps its number through a program, and each format gets a new one.
      const own = count++;
      return source
        .replace(/(\w)?@@/g, (_, letter) => (letter ? `${letter}${own}` : `#${count++}`))
        .replace(/\n */g, " ");
    });
}

/** A module that runs the programs. Each is on a line of its own, from FIRST_LINE on. */
export function moduleOf(programs, device) {
  return `import { TRY } from "redroot/status";
import { type Result, Status, type StatusWithSize, statusName, statusWithSize } from "redroot/status";
import { Level, type Logger, logger, setLogLevel } from "redroot/log";
import { tokenizeFmtToBuffer, tokenizeString, tokenizeToBuffer } from "redroot/tokenizer";
import * as device from "${device}";
import { Early, buffer, caught, drain, drainAsync, dynamic, early, events, fail, flagged, holder, lie, log, loud, others, runAll, see, sent, state, step, units, unnamed } from "${device}";
interface Extended extends Logger<"MAIN"> { extra?: number }
enum Mode { Idle, Busy }
const WORD = "word", GROUP = "g", ONE = 1, FORMAT = "constant %d", FROZEN = Object.freeze({ format: "frozen %d", log: flagged });
const reply: { kind: "ack"; label: "a" } = JSON.parse('{ "kind": "refusal", "label": "b" }');
const table: { kind: "ack"; format: "typed %d"; level: 1 } = { kind: "ack", format: "typed %d", level: 1 };
Object.assign(table, { kind: "changed", format: "changed %x", level: 4 });
const alias = log, { INF } = flagged, miscast = log.error as unknown as typeof log.info;
let changed = log, swapped = events; changed = lie(dynamic); swapped = lie(others);
const flip = () => state.count % 2 === 0, tag = (_: unknown, value: unknown) => see(value);
class Own {
  #kept = flagged; #swapped = log; #word = "private";
  get self() { return step("self", this); }
  kept() { this.#kept.info(\`kept \${this.#word}\`); }
  swapped() { [this.#swapped] = [lie<typeof log>(dynamic)]; this.#swapped.info("swapped"); }
  fetched() { this.self.#kept.info(\`fetched \${this.self.#word}\`); }
}
function* closing() { try { yield 1; yield 2; } finally { step("closed", 0); } }
runAll([
${programs.join(",\n")}
]);`;
}

export const FIRST_LINE = moduleOf([], "").split("\n").length - 1;
