// The viewer's web server. It has a few fixed routes, and no path of a request ever names a file.
import { once } from "node:events";
import { type IncomingMessage, type ServerResponse, createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { UserError } from "../user-error.js";

export type Route = (request: IncomingMessage, response: ServerResponse) => void | Promise<void>;

export interface ViewServer {
  readonly url: string;
  close(): void;
}

/** Any port will do, so that a tunnel may move it. */
const LOOPBACK_HOST = /^(127\.0\.0\.1|localhost|\[::1\])(:\d+)?$/;
const HEADERS = new Map([
  ["Cache-Control", "no-store"],
  ["Content-Security-Policy", "frame-ancestors 'none'"],
  ["Cross-Origin-Resource-Policy", "same-origin"],
  ["X-Content-Type-Options", "nosniff"],
]);
/** How long a page gets to read the last of what it was sent. */
const CLOSE_MS = 1000;

export function reply(response: ServerResponse, status: number, body: string, type = "text/plain"): void {
  response.writeHead(status, { "Content-Type": `${type}; charset=utf-8` }).end(body);
}

/** Host stops a site that points its own name at this machine, and Origin stops any other site's script. */
function isFromOurPage({ method, headers: { host = "", origin } }: IncomingMessage): boolean {
  return LOOPBACK_HOST.test(host) && (origin === undefined ? method === "GET" : origin === `http://${host}`);
}

/** `routes` are by method and path, as in "GET /". Port 0 is any that is free. */
export async function serve(port: number, routes: Readonly<Record<string, Route>>): Promise<ViewServer> {
  const server = createServer(async (request, response) => {
    response.setHeaders(HEADERS);
    if (!isFromOurPage(request)) return reply(response, 403, "Only the viewer's own page may ask.\n");
    const route = routes[`${request.method} ${request.url!.split("?")[0]}`];
    if (!route) return reply(response, 404, "There is no such page.\n");
    try {
      await route(request, response);
    } catch (error) {
      if (response.headersSent) response.destroy();
      else reply(response, 500, `${(error as Error).message}\n`);
    }
  });
  await once(server.listen(port, "127.0.0.1"), "listening").catch((error: Error) => {
    throw new UserError(`cannot serve the viewer on port ${port}: ${error.message}`);
  });
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/`,
    close() {
      server.close();
      setTimeout(() => server.closeAllConnections(), CLOSE_MS).unref();
    },
  };
}
