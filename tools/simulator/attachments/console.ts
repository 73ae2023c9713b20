import { once } from "node:events";
import { type AddressInfo, type Socket, createServer } from "node:net";
import { join } from "node:path";
import type { Duplex } from "node:stream";
import { Option } from "commander";
import { ConsoleClient } from "../../console/client.js";
import { Printer } from "../../console/printer.js";
import { parseAddress } from "../../console/source.js";
import { TraceFile } from "../../console/trace-file.js";
import { Timeline } from "../../decode/timeline.js";
import { UserError } from "../../user-error.js";
import type { Attachment, Session } from "../session.js";

/** A client that reads nothing misses what comes after this much, as it would on a UART. */
const MAX_UNSENT = 2 ** 20;

const clients = new WeakMap<Session, ConsoleClient>();

/** With `--view`, the client that can ask things of the app; undefined if the console is not ours to write to. */
export function consoleOf(session: Session): ConsoleClient | undefined {
  return clients.get(session);
}

/** Offers the console to one outside client at a time: a new one takes the place of the last. */
async function listen(session: Session, address: string): Promise<(device: Duplex) => void> {
  let client: Socket | undefined;
  let device: Duplex | undefined;
  const server = createServer({ noDelay: true }, (socket) => {
    client?.destroy();
    client = socket.on("error", () => {});
    if (device) socket.pipe(device, { end: false });
  });
  await once(server.listen(parseAddress(address)), "listening").catch((error: Error) => {
    throw new UserError(`cannot listen on ${address}: ${error.message}`);
  });
  const { address: host, port, family } = server.address() as AddressInfo;
  console.error(`redroot: the console is at tcp:${family === "IPv6" ? `[${host}]` : host}:${port}`);
  session.onFinish(() => {
    server.close();
    client?.end().unref();
  });
  return (stream) => {
    device = stream;
    client?.pipe(device, { end: false });
    stream.on(
      "data",
      (bytes) => client?.writable && client.writableLength < MAX_UNSENT && client.write(bytes),
    );
  };
}

export const attachment: Attachment = {
  addOptions(command) {
    command
      .addOption(
        new Option("--console <protocol>", "how the app's logs travel")
          .choices(["rpc", "base64"])
          .default("rpc"),
      )
      .option(
        "--listen <[host:]port>",
        "keep the app's console for an outside client, and run until stopped",
      );
  },

  async attach(session) {
    const { console: protocol, listen: address } = session.options as { console?: string; listen?: string };
    session.setDeviceOption("console", protocol === "base64" ? protocol : address ? "listen" : "rpc");
    if (address && protocol === "base64") throw new UserError("--listen needs the RPC console");
    const share = address ? await listen(session, address) : undefined;

    const printer = new Printer();
    const timeline = new Timeline();
    const hasTrace = session.outDir && protocol !== "base64";
    const trace = hasTrace ? new TraceFile(join(session.outDir!, "trace.json")) : undefined;
    const client = new ConsoleClient({
      database: session.tokens,
      onRecord(record) {
        printer.print(record);
        trace?.add(timeline.place(record));
      },
    });
    if (session.options.view && !address && protocol !== "base64") clients.set(session, client);
    session.record("console.bin", new Uint8Array(0));
    session.offerPort("console", (stream) => {
      share?.(stream);
      consoleOf(session)?.connect((bytes) => stream.writableLength < MAX_UNSENT && stream.write(bytes));
      stream.on("data", (bytes) => {
        session.record("console.bin", bytes);
        try {
          client.push(bytes);
        } catch (error) {
          // Only writing trace.json can fail.
          session.fail(error as Error);
        }
      });
    });
    session.onFinish(() => {
      client.disconnect();
      printer.close();
      trace?.close();
    });
  },
};
