// The rollup plugin. It compiles TypeScript too, so it takes the place of @rollup/plugin-typescript.
import { resolve } from "node:path";
import { toCsv } from "../tokens/csv.js";
import { Database } from "../tokens/database.js";
import { type Config, checkConfig, loadConfig } from "./config.js";
import { emitFile } from "./emit.js";
import { type Problem, placeOf } from "./problem.js";
import { type App, openApp } from "./program.js";
import { TokenTable } from "./token-table.js";

export type { Config };

export interface PluginOptions {
  /** The folder to which file names in tokens are relative; the working directory by default. */
  root?: string;
  /** In place of redroot.config.mjs. */
  config?: Config;
  /** The database's name among the output files; "tokens.csv" by default. */
  tokens?: string;
  /** False goes on despite TypeScript's type errors. */
  typeCheck?: boolean;
}

/** The part of rollup's plugin context that is used, so that the package need not depend on rollup. */
interface Context {
  error(error: { message: string; loc?: { file?: string; line: number; column: number } }): never;
  warn(message: string): void;
  emitFile(file: { type: "asset"; fileName: string; source: string }): string;
}

export interface RedrootPlugin {
  name: string;
  buildStart(options: { input: string[] | Record<string, string> }): Promise<void>;
  resolveId(specifier: string, importer: string | undefined): string | { id: string; external: true } | null;
  load(this: Context, id: string): { code: string; map: string } | null;
  generateBundle(this: Context): void;
}

function report(context: Context, problems: readonly Problem[]): void {
  if (!problems.length) return;
  const [{ file, line = 0, column = 0 }] = problems;
  const message = problems.map((problem) => `${placeOf(problem)}: ${problem.message}`).join("\n");
  context.error({ message, loc: { file, line, column } });
}

/**
 * Bundles Redroot's modules with their TypeScript kernels, unless rollup's `external` says otherwise.
 * `redroot/host` and Moddable's modules are always left for the platform to provide.
 */
export default function redroot({
  root = ".",
  config,
  tokens = "tokens.csv",
  typeCheck = true,
}: PluginOptions = {}): RedrootPlugin {
  let app: App;
  let table: TokenTable;
  let settings: Config;
  if (config) checkConfig(config, "config");
  return {
    name: "redroot",
    async buildStart({ input }) {
      app = openApp(
        Object.values(input).map((entry) => resolve(entry)),
        "desktop",
      );
      table = new TokenTable();
      settings = config ?? (await loadConfig(resolve(root)));
    },
    resolveId(specifier, importer) {
      if (/^(timer|time|redroot\/host(\/.*)?)$/.test(specifier)) return { id: specifier, external: true };
      const found = importer && app.resolve(specifier, importer);
      return found && !found.endsWith(".d.ts") ? found : null;
    },
    load(id) {
      const file = app.program.getSourceFile(id);
      if (!file || id.endsWith(".json")) return null;
      const emitted = emitFile(app.program, file, {
        root: resolve(root),
        config: settings,
        typeCheck,
        mayOmitTypes: true,
        onWarning: (warning) => this.warn(`${placeOf(warning)}: ${warning.message}`),
      });
      emitted.tokens.forEach((token) => table.add(token));
      report(this, [...emitted.problems, ...table.problems]);
      const map = { ...JSON.parse(emitted.map), sources: [id], sourcesContent: [file.text] };
      return { code: emitted.code, map: JSON.stringify(map) };
    },
    generateBundle() {
      this.emitFile({ type: "asset", fileName: tokens, source: toCsv(new Database(table.entries())) });
    },
  };
}
