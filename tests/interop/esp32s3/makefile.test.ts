// The order of a build's steps, by Moddable's real makefile, with an idf.py that is slow and keeps a record.
import assert from "node:assert/strict";
import { chmodSync, existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { PACKAGE_ROOT } from "../../../tools/package.js";
import { needSdk } from "../../moddable/sdk.js";
import { folderWith } from "../../support/command.js";
import { Build, app, run } from "./tools.js";

const IDF_PY = `#!/bin/sh
case "$*" in *reconfigure*) step=configure;; *) step=$2;; esac
echo "start $step" >>"$RECORD"
sleep 0.3
if [ $step = configure ]; then mkdir -p build/config; [ -e build/config/sdkconfig.h ] || : >build/config/sdkconfig.h
else echo "$step" >>main/idf_component.yml; fi
echo "end $step" >>"$RECORD"
case "$step" in *"$FAILING"*) exit 1;; esac
`;
const [TINYUSB, ESP_TINYUSB] = ["espressif/tinyusb==0.19.0~3", "espressif/esp_tinyusb==2.2.0"];
const NO_IDF = ["IDF_PATH=/nowhere", "IDF_VERSION=v6.0"];
const inTurn = (...steps) => steps.flatMap((step) => [`start ${step}`, `end ${step}`]);

/** Asks make for sdkconfig.h and the components at once, as the `build` target does. Gives what idf.py did. */
function configure(build, failing = "nothing") {
  const tools = folderWith({ "idf.py": IDF_PY, record: "" });
  chmodSync(join(tools, "idf.py"), 0o755);
  const env = { RECORD: join(tools, "record"), FAILING: failing };
  const make = () =>
    build.make([...NO_IDF, "dependencies", build.header], {
      path: [tools],
      env,
    });
  if (failing === "nothing") make();
  else assert.throws(make, /make failed/);
  return readFileSync(env.RECORD, "utf8").split("\n").slice(0, -1);
}

describe("the makefile of an ESP32-S3 app", () => {
  before(function () {
    needSdk(this);
  });

  it("adds each component in turn, then configures, and does neither again", () => {
    const build = new Build(app(["usb"]));
    assert.deepEqual(configure(build), inTurn(TINYUSB, ESP_TINYUSB, "configure"));
    assert.deepEqual(configure(build), []);
  });

  it("stops at a component that cannot be added, and recovers from a failed configuration", () => {
    const build = new Build(app(["usb"]));
    assert.deepEqual(configure(build, "/tinyusb"), inTurn(TINYUSB));
    assert.deepEqual(configure(build, "configure"), inTurn(ESP_TINYUSB, "configure"));
    assert.ok(!existsSync(build.header));
    assert.deepEqual(configure(build), inTurn("configure"));
  });

  it("configures again when the components change, or the folder is from an earlier release", () => {
    const build = new Build(app([]));
    configure(build);
    writeFileSync(join(build.tmp, "xs_idf_deps.txt"), "set(ESP_COMPONENTS another)\n");
    assert.deepEqual(configure(build), inTurn("configure"));
    rmSync(join(build.project, "sdkconfig.redroot"));
    assert.deepEqual(configure(build), inTurn("configure"));
    assert.deepEqual(configure(build), []);
  });

  it("gives the IDF no path of Redroot's to remember, so that the app can move", () => {
    const build = new Build(app([]));
    const printed = build.make([...NO_IDF, "--dry-run", build.header]);
    assert.match(printed, /idf\.py .*reconfigure/);
    assert.ok(!/idf\.py .*reconfigure.*/.exec(printed)[0].includes(PACKAGE_ROOT));
    configure(build);
    assert.ok(existsSync(join(build.project, "components/redroot/CMakeLists.txt")));
  });

  it("compiles Redroot's C again when the settings change", () => {
    const build = new Build(app(["bluetooth"]));
    const rules = build.make([...NO_IDF, "--print-data-base", "--dry-run", build.header]);
    const [before] = /^\S+redroot_esp_vhci\.c\.o: \S+\.c [^|\n]*/m.exec(rules);
    assert.ok(before.includes(build.header));
  });

  it("keeps a fragment that the app's manifest names", () => {
    const own = "include $(MODDABLE)/tools/mcconfig/make.esp32.mk\nown:\n\techo the app has a rule\n";
    const build = new Build(app(["usb"], {}, { build: { MAKE_FRAGMENT: "./own.mk" } }, { "own.mk": own }));
    assert.match(build.make([...NO_IDF, "own"]), /the app has a rule/);
    assert.deepEqual(configure(build), inTurn(TINYUSB, ESP_TINYUSB, "configure"));
  });
});

describe("the makefile of an ESP8266 app", () => {
  it("has every kernel read flash only by whole words", function () {
    needSdk(this);
    const parts = ["log", "trace", "console", "bluetooth/proxy"];
    const include = parts.map((name) => join(PACKAGE_ROOT, "modules", name, "manifest.json"));
    const folder = folderWith({
      "manifest.json": JSON.stringify({ include: ["$(MODDABLE)/examples/manifest_base.json", ...include] }),
    });
    run("mcconfig", ["-p", "esp", "-t", "build", "-o", folder], { cwd: folder, env: { ESP_BASE: folder } });
    const makefile = readFileSync(
      join(folder, "tmp/esp/release", folder.split("/").pop(), "makefile"),
      "utf8",
    );
    const rules = makefile.match(/^\$\(TMP_DIR\)\/redroot_\w+\.c\.o:.*\n(\t.*\n)+/gm);
    assert.ok(rules.length > 8);
    assert.deepEqual(
      rules.filter((rule) => !rule.includes("-mforce-l32")),
      [],
    );
  });
});
