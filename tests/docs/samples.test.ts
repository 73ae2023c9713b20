import assert from "node:assert/strict";
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript";
import { emitFile } from "../../tools/compiler/emit.js";
import { PACKAGE_ROOT } from "../../tools/package.js";

const BLOCK = /^( *)```(ts|typescript|js|javascript|mjs)\b.*\n([^]*?)^\1```/gm;

/** Each block as a file of its own, padded so that its line numbers are those of its page. */
function samplesOf(page, text) {
  return [...text.matchAll(BLOCK)].map(({ 2: language, 3: code, index }) => {
    const line = text.slice(0, index).split("\n").length;
    const path = join(PACKAGE_ROOT, `${page}.${line}.${language.startsWith("t") ? "ts" : "js"}`);
    return { page, line, path, code: "\n".repeat(line) + code };
  });
}

/** Gives a function that lists a sample's faults, as tsc and then Redroot's compiler see them. */
function checker(samples) {
  const config = join(PACKAGE_ROOT, "hosts/tsconfig.json");
  const { options: device } = ts.getParsedCommandLineOfConfigFile(config, undefined, ts.sys);
  const options = {
    ...device,
    // Some samples are for Node.
    lib: ["lib.es2023.d.ts"],
    types: [...device.types, "node"],
    moduleDetection: ts.ModuleDetectionKind.Force,
    allowJs: true,
    checkJs: true,
    noEmit: false,
    outDir: "/out",
  };
  const host = ts.createCompilerHost(options);
  const { readFile } = host;
  host.readFile = (path) => samples.find((it) => it.path === path)?.code ?? readFile(path);
  const typings = ts.sys.readDirectory(join(PACKAGE_ROOT, "node_modules/@moddable/typings/embedded_io"), [
    ".d.ts",
  ]);
  const program = ts.createProgram([...samples.map(({ path }) => path), ...typings], options, host);
  return ({ page, path }) => {
    const settings = { root: PACKAGE_ROOT, config: {}, typeCheck: true, mayOmitTypes: path.endsWith(".js") };
    const { problems } = emitFile(program, program.getSourceFile(path), settings);
    return problems.map(({ line, message }) => `${page}:${line}: ${message}`);
  };
}

describe("code samples", () => {
  const pages = [
    ...readdirSync(PACKAGE_ROOT),
    ...readdirSync(join(PACKAGE_ROOT, "docs"), { recursive: true }).map((name) => `docs/${name}`),
  ].filter((name) => name.endsWith(".md"));
  const samples = pages.flatMap((page) => samplesOf(page, readFileSync(join(PACKAGE_ROOT, page), "utf8")));
  const faulty = samplesOf(
    "faulty.md",
    '```ts\nimport { logger } from "redroot/log";\nlogger("A").info(String(1));\n```\n\n```js\nmissing();\n```\n',
  );
  let faultsOf;
  before(() => {
    faultsOf = checker([...samples, ...faulty]);
  });

  for (const sample of samples)
    it(`${sample.page}:${sample.line} compiles`, () => assert.deepEqual(faultsOf(sample), []));

  it("are found, and would fail if they were wrong", () => {
    assert.ok(samples.length > 0);
    assert.match(
      faulty.flatMap(faultsOf).join("\n"),
      /^faulty\.md:3: .*\nfaulty\.md:7: Cannot find name 'missing'/,
    );
  });
});
