import { existsSync, mkdirSync, readFileSync, realpathSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import type { Command } from "commander";
import { buildModules } from "../../compiler/build.js";
import { findConfig } from "../../compiler/config.js";
import { manifestPath } from "../../compiler/manifests.js";
import { UserError } from "../../user-error.js";
import { type CompileFlags, addCompileOptions, compileSettings } from "../compile-options.js";

/** In the manifest of a folder that may be overwritten. */
const MARK = "Made by redroot build.";
const WRITTEN = ["manifest.json", "main.js", "redroot.config.mjs", "tokens.csv", "app", "redroot"];

/**
 * For Redroot's own modules, which mcconfig compiles. The settings are found, and the tokens.csv beside the
 * firmware is whole, also when another manifest includes this one.
 */
const COMPILER = {
  build: { REDROOT_BUILD: "./" },
  typescript: {
    compiler:
      "node $(REDROOT)/dist/tools/cli/main.js tsc --root $(REDROOT_BUILD) " +
      "--merge $(REDROOT_BUILD)/tokens.csv --tokens $(BIN_DIR)/tokens.csv",
  },
};

function refuseToOverwrite(outDir: string): void {
  const manifest = join(outDir, "manifest.json");
  if (existsSync(manifest) && readFileSync(manifest, "utf8").includes(MARK)) return;
  const taken = WRITTEN.map((name) => join(outDir, name)).find(existsSync);
  if (taken)
    throw new UserError(
      `${taken} was not made by redroot build, and would be overwritten; choose another --out`,
    );
}

/** mcconfig compiles Redroot's own modules, and must filter their logs as the app's were. */
function forwardedConfig(root: string, outDir: string, { logLevel }: CompileFlags): string {
  const original = findConfig(root);
  const base = original
    ? `import config from ${JSON.stringify(manifestPath(outDir, original))};`
    : "const config = {};";
  const log = logLevel ? `, log: { ...config.log, level: "${logLevel}" }` : "";
  return `// ${MARK}\n${base}\nexport default { ...config${log} };\n`;
}

async function build(app: string, flags: CompileFlags & { out: string; mod?: boolean }): Promise<void> {
  refuseToOverwrite(flags.out);
  const settings = await compileSettings(dirname(resolve(app)), flags);
  mkdirSync(flags.out, { recursive: true });
  const outDir = realpathSync(flags.out);
  const { manifest, modules } = buildModules({ ...settings, entries: [app], outDir, isMod: flags.mod });

  // Moddable calls `main`'s default export, if it has one.
  const name = JSON.stringify(modules[0].name);
  writeFileSync(
    join(outDir, "main.js"),
    `// ${MARK}\nimport * as app from ${name};\nexport default app.default;\n`,
  );
  manifest.modules[flags.mod ? "mod" : "main"] = "./main";
  const whole = { about: MARK, ...manifest, ...(!flags.mod && COMPILER) };
  writeFileSync(join(outDir, "manifest.json"), `${JSON.stringify(whole, null, 2)}\n`);
  if (!flags.mod)
    writeFileSync(join(outDir, "redroot.config.mjs"), forwardedConfig(settings.root, outDir, flags));
  console.error(`Built ${flags.out}. Next, there: ${flags.mod ? "mcrun" : "mcconfig"} -m -p esp32/esp32s3`);
}

export function register(program: Command): void {
  addCompileOptions(
    program
      .command("build")
      .description("write an app's tokenized modules, tokens.csv and a manifest, for mcconfig or mcrun")
      .argument("<app>", "a .ts or .js file")
      .requiredOption("--out <dir>", "where to write them")
      .option("--mod", "build a mod for mcrun, which has no native code")
      .action(build),
  );
}
