// Each folder in fixtures/ holds files that one release wrote, and each .txt is what its own `redroot console`
// printed for them. None is ever written again.
import assert from "node:assert/strict";
import { cpSync, readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { BondStore } from "../../modules/bluetooth/security/bonds.js";
import { nodeCrypto } from "../../tools/bluetooth/crypto.js";
import { FolderStorage } from "../../tools/bluetooth/storage.js";
import { PACKAGE_ROOT } from "../../tools/package.js";
import { temporaryFolder } from "../../tools/temporary.js";
import { readDatabase } from "../../tools/tokens/index.js";
import { CaptureDecoder } from "../../tools/viewer/capture-decoder.js";
import { redroot } from "../support/command.js";

const at = (path) => join(PACKAGE_ROOT, "tests/releases/fixtures/e2dde6e", path);

describe("what e2dde6e stored", () => {
  for (const [capture, database, printed = capture] of [
    ["hello", "hello/tokens.csv"],
    ["hello", "tokens"],
    ["hello", "tokens.bin", "hello-by-binary"],
    ["hello-base64", "hello-base64/tokens.csv"],
    ["sensor", "sensor/tokens.csv"],
    ["keyboard-drive", "keyboard-drive/tokens.csv"],
  ])
    it(`prints as it did: ${capture}, with ${database}`, () => {
      const { stdout } = redroot(["console", "-d", at(database), at(`${capture}/console.bin`)]);
      assert.match(stdout, /\(main\.ts/);
      assert.equal(stdout, readFileSync(at(`${printed}.txt`), "utf8"));
    });

  // The counts are tshark's. A USB transfer is two of its packets.
  for (const [folder, category, count] of [
    ["sensor", "hci", 132],
    ["keyboard-drive", "usb", 10 / 2],
  ])
    it(`opens whole in the viewer: ${folder}`, () => {
      const events = [];
      const decoder = new CaptureDecoder(readDatabase(at(`${folder}/tokens.csv`)), (it) => events.push(it));
      for (const name of readdirSync(at(folder))) decoder.push(name, readFileSync(at(`${folder}/${name}`)));
      decoder.end();
      assert.equal(events.filter(({ cat }) => cat === category).length, count);
    });

  it("keeps its address and its bond through a run of today's sensor", () => {
    const storage = temporaryFolder();
    cpSync(at("storage"), storage, { recursive: true });
    const sensor = join(PACKAGE_ROOT, "examples/sensor/main.ts");
    const { stdout } = redroot(["sim", sensor, "--storage", storage, "--central", "--duration", "1"]);
    assert.match(stdout, /Ready as F9:60:77:41:19:47\/random/);
    const bond = new BondStore(new FolderStorage(storage), nodeCrypto).find(
      Uint8Array.of(0, 2, 0x53, 0, 0x5e, 0, 0),
    );
    assert.deepEqual([bond.isAuthenticated, ...new Set(bond.ltk), ...new Set(bond.irk)], [true, 0x11, 0x22]);
  });
});
