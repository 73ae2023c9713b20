import { ConsoleClient } from "../../../tools/console/client.js";
import { Inbox } from "./inbox.js";

/** `redroot console --trace`, on a link to the device. */
export class Terminal {
  #client;
  #records = new Inbox();

  constructor(session, write) {
    const onRecord = (record) => this.#records.push(record);
    this.#client = new ConsoleClient({ database: session.tokens, trace: true, onRecord });
    this.#client.connect(write);
    session.onFinish(() => this.#client.disconnect());
  }

  push(bytes) {
    this.#client.push(bytes);
  }

  /** Waits for a log, and gives the match. */
  async logged(pattern) {
    const { message } = await this.#records.take((each) => each.kind === "log" && pattern.test(each.message));
    return pattern.exec(message);
  }
}
