import { assert, fromHex, toHex } from "redroot/testing";
import { f4, f5, f6, g2, swapPoint } from "../../../../modules/bluetooth/security/toolbox.js";
import { settle } from "../gatt/client.js";
import { OWN_ADDRESS, SMP } from "../peripheral/rig.js";

export const IRK = "0f0e0d0c0b0a09080706050403020100";

/**
 * Pairs as a central would. Gives `{ ltk, number }`, or `{ failure }` with the peripheral's reason.
 * `passkey` is a function, and `tamper` may change each command, given as hex, before it is sent.
 */
export async function pair(
  central,
  crypto,
  { io = 3, authReq = 0x0d, passkey, identity, tamper = (hex) => hex } = {},
) {
  const inbox = [];
  async function send(code, parameters) {
    central.send(SMP, tamper(code + toHex(parameters)));
    await settle();
    inbox.push(...central.take(SMP).split(" ").filter(Boolean));
    const failure = inbox.find((hex) => hex.startsWith("05"));
    if (failure) throw { failure: parseInt(failure.slice(2), 16) };
  }
  function receive(code) {
    assert.equal(inbox[0]?.slice(0, 2), code, "the next command");
    return fromHex(inbox.shift().slice(2));
  }
  try {
    central.take(SMP);
    const request = Uint8Array.of(io, 0, authReq, 16, identity ? 0x0f : 0, 0x0f);
    await send("01", request);
    const response = receive("02");
    const { privateKey, publicKey } = crypto.generateP256KeyPair();
    await send("0c", swapPoint(publicKey));
    const theirs = receive("0c");
    const [ax, bx] = [swapPoint(publicKey).subarray(0, 32), theirs.subarray(0, 32)];
    const r = new Uint8Array(16);
    let na, nb;
    for (let bit = 0; bit < (passkey ? 20 : 1); bit++) {
      const z = passkey ? 0x80 | ((passkey() >> bit) & 1) : 0;
      na = crypto.randomBytes(16);
      if (passkey) await send("03", f4(crypto, ax, bx, na, z));
      const confirm = receive("03");
      await send("04", na);
      assert.deepEqual(confirm, f4(crypto, bx, ax, (nb = receive("04")), z));
    }
    if (passkey) r.set([passkey(), passkey() >> 8, passkey() >> 16]);
    const [a, b] = [central.address, fromHex(OWN_ADDRESS)];
    const { macKey, ltk } = f5(
      crypto,
      crypto.ecdhP256(privateKey, swapPoint(theirs)).reverse(),
      na,
      nb,
      a,
      b,
    );
    await send("0d", f6(crypto, macKey, na, nb, r, request.subarray(0, 3), a, b));
    assert.deepEqual(receive("0d"), f6(crypto, macKey, nb, na, r, response.subarray(0, 3), b, a));
    assert.ok(central.encrypt(ltk), "both sides have the same key");
    if (response[4]) {
      await send("08", fromHex(IRK));
      await send("09", fromHex(identity));
    }
    return { ltk, number: g2(crypto, ax, bx, na, nb) % 1e6 };
  } catch (error) {
    if (error.failure) return error;
    throw error;
  }
}
