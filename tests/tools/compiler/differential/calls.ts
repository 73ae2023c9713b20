// The source text of calls to generate: every way to reach a logger, with every kind of value.
import fc from "fast-check";

/** An arbitrary text, from a template whose holes are arbitraries or lists to choose from. */
export function text(parts, ...holes) {
  const chosen = holes.map((hole) => (Array.isArray(hole) ? any(...hole) : hole));
  return fc.tuple(...chosen).map((values) => String.raw({ raw: parts }, ...values));
}

export function any(...choices) {
  return fc.oneof(...choices.map((it) => (typeof it === "string" ? fc.constant(it) : it)));
}

/** Each is exact as a float, and short enough to travel whole. */
// prettier-ignore
const VALUE = any(
  "0", "-1", "7", "2.5", "-0", "NaN", "2 ** 40", "0xffffff00", "5n", "-(2n ** 40n)", "true", "false", "null", "void 0",
  '"12"', '"Busy"', '""', '"é"', "[3]", "({})", "Symbol.iterator", 'new RangeError("far")', 'loud("x")', 'loud("y")',
  '({ toString() { throw new URIError(); } })', '({ toString: () => (flagged.warn(`again ${loud("deep")} ${state.count}`), "4") })',
);

/** An expression that has this type, whatever its value. */
function typed(type, ...honest) {
  const value = any(any(...honest), text`lie<${[type]}>(${VALUE})`, `(odd as unknown as ${type})`);
  return any(value, value, text`step("${["a", "b"]}", ${value})`);
}

const NUMBER = typed(
  "number",
  "3",
  "-4",
  "0.5",
  "state.count",
  "state.count++",
  "holder.count",
  "holder.logged",
  "Level.WARN",
);
const ANYTHING = any(
  NUMBER,
  NUMBER,
  typed("string", '"text"', "WORD"),
  typed('"ack"', "reply.kind", "table.kind"),
  typed("1 | 2", "ONE"),
  typed("boolean", "true", "fail()"),
  typed("bigint", "9n"),
  typed("number | null", "null"),
  typed("object", "odd", 'loud("z")'),
  typed("any", "odd"),
  typed("never", "lie<never>(9)"),
  typed("unknown", 'new TypeError("bad")'),
  text`[log.debug("inner %d", ${NUMBER})].length`,
);

// An integer without a name prints as a nested token, as the docs say.
const CODE = any(
  "0",
  "1",
  "Mode.Busy",
  text`step("code", lie<number>(${["1", '"1"', '"Busy"', "1.5", "null", "void 0", "1n", "2 ** 32"]}))`,
);
const NAME = any(text`Mode[${CODE}]`, text`statusName(${CODE})`);
const SHOWN = any(ANYTHING, ANYTHING, ANYTHING, NAME);

const CONVERSION = any(
  fc.tuple(any("%d", "%u", "%04x", "%lld", "%.1f", "%g"), NUMBER),
  fc.tuple(any("%s", "%s", "%6s"), SHOWN),
  fc.tuple(any("%*d"), text`step("width", 4), ${NUMBER}`),
);

/** `@@` becomes a number of the call's own, by which the reference keeps rate limits apart. */
const PRINTF = fc.array(CONVERSION, { maxLength: 4 }).map((pairs) => {
  const format = ["@@", ...pairs.map(([conversion]) => conversion)].join(" ");
  return [JSON.stringify(format), ...pairs.map(([, value]) => value)].join(", ");
});

const spans = fc
  .array(SHOWN, { minLength: 1, maxLength: 3 })
  .map((all) => all.map((it) => `\${${it}}`).join(" "));
const READS = text`\${odd as unknown as number} \${${["odd", "id", "total", "state.count", "holder.count", "state.count++"]}}`;
const TEMPLATE = any(
  text`\`@@ ${READS}\``,
  text`\`@@ ${spans}${["", "%free", "%s"]}\``,
  text`\`@@ ${spans} \` + \`${spans}\``,
);
const MESSAGE = any(
  PRINTF,
  PRINTF,
  TEMPLATE,
  TEMPLATE,
  text`${["FORMAT", "FROZEN.format", "table.format"]}, ${NUMBER}`,
);

