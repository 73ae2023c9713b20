import assert from "node:assert/strict";
import { checkConfig } from "../../../tools/compiler/config.js";
import { folderWith, redroot } from "../../support/command.js";
import { PRELUDE } from "./support.js";

/** The logs of an app, on XS, with these settings for `log`. */
function logsOf(source, settings) {
  const cwd = folderWith({
    "main.ts": `${PRELUDE} ${source}`,
    "redroot.config.mjs": `export default { log: ${settings} };`,
  });
  const { status, stderr } = redroot(["sim", "main.ts", "--out", "out"], { cwd });
  assert.equal(status, 0, stderr);
  return redroot(["console", "--json", "-d", "out/tokens.csv", "out/console.bin"], { cwd })
    .stdout.trimEnd()
    .split("\n")
    .map((line) => JSON.parse(line))
    .filter(({ kind }) => kind === "log");
}

describe("the log's settings", () => {
  it("give flags to each logger that has none, for its records and for enableIf", () => {
    const logs = logsOf(
      `import type { Logger } from "redroot/log";
      const ask = (to: Logger) => to.info("asked"), own = logger("OWN", { flags: 1 });
      log.info("known"); logger("EMPTY", {}).info("known"); own.info("known"); log(2, 0, "given");
      [log, own, logger()].forEach(ask); (log as any).info("text");
      log.debug("judged"); own.debug("judged");`,
      "{ flags: 2, enableIf: (level, flags) => level > 1 || flags !== 2 }",
    );
    assert.equal(
      logs.map(({ module, message, flags }) => `${module} ${message} ${flags}`).join(),
      "APP known 2,EMPTY known 2,OWN known 1,APP given 0,APP asked 2,OWN asked 1, asked 2,APP text 2,OWN judged 1",
    );
    for (const flags of [-1, 0.5, "1"])
      assert.throws(() => checkConfig({ log: { flags } }, "default"), /log\.flags must be a whole number/);
  });

  it("make names text as well when tokenize is false, and leave a nested token to the tools", () => {
    const logs = logsOf(
      `import { Status, statusName } from "redroot/status"; import { tokenizeString } from "redroot/tokenizer";
      enum Mode { Idle, Busy }
      log.info("%s %s $#%08x", Mode[Mode.Busy], statusName(Status.NOT_FOUND), tokenizeString("nested"));
      ["A"].map(logger)[0].info(\`\${Mode[0]}\`);`,
      "{ tokenize: false }",
    );
    assert.deepEqual(
      logs.map(({ module, message, file }) => [module, message, file]),
      [
        ["APP", "Busy NOT_FOUND nested", ""],
        ["A", "Idle", ""],
      ],
    );
  });
});
