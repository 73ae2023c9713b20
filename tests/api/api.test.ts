import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { SNAPSHOT, surface } from "./surface.js";

describe("the public API", () => {
  it("is as in tests/api/snapshot.txt, which `npm run api` updates", async () => {
    assert.equal(await surface(), readFileSync(SNAPSHOT, "utf8"));
  });
});
