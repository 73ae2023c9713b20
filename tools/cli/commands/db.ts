import { statSync } from "node:fs";
import { type Command, InvalidArgumentError, Option } from "commander";
import { escapeControls } from "../../decode/escape.js";
import { toBinary } from "../../tokens/binary.js";
import { type TokenEntry, dateText, isDate, tokenText } from "../../tokens/database.js";
import { StoredDatabase } from "../../tokens/files.js";
import {
  type Database,
  type DatabaseFormat,
  readDatabase,
  toCsv,
  writeDatabase,
} from "../../tokens/index.js";
import { withLock } from "../../tokens/lock.js";
import { report } from "../../tokens/report.js";
import { UserError } from "../../user-error.js";

interface Options {
  database: string;
  type: DatabaseFormat;
  force?: boolean;
  date: string;
  before?: string;
  json?: boolean;
}

const INPUTS = "databases to read: CSV, binary, directory or ELF";

function today(): string {
  const now = new Date();
  return dateText(now.getFullYear(), now.getMonth() + 1, now.getDate())!;
}

function parseDate(text: string): string {
  if (text === "today") return today();
  if (!isDate(text)) throw new InvalidArgumentError("Write a date as YYYY-MM-DD, or today.");
  return text;
}

function count(entries: number): string {
  return `${entries} ${entries === 1 ? "entry" : "entries"}`;
}

function warnOfLostDomains(database: Database, format: DatabaseFormat): void {
  if (format === "binary" && [...database].some(({ domain }) => domain))
    console.error("redroot: warning: a binary database has no domains, so enums and traces will not decode");
}

function warnOfCollisions(database: Database, entries: Iterable<TokenEntry>): void {
  const tokens = new Set<number>();
  for (const { token, domain } of entries) if (database.lookup(token, domain).length > 1) tokens.add(token);
  const [first] = tokens;
  if (tokens.size)
    console.error(
      `redroot: warning: texts collide at ${tokenText(first)}${tokens.size > 1 ? ` and ${tokens.size - 1} more` : ""}; ` +
        "`redroot db report` lists them",
    );
}

function create(inputs: string[], { database: path, type, force }: Options): void {
  const isOutput = path === "-";
  if (isOutput && type === "directory") throw new UserError("a directory cannot go to standard output");
  const old = isOutput ? undefined : statSync(path, { throwIfNoEntry: false });
  if (old && old.isDirectory() !== (type === "directory"))
    throw new UserError(
      `${path} is ${old.isDirectory() ? "a directory; use --type directory" : "not a directory"}`,
    );
  if (old && !force) throw new UserError(`${path} exists; use \`redroot db add\`, or --force to replace it`);
  const database = readDatabase(inputs);
  warnOfLostDomains(database, type);
  warnOfCollisions(database, database);
  if (isOutput) return void process.stdout.write(type === "binary" ? toBinary(database) : toCsv(database));
  writeDatabase(path, database, type);
  console.error(`Wrote ${count(database.size)} to ${path}`);
}

/** Reads, changes and saves a database, with no other run in between. */
function update<T>(path: string, change: (stored: StoredDatabase) => T): T {
  return withLock(path, () => change(new StoredDatabase(path)));
}

function add(inputs: string[], { database }: Options): void {
  const entries = readDatabase(inputs);
  update(database, (stored) => {
    warnOfLostDomains(entries, stored.format);
    const added = stored.add(entries);
    warnOfCollisions(stored.database, added);
    console.error(`Added ${count(added.length)} to ${database}`);
  });
}

function markRemoved(inputs: string[], { database, date = today() }: Options): void {
  const current = readDatabase(inputs);
  const marked = update(database, (stored) => stored.markRemoved(current, date));
  console.error(`Marked ${count(marked.length)} as removed in ${database}`);
}

function purge({ database, before }: Options): void {
  const purged = update(database, (stored) => stored.purge(before));
  console.error(`Purged ${count(purged.length)} from ${database}`);
}

function printReport(inputs: string[], { database, json }: Options): void {
  const paths = [database ?? [], inputs].flat();
  if (!paths.length) throw new UserError("name a database to report on");
  const reports = paths.map((path) => [path, report(readDatabase(path))] as const);
  if (json) {
    const byPath = Object.fromEntries(reports.map(([path, domains]) => [path, Object.fromEntries(domains)]));
    return console.log(JSON.stringify(byPath, undefined, 2));
  }
  for (const [path, domains] of reports) {
    console.log(domains.size ? path : `${path}: empty`);
    for (const [domain, figures] of domains) {
      const { total_entries: total, present_entries: live, total_size_bytes: size, collisions } = figures;
      const name = escapeControls(domain) || "(default)";
      console.log(`  ${name}: ${count(total)}, ${live} live, ${total - live} removed, ${size} bytes of text`);
      for (const [token, texts] of Object.entries(collisions))
        console.log(`    collision ${token}: ${texts.map((text) => `"${escapeControls(text)}"`).join(", ")}`);
    }
  }
}

export function register(program: Command): void {
  const db = program.command("db").description("Keep a token database across releases.");
  const command = (name: string, description: string): Command =>
    db
      .command(name)
      .description(description)
      .requiredOption("-d, --database <path>", "the database to write");

  command("create", "Make a database, merged from the inputs. With -d -, print it.")
    .argument("[inputs...]", INPUTS)
    .addOption(
      new Option("-t, --type <type>", "its format").choices(["csv", "binary", "directory"]).default("csv"),
    )
    .option("-f, --force", "replace a database that exists")
    .action(create);
  command("add", "Add the inputs' entries to a database.").argument("<inputs...>", INPUTS).action(add);
  command("mark-removed", "Date the entries that none of the inputs has. They still decode.")
    .alias("mark_removed")
    .argument("<inputs...>", INPUTS)
    .option("--date <date>", "the removal date, as YYYY-MM-DD (default: today)", parseDate)
    .action(markRemoved);
  command("purge", "Delete the entries that are marked as removed.")
    .option("-b, --before <date>", "only those removed on or before this day, as YYYY-MM-DD", parseDate)
    .action(purge);
  db.command("report")
    .description("Count the entries of each domain, and list collisions.")
    .argument("[inputs...]", INPUTS)
    .option("-d, --database <path>", "the same as an input")
    .option("--json", "print JSON")
    .action(printReport);
}
