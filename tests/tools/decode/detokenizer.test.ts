import assert from "node:assert/strict";
import fc from "fast-check";
import { Detokenizer, escapeControls } from "redroot/decode";
import { Database } from "redroot/tokens";
import { sprintf } from "../../../modules/tokenizer/printf.js";
import { MAX_TOKEN_LENGTH } from "../../../tools/decode/syntax.js";
import { entry, float, message, prefixed, string, varint } from "../tokens/entries.js";

const SEED = { seed: 3, numRuns: 500 };
const over = (...entries) => new Detokenizer(new Database(entries));
const at = (token, text, rest) => entry(text, { token, ...rest });

describe("decoding a binary message", () => {
  const detokenizer = over(
    at(1, "%d and %s, %f"),
    at(2, "%u %x"),
    at(0x1234, "masked"),
    at(3, "%*d|%d"),
    at(1, "x", { domain: "d" }),
  );

  it("leaves the specifiers of arguments that are missing or cut", () => {
    assert.equal(detokenizer.decode(message(1, varint(7))), "7 and %s, %f");
    assert.equal(detokenizer.decode(message(1, varint(7), [9, 65, 0, 0, 0, 0])), "7 and %s, %f");
    assert.equal(detokenizer.decode(message(1, Array(11).fill(0x80), 0)), "%d and %s, %f");
    assert.equal(detokenizer.decode(message(3, varint(2 ** 30), 2, 2)), "%*d|%d");
  });

  it("gives nothing for an unknown token, leftover bytes or no bytes", () => {
    for (const bytes of [message(9), message(2, 0, 0, 0), new Uint8Array()])
      assert.equal(detokenizer.decode(bytes), undefined);
  });

  it("reads unsigned values as C++ and as Rust send them", () => {
    assert.equal(detokenizer.decode(message(2, varint(-1), varint(0xffffffff))), "4294967295 ffffffff");
  });

  it("extends a short token, and looks in the domain that it is given", () => {
    assert.equal(detokenizer.decode(Uint8Array.of(0x34, 0x12)), "masked");
    assert.equal(detokenizer.decode(message(1), "d"), "x");
  });

  it("survives a cut through a character", () => {
    assert.equal(over(at(1, "%s")).decode(message(1, 0x82, 0x61, 0xc3)), "a\ufffd[...]");
  });

  it("sees changes to the database", () => {
    const database = new Database([at(1, "old")]);
    const live = new Detokenizer(database);
    assert.equal(live.decodeText(prefixed(1)), "old");
    database.markRemoved([], "2024-01-01");
    database.purge();
    database.add([at(1, "new")]);
    assert.equal(live.decodeText(prefixed(1)), "new");
  });

  it("prints through its shortcuts what printf prints", () => {
    const lead = fc.constantFrom("%", "%", "%0", "%3", "%08", "%14", "%020");
    const near = (bits) =>
      fc.tuple(fc.nat(bits), fc.integer({ min: -2, max: 2 }), fc.constantFrom(2n, 10n, -2n, -10n));
    const integers = fc.oneof(
      fc.bigInt(),
      fc.integer().map(BigInt),
      near(50).map(([power, step, base]) => base ** BigInt(power) + BigInt(step)),
    );
    const floats = fc.oneof(
      fc.float(),
      fc.integer({ min: -(2 ** 24), max: 2 ** 24 }).chain((n) => fc.nat(24).map((shift) => n / 2 ** shift)),
      fc.constantFrom(9.9999995, 99999.99, 0.9999999, 100, -1e-9).map(Math.fround),
    );
    const cases = fc.oneof(
      fc.tuple(
        fc.constantFrom("d", "li", "u", "x", "zX", "lld", "c"),
        integers.map((n) => BigInt.asIntN(64, n)),
      ),
      fc.tuple(fc.constantFrom("f", ".1f", ".3f", ".9lf", "g", "g"), floats),
    );
    fc.assert(
      fc.property(lead, cases, (start, [end, value]) => {
        const bytes = typeof value === "bigint" ? varint(value) : float(value);
        assert.equal(over(at(1, start + end)).decode(message(1, bytes)), sprintf(start + end, [value]));
      }),
      { ...SEED, numRuns: 10_000 },
    );
  }).timeout(60_000);
});

