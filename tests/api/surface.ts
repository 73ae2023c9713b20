// The public API as text: the types behind package.json's `exports`, and the commands with their flags.
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { Command } from "commander";
import ts from "typescript";
import { PACKAGE_ROOT } from "../../tools/package.js";

export const SNAPSHOT = join(PACKAGE_ROOT, "tests/api/snapshot.txt");
const DIST = join(PACKAGE_ROOT, "dist");

/** Each specifier, with the declaration file that an installed app finds for it. */
export function entryPoints() {
  const { exports } = JSON.parse(readFileSync(join(PACKAGE_ROOT, "package.json"), "utf8"));
  return Object.entries(exports)
    .filter(([name]) => name !== "./package.json")
    .map(([name, target]) => [
      `redroot${name.slice(1)}`,
      join(PACKAGE_ROOT, target.types ?? target.replace(/\.js$/, ".d.ts")),
    ]);
}

const printer = ts.createPrinter({ removeComments: true });

/** Without what a user cannot see: comments, private members, and the file that a type is in. */
function print(node) {
  const text = printer.printNode(ts.EmitHint.Unspecified, node, node.getSourceFile());
  return `${ts.isVariableDeclaration(node) ? `const ${text};` : text}`
    .replace(/^(export |declare |default )+/, "")
    .replace(/^ *(#private|private (?!constructor).*);\n/gm, "")
    .replace(/import\("\.[^"]*"\)\./g, "");
}

function types() {
  const entries = entryPoints();
  const program = ts.createProgram(
    entries.map(([, file]) => file),
    { module: ts.ModuleKind.Preserve, types: [], noLib: true },
  );
  const checker = program.getTypeChecker();
  const target = (symbol) =>
    symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
  const exported = entries.map(([specifier, file]) => {
    const source = program.getSourceFile(file);
    if (!source) throw new Error(`${specifier} is exported, but ${file} does not exist`);
    const symbols = checker.getExportsOfModule(checker.getSymbolAtLocation(source));
    return [specifier, symbols.sort((a, b) => (a.name < b.name ? -1 : 1))];
  });

  /** Its own declarations that stand at the top level of one of our files. */
  const declarationsOf = (symbol) =>
    (symbol.declarations ?? []).filter(
      (node) =>
        node.getSourceFile().fileName.startsWith(DIST) &&
        ts.isSourceFile((ts.isVariableDeclaration(node) ? node.parent.parent : node).parent ?? node) &&
        !ts.isSourceFile(node),
    );
  const named = new Set(exported.flatMap(([, symbols]) => symbols.map(target)));
  const reached = new Set(named);
  function follow(node) {
    const symbol = ts.isIdentifier(node) && checker.getSymbolAtLocation(node);
    if (symbol && declarationsOf(target(symbol)).length) reached.add(target(symbol));
    ts.forEachChild(node, follow);
  }
  for (const symbol of reached) declarationsOf(symbol).forEach(follow);

  const show = (symbol) => declarationsOf(target(symbol)).map(print).join("\n");
  const heading = (symbol) => {
    const isType = symbol.declarations.some(ts.isTypeOnlyImportOrExportDeclaration);
    return `export ${isType ? "type " : ""}${symbol.name}`;
  };
  return [
    ...exported.map(
      ([specifier, symbols]) =>
        `## ${specifier}\n\n${symbols.map((it) => `${heading(it)}: ${show(it)}`).join("\n")}`,
    ),
    `## Not exported, but part of the types above\n\n${[...reached]
      .filter((symbol) => !named.has(symbol))
      .map(show)
      .sort()
      .join("\n")}`,
  ];
}

function usage(command, path) {
  const valuesOf = ({ argChoices, defaultValue }) =>
    `${argChoices ? ` (${argChoices.join(", ")})` : ""}${defaultValue === undefined ? "" : ` = ${JSON.stringify(defaultValue)}`}`;
  const options = command.options.map(
    (it) => `  ${it.flags}${it.mandatory ? " (required)" : ""}${valuesOf(it)}`,
  );
  return [
    `${path} ${command.usage()}`,
    ...options.sort(),
    ...command.commands.flatMap((it) => usage(it, `${path} ${it.name()}`)),
  ];
}

async function commands() {
  const folder = join(DIST, "tools/cli/commands");
  const program = new Command();
  for (const name of readdirSync(folder).sort())
    if (name.endsWith(".js")) (await import(pathToFileURL(join(folder, name)).href)).register(program);
  return `## Commands\n\n${usage(program, "redroot").join("\n")}`;
}

export async function surface() {
  const title = "Redroot's public API. `npm run api` writes this file; review what it changes.";
  return `${[title, ...types(), await commands()].join("\n\n")}\n`;
}
