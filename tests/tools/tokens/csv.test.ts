import assert from "node:assert/strict";
import { Database, parseDatabase, toCsv } from "redroot/tokens";
import { tokenText } from "../../../tools/tokens/database.js";
import { entry } from "./entries.js";

const read = (content) => parseDatabase(Buffer.from(content), "t.csv").entries();
const refuses = (content, pattern) => assert.throws(() => read(content), pattern);
const utf16 = (text) => Buffer.from(text, "utf16le");

describe("a CSV database as people save it", () => {
  const entries = new Database([
    entry("■msg♦%d mV, %.1f °C■module♦IMU"),
    entry('say "hi"; %s', { removed: "2024-03-25" }),
    entry("two\nlines", { removed: "2023-01-02" }),
    entry(" padded "),
    entry("NOT_FOUND", { token: 5, domain: "pw::Status" }),
  ]).entries();
  const plain = toCsv(new Database(entries));
  const rows = entries.map(({ token, removed = "", domain, text }) => [
    tokenText(token),
    removed,
    domain,
    text,
  ]);
  const quoted = (cell) => `"${cell.replaceAll('"', '""')}"`;
  const quotedIfNeeded = (cell) => (/[",;\n]/.test(cell) ? quoted(cell) : cell);
  const save = (table, separator = ",", quote = quotedIfNeeded) =>
    table.map((cells) => `${cells.map(quote).join(separator)}\r\n`).join("");
  const withTokens = (change) => save(rows.map(([token, ...rest]) => [change(token), ...rest]));
  const header = ["Token", "Date removed", "Domain", "String"];

  const forms = {
    "with a byte-order mark": `\ufeff${plain}`,
    "in UTF-16": utf16(`\ufeff${plain}`),
    "in big-endian UTF-16": utf16(`\ufeff${plain}`).swap16(),
    "in UTF-16 with no mark": utf16(plain),
    "with CRLF, inside texts too": plain.replaceAll("\n", "\r\n"),
    "with CR": plain.replaceAll("\n", "\r"),
    "with blank lines and empty rows": `\n  \n${plain},,,\n\n`,
    "with no last newline": plain.trimEnd(),
    "with a Ctrl-Z": `${plain}\x1a`,
    "with few quotes": save(rows),
    "with every cell quoted": save(rows, ",", quoted),
    "with semicolons": save(rows, ";"),
    "with tabs": save(rows, "\t"),
    "with a sep= line": `sep=|\r\n${save(rows, "|")}`,
    "with spaces before its quotes": save(rows, ", ", quoted),
    "with a space after each comma": rows
      .map((cells) => cells.map(quotedIfNeeded).join(", ").replace(', "', ',"'))
      .join("\n"),
    "with empty columns at the end": save(rows.map((cells) => [...cells, "", ""])),
    "with upper-case hex": withTokens((token) => token.toUpperCase()),
    "with 0x": withTokens((token) => `0x${token}`),
    "without leading zeros": withTokens((token) => token.replace(/^0+/, "")),
    "with a header": save([header, ...rows]),
    "with a title and a comment above a header": `Tokens;;;\n# release 2\n${save([header, ...rows], ";")}`,
    "with its columns moved": save([header, ...rows].map((cells) => cells.toReversed())),
    "with a column of notes": save([[...header, "Notes"], ...rows.map((cells) => [...cells, "seen"])]),
    "joined to another": save([header, rows[0]]) + `\ufeff${save([header, ...rows.slice(1)])}`,
    "with no-break spaces": plain.replace("%d mV", "%d\xa0mV"),
  };
  for (const [name, content] of Object.entries(forms))
    it(`reads the same ${name}`, () => assert.deepEqual(read(content), entries));

  it("reads three columns, also with an empty one after them", () => {
    const expected = [entry("a b", { token: 1 }), entry("word")];
    const lines = expected.map(({ token, text }) => `${tokenText(token)},          ,"${text}"`);
    for (const end of ["\n", ",\n"]) assert.deepEqual(read(lines.join(end) + end), expected);
  });

  it("reads the dates that spreadsheets write", () => {
    const dates = (...cells) =>
      read(cells.map((cell, at) => `${at},"${cell}",x\n`).join("")).map(({ removed }) => removed);
    for (const cell of [
      "2024/3/5",
      "5.3.2024",
      "05.03.24",
      "5-Mar-24",
      "March 5, 2024",
      "20240305",
      "2024-03-05T00:00:00",
      "2024-03-05 0:00",
    ])
      assert.deepEqual(dates(cell), ["2024-03-05"], cell);
    assert.deepEqual(dates("3/5/2024", "3/25/2024"), ["2024-03-05", "2024-03-25"]);
    assert.deepEqual(dates("3/5/2024", "25/3/2024"), ["2024-05-03", "2024-03-25"]);
    assert.deepEqual(dates("3/3/2024"), ["2024-03-03"]);
    assert.throws(() => dates("", "3/5/2024"), /t\.csv:2: "3\/5\/2024" could be 2024-05-03 or 2024-03-05/);
    assert.throws(() => dates("3/25/2024", "25/3/2024"), /t\.csv:2: .*differ in order/);
    for (const cell of ["2023-02-29", "45376", "soon"])
      assert.throws(() => dates(cell), /t\.csv:1: .* is not a removal date/);
  });

  it("restores a token that a spreadsheet took for a number, if it is the hash of its text", () => {
    let found;
    for (let at = 0; !/^[1-9]\d{5}e\d$/.test(tokenText((found = entry(`${at} text`)).token));) at++;
    const shown = Number(tokenText(found.token)).toExponential(2).toUpperCase();
    assert.deepEqual(read(`${shown},,,${found.text}`), [found]);
    assert.deepEqual(read(`1;;;a\n${shown.replace(".", ",")};;;${found.text}`)[1], found);
    refuses(`${shown},,,another`, /t\.csv:1: .*a spreadsheet has made it a number/);
  });

  it("names the file, the line and the cause of what it cannot read", () => {
    const first = '00000001,,"","two\r\nlines"\r\n\r\n';
    refuses(`${first}xyz,,"","a"`, /t\.csv:4: "xyz" is not a token/);
    refuses(`${first}123456789,,"","a"`, /t\.csv:4: "123456789" is not a token/);
    refuses(`${first}00000002,,"","cut\nsho`, /t\.csv:4: a quote is never closed/);
    refuses(`${first}00000002,,"","a "b" c"`, /t\.csv:4: a quote is out of place/);
    refuses(`${first}00000002,,,a,b`, /t\.csv:4: "b" is in an extra column/);
    refuses(`${first}<<<<<<< HEAD\n`, /t\.csv:4: "<<<<<<< HEAD" is not a row/);
    refuses(`${first}00000002,,,#NAME?`, /t\.csv:4: a spreadsheet has changed the text/);
    refuses(`${first}00000002,,,?msg?hello`, /t\.csv:4: a spreadsheet has changed the text/);
    refuses(`${first}00000002,,,â–\xa0msgâ™¦hello`, /t\.csv:4: a spreadsheet has changed the text/);
    refuses(Buffer.from(`${first}00000002,,,café`, "latin1"), /t\.csv:4: this is not UTF-8/);
    refuses(`${first}00000002,,,${"a".repeat(300_000)}`, /t\.csv:4: the row is over the limit/);
    refuses("1,,a\n".repeat(1_100_000), /t\.csv: the file is over the limit of 1000000 rows/);
    refuses("token,date,domain\n1,,", /t\.csv:1: the header has no column for the text/);
    refuses("a log\n\x1b[31mby mistake\n", /t\.csv:1: "a log" is not a row/);
    refuses(`${first}\x1b[2J,,,a`, /"\?\[2J"/);
  });
});
