// A capture that is in the page, or that the user drops on it.
import { BtsnoopReader } from "../../../../modules/bluetooth/hci/btsnoop.js";
import { Database } from "../../../tokens/database.js";
import { formatOf, parseDatabase } from "../../../tokens/parse.js";
import { FILE_HEADER_SIZE } from "../../../usb/pcap.js";
import { CaptureDecoder } from "../../capture-decoder.js";
import { CaptureFile, MAX_CAPTURE_SIZE, type PageData } from "../../protocol.js";
import { UsbTransferReader } from "../../usb-transfers.js";
import type { App } from "../app.js";
import { count } from "../format.js";
import { CAPTURE_LIMIT, Store } from "../model/store.js";

const PIECE_SIZE = 64 * 1024;
/** Decoding stops this often, for the page to say how far it is. */
const TURN_MS = 200;

async function unpack(base64: string): Promise<Uint8Array> {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < bytes.length; at++) bytes[at] = text.charCodeAt(at);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

/** A console's output has no header, so it is whatever nothing else is. */
function roleOf(name: string, bytes: Uint8Array): CaptureFile {
  const head = bytes.subarray(0, FILE_HEADER_SIZE);
  const hasHead = head.length === FILE_HEADER_SIZE;
  if (/\.csv$/i.test(name) || formatOf(bytes) !== "csv") return CaptureFile.TOKENS;
  if (/\.btsnoop$/i.test(name) || (hasHead && new BtsnoopReader().push(head))) return CaptureFile.HCI;
  if (/\.pcap(ng)?$/i.test(name) || (hasHead && new UsbTransferReader().push(head))) return CaptureFile.USB;
  return CaptureFile.CONSOLE;
}

/** Unlike a timer, a message is not slowed in a tab that is out of sight. */
function nextTurn(): Promise<unknown> {
  const { port1, port2 } = new MessageChannel();
  port2.postMessage(0);
  return new Promise((resolve) => (port1.onmessage = resolve));
}

export class Files {
  database = new Database([]);
  readonly #app: App;
  readonly #recordings = new Map<CaptureFile, { name: string; bytes: Uint8Array }>();
  #ticksPerSecond: number | undefined;
  /** The store that is being filled. A later drop takes its place. */
  #loading: Store | undefined;

  constructor(app: App) {
    this.#app = app;
  }

  async openSaved({ title = "", files = {}, ticksPerSecond }: PageData): Promise<void> {
    this.#ticksPerSecond = ticksPerSecond;
    for (const [name, packed] of Object.entries(files))
      this.#keep(name as CaptureFile, name, await unpack(packed));
    await this.#decode(title);
  }

  /** Files may come one at a time. A second console capture is another run, and replaces the recordings. */
  async openDropped(dropped: readonly File[]): Promise<void> {
    // A run's trace.json and its saved page hold nothing that its other files lack.
    const files = dropped.filter(({ name }) => !/\.(json|html)$/i.test(name));
    if (!files.length) throw new Error(`the viewer opens ${Object.values(CaptureFile).join(", ")}`);
    const large = files.find(({ size }) => size > MAX_CAPTURE_SIZE);
    if (large) throw new Error(`${large.name} is over the limit of ${MAX_CAPTURE_SIZE / 2 ** 20} MiB`);
    const contents = await Promise.all(files.map(async (file) => new Uint8Array(await file.arrayBuffer())));
    const roles = files.map(({ name }, at) => roleOf(name, contents[at]));
    const isLive = this.#app.link === "live";
    if (isLive && roles.some((role) => role !== CaptureFile.TOKENS))
      throw new Error("this page is following a device; open the capture in another");

    // The database goes first, so that a bad one leaves everything as it was.
    const databases = files.flatMap(({ name }, at) =>
      roles[at] === CaptureFile.TOKENS ? [parseDatabase(contents[at], name)] : [],
    );
    if (databases.length) this.database = new Database(databases.flatMap((each) => each.entries()));
    if (roles.includes(CaptureFile.CONSOLE) && this.#recordings.has(CaptureFile.CONSOLE))
      this.#recordings.clear();
    files.forEach(({ name }, at) => {
      if (roles[at] !== CaptureFile.TOKENS) this.#keep(roles[at], name, contents[at]);
    });
    if (!isLive) await this.#decode(Array.from(this.#recordings.values(), ({ name }) => name).join(", "));
  }

  #keep(role: CaptureFile, name: string, bytes: Uint8Array): void {
    if (role === CaptureFile.TOKENS) this.database = parseDatabase(bytes, name);
    else this.#recordings.set(role, { name, bytes });
  }

  async #decode(title: string): Promise<void> {
    if (!this.#recordings.size)
      return this.#app.say(this.database.size ? `${count(this.database.size)} tokens are ready.` : undefined);
    const store = (this.#loading = new Store(CAPTURE_LIMIT));
    store.filter = this.#app.store.filter;
    const decoder = new CaptureDecoder(this.database, (event) => store.add(event), this.#ticksPerSecond);
    let turnEnd = performance.now() + TURN_MS;
    for (const [role, { name, bytes }] of this.#recordings)
      for (let at = 0; at < bytes.length; at += PIECE_SIZE) {
        decoder.push(role, bytes.subarray(at, at + PIECE_SIZE));
        if (performance.now() < turnEnd) continue;
        this.#app.say(`Reading ${name}: ${Math.floor((100 * at) / bytes.length)}%`);
        await nextTurn();
        if (this.#loading !== store) return;
        turnEnd = performance.now() + TURN_MS;
      }
    decoder.end();
    this.#loading = undefined;
    this.#app.open(title, store);
  }
}
