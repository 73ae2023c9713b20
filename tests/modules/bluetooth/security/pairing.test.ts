import { standInCrypto } from "./fakes.js";
import { testPairing } from "./pairing-suite.js";

describe("pairing, with a stand-in for crypto", () => {
  const crypto = standInCrypto();
  testPairing(() => crypto);
});
