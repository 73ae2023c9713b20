import { CRYPTO_PORT, Call, type Message } from "../../../modules/bluetooth/security/remote/calls.js";
import { Status, isOk } from "../../../modules/status/index.js";
import { nodeCrypto } from "../../bluetooth/crypto.js";
import { type Answer, serveCalls } from "../../bluetooth/serve.js";
import type { Attachment } from "../session.js";

function answer({ code, first, second }: Message): Answer {
  switch (code) {
    case Call.RANDOM_BYTES:
      return nodeCrypto.randomBytes(first[0]);
    case Call.AES_128:
      return nodeCrypto.aes128(first, second);
    case Call.AES_CMAC:
      return nodeCrypto.aesCmac(first, second);
    case Call.ECDH:
      return nodeCrypto.ecdhP256(first, second);
    case Call.GENERATE_KEY_PAIR: {
      const pair = nodeCrypto.generateP256KeyPair();
      return isOk(pair) ? [pair.privateKey, pair.publicKey] : pair;
    }
    default:
      return Status.UNIMPLEMENTED;
  }
}

export const attachment: Attachment = {
  attach: (session) => session.offerPort(CRYPTO_PORT, (port) => serveCalls(port, answer)),
};
