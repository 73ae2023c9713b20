import assert from "node:assert/strict";
import { ESLint } from "eslint";
import { PACKAGE_ROOT } from "../../tools/package.js";

describe("the layers lint rule", () => {
  const eslint = new ESLint({ cwd: PACKAGE_ROOT });
  for (const [filePath, specifier, isAllowed] of [
    ["modules/log/a.ts", "../tokenizer/hash.js", true],
    ["modules/tokenizer/a.ts", "../log/index.js", false],
    ["modules/log/proto/a.ts", "../../rpc/protobuf.js", true],
    ["modules/log/a.ts", "../rpc/protobuf.js", false],
    ["modules/log/a.ts", "./proto/index.js", false],
    ["modules/log/a.ts", "redroot/host", false],
    ["modules/log/a.ts", "node:fs", false],
    ["modules/usb/a.ts", "../bluetooth/hci/index.js", false],
    ["modules/bluetooth/proxy/a.ts", "redroot/usb", false],
    ["modules/usb/classes/bluetooth-hci/a.ts", "../../../bluetooth/hci/transport.js", true],
    ["hosts/simulator/a.ts", "../../tools/package.js", false],
    ["tools/a.ts", "../hosts/simulator/port.js", false],
    ["examples/hello/a.ts", "redroot/host", true],
  ])
    it(`${isAllowed ? "lets" : "does not let"} ${filePath} import ${specifier}`, async () => {
      const [{ messages }] = await eslint.lintText(`import "${specifier}";`, { filePath });
      assert.deepEqual(
        messages.map(({ ruleId }) => ruleId),
        isAllowed ? [] : ["redroot/layers"],
      );
    });
});
