import { Status } from "redroot/status";
import { assert, fromHex, toHex } from "redroot/testing";
import { hashTable } from "../../../../modules/bluetooth/gatt/hash.js";
import { AttributeTable, Kind } from "../../../../modules/bluetooth/gatt/table.js";
import { ah, f4, f5, f6, g2 } from "../../../../modules/bluetooth/security/toolbox.js";

/** The specification prints the most significant byte first. */
const sent = (hex) => fromHex(hex).reverse();
const address = (hex) => Uint8Array.of(0, ...sent(hex));

const U = "20b003d2f297be2c5e2c83a7e9f9a5b9eff49111acf4fddbcc0301480e359de6";
const U_Y = "dc809c49652aeb6d63329abf5a52155c766345c28fed3024741c8ed01589d28b";
const V = "55188b3d32f6bb9a900afcfbeed4e72a59cb9ac2f19d7cfb6b4fdd49f47fc5fd";
const DH_KEY = "ec0234a357c8ad05341010a60a397d9b99796b13b4f866f1868d34f373bfa698";
const N1 = "d5cb8454d177733effffb2ec712baeab";
const N2 = "a6e8e7cc25a75f6e216583f7ff3dc4cf";
const MAC_KEY = "2965f176a1084a02fd3f6a20ce636e20";
const [A1, A2] = ["56123737bfce", "a713702dcfc1"];

/** The Core specification's sample data: Vol 3, Part H, appendix D; Part G, appendix B; Vol 2, Part G, 7.1.2. */
export function testSampleData(getCrypto) {
  it("has f4, f5, f6, g2 and ah right", () => {
    const crypto = getCrypto();
    const [u, v, n1, n2, a1, a2] = [sent(U), sent(V), sent(N1), sent(N2), address(A1), address(A2)];
    assert.deepEqual(f4(crypto, u, v, n1, 0), sent("f2c916f107a9bd1cf1eda1bea974872d"));
    assert.deepEqual(f5(crypto, sent(DH_KEY), n1, n2, a1, a2), {
      macKey: sent(MAC_KEY),
      ltk: sent("6986791169d7cd23980522b594750a38"),
    });
    const check = f6(
      crypto,
      sent(MAC_KEY),
      n1,
      n2,
      sent("12a3343bb453bb5408da42d20c2d0fc8"),
      sent("010102"),
      a1,
      a2,
    );
    assert.deepEqual(check, sent("e3c473989cd0e8c5d26c0b09da958f61"));
    assert.equal(g2(crypto, u, v, n1, n2), 0x2f9ed5ba);
    assert.equal(toHex(ah(crypto, sent(DH_KEY.slice(0, 32)), sent("708194"))), "aafb0d");
  });

  it("has the shared secret right, and refuses a point off the curve", () => {
    const privateKey = fromHex("55188b3d32f6bb9a900afcfbeed4e72a59cb9ac2f19d7cfb6b4fdd49f47fc5fd");
    assert.equal(toHex(getCrypto().ecdhP256(privateKey, fromHex(U + U_Y))), DH_KEY);
    for (const point of [U + U, "00".repeat(64), "ff".repeat(64)])
      assert.equal(getCrypto().ecdhP256(privateKey, fromHex(point)), Status.INVALID_ARGUMENT);
  });

  it("has the Database Hash right", () => {
    const rows = `2800:0018 2803:0a0300002a 2a00 2803:020500012a 2a01 2800:0118 2803:200800052a 2a05 2902
      2803:0a0b00292b 2b29 2803:020d002a2b 2b2a 2800:0818 2802:140016000f18 2803:a21100182a 2a18 2902 2900:0000
      2801:0f18 2803:021600192a 2a19`.split(/\s+/);
    const table = new AttributeTable();
    table.grow(rows.length);
    rows.forEach((row, at) => {
      const [type, value] = row.split(":");
      const kind = value ? Kind.DECLARATION : Kind.DELEGATED;
      table.set(at + 1, { kind, type: sent(type), permissions: [0, 0, 0], value: fromHex(value ?? "") });
    });
    assert.deepEqual(hashTable(table, getCrypto()), sent("f1ca2d48ecf58bac8a8830bbb9fba990"));
  });
}
