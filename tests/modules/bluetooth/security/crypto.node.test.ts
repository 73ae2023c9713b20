import { nodeCrypto } from "../../../../tools/bluetooth/crypto.js";
import { testPairing } from "./pairing-suite.js";
import { testSampleData } from "./sample-suite.js";

describe("security, with Node's crypto", function () {
  this.timeout(30_000);
  testSampleData(() => nodeCrypto);
  testPairing(() => nodeCrypto);
});
