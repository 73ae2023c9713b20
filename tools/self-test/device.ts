// The self-test app, as seen through its console.
// eslint-disable-next-line redroot/layers -- The protocol is the app's, and no part of the library.
import { FIELDS, SERVICE_NAME } from "../../examples/self-test/protocol.js";
import { Logs, TimeFormat } from "../../modules/console/protocol.js";
import { MethodType, message, service } from "../../modules/rpc/index.js";
import { Status, statusName } from "../../modules/status/index.js";
import { RpcClient } from "../console/rpc-client.js";
import type { Link } from "../console/source.js";
import { ConsoleDecoder } from "../decode/console-decoder.js";
import { Database } from "../tokens/database.js";

// eslint-disable-next-line redroot/layers
export { PRODUCT_ID, Step, VENDOR_ID } from "../../examples/self-test/protocol.js";

const Body = message(FIELDS);
const { Run } = service(SERVICE_NAME, { Run: [MethodType.UNARY, Body, Body] });

const REASONS: Record<number, string | undefined> = {
  [Status.DEADLINE_EXCEEDED]: "the device did not answer",
  [Status.NOT_FOUND]: "the device is running another app than examples/self-test",
  [Status.CANCELLED]: "the console's port has closed",
};

export class Device {
  logs = 0;
  reboots = 0;
  readonly #rpc: RpcClient;
  #isGone = false;

  constructor(link: Required<Link>, timeoutMs: number) {
    const rpc = (this.#rpc = new RpcClient({ write: link.write, timeoutMs }));
    const decoder = new ConsoleDecoder({
      database: new Database([]),
      onRecord: ({ kind }) => {
        if (kind === "log") this.logs++;
        if (kind === "reboot") this.reboots++;
      },
      onPacket: (packet) => rpc.onPacket(packet),
    });
    link.input.on("data", (bytes) => decoder.push(bytes));
    link.input.on("close", () => {
      this.#isGone = true;
      rpc.reset();
    });
  }

  listen(): void {
    this.#rpc.open(Logs.Listen, { timeFormat: TimeFormat.MICROSECONDS });
  }

  /** Has the device take a Step, and gives its answer. Throws if it failed. */
  async run(step: number, data: Uint8Array = new Uint8Array(0)): Promise<Buffer> {
    if (this.#isGone) throw new Error(REASONS[Status.CANCELLED]);
    const { status, response } = await this.#rpc.call(Run, { step, data });
    const answer = Buffer.from(response?.data ?? []);
    if (status === Status.OK) return answer;
    throw new Error(answer.length ? `the device says: ${answer}` : (REASONS[status] ?? statusName(status)));
  }
}
