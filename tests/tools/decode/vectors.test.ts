import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { Detokenizer } from "redroot/decode";
import { Database } from "redroot/tokens";

const vectors = JSON.parse(readFileSync(new URL("../../vectors/decode.json", import.meta.url), "utf8"));

describe("the decoding vectors", () => {
  const detokenizer = new Detokenizer(
    new Database(vectors.map(({ format }, token) => ({ token, domain: "", text: format }))),
  );
  const messages = vectors.map(({ hex }, token) => {
    const message = Buffer.from(`00000000${hex}`, "hex");
    message.writeUint32LE(token);
    return message;
  });

  it("print what glibc printed, from binary", () => {
    assert.ok(vectors.length > 250);
    vectors.forEach(({ format, text }, at) => assert.equal(detokenizer.decode(messages[at]), text, format));
  });

  it("print what glibc printed, from Base64", () => {
    vectors.forEach(({ format, text }, at) =>
      assert.equal(detokenizer.decodeText(`$${messages[at].toString("base64")}`), text, format),
    );
  });
});
