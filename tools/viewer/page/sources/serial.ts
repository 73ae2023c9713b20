// A board over Web Serial, with the client that `redroot console` uses.
import { statusName } from "../../../../modules/status/status.js";
import { ConsoleClient } from "../../../console/client.js";
import type { Database } from "../../../tokens/database.js";
import { LIVE_LIMIT } from "../../backlog.js";
import { ConsoleEvents } from "../../events.js";
import { toLevels } from "../../level-list.js";
import type { App, Device } from "../app.js";
import { Store } from "../model/store.js";

/** As much of Web Serial as is used. TypeScript's DOM library does not have it. */
interface SerialPort {
  /** After a fault such as a framing error this is a new stream, and after a lasting one it is null. */
  readonly readable: ReadableStream<Uint8Array> | null;
  readonly writable: WritableStream<Uint8Array>;
  open(options: { baudRate: number; bufferSize: number }): Promise<void>;
  close(): Promise<void>;
}

const { serial } = navigator as { serial?: { requestPort(): Promise<SerialPort> } };

export const HAS_SERIAL = serial !== undefined;
/** The default, 255 bytes, would overrun while a frame is drawn. */
const BUFFER_SIZE = 2 ** 20;
/** A device that has stopped reading gets no more requests than this. */
const MAX_UNSENT_WRITES = 64;

/** It outlasts a connection, so that a board that resets and comes back carries on in the same table. */
interface Board extends Device {
  readonly store: Store;
  readonly client: ConsoleClient;
  readonly events: ConsoleEvents;
}

function makeBoard(app: App, database: Database): Board {
  const events = new ConsoleEvents((event) => app.add(event));
  const client = new ConsoleClient({ database, trace: true, onRecord: (record) => events.add(record) });
  const setLevels: Board["setLevels"] = async (list) => statusName(await client.setLevels(toLevels(list)));
  return { store: new Store(LIVE_LIMIT), client, events, levels: [], setLevels };
}

export class SerialLink {
  isOpen = false;
  readonly #app: App;
  #board: Board | undefined;
  #reader: ReadableStreamDefaultReader<Uint8Array> | undefined;
  #isClosing = false;

  constructor(app: App) {
    this.#app = app;
  }

  /** Decodes what follows with another database. */
  setDatabase(database: Database): void {
    this.#board?.client.decoder.setDatabase(database);
  }

  /** Asks the user for a port, and follows it until it is closed or unplugged. */
  async follow(database: Database, baudRate: number): Promise<void> {
    const port = await serial!.requestPort().catch((error: Error) => {
      // The user chose none.
      if (error.name !== "NotFoundError") throw error;
    });
    if (!port) return;
    await port.open({ baudRate, bufferSize: BUFFER_SIZE });
    const app = this.#app;
    if (app.store !== this.#board?.store) {
      this.#board = makeBoard(app, database);
      app.open("Serial port", this.#board.store);
    }
    const { client, events } = this.#board;
    const writer = port.writable.getWriter();
    app.setLink("live", this.#board);
    [this.isOpen, this.#isClosing] = [true, false];
    // A write that fails also ends the reading, which is where it is noticed.
    client.connect((bytes) => {
      if ((writer.desiredSize ?? 0) > -MAX_UNSENT_WRITES) writer.write(bytes).catch(() => {});
    });
    while (port.readable && !this.#isClosing && !(await this.#read(port.readable, client)));
    client.disconnect();
    events.flush();
    this.isOpen = false;
    app.setLink(this.#isClosing ? "ended" : "lost");
    await writer.abort().catch(() => {});
    writer.releaseLock();
    await port.close();
  }

  async close(): Promise<void> {
    await this.#board?.client.finish();
    this.#isClosing = true;
    await this.#reader?.cancel();
  }

  /** Says whether the stream ended, as against failing. */
  async #read(stream: ReadableStream<Uint8Array>, client: ConsoleClient): Promise<boolean> {
    const reader = (this.#reader = stream.getReader());
    for (;;) {
      const result = await reader.read().catch(() => undefined);
      if (result?.value) client.push(result.value);
      else {
        reader.releaseLock();
        this.#reader = undefined;
        return result !== undefined;
      }
    }
  }
}
