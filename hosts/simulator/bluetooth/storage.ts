import type { KeyValueStorage } from "../../../modules/bluetooth/security/index.js";
import { Call, STORAGE_PORT } from "../../../modules/bluetooth/security/remote/calls.js";
import { encodeUtf8 } from "../../../modules/bytes/utf8.js";
import { type Result, type Status, statusOf } from "../../../modules/status/index.js";
import { type Port, openPort } from "../port.js";
import { bytesOf, call } from "./call.js";

class NodeStorage implements KeyValueStorage {
  readonly #port: Port;

  constructor(port: Port) {
    this.#port = port;
  }

  read(key: string): Result<Uint8Array> {
    return bytesOf(call(this.#port, Call.READ, encodeUtf8(key)));
  }

  write(key: string, value: Uint8Array): Status {
    return statusOf(call(this.#port, Call.WRITE, encodeUtf8(key), value));
  }

  remove(key: string): Status {
    return statusOf(call(this.#port, Call.REMOVE, encodeUtf8(key)));
  }
}

/** The folder that `redroot sim --storage` names; without that, records last until the run ends. */
export function openStorage(): KeyValueStorage | undefined {
  const port = openPort(STORAGE_PORT);
  return port && new NodeStorage(port);
}
