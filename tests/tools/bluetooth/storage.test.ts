import assert from "node:assert/strict";
import { mkdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { Status } from "../../../modules/status/index.js";
import { FolderStorage } from "../../../tools/bluetooth/storage.js";
import { folderWith } from "../../support/command.js";

describe("the simulator's storage folder", () => {
  it("is private, and keeps records for the next run", () => {
    const folder = join(folderWith(), "new/storage");
    assert.equal(new FolderStorage(folder).write("key", Uint8Array.of(1, 2)), Status.OK);
    assert.equal(statSync(folder).mode & 0o077, 0);
    const storage = new FolderStorage(folder);
    assert.deepEqual(storage.read("key"), Uint8Array.of(1, 2));
    assert.equal(storage.remove("key"), Status.OK);
    assert.equal(storage.read("key"), Status.NOT_FOUND);
  });

  it("tells a record that it cannot read from one that is missing", () => {
    const folder = folderWith();
    mkdirSync(join(folder, "key"));
    const storage = new FolderStorage(folder);
    assert.deepEqual(
      [storage.read("key"), storage.write("key", Uint8Array.of(1))],
      [Status.INTERNAL, Status.INTERNAL],
    );
  });
});
