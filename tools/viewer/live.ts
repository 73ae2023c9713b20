// Serves a page that follows a device. Events are decoded here, so a page that opens late starts cleanly.
import type { IncomingMessage, ServerResponse } from "node:http";
import { type Command, Option } from "commander";
import { type Status, statusName } from "../../modules/status/status.js";
import type { Levels } from "../console/levels.js";
import { parsePort } from "../console/source.js";
import type { ChromeEvent } from "../decode/chrome-trace.js";
import { Backlog, LIVE_LIMIT } from "./backlog.js";
import { renderPage } from "./html.js";
import { isLevelList, toLevelList, toLevels } from "./level-list.js";
import { EVENTS_PATH, LEVELS_PATH, type LevelList, type LiveMessage } from "./protocol.js";
import { type ViewServer, reply, serve } from "./server.js";

export interface ViewFlags {
  readonly view?: boolean;
  readonly viewPort?: number;
}

export interface LiveViewOptions {
  title: string;
  port?: number;
  /** What the device has been asked for already. */
  levels?: Levels;
  /** Absent if the device cannot be asked. */
  setLevels?(levels: Levels): Promise<Status>;
}

const SEND_MS = 50;
const EVENTS_PER_MESSAGE = 1000;
const MAX_PAGES = 16;
const MAX_REQUEST_SIZE = 16 * 1024;
const SIGNALS = ["SIGINT", "SIGTERM"];

export function addViewOptions(command: Command): Command {
  const port = new Option("--view-port <port>", "as --view, on this port").argParser(parsePort);
  return command
    .option("--view", "also serve the viewer, and print its address")
    .addOption(port.implies({ view: true }));
}

async function readJson(request: IncomingMessage): Promise<unknown> {
  if (!(Number(request.headers["content-length"]) <= MAX_REQUEST_SIZE)) return undefined;
  const body = Buffer.concat(await request.toArray()).toString();
  try {
    return JSON.parse(body);
  } catch {
    return undefined;
  }
}

function send(page: ServerResponse, message: LiveMessage): void {
  page.write(`data: ${JSON.stringify(message)}\n\n`);
}

export class LiveView {
  readonly #options: LiveViewOptions;
  readonly #backlog = new Backlog(LIVE_LIMIT);
  /** Each open page, and its position in the backlog. */
  readonly #pages = new Map<ServerResponse, number>();
  #server!: ViewServer;
  #levels: LevelList | undefined;
  #timer: NodeJS.Timeout | undefined;
  #hasEnded = false;
  #isStopping = false;

  private constructor(options: LiveViewOptions) {
    this.#options = options;
    if (options.setLevels) this.#levels = toLevelList(options.levels ?? new Map());
  }

  static async start(options: LiveViewOptions): Promise<LiveView> {
    const view = new LiveView(options);
    const page = renderPage({ title: options.title, isLive: true });
    view.#server = await serve(options.port ?? 0, {
      "GET /": (_, response) => reply(response, 200, page, "text/html"),
      [`GET ${EVENTS_PATH}`]: (_, response) => view.#addPage(response),
      [`POST ${LEVELS_PATH}`]: (request, response) => view.#setLevels(request, response),
    });
    for (const signal of SIGNALS) process.once(signal, () => view.stop());
    console.error(`redroot: the viewer is at ${view.#server.url}`);
    return view;
  }

  add(event: ChromeEvent): void {
    this.#backlog.add(event);
    this.#timer ??= setTimeout(() => this.#sendToAll(), SEND_MS);
  }

  /** No more will come. A short run would be over before anyone had looked, so the page stays until `stop`. */
  end(): void {
    this.#hasEnded = true;
    this.#sendToAll();
    if (this.#isStopping) this.#server.close();
    else console.error(`redroot: the run has ended; the viewer stays at ${this.#server.url} until Ctrl-C`);
  }

  /** Closes the server, as soon as the run has ended too. */
  stop(): void {
    this.#isStopping = true;
    if (this.#hasEnded) this.#server.close();
  }

  #addPage(page: ServerResponse): void {
    if (this.#pages.size >= MAX_PAGES)
      return reply(page, 503, `Only ${MAX_PAGES} pages may follow at once.\n`);
    page.writeHead(200, { "Content-Type": "text/event-stream", Connection: "close" });
    page.on("drain", () => this.#sendTo(page)).on("close", () => this.#pages.delete(page));
    this.#pages.set(page, 0);
    send(page, { levels: this.#levels });
    this.#sendTo(page);
  }

  #sendToAll(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    for (const page of this.#pages.keys()) this.#sendTo(page);
  }

  /** A page that reads slowly holds one message here, and falls behind in the backlog. */
  #sendTo(page: ServerResponse): void {
    while (this.#pages.has(page) && !page.writableNeedDrain) {
      const { events, next } = this.#backlog.read(this.#pages.get(page)!, EVENTS_PER_MESSAGE);
      this.#pages.set(page, next);
      if (events.length) send(page, { events });
      else if (!this.#hasEnded) return;
      else {
        send(page, { hasEnded: true });
        this.#pages.delete(page.end());
      }
    }
  }

  async #setLevels(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const levels = await readJson(request);
    if (!isLevelList(levels)) return reply(response, 400, "That is not a list of modules and levels.\n");
    if (!this.#options.setLevels || this.#hasEnded)
      return reply(response, 409, "The device cannot be asked.\n");
    const status = statusName(await this.#options.setLevels(toLevels(levels)));
    if (status === "OK") {
      this.#levels = levels;
      for (const page of this.#pages.keys()) if (!page.writableNeedDrain) send(page, { levels });
    }
    reply(response, 200, status);
  }
}
