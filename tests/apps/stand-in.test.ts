// The stand-in for tsc, called as mcconfig's makefile calls it. tests/interop has the same under mcconfig itself.
import assert from "node:assert/strict";
import { existsSync, mkdirSync, readFileSync, readdirSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { standInForTsc } from "../../tools/compiler/stand-in.js";
import { PACKAGE_ROOT } from "../../tools/package.js";
import { readDatabase } from "../../tools/tokens/index.js";
import { folderWith, redroot, startRedroot } from "../support/command.js";

const logging = (module, call) =>
  `import { logger } from "redroot/log";\nconst log = logger("${module}");\nexport default () => ${call};\n`;
/** Both texts hash to 97725ab4. */
const tokenizing = (text) =>
  `import { tokenizeString } from "redroot/tokenizer";\n\n  tokenizeString("${text}");\n`;
const COLLIDING = ["becgcf %d", "jzkjjt %s"];

class App {
  constructor(files) {
    this.folder = folderWith(files);
  }

  path = (...names) => join(this.folder, ...names);
  write = (name, text) => writeFileSync(this.path(name), text);
  output = (name) => this.path("tmp/tsc", name, this.folder, `${name}.js`);

  /** Compiles these files all at once, in a build that has every file of the folder. Gives the failures' text. */
  async build(...names) {
    const own = readdirSync(this.folder).flatMap((file) => /^(.*)\.ts$/.exec(file)?.[1] ?? []);
    const paths = Object.fromEntries([
      ...own.map((name) => [name, [this.path(name)]]),
      ...["log", "tokenizer"].map((name) => [
        `redroot/${name}`,
        [join(PACKAGE_ROOT, "modules", name, "index")],
      ]),
    ]);
    const base = this.path("tmp/modules/tsconfig-base.json");
    const compilerOptions = { module: "preserve", lib: ["es2022"], sourceMap: true, paths };
    mkdirSync(this.path("tmp/modules"), { recursive: true });
    writeFileSync(base, JSON.stringify({ compilerOptions }));
    const runs = names.map((name) => {
      const project = `tmp/modules/${name}-tsconfig.json`;
      const outputs = { rootDir: "/", outDir: this.path("tmp/tsc", name) };
      this.write(
        project,
        JSON.stringify({ extends: base, compilerOptions: outputs, files: [this.path(`${name}.ts`)] }),
      );
      return startRedroot(["tsc", "--tokens", "bin/tokens.csv", "-p", project], { cwd: this.folder });
    });
    const statuses = await Promise.all(runs.map(({ closed }) => closed));
    return runs.flatMap(({ stderr }, at) => (statuses[at] ? stderr || "failed" : [])).join("");
  }

  /** Each log in the database, as "MODULE message". */
  logs() {
    return readDatabase(this.path("bin/tokens.csv"))
      .entries()
      .flatMap(({ text }) => /^■msg♦(.*)■module♦(.*)■file/.exec(text)?.slice(1).reverse().join(" ") ?? [])
      .sort();
  }
}

describe("redroot tsc, run for each file", () => {
  let app;
  before(async () => {
    app = new App({
      "a.ts": logging("A", 'log.info("from a")'),
      "b.ts": logging("B", 'log.debug("from b")'),
      "c.ts": `import { TEXT } from "./text.js";\n${logging("C", "log.info(TEXT)")}`,
      "text.ts": 'export const TEXT = "shared";',
    });
    assert.equal(await app.build("a", "b", "c"), "");
  });

  it("loses no token to parallel runs, and leaves no text", () => {
    assert.deepEqual(app.logs(), ["A from a", "B from b", "C shared"]);
    assert.doesNotMatch(readFileSync(app.output("a"), "utf8"), /from a/);
  });

  it("restores a database that was deleted, without touching an output", async () => {
    const written = statSync(app.output("a")).mtimeMs;
    rmSync(app.path("bin"), { recursive: true });
    assert.equal(await app.build("a"), "");
    assert.deepEqual(app.logs(), ["A from a", "B from b", "C shared"]);
    assert.equal(statSync(app.output("a")).mtimeMs, written);
  });

  it("compiles a file again when what it imports changes, and keeps the others' tokens", async () => {
    app.write("text.ts", 'export const TEXT = "reworded";');
    assert.equal(await app.build("c"), "");
    assert.deepEqual(app.logs(), ["A from a", "B from b", "C reworded"]);
  });

  it("compiles a file again when the settings change, and drops the tokens of one that was removed", async () => {
    app.write("redroot.config.mjs", 'export default { log: { level: "info" } };');
    assert.equal(await app.build("b"), "");
    assert.deepEqual(app.logs(), ["A from a", "C reworded"]);
    rmSync(app.path("a.ts"));
    assert.equal(await app.build("c"), "");
    assert.deepEqual(app.logs(), ["C reworded"]);
  });

  it("compiles a file again when one that it does not import comes to mock its logger", async () => {
    const head = 'import type { Logger } from "redroot/log";\n';
    const app = new App({
      "a.ts": `${head}export default (log: Logger) => log.info("from a");`,
      "b.ts": head,
    });
    assert.equal(await app.build("a"), "");
    assert.doesNotMatch(readFileSync(app.output("a"), "utf8"), /from a/);
    app.write("b.ts", `${head}export const quiet = { info() {} } as unknown as Logger;`);
    assert.equal(await app.build("a"), "");
    assert.match(readFileSync(app.output("a"), "utf8"), /log\.info\("from a"\)/);
  });

  it("reports a collision across files, for as long as it lasts", async () => {
    const app = new App({ "a.ts": tokenizing(COLLIDING[0]), "b.ts": tokenizing(COLLIDING[1]) });
    const collision = /b\.ts:3:\d+: error: token collision: .*\(a\.ts:3:\d+\) both hash to 97725ab4/;
    assert.match(await app.build("a", "b"), collision);
    assert.match(await app.build("b"), collision);
    // The other file is mended, but not yet compiled.
    app.write("a.ts", tokenizing("reworded"));
    assert.equal(await app.build("b"), "");
    assert.equal(readDatabase(app.path("bin/tokens.csv")).lookup(0x97725ab4)[0].text, COLLIDING[1]);
  });

  it("reports each fault with its place, an import that the manifest lacks among them", async () => {
    const app = new App({
      "main.ts": `import { UsbDevice } from "redroot/usb";
import { deep } from "./lib/deep.js";
import type { Only } from "./lib/types.js";
${logging("M", 'log.info("%d %d", deep)')}export const only: Only = "text", device = UsbDevice;`,
      "lib/deep.ts": "export const deep = 1;",
      "lib/types.ts": "export type Only = number;",
    });
    const errors = (await app.build("main")).match(/^main\.ts.*/gm);
    assert.match(
      errors[0],
      /^main\.ts:1:27: error: "redroot\/usb" is not in this build; add ".*modules\/usb\/manifest\.json"/,
    );
    assert.match(errors[1], /^main\.ts:2:22: error: .* must name it "lib\/deep"/);
    assert.deepEqual(
      errors.slice(2).map((line) => /:(\d+):\d+: error/.exec(line)[1]),
      ["6", "7"],
    );
    assert.ok(!existsSync(app.output("main")));
  });
});

describe("isNotFound and its kin, in a build of mcconfig's", () => {
  /** The names that `redroot/status` exports once its two files have been through their jobs. */
  async function exportsFor(files) {
    const folder = folderWith({ ...files, "out/package.json": '{ "type": "module" }' });
    const source = (name) => join(PACKAGE_ROOT, "modules/status", name);
    const names = ["index", "result", "status"];
    const paths = Object.fromEntries([
      ...names.map((name) => [`redroot/modules/status/${name}`, [source(name)]]),
      ...["main", "plain"].map((name) => [name, [join(folder, name)]]),
    ]);
    const base = join(folder, "tsconfig-base.json");
    writeFileSync(base, JSON.stringify({ compilerOptions: { paths } }));
    for (const name of names) {
      const compilerOptions = { rootDir: source(""), outDir: join(folder, "out") };
      const project = join(folder, `${name}-tsconfig.json`);
      writeFileSync(
        project,
        JSON.stringify({ extends: base, compilerOptions, files: [source(`${name}.ts`)] }),
      );
      await standInForTsc({ project, root: folder, tokens: join(folder, "tokens.csv") });
    }
    const defined = readFileSync(join(folder, "out/result.js"), "utf8").match(/(?<=^function )is\w+/gm);
    const exported = Object.keys(await import(join(folder, "out/index.js"))).filter((name) =>
      /^is/.test(name),
    );
    assert.deepEqual(exported, defined.sort());
    return exported;
  }

  it("are left out unless a TypeScript or JavaScript file names them", async () => {
    assert.deepEqual(await exportsFor({ "main.ts": "" }), ["isOk"]);
    assert.deepEqual(await exportsFor({ "main.ts": "isUnknown(1)", "plain.js": "isAborted(1)" }), [
      "isAborted",
      "isOk",
      "isUnknown",
    ]);
  });

  it("all stay for a file that takes the whole namespace", async () => {
    assert.equal((await exportsFor({ "main.ts": 'import * as all from "redroot/status";' })).length, 17);
  });
});

describe("redroot tsc, run on a project", () => {
  it("compiles every file, and writes tokens.csv", () => {
    const paths = { "redroot/log": [join(PACKAGE_ROOT, "modules/log/index.ts")] };
    const app = new App({
      "a.ts": logging("A", 'log.info("from a")'),
      "b.ts": logging("B", 'log.info("from b")'),
      "tsconfig.json": JSON.stringify({
        compilerOptions: { module: "preserve", lib: ["es2022"], rootDir: "/", outDir: "out", paths },
      }),
    });
    const { status, stderr } = redroot(["tsc", "--tokens", "bin/tokens.csv"], { cwd: app.folder });
    assert.equal(status, 0, stderr);
    assert.deepEqual(app.logs(), ["A from a", "B from b"]);
    assert.doesNotMatch(readFileSync(app.path("out", app.folder, "b.js"), "utf8"), /from b/);
  });
});
