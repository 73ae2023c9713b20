// Redroot as users get it: installed by npm into a project outside the checkout.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { cpSync, lstatSync, readFileSync, writeFileSync } from "node:fs";
import { join, relative } from "node:path";
import { pathToFileURL } from "node:url";
import { PACKAGE_ROOT } from "../../tools/package.js";
import { entryPoints } from "../api/surface.js";
import { logsInMcsim, mcconfig, needSdk } from "../moddable/sdk.js";
import { folderWith } from "../support/command.js";

/** As in a new shell: `npm test` has put the checkout's own commands and settings in this one. */
const env = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(
      ([name]) => !/^(npm_(?!config_(reg|cache|user))|NODE_OPTIONS)/.test(name),
    ),
  ),
  PATH: process.env.PATH.split(":")
    .filter((folder) => !folder.includes("node_modules"))
    .join(":"),
};

function run(cwd, program, ...args) {
  const { status, stdout, stderr } = spawnSync(program, args, { cwd, env, encoding: "utf8" });
  assert.equal(status, 0, `${program} ${args.join(" ")}\n${stdout}${stderr}`);
  return stdout;
}

const install = (cwd, ...sources) =>
  run(cwd, "npm", "install", "--prefer-offline", "--no-audit", "--no-fund", ...sources);
const installed = (cwd, command, ...args) => run(cwd, join(cwd, "node_modules/.bin", command), ...args);

function tarball() {
  const folder = folderWith();
  const [{ filename }] = JSON.parse(run(PACKAGE_ROOT, "npm", "pack", "--json", "--pack-destination", folder));
  return join(folder, filename);
}

/** The files as they are now, with nothing installed or built. */
function checkout() {
  const folder = folderWith();
  const filter = (path) => !/^(node_modules|dist|build|\.cache|\.git)$/.test(relative(PACKAGE_ROOT, path));
  cpSync(PACKAGE_ROOT, folder, { recursive: true, filter });
  return folder;
}

function gitUrl() {
  const folder = checkout();
  run(folder, "git", "init", "--quiet");
  run(folder, "git", "add", ".");
  const settings = ["user.name=test", "user.email=test@example.com", "commit.gpgsign=false"];
  run(folder, "git", ...settings.flatMap((it) => ["-c", it]), "commit", "--quiet", "--message", "Test");
  return `git+${pathToFileURL(folder)}`;
}

for (const [title, name, makeSource] of [
  ["a tarball of npm pack", "from-tarball", tarball],
  ["a git URL", "from-git", gitUrl],
  ["the path of a new checkout", "from-path", checkout],
])
  describe(`installed from ${title}`, function () {
    this.timeout(1_200_000);
    let project, app;
    before(() => {
      project = folderWith({ "package.json": '{ "type": "commonjs" }' });
      install(project, makeSource());
      installed(project, "redroot", "init", name);
      app = join(project, name);
    });

    it("redroot init, sim and test work", () => {
      assert.match(installed(app, "redroot", "sim", "main.ts"), /Battery is at 3300 mV \(battery\.ts:10\)/);
      assert.match(run(app, "npm", "test"), /^1 passed, 0 failed/m);
    });

    it("a new app depends on the same source, never on a version", () => {
      const sourceOf = (folder) =>
        JSON.parse(readFileSync(join(folder, "package.json"), "utf8")).dependencies.redroot;
      assert.match(sourceOf(app), /^(git\+)?file:/);
      assert.equal(sourceOf(app), sourceOf(project).replace(/^file:/, "file:../"));
    });

    // A path is linked, as it is in the apps that mcconfig.test.ts builds.
    if (makeSource === checkout) return;

    it("mcconfig builds an app that includes the manifest, and it runs", async function () {
      needSdk(this);
      const { bin } = await mcconfig(app, "sim");
      const logs = await logsInMcsim([join(bin, "mc.so")], join(bin, "tokens.csv"), /Stopping/);
      assert.equal(logs[1], "BATTERY Battery is at 3700 mV");
      assert.ok(!readFileSync(join(bin, "mc.so")).includes("Battery is at"));
    });

    if (makeSource !== tarball) return;

    it("npm install in the new app puts packages in place of its links", () => {
      install(app);
      assert.ok(lstatSync(join(app, "node_modules/redroot")).isDirectory());
      assert.match(run(app, "npm", "start"), /Stopping: UNAVAILABLE/);
    });

    it("tsc finds the types of every public specifier, under either resolution", () => {
      const lines = entryPoints().map(([specifier], at) => `export * as m${at} from "${specifier}";`);
      // This fails to fail if the types are `any`.
      lines.push('import { clock } from "redroot/host";', "// @ts-expect-error", "clock.missing();");
      writeFileSync(join(app, "all.ts"), lines.join("\n"));
      for (const module of ["preserve", "nodenext"]) installed(app, "tsc", "--noEmit", "--module", module);
    });

    it("Node imports every specifier but the host's", () => {
      const specifiers = entryPoints().filter(([specifier]) => !specifier.startsWith("redroot/host"));
      const code = specifiers.map(([specifier]) => `import "${specifier}";`).join("");
      run(app, process.execPath, "--input-type=module", "--eval", code);
    });

    it("every command loads with only the package's own dependencies", () => {
      assert.match(installed(app, "redroot", "--help"), /\bconsole\b[^]*\bsim\b[^]*\bview\b/);
    });
  });
