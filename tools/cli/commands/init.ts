import { existsSync, mkdirSync, realpathSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Command } from "commander";
import { declaredSource, linkDependencies, redrootSource } from "../../init/dependencies.js";
import { appFiles, projectFiles } from "../../init/template.js";
import { UserError } from "../../user-error.js";

function init(dir: string): void {
  if (existsSync(dir) && !statSync(dir).isDirectory()) throw new UserError(`${dir} is not a folder`);
  const app = appFiles();
  const taken = Object.keys(app).filter((name) => existsSync(join(dir, name)));
  if (taken.length) throw new UserError(`${dir} already has ${taken.join(", ")}; nothing was changed`);
  const isDeclared = !existsSync(join(dir, "package.json")) || declaredSource(dir);

  mkdirSync(dir, { recursive: true });
  const folder = realpathSync(dir);
  for (const [name, text] of Object.entries({ ...app, ...projectFiles(folder) }))
    if (existsSync(join(folder, name))) console.error(`Kept your ${name}.`);
    else writeFileSync(join(folder, name), text, { flag: "wx" });
  linkDependencies(folder);

  console.error(`Made an app in ${folder}, where:
  npx redroot sim main.ts          runs it in the simulator
  npx redroot test                 runs its tests on XS
  mcconfig -m -p esp32/esp32s3     builds and flashes it`);
  if (!isDeclared) console.error(`To record the dependency: npm install ${redrootSource(folder)}`);
  if (/\s/.test(folder)) console.error("mcconfig cannot build it here, because its path has a space in it.");
}

export function register(program: Command): void {
  program
    .command("init")
    .description("make an app, with a test, that runs in the simulator and builds with mcconfig")
    .argument("<dir>", "its folder, which may be new")
    .action(init);
}
