// An app compiles the same for `redroot sim` and under mcconfig.
import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { compile } from "../../tools/compiler/compile.js";
import { compileProject } from "../../tools/compiler/project.js";
import { PACKAGE_ROOT } from "../../tools/package.js";
import { mcconfig, needSdk, writeManifest } from "../moddable/sdk.js";
import { folderWith } from "../support/command.js";

const HEAD = `import { Level, type Logger, logger } from "redroot/log"; import { Status, TRY, statusName } from "redroot/status";
import { plain, WORD } from "./plain.js"; const log = logger("APP");`;
const GOOD = `${HEAD}
try { JSON.parse("{"); } catch (error) { log.error("%s: %s", error, error.message); log.error(\`\${error}\`); }
export function untyped(count, to: Logger): Status { TRY(count); to.warn(\`\${count} \${statusName(count)}\`); return Status.OK; }
plain.info(WORD); log(Level.WARN, 1, "%d", [1, 2].at(-1)!);
export class Driver { readonly log = log; run() { this.log.hexdump(Level.DEBUG, "rx", new Uint8Array(1)); } }
export const sink: { info(text: string): void } = log;`;
const BAD = `${HEAD}
log.info("%d", WORD);
export const size: number = undefined;
plain.info("%d");
TRY(Status.OK);`;
const FILES = {
  "same/main.ts": GOOD,
  "same/bad.ts": BAD,
  "same/plain.js": 'import { logger } from "redroot/log"; export const plain = logger("JS"), WORD = "word";',
};

/** What compiling came to: its problems, or its code, tokens and warnings. Imports are spelt by the platform. */
function outcome(build) {
  const warnings = [];
  try {
    const { code, tokens } = build((warning) => warnings.push(warning));
    const own = tokens
      .filter(({ text }) => text.includes("main.ts"))
      .map(({ token, text }) => `${token} ${text}`);
    return { code: code.replace(/^import .*\n/gm, ""), tokens: [...new Set(own)], warnings };
  } catch (error) {
    if (!error.problems) throw error;
    return { problems: error.problems };
  }
}

function assertSame(root, tsconfigOf) {
  const [good, bad] = ["main", "bad"].map((name) => {
    const simulated = outcome((onWarning) => {
      const options = { entries: [join(root, `${name}.ts`)], root, config: {}, onWarning };
      const { modules, tokens } = compile({ ...options, typeCheck: true, host: "simulator" });
      return { code: modules[0].code, tokens };
    });
    const built = outcome(
      (onWarning) => compileProject(tsconfigOf(name), { root, config: {}, onWarning }).files[0],
    );
    assert.deepEqual(built, simulated);
    return built;
  });
  assert.ok(good.tokens.some((text) => text.includes("■msg♦word■module♦JS")));
  assert.equal(good.warnings.length, 1);
  assert.deepEqual(
    bad.problems.map(({ line }) => line),
    [3, 4, 5, 6],
  );
}

describe("an app has the code, tokens, warnings and errors that it has in the simulator", () => {
  it("with the options that mcconfig 8.2.3 writes", () => {
    const root = join(folderWith(FILES), "same");
    const paths = Object.fromEntries(
      ["log", "status"].map((it) => [`redroot/${it}`, [join(PACKAGE_ROOT, "modules", it, "index")]]),
    );
    const compilerOptions = {
      module: "preserve",
      lib: ["es2025"],
      target: "es2025",
      sourceMap: true,
      paths,
      rootDir: "/",
      outDir: "out",
    };
    assertSame(root, (name) => {
      writeFileSync(join(root, "tsconfig.json"), JSON.stringify({ compilerOptions, files: [`${name}.ts`] }));
      return join(root, "tsconfig.json");
    });
  });

  it("with the tsconfigs of the SDK at hand", async function () {
    needSdk(this);
    const root = join(folderWith(FILES), "same");
    const include = ["$(MODDABLE)/examples/manifest_base.json", join(PACKAGE_ROOT, "manifest.json")];
    writeManifest(root, { include, modules: { "*": ["./main", "./bad", "./plain"] } });
    const { tmp } = await mcconfig(root, "sim", { make: false });
    assertSame(root, (name) => join(tmp, "modules", `${name}-tsconfig.json`));
  });
});