// prettier-ignore
const LOGGER = any(
  "log", "log", "flagged", "unnamed", "dynamic", "alias", "device.log", "FROZEN.log", "changed", "holder.log",
  "holder.fetched", 'step("logger", log)', 'logger("INLINE", { flags: 3 })', 'lie<Logger<"MAIN">>(flagged)', "lie<Logger>(dynamic)",
  "lie<Extended>(flagged)", 'lie<typeof log>(logger("MAIN", { flags: 1 }))', "generic", "(state.count ? log : flagged)", 'lie<Pick<Logger, "info" | "log">>(log)', "lie<Logger>(null)",
);
const WHOLE = LOGGER.filter((it) => !it.includes("Pick"));
// prettier-ignore
const MAYBE = any(
  "holder.absent?.", "lie<Logger | null>(null)?.", "lie<Logger | null>(flagged)?.", "lie<typeof holder | null>(null)?.log.",
  "lie<typeof holder | null>(holder)?.fetched.", "lie<typeof holder | null>({})?.log.", "holder?.absent!.",
);
const OWNER = any(text`${WHOLE}.`, text`${WHOLE}.`, text`${WHOLE}?.`, MAYBE);
const LEVEL = any("Level.INFO", "9", "table.level", typed("number", "1", "4", "-3", "2.5"));

// prettier-ignore
const METHOD = any(
  text`${OWNER}${["debug", "info", "warn", "error", "critical", "fatal", "WRN", "info?."]}`, text`${LOGGER}.info`, text`(${LOGGER}["info"])`,
  "INF", "holder.say", "lie<typeof log.info>(log.error)", "lie<typeof log.info>(flagged.error)", "miscast", 'log[lie<"info">("warn")]', 'step("method", log.info)', "lie<typeof INF | null>(null)?.",
);

const BYTES = any(
  text`Uint8Array.from({ length: ${["0", "1", "17", "96", "97", "200"]} }, (_, at) => at * 37)`,
  'step("bytes", Uint16Array.of(1, 0x2425, 3).subarray(1))',
  "new ArrayBuffer(3)",
  text`lie<Uint8Array>(${VALUE})`,
);

const LOG = any(
  text`new Own().${["kept", "swapped", "fetched"]}()`,
  text`${METHOD}(${MESSAGE})`,
  text`${METHOD}(${MESSAGE})`,
  text`${[WHOLE, text`${OWNER}log`]}(${LEVEL}, ${["0", "1 | 2", NUMBER.filter((it) => !/lie|odd/.test(it)), 'lie<number>(loud("flags"))']}, ${MESSAGE})`,
  text`${OWNER}everyN(${LEVEL}, ${["2", 'step("n", 3)']}, ${PRINTF})`,
  text`${OWNER}everyN(${LEVEL}, 1, ${TEMPLATE})`,
  text`${OWNER}everyNDuration(${LEVEL}, step("ms", 1e9), ${PRINTF})`,
  text`${OWNER}hexdump(${LEVEL}, ${['"rx 100%"', "WORD", typed("string", "`tx ${state.count}`")]}, ${BYTES})`,
);

