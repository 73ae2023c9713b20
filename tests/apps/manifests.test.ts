import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { basename, dirname, join, posix, relative } from "node:path";
import ts from "typescript";
import { PACKAGE_ROOT } from "../../tools/package.js";
import { findFiles, loadManifest, publicModules } from "./manifests.js";

const read = (path) => readFileSync(path, "utf8");
const importsOf = (text) => ts.preProcessFile(text).importedFiles.map(({ fileName }) => fileName);
const cache = new Map();

/** What a file imports: `values` at run time, and `all` when tsc checks it. */
function imports(source) {
  if (!cache.has(source)) {
    const compilerOptions = { module: "preserve", target: "es2022" };
    const { outputText } = ts.transpileModule(read(source), { compilerOptions });
    cache.set(source, { values: importsOf(outputText), all: importsOf(read(source)) });
  }
  return cache.get(source);
}

/** What a build of this manifest alone would lack. */
function gaps({ manifests, modules, native, preload }) {
  const found = preload.filter((name) => /^redroot\//.test(name) && !modules.has(name));
  const folders = new Set(manifests.map(dirname));
  const cText = native.map(read).join();
  for (const [name, source] of modules) {
    const { values, all } = imports(source);
    for (const specifier of values.filter((it) => /^(\.|redroot\/)/.test(it))) {
      const wanted = specifier.startsWith(".") ? posix.join(posix.dirname(name), specifier) : specifier;
      if (!modules.has(wanted.replace(/\.js$/, ""))) found.push(`${name} imports ${specifier}`);
    }
    // A module that was copied has only these folders, so even a type must come from one of them.
    for (const specifier of name.startsWith("redroot/modules/")
      ? all.filter((it) => it.startsWith("."))
      : []) {
      const folder = dirname(join(dirname(source), specifier));
      const isNamed = [...modules.values()].some((it) => dirname(it) === folder);
      if (!folders.has(folder) && !isNamed) found.push(`${name} takes a type from ${specifier}`);
    }
    for (const [, kernel] of read(source).matchAll(/\bnative(?:<[^>]*>)?\(\s*"(\w+)"/g))
      if (!new RegExp(`\\b${kernel}\\b`).test(cText)) found.push(`${name} binds ${kernel}`);
  }
  for (const source of native)
    for (const [, header] of read(source).matchAll(/#include "(redroot_\w+\.h)"/g))
      if (!native.some((it) => basename(it) === header)) found.push(`${basename(source)} includes ${header}`);
  return found;
}

describe("manifests", () => {
  const roots = ["manifest.json", "manifest_mod.json"].map((name) => join(PACKAGE_ROOT, name));
  for (const path of [...roots, ...findFiles(["modules", "hosts", "examples"], /^manifest.*\.json$/)])
    it(`${relative(PACKAGE_ROOT, path)} includes all that its files need`, () => {
      const platforms = ["lin", "esp32/esp32s3"].filter(
        (platform) => !path.includes(platform === "lin" ? "/hosts/esp32s3/" : "/hosts/desktop/"),
      );
      for (const platform of platforms) assert.deepEqual(gaps(loadManifest(path, platform)), [], platform);
    });

  it("would show a missing include", () => {
    const log = loadManifest(join(PACKAGE_ROOT, "modules/log/manifest.json"));
    log.modules.delete("redroot/modules/clock/kernels");
    assert.match(gaps(log).join(), /redroot\/modules\/log\/global imports \.\.\/clock\/kernels\.js/);
  });

  it("name and preload each public module, and reach nothing outside modules/", () => {
    for (const name of publicModules()) {
      const { manifests, modules, preload } = loadManifest(
        join(PACKAGE_ROOT, "modules", name, "manifest.json"),
      );
      assert.deepEqual(imports(modules.get(`redroot/${name}`)).values, [`redroot/modules/${name}/index`]);
      assert.ok(preload.includes(`redroot/${name}`), name);
      for (const path of [...manifests, ...modules.values()])
        assert.match(relative(PACKAGE_ROOT, path), /^modules/);
    }
  });

  it("give an app that only logs neither USB nor Bluetooth", () => {
    for (const platform of ["lin", "esp32/esp32s3"]) {
      const names = [...loadManifest(roots[0], platform).modules.keys()];
      for (const name of ["status", "log", "trace", "host"])
        assert.ok(names.includes(`redroot/${name}`), name);
      assert.doesNotMatch(names.join(), /\/(usb|bluetooth)\//);
    }
  });

  it("give a mod status, logs and traces, with no native code and no preload", () => {
    const { modules, native, preload } = loadManifest(roots[1]);
    for (const name of ["status", "log", "trace"]) assert.ok(modules.has(`redroot/${name}`), name);
    assert.deepEqual([native, preload], [[], []]);
  });
});

describe("device code", () => {
  it("parses with stock TypeScript, so none uses XS's @ syntax", () => {
    const files = findFiles(["modules", "hosts", "examples"], /\.[jt]s$/);
    const program = ts.createProgram(files, { allowJs: true, noResolve: true, noLib: true, types: [] });
    assert.ok(files.length > 100);
    assert.deepEqual(
      program.getSyntacticDiagnostics().map(({ file, start }) => `${file.fileName} at ${start}`),
      [],
    );
  });
});
