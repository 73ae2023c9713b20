// Each module, copied with those that its manifest includes into an app that has nothing else of Redroot's.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { cpSync, existsSync, writeFileSync } from "node:fs";
import { basename, dirname, join, relative } from "node:path";
import { PACKAGE_ROOT } from "../../tools/package.js";
import { temporaryFolder } from "../../tools/temporary.js";
import { loadManifest, publicModules } from "../apps/manifests.js";
import { headless, mcconfig, needSdk, writeManifest } from "../moddable/sdk.js";
import { buildFrom, compileWithStockTsc } from "../moddable/stock-tsc.js";
import { HELPERS, USES } from "./module-uses.js";

const MODULES = join(PACKAGE_ROOT, "modules");
const PLATFORM = "x-cli-lin";

function stockApp(title, names, main) {
  const app = join(temporaryFolder(), `stock-${title.replaceAll("/", "-")}`);
  const manifests = names.flatMap((name) => loadManifest(join(MODULES, name, "manifest.json")).manifests);
  for (const folder of new Set(manifests.map(dirname))) {
    const isOther = (path) => path !== folder && existsSync(join(path, "manifest.json"));
    const filter = (path) => !isOther(path);
    cpSync(folder, join(app, "lib", relative(MODULES, folder)), { recursive: true, filter });
  }
  writeFileSync(join(app, "main.js"), main);
  const include = names.map((name) => `./lib/${name}/manifest.json`);
  writeManifest(app, headless({ include, modules: { "*": "./main" } }));
  return app;
}

describe("copied into a stock Moddable app", () => {
  let compiled;
  before(async function () {
    needSdk(this);
    compiled = await compileWithStockTsc(stockApp("all", publicModules(), ""), PLATFORM);
  });

  for (const name of publicModules())
    it(`${name} works`, async () => {
      assert.ok(USES[name], "it needs an entry in module-uses.ts");
      const [use, expected] = USES[name];
      const main = `import * as m from "redroot/${name}";\n${HELPERS}\nlet result;\n${use}\nexport const report = result;`;
      const app = stockApp(name, [name], main);
      // The smallest is left to make, which runs tsc for each file.
      const { bin } = await (name === "status"
        ? mcconfig(app, PLATFORM)
        : buildFrom(compiled, app, PLATFORM));
      assert.equal(execFileSync(join(bin, basename(app)), { encoding: "utf8" }), `${expected}\n`);
    });
});
