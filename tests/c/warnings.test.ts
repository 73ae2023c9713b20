// Every C file in the repository, under clang's warnings. A file that no group names is in the first.
import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { PACKAGE_ROOT } from "../../tools/package.js";
import { STRICT, includesFor, xsFlags } from "../../tools/simulator/engine.js";
import { xsSources } from "../../tools/simulator/xs-sources.js";
import { SDK, needSdk } from "../moddable/sdk.js";
import { folderWith } from "../support/command.js";
import { xtensaFlags } from "../xtensa/build.js";
import { PACKAGES } from "../xtensa/packages.js";
import { complaints, need, needClang } from "./clang.js";

const WARNINGS = ["-Wall", "-Wextra", "-Werror", ...STRICT];
const BUILDS = { debug: ["-DmxDebug=1"], release: [], sanitized: ["-DmxDebug=1", "-DmxNoChunks=1"] };

/** tests/hosts/esp32s3/binding.test.ts holds these to clang, over its fakes of the ESP-IDF. */
const BINDING = /^(tests\/)?hosts\/esp32s3\//;
/** Only the SDK's engine is linked with these. */
const SDK_ONLY = /^tests\/(moddable|bench\/preloaded)\//;
/** These run only on the Xtensa machine, whose headers stand in for a system's. */
const XTENSA = /^tests\/(xtensa|bench\/device)\//;
/** These load modules and answer a debugger in the way of npm's engine. */
const NPM_ONLY = /^hosts\/simulator\/native\/(main|modules|interrupt)\.c$/;

/** Those that are not yet added to Git too. */
function filesLike(pattern) {
  const args = ["ls-files", "-z", "--cached", "--others", "--exclude-standard", pattern];
  return execFileSync("git", args, { cwd: PACKAGE_ROOT, encoding: "utf8" })
    .split("\0")
    .filter((path) => path && !BINDING.test(path) && existsSync(join(PACKAGE_ROOT, path)));
}

function glibFlags(test) {
  const { status, stdout } = spawnSync("pkg-config", ["--cflags", "gio-2.0"], { encoding: "utf8" });
  need(test, status === 0, "libglib2.0-dev or pkg-config");
  return stdout
    .trim()
    .replaceAll(/(^| )-I/g, "$1-isystem")
    .split(" ");
}

describe("our C, under clang", () => {
  let files, ours, npm;

  before(async function () {
    needClang(this);
    need(this, spawnSync("git", ["rev-parse"], { cwd: PACKAGE_ROOT }).status === 0, "git, or a clone,");
    files = filesLike("*.c").filter((file) => !XTENSA.test(file));
    ours = [...WARNINGS, ...includesFor(filesLike("*.h").filter((file) => !XTENSA.test(file)))];
    npm = xsFlags(await xsSources());
  });

  async function assertClean(group, flags) {
    assert.ok(group.length, "there are no such files");
    for (const [build, defines] of Object.entries(BUILDS)) {
      const said = await complaints(group, [...ours, ...defines, ...flags]);
      assert.ok(!said, `in a ${build} build:\n${said}`);
    }
  }

  it("has no warning with npm's engine", () =>
    assertClean(
      files.filter((file) => !SDK_ONLY.test(file)),
      npm,
    ));

  it("has none where it is for the SDK's engine, by npm's headers and one declaration", function () {
    const newer = join(folderWith({ "newer.h": "char* fxAbortString(int status);\n" }), "newer.h");
    return assertClean(
      files.filter((file) => SDK_ONLY.test(file)),
      [...npm, "-include", newer, ...glibFlags(this)],
    );
  });

  it("has none with the SDK's own headers", function () {
    needSdk(this);
    return assertClean(
      files.filter((file) => !NPM_ONLY.test(file)),
      [...xsFlags(join(SDK, "xs"), "lin_xs.h"), ...glibFlags(this)],
    );
  });

  it("has none for the Xtensa machine", async function () {
    need(this, existsSync(PACKAGES["picolibc-xtensa-lx106-elf"]), "picolibc-xtensa-lx106-elf");
    // This clang has no Xtensa target, so it takes another of 32 bits that picolibc knows.
    await assertClean(
      filesLike("*.c").filter((file) => XTENSA.test(file)),
      ["--target=riscv32-unknown-elf", "-nostdlibinc", ...xtensaFlags(await xsSources())],
    );
  });

  it("would have one for an undeclared function, or an unused parameter", async () => {
    const folder = folderWith({
      "bad.c": '#include "simulator.h"\nvoid run(txMachine* the) { missing(); }\n',
    });
    const said = await complaints([join(folder, "bad.c")], [...ours, ...npm]);
    assert.match(said, /error: .*'missing'/);
    assert.match(said, /error: unused parameter 'the'/);
  });
});