const TRACER = any(
  "events.",
  "events.",
  "holder.events.",
  'step("tracer", events).',
  "lie<typeof events | null>(null)?.",
  "events?.",
  "lie<typeof events>(null).",
  "lie<typeof events>(others).",
  "(others as unknown as typeof events).",
  "swapped?.",
);
const ID = any(
  "1",
  'step("id", 2)',
  "state.count++",
  'step("id", lie<number | undefined>(void 0))',
  "lie<number | undefined>(3)",
);
const DATA = any(
  'step("data", 5)',
  "state.count++",
  'step("data", lie<number | undefined>(void 0))',
  "Uint8Array.of(1)",
);
const GROUP = any('"g"', "GROUP", "void 0");
const EVENT = any(
  '"a"',
  '"a", undefined',
  text`"b", ${GROUP}`,
  text`"a", "g", ${ID}`,
  text`"a", { data: ${DATA}, id: ${ID} }`,
  text`"a", { id: ${ID}, group: "g", data: ${DATA} }`,
  '"b", { id }',
  text`"a", step("group", lie<string | undefined>(${GROUP}))`,
);
const BODY = any(
  '() => step("body", 4)',
  "() => {}",
  "holder.self",
  'step("pick", holder.self)',
  "() => { throw new URIError(); }",
);
const TRACE = any(
  text`${TRACER}${["instant", "start", "end"]}(${EVENT})`,
  text`${TRACER}${["instant", "start", "end"]}(${EVENT})`,
  text`${TRACER}instant(${['step("label", "b")', 'lie<"a">("b")', "reply.label"]})`,
  text`${TRACER}counter("a", ${DATA})`,
  text`${TRACER}scope("a", ${BODY})${["", ".toString()", "!.toString()"]}`,
  text`${MAYBE}info("@@").length`,
  // XS 13.3 does not carry `?.` past a second call, so the reference would throw.
  text`${TRACER.filter((it) => !it.includes("?."))}wrap("b", ${BODY}, "g")()`,
  text`${TRACER}ref("start", "a", { id: ${ID}, data: ${DATA} })`,
);

const TARGET = any("buffer", 'step("target", buffer)', "lie<Uint8Array>(null)");
const TOKENIZE = any(
  text`sent(tokenizeToBuffer(${TARGET}, "%d %s", ${NUMBER}, ${ANYTHING}))`,
  text`sent(step("tokenizer", units).tokenizeToBuffer(${TARGET}, "%d %s", ${NUMBER}, ${ANYTHING}), "units")`,
  text`sent(tokenizeToBuffer(${TARGET}, \`@@ ${spans}\`))`,
  text`sent(tokenizeFmtToBuffer(${TARGET}, "{} {}", ${SHOWN}, ${SHOWN}))`,
  text`${["", "units.", 'step("tokenizer", units).', "lie<typeof units | null>(null)?."]}tokenizeString(${["WORD", "reply.kind"]})${["", ".toString(16)"]}`,
);

/** The formats that the reference hashes at run time. */
export const REFERENCE_FORMATS = ["%d %s", "%d %d", "%s %d", "%s %s"];

/** An expression that the compiler rewrites, other than TRY. */
export const CALL = any(LOG, LOG, LOG, LOG, TRACE, TRACE, TOKENIZE);

// prettier-ignore
const RESULT = any(
  "Status.OK", "Status.OK", "Status.OK", "Status.NOT_FOUND", "statusWithSize(Status.OK, 2 ** 27 - 1)", "statusWithSize(Status.ABORTED, 9)",
  text`lie<Status>(${["0.5", "33.5", '"5"', "5n", "null", "void 0", "true", 'loud("result")', "Symbol.iterator"]})`, '"value"',
);
export const TRY = any(
  text`TRY(step("try", ${RESULT}))`,
  text`TRY((total = 100, step("try", ${RESULT})))`,
  text`TRY((${CALL}, ${RESULT}))`,
  "TRY(() => 1)",
  text`step("callee", TRY)(${RESULT})`,
);

export const TRY_STATEMENT = any(
  text`${TRY};`,
  text`${TRY};`,
  text`(${TRY} as never);`,
  text`total ${["=", "+=", "-=", "|="]} ${TRY};`,
  text`${['step("object", box).value', 'box[step("key", "value")]', "box.value"]} ${["=", "+="]} ${TRY};`,
  text`({ length: total = step("default", 1) } = ${TRY});`,
  text`var early@@ = step("first", 1), { name: name@@ = ${CALL} } = ${TRY}, late@@ = see(name@@);`,
  text`{ const value = ${TRY}; see(value); }`,
);
