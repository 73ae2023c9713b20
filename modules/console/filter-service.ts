import { decodeUtf8, encodeUtf8 } from "../bytes/utf8.js";
import { logRing } from "../log/global.js";
import { DEFAULT_LEVEL } from "../log/layout.js";
import type { ServerCall } from "../rpc/call.js";
import { decodeMessage } from "../rpc/protobuf.js";
import type { Handlers } from "../rpc/service.js";
import { isOk } from "../status/result.js";
import { Status } from "../status/status.js";
import { OTHER_MODULES, compileRules, leastKeptLevel, modulesOf } from "./filter-rules.js";
import type { LogService } from "./log-service.js";
import { Filter, type Filters } from "./protocol.js";

const FILTER_ID = "logs";
/** Two for each of the log's 16 module levels, and two for the rest. */
const MAX_RULES = 34;
/** So that GetFilter's answer fits in a packet. */
const MAX_FILTER_SIZE = 480;

function isOurs(filterId: Uint8Array | undefined): boolean {
  return filterId !== undefined && decodeUtf8(filterId) === FILTER_ID;
}

/**
 * `pw.log.Filters`, with one filter. Its rules decide what is sent. They also set the log's levels, so that
 * a call that they would drop takes no time and no room in the ring.
 */
export class FilterService implements Handlers<typeof Filters> {
  readonly #logs: LogService;
  #filter: Uint8Array | undefined;
  /** The default level that the app had set, while the rules override it. */
  #appLevel = 0;

  constructor(logs: LogService) {
    this.#logs = logs;
  }

  ListFilterIds(call: ServerCall): void {
    call.finish(Status.OK, { filterIds: [encodeUtf8(FILTER_ID)] });
  }

  GetFilter(call: ServerCall, { filterId }: { filterId?: Uint8Array }): void {
    if (!isOurs(filterId)) call.finish(Status.NOT_FOUND, {});
    else call.finish(Status.OK, this.#filter ? (decodeMessage(Filter, this.#filter) as object) : {});
  }

  SetFilter(call: ServerCall, { filterId, filter }: { filterId?: Uint8Array; filter?: Uint8Array }): void {
    call.finish(isOurs(filterId) ? this.#set(filter ?? new Uint8Array(0)) : Status.NOT_FOUND, {});
  }

  #set(bytes: Uint8Array): Status {
    const filter = decodeMessage(Filter, bytes);
    if (!isOk(filter)) return filter;
    const { rules: encoded = [] } = filter;
    if (encoded.length > MAX_RULES || bytes.length > MAX_FILTER_SIZE) return Status.RESOURCE_EXHAUSTED;
    const rules = compileRules(encoded);
    if (!isOk(rules)) return rules;

    const ring = logRing();
    for (const module of modulesOf(this.#logs.rules))
      if (module === OTHER_MODULES) ring.state[DEFAULT_LEVEL] = this.#appLevel;
      else ring.setModuleLevel(module, undefined);
    this.#appLevel = ring.state[DEFAULT_LEVEL];
    let floor = Infinity;
    for (const module of modulesOf(rules)) {
      const level = leastKeptLevel(rules, module);
      if (module === OTHER_MODULES) ring.state[DEFAULT_LEVEL] = level;
      // With the table of levels full, the default must let this module's logs as far as the rules.
      else if (ring.setModuleLevel(module, level) !== Status.OK) floor = Math.min(floor, level);
    }
    ring.state[DEFAULT_LEVEL] = Math.min(ring.state[DEFAULT_LEVEL], floor);
    this.#logs.rules = rules;
    this.#filter = bytes.slice();
    return Status.OK;
  }
}