describe("decoding a log message", () => {
  const detokenizer = over(
    at(1, "■msg♦%s is ${pw::Status}#%08x, 5%%■module♦IMU■file♦a%%20b.ts"),
    at(2, "plain ■module♦%d"),
    at(3, "■module♦M%d■thread♦%d■msg♦%d"),
    at(5, "NOT_FOUND", { domain: "pw::Status" }),
  );

  it("splits the fields, which an argument cannot forge", () => {
    assert.deepEqual(detokenizer.decodeLog(message(1, string("x■module♦EVIL"), varint(5))), {
      message: "x■module♦EVIL is NOT_FOUND, 5%",
      module: "IMU",
      file: "a%20b.ts",
    });
  });

  it("takes fields in any order, but only in a format that starts with one", () => {
    assert.deepEqual(detokenizer.decodeLog(message(3, 2, 4, 6)), {
      message: "3",
      module: "M1",
      file: undefined,
    });
    assert.deepEqual(detokenizer.decodeLog(message(2, 2)), {
      message: "plain ■module♦1",
      module: undefined,
      file: undefined,
    });
  });
});

describe("colliding tokens", () => {
  it("go to the format that the arguments fit", () => {
    const detokenizer = over(entry("becgcf %d"), entry("jzkjjt %s"));
    assert.equal(detokenizer.decodeText(prefixed(0x97725ab4, varint(300))), "becgcf 300");
    assert.equal(detokenizer.decodeText(prefixed(0x97725ab4, string("hi"))), "jzkjjt hi");
    for (const text of [prefixed(0x97725ab4, 0), prefixed(0x97725ab4)])
      assert.equal(detokenizer.decodeText(text), text);
  });

  it("then to fewer failures, more arguments, and the later date", () => {
    assert.equal(over(at(1, "a %d %d %d"), at(1, "b %d %d"), at(1, "c")).decode(message(1, 2)), "b 1 %d");
    assert.equal(over(at(1, "a %s %% %%"), at(1, "b %d %d")).decode(message(1, 1, 66)), "b -1 33");
    const dated = [at(1, "a", { removed: "2021-01-01" }), at(1, "b", { removed: "2022-01-01" })];
    assert.equal(over(...dated).decode(message(1)), "b");
    assert.equal(over(...dated, at(1, "c")).decode(message(1)), "c");
    assert.equal(over(...dated).decodeText("$#00000001"), "$#00000001");
    assert.equal(over(...dated, at(1, "c")).decodeText("$#00000001"), "c");
  });
});

