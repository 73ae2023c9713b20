import { existsSync, mkdirSync, readFileSync, realpathSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import type { Command } from "commander";
import { buildModules } from "../../compiler/build.js";
import { findConfig } from "../../compiler/config.js";
import { portablePath } from "../../package.js";
import { UserError } from "../../user-error.js";
import { type CompileFlags, addCompileOptions, compileSettings } from "../compile-options.js";

/** In every file that would be a loss to overwrite if it were the user's own. */
const MARK = "Made by redroot build.";

/** mcconfig compiles Redroot's own modules, and must filter their logs as the app's were. */
function forwardedConfig(root: string, outDir: string, { logLevel }: CompileFlags): string {
  const original = findConfig(root);
  const base = original
    ? `import config from ${JSON.stringify(`./${portablePath(outDir, original)}`)};`
    : "const config = {};";
  const log = logLevel ? `, log: { ...config.log, level: "${logLevel}" }` : "";
  return `// ${MARK}\n${base}\nexport default { ...config${log} };\n`;
}

async function build(app: string, flags: CompileFlags & { out: string; mod?: boolean }): Promise<void> {
  for (const name of ["manifest.json", "main.js", "redroot.config.mjs"]) {
    const path = join(flags.out, name);
    if (existsSync(path) && !readFileSync(path, "utf8").includes(MARK))
      throw new UserError(
        `${path} was not made by redroot build, and would be overwritten; choose another --out`,
      );
  }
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
  writeFileSync(join(outDir, "manifest.json"), `${JSON.stringify({ about: MARK, ...manifest }, null, 2)}\n`);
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
