// The app's Bluetooth controller, built in or outside, and its capture.
import { once } from "node:events";
import { type Socket, connect, createServer } from "node:net";
import { BtsnoopReader } from "../../../modules/bluetooth/hci/btsnoop.js";
import type { HciTransport } from "../../../modules/bluetooth/hci/transport.js";
import { CAPTURE_PORT, HCI_PORT } from "../../../modules/bluetooth/testing/ports.js";
import { Air, serveController } from "../../bluetooth/air.js";
import { BufferChecker } from "../../bluetooth/buffer-checker.js";
import { parseAddress } from "../../console/source.js";
import { UserError } from "../../user-error.js";
import type { Attachment, Session } from "../session.js";

const CAPTURE = "hci.btsnoop";

const airs = new WeakMap<Session, { air: Air; own: HciTransport }>();

/** The app's controller is made first, so that its address is always 00:00:5E:00:53:01. */
function airOf(session: Session): { air: Air; own: HciTransport } {
  if (!airs.has(session)) {
    const air = new Air();
    airs.set(session, { air, own: air.addController() });
  }
  return airs.get(session)!;
}

/** Another built-in controller, in range of the app's. */
export function addController(session: Session): HciTransport {
  const controller = airOf(session).air.addController();
  session.onFinish(() => controller.close());
  return controller;
}

function parseSocket(flag: string, text: string): { path: string } | { host: string; port: number } {
  const [, kind, rest] = /^(tcp|unix):(.+)$/s.exec(text) ?? [];
  if (!kind) throw new UserError(`${flag} takes tcp:HOST:PORT or unix:PATH, not "${text}"`);
  return kind === "unix" ? { path: rest } : parseAddress(rest);
}

async function useOutsideController(session: Session, address: string): Promise<void> {
  const socket = connect({ ...parseSocket("--hci", address), noDelay: true });
  await once(socket, "connect").catch((error: Error) => {
    throw new UserError(`cannot reach the controller at ${address}: ${error.message}`);
  });
  session.onFinish(() => void socket.destroy());
  const lose = (): void => session.fail(new UserError(`the controller at ${address} closed the connection`));
  socket.on("error", lose).on("end", lose);
  session.offerPort(HCI_PORT, (port) => void port.pipe(socket, { end: false }).pipe(port, { end: false }));
}

/** Gives each client a controller of its own. One that misbehaves is dropped, and the run goes on. */
async function offerRadio(session: Session, address: string): Promise<void> {
  const clients = new Set<Socket>();
  const server = createServer({ noDelay: true }, (client) => {
    clients.add(client.on("error", () => {}).on("close", () => clients.delete(client)));
    serveController(airOf(session).air.addController(), client, (fault) =>
      console.error(`redroot: dropped a --radio client: ${fault}`),
    );
  });
  await once(server.listen(parseSocket("--radio", address)), "listening").catch((error: Error) => {
    throw new UserError(`cannot offer the radio at ${address}: ${error.message}`);
  });
  session.onFinish(() => {
    server.close();
    for (const client of clients) client.destroy();
  });
  const bound = server.address()!;
  const name = typeof bound === "string" ? `unix:${bound}` : `tcp:${bound.address}:${bound.port}`;
  console.error(`redroot: each H4 host that connects to ${name} gets a controller on the app's radio`);
}

function recordAndCheck(session: Session): void {
  const reader = new BtsnoopReader();
  const checker = new BufferChecker();
  session.offerPort(CAPTURE_PORT, (port) =>
    port.on("data", (bytes: Buffer) => {
      session.record(CAPTURE, bytes);
      for (const { packet, isFromController } of reader.push(bytes) ?? []) {
        const fault = checker.check(packet, isFromController);
        if (fault) session.fail(new UserError(`controller overrun: ${fault}`));
      }
    }),
  );
}

export const attachment: Attachment = {
  addOptions(command) {
    command
      .option("--hci <address>", "use the H4 controller at tcp:HOST:PORT or unix:PATH, not the built-in one")
      .option(
        "--radio <address>",
        "listen there for H4 hosts, and put them in range of the built-in controller",
      );
  },

  async attach(session) {
    const { hci, radio } = session.options as { hci?: string; radio?: string };
    if (hci !== undefined && radio !== undefined)
      throw new UserError("--radio reaches only the built-in controller, so it cannot go with --hci");
    recordAndCheck(session);
    if (hci !== undefined) return useOutsideController(session, hci);
    session.offerPort(HCI_PORT, (port) =>
      serveController(airOf(session).own, port, (fault) => session.fail(new UserError(fault))),
    );
    if (radio !== undefined) await offerRadio(session, radio);
  },
};