describe("decoding text", () => {
  const entries = [
    at(1, "one"),
    at(2, "n=%d"),
    at(3, "<%s>"),
    at(4, "a::B"),
    at(2, "two", { domain: "a::B" }),
    at(6, "again $#00000006"),
    at(0xfffffffb, "high"),
  ];
  const detokenizer = over(...entries);
  const gives = (text, expected) => assert.equal(detokenizer.decodeText(text), expected);

  it("knows every spelling", () => {
    gives("$AQAAAA== $64#AQAAAA== $AQ== $#00000001 $16#FFFFFFFB $10#4294967291", "one one one one high high");
    gives("$+////w== $-____w== ${}#00000001 ${ a :: B }#00000002 ${a::B}AgAAAA==", "high high one two two");
  });

  it("finds tokens among colours, times and other tokens", () => {
    gives(
      `\x1b[32m[12:00] $${prefixed(2, 2)}${prefixed(1)}x\x1b[0m\r\n`,
      "\x1b[32m[12:00] $n=1onex\x1b[0m\r\n",
    );
    gives(`${prefixed(2, varint(100))}-ish $#0000000199`, "n=100-ish one99");
  });

  it("leaves what is unknown or damaged", () => {
    const damaged = [
      "$",
      "$$",
      "$5.00",
      "$HOME",
      "${HOME}",
      "${a::B",
      "$AQAAAA",
      "$AQAAAA=",
      "$AQAAA===",
      "$#0000001",
      "$8#00000000001",
    ];
    for (const text of [
      ...damaged,
      "$10#4294967297",
      "$10#000000000a",
      "${c}#00000002",
      prefixed(9),
      prefixed(1, 0),
      prefixed(2, 0x80),
    ])
      gives(text, text);
  });

  it("prints the format of a bare token", () => gives(prefixed(2), "n=%d"));

  it("follows tokens in arguments, in domains and in entries, four deep", () => {
    gives(prefixed(3, string(prefixed(2, 4))), "<n=2>");
    gives("${$#00000004}#00000002 ${$#00000001}#00000002", "two ${one}#00000002");
    gives("$#00000006", "again again again again $#00000006");
  });

  it("leaves a token that is too long, or would print too much", () => {
    const long = over(
      at(1, "%.0s".repeat(48)),
      at(2, "%.0s".repeat(47)),
      at(3, "$#00000003".repeat(5000)),
      at(4, "%1024d".repeat(300)),
    );
    const strings = (count) => Array(count).fill(string("a".repeat(127)));
    assert.ok(prefixed(1, ...strings(48)).length > MAX_TOKEN_LENGTH);
    assert.equal(long.decodeText(prefixed(2, ...strings(47))), "");
    for (const text of [prefixed(1, ...strings(48)), "$#00000003", prefixed(4, Array(300).fill(0))])
      assert.equal(long.decodeText(text), text);
  });

  it("escapes controls in arguments when asked, and nowhere else", () => {
    const database = new Database([at(1, "\x1b[1m%s%c%5s\n")]);
    const text = `\x07${prefixed(1, string("\x1b]0;\r\n\t\u009b"), varint(8), string("\u202e"))}`;
    assert.equal(
      new Detokenizer(database, { escapeControls: true }).decodeText(text),
      "\x07\x1b[1m\\x1b]0;\\r\\n\t\\x9b\\x08  \\u202e\n",
    );
    assert.equal(new Detokenizer(database).decodeText(text), "\x07\x1b[1m\x1b]0;\r\n\t\u009b\b  \u202e\n");
    assert.equal(escapeControls("é\x7f\0"), "é\\x7f\\x00");
  });

  async function stream(chunks, decoder = detokenizer) {
    const pieces = [];
    for await (const piece of decoder.decodeStream(chunks)) pieces.push(piece);
    return pieces;
  }

  it("gives the same however a stream is cut", async () => {
    const parts = fc.constantFrom(
      ..."${}#= \n-_Aé",
      "${a::B}",
      "${$#00000004}",
      "#00000002",
      "10#",
      "64#",
      "AQAAAA==",
      prefixed(2, 200, 1),
      prefixed(3, string("é")),
    );
    await fc.assert(
      fc.asyncProperty(
        fc.array(parts, { size: "medium" }),
        fc.integer({ min: 1, max: 9 }),
        async (list, size) => {
          const bytes = Buffer.from(list.join(""));
          const chunks = Array.from({ length: bytes.length / size + 1 }, (_, n) =>
            bytes.subarray(n * size, (n + 1) * size),
          );
          assert.equal(String(Buffer.concat(await stream(chunks))), detokenizer.decodeText(list.join("")));
        },
      ),
      SEED,
    );
  }).timeout(60_000);

  it("passes any bytes through when no token is known", async () => {
    const bytes = fc
      .array(fc.oneof(fc.nat(255), fc.constantFrom(...Buffer.from("${}#=A0"))), { size: "medium" })
      .map((list) => Buffer.from(list));
    await fc.assert(
      fc.asyncProperty(fc.array(bytes), async (chunks) =>
        assert.deepEqual(Buffer.concat(await stream(chunks, over())), Buffer.concat(chunks)),
      ),
      { ...SEED, numRuns: 200 },
    );
  }).timeout(60_000);

  it("never throws, whatever the format and the arguments", () => {
    const formats = fc.string({ unit: fc.constantFrom(..."%%%*.-#09lhdsscfgap${}■♦") });
    fc.assert(
      fc.property(fc.array(formats, { minLength: 1, maxLength: 3 }), fc.array(fc.nat(255)), (texts, args) => {
        const decoder = over(...texts.map((text) => at(1, text)));
        assert.doesNotThrow(() => decoder.decodeText(prefixed(1, args)));
        assert.doesNotThrow(() => decoder.decodeLog(message(1, args)));
      }),
      SEED,
    );
  });

  it("loses only the line that a bad byte touches", () => {
    const line = `${prefixed(2, varint(1000))}\n`;
    for (let offset = 0; offset < line.length - 1; offset++)
      for (const [put, skip] of [
        ["", 1],
        ["A", 0],
        ["$", 1],
        ["{", 1],
      ])
        assert.match(
          detokenizer.decodeText(line + line.slice(0, offset) + put + line.slice(offset + skip) + line),
          /^n=1000\n.*\nn=1000\n$/,
        );
  });

  it("holds back a bounded amount, and hands on bounded pieces", async () => {
    let [sent, received] = [0, 0];
    function* endlessToken() {
      for (; sent < 100_000; sent += 1000) {
        assert.ok(sent - received <= MAX_TOKEN_LENGTH);
        yield Buffer.from((sent ? "A" : "$").padEnd(1000, "A"));
      }
    }
    for await (const piece of detokenizer.decodeStream(endlessToken())) received += piece.length;
    assert.equal(received, sent);
    const pieces = await stream([Buffer.from("$AQ==".repeat(100))], over(at(1, "a".repeat(60_000))));
    assert.equal(Buffer.concat(pieces).length, 6_000_000);
    assert.ok(pieces.every(({ length }) => length < 2 ** 19));
  });
});
